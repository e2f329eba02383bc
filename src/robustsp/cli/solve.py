"""`robustsp solve`."""

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from itertools import count

import robustsp
from robustsp._support.text import is_long, label_text, route_text
from robustsp.cli.ends import GivenEnds, add_end_arguments, find_ends
from robustsp.cli.messages import closing_bounds
from robustsp.cli.network import (
    add_network_arguments,
    add_scenario_arguments,
    intervals_unused,
    load_with_scenarios,
)
from robustsp.cli.options import (
    WORST_HELP,
    add_full_argument,
    add_json_argument,
    add_solver_arguments,
    add_worst_argument,
    print_json,
    solver_options,
)
from robustsp.graph import IntervalGraph
from robustsp.result import Result, Round
from robustsp.solve import Interrupted, solve

_ROW = "{:>5}  {:<10}  {:>11}  {:>11}  {}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Find the route whose worst-case regret is least, and prove it. Regret is how much "
        "longer a route can be than the best route in hindsight. With --scenarios, observed times "
        "take the place of the intervals."
    )
    parser.epilog = (
        "example: robustsp solve examples/commute.csv --source home --target work\n"
        "robustsp solve examples/eight-nodes.csv --source s --target t --method benders-classic --trace"
    )
    add_end_arguments(parser)
    add_json_argument(parser)
    add_full_argument(parser)
    parser.add_argument("--trace", action="store_true", help="print each round's bounds, route and rival")
    maps = parser.add_argument_group("maps")
    maps.add_argument("--geojson", metavar="FILE", help="write the route and its rival as GeoJSON")
    maps.add_argument("--plot", metavar="FILE", help="draw them on the network, as .png, .svg or .pdf")
    maps.add_argument("--map", metavar="FILE", help="write an interactive map of them, as .html")
    maps.add_argument("--credit", default="", metavar="TEXT", help="name the data's source on either")
    maps.add_argument(
        "--tiles",
        metavar="NAME",
        help="the background of --map: OpenFreeMap (the default), none, another provider, or its address",
    )
    maps.add_argument("--plot-bounds", metavar="FILE", help="draw the bounds closing over time")
    add_worst_argument(parser, WORST_HELP)
    add_scenario_arguments(parser)
    add_solver_arguments(parser)
    add_network_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    # Whatever would stop a file from being written is found before a solve that may be long.
    options = solver_options(arguments)
    if arguments.scenarios or arguments.worst is not None:
        from robustsp.scenario_solve import worst_instead_of_method

        options["worst"] = worst_instead_of_method(
            arguments.worst, bool(arguments.scenarios), options.pop("method")
        )
    paths = arguments.geojson, arguments.plot, arguments.map, arguments.plot_bounds
    if draws := arguments.credit or any(word is not None for word in (*paths, arguments.tiles)):
        from robustsp.cli import map_files

        map_files.check_names(arguments)
    with intervals_unused(bool(arguments.scenarios)):
        graph, scenarios = load_with_scenarios(arguments)
    if draws:
        map_files.check_network(graph, arguments)
    ends = find_ends(graph, arguments)
    watching = (
        nullcontext(round_printer(graph, full=arguments.full))
        if arguments.trace and not arguments.json
        else closing_bounds()
    )
    try:
        with watching as on_round:
            trip = graph, ends.source, ends.target
            if scenarios is None:
                result = solve(*trip, **options, on_round=on_round, trace=arguments.trace)
            else:
                result = robustsp.solve_scenarios(*trip, scenarios, **options, on_round=on_round)
    except Interrupted as interrupted:
        _show(interrupted.result, ends, arguments)
        raise
    _show(result, ends, arguments)
    if draws:
        map_files.write(graph, result, arguments)


def _show(result: Result, ends: GivenEnds, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json(result.to_dict() | ends.snaps)
    else:
        print(result.to_text(full=arguments.full))


def round_printer(graph: IntervalGraph, *, full: bool) -> Callable[[Round], None]:
    """Prints the table of `--trace`, a row as each round ends."""
    numbers = count()

    def nodes(arcs: list[int]) -> str:
        pairs = graph.edges(arcs)
        path = [pairs[0][0], *(head for _, head in pairs)]
        return route_text(path, whole=full) if is_long(path) else " -> ".join(map(label_text, path))

    def print_round(ended: Round) -> None:
        if (number := next(numbers)) == 0:
            print(_ROW.format("round", "phase", "lower bound", "upper bound", "route / rival"))
        paths = " / ".join(nodes(arcs) for arcs in (ended.route, ended.rival) if arcs)
        bounds = f"{ended.lower_bound:.8g}", f"{ended.regret:.8g}"
        print(_ROW.format(number, ended.phase, *bounds, paths).rstrip(), flush=True)

    return print_round
