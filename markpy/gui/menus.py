"""The menus and the toolbar: every command, and when it can be used."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from markpy.examples import all_examples
from markpy.gui import edits
from markpy.gui.commands import Command, CommandAction
from markpy.gui.dialogs.help import show_about, show_notation
from markpy.gui.dialogs.messages import ask_for_text
from markpy.gui.files import Files
from markpy.gui.panes.workspace import Workspace
from markpy.gui.session import Session
from markpy.gui.widgets.text import without_mnemonics

_Key = QKeySequence.StandardKey
_Item = Command | QAction | QMenu | None
"""None is a separator."""


class Menus(QObject):
    def __init__(
        self, window: QMainWindow, session: Session, files: Files, workspace: Workspace
    ) -> None:
        super().__init__(window)
        self._window = window
        self._session = session
        self._files = files
        self._workspace = workspace
        self.actions: dict[str, CommandAction] = {}
        self._recent = QMenu("Open &Recent", window)
        for title, items in (
            ("&File", self._file_menu()),
            ("&Edit", self._edit_menu()),
            ("&Data", self._data_menu()),
            ("&Model", self._model_menu()),
            ("&Results", self._results_menu()),
            ("&Help", self._help_menu()),
        ):
            self._fill(window.menuBar().addMenu(title), items)

        toolbar = window.addToolBar("Main commands")
        toolbar.setMovable(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.addActions([action for action in self.actions.values() if action.command.button])

        session.changed.connect(self._refresh)
        workspace.readiness_changed.connect(self._refresh)
        files.recent_changed.connect(self._list_recent, Qt.ConnectionType.QueuedConnection)
        self._list_recent()

    def _file_menu(self) -> list[_Item]:
        files = self._files
        return [
            Command("new", "&New Project", files.new, "Close this project.", _Key.New),
            Command("open", "&Open…", files.choose_project, "Open a saved project.", _Key.Open),
            self._recent,
            None,
            Command(
                "save",
                "&Save",
                files.save,
                "Save data, models, results and notes in one file.",
                _Key.Save,
                self._nothing_to_save,
                button="Save",
            ),
            Command(
                "save-as",
                "Save &As…",
                files.save_as,
                "Save under another name.",
                "Ctrl+Shift+S",
                self._nothing_to_save,
            ),
            None,
            Command("quit", "&Quit", self._window.close, "Close markpy.", "Ctrl+Q"),
        ]

    def _edit_menu(self) -> list[_Item]:
        undo = self._session.undo_stack.createUndoAction(self._window, "&Undo")
        redo = self._session.undo_stack.createRedoAction(self._window, "&Redo")
        for action, name, key in ((undo, "undo", _Key.Undo), (redo, "redo", _Key.Redo)):
            action.setObjectName(name)
            action.setShortcuts(key)
        tip = "Copy the selected rows, or else the whole table, at full precision."
        return [undo, redo, None, Command("copy", "&Copy", _copy, tip, _Key.Copy)]

    def _data_menu(self) -> list[_Item]:
        examples, show = QMenu("Add &Example", self._window), self._workspace.show_data
        for example in all_examples().values():
            examples.addAction(example.title, partial(self._files.add_example, example.key))
        return [
            Command(
                "import",
                "&Import…",
                self._files.choose_data,
                "Add a data set from a CSV file of capture histories.",
                "Ctrl+I",
                button="Import",
            ),
            Command(
                "type-counts",
                "&Type Counts…",
                self._files.type_counts,
                "Add a data set by typing n1, n2 and m2, or a count for each history.",
                "Ctrl+T",
                button="Type counts",
            ),
            examples,
            None,
            self._on_data("data", "&Show Data", show, "Histories, groups and notes.", "Ctrl+1"),
            self._on_data("rename-data", "Re&name…", self._rename, "Rename this data set.", "F2"),
            self._on_data("remove-data", "&Remove", self._remove, "Remove it, with its models."),
        ]

    def _model_menu(self) -> list[_Item]:
        workspace, session = self._workspace, self._session
        return [
            Command(
                "new-model",
                "&New Model",
                workspace.start_model,
                "Build a model for this data set.",
                "Ctrl+2",
                self._no_data,
                button="New model",
            ),
            Command(
                "run",
                "&Run",
                workspace.run,
                "Fit the model on the Build tab, or else every model that has no results.",
                "Ctrl+R",
                lambda: self._no_data() or workspace.obstacle_to_running(),
                button="Run",
            ),
            Command(
                "cancel",
                "&Cancel Fits",
                session.cancel,
                "Stop the fits that are running or waiting.",
                "Ctrl+.",
                lambda: None if session.queue.jobs else "No fit is running.",
            ),
            None,
            Command(
                "retrieve",
                "Re&trieve",
                workspace.retrieve,
                "Put the selected model's formulas on the Build tab, to make another from it.",
                "Ctrl+E",
                self._no_model,
            ),
            Command(
                "delete-model",
                "&Delete Model",
                self._delete_model,
                "Remove the selected model from the project.",
                obstacle=self._no_model,
            ),
        ]

    def _results_menu(self) -> list[_Item]:
        results, show = self._workspace.results, self._workspace.show_results
        return [
            self._on_data("results", "Model &Table", show, "Show the AICc table.", "Ctrl+3"),
            Command(
                "copy-results",
                "&Copy Model Table",
                results.table.copy_all,
                "Copy the AICc table, for a report or a spreadsheet.",
                obstacle=self._no_model,
            ),
            Command(
                "save-plot",
                "Save &Plot…",
                results.details.plot.save,
                "Save a plot of the estimates on show as PNG, SVG or PDF.",
                obstacle=self._no_fit,
            ),
        ]

    def _help_menu(self) -> list[_Item]:
        notation, about = partial(show_notation, self._window), partial(show_about, self._window)
        return [
            Command("notation", "Model &Notation", notation, "What a formula can hold.", "F1"),
            Command("about", "&About markpy", about, "The version and licence."),
        ]

    def _on_data(
        self, name: str, title: str, run: Callable[[], object], tip: str, shortcut: str = ""
    ) -> Command:
        return Command(name, title, run, tip, shortcut, self._no_data)

    def _no_data(self) -> str | None:
        return None if self._session.analysis else "Add a data set first."

    def _nothing_to_save(self) -> str | None:
        return None if self._session.path else self._no_data()

    def _no_model(self) -> str | None:
        return None if self._session.shown_entry else "Build a model first."

    def _no_fit(self) -> str | None:
        analysis, entry = self._session.analysis, self._session.shown_entry
        return None if analysis and entry and analysis.is_current(entry) else "Fit a model first."

    def _rename(self) -> None:
        if analysis := self._session.analysis:
            name = ask_for_text(self._window, "Rename Data Set", "&Name:", analysis.data.name)
            edits.rename_data(self._session, analysis, name)

    def _remove(self) -> None:
        if self._session.analysis:
            edits.remove_data(self._session, self._session.analysis)

    def _delete_model(self) -> None:
        if self._session.analysis and self._session.shown_entry:
            edits.remove_model(self._session, self._session.analysis, self._session.shown_entry)

    def _fill(self, menu: QMenu, items: list[_Item]) -> None:
        menu.setToolTipsVisible(True)
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, QMenu):
                menu.addMenu(item)
            elif isinstance(item, QAction):
                menu.addAction(item)
            else:
                self.actions[item.name] = CommandAction(item, self._window)
                menu.addAction(self.actions[item.name])

    def _refresh(self) -> None:
        for action in self.actions.values():
            action.refresh()

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._files.recent():
            self._recent.addAction(without_mnemonics(str(path)), partial(self._files.open, path))
        self._recent.setEnabled(not self._recent.isEmpty())


def _copy() -> None:
    """Tables and text boxes alike have a `copy`."""
    copy = getattr(QApplication.focusWidget(), "copy", None)
    if copy:
        copy()
