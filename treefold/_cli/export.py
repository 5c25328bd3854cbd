"""`treefold export`"""

import json
from pathlib import Path, PureWindowsPath

import click

from treefold._cli.shared import output_folder_option
from treefold._engine.loaded import LoadedModel
from treefold._models.opening import open_model, reading
from treefold_trees.errors import InputError
from treefold_trees.io.atomic import atomic_write
from treefold_trees.model.file import MANIFEST, ModelFile


@click.command("export", short_help="Write a model's ONNX graphs and tables as plain files.")
@click.argument("name", metavar="MODEL")
@output_folder_option
@click.option(
    "--function-tags", is_flag=True, help="[span] Make the parsers give labels such as NP-SBJ."
)
def command(name: str, output_folder: Path, function_tags: bool) -> None:
    """Write a model's ONNX graphs, manifest, arrays and string lists as plain files.

    A span model also gives parser.onnx: the whole parser, from tokens to trees, as one graph.
    One with a learned segmenter and the small encoder gives text-parser.onnx too, for raw text.

    \b
    Example:
      treefold export span -o exported
    """
    model = open_model(name)
    is_span = model.manifest.get("parser") == "span"
    if function_tags and not is_span:
        raise InputError("--function-tags applies only to a span model")
    for member in model.names():
        # Windows' rules are the wider ones: they know both separators, and drives.
        if PureWindowsPath(member).anchor or ".." in PureWindowsPath(member).parts:
            raise model.damaged(f"its member {member!r} would lie outside the folder")
    with reading(model):
        files = {member: model.read(member) for member in model.names() if member[-1] != "/"}
    if is_span:
        files |= _whole_parser(model, function_tags)
        if "text-parser.onnx" not in files:
            needs = "a learned segmenter and the small encoder"
            click.echo(f"Note: there is no text-parser.onnx, which needs {needs}.", err=True)
    # The manifest goes last, so a new folder that has one is complete.
    files[MANIFEST] = json.dumps(model.manifest, indent=1).encode()
    for member, content in files.items():
        path = output_folder / member
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            stream.write(content)
        click.echo(path)


def _whole_parser(model: ModelFile, function_tags: bool) -> dict[str, bytes]:
    from treefold_export.span.whole.parser import whole_parser

    options = LoadedModel(model, "runtime").options  # loading refuses a damaged model
    with reading(model):
        return whole_parser(model, function_tags or options["function_tags"])
