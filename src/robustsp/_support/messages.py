"""Warnings, and the name of an option as the reader of a message would write it."""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from robustsp.errors import InputWarning, RobustSPWarning

_AS_FLAGS = ContextVar("as_flags", default=False)


@contextmanager
def naming_flags() -> Iterator[None]:
    token = _AS_FLAGS.set(True)
    try:
        yield
    finally:
        _AS_FLAGS.reset(token)


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def named(name: str, value: object = None) -> str:
    """`speed_unit=` or `speed_unit='mph'` in Python; `--speed-unit` or `--speed-unit mph` in a command."""
    if not _AS_FLAGS.get():
        return f"{name}={'' if value is None else repr(value)}"
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    return flag(name) if value is None else f"{flag(name)} {value}"


def warn(message: str, category: type[RobustSPWarning] = InputWarning) -> None:
    """Warn at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "robustsp":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
