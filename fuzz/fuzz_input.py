"""Fuzz one reader with atheris. Whatever the bytes, it may raise nothing but InputError.

    python -m pip install atheris
    python fuzz/fuzz_input.py table -max_total_time=60

A finding is saved as crash-* in the current folder. Its first byte picks the options.
"""

import io
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["robustsp"]):
    from robustsp import InputError, read_graph, read_scenarios, write_graph

EXAMPLES = Path(__file__).parent.parent / "examples" / "formats"
LINKS = EXAMPLES / "links.csv"
FUZZED = object()

JSON = b'{"AM": {"Edge_A": {"d": 1}, "Edge_B": {"d": [2, null]}}}'
CONVERTED = (EXAMPLES.parent.parent / "tests" / "fixtures" / "converted.csv").read_bytes()

# For each target, its seeds and the ways to call read_graph.
TARGETS = {
    "table": (
        ["links.csv", "fahrzeiten.csv", "gmns/link.csv", CONVERTED, b"1,2,3.5,4\n2,3,1,2\n"],
        [
            {},
            {"spread": 1, "undirected": True},
            {"observed": "3..", "unobserved": "close"},
            {"observed": "4", "percentiles": (10, 90)},
            {"tail": 1, "head": 2, "lower": 3, "upper": 4},
        ],
    ),
    "observations": (
        ["speeds.csv", "links.csv", JSON, b'[{"link": "A", "time": 1}]', b"home,park,1,2\n"],
        [
            {"source": LINKS, "observations": FUZZED, "unobserved": "zero"},
            {"source": LINKS, "observations": FUZZED, "unobserved": "close", "speed_unit": "mph"},
        ],
    ),
    "nodes": (
        ["gmns/node.csv", "town.co", b"1,48,100\n2,47,101\n"],
        [{"source": EXAMPLES / "town.gr", "spread": 1, "nodes": FUZZED}],
    ),
    "tntp": (
        ["town_net.tntp", "town_flow.tntp"],
        [
            {"format": "tntp", "spread": 1},
            {"format": "tntp", "flow": EXAMPLES / "town_flow.tntp"},
            {"source": EXAMPLES / "town_net.tntp", "flow": FUZZED},
        ],
    ),
    "dimacs": (
        ["town.gr"],
        [{"format": "dimacs", "spread": 1}, {"source": EXAMPLES / "town.gr", "upper": FUZZED}],
    ),
    "xml": (["town.graphml", "town.osm"], [{}, {"lower": "night", "upper": "peak"}]),
}


def read(ways, data):
    way, content = ways[data[0] % len(ways) if data else 0], data[1:]
    options = {
        name: io.BytesIO(content) if value is FUZZED else value
        for name, value in ({"source": FUZZED} | way).items()
    }
    with suppress(InputError):
        graph = read_graph(**options)
        if "observations" in options:
            read_scenarios(graph, io.BytesIO(content))
        write_graph(graph, io.StringIO())


def main():
    seeds, ways = TARGETS[sys.argv.pop(1)]
    warnings.simplefilter("ignore", UserWarning)
    warnings.simplefilter("error", RuntimeWarning)
    corpus = Path(tempfile.mkdtemp(prefix="robustsp-corpus-"))
    for number, seed in enumerate(seeds):
        content = seed if isinstance(seed, bytes) else (EXAMPLES / seed).read_bytes()
        for way in range(len(ways)):
            (corpus / f"{number}-{way}").write_bytes(bytes([way]) + content)
    atheris.Setup([*sys.argv, str(corpus)], lambda data: read(ways, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main()
