"""The figures that `treefold eval` reports, for each way of scoring, and their text."""

from collections import Counter
from typing import Any

from treefold._cli.analyses import Analysis
from treefold._cli.error_page import Scored
from treefold._cli.pairing import Side, check_words, pair_up
from treefold._cli.shared import (
    warn,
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
from treefold_trees.scoring import evalb
from treefold_trees.scoring.brackets import Counts, Score, SentenceScore, score
from treefold_trees.scoring.functions import score_functions
from treefold_trees.scoring.parameters import Parameters
from treefold_trees.tree import ROOT, Tree
from treefold_trees.words.escaping import escape

Figures = dict[str, Any]

_TEXT_SHOWN = 50  # characters of a bad sentence


def score_sentences(
    gold: Side, test: Side, max_length: int | None
) -> tuple[list[Scored], frozenset[str]]:
    """Each sentence's score, and the tags that were taken for punctuation."""
    pairs = pair_up(gold, test, _if_it_has_words)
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
    return list(map(Scored, numbers, golds, parses, result.sentences)), punctuation


def worst_sentences(scored: list[Scored], count: int) -> list[Scored]:
    wrong = [each for each in scored if each.score.errors]
    wrong.sort(key=lambda each: -each.score.errors)
    return wrong[:count]


def bracket_figures(scored: list[Scored], functions: Figures, worst: list[Scored]) -> Figures:
    result = Score.total([each.score for each in scored])
    return {
        "sentences": len(scored),
        "unparsed": sum(not each.parse.children for each in scored),
        **_summary(result),
        **functions,
        "labels": {label: _counts(counts) for label, counts in result.by_label().items()},
        "worst": [
            {"sentence": number, "errors": counts.errors, "f1": counts.f1, "tokens": tree.words}
            for number, tree, _, counts in worst
        ],
    }


def function_figures(
    scored: list[Scored], punctuation: frozenset[str], gold: Side, test: Side
) -> Figures:
    golds, parses = [each.gold for each in scored], [each.parse for each in scored]
    total, by_tag = score_functions(golds, parses, punctuation)
    if not total.gold:
        warn(f"{gold.name} has no function tags to score")
    elif not total.test:
        warn(f"{test.name} has no function tags; parse with --function-tags")
    return {
        **{f"function_{name}": getattr(total, name) for name in ("precision", "recall", "f1")},
        "functions": {tag: _counts(counts) for tag, counts in by_tag.items()},
    }


def evalb_figures(gold: Side, test: Side, parameters: Parameters) -> tuple[Figures, str]:
    def summary(results: list[evalb.Result]) -> Figures:
        statuses = Counter(result.status for result in results)
        counts = {status.name.lower(): statuses[status] for status in evalb.Status}
        return {"sentences": len(results), **counts, **_summary(evalb.total(results))}

    pairs = pair_up(gold, test.with_lines_joined(), _as_written)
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


def ccg_figures(gold: Side, test: Side, max_length: int | None) -> Figures:
    pairs = pair_up(gold, test, _as_ccg)
    readable = sum(each is not None for each in gold.analyses)
    if left_out := readable - len(pairs):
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


def _if_it_has_words(analysis: Analysis) -> Tree | None:
    tree = _normalised(analysis)
    return tree if tree.children else None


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


def totals(figures: Figures) -> list[tuple[str, float]]:
    return [
        (name.replace("_", " ").capitalize().replace("f1", "F1"), value)
        for name, value in figures.items()
        if isinstance(value, int | float)
    ]


def breakdowns(figures: Figures) -> list[Table]:
    tables = []
    for key, heading, title in (
        ("labels", "label", "By label"),
        ("functions", "tag", "By function tag"),
    ):
        if rows := [(name, *counts.values()) for name, counts in figures.get(key, {}).items()]:
            tables.append(Table(title, (heading, *_counts(Counts())), rows))
    return tables


def as_text(figures: Figures) -> str:
    lines = [
        f"{name:22}{value:8.2f}" if isinstance(value, float) else f"{name:22}{value:8}"
        for name, value in totals(figures)
    ]
    tables = breakdowns(figures)
    if worst := figures.get("worst"):
        rows = [(w["sentence"], w["errors"], w["f1"], _excerpt(w["tokens"])) for w in worst]
        tables.append(Table("Worst sentences", ("sentence", "errors", "f1", "text"), rows))
    return "\n\n".join(filter(None, ["\n".join(lines), format_tables(tables)]))


def _excerpt(tokens: list[str]) -> str:
    text = " ".join(token if token.isprintable() else escape(token) for token in tokens)
    return text if len(text) <= _TEXT_SHOWN else f"{text[: _TEXT_SHOWN - 3]}..."
