"""A box for one formula: presets in its list, and completion of words as they are typed."""

import re

from PySide6.QtCore import QObject, QSize, QStringListModel, Qt
from PySide6.QtGui import QPainter, QPalette, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QCompleter,
    QLineEdit,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from markpy.gui.widgets.grid_view import Index

_LAST_WORD = re.compile(r"(`[^`]*|[\w.]*)$")


class FormulaBox(QComboBox):
    def __init__(self, presets: dict[str, str], words: list[str]) -> None:
        super().__init__(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.edit = QLineEdit()
        self.setLineEdit(self.edit)
        self.setMaxVisibleItems(20)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for formula, meaning in presets.items():
            self.addItem(formula, meaning)
        width = self.fontMetrics().horizontalAdvance
        indent = max(map(width, presets)) + 24
        self.setItemDelegate(_PresetDelegate(indent, self))
        self.view().setMinimumWidth(indent + max(map(width, presets.values())) + 24)

        self.edit.setCompleter(None)  # type: ignore[arg-type]
        self._words = words
        self._matches = QStringListModel(self)
        self.completions = QCompleter(self._matches, self)
        self.completions.setWidget(self)
        self.completions.activated.connect(self._complete)
        self.edit.textEdited.connect(self._suggest)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the page must not change the model

    def _typed(self) -> str:
        before = self.edit.text()[: self.edit.cursorPosition()]
        match = _LAST_WORD.search(re.sub(r"`[^`]*`", " ", before))
        return match[0] if match else ""

    def _suggest(self) -> None:
        typed = self._typed()
        start = typed.casefold().lstrip("`")
        wanted = typed and typed not in self._words and not typed[0].isdigit()
        found = [w for w in self._words if wanted and w.casefold().lstrip("`").startswith(start)]
        self._matches.setStringList(found)
        if found:
            self.completions.complete()
        elif popup := self.completions.popup():
            popup.hide()

    def _complete(self, word: str) -> None:
        typed = len(self._typed())
        self.edit.setSelection(self.edit.cursorPosition() - typed, typed)
        self.edit.insert(word)


class _PresetDelegate(QStyledItemDelegate):
    """A formula, and beside it what it means."""

    def __init__(self, indent: int, parent: QObject) -> None:
        super().__init__(parent)
        self._indent = indent

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return super().sizeHint(option, index) + QSize(0, 6)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        selected = option.state & QStyle.StateFlag.State_Selected
        role = QPalette.ColorRole.HighlightedText if selected else QPalette.ColorRole.Text
        painter.save()
        painter.setPen(option.palette.color(role))
        painter.setOpacity(0.75)
        room = option.rect.adjusted(self._indent, 0, 0, 0)
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, index.data(Qt.ItemDataRole.UserRole))
        painter.restore()
