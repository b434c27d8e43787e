"""A small table to type or paste into, which grows as it is filled."""

from collections.abc import Callable, Collection, Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from markpy.gui.numbers import from_spreadsheet, plain
from markpy.gui.widgets.text import plain_tip

_SPARE_ROWS = 2
_MOST_COLUMNS = 400
_GREY = QColor(128, 128, 128, 70)  # shows on a light or a dark background
_Cell = tuple[int, int]
_Hint = QAbstractItemDelegate.EndEditHint


class Sheet(QTableWidget):
    edited = Signal()

    def __init__(
        self,
        titles: Sequence[str],
        comment: str = "",
        more: Callable[[int], str] | None = None,
        measured: Collection[int] = (),
    ) -> None:
        """`comment` heads a last, read-only column. With `more`, which gives the title of a
        column from its position, the table grows to the right instead. The `measured` columns
        take decimals, where others hold counts or names."""
        super().__init__(_SPARE_ROWS + 1, len(titles) + bool(comment))
        self.titles = list(titles)
        self._more = more
        self._measured = measured
        self._greyed: set[_Cell] = set()
        self.setAccessibleName(", ".join(titles))
        self.setHorizontalHeaderLabels([*titles, comment])
        self.setWordWrap(False)
        self.resizeColumnsToContents()
        header = self.horizontalHeader()
        header.setMinimumSectionSize(self.fontMetrics().horizontalAdvance("0" * 10))
        header.setStretchLastSection(more is None)
        header.setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.setCurrentCell(0, 0)
        self.itemChanged.connect(self._changed)

    @property
    def _typed_columns(self) -> int:
        return len(self.titles)

    def filled_rows(self) -> list[tuple[int, list[str]]]:
        """Each row that has anything in it, with its number."""
        columns = range(self._typed_columns)
        rows = ([self._text(row, column) for column in columns] for row in range(self.rowCount()))
        return [(number, cells) for number, cells in enumerate(rows, start=1) if any(cells)]

    def plain_rows(self) -> list[tuple[int, list[str]]]:
        """`filled_rows` with decimal points. Raises `DataError` if a number is in doubt."""
        return [(number, self._in_measured(plain, cells)) for number, cells in self.filled_rows()]

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(0)
        self._greyed = set()
        self._write(rows, 0, 0)

    def comment(self, by_row_number: Mapping[int, str]) -> None:
        with QSignalBlocker(self):
            for row in range(self.rowCount()):
                item = QTableWidgetItem(by_row_number.get(row + 1, ""))
                item.setToolTip(plain_tip(item.text()))
                item.setFlags(Qt.ItemFlag.NoItemFlags)
                item.setForeground(self.palette().text())
                self.setItem(row, self._typed_columns, item)

    def grey_out(
        self, cells: Collection[_Cell], captions: Mapping[_Cell, str] | None = None
    ) -> None:
        """Close these cells, and open all others. One that was typed in stays open, to be
        cleared. A caption is shown in a closed cell, and is no part of what was typed."""
        empty = {cell for cell in cells if not self._text(*cell)}
        with QSignalBlocker(self):
            for cell in self._greyed - empty:
                self.setItem(*cell, QTableWidgetItem(self._text(*cell)))
            for cell in empty:
                item = QTableWidgetItem((captions or {}).get(cell, ""))
                item.setForeground(self.palette().text())
                item.setFlags(Qt.ItemFlag.NoItemFlags)
                item.setBackground(_GREY)
                item.setToolTip("" if item.text() else "No animal can belong here.")
                self.setItem(*cell, item)
        self._greyed = empty

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            rows = [line.split("\t") for line in QApplication.clipboard().text().splitlines()]
            top, left = max(self.currentRow(), 0), max(self.currentColumn(), 0)
            self._write([self._in_measured(from_spreadsheet, row, left) for row in rows], top, left)
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)

    def focusNextPrevChild(self, forward: bool) -> bool:
        """Tab leaves the table from its last row, where Qt would wrap round for ever."""
        first = self.currentRow() == self.currentColumn() == 0
        self.setTabKeyNavigation(self.currentRow() < self.rowCount() - 1 if forward else not first)
        return super().focusNextPrevChild(forward)

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        """Enter moves down, as in a spreadsheet."""
        super().closeEditor(editor, hint)
        if hint == _Hint.SubmitModelCache:
            self.setCurrentCell(
                min(self.currentRow() + 1, self.rowCount() - 1), self.currentColumn()
            )

    def _in_measured(
        self, read: Callable[[str], str], cells: list[str], left: int = 0
    ) -> list[str]:
        return [read(x) if at in self._measured else x for at, x in enumerate(cells, start=left)]

    def _text(self, row: int, column: int) -> str:
        item = self.item(row, column)
        return item.text().strip() if item and item.flags() else ""

    def _write(self, rows: Sequence[Sequence[str]], top: int, left: int) -> None:
        with QSignalBlocker(self):
            self.setRowCount(max(self.rowCount(), top + len(rows)))
            self._widen(left + max(map(len, rows), default=0))
            for row, cells in enumerate(rows, start=top):
                for column, text in zip(range(left, self._typed_columns), cells, strict=False):
                    self.setItem(row, column, QTableWidgetItem(text))
        self._changed()

    def _changed(self) -> None:
        filled = self.filled_rows()
        last = max((number for number, _ in filled), default=0)
        self.setRowCount(max(self.rowCount(), last + _SPARE_ROWS))
        if any(cells[-1] for _, cells in filled):
            self._widen(self._typed_columns + 1)
        self.edited.emit()

    def _widen(self, columns: int) -> None:
        if self._more and columns > self._typed_columns:
            self.titles += map(self._more, range(self._typed_columns, min(columns, _MOST_COLUMNS)))
            self.setColumnCount(self._typed_columns)
            self.setHorizontalHeaderLabels(self.titles)
