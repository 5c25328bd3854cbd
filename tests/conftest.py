import os
from pathlib import Path

import pytest

# Tests may import onnxruntime before Treefold does this itself.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

REPOSITORY = Path(__file__).parent.parent
DATA_VARIABLE = "TREEFOLD_TEST_DATA"
DATA = Path(os.environ.get(DATA_VARIABLE) or REPOSITORY.parent / "shared" / "data").resolve()

# Every test outside these is slow, and so is one that reads a treebank or is marked.
QUICK = (
    "tests/conformance/test_golden_cases.py::test_runtime_gives_every_expected_answer",
    "tests/reference/span/test_search.py",
    "tests/runtime/span/",
    "tests/runtime/test_chain.py",
    "tests/runtime/test_nodes.py",
    "tests/treefold/input/",
    "tests/treefold/measures/",
    "tests/treefold/output/",
    "tests/treefold/test_parser.py",
    "tests/treefold/text/",
    "tests/trees/",
)


def pytest_ignore_collect(collection_path, config):
    """Merely importing the slow tests takes seconds."""
    if config.option.markexpr != "not slow" or not collection_path.is_file():
        return None
    places = (REPOSITORY / each.partition("::")[0] for each in QUICK)
    return None if any(map(collection_path.is_relative_to, places)) else True


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if not item.nodeid.startswith(QUICK) or "shared_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


class DataPath(type(Path())):
    """Naming a file or folder that is not there skips the test."""

    def __truediv__(self, name):
        path = Path(self, name)
        if not path.exists():
            pytest.skip(f"{path} is absent; see {DATA_VARIABLE} in CONTRIBUTING.md")
        return DataPath(path) if path.is_dir() else path


@pytest.fixture(scope="session")
def shared_data():
    """The folder of full treebanks."""
    if not DATA.is_dir():
        if DATA_VARIABLE in os.environ:
            pytest.fail(f"{DATA_VARIABLE} names {DATA}, which is not a folder")
        pytest.skip(f"there are no treebanks; see {DATA_VARIABLE} in CONTRIBUTING.md")
    return DataPath(DATA)


@pytest.fixture(scope="session")
def golden():
    return REPOSITORY / "golden"
