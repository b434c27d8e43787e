"""Typing that has not reached the project yet, and which a command must take in first."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QLineEdit,
    QMainWindow,
    QWidget,
)

_REFUSAL = "refusal"
_SHOWN_MS = 15_000


class TypingPause(QTimer):
    """Calls `take` when the typing pauses, or sooner for `finish_typing`. Start it at each key."""

    def __init__(self, owner: QObject, milliseconds: int, take: Callable[[], object]) -> None:
        super().__init__(owner, singleShot=True, interval=milliseconds)
        self.timeout.connect(take)

    def cut_short(self) -> None:
        if self.isActive():
            self.stop()
            self.timeout.emit()


def finish_typing(window: QWidget) -> str:
    """End the edit under way, as leaving its box would. Returns the reason if it is refused."""
    window.setProperty(_REFUSAL, "")
    if box := window.focusWidget():
        _finish(box)
    for pause in window.findChildren(TypingPause):
        pause.cut_short()
    return str(window.property(_REFUSAL))


def refuse(widget: QWidget, reason: str) -> None:
    """Tell of an entry that was not taken. Its own pane may be on its way out of sight."""
    window = widget.window()
    window.setProperty(_REFUSAL, reason)
    if isinstance(window, QMainWindow):
        window.statusBar().showMessage(reason, _SHOWN_MS)


def _finish(box: QWidget) -> None:
    viewport = box.parentWidget()
    view = viewport.parentWidget() if viewport else None
    if isinstance(view, QAbstractItemView) and viewport is view.viewport():
        view.commitData(box)
        view.closeEditor(box, QAbstractItemDelegate.EndEditHint.NoHint)
    elif isinstance(box, QAbstractSpinBox):
        box.interpretText()
        box.editingFinished.emit()
    else:
        line = box.lineEdit() if isinstance(box, QComboBox) else box
        if isinstance(line, QLineEdit) and line.isModified():
            line.editingFinished.emit()
