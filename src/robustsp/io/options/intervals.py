"""The ways to make intervals from what the source itself holds."""

from argparse import ArgumentTypeError
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any, Literal

from robustsp.io.options.group import Group, Help, Name


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is no share; write it like 0.5 or 50%") from None


def _factors(text: str) -> dict[str, float]:
    parts = [part.rpartition("=") for part in text.split(",")]
    try:
        return {name.strip() or "all": float(factor) for name, _, factor in parts}
    except ValueError:
        raise ArgumentTypeError(f"write it like 2 or primary=2.5, not {text!r}") from None


@dataclass(kw_only=True, repr=False)
class Intervals(Group):
    title = "intervals"
    note = "Give one way, unless the file has usual names."

    lower: Annotated[Name | None, Help("the least cost", "COL")] = None
    upper: Annotated[Any, Help("the greatest cost; for DIMACS, a second file", "COL")] = None
    spread: Annotated[
        float | None, Help("the share that a delay can add to the weight, e.g. 0.5 for 50%", "S", type=_share)
    ] = None
    weight: Annotated[Name | None, Help("the one cost that `spread` widens", "COL")] = None
    speed: Annotated[Name | None, Help("take length / speed as the weight, in seconds", "COL")] = None
    length: Annotated[Name | None, Help("the lengths that turn speeds into seconds", "COL")] = None
    length_unit: Annotated[
        Literal["m", "km", "mi", "ft"] | None, Help("their unit, unless the column's name gives it")
    ] = None
    nominal: Annotated[Name | None, Help("the cost with no delay", "COL")] = None
    deviation: Annotated[Name | None, Help("the most that a delay adds to `nominal`", "COL")] = None
    mean: Annotated[Name | None, Help("the middle of the interval", "COL")] = None
    std: Annotated[Name | None, Help("the standard deviation around `mean`", "COL")] = None
    variance: Annotated[Name | None, Help("its square, instead of `std`", "COL")] = None
    sigmas: Annotated[
        float | None, Help("standard deviations to either side (default: 1)", "K", type=float)
    ] = None
    flow: Annotated[
        str | PathLike[str] | None, Help("TNTP: from free-flow time to the time at these flows", "FILE")
    ] = None
    slowdown: Annotated[
        float | Mapping[str, float] | None,
        Help(
            "OpenStreetMap: upper over lower, e.g. 2 or primary=3,residential=1.2",
            "[CLASS=]F",
            type=_factors,
            action="merge",
        ),
    ] = None
