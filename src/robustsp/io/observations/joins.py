"""Joins the rows of another table to arcs, and counts those that find none."""

import logging
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.errors import InputError
from robustsp.io.observations.arc_index import ArcIndex, Targets, UnclearError, no_direction
from robustsp.io.observations.direction_words import DirectionWords
from robustsp.io.observations.key_columns import Keys, key_columns
from robustsp.io.options import Options
from robustsp.io.tables.cells import Table
from robustsp.io.tables.columns import distinct_texts
from robustsp.network.geometry import runs

_SAMPLE_ROWS = 100


class Matches(NamedTuple):
    """Pairs of a row and an arc or a section of one, in the order of the rows."""

    rows: NDArray[np.intp]
    arcs: NDArray[np.int32]
    # Of the row's time, if that is for several sections in a row.
    shares: Floats | None = None


class SpeedFile(NamedTuple):
    """A layout that fixes the column of speeds, and in which a speed of 0 closes the road."""

    column: int
    unit: str


def spread_over_rows(
    sizes: NDArray[np.intp], codes: NDArray[Any]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Each key has `sizes` entries in a joined list, and each row a key. Pairs of a row and an entry."""
    entries, counts = runs(np.append(0, np.cumsum(sizes)), codes)
    return np.repeat(np.arange(len(codes)), counts), entries


def lend_directions(values: Floats, both_ways: NDArray[np.intp]) -> None:
    """With a column for each arc: a direction that has nothing but gaps takes the values of the other."""
    reverses = np.arange(values.shape[1] - len(both_ways), values.shape[1])
    for taker, giver in ((reverses, both_ways), (both_ways, reverses)):
        is_empty = np.isnan(values[:, taker]).all(axis=0)
        values[:, taker[is_empty]] = values[:, giver[is_empty]]


def along(both_ways: NDArray[np.intp], count: int, links: NDArray[Any], steps: Any) -> Matches:
    """For rows that each name one of `count` links: that, or its reverse where the step is -1."""
    reverses = np.full(count, -1)
    reverses[both_ways] = count + np.arange(len(both_ways))
    arcs = np.where(np.less(steps, 0), reverses[links], links)
    return Matches(np.flatnonzero(arcs >= 0), arcs[arcs >= 0].astype(np.int32))


class Join:
    """Matches the batches of a reading, and counts what found no arc."""

    def __init__(
        self, targets: Targets, metres: Callable[[], Floats], options: Options, size: int = 0
    ) -> None:
        self.targets, self.metres, self.advice = targets, cache(metres), ""
        self.size = size or len(targets.tail) + len(targets.attributes.both_ways)
        self.index, self.words = ArcIndex(targets), DirectionWords(options)
        self._is_matched = np.zeros(self.size, bool)
        self._rows = self._strays = 0
        self._first_stray = ""
        # What the user's table has for each of the rows that are matched.
        self.noun = "row"

    def key_columns(self, table: Table, options: Options) -> Keys:
        def begins_with_ends() -> bool:
            ends = set(self.targets.ends())
            pairs = map(self.index.as_in_network, distinct_texts(table, [0, 1])[0])
            return all(pair in ends or pair[::-1] in ends for pair in pairs)

        return key_columns(table, self.targets.attributes, options, self.words, begins_with_ends)

    def begins_with_keys(self, table: Table) -> bool:
        """Whether most of the first rows of a table without a header name arcs."""
        top = table.take(np.arange(min(table.size, _SAMPLE_ROWS)))
        try:
            keys = self.key_columns(top, Options())
        except InputError:
            return False
        with suppress(InputError):
            return 2 * int(self.knows(top, keys).sum()) > top.size
        # Arcs were found, but not told apart.
        return True

    def knows(self, table: Table, keys: Keys) -> NDArray[np.bool_]:
        return np.bincount(self._matches(table, keys).rows, minlength=table.size) > 0

    def speed_file(self, table: Table, keys: Keys, options: Options) -> SpeedFile | None:
        return None

    def per_arc(self, times: Floats, sections: NDArray[Any]) -> tuple[Floats, Floats]:
        """From rows of times of what was matched, rows of each arc's time and of the share that it covers."""
        if len(sections) < self.size:
            times, known = np.full((len(times), self.size), np.nan), times
            times[:, sections] = known
        return times, np.broadcast_to(1.0, times.shape)

    def lists_parallel_links(self, tables: Iterable[Table], keys: Keys) -> bool:
        """Whether ends cannot tell all links apart, but the rows list the links in their order."""
        columns = keys.arc
        if len(columns) == 1 or keys.side or not self.index.has_parallels(len(columns)):
            return False
        links, start = self.index.link_keys(len(columns)), 0
        for table in tables:
            if start + table.size > len(links):
                return False
            texts, codes = distinct_texts(table, columns)
            texts = list(map(self.index.as_in_network, texts))
            if [texts[code] for code in codes.tolist()] != links[start : start + table.size]:
                return False
            start += table.size
        return start == len(links)

    def match(
        self, keys: Keys, start: int | None, table: Table, rows: NDArray[np.intp], steps: Sequence[int]
    ) -> list[Matches]:
        """For each of the steps: 1 for forward, -1 for backward, and 0 for whatever the rows say.

        `table` holds these `rows` of a batch. If rows list the links in order, the batch has a `start`.
        """
        if start is None:
            found = [self._matches(table, keys, step) for step in steps]
        else:
            found = [
                along(self.targets.attributes.both_ways, len(self.targets.tail), start + rows, step)
                for step in steps
            ]
        is_stray = np.ones(table.size, bool)
        for matches in found:
            is_stray[matches.rows] = False
            self._is_matched[matches.arcs] = True
        if is_stray.any() and not self._first_stray:
            row = int(is_stray.argmax())
            (key,), _ = distinct_texts(table.take(np.array([row])), keys.columns)
            self._first_stray = str(table.error(row, self._stray(keys, key)))
        self._rows += table.size
        self._strays += int(np.count_nonzero(is_stray))
        return found

    def repeats(self, tables: Iterable[Table], keys: Keys) -> bool:
        """Whether some arc has more than one row."""
        counts = np.zeros(len(self._is_matched), np.intp)
        for table in tables:
            counts += np.bincount(self._matches(table, keys).arcs, minlength=len(counts))
            if counts.max(initial=0) > 1:
                return True
        return False

    def conclude(self, source: str) -> None:
        """Say what share of rows and of arcs matched: in a warning, or in the log if all did."""
        if self._strays == self._rows > 0:
            raise InputError(
                f"{self._first_stray}, nor is any other; check {named('join')} and {named('id')}{self.advice}"
            )
        sections = np.flatnonzero(self._is_matched)
        times, covered = self.per_arc(np.zeros((1, len(sections))), sections)
        seen = times + covered
        lend_directions(seen, self.targets.attributes.both_ways)
        if (pieces := self.targets.pieces) is not None:
            seen = np.repeat(seen, np.append(pieces, pieces[self.targets.attributes.both_ways]))
        rows, arcs = _share(self._rows - self._strays, self._rows), _share(int(np.sum(seen > 0)), seen.size)
        shares = f"matched {rows} {self.noun}s, and {arcs} arcs"
        if partly := np.count_nonzero(seen < 1):
            shares += f", {partly:,} of them only in part"
        if self._strays:
            warn(f"{self._first_stray}; skipped {self._strays:,} such {self.noun}(s); {shares}{self.advice}")
        elif not (seen == 1).all():
            warn(f"{source}: {shares}")
        else:
            logging.getLogger("robustsp").info("%s: %s", source, shares)
        self.index.warn_of_directions(source)

    def _stray(self, keys: Keys, key: tuple[str, ...]) -> str:
        side = (
            f" in the direction {key[-1]!r}" if len(keys.side) == 1 and self.index.arcs_of(key[:-1]) else ""
        )
        return f"{' -> '.join(key[: len(keys.arc)])!r}{side} is no arc of the network"

    def _each_key(
        self, table: Table, columns: list[int], direction: int | None, find: Callable[..., list[Any]]
    ) -> tuple[list[list[Any]], NDArray[Any]]:
        """What `find` has for each distinct key and its step, and each row's index among those."""
        texts, codes = distinct_texts(table, columns)
        steps: list[int | None] = [0] * len(texts)
        if direction is not None:
            words = [key[columns.index(direction)] for key in texts]
            steps = list(map(self.words.steps(table.header.names[direction], set(words)).get, words))
        found = []
        try:
            for key, step in zip(texts, steps, strict=True):
                found.append(find(key, step))
        except UnclearError as error:
            raise table.error(int((codes == len(found)).argmax()), str(error)) from None
        return found, codes

    def _matches(self, table: Table, keys: Keys, step: int = 0) -> Matches:
        """A `step` that is given comes before what the rows say."""
        size, side = len(keys.arc), [] if step else keys.side

        def find(key: tuple[str, ...], told: int | None) -> list[int]:
            if keys.by_position:
                return [int(key[0])]
            if size == 1:
                return self.index.on_link(key[0], step or told, key[1:])
            if told is None:
                raise no_direction(key[-1])
            steps = [step or told] if step or told else [1, -1] if side else [1]
            return [arc for each in steps for arc in self.index.between_ends(key[:size], each)]

        found, codes = self._each_key(table, keys.arc + side, side[0] if len(side) == 1 else None, find)
        sizes = np.array(list(map(len, found)), np.intp)
        arcs = np.fromiter(chain.from_iterable(found), np.int32)
        rows, places = (
            (np.arange(table.size), codes) if (sizes == 1).all() else spread_over_rows(sizes, codes)
        )
        shares = self.targets.shares if size == 1 and not keys.by_position else None
        return Matches(rows, arcs[places], None if shares is None else shares[arcs[places]])


def _share(part: int, whole: int) -> str:
    """Rounded down, so that 100% means all."""
    return f"{1000 * part // whole / 10 if whole else 0:g}% of {whole:,}"
