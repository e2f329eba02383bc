"""Writing a file whole or not at all."""

import gzip
import io
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

from robustsp.errors import InputError


@contextmanager
def whole_file(path: str | os.PathLike[str], *, binary: bool = False) -> Iterator[IO[Any]]:
    """Open a file that takes the place of `path` only if the block ends without an error.

    Text is UTF-8 with line ends as written. A name that ends in .gz is compressed.
    """
    if not (name := os.fspath(path)):
        raise InputError("cannot write a file without a name")
    with _replacing(name) as raw, ExitStack() as stack:
        file: Any = raw
        if name.lower().endswith(".gz"):
            # With no name and no time in the header, the same content gives the same bytes.
            file = stack.enter_context(gzip.GzipFile("", "wb", 6, raw, mtime=0))
        if not binary:
            file = stack.enter_context(io.TextIOWrapper(file, "utf-8", newline=""))
        yield file


@contextmanager
def _replacing(name: str) -> Iterator[IO[bytes]]:
    if os.path.exists(name) and not os.path.isfile(name):
        # A device or a pipe cannot be replaced.
        with _create(name, "wb", name) as file:
            yield file
        return
    final = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(final), f".robustsp-{os.urandom(6).hex()}.part")
    try:
        with _create(draft, "xb", name) as file:
            yield file
        with suppress(FileNotFoundError):
            shutil.copymode(final, draft)
        os.replace(draft, final)
    finally:
        with suppress(OSError):
            os.remove(draft)


def _create(path: str, mode: str, shown: str) -> IO[bytes]:
    try:
        return open(path, mode)
    except OSError as error:
        raise InputError(f"cannot write {shown}: {error.strerror}") from error
