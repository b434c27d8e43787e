"""Replacing a file so that, whatever happens, it is either the old one or the new one."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

_RETRY_SECONDS = (0.05, 0.1, 0.2, 0.4)


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file, force it to the disk, and only then rename. Raises `OSError`."""
    path = Path(os.path.realpath(path))  # replace what a link points at, not the link
    draft = path.with_name(f".markpy-{uuid4().hex[:12]}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):  # no earlier file, or a disk without permissions
            shutil.copymode(path, draft)
        _rename(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)
    with suppress(OSError):  # Windows cannot open a folder, and does not need to
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _rename(draft: Path, path: Path) -> None:
    """On Windows, a virus scanner or a sync program may hold either file for a moment."""
    for pause in _RETRY_SECONDS:
        try:
            draft.replace(path)
        except PermissionError:
            time.sleep(pause)
        else:
            return
    draft.replace(path)
