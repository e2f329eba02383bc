"""The README's figures are those of the benchmark page."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "benchmarks.md").read_text("utf-8")
SPEED = " ".join((ROOT / "README.md").read_text("utf-8").split("## Speed")[1].split("\n## ")[0].split())


def table(block):
    text = PAGE.split(f"<!-- begin {block} -->")[1].split("<!-- end")[0]
    header, _, *rows = (line.strip("|").split("|") for line in text.splitlines() if line.startswith("|"))
    return {
        row[0].strip(): dict(zip(map(str.strip, header), map(str.strip, row), strict=True)) for row in rows
    }


def arcs(network):
    return table("cities")[network]["arcs"]


def test_milan():
    row = table("command")["milan"]
    assert (
        f"{row['arcs']} arcs and {row['turn rules']} turn rules: the whole command takes "
        f"{row['from the extract']} on the extract, and {row['from the stored network']} on its"
    ) in SPEED
    assert f"a trip takes a median of {table('turns')['milan']['median']}." in SPEED


def test_manhattan():
    row = table("headline")["manhattan"]
    ratio = round(int(row["`mip` ÷ `auto`"].replace(",", "")), -3)
    assert (
        f"Manhattan, {arcs('manhattan')} arcs: on the same {row['pairs']} trips, a median of {row['`auto`']} "
        f"against {row['`mip`'].split(' (')[0]} for the compact MIP on HiGHS, "
        f"or about {ratio:,} times as fast."
    ) in SPEED


def test_new_york():
    row = table("cities")["new-york"]
    assert (
        f"New York, {arcs('new-york')} arcs with synthetic intervals: {row['proven']} trips proven, "
        f"with a median of {row['median']} and the slowest in {row['slowest']}."
    ) in SPEED


def test_the_networks_on_which_a_peer_is_faster_are_counted():
    rows = table("peers")
    ratios = {name: row["best peer ÷ `auto`"].removeprefix("at least ") for name, row in rows.items()}
    lost = [name for name, ratio in ratios.items() if float(ratio.replace(",", "")) <= 1]
    assert f"Gurobi on all but {len(lost)} of the {len(rows)} networks in the comparison." in SPEED
    assert all(f"| {name} | none has work to do |" in PAGE for name in lost)
