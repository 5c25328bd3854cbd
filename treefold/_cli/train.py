"""`treefold train`"""

from typing import Any

import click

from treefold._cli.flags import TrainingCommand
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    jobs_option,
    refuse_overwriting,
    skip_bad_option,
    warn_of_skipped,
)
from treefold._models.families import NAMES
from treefold._training.run import PRESETS, Training


@click.command("train", cls=TrainingCommand, short_help="Train a model on a treebank.")
@click.argument("parser", type=click.Choice(NAMES))
@click.argument("treebanks", nargs=-1, required=True, metavar="TRAIN...")
@click.option("-o", "--output-file", required=True, metavar="MODEL", help="The model to write.")
@click.option("--dev", multiple=True, metavar="DEV", help="Held-out trees to tune and score on.")
@click.option(
    "--preset",
    type=click.Choice(PRESETS),
    default="tuned",
    show_default=True,
    help="The published method, or the one that works best.",
)
@click.option("--head-rules", metavar="FILE", help="By default, chosen to suit the treebank.")
@click.option("--tagger", metavar="MODEL", help="Copy this model's tagger instead of training one.")
@click.option(
    "--encoder",
    metavar="NAME",
    help="[span, ccg] Fine-tune this BERT-family encoder, from Hugging Face or a folder.",
)
@click.option(
    "--learning-rate",
    type=float,
    metavar="RATE",
    help="[span, ccg] For --encoder. By default it suits the encoder's size.",
)
@click.option(
    "--vectors",
    metavar="ENCODER",
    help="[span] Start the small encoder from this pretrained one's word vectors.",
)
@click.option("--teacher", metavar="MODEL", help="[span, ccg] Learn from its parses of --text too.")
@click.option("--text", multiple=True, metavar="FILE...", help="Text for the teacher, or folders.")
@click.option("--labels", metavar="FOLDER", help="Keep the teacher's labels here, for later runs.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="0 by default.")
@click.option("--credit", default="", help="Who made the treebank, and its licence.")
@skip_bad_option
@encoding_option
@jobs_option
def command(
    parser: str,
    treebanks: tuple[str, ...],
    output_file: str,
    dev: tuple[str, ...],
    skip_bad: bool,
    **settings: Any,
) -> None:
    """Train a model on treebank files or folders.

    An interrupted run resumes from MODEL.checkpoints when it is given the same data and settings.

    \b
    Examples:
      treefold train span train.mrg --dev dev.mrg -o my.treefold
      treefold train span train.mrg --teacher span-large --text a.txt b.txt -o my.treefold
    """
    rules = [settings["head_rules"]] if settings["head_rules"] else []
    refuse_overwriting(output_file, [*treebanks, *dev, *rules, *settings["text"]])
    bad: list[Any] = []
    training = Training(
        parser, treebanks, output_file, dev=dev, bad=bad if skip_bad else None, **settings
    )
    warn_of_skipped(bad)
    verb = "Resuming" if training.resumes else "Starting"
    click.echo(f"{verb} {parser} training on {len(training.job.train):,} sentences", err=True)
    with show_progress() as progress:
        training.run(progress)
        scores = training.dev_scores(progress)
    click.echo(f"Wrote {output_file}", err=True)
    if scores:
        figures = (f"{name.replace('_', ' ')} {value:.2f}" for name, value in scores.items())
        click.echo(f"dev: {', '.join(figures)}")
