"""A table that is edited as a spreadsheet is, for a model that is replaced after every edit."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QApplication,
    QComboBox,
    QLineEdit,
    QTableView,
    QWidget,
)

from markpy.gui.numbers import decimal_mark, from_spreadsheet
from markpy.reporting.grid import Cell, Grid, Heading, as_tab_separated

Spot = tuple[int, int]
"""A row and a column."""

_Hint = QAbstractItemDelegate.EndEditHint
_Move = QTableView.CursorAction
_Select = QItemSelectionModel.SelectionFlag
_MOVES = {
    _Hint.SubmitModelCache: _Move.MoveDown,
    _Hint.EditNextItem: _Move.MoveNext,
    _Hint.EditPreviousItem: _Move.MovePrevious,
}


class CellModel(QAbstractTableModel):
    def text(self, row: int, column: int) -> str:
        """What is copied from a cell."""
        raise NotImplementedError


class CellView(QTableView):
    typed = Signal(str)
    """For every selected cell."""
    pasted = Signal(object)
    """Rows of text, to go in from the top left of the selection."""

    def __init__(self, name: str, model: CellModel) -> None:
        super().__init__(wordWrap=False)
        self.setAccessibleName(name)
        self.setModel(model)
        self._cells = model
        self._entered: str | None = None
        self._before: tuple[Spot, list[tuple[int, int, int, int]], int, int] | None = None
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)  # Tab moves on after typing, and otherwise leaves
        for header in (self.horizontalHeader(), self.verticalHeader()):
            header.setHighlightSections(False)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        model.modelAboutToBeReset.connect(self._remember)
        model.modelReset.connect(self._return)

    def ranges(self) -> list[tuple[range, range]]:
        """The rows and columns of each selected rectangle, or else of the current cell."""
        current = self.currentIndex()
        boxes = self._boxes() or [(current.row(), current.column()) * 2] * current.isValid()
        return [(range(top, low + 1), range(left, right + 1)) for top, left, low, right in boxes]

    def spots(self) -> list[Spot]:
        found = {(row, at) for rows, columns in self.ranges() for row in rows for at in columns}
        return sorted(found)

    def corner(self) -> Spot:
        ranges = self.ranges() or [(range(1), range(1))]
        return min(rows[0] for rows, _ in ranges), min(columns[0] for _, columns in ranges)

    def copy(self) -> None:
        rows, columns = ({at for pair in self.ranges() for at in pair[side]} for side in (0, 1))
        copy_cells([[self._cells.text(r, c) for c in sorted(columns)] for r in sorted(rows)])

    def paste(self) -> None:
        lines = QApplication.clipboard().text().rstrip("\r\n").splitlines()
        # MARK copies with spaces between the cells.
        tabbed = any("\t" in line for line in lines) or any("(" in line for line in lines)
        rows = [line.split("\t" if tabbed else None) or [""] for line in lines]
        rows = [[*map(from_spreadsheet, row)] for row in rows]
        if len(rows) == 1 == len(rows[0]):
            self.typed.emit(rows[0][0])
        elif rows:
            self.pasted.emit(rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.typed.emit("")
        else:
            super().keyPressEvent(event)

    def commitData(self, editor: QWidget) -> None:
        if isinstance(editor, QLineEdit | QComboBox):
            self._entered = editor.text() if isinstance(editor, QLineEdit) else editor.currentText()

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        """The edit waits until now, since it may reset the model under the editor."""
        entered, self._entered = self._entered, None
        super().closeEditor(editor, _Hint.NoHint)
        if entered is None:
            return
        single = len(self.ranges()) == 1 and sum(map(len, self.ranges()[0])) == 2
        self.typed.emit(entered)
        if single and hint in _MOVES:
            self.setCurrentIndex(self.moveCursor(_MOVES[hint], Qt.KeyboardModifier.NoModifier))

    def _boxes(self) -> list[tuple[int, int, int, int]]:
        selection = self.selectionModel().selection()
        parts = (selection.at(at) for at in range(selection.count()))
        return [(part.top(), part.left(), part.bottom(), part.right()) for part in parts]

    def _remember(self) -> None:
        current = self.currentIndex().row(), self.currentIndex().column()
        scrolled = self.horizontalScrollBar().value(), self.verticalScrollBar().value()
        self._before = current, self._boxes(), *scrolled

    def _return(self) -> None:
        if self._before is None:
            return
        current, boxes, across, down = self._before
        index, selection = self._cells.index, QItemSelection()
        for top, left, bottom, right in boxes:
            if index(bottom, right).isValid():
                selection.select(index(top, left), index(bottom, right))
        self.selectionModel().setCurrentIndex(index(*current), _Select.NoUpdate)
        self.selectionModel().select(selection, _Select.ClearAndSelect)
        self.updateGeometries()
        self.horizontalScrollBar().setValue(across)
        self.verticalScrollBar().setValue(down)


def copy_cells(rows: Sequence[Sequence[str]], words: Collection[int] = ()) -> None:
    """The columns in `words` are copied as they are, even where they look like numbers."""
    if rows:
        headings = [Heading("", numeric=at not in words) for at in range(len(rows[0]))]
        grid = Grid(headings, [[*map(Cell, row)] for row in rows])
        QApplication.clipboard().setText(as_tab_separated(grid, decimal_mark(), headed=False))
