"""What a CCG parse offers beyond its tree: dependencies, AUTO, PARG, and scores against gold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from treefold_trees.ccg.auto import format_auto
from treefold_trees.ccg.categories import TOP, category
from treefold_trees.ccg.dependencies import dependencies, format_dependencies, format_parg
from treefold_trees.ccg.derivation import UNKNOWN_TAG, Derivation, Sentence
from treefold_trees.ccg.evaluation import score_derivations
from treefold_trees.tree import Tree
from treefold_trees.tree_batch import TreeBatch

_NO_CATEGORY = "X"


@dataclass(frozen=True)
class Dependencies(Sequence[Any]):
    """Each tree's dependencies as JSON, worked out when they are asked for."""

    forest: TreeBatch
    sentences: Sequence[Sequence[str]]

    def __len__(self) -> int:
        return len(self.forest)

    def __getitem__(self, index: Any) -> Any:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        words = self.sentences[self.forest.sentences[chosen]]
        derivation = Derivation.from_tree(self.forest.tree(chosen, words))
        return [
            {**each._asdict(), "category": str(each.category)} for each in dependencies(derivation)
        ]


def flat_details(labels: Sequence[str]) -> dict[str, Any]:
    """The labels of a flat tree are the caller's POS tags, if it gave any."""
    pos = [UNKNOWN_TAG if label == _NO_CATEGORY else label for label in labels]
    return {"categories": [_NO_CATEGORY] * len(labels), "pos": pos, "dependencies": []}


def auto(tree: Tree, details: Mapping[str, Any], number: int) -> str:
    return format_auto(_derivation(tree, details), str(number))


def deps(tree: Tree, details: Mapping[str, Any], number: int) -> str:
    return format_dependencies(_derivation(tree, details))


def parg(tree: Tree, details: Mapping[str, Any], number: int) -> str:
    return format_parg(_derivation(tree, details), number)


def evaluate(gold: Sequence[Sentence], parses: Sequence[Any]) -> dict[str, float]:
    result = score_derivations(gold, [_derivation(parse, parse.details) for parse in parses])
    scores = {"category accuracy": result.category_accuracy, "coverage": result.coverage}
    if all(sentence.derivation is None for sentence in gold):
        return scores
    return {"precision": result.precision, "recall": result.recall, "F1": result.f1, **scores}


def _derivation(tree: Tree, details: Mapping[str, Any]) -> Derivation:
    if set(details["categories"]) <= {_NO_CATEGORY}:
        leaves = [
            Derivation(category(_NO_CATEGORY), word=word, tag=tag, position=i)
            for i, (word, tag) in enumerate(zip(tree.words, details["pos"], strict=True))
        ]
        return Derivation(TOP, leaves)
    return Derivation.from_tree(tree, details["pos"])
