"""Networks with observed scenarios, without gaps."""

import os
import warnings
from functools import cache
from pathlib import Path

import numpy as np

import robustsp


def _raw(name: str) -> Path:
    return Path(os.environ["ROBUSTSP_DATA"], "raw", name)


def _spanning(tail, head, scenarios: np.ndarray) -> tuple[robustsp.IntervalGraph, np.ndarray]:
    """The arcs that were ever observed, with each gap filled by its arc's mean."""
    seen = ~np.isnan(scenarios).all(axis=0)
    scenarios = scenarios[:, seen]
    scenarios = np.where(np.isnan(scenarios), np.nanmean(scenarios, axis=0), scenarios)
    ends = np.asarray(tail)[seen], np.asarray(head)[seen]
    return robustsp.IntervalGraph(*ends, scenarios.min(axis=0), scenarios.max(axis=0)), scenarios


@cache
def aarhus():
    """Every five minutes from 7 to 9 h, on the weekdays of odd weeks."""
    import pandas as pd

    links = pd.read_csv(_raw("aarhus") / "trafficMetaData.csv")
    columns = ["REPORT_ID", "TIMESTAMP", "avgMeasuredTime"]
    readings = pd.read_parquet(_raw("aarhus") / "readings.parquet", columns=columns)
    when = pd.to_datetime(readings["TIMESTAMP"]).dt
    readings = readings[when.hour.isin([7, 8]) & (when.weekday < 5) & (readings["avgMeasuredTime"] > 0)]
    readings = readings[pd.to_datetime(readings["TIMESTAMP"]).dt.isocalendar().week % 2 == 1]
    times = readings.pivot_table("avgMeasuredTime", "TIMESTAMP", "REPORT_ID")
    times = times.reindex(columns=links["REPORT_ID"]).to_numpy(float)
    return _spanning(links["POINT_1_NAME"], links["POINT_2_NAME"], times)


@cache
def chicago():
    """Its authors' training scenarios."""
    tail, head = np.loadtxt(_raw("chicago-scenarios") / "graph.csv", int, delimiter=";").T
    return _spanning(
        tail, head, np.loadtxt(_raw("chicago-scenarios") / "train-weekends.csv.gz", delimiter=",")
    )


@cache
def manhattan():
    """The hours of a weekday."""
    folder = _raw("manhattan")
    hours, layout = folder / "week.csv", {"id": 1, "tail": 2, "head": 3}
    with warnings.catch_warnings(action="ignore", category=robustsp.InputWarning):
        graph = robustsp.read_graph(
            folder / "edges.csv", **layout, observations=hours, missing=0, unobserved="close"
        )
        return _spanning(graph.tail, graph.head, robustsp.read_scenarios(graph, hours, missing=0))


@cache
def generated():
    """A small grid of two-way streets, for a run without the real data."""
    node = np.arange(36).reshape(6, 6)
    near, far = np.append(node[:-1], node[:, :-1]), np.append(node[1:], node[:, 1:])
    times = np.random.default_rng(0).lognormal(0, 0.4, (12, 2 * len(near)))
    return _spanning(np.append(near, far), np.append(far, near), times)


def resampled(scenarios: np.ndarray, count: int) -> np.ndarray:
    """So many made-up scenarios: each is one of these, with a log-normal noise of 10% on every arc."""
    rng = np.random.default_rng(count)
    return scenarios[rng.integers(len(scenarios), size=count)] * rng.lognormal(
        0, 0.1, (count, scenarios.shape[1])
    )
