"""A read-only table that copies into spreadsheets and word processors."""

from PySide6.QtCore import (
    QAbstractTableModel,
    QMimeData,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QAction, QColor, QKeyEvent, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QApplication, QTableView

from markpy.gui.numbers import decimal_mark
from markpy.gui.widgets.text import plain_tip
from markpy.reporting.grid import Grid, as_html, as_tab_separated

Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_FAINT = QColor(128, 128, 128, 150)
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ANSWERED = {_Role.DisplayRole, _Role.ToolTipRole, _Role.UserRole, _Role.ForegroundRole}
_PADDING = 11
_WIDEST = 440
_MOST_TO_MEASURE = 40


class GridModel(QAbstractTableModel):
    grid = Grid()

    def show(self, grid: Grid) -> None:
        self.beginResetModel()
        self.grid = grid
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.rows)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.grid.headings)

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        if role == _Role.TextAlignmentRole:
            return self._alignment(index.column())
        if role not in _ANSWERED:
            return None
        cell = self.grid.rows[index.row()][index.column()]
        if role == _Role.UserRole:
            return cell.value
        if role == _Role.ForegroundRole:
            return _FAINT if cell.faint else None
        return cell.text if role == _Role.DisplayRole else plain_tip(cell.tip)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.grid.headings):
            return None
        heading = self.grid.headings[section]
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        if role == _Role.ToolTipRole:
            return plain_tip(heading.tip)
        return heading.title if role == _Role.DisplayRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        return _RIGHT if self.grid.headings[column].numeric else _LEFT


class GridView(QTableView):
    def __init__(self, name: str, model: GridModel | None = None) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setAccessibleName(name)
        self._model = model or GridModel()
        self._model.setParent(self)
        self._placeholder = ""
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy_all = QAction("Copy Table", self)
        copy_all.triggered.connect(self.copy_all)
        self.addAction(copy_all)

    @property
    def grid(self) -> Grid:
        return self._model.grid

    def show_grid(self, grid: Grid, placeholder: str = "") -> None:
        """`placeholder` says what to do next, if there are no rows."""
        self._placeholder = placeholder
        if grid == self.grid:
            self.viewport().update()
            return
        position = self.verticalScrollBar().value()
        self._model.show(grid)
        header = self.horizontalHeader()
        header.setVisible(bool(grid.rows))
        header.setStretchLastSection(False)
        self._size_columns(grid)
        header.setStretchLastSection(bool(grid.headings) and not grid.headings[-1].numeric)
        self.updateGeometries()
        self.verticalScrollBar().setValue(position)

    def copy(self) -> None:
        """The selected rows if there are several, and otherwise the whole table."""
        rows = sorted(index.row() for index in self.selectionModel().selectedRows())
        some = Grid(self.grid.headings, [self.grid.rows[at] for at in rows])
        self.copy_grid(some if len(rows) > 1 else self.grid)

    def copy_all(self) -> None:
        self.copy_grid(self.grid)

    def copy_grid(self, grid: Grid) -> None:
        content = QMimeData()
        content.setText(as_tab_separated(grid, decimal_mark()))
        content.setHtml(as_html(grid, decimal_mark()))
        QApplication.clipboard().setMimeData(content)

    def width_for(self, text: str) -> int:
        return min(self.fontMetrics().horizontalAdvance(text) + 2 * _PADDING, _WIDEST)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.grid.rows:
            with QPainter(self.viewport()) as painter:
                painter.setOpacity(0.7)
                flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
                painter.drawText(
                    self.viewport().rect().adjusted(24, 0, -24, 0), flags, self._placeholder
                )

    def _size_columns(self, grid: Grid) -> None:
        """From a sample of rows. Qt's own sizing asks the model about every role of every cell."""
        step = max(1, len(grid.rows) // _MOST_TO_MEASURE) if len(grid.rows) > 200 else 1
        sample = [grid.rows[at] for at in range(0, len(grid.rows), step)]
        for at, heading in enumerate(grid.headings):
            longest = sorted({row[at].text for row in sample}, key=len)[-3:]
            self.setColumnWidth(
                at, max(map(self.width_for, [*heading.title.splitlines(), *longest, ""]))
            )
