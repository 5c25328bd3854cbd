"""Warning of patterns that ask for labels of a kind that the trees do not have.

Any description could be meant for a word, so only one that spells a treebank's symbols is judged.
"""

import re
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import Any

from treefold._cli.shared import warn
from treefold._corpus.pipeline import Pipeline
from treefold_trees.labels import EMPTY_TAG, function_tags
from treefold_trees.query.descriptions import Description
from treefold_trees.query.flat import FlatTree
from treefold_trees.query.pattern import Pattern

_PHRASES = (
    "ADJP|ADVP|CONJP|FRAG|INTJ|LST|NAC|NML|NP|NX|PP|PRN|PRT|QP|RRC|S|SBAR|SBARQ|SINV|SQ|UCP|VP|"
    "WHADJP|WHADVP|WHNP|WHPP"
)
_TAGS = (
    "CC|CD|DT|EX|FW|IN|JJ|JJR|JJS|LS|MD|NN|NNP|NNPS|NNS|PDT|POS|PRP|PRP$|RB|RBR|RBS|RP|SYM|TO|UH|"
    "VB|VBD|VBG|VBN|VBP|VBZ|WDT|WP|WP$|WRB"
)
_FUNCTIONS = "ADV|BNF|CLF|CLR|DIR|DTV|EXT|HLN|IMP|LGS|LOC|MNR|NOM|PRD|PRP|PUT|SBJ|TMP|TPC|TTL|VOC"
_PENN_LABELS = f"{_PHRASES}|{_TAGS}".split("|")
_SOME_CCG_CATEGORIES = ("N", "NP", "PP", "S", "S[dcl]", "LRB", "RRB", r"(S[dcl]\NP)/NP")

_SPELLS_LABEL = re.compile(r"[A-Z]{2}")
_SPELLS_FUNCTION = re.compile(rf"\b(?:{_FUNCTIONS})\b|\b(?:{_PHRASES})\)?-(?![a-z])")
_SPELLS_INDEX = re.compile(r"[-=]\(?(?:\[?[0-9]|\\d)")
_SPELLS_TRACE = re.compile(r"-NONE|\^\\\*-|\*[A-Z]+\\?\*")
_SPELLS_CATEGORY = re.compile(r"\b(?:S|NP?)\\[\[\\/]")
_CCG_CATEGORY = re.compile(r"[/\\]\(*(?:S|NP?|PP)\b")


class Annotation(Enum):
    """A kind of label, with what to say of a pattern that asks for it in vain."""

    PENN = "these are CCG derivations, whose labels are categories such as S[dcl] and NP/N"
    CCG = "these trees have no CCG categories; parse with -m ccg"
    ROOT = "no tree has a bracket called ROOT or TOP, or an unlabelled one, around it; use _ROOT_"
    FUNCTION_TAGS = "these trees have no function tags; a span model adds them with --function-tags"
    TRACES = "these trees have no traces or co-indices, which only a treebank has"
    TAGS_AFTER_AT = "@ looks at a label without its function tags and co-index; leave out the @"


def asks_for_annotation(patterns: Iterable[Pattern]) -> bool:
    return any(_asked_for(each) for pattern in patterns for each in pattern._descriptions)


def annotation_of_parser(pipeline: Pipeline) -> set[Annotation]:
    is_ccg = pipeline.model.family.name == "ccg"
    annotation = {Annotation.ROOT, Annotation.CCG if is_ccg else Annotation.PENN}
    if pipeline.parser.options.get("function_tags"):
        annotation.add(Annotation.FUNCTION_TAGS)
    return annotation


def annotation_of_tree(tree: FlatTree[Any]) -> set[Annotation]:
    annotation = set[Annotation]().union(*map(_shown_by, {node.label for node in tree.nodes}))
    if tree.root_bracket is not None:
        annotation.add(Annotation.ROOT)
    return annotation


def warn_of_unmatchable(patterns: Iterable[Pattern], annotation: set[Annotation]) -> None:
    """Warn once of each description that no label can match in trees with this annotation."""
    descriptions = {each.text: each for pattern in patterns for each in pattern._descriptions}
    for description in descriptions.values():
        asked = _asked_for(description)
        if asked is Annotation.PENN and Annotation.CCG not in annotation:
            continue  # the trees may be few, or in another language
        if asked and asked not in annotation:
            warn(f"{description.text} can match no label: {asked.value}")


def _asked_for(description: Description) -> Annotation | None:
    text = description.text
    fits_ccg = any(description[label] for label in _SOME_CCG_CATEGORIES)
    if any(description[label] for label in _PENN_LABELS):
        return Annotation.PENN if _SPELLS_LABEL.search(text) and not fits_ccg else None
    if description.names_root:
        return Annotation.ROOT
    if _SPELLS_TRACE.search(text):
        return Annotation.TRACES
    if _SPELLS_FUNCTION.search(text):
        if description.alternatives[0].basic:
            return Annotation.TAGS_AFTER_AT
        return Annotation.TRACES if _SPELLS_INDEX.search(text) else Annotation.FUNCTION_TAGS
    return Annotation.CCG if _SPELLS_CATEGORY.search(text) else None


@lru_cache(maxsize=4096)
def _shown_by(label: str) -> set[Annotation]:
    shown = {
        Annotation.PENN: label in _PENN_LABELS and label not in _SOME_CCG_CATEGORIES,
        Annotation.CCG: _CCG_CATEGORY.search(label),
        Annotation.FUNCTION_TAGS: function_tags(label),
        Annotation.TRACES: label == EMPTY_TAG or _SPELLS_INDEX.search(label),
    }
    return {annotation for annotation, is_shown in shown.items() if is_shown}
