"""Lines for a person, on standard error."""

import sys
from contextlib import suppress


def say(message: str) -> None:
    # With nowhere to say it, the exit status must still tell what happened.
    with suppress(OSError):
        print(f"robustsp: {message}", file=sys.stderr)
