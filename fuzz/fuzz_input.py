"""Fuzz one reader with atheris. Whatever the bytes, it may raise nothing but InputError.

    python -m pip install atheris
    python fuzz/fuzz_input.py table -max_total_time=300

A finding is saved as crash-* in the current folder. Its first byte picks the way of reading.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["robustsp"]):
    from targets import TARGETS

    from robustsp import InputError


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are: {', '.join(TARGETS)}")
    seeds, ways = TARGETS[sys.argv.pop(1)]()
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)

    def read(data: bytes) -> None:
        with suppress(InputError):
            ways[data[0] % len(ways) if data else 0](data[1:])

    with tempfile.TemporaryDirectory(prefix="robustsp-corpus-") as corpus:
        for number, seed in enumerate(seeds):
            for way in range(len(ways)):
                Path(corpus, f"{number}-{way}").write_bytes(bytes([way]) + seed)
        atheris.Setup([*sys.argv, corpus], read)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
