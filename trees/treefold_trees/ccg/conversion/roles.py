"""Heads, complements and adjuncts, from labels and function tags."""

from collections.abc import Callable, Collection, Sequence

from treefold_trees.ccg.categories import NP, PP, Category, category
from treefold_trees.ccg.conversion.nodes import ADJECTIVAL, Node

VERB_FEATURES = {
    **{"VB": "b", "VBG": "ng", "VBN": "pss", "TO": "to"},
    **dict.fromkeys(("VBD", "VBP", "VBZ", "MD", "AUX", "BES", "HVS"), "dcl"),
}
NOUNS = frozenset({"NN", "NNS", "NNP", "NNPS", "NML", "NX"})
NOUN_PHRASES = frozenset({"NP", "NML", "NX", "WHNP", "NAC"})
PRONOUNS = frozenset({"PRP", "DT", "EX", "WP", "WDT", "PRP$", "WP$"})
DETERMINERS = frozenset({"DT", "PRP$", "WDT", "WP$", "WP"})
CLAUSES = frozenset({"S", "SBAR", "SQ", "SBARQ", "SINV"})
PREPOSITIONS = frozenset({"IN", "TO", "RP", "VBG", "VBN"})
WH_PHRASES = frozenset({"WHNP", "WHADVP", "WHADJP", "WHPP"})

_ADJECTIVES = frozenset({"JJ", "JJR", "JJS", "VBN", "VBG", "VBD", "ADJP"})
_ADVERBS = frozenset({"RB", "RBR", "RBS", "RP", "IN", "JJ", "JJR", "ADVP"})
_ASIDES = frozenset(
    {"CC", "CONJP", "EDITED", "INTJ", "UH", "LST", "LS", "PRN", "SYM", "RB", "ADVP"}
)
_OBLIQUE_FUNCTIONS = frozenset({"CLR", "DTV", "PUT", "PRD"})
_OWN_CATEGORIES = {
    **dict.fromkeys(("PP", "WHPP", "PRT", "IN", "RP"), PP),
    **dict.fromkeys(("ADJP", "ADVP", "WHADJP", "JJ", "JJR", "JJS", "RB", "RBR"), ADJECTIVAL),
    **dict.fromkeys(("INTJ", "UH"), category("S[intj]")),
    **{tag: category(f"S[{feature}]\\NP") for tag, feature in VERB_FEATURES.items()},
}

_Test = Callable[[Node], bool]


def own_category(label: str) -> Category:
    """What a word or a phrase other than a clause is when it serves as a complement."""
    return _OWN_CATEGORIES.get(label, NP)


def is_possessive(node: Node) -> bool:
    while node.children and node.label in NOUN_PHRASES:
        node = node.children[-1]
    return node.label == "POS"


def is_subject(node: Node) -> bool:
    return "SBJ" in node.functions


def find_head(label: str, children: Sequence[Node]) -> int:
    """The head child: the first or last that passes the earliest test that any child passes."""
    places = [place for place, child in enumerate(children) if not child.mark]
    if len(places) > 1:
        for end, test in (*_HEAD_TESTS.get(label, ()), *_LAST_RESORTS):
            if found := [place for place in places if test(children[place])]:
                return found[end]
    return places[0] if places else 0


def _is(labels: Collection[str]) -> _Test:
    return lambda node: node.label in labels and not node.is_adverbial


def _is_main_clause(node: Node) -> bool:
    return node.label in CLAUSES and not (node.is_adverbial or node.fronted or is_subject(node))


def _is_whole_noun_phrase(node: Node) -> bool:
    return node.label in ("NP", "WHNP") and not node.is_adverbial and not is_possessive(node)


_FIRST, _LAST = 0, -1
_VERB = (_FIRST, _is(VERB_FEATURES))
_PREDICATE: list[tuple[int, _Test]] = [
    (_FIRST, lambda node: node.label == "VP" and not node.fronted),
    (_FIRST, lambda node: "PRD" in node.functions),
    (_FIRST, _is_main_clause),
]
_NOUN: list[tuple[int, _Test]] = [
    (_LAST, _is({"POS"})),
    (_LAST, _is(NOUNS)),
    (_FIRST, _is_whole_noun_phrase),
    (_FIRST, _is({"PRP", "EX"})),
    (_LAST, _is({"CD", "QP", "FW", "ADD", "XX"})),
    (_LAST, _is(_ADJECTIVES)),
    (_LAST, _is(PRONOUNS)),
    (_LAST, lambda node: node.word is not None),
]
_HEAD_TESTS: dict[str, list[tuple[int, _Test]]] = {
    "S": [*_PREDICATE, _VERB],
    "SQ": [_VERB, *_PREDICATE],
    "SINV": [_VERB, *_PREDICATE],
    "VP": [_VERB, _PREDICATE[0], (_FIRST, lambda node: bool(node.word) and node.label != "RB")],
    "SBAR": [(_FIRST, _is(WH_PHRASES | {"IN", "DT", "WDT", "TO"})), (_FIRST, _is_main_clause)],
    "SBARQ": [(_FIRST, _is(WH_PHRASES)), (_FIRST, _is_main_clause)],
    "PP": [(_FIRST, _is(PREPOSITIONS)), (_FIRST, _is({"PP"})), (_FIRST, lambda n: bool(n.word))],
    "WHPP": [(_FIRST, _is(PREPOSITIONS))],
    "ADJP": [(_FIRST, _is({"ADJP"})), (_LAST, _is(_ADJECTIVES)), _NOUN[-1]],
    "ADVP": [(_LAST, _is(_ADVERBS - {"ADVP"})), (_FIRST, _is({"ADVP"}))],
    "WHADVP": [(_FIRST, _is({"WRB", "WHADVP"}))],
    "WHADJP": [(_FIRST, _is({"WRB", "WHADVP"}))],
    "WHNP": [(_FIRST, _is(WH_PHRASES | {"WP", "WDT", "WP$", "WRB"})), *_NOUN],
    "QP": [(_LAST, _is({"CD"})), _NOUN[-1]],
    "CONJP": [_NOUN[-1]],
    **dict.fromkeys(NOUN_PHRASES - {"WHNP"}, _NOUN),
}
_LAST_RESORTS: list[tuple[int, _Test]] = [
    (_FIRST, lambda node: node.verbal and not node.is_adverbial and node.label not in _ASIDES),
    (_FIRST, lambda node: node.label not in _ASIDES and not node.is_adverbial),
    (_FIRST, lambda node: node.label not in _ASIDES),
]


def is_verb_complement(node: Node) -> bool:
    """Whether a phrase to the right of a verb is one of its complements."""
    if node.step.gap or "PRD" in node.functions or is_subject(node):
        return True
    if node.label == "PP":
        return not node.functions.isdisjoint(_OBLIQUE_FUNCTIONS)
    if node.is_adverbial and "CLR" not in node.functions:
        return False
    return node.label in CLAUSES or node.label in ("NP", "VP", "ADJP", "FRAG", "UCP")


def is_adjective_complement(node: Node) -> bool:
    """Whether a phrase beside an adjective or adverb is one of its complements."""
    if node.step.gap or node.label == "NP":
        return True
    return not node.is_adverbial and (node.label == "PP" or node.label in CLAUSES)


def is_aside(node: Node) -> bool:
    """Whether the node is of a kind that is a complement only when there is no other."""
    return node.label in _ASIDES
