"""Progress bars. The library is silent: they show only within `showing_progress`, and on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_WANTED = ContextVar("progress_is_wanted", default=False)
_HAS_BAR = ContextVar("has_bar", default=False)
# Work that ends sooner draws nothing, unless it is on a large file.
DELAY_SECONDS = 0.5
LARGE_BYTES = 2**21


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _IS_WANTED.set(True)
    try:
        yield
    finally:
        _IS_WANTED.reset(token)


def is_showing() -> bool:
    """Whether a new bar would show. One within another does not."""
    return _IS_WANTED.get() and not _HAS_BAR.get() and sys.stderr.isatty()


@contextmanager
def progress(label: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes how many more units are done. The bar is wiped at the end."""
    if not is_showing():
        yield lambda _: None
        return
    from tqdm import tqdm

    delay = 0 if unit == "B" and (total or 0) >= LARGE_BYTES else DELAY_SECONDS
    bar = tqdm(desc=label, total=total, unit=unit, unit_scale=True, leave=False, delay=delay, miniters=0)
    token = _HAS_BAR.set(True)
    try:
        yield bar.update
    finally:
        bar.close()
        _HAS_BAR.reset(token)


def wipe_bars() -> None:
    """Clear the line for a message. A bar comes back with its next step."""
    if _HAS_BAR.get():
        print("\r\x1b[K", end="", file=sys.stderr)
