"""Turn published corpora into the training data of the bundled models. See README.md."""

import warnings
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import click
from treebanks import CORPORA, prepare_treebank, words_of
from unlabelled import prepare_text

from treefold_trees.errors import TreefoldError
from treefold_trees.io.atomic import refuse_url

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("kind", type=click.Choice([*CORPORA, "text"]))
@click.argument("folder", type=_FOLDER, metavar="DIR")
@click.option("-o", "--output", required=True, metavar="OUT", help="The folder to write to.")
@click.option("--masc", type=_FOLDER, help="For text: the published MASC, to keep out of it.")
@click.option("--craft", type=_FOLDER, help="For text: the published CRAFT, to keep out of it.")
def prepare(kind: str, folder: Path, output: str, **published: Path | None) -> None:
    """Write train.mrg and dev.mrg from the treebank files at any depth in DIR.

    For `text`, write one file of paragraphs for each subfolder of DIR.
    """
    if kind != "text" and any(published.values()):
        raise click.UsageError("--masc and --craft are for preparing text")
    if kind == "text" and not any(published.values()):
        raise click.UsageError("give --masc and --craft, so that no held-out sentence gets in")
    warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
    try:
        refuse_url(output)
        if kind == "text":
            report = prepare_text(folder, _held_out(published), Path(output))
        else:
            report = prepare_treebank(CORPORA[kind], folder, Path(output))
        for line in report:
            click.echo(line)
    except (TreefoldError, OSError) as error:
        raise click.ClickException(str(error)) from None


def _held_out(published: dict[str, Path | None]) -> Iterable[tuple[str, ...]]:
    for name, folder in published.items():
        if folder:
            documents = CORPORA[name].documents(folder)
            trees = CORPORA[name].trees(documents["dev"] + documents["test"], Counter())
            yield from map(words_of, trees)


if __name__ == "__main__":
    prepare()
