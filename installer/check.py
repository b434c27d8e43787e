"""Set markpy up if need be, and run every check and test.

With --quick, the tests marked slow are left out. Any other arguments go to pytest.
"""

import subprocess
import sys

from environment import ROOT, prepare, program

ON_EVERY_CORE = ("--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")
# Without this, a missing library would show only as an import error deep inside pytest.
_NAME_MISSING_LIBRARIES = (
    "import os, sys; from markpy.cli.display import missing_libraries;"
    "os.environ.setdefault('QT_QPA_PLATFORM', 'offscreen'); sys.exit(missing_libraries())"
)


def main() -> int:
    prepare(with_checkers=True)
    if subprocess.call([program("python"), "-c", _NAME_MISSING_LIBRARIES], cwd=ROOT):
        return 1
    python = [program("python"), "-m"]
    options = ["-m=not slow" if option == "--quick" else option for option in sys.argv[1:]]
    steps = {
        "ruff": [*python, "ruff", "check", "."],
        "ruff format": [*python, "ruff", "format", "--check", "."],
        "mypy": [*python, "mypy"],
        "import-linter": [program("lint-imports")],
        "pytest": [*python, "pytest", *ON_EVERY_CORE, *options],
    }
    failed = []
    for name, command in steps.items():
        print(f"\n== {name}", flush=True)
        if subprocess.call(command, cwd=ROOT):
            failed.append(name)
    if failed:
        print(f"\nFailed: {', '.join(failed)}")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
