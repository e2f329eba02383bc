"""Runs the examples in the docstrings and the manual, and compares what they print with what is shown.

In shown output, `...` stands for any text, times are not compared, and standard error comes first.
Warnings are compared only where one is shown. A command that is shown without output must only succeed.
"""

import doctest
import os
import re
import shlex
import shutil
import sys
import warnings

import pytest
from manual import EXAMPLES, ROOT, page_name

import robustsp
from robustsp.cli.app import build_parser

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
TIME = re.compile(r'(?:(?<=^Time:)|(?<="seconds":)) *\d[\d.,e-]*(?: (?:ms|s|min)\b)?', re.MULTILINE)
WARNING = re.compile(r"^robustsp: (?:warning: |.*: matched 100% ).*\n", re.MULTILINE)
RUNNABLE = [example for example in EXAMPLES if example.kind in {"console", "pycon"}]
SELF_CONTAINED = [example for example in RUNNABLE if not example.needs_data]
# Code that needs more than a test has, such as a cluster or an installation.
RECIPES = [example for example in EXAMPLES if example.kind in {"sh", "python"}]


def run_doctest(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    report = []
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
    names.update(test.globs)


def run_console(text, cli, title):
    before, *steps = re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)
    assert not before, f"{title}: a console block must start with `$ `"
    for step in steps:
        command, _, shown = step.partition("\n")
        program, *words = map(os.path.expandvars, shlex.split(command, comments=True))
        assert program == "robustsp", (
            f"{title}: only robustsp can be run, so put this in an sh block: {command}"
        )
        status, output, errors = cli(*words)
        assert status == 0, f"{title}: {command}\n{errors}"
        if not WARNING.search(shown):
            errors = WARNING.sub("", errors)
        if shown.strip():
            wanted, printed = (TIME.sub(" TIME", each) for each in (shown, errors + output))
            same = doctest.OutputChecker().check_output(wanted, printed, FLAGS)
            assert same, f"{title}: {command}\nis shown to print\n{shown}but prints\n{errors}{output}"


@pytest.fixture
def run(cli, tmp_path, monkeypatch):
    """Run examples one after another, in a folder that has only `examples/`."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}

    def run_example(example):
        if example.kind == "pycon":
            run_doctest(example.text, names, str(example))
        else:
            run_console(example.text, cli, str(example))

    return run_example


@pytest.mark.parametrize("page", dict.fromkeys(example.page for example in SELF_CONTAINED), ids=page_name)
def test_examples_in_the_manual(page, run):
    for example in SELF_CONTAINED:
        if example.page == page:
            run(example)


@pytest.mark.parametrize("example", [example for example in RUNNABLE if example.needs_data], ids=str)
def test_examples_on_real_networks(example, data, run, monkeypatch):
    monkeypatch.setenv("ROBUSTSP_DATA", str(data))
    run(example)


@pytest.mark.parametrize("example", RECIPES, ids=str)
def test_recipes_at_least_parse(example):
    if example.kind == "python":
        compile(example.text, str(example), "exec")
    for command in re.findall(r"^robustsp ([^|&<>\n]*)", example.text.replace("\\\n", " "), re.MULTILINE):
        build_parser().parse_args(shlex.split(command, comments=True))
    pytest.skip(f"{example} is not run here: {example.kind} blocks are for what needs setting up")


def test_only_one_page_needs_outside_data():
    assert {page_name(example.page) for example in EXAMPLES if example.needs_data} == {"docs/data.md"}


def test_no_example_hides_in_another_kind_of_block():
    prompt = re.compile(r"^(\$|>>>) ", re.MULTILINE)
    assert [str(each) for each in EXAMPLES if each not in RUNNABLE and prompt.search(each.text)] == []


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("$ robustsp solve x\nRegret: 9\nTime:   1 ms (auto)\n", "is shown to print"),
        ("$ robustsp solve x\nRegret: 10\n", "is shown to print"),
        ("$ robustsp solve x\nRegret: 10\nTime:   1 ms (mip)\n", "is shown to print"),
        ("$ python solve.py\n", "only robustsp"),
        ("robustsp solve x\n", "must start with"),
    ],
)
def test_a_stale_or_unrunnable_example_fails(text, complaint):
    def cli(*_):
        return 0, "Regret: 10\nTime:   2.5 s (auto)\n", ""

    run_console("$ robustsp solve x\nRegret: 10\nTime:   1 ms (auto)\n", cli, "right")
    with pytest.raises(AssertionError, match=complaint):
        run_console(text, cli, "wrong")


@pytest.mark.parametrize(
    "name", [name for name in robustsp.__all__ if ">>>" in getattr(robustsp, name).__doc__]
)
def test_examples_in_docstrings(name):
    member = getattr(robustsp, name)
    run_doctest(member.__doc__, vars(robustsp) | vars(sys.modules[member.__module__]), name)
