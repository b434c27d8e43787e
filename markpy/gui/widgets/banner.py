"""A tinted message, in the place that it concerns."""

from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from markpy.gui.widgets.layout import row, scrolling
from markpy.gui.widgets.text import Label

Tone = Literal["caution", "problem"]

_MOST_LINES = 5


class Banner(QFrame):
    """Hidden while it has nothing to say. A long message scrolls."""

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self._label = Label(wrap=True)
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._area = scrolling(self._label)
        self._area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        layout = row((self._area, 1), *buttons)
        layout.setContentsMargins(10, 6, 10, 6)
        self.setLayout(layout)
        self.hide()

    def text(self) -> str:
        return self._label.text()

    def say(self, text: str, tone: Tone = "caution") -> None:
        self._label.setText(text)
        if tone != self.property("tone"):
            self.setProperty("tone", tone)
            self.style().unpolish(self)
            self.style().polish(self)
        self.setVisible(bool(text))
        self._fit_text()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_text()

    def _fit_text(self) -> None:
        needed = self._label.heightForWidth(self._area.width())
        most = _MOST_LINES * self._label.fontMetrics().lineSpacing()
        self._area.setFixedHeight(max(0, min(needed, most + 2)))
