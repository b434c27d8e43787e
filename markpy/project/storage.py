"""Opening and saving projects."""

import errno
import hashlib
import os
from pathlib import Path

from markpy.errors import ProjectError
from markpy.project.archive import pack, unpack
from markpy.project.atomic import write_atomically
from markpy.project.document import Project

SUFFIX = ".markpy"

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.ENOENT: "its folder or drive is not there",
    errno.EACCES: "it is read-only, or open in another program",
    errno.EPERM: "it is read-only, or open in another program",
    errno.EROFS: "the drive is read-only",
    errno.EIO: "the drive stopped responding",
}


def open_project(path: str | os.PathLike[str]) -> Project:
    """Read a `.markpy` file. Nothing is refitted."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            return unpack(file, path.name)
    except FileNotFoundError:
        raise ProjectError(f"There is no file {path}.") from None
    except OSError as error:
        raise ProjectError(f"{path} could not be read: {error.strerror}.") from None


def save_project(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a `.markpy` file. If that fails, an earlier file of the same name is left whole.

    The only kind of file that this replaces is a project that this version can open.
    """
    path = Path(path)
    try:
        _check_replaceable(path)
        write_atomically(path, pack(project))
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, error.strerror)
        raise ProjectError(
            f"{path} could not be saved: {cause}. Any earlier file of that name is unchanged. "
            "Try saving somewhere else."
        ) from None


def stamp_of(path: Path) -> str:
    """Differs once the file's content does, and is blank if there is none to read.

    Dates would not do: sync programs change them, and some drives round them to two seconds.
    """
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _check_replaceable(path: Path) -> None:
    """A damaged or newer file may be someone's only copy, and can still be rescued."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    try:
        open_project(path)
    except ProjectError as error:
        raise ProjectError(
            f"{path.name} was not overwritten; save under another name. {error}"
        ) from None
    if not os.access(path, os.W_OK):  # a rename would get round the file's protection
        raise ProjectError(f"{path.name} is read-only. Save under another name.")
