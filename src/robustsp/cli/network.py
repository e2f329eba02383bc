"""The arguments that name a network and say how to read it."""

import argparse
import inspect

from robustsp._support.arrays import Floats
from robustsp.errors import InputError
from robustsp.graph import IntervalGraph
from robustsp.io.intervals.scenarios import scenarios_from
from robustsp.io.options import Options, flag
from robustsp.io.read import FORMATS, graph_from, read_graph
from robustsp.io.tables.units import METRES, PACES


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network",
        metavar="FILE",
        help="the network: a table (CSV, TSV, Parquet, xlsx), TNTP, DIMACS, GMNS, GraphML or OpenStreetMap",
    )
    add = parser.add_argument_group(
        "network", "COL is a column or attribute: its name, or its position from 1."
    ).add_argument
    add("--format", choices=FORMATS, metavar="F", help="one of %(choices)s (default: detected)")
    add("--tail", metavar="COL", help="where each arc starts")
    add("--head", metavar="COL", help="where each arc ends")
    add("--undirected", action="store_true", help="add the reverse of each arc")
    add("--oneway", metavar="COL", help="or only of those that have no or 0 here")
    add("--nodes", metavar="FILE", help="coordinates: a table, a TNTP node file or a DIMACS .co file")
    add("--node-columns", metavar="ID,X,Y", help="the columns of that table; X is the longitude")
    add("--use", metavar="USE", help="GMNS: keep the links that allow this, or all (default: auto)")

    add = parser.add_argument_group(
        "intervals", "Give one way, unless the file has usual names."
    ).add_argument
    add("--lower", metavar="COL", help="the least cost")
    add("--upper", metavar="COL", help="the greatest cost; for DIMACS, a second file")
    add("--spread", type=_share, metavar="S", help="from weight to weight * (1 + S), e.g. 0.5 or 50%%")
    add("--weight", metavar="COL", help="the one cost that --spread widens")
    add("--speed", metavar="COL", help="or take length / speed as the weight, in seconds")
    add("--nominal", metavar="COL", help="from this cost...")
    add("--deviation", metavar="COL", help="...to that cost plus this")
    add("--mean", metavar="COL", help="around this mean...")
    add("--std", metavar="COL", help="...by this standard deviation")
    add("--variance", metavar="COL", help="...or by the root of this")
    add("--sigmas", type=float, metavar="K", help="...K times to either side (default: 1)")
    add("--flow", metavar="FILE", help="TNTP: from free-flow time to the time at these flows")
    add(
        "--slowdown",
        type=_slowdown,
        action="extend",
        metavar="[CLASS=]F",
        help="OpenStreetMap: upper is F times lower, e.g. 2 or primary=3,residential=1.2",
    )

    add = parser.add_argument_group("intervals from observations").add_argument
    add("--observations", action="append", metavar="FILE", help="a table or JSON of them; may be repeated")
    add(
        "--observed", action="append", metavar="COLS", help="their columns, e.g. mon,tue or mon..fri or 't_*'"
    )
    add("--id", metavar="COL", help="the network's column of arc ids")
    add("--join", metavar="COLS", help="the observations' column of ids, or those of tail and head")
    add("--percentiles", type=float, nargs=2, metavar=("LOW", "HIGH"), help="default: 0 100")
    add("--missing", type=float, action="append", metavar="V", help="a value that marks a gap, such as 0")
    add("--unobserved", choices=("close", "zero", "weight"), help="what to do with an arc that has none")
    add("--speed-unit", choices=PACES, help="they, or --speed, are speeds in this unit")
    add("--length", metavar="COL", help="the lengths that turn speeds into seconds")
    add("--length-unit", choices=METRES, help="their unit, unless the column's name gives it")

    add = parser.add_argument_group("file layout", "Needed only where a message asks.").add_argument
    add("--encoding", metavar="NAME", help="e.g. cp1250")
    add("--delimiter", metavar="SIGN", help="e.g. ';', tab or space")
    add("--decimal", metavar="MARK", help="'.' or ','")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row names the columns")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")


def load_network(arguments: argparse.Namespace) -> IntervalGraph:
    names = list(inspect.signature(read_graph).parameters)[1:]
    values = {name: getattr(arguments, name) for name in names}
    values |= {"slowdown": dict(arguments.slowdown or ()) or None, "undirected": arguments.undirected or None}
    shared = ("join", "missing", "speed_unit") if getattr(arguments, "scenarios", None) else ()
    options = Options(values, shared)
    graph = graph_from(arguments.network, options)
    if options.was_used("speed_unit") and not options.given("observations", "observed"):
        # It was the unit of the network's own speeds, and says nothing of the scenarios.
        arguments.speed_unit = None
    return graph


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "scenarios", "Read like --observations, with the same --id, --join, --missing and --speed-unit."
    ).add_argument
    add("--scenarios", action="append", metavar="FILE", help="observed times to replay; may be repeated")
    add("--scenario-columns", action="append", metavar="COLS", help="the columns that hold them")
    add("--scenario-key", metavar="COLS", help="in a long table, the columns that tell scenarios apart")


def load_scenarios(arguments: argparse.Namespace, graph: IntervalGraph) -> Floats | None:
    """A row for each scenario and a column for each arc, with NaN for gaps; None without --scenarios."""
    if not arguments.scenarios:
        for name in ("scenario_columns", "scenario_key"):
            if getattr(arguments, name):
                raise InputError(f"{flag(name)} needs --scenarios")
        return None
    options = vars(arguments) | {"observed": arguments.scenario_columns}
    return scenarios_from(graph, arguments.scenarios, Options(options))


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is no share; write it like 0.5 or 50%") from None


def _slowdown(text: str) -> list[tuple[str, float]]:
    parts = [part.rpartition("=") for part in text.split(",")]
    try:
        return [(name.strip() or "all", float(factor)) for name, _, factor in parts]
    except ValueError:
        raise argparse.ArgumentTypeError(f"write it like 2 or primary=2.5, not {text!r}") from None
