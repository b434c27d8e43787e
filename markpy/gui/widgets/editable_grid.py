"""A `GridView` that can be typed and pasted into. It only reports what was entered."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtCore import QItemSelectionModel, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemDelegate, QApplication, QWidget

from markpy.arrays import Ints
from markpy.data.column import Column, is_missing, parse_number
from markpy.data.numerals import respelt
from markpy.gui.numbers import editable, from_spreadsheet, plain
from markpy.gui.widgets.cell_view import copy_cells
from markpy.gui.widgets.grid_view import GridModel, GridView, Index
from markpy.reporting.grid import Cell, Grid

_Role = Qt.ItemDataRole
_Hint = QAbstractItemDelegate.EndEditHint
_GUARD = re.compile(r"""(?<![^\t\n])'(?=[-=+@"])""")
"""The apostrophe that copying puts before a cell that a spreadsheet would run."""
Area = tuple[Ints, range]
"""The rows and the columns of a rectangle of cells."""


class _Model(GridModel):
    locked = 1
    """How many columns, from the left, only label the rows."""
    enter: Callable[[str], None]

    def show(self, grid: Grid) -> None:
        """A reset would lose the selection, so it is only for a change of shape."""
        if (len(grid.rows), len(grid.headings)) != (self.rowCount(), self.columnCount()):
            super().show(grid)
        elif grid.rows:
            self.grid, last = grid, len(grid.headings) - 1
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)

    def flags(self, index: Index) -> Qt.ItemFlag:
        usual = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        return usual if index.column() < self.locked else usual | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        if role != _Role.EditRole:
            return super().data(index, role)
        text = _as_typed(self.grid.rows[index.row()][index.column()])
        return editable(text) if self.grid.headings[index.column()].numeric else text

    def setData(self, index: Index, value: object, role: int = _Role.EditRole) -> bool:
        self.enter(str(value))
        return True


class EditableGrid(GridView):
    typed = Signal(str)
    """For every cell of `areas`."""
    pasted = Signal(object)
    """Lines of cells, to go in from `corner`."""

    def __init__(self, name: str, locked: int = 1) -> None:
        self._cells = _Model()
        super().__init__(name, self._cells)
        self._cells.locked, self._cells.enter = locked, self._hold
        self._entered: str | None = None
        self._is_pasting = False
        self.setShowGrid(True)
        self.setSelectionBehavior(GridView.SelectionBehavior.SelectItems)
        # Or the header would ask every row of a selected column for its flags, at each repaint.
        self.horizontalHeader().setSelectionModel(QItemSelectionModel(self._cells, self))

    def show_grid(self, grid: Grid, placeholder: str = "") -> None:
        row, column = self.currentIndex().row(), self.currentIndex().column()
        across = self.horizontalScrollBar().value()
        super().show_grid(grid, placeholder)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(self.width_for("0" * 6))
        self.horizontalScrollBar().setValue(across)
        if row >= 0 and not self.currentIndex().isValid():
            self.go_to(min(row, len(grid.rows) - 1), min(column, len(grid.headings) - 1))
        self.viewport().update()

    def go_to(self, row: int, column: int) -> None:
        only = QItemSelectionModel.SelectionFlag.ClearAndSelect
        self.selectionModel().setCurrentIndex(self._cells.index(row, column), only)

    def areas(self, *, editable: bool = True) -> list[Area]:
        """What is selected, or else the current cell."""
        selection, current = self.selectionModel().selection(), self.currentIndex()
        parts = (selection.at(at) for at in range(selection.count()))
        boxes = [(part.top(), part.left(), part.bottom(), part.right()) for part in parts]
        first = self._cells.locked if editable else 0
        return [
            (np.arange(top, bottom + 1), range(max(left, first), right + 1))
            for top, left, bottom, right in boxes or [(current.row(), current.column()) * 2]
            if right >= first
        ]

    def selected_rows(self) -> Ints:
        rows = [rows for rows, _ in self.areas(editable=False)]
        return np.unique(np.concatenate(rows)) if rows else np.zeros(0, dtype=np.int64)

    def corner(self) -> tuple[int, int]:
        corners = ((int(rows[0]), columns[0]) for rows, columns in self.areas())
        return min(corners, default=(max(self.currentIndex().row(), 0), self._cells.locked))

    def copy(self) -> None:
        columns = sorted({at for _, columns in self.areas(editable=False) for at in columns})
        lines = (self.grid.rows[row] for row in self.selected_rows().tolist())
        words = [place for place, at in enumerate(columns) if not self.grid.headings[at].numeric]
        copy_cells([[_as_typed(line[at]) for at in columns] for line in lines], words)

    def paste(self) -> None:
        text = _GUARD.sub("", QApplication.clipboard().text())
        lines = [line.split("\t") for line in text.splitlines()]
        self._is_pasting = True
        try:
            if len(lines) == 1 == len(lines[0]):
                self.typed.emit(lines[0][0])
            elif lines:
                self.pasted.emit(lines)
        finally:
            self._is_pasting = False

    def plain(self, texts: Sequence[str], column: Column | None = None) -> Sequence[str]:
        """What is being typed or pasted, with decimal points. Raises `DataError` if a number is in
        doubt. For a `column` of words, or a blank one that is given some, it is left as it is."""
        if column and not column.is_numeric:
            filled = (text for text in map(str.strip, texts) if not is_missing(text))
            if not column.missing.all() or any(
                math.isnan(parse_number(respelt(x))) for x in filled
            ):
                return texts
        return [plain(from_spreadsheet(text) if self._is_pasting else text) for text in texts]

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 80)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.typed.emit("")
        else:
            super().keyPressEvent(event)

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        """Enter moves down and Tab across, unless the entry was refused or filled a range."""
        entered, self._entered = self._entered, None
        super().closeEditor(editor, _Hint.NoHint)
        current, before = self.currentIndex(), self.grid
        single = [len(rows) * len(columns) for rows, columns in self.areas()] == [1]
        if entered is None:
            return
        if not single or entered != current.data(_Role.EditRole):
            self.typed.emit(entered)
            if not single or self.grid is before:
                return
        down = hint == _Hint.SubmitModelCache
        across = (hint == _Hint.EditNextItem) - (hint == _Hint.EditPreviousItem)
        if (beside := current.sibling(current.row() + down, current.column() + across)).isValid():
            self.go_to(beside.row(), beside.column())

    def _hold(self, text: str) -> None:
        self._entered = text


def _as_typed(cell: Cell) -> str:
    return cell.text if cell.value is None else f"{cell.value:.15g}"
