"""Rewrites one section's block of the page, and leaves everything else."""

import os
import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

import cpuinfo

import robustsp
from benchmarks.harness.section import Section
from robustsp._support.atomic_write import whole_file

PAGE = Path(__file__).parents[2] / "docs" / "benchmarks.md"

_PACKAGES = ("numpy", "scipy", "highspy")


def page_of(name: str) -> Path:
    """The page of the manual that holds a section's block, or else the page of benchmarks."""
    pages = sorted(PAGE.parent.rglob("*.md"))
    return next((page for page in pages if f"<!-- begin {name} -->" in page.read_text("utf-8")), PAGE)


def write_block(section: Section, text: str, budget_factor: float) -> None:
    """A page that does not exist yet starts as a copy of the one in docs. A new block goes at the end."""
    old = (section.page if section.page.exists() else PAGE).read_text(encoding="utf-8")
    begin, end = f"<!-- begin {section.name} -->", f"<!-- end {section.name} -->"
    if begin not in old and end not in old:
        old += f"\n{begin}\n{end}\n"
    command = f"python -m pytest benchmarks/test_{section.name}.py --size={section.size}"
    command += f" --budget={budget_factor:g}" * (budget_factor != 1)
    block = f"{begin}\n{text}\n\nMeasured with `{command}` on {_hardware()}; {_versions(section)}.\n{end}"
    new, count = re.subn(f"{begin}.*?{end}", lambda _: block, old, flags=re.DOTALL)
    if count != 1:
        raise ValueError(f"{section.page} must hold {begin} and {end} once")
    section.page.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(section.page) as file:
        file.write(new)


@cache
def _hardware() -> str:
    processor = cpuinfo.get_cpu_info().get("brand_raw", platform.machine())
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"


def _versions(section: Section) -> str:
    versions = [f"Python {platform.python_version()}", f"robustsp {robustsp.__version__}"]
    for package in _PACKAGES + section.packages:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return ", ".join(versions)
