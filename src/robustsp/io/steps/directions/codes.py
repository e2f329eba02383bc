"""The directions that a link's one-way code or OpenStreetMap's tags give it. See docs/turns.md."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from robustsp._support.messages import named, warn
from robustsp.io.options.group import codes_of
from robustsp.io.roads.car_access import DIRECTION_KEYS, OPENING_KEYS, SIDES, directions, is_open, items_in
from robustsp.io.roads.speed_limits import LIMIT_KEYS
from robustsp.io.tables.cells import Table
from robustsp.io.tables.column_names import Header, plain
from robustsp.io.tables.columns import distinct, distinct_texts
from robustsp.io.tables.numbers import parse

Mask: TypeAlias = NDArray[np.bool_]
# Whether a link may be driven from its tail, and from its head.
Ways: TypeAlias = tuple[bool, bool]

_AHEAD, _BACK, _BOTH, _NEITHER = (True, False), (False, True), (True, True), (False, False)
_YES, _NO = ["1", "yes", "y", "true"], ["0", "no", "n", "false"]
_CODES = {
    **dict.fromkeys([*_YES, "f", "ft", "ab", "forward", "oneway"], _AHEAD),
    **dict.fromkeys(["-1", "t", "tf", "ba", "backward", "reverse", "reversed"], _BACK),
    **dict.fromkeys([*_NO, "", "b", "both", "twoway", "alternating", "unknown"], _BOTH),
    **dict.fromkeys(["reversible", "closed"], _NEITHER),
}
_WORDS = {"forward": _AHEAD, "backward": _BACK, "both": _BOTH, "closed": _NEITHER}
_TWO_WAY_NAMES = ["twoway", "bidirectional", "bothways", "undirected"]
# The names of columns that surely hold codes, and of those that may hold bearings instead.
SURE_NAMES = ["oneway", "isoneway", "directed", "dirtravel", "dirtrav", "traveldir", "traveldirection"]
SURE_NAMES += _TWO_WAY_NAMES
CODE_NAMES = ["dir", "direction"]

_SPECIAL = DIRECTION_KEYS - OPENING_KEYS - {"oneway", "junction"}
_ONEWAY = {(True, False): "yes", (False, True): "-1", (True, True): "no", (False, False): "reversible"}


def own_codes(given: Any) -> dict[str, Ways]:
    return {code: _WORDS[word] for code, word in codes_of(given, "oneway_codes", list(_WORDS)).items()}


def directions_in(table: Table, column: int, own: Mapping[str, Ways]) -> tuple[Mask, Mask]:
    header, name = table.header, table.header.describe(column)
    firsts, codes = distinct(table, column)
    texts = firsts.texts(column)
    known = meanings(header.names[column], texts, own)
    if unknown := [text for text in texts if known[text] is None]:
        raise table.error(
            int(np.argmax(codes == texts.index(unknown[0]))),
            f"{name} must be 1, 0 or -1, yes or no, F, T or B, or FT or TF, not {unknown[0]!r}; "
            f"say what other codes mean with {named('oneway_codes')}",
        )
    ahead, back = np.array([known[text] for text in texts], bool).reshape(-1, 2)[codes].T
    declared = set(map(code_of, own))
    is_empty = np.array([not code_of(text) for text in texts], bool)[codes] & ("" not in declared)
    if is_empty.any():
        back[[row for row in implied_one_way(table) if is_empty[row]]] = False

    written = {text for text in texts if code_of(text) not in declared}
    if not own and written & {"F", "T"} and written <= {"F", "T"}:
        warn(
            f"{header.source}: {name} has only F or T, which are read as one-way from and to the first "
            f"node; if they mean true and false, give {named('oneway_codes', 'T=forward,F=both')}"
        )
    elif own and "T" in written and "F" not in texts:
        warn(f"{header.source}: T in {name} is read as backward; if it is two-way, declare T=both as well")
    elif written >= {"B", ""}:
        warn(f"{header.source}: {name} is empty for {is_empty.sum():,} link(s), taken as two-way like B")
    words = {ways: word for word, ways in _WORDS.items()}
    read = ", ".join(f"{text or 'empty'} = {words[ways]}" for text, ways in known.items() if ways)
    header.account.use("directions", column)
    header.account.settle("directions", f"by {name} ({read})")
    return ahead, back


def meanings(
    name: str, texts: Iterable[str], own: Mapping[str, Ways] | None = None
) -> dict[str, Ways | None]:
    """What each text means in a column of this name, or None. Some codes depend on which others are used."""
    words = {text: code_of(text) for text in texts}
    codes, yes, no = dict(_CODES), list(_YES), list(_NO)
    used = set(words.values())
    if {text for text, word in words.items() if word} <= {"t", "f"}:
        # So PostgreSQL writes true and false.
        yes, no = [*yes, "t"], [*no, "f"]
    elif used & {"f", "t", "b", "ft", "tf"} and not used & set(yes):
        no.remove("n")
        codes["n"] = _NEITHER
    if plain(name) in _TWO_WAY_NAMES:
        yes, no = no, yes
    codes |= dict.fromkeys(yes, _AHEAD) | dict.fromkeys(no, _BOTH)
    own = own or {}
    codes |= {code_of(code): ways for code, ways in own.items()}
    return {text: own.get(text) or codes.get(word) for text, word in words.items()}


def code_of(text: str) -> str:
    """The text without what containers vary: its case, the form of a number or a gap, a list around it."""
    if len(items := set(items_in(text))) == 1:
        text = items.pop()
    if (number := parse(text := text.strip().casefold())) is not None:
        return "" if number != number else f"{number:g}"
    return re.sub(r"^(one|two)[ _-]way$", r"\1way", text)


def implied_one_way(table: Table) -> set[int]:
    """OpenStreetMap leaves the tag off motorways and roundabouts."""
    rows: set[int] = set()
    for name, values in (("highway", ["motorway"]), ("junction", ["roundabout", "circular"])):
        for column in table.header.matching([name]):
            firsts, codes = distinct(table, column)
            is_implied = np.array([code_of(text) in values for text in firsts.texts(column)], bool)
            rows.update(np.flatnonzero(is_implied[codes]).tolist())
    table.header.account.use("directions", *table.header.matching(["junction"]))
    return rows


def has_sided_limits(header: Header) -> bool:
    return any(name in LIMIT_KEYS and name.endswith(tuple(SIDES.values())) for name in header.names)


def by_tags(table: Table, ahead: Mask, back: Mask, *, has_code: bool) -> tuple[Mask, Mask]:
    """These directions, changed where tags such as `junction` or `oneway:motorcar` say so."""
    header, ahead, back = table.header, ahead.copy(), back.copy()
    if not has_code and (implied := list(implied_one_way(table))):
        back[implied] = False
        header.account.settle("directions", "motorways and roundabouts are one-way")
    special = [column for column, name in enumerate(header.names) if name in _SPECIAL]
    if not special:
        return ahead, back
    header.account.use("directions", *special)
    columns = special + [column for column, name in enumerate(header.names) if name in OPENING_KEYS]
    mixes, codes = distinct_texts(table, columns)
    for row in np.flatnonzero(np.array([any(mix[: len(special)]) for mix in mixes])[codes]).tolist():
        tags = {header.names[at]: text for at, text in zip(columns, mixes[codes[row]], strict=True) if text}
        tags = {"highway": "road", **tags, "oneway": _ONEWAY[ahead[row], back[row]]}
        # A road that is closed altogether is reported as that, and only where its costs are a car's.
        if (steps := directions(tags)) or is_open(tags):
            ahead[row], back[row] = 1 in steps, -1 in steps
    return ahead, back
