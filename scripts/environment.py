"""Virtual environments for the tasks, so that nothing is installed into the system's Python."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def run(*command: object, cwd: Path = ROOT, **options: Any) -> None:
    if status := subprocess.call([str(word) for word in command], cwd=cwd, **options):
        sys.exit(status)


def succeeds(*command: object, **options: Any) -> bool:
    words = [str(word) for word in command]
    return subprocess.run(words, capture_output=True, check=False, **options).returncode == 0


def _pip_serves_other_environments() -> bool:
    """Whether this Python has a pip that knows `--python`."""
    try:
        return tuple(map(int, re.findall(r"\d+", metadata.version("pip"))[:2])) >= (22, 3)
    except metadata.PackageNotFoundError:
        return False


class Environment:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # The pip that runs this script can serve the environment, which spares ten seconds of `ensurepip`.
        self._pip: list[object] = [sys.executable, "-m", "pip", "--python", self.program("python")]
        if not self.program("python").exists():
            run(sys.executable, "-m", "venv", "--without-pip", folder)
        if not _pip_serves_other_environments():
            self._pip = [self.program("python"), "-m", "pip"]
            if not (succeeds(*self._pip, "--version") or succeeds(self.program("python"), "-m", "ensurepip")):
                sys.exit("This Python lacks ensurepip. On Debian or Ubuntu: apt install python3-venv")

    def program(self, name: str) -> Path:
        return self.folder / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")

    def python(self, *arguments: object, **options: Any) -> None:
        run(self.program("python"), *arguments, **options)

    def install(self, *arguments: object) -> None:
        # Python compiles the few modules that it imports far sooner than pip compiles them all.
        run(*self._pip, "install", "--quiet", "--disable-pip-version-check", "--no-compile", *arguments)


def requirements(*extras: str) -> list[str]:
    """What these extras need. A reference to the package itself is resolved here, never by pip."""
    found = []
    for extra in extras:
        for requirement in PYPROJECT["project"]["optional-dependencies"][extra]:
            inner = requirement.removeprefix("robustsp[")
            found += [requirement] if inner == requirement else requirements(*inner.rstrip("]").split(","))
    return found


def task_environment() -> Environment:
    return Environment(Path(os.environ.get("ROBUSTSP_VENV", ROOT / ".venv")).resolve())


def checkout_environment(*extras: str) -> Environment:
    """The environment that runs this checkout. It compiles only when a compiled file has changed."""
    environment = task_environment()
    sources = [ROOT / "setup.py", ROOT / "pyproject.toml", *sorted(ROOT.glob("src/**/*.p[yx][xdi]"))]
    sources += sorted(ROOT.glob("src/**/*.h"))
    digest = hashlib.sha256(b"".join([bytes(ROOT), *map(Path.read_bytes, sources)])).hexdigest()
    stamp = environment.folder / "robustsp-build"
    importable = succeeds(environment.program("python"), "-c", "import robustsp.solve")
    if not (importable and stamp.exists() and stamp.read_text() == digest):
        print(f"Compiling and installing into {environment.folder}; this takes a minute", file=sys.stderr)
        environment.install(*PYPROJECT["build-system"]["requires"])
        # The build needs none of these, and begins on one core.
        with ThreadPoolExecutor() as meanwhile:
            dependencies = meanwhile.submit(environment.install, "pip", *PYPROJECT["project"]["dependencies"])
            environment.install("--no-build-isolation", "--no-deps", "--editable", ROOT)
            dependencies.result()
        stamp.write_text(digest)
    if extras:
        environment.install(*requirements(*extras))
    return environment


def copy_checkout(folder: Path) -> None:
    """Bring a second copy up to date, for a build that must not replace the checkout's own."""
    ignored = shutil.ignore_patterns(".*", "build", "dist", "*.so", "*.pyd", "*.egg-info", "__pycache__")
    shutil.copytree(ROOT, folder, ignore=ignored, dirs_exist_ok=True)


def build_in_place(environment: Environment, folder: Path, **variables: str) -> dict[str, str]:
    """Compile a copy, and return the variables under which Python imports it."""
    settings = os.environ | {"PYTHONPATH": str(folder / "src")} | variables
    environment.python(
        "setup.py", "--quiet", "build_ext", "--inplace", cwd=folder, env=settings, stdout=subprocess.DEVNULL
    )
    return settings
