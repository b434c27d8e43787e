"""Try markpy with the oldest libraries that pyproject.toml allows, and with the newest.

With --pin, write the newest to requirements.txt instead. Any other arguments go to pytest, in
place of the quick tests. It needs a network.
"""

import subprocess
import sys

from check import ON_EVERY_CORE
from environment import OLDEST_PYTHON, PINS, ROOT, install, program

_TOOLS = ROOT / "build" / "tools"
_UV = [program("uv", _TOOLS), "--quiet", "--system-certs"]
_RESOLUTIONS = {"oldest": "lowest-direct", "newest": "highest"}
# This Qt runs on Windows 10 and macOS 12, but not on the latest Pythons.
_HELD_BACK = """
pyside6-essentials==6.9.3; python_version < '3.14'
pyside6-essentials>6.9.3; python_version >= '3.14'
"""
_HEADER = "# Exact versions for every system. `python installer/versions.py --pin` writes this.\n"


def pin() -> None:
    resolve = [*_UV, "pip", "compile", "pyproject.toml", "--all-extras", "--constraints=-"]
    resolve += ["--universal", "--python-version={}.{}".format(*OLDEST_PYTHON)]
    resolve += ["--only-binary=:all:", "--no-header", "--no-annotate"]
    resolve += [f"--output-file={PINS}", "--upgrade"]
    subprocess.run(resolve, input=_HELD_BACK, encoding="utf-8", cwd=ROOT, check=True)
    pins = ROOT / PINS
    pins.write_text(_HEADER + pins.read_text(encoding="utf-8"), encoding="utf-8", newline="\n")


def passes(name: str, options: list[str]) -> bool:
    venv = ROOT / "build" / name
    python = program("python", venv)
    libraries = [f"--python={python}", f"--resolution={_RESOLUTIONS[name]}", "--editable=.[dev]"]
    options = options or ["-m=not slow"]
    if name == "oldest":  # old libraries call new ones in ways that those deprecate
        options = [*options, "-Wignore::DeprecationWarning"]
    steps = [
        [*_UV, "venv", "--clear", f"--python={sys.executable}", str(venv)],
        [*_UV, "pip", "install", "--only-binary=:all:", "--no-binary=markpy-desktop", *libraries],
        [python, "-m", "markpy", "self-test", "--full"],
        [python, "-m", "pytest", *ON_EVERY_CORE, *options],
    ]
    print(f"\n== the {name} libraries", flush=True)
    return not any(subprocess.call(step, cwd=ROOT) for step in steps)


def main() -> int:
    install(_TOOLS, "versions")
    if sys.argv[1:] == ["--pin"]:
        pin()
        return 0
    failed = [name for name in _RESOLUTIONS if not passes(name, sys.argv[1:])]
    print(f"\nFailed with the {' and the '.join(failed)}." if failed else "\nBoth passed.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
