"""Runs tests on a build with bounds checks and the address and undefined-behaviour sanitizers (GCC)."""

import subprocess

from environment import ROOT, build_in_place, checkout_environment, copy_checkout


def sanitize(arguments: list[str]) -> None:
    environment, copy = checkout_environment("test"), ROOT / "build" / "sanitized"
    copy_checkout(copy)
    settings = build_in_place(environment, copy, ROBUSTSP_CHECKED="1")
    # Python is not built with the sanitizer, so its runtime has to be loaded before anything else.
    runtimes = [
        subprocess.check_output(["gcc", f"-print-file-name={name}"], text=True).strip()
        for name in ("libasan.so", "libstdc++.so")
    ]
    settings |= {"LD_PRELOAD": " ".join(runtimes), "ASAN_OPTIONS": "detect_leaks=0:handle_abort=1"}
    environment.python("-m", "pytest", "--capture=sys", *arguments, cwd=copy, env=settings)
