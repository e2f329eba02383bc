"""`robustsp info`."""

import argparse
from typing import Any

import numpy as np

from robustsp._support.text import label_text, number
from robustsp.cli.network import add_network_arguments, load_network
from robustsp.cli.options import add_json_argument, print_json
from robustsp.graph import IntervalGraph, parts_of
from robustsp.network.topology import component_sizes

_LARGEST_COMPONENTS = 5
_LONGEST_TEXT = 70


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print a network's size, connected parts, costs, some labels, and how it was read."
    parser.epilog = "example: robustsp info examples/commute.csv"
    add_json_argument(parser)
    add_network_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    graph = load_network(arguments)
    facts = _facts(graph)
    account = parts_of(graph).attributes.account or {"columns": [], "settled": {}}
    if arguments.json:
        print_json(facts | account)
        return
    for name, value in facts.items():
        if isinstance(value, list):
            text = ", ".join(map(label_text, value))
        elif isinstance(value, str):
            text = label_text(value if len(value) <= _LONGEST_TEXT else f"{value[:_LONGEST_TEXT]}...")
        else:
            text = "none" if value is None else number(value)
        print(f"{name.replace('_', ' ').capitalize() + ':':<16}{text}")
    for subject, how in account["settled"].items():
        print(f"{subject.capitalize() + ':':<16}{label_text(how)}")
    _print_columns(account["columns"])


def _print_columns(columns: list[dict[str, Any]]) -> None:
    """Columns with the same uses share a line, and those with none come last."""
    names: dict[str, list[str]] = {}
    for column in sorted(columns, key=lambda column: not column["used_for"]):
        uses = ", ".join(column["used_for"]) or "not used"
        names.setdefault(uses, []).append(label_text(column["name"]) or "(no name)")
    if names:
        print("Columns:")
    for uses, each in names.items():
        print(f"  {uses + ':':<13} {', '.join(each)}")


def _facts(graph: IntervalGraph) -> dict[str, Any]:
    is_open = graph.lower < np.inf
    lower, upper = graph.lower[is_open], graph.upper[is_open]
    topology, coordinates = parts_of(graph).topology, parts_of(graph).geometry.coordinates
    tail, head = topology.tail[is_open].astype(np.int64), topology.head[is_open]
    sizes = component_sizes(topology)
    return {
        "nodes": graph.node_count,
        "arcs": graph.arc_count,
        "zones": len(graph.zones),
        "located_nodes": 0 if coordinates is None else int(np.isfinite(coordinates[:, 0]).sum()),
        "crs": parts_of(graph).geometry.crs,
        "parts": len(sizes),
        "part_sizes": sizes[:_LARGEST_COMPONENTS],
        "loops": int(np.sum(tail == head)),
        "parallel_arcs": len(tail) - len(np.unique(tail * graph.node_count + head)),
        "closed_arcs": graph.arc_count - len(tail),
        "turn_rules": len(parts_of(graph).turns),
        "copied_arcs": len(parts_of(graph).network.copied_arcs),
        "certain_arcs": int(np.sum(lower == upper)),
        "least_lower": float(lower.min()) if len(lower) else None,
        "greatest_upper": float(upper.max()) if len(lower) else None,
        "mean_lower": float(lower.mean()) if len(lower) else None,
        "mean_upper": float(upper.mean()) if len(lower) else None,
        "some_nodes": topology.labels.of(slice(5)),
    }
