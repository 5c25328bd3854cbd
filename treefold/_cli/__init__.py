"""The `treefold` command."""

import os

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def main() -> None:
    # BLAS starts a spinning thread a core when NumPy is imported, so this has to come first.
    for variable in _THREAD_VARIABLES:
        os.environ.setdefault(variable, "1")
    from treefold._cli.group import cli

    cli(prog_name="treefold")
