"""Training from Python."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, Unpack

from treefold._keywords import TrainingOptions
from treefold._parser import Parser, load
from treefold._training.run import PathName, Training
from treefold_trees.model.progress import silent


def train(
    parser: str,
    treebanks: PathName | Sequence[PathName],
    output: PathName,
    *,
    dev: PathName | Sequence[PathName] = (),
    preset: Literal["paper", "tuned"] = "tuned",
    head_rules: PathName | None = None,
    tagger: PathName | None = None,
    seed: int = 0,
    credit: str = "",
    encoding: str | None = None,
    jobs: int = 1,
    encoder: PathName | None = None,
    teacher: PathName | None = None,
    text: PathName | Sequence[PathName] = (),
    labels: PathName | None = None,
    vectors: PathName | None = None,
    learning_rate: float | None = None,
    **options: Unpack[TrainingOptions],
) -> Parser:
    """Do what `treefold train` does, in silence, and load the model that it writes.

    Args:
        parser: The kind of model: "span", "cascade", "window", "boosted" or "ccg".
        treebanks: A file or folder of trees to learn from, or several.
        output: The model file to write.
        dev: Held-out trees to tune and score on.
        preset: "paper" for the published method, or "tuned" for the one that works best.
        head_rules: A file of head rules. By default they are chosen to suit the treebank.
        tagger: A model whose tagger is copied instead of training one.
        seed: The seed of every random choice.
        credit: Who made the treebank, and its licence.
        encoding: That of the files, if it cannot be told from them.
        jobs: The number of processes to work in.
        encoder: A BERT-family encoder to fine-tune, by name or folder; for span and ccg.
        teacher: A model whose parses of `text` are learnt from too; for span and ccg.
        text: Files of plain text for the teacher.
        labels: A folder that keeps the teacher's labels, so that later runs can use them.
        vectors: A pretrained encoder whose word vectors start the small one; for span.
        learning_rate: That of `encoder`. By default it suits the encoder's size.
        **options: These replace the preset's values.

    Options of the span models:
        iterations: The passes over the training data.
        size: "small", the default, or "medium", which is slower and more accurate.
        width: The units in each layer of the encoder.
        layers: The encoder's layers that see context.

    Options of the cascade models:
        iterations: The most passes over the training data.
        penalty: The strength of the L1 penalty.

    Options of the window models:
        iterations: The most passes over the training data.
        penalty: The strength of the L1 penalty.

    Options of the boosted models:
        strategy: The order in which phrases are built: "r2l", "l2r" or "bottom-up".
        features: The atomic feature set: "baseline", "kitchen-sink" or "positional".
        max_length: Train on sentences of at most this many tokens.
        penalty: The strength of the L1 penalty.

    Options of the ccg models:
        epochs: The supertagger's passes over the data.
        charts: The most sentences that the derivation model learns from.
        iterations: The most steps of the optimiser.
        width: The units in each layer of the tuned supertagger.

    Example:
        >>> parser = treefold.train("span", "train.mrg", "my.treefold")  # doctest: +SKIP
    """
    Training(
        parser,
        _as_list(treebanks),
        output,
        dev=_as_list(dev),
        bad=None,
        preset=preset,
        head_rules=head_rules,
        tagger=tagger,
        seed=seed,
        credit=credit,
        encoding=encoding,
        jobs=jobs,
        encoder=encoder,
        teacher=teacher,
        text=_as_list(text),
        labels=labels,
        vectors=vectors,
        learning_rate=learning_rate,
        **options,
    ).run(silent)
    return load(Path(output))


def _as_list(paths: PathName | Sequence[PathName]) -> list[PathName]:
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)
