"""What each project file held before it was last saved over, kept in the user's data folder."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from markpy.project.atomic import write_atomically
from markpy.project.storage import SUFFIX

_MOST_PROJECTS = 20


class PreviousSaves:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def file_for(self, project: Path) -> Path:
        """It may not exist."""
        place = os.fsencode(os.path.normcase(project.absolute()))
        return self._folder / f"{hashlib.sha256(place).hexdigest()[:32]}{SUFFIX}"

    def keep(self, project: Path, content: bytes) -> None:
        """Raises `OSError`."""
        self._folder.mkdir(parents=True, exist_ok=True)
        write_atomically(self.file_for(project), content)
        with suppress(OSError):  # another window may be tidying too
            kept = sorted(self._folder.glob(f"*{SUFFIX}"), key=lambda file: file.stat().st_mtime)
            for file in kept[:-_MOST_PROJECTS]:
                file.unlink()
