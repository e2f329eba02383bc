"""The largest input that is read. The road network of the whole USA has 58 million arcs in 1.4 GB."""

from robustsp.errors import InputError

LIMITS = {
    "bytes": 8 * 2**30,
    "nodes": 100_000_000,
    "arcs": 250_000_000,
    "rows": 250_000_000,
    "cells": 1_000_000_000,
    "characters in one line": 2**24,
}

# Tables pack to a tenth of their size or so. Far more than that is a bomb, and need not be unpacked to tell.
GREATEST_EXPANSION = 200
ALWAYS_UNPACKED = 32 * 2**20


def check_limit(place: str, count: int, unit: str) -> None:
    if count > LIMITS[unit]:
        raise InputError(f"{place}: {count:,} {unit} are above the limit of {LIMITS[unit]:,}")


def check_unpacked(place: str, unpacked: int, packed: int) -> None:
    check_limit(place, unpacked, "bytes")
    if unpacked > max(ALWAYS_UNPACKED, GREATEST_EXPANSION * packed):
        raise InputError(
            f"{place}: it unpacks to more than the limit of {GREATEST_EXPANSION} times its size; "
            "if you trust it, unpack it first"
        )
