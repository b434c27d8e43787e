"""Ask pip whether all that a bundle needs has wheels for Windows and both Macs. Needs a network."""

import subprocess
import sys
import tomllib
from tempfile import TemporaryDirectory

from environment import OLDEST_PYTHON, PINS, ROOT

# pip judges "only on Windows" and the like by the system that it runs on, so those are named here.
_SYSTEMS = {
    "win_amd64": ["pefile", "pywin32-ctypes", "tzdata"],
    "macosx_12_0_arm64": ["macholib"],
    "macosx_12_0_x86_64": ["macholib"],
}


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    needed = [*project["dependencies"], *project["optional-dependencies"]["bundle"]]
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:"]
    download += ["--disable-pip-version-check", "--python-version={}.{}".format(*OLDEST_PYTHON)]
    download += ["--constraint", str(ROOT / PINS)]
    failures = 0
    for system, own in _SYSTEMS.items():
        with TemporaryDirectory() as folder:
            failed = subprocess.call([*download, "--platform", system, "-d", folder, *needed, *own])
        print(f"{system}: {'a wheel is missing' if failed else 'all have wheels'}", flush=True)
        failures += bool(failed)
    return failures


if __name__ == "__main__":
    sys.exit(main())
