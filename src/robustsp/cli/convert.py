"""`robustsp convert`."""

import argparse
import io
import sys

from robustsp.cli.network import add_network_arguments, load_network
from robustsp.cli.options import Commands
from robustsp.cli.outputs import check_output
from robustsp.io import write_graph


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "convert",
        help="write any network as a plain table of intervals",
        description="Read a network, make its intervals, and write a table that reads back with no options.",
        epilog="example: robustsp convert examples/formats/town.gr --spread 0.5 -o town.csv",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", help="a .csv or .tsv file, also .gz (default: standard output)"
    )
    add_network_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output in (None, "-"):
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        write_graph(load_network(arguments), sys.stdout)
        return
    check_output(arguments.output, arguments)
    write_graph(load_network(arguments), arguments.output)
