"""Take an even share of the paragraphs of some texts, where all of them would take too long."""

from itertools import islice
from pathlib import Path

import click

from treefold import TreefoldError
from treefold_trees.io.atomic import atomic_write
from treefold_trees.io.decoding import read_lines


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("texts", nargs=-1, required=True)
@click.option("--every", type=click.IntRange(1), required=True, metavar="N")
@click.option("-o", "--output", type=click.Path(dir_okay=False, path_type=Path), required=True)
def main(texts: tuple[str, ...], every: int, output: Path) -> None:
    """Write every Nth line of each of TEXTS, which have one paragraph a line."""
    try:
        with atomic_write(output) as stream:
            for text in texts:
                for line in islice(read_lines(text, None), 0, None, every):
                    stream.write(f"{line.strip()}\n".encode())
    except (TreefoldError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
