"""Picks the command, and turns every outcome into a line and an exit status."""

import argparse
import gc
import io
import os
import sys
import warnings
from collections.abc import Container, Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn, TextIO

import robustsp
from robustsp._support.atomic_write import writing
from robustsp._support.messages import naming_flags
from robustsp._support.progress import showing_progress, wipe_bars
from robustsp.cli.messages import say, showing_notes
from robustsp.errors import InputError, NoPathError, RobustSPError

# Each command has a module of its name, with `add_arguments(parser)` and `run(arguments)`.
COMMANDS = {
    "solve": "find the route with the least worst-case regret",
    "evaluate": "price a route of your own",
    "compare": "set the robust route beside those that simpler rules choose",
    "backtest": "find the rule that does best on days that it has not seen",
    "batch": "solve many trips on one network",
    "info": "describe a network",
    "convert": "write any network as a plain table of intervals",
    "generate": "draw a random network",
    "export": "write a query as a model for any MIP solver",
    "verify": "check this installation against the published instances",
    "help": "describe a command; 'help input' lists the flags for reading a network",
}

NO_PATH, BAD_INPUT, FAILURE, INTERRUPTED, BROKEN_PIPE = 1, 2, 3, 130, 141


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break when a later release adds a flag.
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")


class _CommandParser(_Parser):
    def format_help(self) -> str:
        from robustsp.cli.help import command_help

        return command_help(self)


def build_parser(wanted: Container[str] = COMMANDS) -> argparse.ArgumentParser:
    """All commands are listed, but only those `wanted` are imported and given their arguments."""
    parser = _Parser(
        prog="robustsp",
        description="Find the route with the least worst-case regret when travel times are intervals.",
        epilog="Exit status: 0 with a route, 1 no path, 2 bad input, 3 solver or system failure, "
        "130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"robustsp {robustsp.__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, parser_class=_CommandParser
    )
    for name, summary in COMMANDS.items():
        command_parser = commands.add_parser(name, help=summary)
        if name in wanted:
            command = import_module(f"robustsp.cli.{name}")
            command.add_arguments(command_parser)
            command_parser.set_defaults(run=command.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:
        _prepare_streams()
        # Imports make many objects and little garbage, so frequent collections would only slow the start.
        gc.set_threshold(50_000)
    with warnings.catch_warnings(), naming_flags(), showing_progress(), showing_notes():
        warnings.showwarning = _show_warning
        status = _run(sys.argv[1:] if argv is None else list(argv))
    if argv is None:
        with suppress(OSError):
            _flush(sys.stderr)
        if _highs_is_running():
            # A HiGHS run that was given up can take long to notice, and Python would wait for it.
            os._exit(status)
        gc.freeze()  # spares Python a last search of every module for garbage
    return status


def _highs_is_running() -> bool:
    if "highspy" not in sys.modules:
        return False
    from robustsp.methods.mip.highs import still_running

    return still_running()


def _prepare_streams() -> None:
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "r+"))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label that the terminal's encoding lacks must not cost the user the route.
        sys.stdout.reconfigure(errors="backslashreplace")


def _run(words: list[str]) -> int:
    try:
        # Files name themselves, so what is left is the output.
        with writing("the output"):
            try:
                # No flag before the command takes a value, so the first word that names a command is it.
                named = [word for word in words if word in COMMANDS]
                arguments = build_parser(named[:1]).parse_args(words)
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
