"""Sets up a virtual environment in .venv, installs this checkout into it, and runs one task.

    python3 scripts/dev.py example          solve the example network
    python3 scripts/dev.py test [ARGS]      run all but the slow tests, on every core; ARGS go to pytest
    python3 scripts/dev.py slow [ARGS]      run the slow tests: clusters, memory, size and the benchmarks
    python3 scripts/dev.py lint             run ruff, cython-lint and mypy
    python3 scripts/dev.py sanitize [ARGS]  run the tests on a build with bounds checks and sanitizers
    python3 scripts/dev.py package          build the sdist and a manylinux wheel, and try that as a user
    python3 scripts/dev.py fuzz [ARGS]      fuzz each reader for a few seconds; ARGS go to libFuzzer
    python3 scripts/dev.py mutate           check that the sweep's tests fail when its safeguards are removed

ROBUSTSP_VENV names another place for the environment.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable

from environment import ROOT, build_in_place, checkout_environment, copy_checkout, run
from mutants import mutate
from packaging_check import package

# With a fixed seed and few runs, the same code meets much the same inputs each time.
BRIEF = ["-seed=1", "-runs=1000", "-max_total_time=3"]


def fuzz(arguments: list[str]) -> None:
    """Runs every target briefly, so that none falls behind the code. Arguments replace `BRIEF`."""
    python = checkout_environment("test", "fuzz").program("python")
    listing = [python, "-c", "from targets import TARGETS; print(*TARGETS)"]
    failed = []
    for target in subprocess.check_output(listing, cwd=ROOT / "fuzz", text=True).split():
        command = [python, ROOT / "fuzz" / "fuzz_input.py", target, *(arguments or BRIEF)]
        # libFuzzer ends its process without letting Python remove the corpus.
        with tempfile.TemporaryDirectory() as scratch:
            settings = os.environ | {"TMPDIR": scratch}
            done = subprocess.run(
                command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=settings, check=False
            )
        log = done.stdout.decode(errors="replace").splitlines()
        print(f"{target}:", "\n".join(log[-80:] if done.returncode else log[-1:]), flush=True)
        if done.returncode:
            failed.append(target)
    if failed:
        sys.exit(f"fuzzing failed: {', '.join(failed)}")


def sanitize(arguments: list[str]) -> None:
    """Runs tests on a build with bounds checks and GCC's address and undefined-behaviour sanitizers."""
    environment, copy = checkout_environment("test"), ROOT / "build" / "sanitized"
    copy_checkout(copy)
    settings = build_in_place(environment, copy, ROBUSTSP_CHECKED="1")
    # Python is not built with the sanitizer, so its runtime has to be loaded before anything else.
    runtimes = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings |= {"LD_PRELOAD": " ".join(runtimes), "ASAN_OPTIONS": "detect_leaks=0:handle_abort=1"}
    environment.python("-m", "pytest", "--capture=sys", *arguments, cwd=copy, env=settings)


def example(_: list[str]) -> None:
    checkout_environment().python(
        "-m", "robustsp", "solve", "examples/commute.csv", "--source", "home", "--target", "work"
    )


def test(arguments: list[str]) -> None:
    _pytest("-m", "not slow", "--numprocesses=logical", "--maxprocesses=8", "--dist=worksteal", *arguments)


def slow(arguments: list[str]) -> None:
    _pytest("-m", "slow", *arguments)


def _pytest(*arguments: str) -> None:
    environment = checkout_environment("test")
    # Many tests start a Python, which should not start idle BLAS threads.
    environment.python("-m", "pytest", *arguments, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})


def lint(_: list[str]) -> None:
    environment = checkout_environment("test", "lint")
    environment.python("-m", "ruff", "check", ".")
    environment.python("-m", "ruff", "format", "--check", ".")
    # cython-lint calls pycodestyle by name.
    linter = environment.program("cython-lint")
    path = f"{linter.parent}{os.pathsep}{os.environ['PATH']}"
    run(linter, *ROOT.glob("src/**/*.pyx"), *ROOT.glob("src/**/*.px[di]"), env=os.environ | {"PATH": path})
    environment.python("-m", "mypy")


TASKS: dict[str, Callable[[list[str]], None]] = {
    task.__name__: task for task in (example, test, slow, lint, sanitize, package, fuzz, mutate)
}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    # With the checkout on it, a test of the wheel would import the checkout instead.
    os.environ.pop("PYTHONPATH", None)
    # Packages are installed without bytecode, so Python must be free to keep what it compiles.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    TASKS[sys.argv[1]](sys.argv[2:])
