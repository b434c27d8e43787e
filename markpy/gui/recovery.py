"""Unsaved work is copied to the user's data folder, and offered back after a crash."""

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from uuid import uuid4

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from markpy.errors import ProjectError
from markpy.gui.session import Session
from markpy.project.archive import pack
from markpy.project.atomic import write_atomically
from markpy.project.document import Project
from markpy.project.storage import SUFFIX

_DELAY_MS = 1000


@dataclass(frozen=True)
class Copy:
    """A recovery file. Its lock tells a window that is still open from one that crashed."""

    file: Path

    @property
    def written(self) -> datetime:
        return datetime.fromtimestamp(self.file.stat().st_mtime).astimezone()

    @property
    def origin(self) -> Path | None:
        """The project file that the work belongs to, if it had been saved."""
        try:
            text = self.file.with_suffix(".origin").read_text("utf-8", "surrogatepass")
        except (OSError, ValueError):
            return None
        return Path(text) if text else None

    @property
    def stamp(self) -> str:
        """That of the project file when the work was done. Blank if it is not known."""
        try:
            return self.file.with_suffix(".stamp").read_text("ascii")
        except (OSError, ValueError):
            return ""

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.file.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only once its process is gone
        return lock

    def write(self, project: Project, origin: Path | None, stamp: str) -> None:
        place = str(origin or "").encode("utf-8", "surrogatepass")
        write_atomically(self.file.with_suffix(".origin"), place)
        write_atomically(self.file.with_suffix(".stamp"), stamp.encode("ascii"))
        write_atomically(self.file, pack(project))

    def discard(self) -> None:
        with suppress(OSError):
            for suffix in (SUFFIX, ".origin", ".stamp"):
                self.file.with_suffix(suffix).unlink(missing_ok=True)


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, session: Session, folder: Path, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._folder = folder
        with suppress(OSError):  # reported when there is something to write
            folder.mkdir(parents=True, exist_ok=True)
        self._copy = Copy(folder / f"{uuid4().hex}{SUFFIX}")
        self._lock = self._copy.lock()
        self._lock.tryLock(0)
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="markpy-recovery")
        self._closed = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.write_soon)
        session.project_changed.connect(self._schedule)

    def abandoned(self) -> list[Copy]:
        """The copies of windows that are no longer open, newest first."""
        found = []
        for copy in map(Copy, self._folder.glob(f"*{SUFFIX}")):
            if copy != self._copy and (lock := copy.lock()).tryLock(0):
                lock.unlock()
                found.append(copy)
        return sorted(found, key=lambda copy: copy.written, reverse=True)

    def write_now(self) -> bool:
        """Whether all unsaved work is now on disk."""
        return not self._closed and self.write_soon().result()

    def write_soon(self) -> Future[bool]:
        project = self._session.project if self._session.is_unsaved else None
        return self._writer.submit(self._write, project, self._session.path, self._session.stamp)

    def close(self) -> None:
        """At an orderly close, when the user has saved the work or given it up."""
        self._closed = True
        self._timer.stop()
        self._writer.shutdown()
        self._copy.discard()
        self._lock.unlock()

    def _schedule(self) -> None:
        if not self._closed and not self._timer.isActive():
            self._timer.start()

    def _write(self, project: Project | None, origin: Path | None, stamp: str) -> bool:
        try:
            if project:
                self._copy.write(project, origin, stamp)
            else:
                self._copy.discard()
        except (OSError, ProjectError) as error:
            self.failed.emit(f"No recovery copy could be written, so save often. ({error})")
            return False
        return True
