"""A start is quick because little is imported, and yet every public name is there for every tool."""

import ast
import importlib
from pathlib import Path

import pytest
from fresh_python import run_script
from reference import EXAMPLE

EXTRAS = """dask distributed folium geopandas matplotlib networkx openpyxl osmium pandas polars pyarrow
pyogrio pyproj scipy shapely tqdm""".split()  # noqa: SIM905


def imported_by(*words):
    """The modules that a command loads."""
    return (
        run_script(f"""
        import contextlib, sys
        from robustsp.cli import main
        with contextlib.suppress(SystemExit):
            assert main({list(map(str, words))}) == 0
        print(*sys.modules)
    """)
        .splitlines()[-1]
        .split()
    )


def within(packages, modules):
    return [name for name in modules if any(f"{name}.".startswith(f"{each}.") for each in packages)]


def test_help_imports_no_command_and_not_even_numpy():
    modules = imported_by("--help")
    assert within(["numpy", "highspy", *EXTRAS], modules) == []
    assert sorted(within(["robustsp.cli"], modules)) == [
        "robustsp.cli",
        "robustsp.cli.app",
        "robustsp.cli.messages",
    ]


def test_a_plain_solve_imports_only_what_it_uses():
    modules = imported_by("solve", EXAMPLE, "--source", "home", "--target", "work")
    assert "robustsp.solve" in modules
    unused = "backtesting batch compare generators maps methods.baselines methods.scenarios trips.snapping"
    unused += " io.observations io.formats.layer io.formats.osm"
    assert within(["highspy", *EXTRAS, *(f"robustsp.{name}" for name in unused.split())], modules) == []
    # Before its second version, NumPy always imports its masked arrays.
    beyond_numpy = set(modules) - set(run_script("import numpy, sys; print(*sys.modules)").split())
    assert within(["numpy.ma", "hashlib"], beyond_numpy) == []


def test_every_name_and_type_hint_resolves_without_the_extras_or_highs():
    checked = run_script(f"""
        import inspect, sys, typing
        sys.modules.update(dict.fromkeys({["highspy", *EXTRAS]}))
        import robustsp.cli.app
        robustsp.cli.app.build_parser()
        for name in robustsp.__all__:
            member = getattr(robustsp, name)
            methods = [each for key, each in inspect.getmembers(member, inspect.isfunction)
                       if key == "__init__" or not key.startswith("_")]
            if all([typing.get_type_hints(each) for each in (member, *methods)]):
                print(name)
    """).split()
    assert {"solve_many", "plot_route", "plot_bounds", "plot_backtest", "read_graph"} <= set(checked)


@pytest.mark.parametrize("first", ["", "from robustsp import solve, evaluate, compare"])
def test_no_submodule_hides_the_function_of_its_name(first):
    assert (
        run_script(f"""
        {first}
        import robustsp.compare.comparison, robustsp.evaluate, robustsp.solve
        from robustsp import compare, evaluate, solve
        print(*(type(each).__name__ for each in (compare, evaluate, solve, robustsp.solve)))
    """).split()
        == ["function"] * 4
    )


def test_names_and_submodules_are_there_before_their_first_use():
    assert (
        run_script("""
        import robustsp
        print(set(robustsp.__all__) <= set(dir(robustsp)), robustsp.errors.__name__, hasattr(robustsp, "no"))
    """)
        == "True robustsp.errors False"
    )


@pytest.mark.parametrize("package", ["robustsp", "robustsp.io", "robustsp.maps"])
def test_editors_see_the_very_names_that_are_loaded(package):
    loaded = importlib.import_module(package)
    (for_editors,) = (
        node for node in ast.parse(Path(loaded.__file__).read_text()).body if isinstance(node, ast.If)
    )
    seen = {
        alias.name: getattr(importlib.import_module(line.module), alias.name)
        for line in for_editors.body
        for alias in line.names
    }
    assert seen == {name: getattr(loaded, name) for name in loaded.__all__}
