"""From millions of raw readings to intervals for weekday mornings, against the same job in pandas."""

import os
import time
from pathlib import Path

import numpy as np
import pytest

import robustsp
from benchmarks.harness.child import Child, peak_bytes
from benchmarks.harness.figures import duration, mebibytes, number, table

# The full size reads Aarhus, and the others draw this many rows like it.
DRAWN = {"tiny": 10_000, "quick": 1_000_000}
ROUNDS = {"tiny": 1, "quick": 2, "full": 3}
FILES = ("Parquet", "Parquet, ten times the rows", "CSV")
ID, STAMP, TIME, COUNT = "REPORT_ID", "TIMESTAMP", "avgMeasuredTime", "vehicleCount"


def with_robustsp(network, readings):
    graph = robustsp.read_graph(
        network,
        tail="POINT_1_NAME",
        head="POINT_2_NAME",
        id=ID,
        observations=readings,
        observed=TIME,
        missing=0,
        where=f"{COUNT}>0",
        during="Mon-Fri 07:00-09:00",
        percentiles=(10, 90),
    )
    return np.column_stack([graph.lower, graph.upper])


def with_pandas(network, readings):
    import pandas as pd

    frame = (
        pd.read_csv(readings, parse_dates=[STAMP]) if readings.suffix == ".csv" else pd.read_parquet(readings)
    )
    clock = frame[STAMP].dt
    frame = frame[
        (clock.day_of_week < 5) & clock.hour.between(7, 8) & (frame[COUNT] > 0) & (frame[TIME] != 0)
    ]
    return frame.groupby(ID)[TIME].quantile([0.1, 0.9]).unstack().loc[pd.read_csv(network)[ID]].to_numpy()


READERS = {"robustsp": with_robustsp, "pandas": with_pandas}


def cells(size):
    return [(name, reader) for name in FILES for reader in READERS]


def timed(_, reader, network, readings):
    started = time.perf_counter()
    bounds = READERS[reader](network, readings)
    return bounds, time.perf_counter() - started, peak_bytes()


def write_files(_, size, folder):
    """In a child, as the module's own imports would count against both readers."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    if size in DRAWN:
        draw, rows, links = np.random.default_rng(0), np.arange(DRAWN[size]), np.arange(10)
        network, original = folder / "links.csv", folder / "readings.parquet"
        csv.write_csv(pa.table({"POINT_1_NAME": links, "POINT_2_NAME": links + 1, ID: links}), network)
        stamps = np.datetime64("2014-08-01", "s") + rows // len(links) * 300
        amounts = {TIME: draw.integers(30, 300, len(rows)), COUNT: draw.integers(0, 9, len(rows))}
        parquet.write_table(pa.table({ID: rows % len(links), STAMP: stamps, **amounts}), original)
    else:
        aarhus = Path(os.environ["ROBUSTSP_DATA"], "raw", "aarhus")
        network, original = aarhus / "trafficMetaData.csv", aarhus / "readings.parquet"
    readings = parquet.read_table(original)
    csv.write_csv(readings, folder / "readings.csv")
    empty = pa.array(np.zeros(len(readings), int), readings[COUNT].type)
    rejected = readings.set_column(readings.column_names.index(COUNT), COUNT, empty)
    with parquet.ParquetWriter(folder / "tenfold.parquet", readings.schema) as writer:
        for part in [readings] + [rejected] * 9:
            writer.write_table(part)
    paths = (original, folder / "tenfold.parquet", folder / "readings.csv")
    return network, dict(zip(FILES, paths, strict=True)), len(readings)


@pytest.fixture(scope="module")
def files(section, tmp_path_factory):
    with Child() as child:
        return child.call(write_files, section.size, tmp_path_factory.mktemp("readings"))


@pytest.fixture(scope="module")
def answers():
    return []


def test_readings(cell, section, record, files, answers):
    (name, reader), (network, paths, rows), runs = cell, files, []
    for _ in range(ROUNDS[section.size]):
        with Child() as child:
            runs.append(child.call(timed, reader, network, paths[name]))
    bounds, seconds, peaks = zip(*runs, strict=True)
    answers.append(bounds[0])
    np.testing.assert_allclose(bounds[0], answers[0], rtol=1e-12)
    section.results[cell] = (min(seconds), min(peaks), rows * (10 if "ten" in name else 1))
    record(f"readings: {name}", seconds, 0)


def report(section):
    lines = []
    for name in FILES:
        (ours, our_peak, rows), (theirs, their_peak, _) = (
            section.results[name, reader] for reader in READERS
        )
        times = [duration(ours), duration(theirs), number(ours / theirs)]
        peaks = [mebibytes(our_peak), mebibytes(their_peak), number(our_peak / their_peak)]
        lines.append([name, f"{rows:,}", *times, *peaks])
    headings = [f"{what}: {who}" for what in ("time", "peak memory") for who in (*READERS, "ratio")]
    return table(["file", "rows", *headings], lines)
