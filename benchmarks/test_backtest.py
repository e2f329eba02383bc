"""The whole `robustsp backtest` command, from the raw files to its advice."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.harness.figures import duration, table

EXAMPLES = Path(__file__).parents[1] / "examples"


def cells(size):
    return ["aarhus" if size == "full" else "commute"]


def words(name):
    if name == "commute":
        return [EXAMPLES / "commute.csv", "--scenarios", EXAMPLES / "commute-mornings.csv"]
    folder = Path(os.environ["ROBUSTSP_DATA"], "raw", name)
    return [
        *(folder / "trafficMetaData.csv", "--tail", "POINT_1_NAME", "--head", "POINT_2_NAME"),
        *("--id", "REPORT_ID", "--scenarios", folder / "readings.parquet"),
        *("--scenario-columns", "avgMeasuredTime", "--missing", "0", "--where", "vehicleCount>0"),
        *("--during", "Mon-Fri 07:00-09:00"),
    ]


def test_backtest(cell, section, record):
    started = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "robustsp", "backtest", *words(cell), "--json"])
    seconds, result = time.perf_counter() - started, json.loads(output)
    assert not any(rule["unproven_trips"] for rule in result["rules"].values())
    section.results[cell] = seconds, result
    record("backtest", [seconds], 0)


def report(section):
    rows = []
    for name, (seconds, result) in section.results.items():
        counts = result["training_count"] + result["test_count"], result["trip_count"], len(result["rules"])
        rows.append([name, *(f"{each:,}" for each in counts), duration(seconds)])
    return (
        "One run of the command in a new process, with its imports and the reading of the files. "
        f"Every route is proven.\n\n{table(['network', 'scenarios', 'trips', 'rules', 'time'], rows)}"
    )
