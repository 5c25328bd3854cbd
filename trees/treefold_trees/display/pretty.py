"""Trees as indented text."""

from treefold_trees.node import Node
from treefold_trees.words.escaping import escape


def pretty(tree: Node, width: int = 80) -> str:
    """The tree on several lines: a phrase wider than `width` has a line for each child."""
    lengths: dict[int, int] = {}
    for node in reversed(list(tree.walk())):
        if node.word is not None:
            inside = len(escape(node.word)) + 1
        else:
            inside = sum(lengths[id(child)] + 1 for child in node.children)
        lengths[id(node)] = len(escape(node.label)) + 2 + inside
    lines = []
    stack = [(tree, 0, 0)]  # a node, its indentation, and the brackets that close after it
    while stack:
        node, indent, closers = stack.pop()
        # Indentation stops growing, or a very deep tree would take quadratic space.
        margin = " " * min(indent, 2 * width)
        if not node.children or indent + lengths[id(node)] + closers <= width:
            lines.append(f"{margin}{node}{')' * closers}")
        else:
            lines.append(f"{margin}({escape(node.label)}")
            stack.append((node.children[-1], indent + 2, closers + 1))
            stack.extend((child, indent + 2, 0) for child in reversed(node.children[:-1]))
    return "\n".join(lines)
