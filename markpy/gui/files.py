"""Opening, importing and saving: the conversations with the user, and the recent files."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from markpy import api
from markpy.data.dataset import Dataset
from markpy.data.editing.updating import updated
from markpy.errors import MarkpyError
from markpy.gui import edits
from markpy.gui.dialogs.counts import CountsDialog
from markpy.gui.dialogs.data_dialog import DataDialog
from markpy.gui.dialogs.messages import ask, show_problem
from markpy.gui.dialogs.waiting import wait_for
from markpy.gui.drops import local_files
from markpy.gui.names import learn_names
from markpy.gui.numbers import decimal_mark
from markpy.gui.previous_saves import PreviousSaves
from markpy.gui.recovery import Copy, Recovery
from markpy.gui.session import Session, Snapshot
from markpy.gui.widgets.unfinished import finish_typing
from markpy.importing.source import Origin, Pasted
from markpy.importing.sources.registry import SUFFIXES
from markpy.project.archive import MOST_BYTES
from markpy.project.document import Project
from markpy.project.storage import SUFFIX, open_project, save_project, stamp_of

_PROJECTS = f"markpy projects (*{SUFFIX})"
_DATA = f"Data files ({' '.join(f'*{suffix}' for suffix in SUFFIXES)})"
_MOST_RECENT = 6
_Button = QMessageBox.StandardButton


class Files(QObject):
    data_added = Signal()
    opened = Signal()
    saved = Signal(str)
    """With what to tell the user."""
    recent_changed = Signal()
    faulted = Signal(str)

    def __init__(
        self,
        session: Session,
        recovery: Recovery,
        previous: PreviousSaves,
        settings: QSettings,
        window: QWidget,
    ) -> None:
        super().__init__(window)
        self._session = session
        self._recovery = recovery
        self._previous = previous
        self._settings = settings
        self._window = window
        self._to_import: list[Origin] = []
        self._importing = False

    def recent(self) -> list[Path]:
        stored = self._settings.value("recent", [])
        names = stored if isinstance(stored, list) else [stored]  # an INI list of one is a string
        return [Path(name) for name in names if name and isinstance(name, str)]

    def open_any(self, path: Path) -> None:
        self.open_all([path])

    def open_all(self, paths: Sequence[Path]) -> None:
        """A project is opened first, so that the data files are added to it."""
        projects = [path for path in paths if path.suffix.lower() == SUFFIX]
        if len(projects) > 1:
            show_problem(self._window, "Nothing was opened.", "A window holds one project.")
        elif all(map(self.open, projects)):
            self._import(*(path for path in paths if path not in projects))

    def new(self) -> None:
        if self.may_close():
            self._session.reset(Project(), None)

    def choose_project(self) -> None:
        if path := self._choose("Open Project", _PROJECTS):
            self.open(path)

    def open(self, path: Path) -> bool:
        # Saving comes first, since the file about to be read may be the one that is open.
        if not self.may_close():
            return False
        stamp = self._stamp_of(path)  # before the reading, so that a change meanwhile is noticed
        if (project := self._read(path)) is None:
            return False
        self._session.reset(project, path.absolute(), stamp)
        self._remember(path.absolute())
        self.opened.emit()
        return True

    def recover(self, copy: Copy) -> None:
        if self.may_close() and (project := self._read(copy.file)):
            self._session.reset(project, copy.origin, copy.stamp, unsaved=True)
            if wait_for(self._window, "Recovering…", self._recovery.write_soon().result):
                copy.discard()
            self.opened.emit()

    def previous_save(self) -> Path | None:
        file = self._previous.file_for(self._session.path) if self._session.path else None
        return file if file and file.is_file() else None

    def bring_back(self) -> None:
        """The previous save takes the project's place, as one step of undo."""
        if (file := self.previous_save()) and (project := self._read(file)):
            self._session.edit("Bring Back Previous Save", Snapshot(project))
            self.opened.emit()
            self._session.noticed.emit(
                "This is the previous save. Save to keep it, or Undo to return to your latest work."
            )

    def choose_data(self) -> None:
        if path := self._choose("Import Data", _DATA):
            self.open_any(path)

    def paste_data(self) -> None:
        """Cells copied from a spreadsheet, or files copied in a file manager."""
        clipboard = QApplication.clipboard()
        if paths := local_files(clipboard.mimeData()):
            self.open_all(paths)
        elif (text := clipboard.text()).strip():
            self._import(Pasted(text, decimal_mark()))
        else:
            advice = "Copy the cells in your spreadsheet, with their headings, and try again."
            show_problem(self._window, "There is no text on the clipboard.", advice)

    def choose_update(self) -> None:
        analysis = self._session.analysis
        if analysis and (path := self._choose("Update Data", _DATA)):
            dialog = self._import_dialog(path, analysis.data)
            dialog.made.connect(self._update)
            dialog.open()

    def stop_importing(self) -> None:
        self._to_import.clear()
        for dialog in self._window.findChildren(DataDialog):
            dialog.reject()

    def type_counts(self) -> None:
        self._ask_for_data(CountsDialog(self._window))

    def add_example(self, name: str) -> None:
        self._add(api.example(name))

    def save(self) -> bool:
        return self.save_to(self._session.path) if self._session.path else self.save_as()

    def save_as(self) -> bool:
        analysis = self._session.analysis
        name = "".join(x for x in analysis.data.name if x not in r'\/:*?"<>|') if analysis else ""
        start = self._session.path or self._folder() / f"{name or 'Project'}{SUFFIX}"
        chosen, _ = QFileDialog.getSaveFileName(self._window, "Save Project", str(start), _PROJECTS)
        if not chosen:
            return False
        path = Path(chosen if chosen.lower().endswith(SUFFIX) else chosen + SUFFIX)
        if path != Path(chosen) and path.exists():  # the file dialog asked about another name
            question = f"{path.name} already exists. Replace it?"
            if ask(self._window, question, "", _Button.No, _Button.Yes) != _Button.Yes:
                return False
        return self.save_to(path)

    def save_to(self, path: Path) -> bool:
        """If something else has changed the project's file, both versions can be kept."""
        finish_typing(self._window)
        session, found = self._session, self._stamp_of(path)
        is_own = session.path is not None and os.path.realpath(path) == os.path.realpath(
            session.path
        )
        if is_own and found not in ("", session.stamp):
            return self._keep_both_or("&Replace", partial(self._write, path, is_news=True), path)
        return self._write(path, is_news=session.is_unsaved or not is_own)

    def may_close(self) -> bool:
        """Offer to save whatever is not in the file. False if the user thinks better of leaving."""
        session = self._session
        if refusal := finish_typing(self._window):
            question, labels = "Go on without what you were typing?", {_Button.Discard: "&Go On"}
            answer = ask(self._window, question, refusal, _Button.Cancel, _Button.Discard, labels)
            if answer != _Button.Discard:
                return False
        path = session.path
        if path is None and session.project.is_empty:
            return True
        found = self._stamp_of(path) if path else ""
        if path and not found:
            question = f"{path.name} is no longer in {path.parent}. Save it again?"
            detail = "It was moved or deleted, or its drive is gone. This may be the only copy."
        elif path and found != session.stamp:
            return self._keep_both_or("&Don't Save", lambda: True, path)
        elif session.is_unsaved:
            question, detail = (
                "Save the changes to this project?",
                "They will be lost if you do not.",
            )
        else:
            return True
        answer = ask(self._window, question, detail, _Button.Save, _Button.Discard | _Button.Cancel)
        if answer != _Button.Save:
            return answer == _Button.Discard
        return self.save_as() if path and not path.parent.is_dir() else self.save()

    def _keep_both_or(self, label: str, otherwise: Callable[[], bool], path: Path) -> bool:
        answer = ask(
            self._window,
            f"{path.name} has been changed by another window or program.",
            f"Keep Both leaves that file as it is, and saves this window's work beside it as "
            f"{_beside(path).name}.",
            _Button.Save,
            _Button.Discard | _Button.Cancel,
            {_Button.Save: "&Keep Both", _Button.Discard: label},
        )
        if answer == _Button.Save:
            return self._write(_beside(path), is_news=True)
        return answer == _Button.Discard and otherwise()

    def _write(self, path: Path, *, is_news: bool) -> bool:
        """Saving the same again does not push out the previous save."""
        waiting = partial(wait_for, self._window, f"Saving {path.name}…")
        replaced = waiting(partial(_content_of, path)) if is_news else b""
        try:
            for _ in range(2):  # again, if a fit arrived meanwhile
                project = self._session.project
                stamp = waiting(partial(_save_and_stamp, project, path))
                if self._session.project is project:
                    break
        except MarkpyError as error:
            show_problem(self._window, "The project was not saved. It is still open here.", error)
            return False
        self._session.mark_saved(path, project, stamp)
        waiting(self._recovery.write_soon().result)
        self._remember(path)
        remark = ""
        try:
            if replaced:
                waiting(partial(self._previous.keep, path, replaced))
        except OSError as error:
            remark = f", but the previous save could not be kept: {error.strerror}"
        self.saved.emit(f"Saved to {path}{remark}")
        return True

    def _stamp_of(self, path: Path) -> str:
        return wait_for(self._window, f"Reading {path.name}…", partial(stamp_of, path))

    def _read(self, path: Path) -> Project | None:
        try:
            return wait_for(self._window, "Opening the project…", partial(_read_for_show, path))
        except MarkpyError as error:
            show_problem(self._window, "The project could not be opened.", error)
            return None

    def _import(self, *origins: Origin) -> None:
        """Each has a dialog of its own, in turn."""
        self._to_import += origins
        if self._to_import and not self._importing:
            self._importing = True
            dialog = self._import_dialog(self._to_import.pop(0))
            dialog.finished.connect(self._import_next, Qt.ConnectionType.QueuedConnection)
            self._ask_for_data(dialog)

    def _import_next(self) -> None:
        self._importing = False
        self._import()

    def _import_dialog(self, origin: Origin, replacing: Dataset | None = None) -> DataDialog:
        from markpy.gui.dialogs.importing.dialog import ImportDialog  # not for the start page

        if isinstance(origin, Path):
            self._settings.setValue("folder", str(origin.absolute().parent))
        dialog = ImportDialog(origin, self._window, replacing)
        dialog.faulted.connect(self.faulted)
        return dialog

    def _update(self, data: Dataset) -> None:
        if analysis := self._session.analysis:
            edits.replace_data(self._session, analysis, updated(analysis.data, data), "Update Data")
        if analysis := self._session.analysis:
            edits.run_remaining(self._session, analysis)
            self.opened.emit()

    def _ask_for_data(self, dialog: DataDialog) -> None:
        dialog.made.connect(self._add)
        dialog.open()

    def _add(self, data: Dataset) -> None:
        edits.add_data(self._session, data)
        self.data_added.emit()

    def _folder(self) -> Path:
        return Path(str(self._settings.value("folder", str(Path.home()))))

    def _choose(self, title: str, kinds: str) -> Path | None:
        kinds += ";;All files (*)"
        chosen, _ = QFileDialog.getOpenFileName(self._window, title, str(self._folder()), kinds)
        return Path(chosen) if chosen else None

    def _remember(self, path: Path) -> None:
        recent = list(dict.fromkeys([path, *self.recent()]))[:_MOST_RECENT]
        self._settings.setValue("recent", [str(each) for each in recent])
        self._settings.setValue("folder", str(path.parent))
        self.recent_changed.emit()


def _beside(path: Path) -> Path:
    """A name that no file has."""
    names = (path.with_stem(f"{path.stem} ({number})") for number in count(2))
    return next(name for name in names if not name.exists())


def _content_of(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.stat().st_size <= MOST_BYTES else b""
    except OSError:  # there is none, or the save is about to say what is wrong
        return b""


def _save_and_stamp(project: Project, path: Path) -> str:
    save_project(project, path)
    return stamp_of(path)


def _read_for_show(path: Path) -> Project:
    project = open_project(path)
    for analysis in project.analyses:
        learn_names((entry.model for entry in analysis.entries), analysis.data)
    return project
