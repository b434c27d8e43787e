"""The File menu."""

import sys
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu

from markpy.gui.commands import Command
from markpy.gui.exporting import Exporter
from markpy.gui.menus.context import Context, Item
from markpy.gui.widgets.text import without_mnemonics

_Key = QKeySequence.StandardKey


def file_menu(app: Context) -> list[Item]:
    files, exporter = app.files, Exporter(app)
    leave = "E&xit" if sys.platform == "win32" else "&Quit"
    # Saving and closing take the typing in for themselves, and can go on if it is refused.
    return [
        Command("new", "&New Project", files.new, "Close this project.", _Key.New),
        Command("open", "&Open…", files.choose_project, "Open a saved project.", _Key.Open),
        _recent_menu(app),
        None,
        Command(
            "save",
            "&Save",
            files.save,
            "Save data, models, results and notes in one file.",
            _Key.Save,
            partial(_nothing_to_save, app),
            button="Save",
            takes_typing_in=False,
        ),
        Command(
            "save-as",
            "Save &As…",
            files.save_as,
            "Save under another name.",
            "Ctrl+Shift+S",
            partial(_nothing_to_save, app),
            takes_typing_in=False,
        ),
        Command(
            "previous-save",
            "&Bring Back Previous Save",
            files.bring_back,
            "Return to what the file held before it was last saved over. Undo reverses this.",
            obstacle=lambda: None if files.previous_save() else "This project has no earlier save.",
        ),
        None,
        Command(
            "export",
            "&Export…",
            exporter.offer,
            "Write a PDF or HTML report, an Excel workbook or a Python script.",
            "Ctrl+Shift+E",
            app.no_project,
            button="Export",
        ),
        Command(
            "export-table",
            "Export &Table as CSV…",
            exporter.save_table,
            "Save the table that you last clicked in, or else the model table, at full precision.",
            obstacle=app.no_project,
        ),
        Command(
            "export-draws",
            "Export &Draws as CSV…",
            exporter.save_draws,
            "Save every draw from the selected model's posterior.",
            obstacle=partial(_no_draws, app),
        ),
        None,
        Command("quit", leave, app.window.close, "Close markpy.", "Ctrl+Q", takes_typing_in=False),
    ]


def _recent_menu(app: Context) -> QMenu:
    menu = QMenu("Open &Recent", app.window)

    def fill() -> None:
        menu.clear()
        for path in app.files.recent():
            menu.addAction(without_mnemonics(str(path)), partial(app.files.open, path))
        menu.setEnabled(not menu.isEmpty())

    # Later, since the action that opened a project is among those to be deleted.
    app.files.recent_changed.connect(lambda: QTimer.singleShot(0, menu, fill))
    fill()
    return menu


def _nothing_to_save(app: Context) -> str | None:
    return None if app.session.path else app.no_project()


def _no_draws(app: Context) -> str | None:
    fit = None if app.session.plan else app.session.shown_fit
    return None if fit and fit.draws is not None else "Select a fitted Bayesian model first."
