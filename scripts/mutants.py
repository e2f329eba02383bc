"""Shows that the sweep's tests can fail: each mutant removes one safeguard, and must be caught."""

import sys

from environment import ROOT, build_in_place, checkout_environment, copy_checkout, succeeds

# What is removed: the file in src/robustsp/methods/sweep, a piece of its text, and what replaces that.
MUTANTS = {
    "the look-back": ("_stages.pyx", "self.look_back(walks[i])", "pass"),
    "the allowance for late chains": (
        "_stages.pyx",
        "cost = here + (road.lower if late else road.upper)",
        "cost = here + road.upper",
    ),
    "the charges on lanes": ("_labels.pyx", "lead[legs[charges[i].leg].tail] -= charges[i].width", "pass"),
    "the last axis of dominance": (
        "_pareto.pyx",
        "range(width):\n        above",
        "range(width - 1):\n        above",
    ),
    "the shortcuts into new cuts": ("_shortcuts.pyx", "if self.searched:", "if False:"),
}


def mutate(_: list[str]) -> None:
    environment, copy = checkout_environment("test"), ROOT / "build" / "mutated"
    copy_checkout(copy)

    def tests_pass() -> bool:
        settings = build_in_place(environment, copy)
        return succeeds(
            environment.program("python"),
            "-m",
            "pytest",
            "-x",
            "tests/methods",
            "-k",
            "sweep",
            cwd=copy,
            env=settings,
        )

    survivors = []
    for name, (file, old, new) in MUTANTS.items():
        path = copy / "src" / "robustsp" / "methods" / "sweep" / file
        text = path.read_text()
        if text.count(old) != 1:
            sys.exit(f"{file} no longer holds {old!r} exactly once")
        path.write_text(text.replace(old, new))
        survived = tests_pass()
        path.write_text(text)
        print(f"without {name}: the tests {'PASS' if survived else 'fail'}", flush=True)
        survivors += [name] * survived
    if survivors or not tests_pass():
        sys.exit("a mutant survived" if survivors else "the tests fail without a mutant too")
