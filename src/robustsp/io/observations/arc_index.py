"""Finds the arcs that an id or a pair of ends names, in any spelling and in either direction."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

from numpy.typing import NDArray

from robustsp._support.arrays import Floats
from robustsp._support.messages import named, warn
from robustsp.io.links.links import Links, piece_counts
from robustsp.io.observations.direction_words import heading, is_compass, usual_step
from robustsp.io.options import Options
from robustsp.io.roads.road_sections import link_attributes
from robustsp.labels import canonical, look_up
from robustsp.network.attributes import LinkAttributes

_PREFIX = re.compile(r"\A(?:edge|link|arc|segment|road)[ _-]?", re.IGNORECASE)


def bare_id(text: str) -> str:
    """`Edge_7` as `7`."""
    return _PREFIX.sub("", text)


@dataclass(frozen=True)
class Targets:
    """The links that rows can be joined to. They are the first arcs, and the reverses follow."""

    tail: NDArray[Any]
    head: NDArray[Any]
    attributes: LinkAttributes
    # How many arcs each link will be cut into, if it is a line of a layer.
    pieces: NDArray[Any] | None = None
    # If they are cut already: each arc's share of what its id names.
    shares: Floats | None = None

    @classmethod
    def of(cls, links: Links, options: Options) -> "Targets":
        attributes = link_attributes(links, options)
        shares = None if links.shares is None else attributes.per_arc(links.shares)
        return cls(links.tail, links.head, attributes, piece_counts(links), shares)

    def has_directions(self) -> bool:
        """Whether an id or a way may name two opposite arcs."""
        attributes = self.attributes
        return bool(len(attributes.both_ways) or attributes.directions or attributes.roads)

    def ends(self) -> list[tuple[str, ...]]:
        return list(zip(map(str, self.tail.tolist()), map(str, self.head.tolist()), strict=True))


class UnclearError(Exception):
    """A key cannot be told, for the reason given."""


class ArcIndex:
    """A key is an id, or a tail and a head and perhaps a multigraph's key."""

    def __init__(self, targets: Targets) -> None:
        self.targets = targets
        self._index, self._spellings = cache(self._make_index), cache(self._make_spellings)
        self._ends = cache(self._make_ends)
        # The words for directions that came with an arc and could not be followed.
        self._unfollowed: dict[int, set[str]] = defaultdict(set)
        self._is_guessed = False

    def has_parallels(self, width: int) -> bool:
        return any(len(arcs) > 1 for arcs in self._index(width).values())

    def warn_of_directions(self, source: str) -> None:
        if pooled := [words for words in self._unfollowed.values() if len(words) > 1]:
            warn(
                f"{source}: {len(pooled):,} one-way arc(s) take the rows of several directions, such as "
                f"{' and '.join(map(repr, sorted(pooled[0])[:2]))}; choose among them with {named('where')}"
            )
        if self._is_guessed:
            warn(f"{source}: where the network lists an id in both directions, the first is taken as forward")

    def between_ends(self, key: tuple[str, ...], step: int) -> list[int]:
        key = (*key[:2][::step], *key[2:])
        if len(arcs := self.arcs_of(key)) > 1:
            raise UnclearError(
                f"{len(arcs)} parallel arcs lead from {key[0]} to {key[1]}; "
                f"join by id, with {named('id')} and {named('join')}"
            )
        return arcs

    def on_link(self, name: str, step: int | None, side: tuple[str, ...]) -> list[int]:
        """The arcs with this id in one direction: by a `step`, or by the row's own word or ends."""
        arcs = self.arcs_of((name,))
        if not arcs and name.endswith(("F", "T")):
            arcs, step, side = self.arcs_of((name[:-1],)), 1 if name[-1] == "F" else -1, (name[-1],)
        if not arcs or (step == 0 and (len(side) < 2 or len(arcs) == 1)):
            return arcs
        words = self.targets.attributes.directions or ()
        own = [heading(words[arc]) if arc < len(words) else "" for arc in arcs]
        if len(side) == 1 and heading(side[0]) in own:
            return [arc for arc, word in zip(arcs, own, strict=True) if word == heading(side[0])]
        ways = self._by_step(arcs)
        if step:
            self._is_guessed |= bool(ways[-1]) and not any(map(usual_step, own))
            return ways[step]
        if step is not None:
            fitting = [each for each in ways.values() if self._lead_between(each, self.as_in_network(side))]
            return fitting[0] if len(fitting) == 1 else arcs
        if all(is_compass(word) for word in (side[0], *own)):
            return []
        if ways[1] and ways[-1]:
            raise no_direction(side[0])
        self._unfollowed[arcs[0]].add(heading(side[0]))
        return arcs

    def _lead_between(self, arcs: list[int], ends: tuple[str, ...]) -> bool:
        return all(any(self._ends()[arc][side] == ends[side] for arc in arcs) for side in (0, 1))

    def _by_step(self, arcs: list[int]) -> dict[int, list[int]]:
        """The arcs of one id that run forward, and backward. If nothing says, the first is forward."""
        count, words = len(self.targets.tail), self.targets.attributes.directions
        ways: dict[int, list[int]] = {1: [], -1: []}
        ahead = set()
        for arc in arcs:
            step = -1 if arc >= count else usual_step(words[arc]) if words else None
            if not step:
                step = -1 if self._ends()[arc][::-1] in ahead else 1
                ahead |= {self._ends()[arc]} if step > 0 else set()
            ways[step].append(arc)
        return ways

    def _make_ends(self) -> list[tuple[str, ...]]:
        ends = self.targets.ends()
        return ends + [ends[link][::-1] for link in self.targets.attributes.both_ways.tolist()]

    def arcs_of(self, key: tuple[str, ...]) -> list[int]:
        """An id speaks of both directions of its link, and a pair of ends of one."""
        index = self._index(len(key))
        return index.get(key) or index.get(self.as_in_network(key), [])

    def as_in_network(self, key: tuple[str, ...]) -> tuple[str, ...]:
        """The key with each of its cells spelt as the network spells it."""
        if len(key) == 1:
            ids = self._spellings(1)[0].get
            return (look_up(ids, key[0]) or look_up(ids, bare_id(key[0])) or key[0],)
        known = self._spellings(len(key))
        return tuple(look_up(texts.get, cell) or cell for texts, cell in zip(known, key, strict=True))

    def _make_spellings(self, width: int) -> list[dict[str, str]]:
        """For each cell of a key, the texts that the network has there."""
        keys = self.link_keys(width)
        if width == 1:
            return [_spellings_of(key[0] for key in keys)]
        nodes = _spellings_of(node for key in keys for node in key[:2])
        return [nodes, nodes, _spellings_of(text for key in keys for text in key[2:])][:width]

    def _make_index(self, width: int) -> dict[Any, list[int]]:
        keys = self.link_keys(width)
        backwards = [
            (*keys[link][1::-1], *keys[link][2:]) for link in self.targets.attributes.both_ways.tolist()
        ]
        if width == 1:
            return {key: arcs for key, arcs in _group(keys + backwards).items() if key != ("",)}
        return _group(backwards, len(keys)) | _group(keys)

    def link_keys(self, width: int) -> list[tuple[str, ...]]:
        attributes = self.targets.attributes
        if width == 1:
            return [(text,) for text in attributes.ids or ()]
        if width == 2 or attributes.keys is None:
            return self.targets.ends()
        return [
            (*pair, str(key)) for pair, key in zip(self.targets.ends(), attributes.keys.tolist(), strict=True)
        ]


def _spellings_of(texts: Iterable[str]) -> dict[str, str]:
    """Each text under itself, and under its canonical form unless another has that too."""
    own, tidy = {text: text for text in texts}, dict[str, str]()
    for text in own:
        if not text.isdecimal():
            tidy[canonical(text)] = "" if canonical(text) in tidy else text
    return tidy | own


def no_direction(word: str) -> UnclearError:
    return UnclearError(
        f"the direction {word!r} is not forward, backward or both (also F and T, FT and TF, or 1 and -1); "
        f"give its meaning with {named('direction_codes')}, or pool the directions by giving only the ids to "
        f"{named('join')}"
    )


def _group(keys: Iterable[Hashable], start: int = 0) -> dict[Any, list[int]]:
    groups = defaultdict(list)
    for index, key in enumerate(keys, start):
        groups[key].append(index)
    return dict(groups)
