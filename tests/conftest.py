import gc
import os
import signal
from pathlib import Path

import pytest

from robustsp.cli import main


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.real_data)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time of their packing, and the workers must agree on every test's name."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    """The libraries and the collected tests stay to the end, so no collection of garbage need visit them."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _hear_ctrl_c():
    """A shell starts its background jobs with Ctrl-C ignored, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def data():
    """The folder of real networks, which are not part of the repository."""
    folder = os.environ.get("ROBUSTSP_DATA")
    if not folder:
        pytest.skip("set ROBUSTSP_DATA to the folder of real networks")
    return Path(folder).resolve()


@pytest.fixture
def cli(capsys):
    """Run the command line in this process, and return its status, output and errors."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as leaving:
            status = leaving.code
        return (status, *capsys.readouterr())

    return run
