"""Builds the Cython extensions. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CHECKED = os.environ.get("ROBUSTSP_CHECKED") == "1"

if CHECKED:
    SANITIZE = ["-fsanitize=address,undefined", "-fno-sanitize-recover=undefined"]
    COMPILE, LINK = ["-O1", "-g", "-fno-wrapv", "-D_GLIBCXX_ASSERTIONS", *SANITIZE], SANITIZE
else:
    COMPILE, LINK = [] if sys.platform == "win32" else ["-O3", "-g0"], []

extensions = [
    Extension(
        ".".join(source.relative_to("src").with_suffix("").parts),
        [source.as_posix()],
        language="c++",
        extra_compile_args=COMPILE,
        extra_link_args=LINK,
    )
    for source in sorted(Path("src").rglob("*.pyx"))
]
build = "build/checked" if CHECKED else "build"

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"{build}/cython",
        include_path=["src"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": build}, "build_ext": {"parallel": os.cpu_count()}},
)
