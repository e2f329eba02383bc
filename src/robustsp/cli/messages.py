"""Lines for a person, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from robustsp._support.progress import wipe_bars

# What this command has said. One file may be read twice, for intervals and for scenarios.
_said: set[str] = set()


def say(message: str) -> None:
    if message in _said:
        return
    _said.add(message)
    # With nowhere to say it, the exit status must still tell what happened.
    with suppress(OSError):
        print(f"robustsp: {message}", file=sys.stderr)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        wipe_bars()
        say(record.getMessage())


@contextmanager
def showing_notes() -> Iterator[None]:
    """Says what the library only logs, such as that every row found its arc, for one command."""
    logger, handler = logging.getLogger("robustsp"), _Notes(logging.INFO)
    level = logger.level
    _said.clear()
    logger.addHandler(handler)
    logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
    try:
        yield
    finally:
        logger.setLevel(level)
        logger.removeHandler(handler)
