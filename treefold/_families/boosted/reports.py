"""The tables and figures of the paper's section 4. All parse from tokens, with the runtime."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import process_time

import numpy as np

from treefold._families.boosted.training import Boosting, exported, parse_trees, tagger_tags
from treefold._families.bootstrap import CHANGE_COLUMNS, f1_change
from treefold._models.families import ReportJob, Table
from treefold_reference.boosted.preprocessing import preprocess
from treefold_reference.boosted.training import FIRST_CHECKED
from treefold_reference.boosted.tuned.model import read_model
from treefold_runtime.boosted.parser import BoostedParser
from treefold_trees.errors import InputError
from treefold_trees.model.engine import Batch
from treefold_trees.model.file import ModelFile
from treefold_trees.scoring.brackets import Counts, Score, score
from treefold_trees.settings.boosted import Conventions, Options
from treefold_trees.tree import Tree
from treefold_trees.words.spelling import spelling_of

_SHORT = 15  # tokens, as in the paper
_WIDEST = 5  # children, as in the paper
_MOST_PLOTTED = 30_000  # active features, where Figure 2 ends
_STAGE_COLUMNS = ("model", "penalty", "active features", "F1")


def strategies(job: ReportJob) -> Sequence[Table]:
    """Table 2, with the shares of section 4.1. Each model's F1 is compared with the first's."""
    gold, models = _short(job.gold), [job.model, *job.others]
    rows, sentences = [], []
    for done, model in enumerate(models):
        job.progress("parsing", done, len(models), model.source)
        parser, batch, trained = BoostedParser(model), _untagged(model, gold), read_model(model)
        greedy = parser.parse(batch, {"budget": 0})
        trees, parsed = parse_trees(parser, batch, model.settings(Options, "defaults").budget)
        scores, proven = score(gold, trees), np.array(parsed.details["optimal"])
        sentences.append(scores.sentences)
        row: dict[str, str | float] = {
            "model": _name(model),
            "strategy": trained.settings.strategy,
            "features": trained.settings.features,
            "penalty": f"{trained.settings.penalty:.3g}",
            "active features": trained.active_features,
            "recall": scores.recall,
            "precision": scores.precision,
            "F1": scores.f1,
            "% proven optimal": _percent(proven),
            "% greedy is optimal": _percent(proven & (greedy.scores == parsed.scores)),
        }
        rows.append((*row.values(), *f1_change(sentences[0], scores.sentences)))
    return [Table(f"Strategies, on {_described(gold)}", (*row, *CHANGE_COLUMNS), rows)]


def figures(job: ReportJob) -> Sequence[Table]:
    """Figures 1 and 2. Each stage is compared with the first model that has its penalty."""
    gold, rows = _short(job.gold), []
    first: dict[float, Sequence[Counts]] = {}
    for model in (job.model, *job.others):
        budget = model.settings(Options, "defaults").budget
        for penalty, active, scores in _stages(job, model, budget):
            change = f1_change(first.setdefault(penalty, scores.sentences), scores.sentences)
            rows.append((_name(model), f"{penalty:.3g}", active, scores.f1, *change))
            if active >= _MOST_PLOTTED:
                break
    columns = (*_STAGE_COLUMNS, *CHANGE_COLUMNS)
    return [Table(f"F1 against active features, on {_described(gold)}", columns, rows)]


def curve(job: ReportJob) -> Sequence[Table]:
    """The greedy F1 of every stage, which is quick, and by which training finds its plateau."""
    gold = _short(job.gold)
    rows = [
        (_name(model), f"{penalty:.3g}", active, scores.f1)
        for model in (job.model, *job.others)
        for penalty, active, scores in _stages(job, model, budget=0)
    ]
    title = f"Greedy F1 against active features, on {_described(gold)}"
    return [Table(title, _STAGE_COLUMNS, rows)]


def search(job: ReportJob) -> Sequence[Table]:
    """What a larger budget buys, on sentences of any length."""
    parser, batch, rows = BoostedParser(job.model), _untagged(job.model, job.gold), []
    default = job.model.settings(Options, "defaults").budget
    budgets = sorted({0, default // 5, default})
    for done, budget in enumerate(budgets):
        job.progress("parsing", done, len(budgets), f"budget {budget}")
        started = process_time()
        trees, parsed = parse_trees(parser, batch, budget)
        rate = round(len(trees) / max(process_time() - started, 1e-6))
        shares = _percent(np.array(parsed.details["optimal"])), _percent(parsed.fallbacks)
        inferences = round(sum(parsed.details["inferences"]) / len(trees))
        rows.append((budget, score(job.gold, trees).f1, *shares, inferences, rate))
    columns = ("budget", "F1", "% proven optimal", "% fallback", "inferences", "sentences/s")
    return [Table(f"Search, on {len(job.gold):,} sentences", columns, rows)]


def widths(job: ReportJob) -> Sequence[Table]:
    """Footnote 6: the phrases with more than five children, after the model's preprocessing."""
    conventions, rows = job.model.settings(Conventions, "conventions"), []
    for name, trees in (("gold", job.gold), ("train", job.train)):
        short = [tree for tree in trees if tree.span[1] <= _SHORT]
        for lengths, some in ((f"at most {_SHORT}", short), ("all", trees)):
            ready = [preprocess(tree, conventions) for tree in some]
            wide = Counter(len(n.children) > _WIDEST for tree in ready for n in tree.phrases()[1:])
            if wide:
                rows.append(
                    (name, lengths, wide.total(), wide[True], 100 * wide[True] / wide.total())
                )
    columns = ("trees", "tokens", "phrases", "wide", "% wide")
    return [Table(f"Phrases of more than {_WIDEST} children", columns, rows)]


def _stages(job: ReportJob, model: ModelFile, budget: int) -> Iterator[tuple[float, int, Score]]:
    """The penalty, active features and scores of the model at the end of each stage of training."""
    trained, boosting = read_model(model), model.settings(Boosting, "boosting")
    gold = _short(job.gold)
    sentences = _untagged(model, gold).tokens
    batch = Batch(sentences, tagger_tags(model, sentences))
    for number, stage in enumerate(boosting.stages[: boosting.stage + 1]):
        if stage.penalty <= FIRST_CHECKED or number == boosting.stage:
            job.progress("parsing", number, boosting.stage + 1, model.source)
            earlier = trained.until(number)
            trees, _ = parse_trees(BoostedParser(exported(earlier)), batch, budget)
            yield stage.penalty, earlier.active_features, score(gold, trees)


def _short(gold: Sequence[Tree]) -> list[Tree]:
    short = [tree for tree in gold if tree.span[1] <= _SHORT]
    if not short:
        raise InputError(f"this report needs gold sentences of at most {_SHORT} tokens")
    return short


def _untagged(model: ModelFile, gold: Sequence[Tree]) -> Batch:
    return Batch(spelling_of(model.manifest)(tree.words for tree in gold))


def _described(gold: Sequence[Tree]) -> str:
    return f"{len(gold):,} sentences of at most {_SHORT} tokens"


def _name(model: ModelFile) -> str:
    return Path(model.source).stem


def _percent(flags: np.ndarray) -> float:
    return 100 * float(flags.mean())
