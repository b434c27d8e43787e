"""The table of occasions, with their intervals and covariates, and any tallies."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit, QMenu, QWidget

from markpy.arrays import Ints
from markpy.data.dataset import PAIR, Dataset
from markpy.data.editing import occasions
from markpy.data.editing.columns import add_occasion_column
from markpy.errors import DataError, counted
from markpy.families.registry import family_for
from markpy.gui.panes.data_tab.editor import Editor
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.editable_grid import EditableGrid
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.menu_button import menu_button, on_right_click
from markpy.gui.widgets.text import Label, caption, heading, plain_tip
from markpy.reporting.input_tables import occasions_table, tallies_table

_Write = Callable[[EditableGrid, Dataset, Ints, int, Sequence[str]], Dataset]
"""Puts texts in some rows of one column of a table."""

_HINT = (
    "Add a covariate such as effort or flow, type or paste its values, and use it in a formula, "
    "as in p(effort). An interval takes the value of the occasion that starts it. A value that no "
    "model needs can stay blank."
)


def why_no_occasions(data: Dataset) -> str | None:
    """A history of two labels has a release and a recovery, and no occasions between."""
    family = family_for(data.type)
    if family.width == PAIR and not (family.tallies or data.by_occasion):
        return "These data have periods in place of occasions. A covariate is a column of the rows."
    return None


class OccasionsPane(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._data: Dataset | None = None
        self.table = EditableGrid("Occasions")
        self.tallies = EditableGrid("Tallies", locked=2)
        self.name = QLineEdit(placeholderText="effort")
        self.unit, typed_unit = QComboBox(editable=True), QLineEdit(placeholderText="not named")
        self.unit.setLineEdit(typed_unit)
        self.unit.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.unit.addItems(occasions.TIME_UNITS)
        self.unit.setMinimumContentsLength(9)
        self.unit.setToolTip(plain_tip("Names the unit of the intervals. It converts nothing."))
        self._unit_row = holding(row(caption("&Unit of time", self.unit), self.unit))
        self._tallies_part = holding(column(heading("Tallies"), self.tallies))
        tools = row(
            caption("New co&variate", self.name),
            self.name,
            button("Add", self._add),
            menu_button("Covariate", self._fill_menu),
            None,
            self._unit_row,
        )
        hint = Label(_HINT, wrap=True, muted=True)
        self.setLayout(column(tools, (self.table, 2), hint, (self._tallies_part, 1), margin=8))
        on_right_click(self.table, self.table.viewport(), self._fill_menu)
        self.name.returnPressed.connect(self._add)
        self.unit.activated.connect(self._set_unit)
        typed_unit.editingFinished.connect(self._set_unit)
        for view, write in ((self.table, _write_occasions), (self.tallies, _write_tallies)):
            view.typed.connect(partial(self._type, view, write))
            view.pasted.connect(partial(self._paste, view, write))

    def show_data(self, data: Dataset) -> None:
        self._data = data
        self.table.show_grid(occasions_table(data))
        self.tallies.show_grid(tallies_table(data))
        self._tallies_part.setVisible(bool(data.tallies))
        self._unit_row.setVisible(family_for(data.type).takes_intervals)
        self.unit.setEditText(data.time_unit)

    def _add(self) -> None:
        name = self.name.text() or self.name.placeholderText()
        if self._editor.apply("Add Covariate", partial(add_occasion_column, name=name)):
            self.name.clear()
            self.table.go_to(0, len(self.table.grid.headings) - 1)
            self.table.setFocus()

    def _set_unit(self) -> None:
        unit = self.unit.currentText()
        if self._data and unit != self._data.time_unit:
            self._editor.apply("Set Unit of Time", partial(occasions.set_time_unit, unit=unit))

    def _fill_menu(self, menu: QMenu) -> None:
        name = self._data and _covariate_at(self._data, self.table.currentIndex().column())
        self._editor.offer_column(menu, name or None)

    def _type(self, view: EditableGrid, write: _Write, text: str) -> None:
        def change(data: Dataset) -> Dataset:
            for rows, columns in view.areas():
                for at in columns:
                    data = write(view, data, rows, at, [text])
            return data

        self._editor.apply(f"Edit {view.accessibleName()}", change)

    def _paste(self, view: EditableGrid, write: _Write, block: Sequence[Sequence[str]]) -> None:
        top, left = view.corner()
        down, across = len(view.grid.rows) - top, len(view.grid.headings) - left
        if view is self.table and len(block) == 1 and len(block[0]) > across:
            block = [[cell] for cell in block[0]]  # the occasions ran across the spreadsheet

        def change(data: Dataset) -> Dataset:
            width = max(map(len, block))
            if len(block) > down or width > across:
                raise DataError(
                    f"The clipboard has {counted(len(block), 'row')} and "
                    f"{counted(width, 'column')}, and from here there is room for {down} by "
                    f"{across}. Copy the values without their heading."
                )
            for at in range(width):
                texts = [line[at] if at < len(line) else "" for line in block]
                data = write(view, data, top + np.arange(len(block)), left + at, texts)
            return data

        self._editor.apply("Paste", change)


def _covariate_at(data: Dataset, at: int) -> str:
    first = 1 + family_for(data.type).takes_intervals
    return data.by_occasion[at - first].name if at >= first else ""


def _write_occasions(
    view: EditableGrid, data: Dataset, rows: Ints, at: int, texts: Sequence[str]
) -> Dataset:
    if name := _covariate_at(data, at):
        texts = view.plain(texts, data.occasion_column(name))
        return occasions.set_occasion_cells(data, name, rows, texts)
    return occasions.set_intervals(data, rows, view.plain(texts))


def _write_tallies(
    view: EditableGrid, data: Dataset, rows: Ints, at: int, texts: Sequence[str]
) -> Dataset:
    return occasions.set_tally_cells(data, rows, at - 2, view.plain(texts))
