"""Measure the four papers' results at full size, as docs/conformance.md gives them.

    python recipes/paper_results.py data -o results

DATA is the folder that holds masc/. Each run writes NAME.txt in the output folder, and one whose
file is there is not repeated. After an interruption the same command goes on: training resumes
from its last stage, and a report starts again. The four boosted models take the longest, and the
kitchen sink needs 6.5 GB of memory.
"""

import shlex
import subprocess
import sys
from pathlib import Path

import click

_TREEFOLD = "{python} -m treefold"
RUNS = {
    "cascade-beam": f"{_TREEFOLD} report beam {{dev}} -m cascade-paper",
    "cascade-chunking": f"{_TREEFOLD} report chunking {{dev}} -m cascade-paper",
    **{
        f"window-{name}": f"{_TREEFOLD} report {name} {{dev}} -m window-paper"
        for name in ("modes", "departures", "threshold", "margin", "nodes")
    },
    "boosted-tables": "{python} {recipes}/boosted_tables.py {train} {dev} -o {output}",
    **{
        f"ccg-{name}": f"{_TREEFOLD} report {name} {{dev}} -m ccg-paper --skip-bad"
        for name in ("accuracy", "paper", "departures")
    },
    **{
        f"verify-{name}": f"{_TREEFOLD} verify -m {name}-paper"
        for name in ("cascade", "window", "boosted", "ccg")
    },
}


@click.command(help=__doc__, context_settings={"help_option_names": ["-h", "--help"]})
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(file_okay=False, path_type=Path), required=True)
@click.option("--only", multiple=True, type=click.Choice(list(RUNS)), help="Repeat for several.")
def main(data: Path, output: Path, only: tuple[str, ...]) -> None:
    output.mkdir(parents=True, exist_ok=True)
    places = {
        "python": sys.executable,
        "recipes": Path(__file__).parent,
        "train": data / "masc" / "train.mrg",
        "dev": data / "masc" / "dev.mrg",
        "output": output,
    }
    for name in only or RUNS:
        result = output / f"{name}.txt"
        if not result.exists():
            command = [word.format(**places) for word in RUNS[name].split()]
            click.echo(shlex.join(command), err=True)
            run = subprocess.run(command, stdout=subprocess.PIPE)
            if run.returncode:
                click.echo(run.stdout)
                raise click.ClickException(f"{name} failed")
            result.write_bytes(run.stdout)
        click.echo(result.read_bytes())


if __name__ == "__main__":
    main()
