"""The benchmark suite stays alive, and its checks and figures are honest. No timing is asserted."""

import re
import subprocess
import sys
from pathlib import Path
from statistics import mean

import pytest

pytest.importorskip("resource", reason="the suite needs a Unix")
ROOT = Path(__file__).parents[2]
sys.path.append(str(ROOT))

from benchmarks.harness import figures, page, standings  # noqa: E402
from benchmarks.harness.check import check  # noqa: E402
from benchmarks.harness.measure import Run  # noqa: E402
from benchmarks.harness.section import Section  # noqa: E402
from benchmarks.harness.timed import Answer  # noqa: E402
from benchmarks.harness.workloads import Instance, Network, connected_pairs  # noqa: E402
from robustsp import IntervalGraph  # noqa: E402

pytestmark = pytest.mark.slow

BLOCK = re.compile(r"<!-- begin (\w+) -->\n(.*?)<!-- end \1 -->", re.DOTALL)
BLANK_PAGE = BLOCK.sub(
    r"<!-- begin \1 -->\n<!-- end \1 -->", (ROOT / "docs/benchmarks.md").read_text("utf-8")
)


def python(*words):
    done = subprocess.run([sys.executable, *words], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def run_tiny(file, *words):
    file.write_text(BLANK_PAGE, "utf-8")
    python("-m", "pytest", *words, "--size=tiny", f"--page={file}", "-p", "no:cacheprovider")
    text = file.read_text("utf-8")
    assert BLOCK.sub("", text).rstrip() == BLOCK.sub("", BLANK_PAGE).rstrip()
    return {name: block for name, block in BLOCK.findall(text) if block}


def test_the_tiny_pass_fills_every_block(tmp_path):
    blocks = run_tiny(tmp_path / "page.md", "benchmarks", "--benchmark-only")
    assert "numpy" in blocks.pop("machine")
    assert set(blocks) == {path.stem.removeprefix("test_") for path in ROOT.glob("benchmarks/test_*.py")}
    for block in blocks.values():
        assert "| --- |" in block
        assert "--size=tiny" in block
    assert (tmp_path / "page-growth.png").read_bytes().startswith(b"\x89PNG")


def test_only_a_whole_section_writes_its_block(tmp_path):
    sections = "benchmarks/test_cities.py", "benchmarks/test_dijkstra.py"
    assert set(run_tiny(tmp_path / "page.md", *sections, "-k", "not SciPy")) == {"machine", "cities"}


def test_a_new_section_starts_a_block_and_the_machine_is_stated_once(tmp_path):
    file = tmp_path / "benchmarks.md"
    file.write_text("<!-- begin placed -->\nstale\n<!-- end placed -->\nafter\n")
    for name, packages in (("placed", ("pytest",)), ("new", ()), ("new", ())):
        page.write_block(Section(name, "full", 1, 1, file, packages), "fresh", 1)
    (placed, machine, new) = BLOCK.findall(file.read_text("utf-8"))
    assert (placed, new) == (("placed", "fresh\n"), ("new", "fresh\n"))
    assert machine[1].count(f"pytest {pytest.__version__}") == 1


def test_a_child_has_no_module_left_to_import_on_the_clock():
    script = """
from benchmarks.harness.child import Child
class Loaded:
    def __reduce__(self):
        return eval, ("lambda _: set(__import__('sys').modules)", {})
with Child() as child:
    print({"robustsp.batch.worker", "robustsp.methods.baselines.methods"} - child.call(Loaded()))
"""
    assert python("-c", script) == "set()\n"


def test_a_child_that_does_not_answer_is_killed_and_replaced():
    script = """
import operator, signal
from benchmarks.harness.child import Child
class Stuck:
    def __reduce__(self):
        return signal.pause, ()
with Child() as child:
    child.call(setattr, "mark", 1)
    process = child._process
    try:
        child.call(operator.eq, Stuck(), timeout=0.05)
    except TimeoutError:
        print(process.is_alive(), child.call(hasattr, "mark"))
"""
    assert python("-c", script) == "False False\n"


@pytest.fixture
def instance():
    # Arc 0 has a regret of 6, and arc 1, which leads on by arc 2, of 3.
    return Instance(Network(IntervalGraph([0, 0, 1], [2, 1, 2], [1, 3, 0], [9, 4, 0])), 0, 2)


@pytest.mark.parametrize(
    ("wrong", "complaint"),
    [
        (Answer(1, True, [0], 6, 6), "other has a bound of 6, but right a regret of 3"),
        (Answer(1, False, [0], 6, 3.1), "other has a bound of 3.1"),
        (Answer(1, False, [0], 5, 0), "reports 5, not 6"),
        (Answer(1, True, [0], 6, 2), "by a bound of 2"),
        (Answer(1, False, [1], 3, 0), "not a route"),
        (Answer(1, True), "without a route"),
    ],
)
def test_a_disagreement_fails(instance, wrong, complaint):
    check(instance, "right", Answer(1, True, [1, 2], 3, 3))
    check(instance, "stopped", Answer(1, False, [0], 6, 2))
    check(instance, "killed", Answer(1))
    with pytest.raises(AssertionError, match=complaint):
        check(instance, "other", wrong)


def test_pairs_are_drawn_evenly_among_the_connected(instance):
    pairs = [(each.source, each.target) for each in connected_pairs(instance.network, 600)]
    assert set(pairs) == {(0, 1), (0, 2), (1, 2)}
    assert all(160 < pairs.count(pair) < 240 for pair in set(pairs))


def run_of(*seconds, planned=None):
    """A negative time stands for a stopped solve."""
    return Run([None] * (planned or len(seconds)), [Answer(abs(each), each > 0) for each in seconds])


def test_stopped_and_missing_solves_are_shown():
    assert figures.times(run_of(1, 2, 6), mean) == "3.0 s"
    assert figures.times(run_of(1, 2, -6), mean) == "≥ 3.0 s (1 stopped)"
    assert figures.times(run_of(1, 2, -6)) == "2.0 s (1 stopped)"
    assert figures.times(run_of(1, -6, -6, planned=20)) == "≥ 6.0 s (first 3, 2 stopped)"
    assert figures.times(Run(note="not installed")) == "not installed"


def test_comparisons_use_shared_instances_and_admit_what_is_unknown():
    assert figures.ratio(run_of(6), run_of(2, 100, 100)) == "3.0"
    assert figures.ratio(run_of(-6), run_of(2)) == "at least 3.0"
    assert figures.ratio(run_of(6), run_of(-2)) == "at most 3.0"
    assert figures.ratio(run_of(-6), run_of(-2)) == "unknown"
    assert [figures.number(each) for each in (9861, 99.7, 9.96, 0.0451)] == ["9,900", "100", "10", "0.045"]


def test_a_dropped_method_is_beaten_only_by_what_it_has_already_spent():
    dropped = run_of(-10, -10, planned=5)
    quick, level, slow = (run_of(*[each] * 5) for each in (1, 1.1, 6))
    assert standings.fastest({"a": dropped, "b": quick, "c": level, "d": slow, "e": Run()}) == ["b", "c"]
    assert standings.fastest({"a": dropped, "d": slow}) == []
    assert standings.is_faster(quick, dropped)
    for pair in ((slow, dropped), (dropped, slow), (quick, level), (quick, Run())):
        assert not standings.is_faster(*pair)
