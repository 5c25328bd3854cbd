"""`treefold corpus`"""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.parse import make_pipeline, parsing_options
from treefold._cli.progress import show_progress
from treefold._cli.shared import output_folder_option, warn
from treefold._corpus.runs import Corpus, Mapper, corpus_files
from treefold._parallel.cluster import cluster_map
from treefold._parallel.workers import ordered_map, usable_cores


@click.command("corpus", cls=ParsingCommand, short_help="Parse a large corpus in resumable shards.")
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@output_folder_option
@click.option(
    "--shard-size",
    type=click.IntRange(min=1),
    default=1_000_000,
    show_default=True,
    metavar="N",
    help="Characters of input in a shard, roughly.",
)
@click.option(
    "-j",
    "--jobs",
    type=click.IntRange(min=1),
    metavar="N",
    help="Local processes to work in; by default, the cores divided by --threads.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster instead.")
@parsing_options
def command(
    inputs: tuple[str, ...],
    output_folder: Path,
    shard_size: int,
    jobs: int | None,
    scheduler: str | None,
    **settings: Any,
) -> None:
    """Parse files and folders into shards. Run it again to resume where it stopped.

    \b
    Examples:
      treefold corpus books/ -o parsed --jobs 8
      treefold corpus books/ -o parsed --scheduler tcp://127.0.0.1:8786
    """
    if scheduler and jobs:
        raise click.UsageError("--jobs is for local processes; leave it out with --scheduler")
    jobs = jobs or max(1, usable_cores() // settings["threads"])
    mapper: Mapper = partial(ordered_map, jobs=jobs)
    if scheduler:
        mapper = partial(cluster_map, scheduler)
    files = corpus_files(inputs, output_folder)
    corpus = Corpus(make_pipeline(files, **settings), files, output_folder, shard_size)
    count = 0
    with show_progress() as progress, closing(corpus.run(mapper)) as outputs:
        for shard, output in outputs:
            for warning in output.warnings:
                warn(warning)
            count += output.sentences
            progress("sentences", count, None, shard.name)
    if corpus.finished_by:
        remark = f"already finished, by Treefold {corpus.finished_by}"
        click.echo(f"{output_folder}: {remark}; nothing was changed", err=True)
    click.echo(
        f"Parsed {count:,} sentences; shards written: {corpus.written:,}, "
        f"already there: {corpus.kept:,}",
        err=True,
    )
