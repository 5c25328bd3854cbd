"""`treefold report`"""

import json
from collections.abc import Sequence
from typing import Any

import click
from click.core import ParameterSource

from treefold._cli.progress import show_progress
from treefold._cli.shared import (
    encoding_option,
    json_option,
    model_option,
    skip_bad_option,
    warn_of_skipped,
)
from treefold._cli.tables import format_tables, tables_as_json
from treefold._models.catalogue import DEFAULT_MODEL
from treefold._models.families import ReportJob
from treefold._models.families import family as family_named
from treefold._models.opening import family_of, open_model
from treefold._parser import Parser
from treefold._training.run import read_gold
from treefold_trees.errors import InputError
from treefold_trees.model.file import ModelFile
from treefold_trees.model.manifest import head_rules_of


@click.command("report", short_help="Reproduce a table of a parser's paper.")
@click.argument("name", required=False)
@click.argument("gold", nargs=-1, metavar="[GOLD]...")
@model_option
@click.option("--train", multiple=True, metavar="TRAIN", help="Training trees, if it needs them.")
@click.option("--other", multiple=True, metavar="MODEL", help="A model to compare with.")
@skip_bad_option
@encoding_option
@json_option
def command(
    name: str | None,
    gold: tuple[str, ...],
    model: str,
    train: tuple[str, ...],
    other: tuple[str, ...],
    skip_bad: bool,
    encoding: str | None,
    as_json: bool,
) -> None:
    """Measure a model on gold trees as its paper does. With no NAME, list the model's reports.

    With no model, a report that only the cascade has uses the bundled cascade.

    \b
    Examples:
      treefold report -m window
      treefold report beam dev.mrg
    """
    others = list(map(open_model, other))
    if click.get_current_context().get_parameter_source("model") is ParameterSource.DEFAULT:
        model = _unnamed_model(name, others)
    opened = open_model(model)
    family = family_of(opened)
    if name is None:
        click.echo("\n".join(family.reports))
        return
    if name not in family.reports:
        known = ", ".join(family.reports)
        raise InputError(f"the {family.name} parser has no report {name!r}; choose from {known}")
    if not gold:
        raise click.UsageError("name a gold treebank after the report")
    for each in (opened, *others):
        if family_of(each) is not family:
            raise InputError(f"{each.source}: not a {family.name} model, so it cannot be compared")
        Parser(each, "runtime", {})  # refuses a damaged one
    rules = head_rules_of(opened)
    bad: list[Any] = []
    gold_items, train_items = (
        read_gold(family, paths, rules, encoding, bad if skip_bad else None)[0] if paths else ()
        for paths in (gold, train)
    )
    warn_of_skipped(bad)
    with show_progress() as progress:
        tables = family.reports[name](ReportJob(opened, gold_items, train_items, others, progress))
    click.echo(json.dumps(tables_as_json(tables), indent=1) if as_json else format_tables(tables))


def _unnamed_model(report: str | None, others: Sequence[ModelFile]) -> str:
    """The default, unless only the cascade can serve."""
    cascade = family_named("cascade")
    is_its_own = report in cascade.reports.keys() - family_named("span").reports.keys()
    is_compared = any(family_of(each) is cascade for each in others)
    return "cascade" if is_its_own or is_compared else DEFAULT_MODEL
