"""The line on a terminal that shows a long solve's bounds closing."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from robustsp._support.text import number
from robustsp.result import Round

_REDRAW_SECONDS = 0.5
_CLEAR_LINE = "\r\x1b[K"


@contextmanager
def closing_bounds() -> Iterator[Callable[[Round], None] | None]:
    """Yield an `on_round` for `solve`. A thread draws, so that the clock runs during a long round."""
    if not sys.stderr.isatty():
        yield None
        return
    rounds: list[Round] = []
    started, ended = time.perf_counter(), threading.Event()

    def draw() -> None:
        while not ended.wait(_REDRAW_SECONDS):
            if rounds:
                last, seconds = rounds[-1], time.perf_counter() - started
                bounds = f"between {number(last.lower_bound)} and {number(last.regret)}"
                print(
                    f"{_CLEAR_LINE}{seconds:.0f} s: least regret {bounds}",
                    end="",
                    file=sys.stderr,
                    flush=True,
                )
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    drawer = threading.Thread(target=draw)
    drawer.start()
    try:
        yield rounds.append
    finally:
        ended.set()
        drawer.join()
