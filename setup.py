"""Builds the Cython extensions. Everything else is declared in pyproject.toml."""

import gc
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("ROBUSTSP_CHECKED") == "1"

SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"] if CHECKED else []
# A higher level takes longer to compile. It pays where a solve spends its time, and not at all in `_cython`.
LEVELS = {"_core": "-O3", "_sweep": "-O3", "_cython": "-O1"}


def extension(name: str, sources: list[str]) -> Extension:
    if CHECKED:
        flags = ["-O1", "-g", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS", *SANITIZE]
    else:
        flags = [] if sys.platform == "win32" else [LEVELS.get(name.rpartition(".")[2], "-O2"), "-g0"]
    language = "c++" if sources else None
    headers = [header.as_posix() for source in sources for header in Path(source).parent.glob("*.h")]
    return Extension(
        name, sources, language=language, depends=headers, extra_compile_args=flags, extra_link_args=SANITIZE
    )


def size(source: Path) -> int:
    return sum(file.stat().st_size for file in [source, *source.parent.glob("*.pxi")])


# Cython's support for arrays is compiled once, into this module, instead of into every one.
SHARED = "robustsp._cython"
# The largest come first, so that the cores finish together.
extensions = [extension(SHARED, [])] + [
    extension(".".join(source.relative_to("src").with_suffix("").parts), [source.as_posix()])
    for source in sorted(Path("src").rglob("*.pyx"), key=size, reverse=True)
]
build = "build/checked" if CHECKED else "build"
# Cython makes a great many objects and little garbage.
gc.disable()

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"{build}/cython",
        include_path=["src"],
        shared_utility_qualified_name=SHARED,
        nthreads=os.cpu_count() if sys.platform == "linux" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "show_performance_hints": not CHECKED,
        },
    ),
    options={"build": {"build_base": build}, "build_ext": {"parallel": os.cpu_count()}},
)
