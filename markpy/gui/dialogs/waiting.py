"""Waiting for work that must end before the user goes on, with the window still alive."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QDialog, QProgressBar, QWidget

from markpy.gui.widgets.layout import column
from markpy.gui.widgets.text import Label

_Result = TypeVar("_Result")
_UNNOTICED_MS = 250
_POLL_MS = 5


class _Waiting(QDialog):
    def __init__(self, parent: QWidget, text: str) -> None:
        super().__init__(parent)
        self.setWindowTitle("markpy")
        self.setWindowFlag(Qt.WindowType.WindowCloseButtonHint, False)
        self.setMinimumWidth(320)
        self.setLayout(column(Label(text), QProgressBar(maximum=0, textVisible=False), margin=16))

    def reject(self) -> None:
        """The work cannot be stopped half way."""


def wait_for(parent: QWidget, text: str, work: Callable[[], _Result]) -> _Result:
    """Return or raise what `work` does. It runs on a thread, behind `text` if it is slow."""
    window = parent.window()  # a pane may be deleted meanwhile, as results come in
    with ThreadPoolExecutor(1, thread_name_prefix="markpy-file") as pool:
        future = pool.submit(work)
        brief, poll = QEventLoop(), QTimer(interval=_POLL_MS)
        poll.timeout.connect(lambda: brief.quit() if future.done() else None)
        poll.start()
        QTimer.singleShot(_UNNOTICED_MS, brief, brief.quit)
        brief.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        if not future.done():
            dialog = _Waiting(window, text)
            poll.timeout.connect(lambda: dialog.accept() if future.done() else None)
            dialog.exec()
            dialog.deleteLater()
        poll.stop()
        return future.result()
