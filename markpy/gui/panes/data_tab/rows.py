"""The editable table of histories, counts and columns."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from markpy.arrays import Ints
from markpy.data.dataset import Dataset
from markpy.data.editing import cells
from markpy.gui.panes.data_tab.editor import Editor
from markpy.gui.widgets.editable_grid import EditableGrid
from markpy.gui.widgets.menu_button import offer, on_right_click
from markpy.reporting.input_tables import histories_table

_FIRST_OWN = 1 + cells.FIRST_COLUMN


class RowsTable(EditableGrid):
    """Sorting changes only the view. An edited row stays where it is until the next sort."""

    def __init__(self, editor: Editor) -> None:
        super().__init__("Capture histories")
        self._editor = editor
        self._data: Dataset | None = None
        self._order: Ints = np.zeros(0, dtype=np.int64)
        self._sorted: tuple[int, bool] | None = None
        header = self.horizontalHeader()
        header.setSectionsClickable(True)
        header.sectionPressed.disconnect()
        header.sectionClicked.connect(self.sort_by)
        on_right_click(self, self.viewport(), self._fill_all)
        self.typed.connect(self._type)
        self.pasted.connect(self._paste)

    def show_data(self, data: Dataset, *, another: bool = False) -> None:
        if another or (self._data and len(data.columns) < len(self._data.columns)):
            self._sorted = None
        self._data = data
        if self._sorted is None or len(data) != len(self._order):
            self._order = self._ordered(data)
        grid = histories_table(data, self._order)
        headings = list(grid.headings)
        if self._sorted:
            at, falling = self._sorted
            headings[at] = replace(headings[at], title=f"{'↑↓'[falling]} {headings[at].title}")
        self.show_grid(replace(grid, headings=headings))

    def sort_by(self, column: int) -> None:
        if self._data:
            self._sorted = column, self._sorted == (column, False)
            self._order = self._ordered(self._data)
            self.show_data(self._data)

    def fill_rows_menu(self, menu: QMenu) -> None:
        rows = self._order[self.selected_rows()]
        delete = partial(self._editor.apply, "Delete Rows", partial(cells.delete_rows, rows=rows))
        offer(menu, "Add Row", self._add_row, "A copy of this row, with a count of 0, to edit.")
        offer(menu, "Delete Rows", delete, obstacle="" if len(rows) else "Select some rows first.")

    def fill_columns_menu(self, menu: QMenu) -> None:
        at = self.currentIndex().column()
        own = self._data.columns[at - _FIRST_OWN].name if self._data and at >= _FIRST_OWN else None
        self._editor.offer_column(menu, own)
        sort = partial(self.sort_by, max(at, 0))
        offer(menu, "Sort by This Column", sort, "It changes the view, and not the data.")

    def _fill_all(self, menu: QMenu) -> None:
        offer(menu, "Copy", self.copy)
        offer(menu, "Paste", self.paste)
        offer(menu, "Copy Table", self.copy_all)
        for fill in (self.fill_rows_menu, self.fill_columns_menu):
            menu.addSeparator()
            fill(menu)

    def _ordered(self, data: Dataset) -> Ints:
        if self._sorted is None:
            return np.arange(len(data))
        at, falling = self._sorted
        fixed = data.lines, data.histories.codes, np.where(data.lost, -data.counts, data.counts)
        key = fixed[at] if at < _FIRST_OWN else data.columns[at - _FIRST_OWN].ranks
        return np.argsort(-key if falling else key, kind="stable")

    def _add_row(self) -> None:
        like = int(self._order[self.currentIndex().row()])
        if self._editor.apply("Add Row", partial(cells.add_row, like=like)):
            self.go_to(int(self._order.argmax()), 1 + cells.HISTORY)
            self.setFocus(Qt.FocusReason.OtherFocusReason)

    def _type(self, text: str) -> None:
        def change(data: Dataset) -> Dataset:
            for places, columns in self.areas():
                rows, fields = self._order[places], [at - 1 for at in columns]
                for field in fields:
                    data = cells.set_cells(data, rows, field, self._plain(data, field, [text]))
                data = cells.noting_edit(data, rows, fields)
            return data

        self._editor.apply("Edit Data", change)

    def _paste(self, block: Sequence[Sequence[str]]) -> None:
        top, left = self.corner()
        rows = self._order[top : top + len(block)]
        fields = range(left - 1, left - 1 + max(map(len, block)))

        def change(data: Dataset) -> Dataset:
            by_field = zip(fields, zip_longest(*block, fillvalue=""), strict=True)
            lines = [*zip(*(self._plain(data, *each) for each in by_field), strict=True)]
            return cells.noting_edit(cells.write_block(data, rows, left - 1, lines), rows, fields)

        self._editor.apply("Paste", change)

    def _plain(self, data: Dataset, field: int, texts: Sequence[str]) -> Sequence[str]:
        at = field - cells.FIRST_COLUMN
        return self.plain(texts, data.columns[at]) if 0 <= at < len(data.columns) else texts
