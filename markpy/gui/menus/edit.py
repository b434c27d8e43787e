"""The Edit menu."""

from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication

from markpy.gui.commands import Command
from markpy.gui.menus.context import Context, Item

_Key = QKeySequence.StandardKey


def edit_menu(app: Context) -> list[Item]:
    undo = app.workspace.undo_group.createUndoAction(app.window, "&Undo")
    redo = app.workspace.undo_group.createRedoAction(app.window, "&Redo")
    for action, name, key in ((undo, "undo", _Key.Undo), (redo, "redo", _Key.Redo)):
        action.setObjectName(name)
        action.setShortcuts(key)
    tip = "Copy the selected rows, or else the whole table, at full precision."
    copy = Command(
        "copy", "&Copy", partial(_on_focus, "copy"), tip, _Key.Copy, takes_typing_in=False
    )
    tip = "Paste cells from a spreadsheet, or text."
    paste = Command(
        "paste", "&Paste", partial(_on_focus, "paste"), tip, _Key.Paste, takes_typing_in=False
    )
    return [undo, redo, None, copy, paste]


def _on_focus(method: str) -> None:
    """Tables and text boxes alike have a `copy`, and those that can be edited a `paste`."""
    if run := getattr(QApplication.focusWidget(), method, None):
        run()
