"""Picks the command, and turns every outcome into a line and an exit status."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn, TextIO

import robustsp
from robustsp._support.messages import naming_flags
from robustsp._support.progress import showing_progress, wipe_bars
from robustsp.cli import backtest, batch, compare, convert, evaluate, export, generate, info, solve, verify
from robustsp.cli.messages import say, showing_notes
from robustsp.errors import InputError, NoPathError, RobustSPError
from robustsp.methods.mip.highs import still_running

# Each module has `register(commands)`, which adds a parser whose default `run` takes the arguments.
COMMANDS = (solve, evaluate, compare, backtest, batch, info, convert, generate, export, verify)

NO_PATH, BAD_INPUT, FAILURE, INTERRUPTED, BROKEN_PIPE = 1, 2, 3, 130, 141


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="robustsp",
        description="Find the route with the least worst-case regret when travel times are intervals.",
        epilog="Exit status: 0 with a route, 1 no path, 2 bad input, 3 solver or system failure, "
        "130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"robustsp {robustsp.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _prepare_streams()
    with warnings.catch_warnings(), naming_flags(), showing_progress(), showing_notes():
        warnings.showwarning = _show_warning
        status = _run(argv)
    if argv is None:
        with suppress(OSError):
            _flush(sys.stderr)
        if still_running():
            # A HiGHS run that was given up can take long to notice, and Python would wait for it.
            os._exit(status)
    return status


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks must not cost the user the route.
        sys.stdout.reconfigure(errors="backslashreplace")


def _run(argv: Sequence[str] | None) -> int:
    try:
        try:
            arguments = build_parser().parse_args(argv)
            arguments.run(arguments)
        finally:
            _flush(sys.stdout)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    except NoPathError as error:
        return _fail(str(error), NO_PATH)
    except InputError as error:
        return _fail(f"error: {error}", BAD_INPUT)
    except BrokenPipeError:
        return BROKEN_PIPE
    except MemoryError:
        return _fail("error: out of memory", FAILURE)
    except (RobustSPError, OSError) as error:
        return _fail(f"error: {error}", FAILURE)
    return 0


def _flush(stream: TextIO) -> None:
    try:
        stream.flush()
    except OSError:
        # Python flushes again at exit, and would complain of the same fault.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    wipe_bars()
    say(f"warning: {message}")


def _fail(message: str, status: int) -> int:
    say(message)
    return status
