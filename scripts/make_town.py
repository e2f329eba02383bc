"""Generates the tutorial's town in examples/town: its streets, four months of readings, and some trips.

Nothing here was measured. A river cuts a grid of streets in two, and of its three bridges the quickest
lifts for ships on some mornings. Only `random.random` and arithmetic are used, so the files are the same
in every version of Python.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from math import sqrt
from pathlib import Path
from random import Random

SEED = 1
FOLDER = Path(__file__).parents[1] / "examples" / "town"
# From south to north, and from west to east. The river runs between the two quays.
STREETS = ("Meadow Way", "Market Street", "South Quay", "North Quay", "College Street", "Hill Road")
LANES = ("Abbey", "Baker", "Chapel", "Dyer", "Exchange", "Forge", "Garden", "Hatter", "Ivy")
BRIDGES = {1: "Stone Bridge", 4: "Lift Bridge", 6: "Mill Bridge"}
MAIN_ROADS = ("Market Street", "College Street", "Exchange")
SEASONS = {1: "winter", 2: "winter", 3: "spring", 4: "spring"}
HOURS = ("07:30", "08:30", "12:00")
LIFTING_SHARE, FAULTY_SHARE, TRIP_COUNT = 0.2, 0.01, 30
# The town lies in the open Atlantic, so that nobody takes it for a real one.
WEST, SOUTH, METRES_EAST, METRES_NORTH = -30.0, 40.0, 85_400, 111_000

Point = tuple[float, float]


@dataclass
class Line:
    name: str
    points: list[Point]

    @property
    def is_main(self) -> bool:
        return self.name.startswith(MAIN_ROADS)

    @property
    def free_seconds(self) -> float:
        steps = [(x - u, y - v) for (x, y), (u, v) in pairwise(self.points)]
        return sum(sqrt(x * x + y * y) for x, y in steps) * 3.6 / (50 if self.is_main else 35)


def between(random: Random, low: float, high: float) -> float:
    return low + (high - low) * random.random()


def degrees(point: Point) -> Point:
    return round(WEST + point[0] / METRES_EAST, 5), round(SOUTH + point[1] / METRES_NORTH, 5)


def junctions(random: Random) -> list[list[Point]]:
    """A row for each street, in metres."""

    def junction(row: int, column: int) -> Point:
        bend = 14 * (column - 3) * (column - 3)
        return 400 * column + 40 * row + between(random, -60, 60), 420 * row + bend + between(random, -50, 50)

    return [[junction(row, column) for column in range(len(LANES))] for row in range(len(STREETS))]


def lines(grid: list[list[Point]]) -> Iterator[Line]:
    for name, row in zip(STREETS, grid, strict=True):
        yield from (Line(name, row[:5]), Line(name, row[4:]))
    for column, name in enumerate(LANES):
        points = [row[column] for row in grid]
        yield from (Line(f"{name} Lane", points[:3]), Line(f"{name} Avenue", points[3:]))
        if column in BRIDGES:
            yield Line(BRIDGES[column], points[2:4])


def layer(town: list[Line]) -> str:
    features = (
        {
            "type": "Feature",
            "properties": {"link_id": number, "name": line.name},
            "geometry": {"type": "LineString", "coordinates": list(map(degrees, line.points))},
        }
        for number, line in enumerate(town, 1)
    )
    head = '{"type": "FeatureCollection", "name": "A generated town", "features": [\n'
    return head + ",\n".join(map(json.dumps, features)) + "\n]}\n"


def readings(town: list[Line], day: date, random: Random) -> Iterator[str]:
    """A day's traffic slows all streets together, and the main roads most. A faulty sensor reports 0."""
    traffic, is_lifting = random.random(), random.random() < LIFTING_SHARE
    for hour in HOURS:
        is_rush = day.weekday() < 5 and hour < "09:00"
        for number, line in enumerate(town, 1):
            slowdown = 1 + is_rush * traffic * (0.5 if line.is_main else 0.25)
            seconds = line.free_seconds * slowdown * between(random, 1, 1.2)
            if line.name == "Lift Bridge" and is_rush and is_lifting:
                seconds += between(random, 240, 420)
            yield f"{number},{day} {hour},{0 if random.random() < FAULTY_SHARE else round(seconds)}\n"


def trips(grid: list[list[Point]], random: Random) -> Iterator[str]:
    """From homes south of the river to places of work north of it."""

    def place(rows: list[list[Point]]) -> str:
        points = [point for row in rows for point in row[1:-1]]
        x, y = points[int(random.random() * len(points))]
        longitude, latitude = degrees((x + between(random, -40, 40), y + between(random, -40, 40)))
        return f"{latitude},{longitude}"

    yield "trip,origin_lat,origin_lon,destination_lat,destination_lon\n"
    for number in range(1, TRIP_COUNT + 1):
        yield f"t{number},{place(grid[:2])},{place(grid[4:])}\n"


def files() -> dict[str, str]:
    """The text of each file, by its path within the folder."""
    random = Random(SEED)
    grid = junctions(random)
    town = list(lines(grid))
    texts = {"streets.geojson": layer(town), "trips.csv": "".join(trips(grid, random))}
    day = date(2026, 1, 1)
    while day.month in SEASONS:
        name = f"readings/{SEASONS[day.month]}/{day:%Y-%m}.csv"
        texts.setdefault(name, "link_id,timestamp,travel_time_s\n")
        texts[name] += "".join(readings(town, day, random))
        day += timedelta(1)
    return texts


if __name__ == "__main__":
    for name, text in files().items():
        (FOLDER / name).parent.mkdir(parents=True, exist_ok=True)
        (FOLDER / name).write_text(text, "utf-8", newline="\n")
