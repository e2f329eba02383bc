import os
import signal
from pathlib import Path

import pytest

from robustsp.cli import main


def pytest_itemcollected(item):
    if "data" in item.fixturenames:
        item.add_marker(pytest.mark.real_data)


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
