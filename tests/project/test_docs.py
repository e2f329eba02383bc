"""Runs the examples in the docstrings and the manual, and follows its links."""

import doctest
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest

import robustsp

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(pycon|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_doctest(text, names, title):
    test = doctest.DocTestParser().get_doctest(text, names, title, title, 0)
    report = []
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(test, out=report.append, clear_globs=False)
    assert outcome.attempted
    assert not outcome.failed, "".join(report)
    names.update(test.globs)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples_in_the_manual(page, cli, tmp_path, monkeypatch):
    if data := os.environ.get("ROBUSTSP_DATA"):
        monkeypatch.setenv("ROBUSTSP_DATA", os.path.abspath(data))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, text in BLOCK.findall(page.read_text()):
        if kind == "pycon":
            run_doctest(text, names, page.name)
            continue
        for command in re.findall(r"^\$ robustsp (.*)", text.replace("\\\n", " "), re.MULTILINE):
            if data or "$ROBUSTSP_DATA" not in command:
                status, _, errors = cli(*map(os.path.expandvars, shlex.split(command, comments=True)))
                assert status == 0, f"{command}: {errors}"


@pytest.mark.parametrize(
    "name", [name for name in robustsp.__all__ if ">>>" in getattr(robustsp, name).__doc__]
)
def test_examples_in_docstrings(name):
    member = getattr(robustsp, name)
    run_doctest(member.__doc__, vars(robustsp) | vars(sys.modules[member.__module__]), name)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / file if file else page
        assert linked.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
