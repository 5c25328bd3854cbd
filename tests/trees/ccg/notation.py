"""A short notation for derivations in tests: `[NP the|NP/N cat|N ]`."""

from treefold_trees.ccg.categories import category
from treefold_trees.ccg.derivation import Derivation
from treefold_trees.ccg.rules import identify


def derivation(text):
    """An opening bracket carries its category; a closing one stands alone."""
    stack, position = [(None, [])], 0
    for piece in text.split():
        if piece == "]":
            label, children = stack.pop()
            right = children[1].category if len(children) == 2 else None
            head = identify(children[0].category, right, label).head
            stack[-1][1].append(Derivation(label, children, head=head))
        elif piece.startswith("["):
            stack.append((category(piece[1:]), []))
        else:
            word, label = piece.split("|")
            stack[-1][1].append(Derivation(category(label), word=word, tag="XX", position=position))
            position += 1
    return stack[0][1][0]


def deep_derivation(words):
    node = Derivation(category("N"), word="w", tag="NN", position=words - 1)
    for position in reversed(range(words - 1)):
        modifier = Derivation(category("N/N"), word="w", tag="NN", position=position)
        node = Derivation(category("N"), (modifier, node), head=1)
    return node
