"""The conformance runner. README.md in this folder describes the cases."""

from pathlib import Path
from typing import Any

import click

from treefold._conformance.answering import answers
from treefold._conformance.cases import read_answers, read_expected
from treefold._conformance.comparison import compare
from treefold._conformance.golden import GoldenModel, golden_models, tokens_text
from treefold._conformance.sentences import GOLDEN_TOKENS
from treefold._engine.loaded import ENGINES
from treefold._models.families import NAMES
from treefold_trees.errors import InputError, TreefoldError

ROOT = Path(__file__).parent

_names_argument = click.argument("names", nargs=-1, metavar="[PARSER[/MODEL]]...")
_show_option = click.option(
    "--show", type=click.IntRange(min=0), default=5, metavar="N", help="Failures to print in full."
)


class _Group(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except TreefoldError as error:
            raise click.ClickException(str(error)) from error


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"]})
def main() -> None:
    """Check an implementation against the golden cases, or write them anew."""


@main.command()
@_names_argument
@click.option("--engine", type=click.Choice(ENGINES), default="runtime", show_default=True)
@_show_option
def run(names: tuple[str, ...], engine: str, show: int) -> None:
    """Take one of Treefold's engines through the cases."""
    failed = False
    for model in _chosen(names):
        loaded = model.engine(engine)
        for suite in model.suites:
            cases, expected = read_expected(suite.path)
            outcome = compare(cases, expected, answers(loaded, cases))
            click.echo(f"{suite.path.relative_to(ROOT)}: {outcome.report(show)}")
            failed |= bool(outcome.failures)
    raise SystemExit(int(failed))


@main.command()
@click.argument("expected_file", metavar="EXPECTED")
@click.argument("answers_file", metavar="ANSWERS")
@_show_option
def check(expected_file: str, answers_file: str, show: int) -> None:
    """Check another implementation's ANSWERS to the cases in one EXPECTED file."""
    cases, expected = read_expected(expected_file)
    outcome = compare(cases, expected, read_answers(answers_file, cases))
    click.echo(f"{answers_file}: {outcome.report(show)}")
    raise SystemExit(int(bool(outcome.failures)))


@main.command()
@_names_argument
@click.option("--retrain", is_flag=True, help="Train the models again first.")
def regenerate(names: tuple[str, ...], retrain: bool) -> None:
    """Write the expected files from the reference's answers."""
    for model in _chosen(names):
        if retrain:
            model.retrain()
            click.echo(f"Wrote {model.path.relative_to(ROOT)}")
        for suite in model.regenerate():
            click.echo(f"Wrote {suite.path.relative_to(ROOT)}")
    # The copy in this checkout, which need not be the package that is installed.
    copy = ROOT.parent.joinpath(*GOLDEN_TOKENS.parts[-3:])
    if copy.parent.is_dir():
        copy.write_bytes(tokens_text(ROOT).encode())


def _chosen(names: tuple[str, ...]) -> list[GoldenModel]:
    if not names:
        return golden_models(ROOT)
    chosen = []
    for name in names:
        parser, _, stem = name.partition("/")
        models = [each for each in golden_models(ROOT, [parser]) if stem in ("", each.path.stem)]
        if not models:
            raise InputError(f"{name}: no such golden model; the parsers are {', '.join(NAMES)}")
        chosen += models
    return chosen


if __name__ == "__main__":
    main()
