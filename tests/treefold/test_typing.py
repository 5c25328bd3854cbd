import subprocess
import sys
from pathlib import Path
from typing import Literal, get_type_hints

import pytest

from treefold._keywords import ParsingOptions, TrainingOptions
from treefold._models.families import NAMES, family


@pytest.mark.slow
def test_mypy_accepts_right_calls_and_rejects_wrong_ones():
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy", Path(__file__).with_name("typed_program.py")]
    # From the root, mypy has the project's settings and its cache.
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "keywords, kind", [(ParsingOptions, "options"), (TrainingOptions, "training_options")]
)
def test_the_typed_keywords_are_the_options_of_the_families(keywords, kind):
    options = [option for name in NAMES for option in getattr(family(name), kind)]
    types = {each.name: Literal[each.choices] if each.choices else each.type for each in options}
    assert get_type_hints(keywords) == {name: each | None for name, each in types.items()}
