"""`treefold verify`"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import click

from treefold._cli.flags import ParsingCommand
from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    jobs_option,
    model_option,
    skip_bad_option,
    warn_of_skipped,
)
from treefold._conformance.answering import LoadedEngine, answers
from treefold._conformance.cases import Case
from treefold._conformance.comparison import compare
from treefold._conformance.sentences import FORMATS, GOLDEN_TOKENS, Found, read_sentences
from treefold._engine.batching import MAX_TOKENS
from treefold._models.opening import family_of, open_model
from treefold._models.options import check_options
from treefold_trees.errors import InputError, input_error
from treefold_trees.io.decoding import source_name
from treefold_trees.model.progress import Progress
from treefold_trees.words.spelling import Spelling, spelling_of

_COUNT = click.IntRange(min=1)


@click.command("verify", cls=ParsingCommand, short_help="Check the runtime against the reference.")
@click.argument("treebanks", nargs=-1, metavar="[TREEBANK]...")
@model_option
@click.option(
    "--input",
    "input_format",
    type=click.Choice(FORMATS),
    help="All but tagged are recognised without this.",
)
@click.option("--keep-tags", is_flag=True, help="Use the treebank's tags instead of the tagger's.")
@click.option("--limit", type=_COUNT, metavar="N", help="Stop after this many sentences.")
@click.option("--max-length", type=_COUNT, metavar="N", help="Leave out sentences of more tokens.")
@click.option(
    "--show",
    type=click.IntRange(min=0),
    default=5,
    show_default=True,
    metavar="N",
    help="Differing sentences to print for each set of options.",
)
@skip_bad_option
@encoding_option
@jobs_option
def command(
    treebanks: tuple[str, ...],
    model: str,
    input_format: str | None,
    keep_tags: bool,
    limit: int | None,
    max_length: int | None,
    show: int,
    skip_bad: bool,
    encoding: str | None,
    jobs: int,
    **options: Any,
) -> None:
    """Parse with both engines, and fail on any difference.

    Trees, heads, fallback flags and details must be equal; scores and phrase probabilities must be
    within 1e-4. Only a treebank's words are used, so a file of tokens will do. With no TREEBANK,
    the golden sentences are parsed. Each of the parser's main settings is checked in turn, unless
    flags give one.

    \b
    Examples:
      treefold verify
      treefold verify dev.mrg -m my.treefold --beam 8 --limit 500
    """
    if not treebanks and (keep_tags or input_format or encoding):
        raise click.UsageError("--input, --keep-tags and --encoding need a TREEBANK")
    opened = open_model(model)
    family = family_of(opened)
    given = check_options(options, family.options, f"the {family.name} parser")
    reference, runtime = LoadedEngine(opened, "reference"), LoadedEngine(opened, "runtime")

    bad: list[InputError] = []
    sources = treebanks or (GOLDEN_TOKENS,)
    found = read_sentences(sources, input_format, encoding, bad if skip_bad else None)
    longest = min(max_length or MAX_TOKENS, MAX_TOKENS)
    usable = islice((each for each in found if 0 < len(each.tokens) <= longest), limit)
    spell = spelling_of(opened.manifest)
    sentences = [_case(each, spell, keep_tags or input_format == "tagged") for each in usable]
    warn_of_skipped(bad)
    if not sentences:
        cause = f"no sentences of at most {longest:,} tokens" if max_length else "no sentences"
        raise input_error(", ".join(map(source_name, sources)), None, f"{cause} to verify")

    failures = 0
    for option_set in [given] if given else family.verified_options:
        cases = [replace(case, options=option_set) for case in sentences]
        title = _as_flags(option_set)
        with show_progress() as progress:
            outcome = compare(
                _counted(cases, title, progress),
                answers(reference, cases, jobs=jobs),
                answers(runtime, cases),
                extra_details=False,
            )
        click.echo(f"{title}: {outcome.report(show, ('reference', 'runtime'))}")
        failures += len(outcome.failures)
    if failures:
        raise click.ClickException(f"{model}: the runtime and the reference differ")


def _case(sentence: Found, spell: Spelling, keep_tags: bool) -> Case:
    if keep_tags and sentence.tags is None:
        raise input_error(sentence.place, None, "this sentence has no tags to keep")
    [tokens] = spell([sentence.tokens])
    return Case(sentence.place, tokens, tags=sentence.tags if keep_tags else None)


def _counted(cases: list[Case], stage: str, progress: Progress) -> Iterator[Case]:
    for done, case in enumerate(cases):
        progress(stage, done, len(cases), "")
        yield case


def _as_flags(options: Mapping[str, Any]) -> str:
    flags = []
    for name, value in options.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            flags.append(f"--{flag}" if value else f"--no-{flag}")
        else:
            flags.append(f"--{flag} {value}")
    return " ".join(flags) or "defaults"
