"""`treefold eval`"""

import json
from collections import Counter
from dataclasses import replace
from typing import Any

import click

from treefold._cli.analyses import Analysis
from treefold._cli.pairing import Side, check_words, pair_up
from treefold._cli.shared import (
    encoding_option,
    json_option,
    skip_bad_option,
    warn,
    warn_of_skipped,
)
from treefold._cli.tables import format_tables
from treefold._models.families import Table
from treefold_trees.annotation.normalise import normalise
from treefold_trees.annotation.tagsets import punctuation_tags
from treefold_trees.ccg.conversion.convert import ConversionError, convert
from treefold_trees.ccg.derivation import Derivation, Sentence
from treefold_trees.ccg.evaluation import score_derivations
from treefold_trees.errors import InputError
from treefold_trees.formats.penn import Located, with_root
from treefold_trees.io.decoding import is_stdin
from treefold_trees.scoring import evalb
from treefold_trees.scoring.brackets import Counts, Score, SentenceScore, score
from treefold_trees.scoring.functions import score_functions
from treefold_trees.scoring.parameters import COLLINS, Parameters
from treefold_trees.tree import ROOT, Tree
from treefold_trees.words.escaping import escape

Figures = dict[str, Any]

_TEXT_SHOWN = 50  # characters of a bad sentence


@click.command(short_help="Score parses against a gold treebank.")
@click.argument("gold_file", metavar="GOLD")
@click.argument("test_file", metavar="TEST")
@click.option("--evalb", "as_evalb", is_flag=True, help="Count and print as EVALB does.")
@click.option(
    "-p",
    "--prm",
    metavar="FILE",
    help="An EVALB parameter file, in place of COLLINS.prm. Implies --evalb.",
)
@click.option("--function-tags", is_flag=True, help="Also score function tags, such as -SBJ.")
@click.option(
    "--max-length",
    type=click.IntRange(min=1),
    metavar="N",
    help="Score only sentences of at most N tokens. With --evalb, the cutoff in place of 40.",
)
@click.option(
    "--worst",
    type=click.IntRange(min=0),
    default=5,
    show_default=True,
    metavar="N",
    help="List the N sentences with the most wrong brackets.",
)
@json_option
@skip_bad_option
@encoding_option
def command(
    gold_file: str,
    test_file: str,
    as_evalb: bool,
    prm: str | None,
    function_tags: bool,
    max_length: int | None,
    worst: int,
    as_json: bool,
    skip_bad: bool,
    encoding: str | None,
) -> None:
    """Score parses against a gold treebank.

    Penn trees get labelled bracket scores, and CCG derivations dependency scores. Either file may
    be a folder, or - for standard input.

    \b
    Example:
      treefold parse --input penn dev.mrg | treefold eval dev.mrg -
    """
    if is_stdin(gold_file) and is_stdin(test_file):
        raise InputError("GOLD and TEST cannot both be standard input")
    as_evalb = as_evalb or prm is not None
    if as_evalb and function_tags:
        raise click.UsageError("EVALB does not score function tags; leave out --evalb and --prm")
    parameters = COLLINS if prm is None else Parameters.read(prm)
    bad: list[InputError] = []
    gold, test = (Side.read(f, encoding, bad if skip_bad else None) for f in (gold_file, test_file))
    warn_of_skipped(bad)
    if gold.is_ccg and not test.is_ccg:
        raise InputError(f"{gold.name} is CCG but {test.name} holds Penn trees; use --output auto")
    if test.is_ccg and (as_evalb or function_tags):
        flag = "--evalb" if as_evalb else "--function-tags"
        raise InputError(f"{flag} scores Penn trees but {test.name} is CCG")
    if as_evalb:
        cutoff = max_length or parameters.cutoff
        figures, text = _evalb(gold, test, replace(parameters, cutoff=cutoff))
    elif test.is_ccg:
        figures = _ccg(gold, test, max_length)
        text = _as_text(figures)
    else:
        figures = _penn(gold, test, max_length, worst, function_tags)
        text = _as_text(figures)
    click.echo(json.dumps(figures, indent=2) if as_json else text)


def _penn(gold: Side, test: Side, max_length: int | None, worst: int, functions: bool) -> Figures:
    pairs = pair_up(gold, test, lambda each: tree if (tree := _normalised(each)).children else None)
    numbers, golds, parses = [], [], []
    for number, tree, parse in pairs:
        found = _normalised(parse)
        if parse:
            check_words(number, tree.words, found.words, test, parse)
        if max_length is None or tree.span[1] <= max_length:
            numbers.append(number)
            golds.append(tree)
            parses.append(found)
    _check_any(len(golds), gold, max_length)
    punctuation = punctuation_tags(tree for _, tree, _ in pairs)
    result = score(golds, parses, punctuation=punctuation)
    ranked = sorted(zip(numbers, golds, result.sentences, strict=True), key=lambda r: -r[2].errors)
    return {
        "sentences": len(golds),
        "unparsed": sum(not parse.children for parse in parses),
        **_summary(result),
        **(_functions(golds, parses, punctuation, gold, test) if functions else {}),
        "labels": {label: _counts(counts) for label, counts in result.by_label().items()},
        "worst": [
            {"sentence": number, "errors": counts.errors, "f1": counts.f1, "tokens": tree.words}
            for number, tree, counts in ranked[:worst]
            if counts.errors
        ],
    }


def _functions(
    golds: list[Tree], parses: list[Tree], punctuation: frozenset[str], gold: Side, test: Side
) -> Figures:
    total, by_tag = score_functions(golds, parses, punctuation)
    if not total.gold:
        warn(f"{gold.name} has no function tags to score")
    elif not total.test:
        warn(f"{test.name} has no function tags; parse with --function-tags")
    return {
        **{f"function_{name}": getattr(total, name) for name in ("precision", "recall", "f1")},
        "functions": {tag: _counts(counts) for tag, counts in by_tag.items()},
    }


def _evalb(gold: Side, test: Side, parameters: Parameters) -> tuple[Figures, str]:
    def summary(results: list[evalb.Result]) -> Figures:
        statuses = Counter(result.status for result in results)
        counts = {status.name.lower(): statuses[status] for status in evalb.Status}
        return {"sentences": len(results), **counts, **_summary(evalb.total(results))}

    pairs = pair_up(gold.with_lines_joined(), test.with_lines_joined(), _as_written)
    results = [evalb.judge(tree, _as_written(parse), parameters) for _, tree, parse in pairs]
    errors = sum(result.status is evalb.Status.ERROR for result in results)
    if parameters.max_errors is not None and errors > parameters.max_errors:
        warn(f"{errors} sentences have other words than their gold trees, more than MAX_ERROR")
    cutoff = parameters.cutoff
    figures = {
        **summary(results),
        "cutoff": {"length": cutoff, **summary(evalb.within(results, cutoff))},
        "each": [{"status": status, **_sentence(counts)} for status, counts in results],
    }
    return figures, "\n".join(evalb.report(results, cutoff))


def _ccg(gold: Side, test: Side, max_length: int | None) -> Figures:
    pairs = pair_up(gold, test, _as_ccg)
    if left_out := sum(map(bool, gold.analyses)) - len(pairs):
        warn(f"{left_out} of the trees in {gold.name} cannot be converted to CCG and are left out")
    golds: list[Sentence] = []
    parses: list[Derivation | None] = []
    for number, sentence, parse in pairs:
        if isinstance(parse, Sentence):
            if parse.derivation is None:
                raise InputError(f"{test.name} has categories but no derivations to score")
            check_words(number, sentence.words, parse.words, test, parse)
        if max_length is None or len(sentence.words) <= max_length:
            golds.append(sentence)
            parses.append(parse.derivation if isinstance(parse, Sentence) and parse.words else None)
    _check_any(len(golds), gold, max_length)
    figures = score_derivations(golds, parses).to_json()
    if not any(sentence.derivation for sentence in golds):
        # A supertag file has no dependencies to find.
        return {name: figures[name] for name in ("sentences", "category_accuracy", "coverage")}
    return figures


def _as_written(analysis: Analysis | None) -> Tree:
    return analysis.tree if isinstance(analysis, Located) else Tree(ROOT)


def _normalised(analysis: Analysis | None) -> Tree:
    return normalise(with_root(_as_written(analysis)), functions=True)


def _as_ccg(analysis: Analysis) -> Sentence | None:
    if isinstance(analysis, Sentence):
        return analysis if analysis.words else None
    try:
        return Sentence.of(convert(with_root(analysis.tree)))
    except ConversionError:
        return None


def _check_any(sentences: int, gold: Side, max_length: int | None) -> None:
    if not sentences:
        which = f"of at most {max_length} tokens" if max_length else "to score"
        raise InputError(f"{gold.name} has no sentence {which}")


def _fields(source: object, *names: str) -> Figures:
    return {name: getattr(source, name) for name in names}


def _counts(counts: Counts) -> Figures:
    return _fields(counts, "precision", "recall", "f1", "matched", "gold", "test")


def _sentence(counts: SentenceScore) -> Figures:
    return _counts(counts) | _fields(counts, "length", "crossing", "words", "correct_tags")


def _summary(result: Score) -> Figures:
    return {
        **_counts(result),
        **_fields(result, "exact_match", "tagging_accuracy", "average_crossing"),
        "no_crossing": result.crossing_at_most(0),
        "two_or_less_crossing": result.crossing_at_most(2),
    }


def _as_text(figures: Figures) -> str:
    lines = [
        f"{name.replace('_', ' ').capitalize().replace('f1', 'F1'):22}"
        + (f"{value:8.2f}" if isinstance(value, float) else f"{value:8}")
        for name, value in figures.items()
        if isinstance(value, int | float)
    ]
    tables = []
    for key, heading, title in (
        ("labels", "label", "By label"),
        ("functions", "tag", "By function tag"),
    ):
        if rows := [(name, *counts.values()) for name, counts in figures.get(key, {}).items()]:
            tables.append(Table(title, (heading, *_counts(Counts())), rows))
    if worst := figures.get("worst"):
        rows = [(w["sentence"], w["errors"], w["f1"], _excerpt(w["tokens"])) for w in worst]
        tables.append(Table("Worst sentences", ("sentence", "errors", "f1", "text"), rows))
    return "\n\n".join(filter(None, ["\n".join(lines), format_tables(tables)]))


def _excerpt(tokens: list[str]) -> str:
    text = " ".join(token if token.isprintable() else escape(token) for token in tokens)
    return text if len(text) <= _TEXT_SHOWN else f"{text[: _TEXT_SHOWN - 3]}..."
