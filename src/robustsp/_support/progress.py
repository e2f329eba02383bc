"""Progress bars. The library is silent: they show only within `showing_progress`, and on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_IS_WANTED = ContextVar("progress_is_wanted", default=False)
# Work that ends sooner draws nothing.
DELAY_SECONDS = 0.5


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _IS_WANTED.set(True)
    try:
        yield
    finally:
        _IS_WANTED.reset(token)


def is_showing() -> bool:
    return _IS_WANTED.get() and sys.stderr.isatty()


@contextmanager
def progress(label: str, total: int | None, unit: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes how many more units are done. The bar is wiped at the end."""
    if not is_showing():
        yield lambda _: None
        return
    from tqdm import tqdm

    with tqdm(
        desc=label, total=total, unit=unit, unit_scale=True, leave=False, delay=DELAY_SECONDS, miniters=1
    ) as bar:
        yield bar.update


def wipe_bars() -> None:
    """Clear the line for a message. A bar comes back with its next step."""
    if is_showing() and "tqdm" in sys.modules:
        print("\r\x1b[K", end="", file=sys.stderr)
