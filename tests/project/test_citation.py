"""The citation names the release that it ships with."""

from manual import ROOT

import robustsp


def test_the_citation_has_the_packages_version():
    assert f"version: {robustsp.__version__}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()
