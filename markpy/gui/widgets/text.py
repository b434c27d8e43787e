"""Text on screen. Qt guesses whether a string is HTML, so users' text goes through here."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget


class Label(QLabel):
    """Always plain text. A `short` one ends in … where it would otherwise widen the window."""

    def __init__(
        self,
        text: str = "",
        *,
        wrap: bool = False,
        short: bool = False,
        muted: bool = False,
        bold: bool = False,
        scale: float = 1.0,
    ) -> None:
        super().__init__(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
        self._short = short
        self._muted = muted
        if short:
            self.setMinimumWidth(40)
        if bold or scale != 1:
            font = self.font()
            font.setPointSizeF(font.pointSizeF() * scale)
            font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
            self.setFont(font)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not (self._muted or self._short):
            super().paintEvent(event)
            return
        room, text = self.contentsRect(), self.text()
        if self._short and self.sizeHint().width() > self.width():
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room.width())
        wrap = Qt.TextFlag.TextWordWrap.value if self.wordWrap() else 0
        with QPainter(self) as painter:
            # The ordinary colour made fainter, so that it follows any change of theme.
            painter.setOpacity(0.7 if self._muted else 1.0)
            painter.drawText(room, self.alignment().value | wrap, text)


def heading(text: str) -> Label:
    return Label(text, bold=True)


def caption(text: str, field: QWidget) -> Label:
    """A field's label. An & marks the letter that jumps to the field."""
    label = Label(text)
    label.setBuddy(field)
    field.setAccessibleName(text.replace("&", ""))
    return label


def plain_tip(text: str) -> str:
    """A tooltip that wraps, and shows markup as typed."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def without_mnemonics(text: str) -> str:
    """For buttons and menus, which take & to mark a shortcut."""
    return text.replace("&", "&&")
