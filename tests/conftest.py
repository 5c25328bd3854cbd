import os
from pathlib import Path

import pytest

# Tests may import onnxruntime before Treefold does this itself.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

REPOSITORY = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared_data():
    """The folder of full treebanks beside the checkout; tests that need it skip without it."""
    folder = REPOSITORY.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def golden():
    return REPOSITORY / "golden"
