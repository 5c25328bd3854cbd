"""Write the fine-tuned encoder of a model to a folder, from which `--encoder` can go on."""

from pathlib import Path

import click

from treefold import TreefoldError
from treefold._models.opening import open_model
from treefold._training.distillation import load_pretrained
from treefold_reference.neural.transformer import load_transformer
from treefold_trees.model.manifest import Origin


@click.command(context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("model")
@click.option("--encoder", help="What MODEL was fine-tuned from, if that was a folder.")
@click.option("--layers", type=click.IntRange(1), help="Keep only this many, from the lowest.")
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), required=True)
def main(model: str, encoder: str | None, layers: int | None, output: Path) -> None:
    """Write the encoder of the span model MODEL in the format of Transformers."""
    try:
        opened = open_model(model)
        rounded = load_transformer(opened, "tagger")
        if not rounded:
            raise click.ClickException(f"{model}: this is no span model with a pretrained encoder")
        source = load_pretrained(encoder or opened.settings(Origin).training.encoder, threads=1)
        source.adopt({key: each * rounded.get(f"{key}/scales", 1) for key, each in rounded.items()})
        if layers:
            source.keep_lowest(layers)
        source.save_folder(output)
    except (TreefoldError, OSError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
