"""Pictures of trees."""

from collections.abc import Iterable
from dataclasses import dataclass

from treefold_trees.display.canvas import EDGE, GAP, MARGIN, SIZE, TAG, WORD, Canvas, text_width
from treefold_trees.display.marks import Marks
from treefold_trees.node import Node

_LEVEL = 40
_PHRASE = 'fill="#0550ae" font-weight="bold"'
_LEADER = 'stroke="#afb8c1" stroke-dasharray="2 3"'
# Translucent, so that a match inside another shows darker.
_HIGHLIGHT = 'class="match" fill="#ffd33d" fill-opacity="0.3"'
_BOXED = 'class="difference" fill="#ffebe9" stroke="#cf222e" stroke-width="1.5"'


def to_svg(tree: Node, highlight: Iterable[Node] = ()) -> str:
    canvas = Canvas()
    draw_tree(canvas, tree, highlight)
    return canvas.document()


@dataclass
class _Box:
    """The room that a subtree takes. `x` is where its label stands, from the box's left edge."""

    node: Node
    children: list["_Box"]
    width: float
    inset: float  # before the first child, when the label is wider than the children
    x: float
    levels: int


def _box(node: Node, children: list[_Box]) -> _Box:
    own = max(text_width(node.label), text_width(node.word or "")) + GAP
    if not children:
        return _Box(node, children, own, 0, own / 2, 1)
    below = sum(child.width for child in children)
    width = max(own, below)
    inset = (width - below) / 2
    first_x, last_x = children[0].x, below - children[-1].width + children[-1].x
    middle = inset + (first_x + last_x) / 2
    x = min(max(middle, own / 2), width - own / 2)
    return _Box(node, children, width, inset, x, 1 + max(child.levels for child in children))


def draw_tree(
    canvas: Canvas, tree: Node, highlight: Iterable[Node] = (), boxed: Iterable[Node] = ()
) -> None:
    """Nodes hang by their depth, and the words stand on one line so that they can be read.

    A node of `highlight` is shaded with all below it. One of `boxed` gets a box round its label.
    """
    nodes, shaded, framed = list(tree.walk()), Marks(highlight), Marks(boxed)
    top = canvas.begin(node.word for node in nodes if node.word is not None)
    boxes: list[_Box] = []
    for node in reversed(nodes):
        boxes.append(_box(node, [boxes.pop() for _ in node.children]))
    root = boxes[0]
    canvas.width = max(canvas.width, root.width)
    baseline = top + (root.levels - 1) * _LEVEL + 1.5 * SIZE

    def shade(left: float, width: float, y: float) -> None:
        canvas.box(left + 1, y - SIZE, width - 2, baseline - y + 1.5 * SIZE, _HIGHLIGHT)

    stack: list[tuple[_Box, float, float]] = [(root, MARGIN, top)]
    while stack:
        box, left, y = stack.pop()
        x, word = left + box.x, box.node.word
        if shaded.has_node(box.node):
            shade(left, box.width, y)
        if word is not None and shaded.has_word(box.node):
            shade(left, box.width, baseline)
        if framed.has_node(box.node):
            width = text_width(box.node.label) + GAP / 2
            canvas.box(x - width / 2, y - SIZE, width, SIZE + 5, _BOXED)
        canvas.text(box.node.label, x, y, _PHRASE if word is None else TAG)
        if word is not None:
            canvas.text(word, x, baseline, WORD)
            if baseline - y > _LEVEL:
                canvas.line(x, y + 6, x, baseline - SIZE, _LEADER)
        right = left + box.width - box.inset
        for child in reversed(box.children):
            right -= child.width
            canvas.line(x, y + 5, right + child.x, y + _LEVEL - SIZE, EDGE)
            stack.append((child, right, y + _LEVEL))
