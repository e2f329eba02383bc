"""Where a command will write, checked before it does the work."""

import argparse
import io
import os
import sys
from typing import TextIO

from robustsp.errors import InputError

# Arguments whose values are never files, though a file may happen to have the same name.
_NOT_FILES = {"source", "target", "credit", "method", "name", "street", "cost_unit"}


def add_table_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .csv or .tsv file, also .gz (default: standard output)"
    )


def add_full_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--full", action="store_true", help="print every node, street and detour")


def table_destination(arguments: argparse.Namespace) -> str | TextIO:
    path: str | None = arguments.output
    if path is not None and path != "-":
        check_output(path, arguments)
        return path
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    return sys.stdout


def check_output(path: str, arguments: argparse.Namespace) -> None:
    """Refuse a path that cannot be written, or that another of the arguments names too."""
    if not path or os.path.isdir(path):
        raise InputError(f"cannot write {path!r}: it must name a file, not a folder")
    if not os.path.isdir(os.path.dirname(path) or "."):
        raise InputError(f"cannot write {path}: there is no folder {os.path.dirname(path)}")
    named = [
        word
        for name, value in vars(arguments).items()
        if name not in _NOT_FILES
        for word in (value if isinstance(value, list) else [value])
        if isinstance(word, str)
    ]
    if sum(_same_file(path, other) for other in named) > 1:
        raise InputError(f"cannot write {path}: this command also reads it, or writes something else to it")


def _same_file(first: str, second: str) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)
