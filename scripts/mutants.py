"""Shows that the sweep's tests can fail: each mutant removes one safeguard, and must be caught."""

import sys

from environment import ROOT, build_in_place, checkout_environment, copy_checkout, succeeds

# What is removed: the file in src/robustsp/methods/sweep, a piece of its text, and what replaces that.
MUTANTS = {
    "the look-back": ("stages.pxi", "self.look_back(walks[i])", "pass"),
    "the allowance for late chains": ("stages.pxi", "(way.lower if late else way.upper)", "way.upper"),
    "the lower cost that a bypass must beat": (
        "stages.pxi",
        "here + way.lower if charged else cost",
        "cost",
    ),
    "the greatest of the ceilings that moves bring": ("bypasses.pxi", "max(window[i],", "min(window[i],"),
    "the lower cost of the moves since a bypass began": (
        "stages.pxi",
        "swept, departure.least)",
        "swept, departure.cost)",
    ),
    "the forgetting of ceilings behind a window": ("bypasses.pxi", "range(self.low, first)", "range(0)"),
    "the forgetting of ceilings ahead of a window": (
        "bypasses.pxi",
        "range(swept + 1, self.high)",
        "range(0)",
    ),
    "the guard on the blank window": ("bypasses.pxi", "if self.window_of[stage] == BLANK:", "if False:"),
    "the charges on lanes": ("matrices.pxi", "move.cost - self.on_lane[position]", "move.cost"),
    "the minimum of merged labels": (
        "selection.pxi",
        "min(values[x * stride + near], point[x])",
        "point[x]",
    ),
    "the note that labels were merged": ("selection.pxi", "self.merged = True", "pass"),
    "the least over opposite labels": (
        "selection.pxi",
        "join(part, opposite,",
        "join(part, Block(opposite.values, opposite.stride, 1, opposite.axes),",
    ),
    "the twins of a rival's arcs": ("cuts.pxi", "self.add_twins(path[i])", "pass"),
    "the searches from the ends of twins": (
        "shortcuts.pxi",
        "if not self.done[i] and stop != NONE:",
        "if False:",
    ),
    "the shortcuts into new cuts": ("shortcuts.pxi", "if self.old_nodes:", "if False:"),
    "the cost of the way to earlier origins": ("shortcuts.pxi", "base -= cost", "base -= cost / 4"),
    "the cost of a witness": ("skeleton.pxi", "(outs[j].far) <= upper", "(outs[j].far) <= 1.2 * upper"),
    "the cheaper of parallel bones": ("skeleton.pxi", "elif upper < parallel.upper:", "elif False:"),
    "the bones into a joint that is put back": (
        "skeleton.pxi",
        "self.list_bones(self.standing[done], IN)",
        "pass",
    ),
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
        if survived:
            survivors.append(name)
    if survivors or not tests_pass():
        sys.exit("a mutant survived" if survivors else "the tests fail without a mutant too")
