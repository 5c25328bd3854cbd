"""The conformance runner. README.md in this folder describes the cases."""

from pathlib import Path
from typing import Any

import click

from treefold._conformance import segmenting
from treefold._conformance.cases import read_answers, read_expected
from treefold._conformance.comparison import BOOKKEEPING, compare, trees_of
from treefold._conformance.golden import GoldenModel, golden_models, tokens_text
from treefold._conformance.sentences import GOLDEN_TOKENS
from treefold._engine.loaded import ENGINES
from treefold._models.families import NAMES
from treefold_trees.errors import InputError, TreefoldError, input_error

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
            outcome = compare(cases, expected, suite.answers(loaded, cases))
            click.echo(f"{suite.path.relative_to(ROOT)}: {outcome.report(show)}")
            failed |= bool(outcome.failures)
    if _has_segmenter(names):
        texts = segmenting.read_text_cases(ROOT / segmenting.CASES)
        report, differs = segmenting.report_on_texts(
            texts, segmenting.segmented(ROOT, engine), show
        )
        click.echo(f"{segmenting.CASES}: {report}")
        failed |= differs
    raise SystemExit(int(failed))


@main.command()
@click.argument("expected_path", metavar="EXPECTED", type=Path)
@click.argument("answers_path", metavar="ANSWERS", type=Path)
@click.option("--trees-only", is_flag=True, help="Compare the trees, and nothing else.")
@click.option("--skip-missing", is_flag=True, help="Do not fail for a file that has no answers.")
@_show_option
def check(
    expected_path: Path, answers_path: Path, trees_only: bool, skip_missing: bool, show: int
) -> None:
    """Check another implementation's ANSWERS to the EXPECTED cases: two files, or two folders.

    In folders, each file of answers has the name and the subfolder of its file of cases.
    """
    failed = False
    for expected_file, answers_file in _paired(expected_path, answers_path):
        if expected_path.is_dir() and not answers_file.exists():
            click.echo(f"{answers_file}: {'skipped' if skip_missing else 'MISSING'}")
            failed |= not skip_missing
            continue
        report, differs = _checked(expected_file, answers_file, trees_only, show)
        click.echo(f"{answers_file}: {report}")
        failed |= differs
    raise SystemExit(int(failed))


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
    if _has_segmenter(names):
        segmenting.regenerate_text_cases(ROOT)
        click.echo(f"Wrote {segmenting.CASES}")
    # The copy in this checkout, which need not be the package that is installed.
    copy = ROOT.parent.joinpath(*GOLDEN_TOKENS.parts[-3:])
    if copy.parent.is_dir():
        copy.write_bytes(tokens_text(ROOT).encode())


def _checked(
    expected_file: Path, answers_file: Path, trees_only: bool, show: int
) -> tuple[str, bool]:
    """The report on one file of answers, and whether any is wrong."""
    if expected_file.resolve().parent.name == segmenting.NAME:
        texts, given = map(segmenting.read_text_cases, (expected_file, answers_file))
        return segmenting.report_on_texts(texts, given, show)
    cases, expected = read_expected(expected_file)
    actual = read_answers(answers_file, cases)
    if trees_only:
        expected, actual = list(map(trees_of, expected)), list(map(trees_of, actual))
    outcome = compare(cases, expected, actual, ignored_details=BOOKKEEPING)
    return outcome.report(show), bool(outcome.failures)


def _has_segmenter(names: tuple[str, ...]) -> bool:
    return segmenting.NAME in names if names else (ROOT / segmenting.CASES).exists()


def _paired(expected: Path, answers: Path) -> list[tuple[Path, Path]]:
    """Each file of cases, with the path that its answers should have."""
    if not expected.is_dir():
        return [(expected, answers / expected.name if answers.is_dir() else answers)]
    wanted, given = (
        {path.relative_to(folder) for path in folder.rglob("*.jsonl")}
        for folder in (expected, answers)
    )
    if not given:
        raise input_error(answers, None, "expected a folder with .jsonl files of answers")
    if strays := sorted(given - wanted):
        raise input_error(answers / strays[0], None, f"there are no cases {expected / strays[0]}")
    return [(expected / name, answers / name) for name in sorted(wanted)]


def _chosen(names: tuple[str, ...]) -> list[GoldenModel]:
    if not names:
        return golden_models(ROOT)
    chosen = []
    for name in (name for name in names if name != segmenting.NAME):
        parser, _, stem = name.partition("/")
        models = [each for each in golden_models(ROOT, [parser]) if stem in ("", each.path.stem)]
        if not models:
            raise InputError(f"{name}: no such golden model; the parsers are {', '.join(NAMES)}")
        chosen += models
    return chosen


if __name__ == "__main__":
    main()
