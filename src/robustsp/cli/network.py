"""The arguments that name a network and say how to read it."""

import argparse

from robustsp.graph import IntervalGraph
from robustsp.io import read_graph


def add_network_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "network", metavar="FILE", help="a table with the columns tail, head, lower and upper"
    )


def load_network(arguments: argparse.Namespace) -> IntervalGraph:
    return read_graph(arguments.network)
