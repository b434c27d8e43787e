"""Set markpy up if need be, and start it. Any arguments are passed on to `markpy`."""

import subprocess
import sys

from environment import prepare, program

if __name__ == "__main__":
    prepare(with_checkers=False)
    sys.exit(subprocess.call([program("python"), "-m", "markpy", *sys.argv[1:]]))
