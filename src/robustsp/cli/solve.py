"""`robustsp solve`."""

import argparse

from robustsp.cli.network import add_network_arguments, load_network
from robustsp.cli.options import Commands, add_json_argument, add_solver_arguments, print_json, solver_options
from robustsp.cli.progress import closing_bounds
from robustsp.result import Result
from robustsp.solve import Interrupted, solve


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "solve",
        help="find the route with the least worst-case regret",
        description="Find the route whose worst-case regret is least, and prove it. Regret is how much "
        "longer a route can be than the best route in hindsight.",
        epilog="example: robustsp solve examples/commute.csv --source home --target work",
    )
    parser.add_argument("--source", required=True, metavar="S", help="the first node, as written in the file")
    parser.add_argument("--target", required=True, metavar="T", help="the last node")
    add_json_argument(parser)
    add_solver_arguments(parser)
    add_network_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    options = solver_options(arguments)
    graph = load_network(arguments)
    source, target = (graph._labels.as_typed(text) for text in (arguments.source, arguments.target))
    try:
        with closing_bounds() as on_round:
            result = solve(graph, source, target, **options, on_round=on_round)
    except Interrupted as interrupted:
        _show(interrupted.result, arguments)
        raise
    _show(result, arguments)


def _show(result: Result, arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json(result.to_dict())
    else:
        print(result)
