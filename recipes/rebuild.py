"""Rebuild a bundled model, and whatever it needs, from the output of prepare.py."""

import os
import re
import shlex
import subprocess
import sys
import tomllib
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path

import click

_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_DATA = "{data}/"


@dataclass(frozen=True)
class Recipes:
    commands: dict[str, str]
    credits: dict[str, str]
    data: Path
    folder: Path

    def file(self, name: str) -> Path:
        return self.folder / (name if "." in name else f"{name}.treefold")

    def plan(self, wanted: list[str]) -> list[str]:
        """What to make, in order. Something that is only needed is not made a second time."""
        needs: dict[str, list[str]] = {}
        waiting = list(wanted)
        while waiting:
            if (name := waiting.pop()) not in needs:
                used = [n for n in _PLACEHOLDER.findall(self.commands[name]) if n in self.commands]
                needs[name] = [n for n in used if n in wanted or not self.file(n).exists()]
                waiting += needs[name]
        return list(TopologicalSorter(needs).static_order())

    def arguments(self, name: str) -> list[str]:
        values = self.credits | {each: str(self.file(each)) for each in self.commands}
        values |= {"output": values[name], "recipes": os.path.relpath(Path(__file__).parent)}
        values["labels"] = str(self.folder / "labels")
        arguments: list[str] = []
        for word in shlex.split(self.commands[name]):
            if word.startswith(_DATA):
                paths = [str(path) for path in self._data_files(word.removeprefix(_DATA), name)]
                # Several files after one flag each get the flag.
                flag = [arguments.pop()] if arguments[-1].startswith("--") else []
                arguments += [each for path in paths for each in (*flag, path)]
            else:
                arguments.append(_PLACEHOLDER.sub(lambda found: values[found[1]], word))
        return arguments

    def _data_files(self, pattern: str, name: str) -> list[Path]:
        files = sorted(self.data.glob(pattern))
        if not files or not all(file.stat().st_size for file in files):
            kind = pattern.partition("/")[0]
            raise click.ClickException(
                f"{name} needs {self.data / pattern}, which is missing or empty; "
                f"make it with: python recipes/prepare.py {kind} DIR -o {self.data / kind}"
            )
        return files


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("model")
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    default="rebuilt",
    show_default=True,
    help="The folder to write models to.",
)
@click.option("--dry-run", is_flag=True, help="Print the commands without running them.")
@click.option(
    "--table",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    default=Path(__file__).with_name("models.toml"),
    help="Commands of your own, in place of models.toml.",
)
def rebuild(model: str, data: Path, output: Path, dry_run: bool, table: Path) -> None:
    """Rebuild MODEL, or `all`, from DATA: the folder that holds masc/, craft/ and text/."""
    try:
        entries = tomllib.loads(table.read_text(encoding="utf-8-sig"))
    except ValueError as error:
        raise click.ClickException(f"{table}: {error}") from None
    recipes = Recipes(entries.get("commands", {}), entries.get("credits", {}), data, output)
    if model != "all" and model not in recipes.commands:
        raise click.UsageError(f"no recipe for {model}; choose from {', '.join(recipes.commands)}")
    plan = recipes.plan(list(recipes.commands) if model == "all" else [model])
    # Every input is looked for now, and not after hours of training.
    for arguments in [recipes.arguments(name) for name in plan]:
        click.echo(shlex.join(arguments))
        if not dry_run:
            output.mkdir(parents=True, exist_ok=True)
            program = arguments[1:] if arguments[0] == "python" else ["-m", *arguments]
            if status := subprocess.run([sys.executable, *program]).returncode:
                sys.exit(status)


if __name__ == "__main__":
    rebuild()
