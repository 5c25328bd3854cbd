"""`treefold info`"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import click

from treefold._cli.shared import json_option
from treefold._cli.tables import format_tables, tables_as_json
from treefold._models.catalogue import DEFAULT_MODEL, model_path
from treefold._models.opening import default_options, family_of, open_model, reading
from treefold_trees.model.manifest import Origin

_LONGEST_SETTING = 60


@click.command("info", short_help="Describe a model.")
@click.argument("name", required=False, metavar="[MODEL]")
@click.option("-m", "--model", "flagged", metavar="MODEL", help="The same as the argument.")
@click.option("--label", metavar="LABEL", help="Show the strongest features of this label.")
@json_option
def command(name: str | None, flagged: str | None, label: str | None, as_json: bool) -> None:
    """Describe a model, or else the default one: its training data, settings, options and size.

    \b
    Examples:
      treefold info
      treefold info boosted --label NP
    """
    if name and flagged:
        raise click.UsageError("name the model once")
    name = name or flagged or DEFAULT_MODEL
    model = open_model(name)
    origin, options = model.settings(Origin), default_options(model)
    with reading(model, user_errors=True):
        tables = family_of(model).describe(model, label)
    training = origin.training
    further = {"encoder": training.encoder, "teacher": training.teacher, "text": training.text}
    facts = {
        "parser": origin.parser,
        "preset": origin.preset,
        "seed": origin.seed,
        "trained on": f"{training.sentences:,} sentences of {_names(training.files)}",
        **{fact: _described(value) for fact, value in further.items() if value},
        "credit": training.credit or "none given",
        "options": _pairs(options),
        "settings": _pairs(origin.settings),
        "graphs": ", ".join(each for each in model.names() if each.endswith(".onnx")),
        "size": f"{model_path(name).stat().st_size / 1e6:.1f} MB",
    }
    if as_json:
        record = {**model.manifest, "members": model.names(), "tables": tables_as_json(tables)}
        click.echo(json.dumps(record, indent=1, ensure_ascii=False))
        return
    for fact, value in facts.items():
        click.echo(f"{fact + ':':<12}{value}")
    if tables:
        click.echo("\n" + format_tables(tables))


def _described(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name}={_described(each)}" for name, each in value.items())
    return _names(list(map(str, value))) if isinstance(value, list) else str(value)


def _names(files: Sequence[str]) -> str:
    return ", ".join(files) if len(files) <= 5 else f"{len(files):,} files"


def _pairs(values: Mapping[str, Any]) -> str:
    """Long values, such as lists of templates, are left to `--json`."""
    texts = {name: str(value) for name, value in values.items()}
    return ", ".join(
        f"{name}={text if len(text) <= _LONGEST_SETTING else '...'}" for name, text in texts.items()
    )
