"""Set up `.venv` in the checkout. This needs nothing but Python, on any system."""

from __future__ import annotations  # so that an old Python gets as far as saying that it is old

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"
PINS = "requirements.txt"
OLDEST_PYTHON = (3, 11)


def program(name: str, venv: Path = VENV) -> str:
    """The path of a program in the environment."""
    return str(venv / "Scripts" / f"{name}.exe" if os.name == "nt" else venv / "bin" / name)


def prepare(*, with_checkers: bool) -> None:
    """Create or update the environment. It needs a network only when something has changed."""
    install(VENV, "dev" if with_checkers else "")
    # Where Python is told not to cache its bytecode, every start would take a second longer.
    _succeeds([program("python"), "-m", "compileall", "-q", str(ROOT / "markpy")])


def install(venv: Path, extra: str) -> None:
    """Put markpy in an environment, with one of the extras in pyproject.toml or none.

    Every library, and what builds markpy too, is of the version in `PINS`.
    """
    if sys.version_info[:2] < OLDEST_PYTHON:
        needed = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"markpy needs Python {needed} or later, and this is {sys.version.split()[0]}.")
    # The folder's path is in the stamp because an environment stops working when it is moved.
    asked = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", PINS))
    wanted = hashlib.sha256(asked + os.fsencode(ROOT)).hexdigest()
    stamps = [venv / "markpy.stamp", *([venv / f"markpy-{extra}.stamp"] if extra else [])]
    python = program("python", venv)
    works = _succeeds([python, "-c", "import pip"])
    if works and all(s.is_file() and s.read_text(encoding="ascii") == wanted for s in stamps):
        return

    print(f"Setting up {venv}. The first time, this downloads about 200 MB.", flush=True)
    if not works and subprocess.call([sys.executable, "-m", "venv", "--clear", str(venv)]):
        sys.exit(
            "Python could not create the environment. "
            "On Debian or Ubuntu, first run:  sudo apt-get install python3-venv"
        )
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    project = ["--no-build-isolation", "--editable", f".[{extra}]" if extra else "."]
    for packages in (["hatchling", "editables"], project):
        if subprocess.call([*pip, "--constraint", PINS, *packages], cwd=ROOT):
            sys.exit("The libraries could not be installed. Check the network, and try again.")
    for stamp in stamps:
        stamp.write_text(wanted, encoding="ascii")


def _succeeds(command: list[str]) -> bool:
    try:
        return subprocess.run(command, capture_output=True, check=False).returncode == 0
    except OSError:
        return False
