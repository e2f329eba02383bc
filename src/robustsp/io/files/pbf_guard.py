"""A check of OpenStreetMap's binary format, for a fault on which libosmium crashes."""

import zlib
from collections.abc import Iterator
from typing import IO, Any

from robustsp.errors import InputError

# The format's limits on a block's header and on the block.
_LONGEST_HEADER, _LONGEST_BLOCK = 2**16, 2**25
# The numbers of the fields that lead to a block's strings.
_BLOCK_KIND, _BLOCK_SIZE, _STRING_TABLE = 1, 3, 1
_RAW, _RAW_SIZE, _ZLIB, _LZ4 = 1, 2, 3, 6


def refuse_zero_bytes(source: str, data: IO[bytes]) -> list[int]:
    """libosmium ends its strings with zeros, and reads past a list of tags if one holds another.

    A block that cannot be checked is refused, since libosmium might make more of it than we do.
    Returns where each block ends.
    """
    ends = []
    while len(start := data.read(4)) == 4 and any(start):
        place = data.tell()
        try:
            header = dict(_fields(_read(data, int.from_bytes(start), _LONGEST_HEADER)))
            place = data.tell()
            for number, content in _fields(_read(data, header[_BLOCK_SIZE], _LONGEST_BLOCK)):
                is_data = number != _RAW_SIZE and header.get(_BLOCK_KIND) != b"OSMHeader"
                if is_data and _has_zero_byte(_unpacked(number, content)):
                    raise InputError(f"{source}: the block at byte {place:,} has a tag with a zero byte")
        except (LookupError, TypeError, zlib.error) as error:
            raise InputError(
                f"{source}: not readable OpenStreetMap data (the block at byte {place:,} is damaged, "
                "or packed with neither zlib nor LZ4)"
            ) from error
        ends.append(data.tell())
    return ends


def _read(data: IO[bytes], size: int, limit: int) -> bytes:
    if size > limit:
        raise IndexError(size)
    return data.read(size)


def _unpacked(packing: int, content: bytes) -> bytes:
    if packing == _ZLIB:
        return zlib.decompressobj().decompress(content, _LONGEST_BLOCK)
    if packing not in (_RAW, _LZ4):
        raise KeyError(packing)
    return _lz4(content) if packing == _LZ4 else content


def _lz4(packed: bytes) -> bytes:
    """An LZ4 block takes turns between bytes as they are and a copy of earlier output."""
    block, place = bytearray(), 0

    def length(total: int) -> int:
        nonlocal place
        goes_on = total == 15
        while goes_on:
            total, goes_on, place = total + packed[place], packed[place] == 255, place + 1
        return total

    while True:
        token, place = packed[place], place + 1
        size = length(token >> 4)
        block += packed[place : place + size]
        place += size + 2
        if place > len(packed):
            return bytes(block)
        back = int.from_bytes(packed[place - 2 : place], "little")
        size = length(token & 15) + 4
        if not 0 < back <= len(block) or len(block) + size > _LONGEST_BLOCK:
            raise IndexError(back)
        # A copy that is longer than its distance repeats itself.
        first = len(block) - back
        block += (block[first : first + size] * (size // back + 1))[:size]


def _has_zero_byte(block: bytes) -> bool:
    tables = (
        content
        for number, content in _fields(block)
        if number == _STRING_TABLE and isinstance(content, bytes)
    )
    # As a rule the only zeros are the lengths of empty strings, near the start.
    suspects = (table[: table.rfind(0) + 1] for table in tables)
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
