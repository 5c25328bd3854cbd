"""Train the models of the boosted paper's Table 2 and Figures 1 and 2, and print those reports.

    python recipes/boosted_tables.py data/masc/train.mrg data/masc/dev.mrg -o tables

The models differ only in their strategy or their features. Each is trained until its F1 on the
development trees levels off, and is then scored on the same trees, as in the paper.
"""

import subprocess
import sys
from pathlib import Path

import click

import treefold

MODELS = {
    "r2l": {},
    "kitchen-sink": {"features": "kitchen-sink"},
    "l2r": {"strategy": "l2r"},
    "bottom-up": {"strategy": "bottom-up"},
}

_TREEBANK = click.Path(exists=True, path_type=Path)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("train", type=_TREEBANK)
@click.argument("dev", type=_TREEBANK)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder for the models. One that is already there is not trained again.",
)
@click.option(
    "--max-length",
    type=click.IntRange(1, 15),
    default=15,
    show_default=True,
    help="Train and score on sentences of at most this many tokens.",
)
@click.option("--tagger", default="cascade-paper", show_default=True, help="The model to tag with.")
@click.option("--only", multiple=True, type=click.Choice(list(MODELS)), help="Repeat for several.")
def main(
    train: Path, dev: Path, output: Path, max_length: int, tagger: str, only: tuple[str, ...]
) -> None:
    """Compare the paper's strategies and feature sets, learning from TRAIN and scoring on DEV."""
    folder = output / f"up-to-{max_length}"
    folder.mkdir(parents=True, exist_ok=True)
    short = folder / "dev.mrg"
    paths = {name: folder / f"{name}.treefold" for name in only or MODELS}
    try:
        trees = [tree for tree in treefold.read_trees(dev) if len(tree.words) <= max_length]
        short.write_text("".join(f"{tree}\n" for tree in trees), encoding="utf-8")
        for name, path in paths.items():
            if not path.exists():
                click.echo(f"Training {path}", err=True)
                settings = {"preset": "paper", "tagger": tagger, "max_length": max_length}
                treefold.train("boosted", train, path, dev=short, **settings, **MODELS[name])
    except treefold.TreefoldError as error:
        raise click.ClickException(str(error)) from error
    first, *others = paths.values()
    models = [f"--model={first}", *(f"--other={path}" for path in others)]
    for report in ("strategies", "figures"):
        command = [sys.executable, "-m", "treefold", "report", report, str(short), *models]
        if status := subprocess.run(command).returncode:
            sys.exit(status)


if __name__ == "__main__":
    main()
