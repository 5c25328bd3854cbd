"""The CRF tagger of Tsuruoka et al. 2009, section 5."""

from collections.abc import Sequence

from treefold_reference.linear.chain_crf import Chain
from treefold_reference.linear.templates import Columns, TemplateCrf, attributes_of, parse_templates
from treefold_trees.model.file import ModelFile
from treefold_trees.settings.encoders import TemplateTaggerSettings
from treefold_trees.words.word_forms import word_form

_AFFIXES = ", ".join(f"prefix{size}[0], suffix{size}[0]" for size in range(1, 11))
TABLE_3 = parse_templates(f"""
    word[-2], word[-1], word[0], word[1], word[2],
    word[-1] word[0], word[0] word[1], word[-1] word[1],
    {_AFFIXES},
    hyphen[0], number[0], capital[0], all_capitals[0],
    normalised[0]
""")


class TemplateTagger:
    def __init__(self, model: ModelFile) -> None:
        settings = model.settings(TemplateTaggerSettings, "tagger")
        self.crf = TemplateCrf.load(model, "tagger", settings.templates, len(settings.tags))

    def chain(self, words: Sequence[str]) -> Chain:
        return self.crf.chain(word_columns(words, attributes_of(self.crf.templates)))


def word_columns(words: Sequence[str], names: Sequence[str]) -> Columns:
    return {name: list(map(word_form(name), words)) for name in names}
