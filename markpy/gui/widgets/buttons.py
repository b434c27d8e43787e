"""Buttons."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPushButton, QSizePolicy

from markpy.gui.widgets.layout import column
from markpy.gui.widgets.text import Label
from markpy.gui.widgets.unfinished import finish_typing


def button(text: str, run: Callable[[], object], *, primary: bool = False) -> QPushButton:
    made = _Button(text, autoDefault=False)
    made.setProperty("primary", primary)
    made.clicked.connect(lambda _checked=False: run())
    return made


class _Button(QPushButton):
    def mousePressEvent(self, event: QMouseEvent) -> None:
        finish_typing(self.window())  # on a Mac, the click leaves the focus where it was
        super().mousePressEvent(event)


class Card(QPushButton):
    """A large button with a line of explanation."""

    def __init__(self, title: str, explanation: str, run: Callable[[], object]) -> None:
        super().__init__(autoDefault=True)  # so that Enter presses it
        self.setAccessibleName(title)
        self.setAccessibleDescription(explanation)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        labels = Label(title, bold=True, short=True), Label(explanation, muted=True, short=True)
        self._content = column(*labels, spacing=2)
        self._content.setContentsMargins(14, 9, 14, 9)
        self.setLayout(self._content)
        self.clicked.connect(lambda _checked=False: run())

    def sizeHint(self) -> QSize:
        return self._content.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._content.minimumSize()
