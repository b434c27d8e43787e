import gc
import os

# Before Qt loads. Tests must not open windows on a developer's desktop.
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Before NumPy loads. The tests already fill the cores, and idle BLAS threads spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

import markpy
from tests.support import WALLEYE_MODELS

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None
)
settings.load_profile("seeded")

SLOW = ("tests/gui/", "tests/manual/", "tests/families/test_every_type.py")
"""`check.py --quick` leaves these out, but for the window's main job, and any test marked slow."""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.startswith(SLOW) and "test_main_job.py" not in item.nodeid:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all the modules and tests


@pytest.fixture(scope="session")
def walleye():
    return markpy.example("walleye")


@pytest.fixture(scope="session")
def walleye_fits(walleye):
    return [markpy.fit(walleye, model) for model in WALLEYE_MODELS]


@pytest.fixture(scope="session")
def songbirds():
    return markpy.example("simulated-songbirds")


@pytest.fixture
def write(tmp_path):
    """Makes a data file."""

    def write(content, name="field.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode("utf-8"))
        return path

    return write
