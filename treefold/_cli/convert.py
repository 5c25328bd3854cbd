"""`treefold convert`"""

import json
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import click

from treefold._cli.analyses import Analysis, read_analyses, tree_files
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    open_output,
    output_file_option,
    skip_bad_option,
    warn_of_skipped,
)
from treefold._output.conllu import to_conllu
from treefold_trees.annotation.normalise import normalise
from treefold_trees.binarising import BRANCHINGS, Branching
from treefold_trees.ccg.auto import format_auto
from treefold_trees.ccg.conversion.convert import ConversionError, convert
from treefold_trees.ccg.dependencies import format_dependencies, format_parg
from treefold_trees.ccg.derivation import UNKNOWN_TAG, Derivation, Sentence
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import Located, with_root
from treefold_trees.head_audit import HeadAudit
from treefold_trees.heads import HeadRules
from treefold_trees.tree import Tree, head_positions
from treefold_trees.words.escaping import escape

_CCG_FORMATS = ("ccg", "auto", "supertags", "parg")
_FORMATS = ("penn", "pretty", "tokens", "tagged", "jsonl", "deps", *_CCG_FORMATS)
_NO_WORDS = "no words"
# Unlike a tree, a line of tokens can hold other kinds of space.
_BREAKS_A_LINE_OF_TOKENS = re.compile(r"[() \x00-\x1f\ud800-\udfff]|^\s*$")


@click.command(short_help="Rewrite a treebank in another format.")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option(
    "--to",
    "target",
    type=click.Choice(_FORMATS),
    default="penn",
    metavar="FORMAT",
    help="penn (the default), pretty, tokens, tagged, jsonl, deps, ccg (or auto), supertags "
    "or parg.",
)
@click.option("--raw", is_flag=True, help="Keep function tags, traces, markup and lemma suffixes.")
@click.option(
    "--binarise",
    "--binarize",
    "branching",
    type=click.Choice(BRANCHINGS),
    help="Give no phrase over two children, by adding nodes such as @NP that branch this way.",
)
@click.option(
    "--unbinarise", "--unbinarize", is_flag=True, help="Remove the nodes that binarising added."
)
@click.option(
    "--head-rules", metavar="FILE", help="For jsonl, deps and --binarise head. English by default."
)
@output_file_option
@skip_bad_option
@encoding_option
def command(
    files: tuple[str, ...],
    target: str,
    raw: bool,
    branching: Branching | None,
    unbinarise: bool,
    head_rules: str | None,
    output_file: str | None,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Rewrite Penn treebanks or CCG corpora in another format.

    Each FILE may be a folder; with none, standard input is read. `--to ccg` turns Penn trees into
    CCG derivations in AUTO format, and counts by reason the trees that it has to leave out.

    \b
    Examples:
      treefold convert dev.mrg --to tokens -o dev.tokens
      treefold convert train.mrg --to ccg -o train.auto
    """
    files = files or ("-",)
    if branching and target in _CCG_FORMATS:
        raise click.UsageError(f"--to {target} makes binary derivations; leave out --binarise")
    rules = HeadRules.read(head_rules) if head_rules else HeadRules.english()
    uses_heads = target in ("jsonl", "deps") or branching == "head"
    audit = HeadAudit(rules) if uses_heads else None
    write = _Writer(
        target, raw=raw, rules=rules, audit=audit, branching=branching, unbinarise=unbinarise
    )
    inputs = tree_files(files)
    bad: list[InputError] = []
    left_out: Counter[str] = Counter()
    number = 0
    with (
        open_output(output_file, [*inputs, head_rules] if head_rules else inputs) as output,
        show_progress(log=False) as progress,
    ):
        analyses = read_analyses(files, encoding, bad if skip_bad else None, lemmas=raw)
        for number, analysis in enumerate(analyses, 1):
            progress("converting", number, None, "")
            try:
                text = write(analysis, number)
            except ConversionError as error:
                left_out[error.reason] += 1
            else:
                output.write(f"{text}\n".encode(errors="backslashreplace"))
        warn_of_skipped(bad)
        if audit:
            audit.warn()
        if left_out or target in _CCG_FORMATS:
            _report(number, left_out)
        if left_out.total() == number:
            raise InputError("no tree could be converted")


@dataclass(frozen=True)
class _Writer:
    target: str
    raw: bool
    rules: HeadRules
    audit: HeadAudit | None
    branching: Branching | None
    unbinarise: bool

    def __call__(self, analysis: Analysis, number: int) -> str:
        if not isinstance(analysis, Located):
            return self._ccg(analysis, number)
        tree = with_root(analysis.tree.unbinarise() if self.unbinarise else analysis.tree)
        if self.target in _CCG_FORMATS:
            return self._ccg(Sentence.of(convert(tree)), number)
        tree = self.rules.mark(tree) if self.raw else normalise(tree, head=self.rules.head)
        if not tree.children:
            raise ConversionError(_NO_WORDS)
        if self.audit:
            self.audit.add(tree)
        if self.branching:
            tree = tree.binarise(self.branching)
        if self.target == "deps":
            return f"{to_conllu(tree, number)}\n"
        return _TREE_WRITERS[self.target](tree)

    def _ccg(self, sentence: Sentence, number: int) -> str:
        words, categories = sentence.words, [str(each) for each in sentence.categories]
        match self.target:
            case "tokens":
                return _tokens(words)
            case "tagged":
                return _tagged(words, sentence.tags or [UNKNOWN_TAG] * len(words))
            case "supertags":
                return "".join(
                    f"{_token(w)}\t{c}\n" for w, c in zip(words, categories, strict=True)
                )
            case "ccg" | "auto":
                return format_auto(_derivation(sentence), number)
            case "parg":
                return format_parg(_derivation(sentence), number)
            case "deps":
                lines = format_dependencies(_derivation(sentence))
                return f"{lines}\n" if lines else ""
            case "jsonl":
                tree = sentence.derivation.to_tree() if sentence.derivation else None
                record = {"tokens": words, "tags": sentence.tags, "categories": categories}
                return _json({**record, **(_structure(tree) if tree else {})})
        return _TREE_WRITERS[self.target](_derivation(sentence).to_tree())


def _derivation(sentence: Sentence) -> Derivation:
    if sentence.derivation is None:
        raise ConversionError("categories but no derivation")
    return sentence.derivation


def _token(word: str) -> str:
    return escape(word).rstrip(" ") if _BREAKS_A_LINE_OF_TOKENS.search(word) else word


def _tokens(words: list[str]) -> str:
    return " ".join(map(_token, words))


def _tagged(words: list[str], tags: list[str]) -> str:
    return " ".join(f"{_token(word)}/{tag}" for word, tag in zip(words, tags, strict=True))


def _structure(tree: Tree) -> dict[str, object]:
    heads = head_positions(tree)
    spans = [
        {
            "label": phrase.label,
            **({"functions": phrase.functions} if phrase.functions else {}),
            "start": phrase.span[0],
            "end": phrase.span[1],
            "head": heads[id(phrase)],
        }
        for phrase in tree.phrases()
    ]
    return {"spans": spans, "tree": str(tree)}


def _json(record: dict[str, object]) -> str:
    return json.dumps(record, separators=(",", ":"))


_TREE_WRITERS: dict[str, Callable[[Tree], str]] = {
    "penn": str,
    "pretty": lambda tree: f"{tree.pretty()}\n",
    "tokens": lambda tree: _tokens(tree.words),
    "tagged": lambda tree: _tagged(tree.words, tree.tags),
    "jsonl": lambda tree: _json({"tokens": tree.words, "tags": tree.tags, **_structure(tree)}),
}


def _report(trees: int, left_out: Counter[str]) -> None:
    converted = trees - left_out.total()
    share = f" ({converted / trees:.1%})" if trees else ""
    click.echo(f"Converted {converted} of {trees} trees{share}", err=True)
    for reason, count in left_out.most_common():
        click.echo(f"{count:7}  {reason}", err=True)
