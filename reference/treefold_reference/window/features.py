"""Feature templates on a candidate phrase (Tsuruoka and Tsujii 2005, section 6.1 and Table 3).

A template is a list of atoms (attribute, anchor, offset). The anchors `b` and `e` are the
candidate's first and last symbols, and `i` is each of its symbols in turn. The anchor `span` takes
the attributes `rhs`, the symbols as they stand, and `rule`, their normal form. Beyond either end of
the sequence every attribute is `BOUNDARY`.
"""

import re
from collections.abc import Callable, Iterable, Sequence

import msgspec

from treefold_reference.levels import Node
from treefold_trees.settings.window import Atom, Template

BOUNDARY = ""
SPAN, EACH = "span", "i"

Attribute = Callable[[Node], str | None]

_ATTRIBUTES: dict[str, Attribute] = {
    "symbol": lambda node: node.label,
    "head_word": lambda node: node.head_token.word,
}

_ATOM = re.compile(r"(\w+)(?:\[([bei])([+-]\d+)?\])?")


def parse_templates(text: str) -> tuple[Template, ...]:
    """Read templates written as `symbol[b-1] symbol[e] rhs`, separated by commas."""
    templates = [
        [(name, anchor or SPAN, int(step or 0)) for name, anchor, step in _ATOM.findall(each)]
        for each in text.split(",")
    ]
    return msgspec.convert(templates, tuple[Template, ...])


def atoms_of(templates: Iterable[Template]) -> list[Atom]:
    return list(dict.fromkeys(atom for template in templates for atom in template))


def is_per_daughter(template: Template) -> bool:
    return any(anchor == EACH for _, anchor, _ in template)


class Columns:
    """Reads the attributes that some templates need off a sequence."""

    def __init__(self, templates: Iterable[Template]) -> None:
        atoms = [atom for atom in atoms_of(templates) if atom[1] != SPAN]
        self.radius = max((abs(offset) for _, _, offset in atoms), default=0)
        self.attributes = {name: self._attribute(name) for name, _, _ in atoms}

    def __call__(self, sequence: Sequence[Node]) -> dict[str, list[str]]:
        """Each attribute at each position, with `radius` boundaries on either side."""
        margin = [BOUNDARY] * self.radius
        return {
            name: margin + [attribute(node) or BOUNDARY for node in sequence] + margin
            for name, attribute in self.attributes.items()
        }

    def _attribute(self, name: str) -> Attribute:
        return _ATTRIBUTES[name]
