"""The runtime's accuracy, and its commonest errors."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from treefold._families.ccg.engines import runtime
from treefold._models.families import ReportJob, Table
from treefold_trees.ccg.dependencies import dependencies
from treefold_trees.ccg.derivation import Derivation, Sentence
from treefold_trees.ccg.evaluation import Matches, score_derivations
from treefold_trees.model.engine import Batch
from treefold_trees.settings.ccg import Options
from treefold_trees.words.spelling import spelling_of

_BATCH = 1000
_COMMONEST = 10


def accuracy(job: ReportJob) -> list[Table]:
    """From tokens, with the model's default options."""
    engine, parses = runtime(job.model), []
    spell = spelling_of(job.model.manifest)
    options = replace(job.model.settings(Options, "defaults"), nbest=1)
    for first in range(0, len(job.gold), _BATCH):
        words = [each.words for each in job.gold[first : first + _BATCH]]
        parsed = engine.parse(Batch(spell(words)), vars(options))
        parses += [Derivation.from_tree(parsed.tree(i, each)) for i, each in enumerate(words)]
        job.progress("parsing", len(parses), len(job.gold), "")
    score = score_derivations(job.gold, parses)
    if not score.labelled.gold:
        measures = {"category_accuracy": score.category_accuracy, "coverage": score.coverage}
        return [_measures_table(measures), _confused_categories(job.gold, parses)]
    strict = score_derivations(job.gold, [each if each.is_spanning else None for each in parses])
    return [
        _measures_table({**score.to_json(), "f1_without_fragments": strict.f1}),
        _missed_dependencies(job.gold, parses),
        _confused_categories(job.gold, parses),
    ]


def _measures_table(measures: Mapping[str, float]) -> Table:
    rows: list[list[Any]] = [[name.replace("_", " "), round(n, 2)] for name, n in measures.items()]
    return Table("Accuracy", ["measure", "value"], rows)


def _missed_dependencies(gold: Sequence[Sentence], parses: Sequence[Derivation]) -> Table:
    relations: dict[tuple[str, int], Matches] = {}
    for sentence, parse in zip(gold, parses, strict=True):
        if sentence.derivation is not None:
            sides = dependencies(sentence.derivation), dependencies(parse)
            for key in {(each.category, each.slot) for side in sides for each in side}:
                sets = [
                    {each for each in side if (each.category, each.slot) == key} for side in sides
                ]
                relations.setdefault((str(key[0]), key[1]), Matches()).add(*sets)
    worst = sorted(relations.items(), key=lambda item: (item[1].correct - item[1].gold, item[0]))
    rows: list[list[Any]] = [
        [*key, counts.gold, counts.gold - counts.correct, round(counts.f1, 1)]
        for key, counts in worst[:_COMMONEST]
    ]
    return Table(
        "Most missed dependencies", ["category", "slot", "gold", "missed", "F-score"], rows
    )


def _confused_categories(gold: Sequence[Sentence], parses: Sequence[Derivation]) -> Table:
    confusions = Counter(
        (str(wanted), str(given))
        for sentence, parse in zip(gold, parses, strict=True)
        for wanted, given in zip(sentence.categories, parse.categories, strict=True)
        if wanted is not given
    )
    rows: list[list[Any]] = [[*pair, count] for pair, count in confusions.most_common(_COMMONEST)]
    return Table("Most confused categories", ["gold", "parsed", "count"], rows)
