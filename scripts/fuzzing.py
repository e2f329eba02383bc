"""Runs every fuzz target briefly, so that none falls behind the code."""

import os
import subprocess
import sys
import tempfile

from environment import ROOT, checkout_environment

# With a fixed seed and few runs, the same code meets much the same inputs each time.
BRIEF = ["-seed=1", "-runs=1000", "-max_total_time=3"]


def fuzz(arguments: list[str]) -> None:
    """Arguments go to libFuzzer, in place of those for a brief run."""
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
        failed += [target] * bool(done.returncode)
    if failed:
        sys.exit(f"fuzzing failed: {', '.join(failed)}")
