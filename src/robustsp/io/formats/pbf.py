"""A check of OpenStreetMap's binary format, for a fault on which libosmium crashes."""

import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from robustsp.errors import InputError

# The format's limits on a block's header and on the block.
_LONGEST_HEADER, _LONGEST_BLOCK = 2**16, 2**25
# The numbers of the fields that lead to a block's strings.
_BLOCK_KIND, _BLOCK_SIZE, _RAW, _ZLIB, _STRING_TABLE = 1, 3, 1, 3, 1


def refuse_zero_bytes(source: str, data: IO[bytes]) -> None:
    """libosmium ends its strings with zeros, and reads past a list of tags if one holds another.

    Any other damage is left for libosmium to report.
    """
    with suppress(IndexError, KeyError, TypeError, zlib.error):
        while start := data.read(4):
            header = dict(_fields(data.read(min(int.from_bytes(start), _LONGEST_HEADER))))
            place = data.tell()
            for number, content in _fields(data.read(min(header[_BLOCK_SIZE], _LONGEST_BLOCK))):
                if number == _ZLIB:
                    content = zlib.decompressobj().decompress(content, _LONGEST_BLOCK)
                if (
                    number in (_RAW, _ZLIB)
                    and header.get(_BLOCK_KIND) != b"OSMHeader"
                    and _has_zero_byte(content)
                ):
                    raise InputError(f"{source}: the block at byte {place:,} has a tag with a zero byte")


def _has_zero_byte(block: bytes) -> bool:
    tables = (
        content
        for number, content in _fields(block)
        if number == _STRING_TABLE and isinstance(content, bytes)
    )
    # The first string is empty, and as a rule its length is the only zero.
    suspects = (table for table in tables if b"\0" in table.removeprefix(b"\n\0"))
    return any(isinstance(text, bytes) and b"\0" in text for table in suspects for _, text in _fields(table))


def _fields(message: bytes) -> Iterator[tuple[int, Any]]:
    """The number and the content, an integer or bytes, of each field of a protocol buffer."""
    place = 0

    def integer() -> int:
        nonlocal place
        value = 0
        for shift in range(0, 70, 7):
            value, place = value | (message[place] & 127) << shift, place + 1
            if message[place - 1] < 128:
                break
        return value

    while place < len(message):
        number, kind = divmod(integer() % 2**32, 8)
        if kind == 0:
            yield number, integer()
        else:
            size = integer() % 2**32 if kind == 2 else {1: 8, 5: 4}[kind]
            place += size
            yield number, message[place - size : place] if kind == 2 else None
