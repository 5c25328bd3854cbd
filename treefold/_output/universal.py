"""Universal part-of-speech tags, from Penn's tags and the phrases above them."""

from treefold_trees.labels import base_label
from treefold_trees.tree import Tree

_OTHER = "X"
_PENN = {
    "ADJ": "JJ JJR JJS AFX",
    "ADP": "IN RP",
    "ADV": "RB RBR RBS WRB",
    "AUX": "MD AUXG",
    "CCONJ": "CC",
    "DET": "DT PDT WDT",
    "INTJ": "UH",
    "NOUN": "NN NNS",
    "NUM": "CD",
    "PART": "POS TO",
    "PRON": "PRP PRP$ WP WP$ EX",
    "PROPN": "NNP NNPS",
    "PUNCT": ", : . `` '' ( ) -LRB- -RRB- -LSB- -RSB- -LCB- -RCB- HYPH NFP",
    "SCONJ": "",
    "SYM": "SYM $ #",
    "VERB": "VB VBD VBG VBN VBP VBZ",
}
# A model that was trained on universal tags keeps them.
_UNIVERSAL = {tag: name for name, tags in _PENN.items() for tag in [name, *tags.split()]}
_BE = frozenset("be am is are was were been being 's 'm 're s m re ai".split())  # noqa: SIM905
_HELPING = frozenset("have has had having 've ve 'd do does did get gets got".split())  # noqa: SIM905


def universal_tags(tree: Tree) -> list[str]:
    """One for each word; `X` where the tag is neither Penn's nor universal."""
    tags = {
        child.span[0]: _universal(child, phrase)
        for phrase in tree.phrases()
        for child in phrase.children
        if child.is_leaf
    }
    return [tags[position] for position in sorted(tags)]


def _universal(leaf: Tree, phrase: Tree) -> str:
    tag, above = leaf.label, base_label(phrase.label)
    word = (leaf.word or "").lower().replace("’", "'")
    if tag.startswith("VB") and word in _BE:
        return "AUX"
    if tag.startswith("VB") and word in _HELPING:
        later = [each for each in phrase.children if each.span[0] > leaf.span[0]]
        is_helping = above in ("SQ", "SINV") or any(base_label(e.label) == "VP" for e in later)
        return "AUX" if is_helping else "VERB"
    if tag == "IN" and above == "SBAR":
        return "SCONJ"
    if tag == "TO" and above in ("PP", "WHPP", "QP"):
        return "ADP"
    if tag in ("DT", "WDT") and above in ("NP", "WHNP") and len(phrase.children) == 1:
        return "PRON"
    if tag == "RB" and word in ("not", "n't", "nt"):
        return "PART"
    if tag == "NN" and word == "%":
        return "SYM"
    return _UNIVERSAL.get(tag, _OTHER)
