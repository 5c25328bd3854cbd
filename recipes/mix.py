"""Mix the paragraphs of several texts, so that every stretch of the result has all of them."""

import random
from pathlib import Path

import click

from treefold import TreefoldError
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import read_lines


def mixed(texts: list[list[str]]) -> list[str]:
    """A text's share is the square root of its size, so that large ones do not drown the rest."""
    rng = random.Random(0)
    queue = []
    for paragraphs in texts:
        share = sum(len(paragraph.split()) for paragraph in paragraphs) ** 0.5
        words_so_far = 0
        for paragraph in rng.sample(paragraphs, len(paragraphs)):
            words_so_far += len(paragraph.split())
            queue.append((words_so_far / share, paragraph))
    return [paragraph for _, paragraph in sorted(queue)]


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("texts", nargs=-1, required=True)
@click.option("--words", type=click.IntRange(1), required=True, help="Stop after this many.")
@click.option("--without", multiple=True, metavar="NAME", help="Leave out the text of this name.")
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), required=True)
def main(texts: tuple[str, ...], words: int, without: tuple[str, ...], output: Path) -> None:
    """Write a sample of TEXTS, which have one paragraph a line.

    A smaller sample is the start of a larger one, so they can share a teacher's labels.
    """
    try:
        wanted = [text for text in texts if Path(text).name not in without]
        read = [list(filter(None, map(str.strip, read_lines(text, None)))) for text in wanted]
        with atomic_write(output) as stream:
            for paragraph in mixed(read):
                stream.write(f"{paragraph}\n".encode())
                words -= len(paragraph.split())
                if words <= 0:
                    break
    except (TreefoldError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
