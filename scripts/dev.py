"""Sets up a virtual environment in .venv, installs this checkout into it, and runs one task.

    python3 scripts/dev.py example          solve the example network
    python3 scripts/dev.py test [ARGS]      run the tests; ARGS go to pytest
    python3 scripts/dev.py lint             run ruff, cython-lint and mypy

ROBUSTSP_VENV names another place for the environment.
"""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("ROBUSTSP_VENV", ROOT / ".venv")).resolve()
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object) -> None:
    if status := subprocess.call([str(word) for word in command], cwd=ROOT):
        sys.exit(status)


def succeeds(*command: object) -> bool:
    return subprocess.run([str(word) for word in command], capture_output=True, check=False).returncode == 0


def install(*arguments: str) -> None:
    if not PYTHON.exists() and not succeeds(sys.executable, "-m", "venv", VENV):
        # Debian's Python comes without the means to put pip into a new environment.
        run(sys.executable, "-m", "venv", "--without-pip", VENV)
    for pip in ([PYTHON, "-m", "pip"], [sys.executable, "-m", "pip", "--python", PYTHON]):
        if succeeds(*pip, "--version"):
            print(f"Installing into {VENV}", file=sys.stderr)
            return run(*pip, "install", "--quiet", "--disable-pip-version-check", *arguments)
    sys.exit("This Python has neither ensurepip nor pip. On Debian or Ubuntu: apt install python3-venv")


def example(_: list[str]) -> None:
    install("--editable", ".")
    run(PYTHON, "-m", "robustsp", "solve", "examples/commute.csv", "--source", "home", "--target", "work")


def test(arguments: list[str]) -> None:
    install("--editable", ".[test]")
    run(PYTHON, "-m", "pytest", *arguments)


def lint(_: list[str]) -> None:
    install("--editable", ".[test,lint]")
    run(PYTHON, "-m", "ruff", "check", ".")
    run(PYTHON, "-m", "ruff", "format", "--check", ".")
    run(PYTHON.with_name("cython-lint"), *ROOT.glob("src/**/*.pyx"), *ROOT.glob("src/**/*.pxd"))
    run(PYTHON, "-m", "mypy")


TASKS: dict[str, Callable[[list[str]], None]] = {"example": example, "test": test, "lint": lint}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    TASKS[sys.argv[1]](sys.argv[2:])
