"""A progress bar that follows how far a file has been read."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Any

from robustsp._support.progress import LARGE_BYTES, is_showing, progress


class _Watched(io.RawIOBase):
    def __init__(self, data: IO[bytes], advance: Callable[[int], object]) -> None:
        self._data, self._advance, self._shown = data, advance, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._data.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        chunk = self._data.read(len(buffer))
        buffer[: len(chunk)] = chunk
        # A reader that starts over takes the bar back.
        place = self._data.tell()
        self._advance(place - self._shown)
        self._shown = place
        return len(chunk)


@contextmanager
def watched(data: IO[bytes], label: str) -> Iterator[IO[bytes]]:
    """The same bytes, which can still be read when the bar has ended."""
    size = data.seek(0, os.SEEK_END)
    data.seek(0)
    if size < LARGE_BYTES or not is_showing():
        yield data
        return
    with progress(label, size, "B") as advance:
        yield io.BufferedReader(_Watched(data, advance), 2**16)
