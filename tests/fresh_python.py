"""Running code in a Python of its own."""

import subprocess
import sys
import textwrap


def run_script(text):
    finished = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(text)], capture_output=True, text=True, check=False
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout.strip()
