import os
from pathlib import Path

import pytest

# Tests may import onnxruntime before Treefold does this itself.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

REPOSITORY = Path(__file__).parent.parent
DATA_VARIABLE = "TREEFOLD_TEST_DATA"
DATA = Path(os.environ.get(DATA_VARIABLE) or REPOSITORY.parent / "shared" / "data").resolve()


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
