"""The design-matrix editor."""

from collections import defaultdict
from collections.abc import Iterable
from functools import partial

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMenu

from markpy.design.editing import matrix_edits
from markpy.design.editing.draft import Draft
from markpy.design.entries import CELL_FUNCTIONS
from markpy.design.model import Model
from markpy.errors import MarkpyError, counted, listing
from markpy.gui.numbers import plain
from markpy.gui.panes.builder.drafts import Drafts
from markpy.gui.panes.builder.matrix_menus import MatrixMenus
from markpy.gui.panes.builder.matrix_table import FIRST_BETA, MatrixTable, column_at
from markpy.gui.panes.builder.view import DraftView
from markpy.gui.runtime import load_for_fits
from markpy.gui.widgets.cell_view import CellView, copy_cells
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.menu_button import menu_button, offer, on_right_click
from markpy.gui.widgets.text import Label, plain_tip
from markpy.inference.redundancy import redundant_columns

_WIDEST = 190
_RANKED_AT_ONCE = 20_000
"""Entries. The rank of a larger matrix waits for a pause in the typing."""
_PAUSE_MS = 400


class MatrixEditor(DraftView):
    def __init__(self, drafts: Drafts) -> None:
        super().__init__(drafts)
        self.table = MatrixTable()
        self.view = CellView("Design matrix", self.table)
        self.view.verticalHeader().setMaximumWidth(_WIDEST + 40)
        self.setFocusProxy(self.view)
        self.rank = Label(muted=True, short=True)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._pause.timeout.connect(self._show_rank)
        self._menus = menus = MatrixMenus(drafts, self.table, self.view)
        buttons = row(
            menu_button("Design", menus.add_designs),
            menu_button("Fill", menus.add_fills),
            menu_button("Columns", menus.add_columns),
            menu_button("Link", menus.add_links),
            (self.rank, 1),
        )
        advice = Label("A cell holds a number, a covariate or a function.", muted=True, short=True)
        advice.setToolTip(plain_tip(f"The functions are {listing(CELL_FUNCTIONS)}."))
        self.lay_out(column(buttons, (self.view, 1), advice))
        on_right_click(self.view, self.view.viewport(), self._everything)
        self.view.horizontalHeader().sectionDoubleClicked.connect(self._rename)
        self.view.typed.connect(self._type)
        self.view.pasted.connect(self._paste)

    def display(self, draft: Draft) -> None:
        sheet = draft.sheet
        self.table.show(draft)
        self.rank.setText(
            f"{counted(len(sheet.indices), 'row')}, {counted(len(sheet.columns), 'column')}"
        )
        self._pause.start()
        if len(sheet.indices) * len(sheet.columns) <= _RANKED_AT_ONCE:
            self._show_rank()
        width = self.fontMetrics().horizontalAdvance
        for at, title in enumerate(self.table.titles):
            longest = max(matrix_edits.texts_of(sheet, column_at(at)).values(), key=len, default="")
            texts = [*title.splitlines(), longest, "⚠ φ" if at else "identity"]
            self.view.setColumnWidth(at, min(max(map(width, texts)) + 14, _WIDEST))
        if not self.view.currentIndex().isValid():
            self.view.setCurrentIndex(self.table.index(0, FIRST_BETA - (not sheet.columns)))

    def _show_rank(self) -> None:
        self._pause.stop()
        draft = self.table.draft
        load_for_fits()
        try:
            redundant = redundant_columns(draft.study.compile(Model("", edited=draft.sheet)))
        except MarkpyError:  # the Build tab says what is wrong
            return
        self.table.mark(set(np.flatnonzero(redundant).tolist()))
        marked = f" ({redundant.sum()} redundant)" * bool(redundant.any())
        self.rank.setText(f"{self.rank.text()}, rank {np.count_nonzero(~redundant)}{marked}")

    def _everything(self, menu: QMenu) -> None:
        for add in (self._menus.add_fills, self._menus.add_columns):
            add(menu)
            menu.addSeparator()
        offer(menu, "Copy", self.view.copy)
        offer(menu, "Copy with Labels", self._copy_all, "The whole matrix, for a report.")
        offer(menu, "Paste", self.view.paste)

    def _copy_all(self) -> None:
        table, columns = self.table, range(self.table.columnCount())
        titles = ["Index", "Real parameter", *(" ".join(title.split()) for title in table.titles)]
        lines = (
            [str(index), table.label(at), *(table.text(at, each) for each in columns)]
            for at, index in enumerate(table.indices)
        )
        copy_cells([titles, *lines], words=[1])

    def _rename(self, section: int) -> None:
        if section >= FIRST_BETA:
            self._menus.rename(section - FIRST_BETA)

    def _type(self, text: str) -> None:
        self._set("Type in Design Matrix", ((*spot, text) for spot in self.view.spots()))

    def _paste(self, rows: list[list[str]]) -> None:
        top, left = self.view.corner()
        if len(rows) > (room := self.table.rowCount() - top):
            self.drafts.refused.emit(
                f"What was pasted has {len(rows):,} lines, and there is room for {room:,}. The "
                "matrix has a row for each PIM index, and takes no headings. Nothing was changed."
            )
            return
        lines = enumerate(rows, start=top)
        self._set("Paste", ((at, *cell) for at, texts in lines for cell in enumerate(texts, left)))

    def _set(self, title: str, cells: Iterable[tuple[int, int, str]]) -> None:
        by_position: dict[int, dict[int, str]] = defaultdict(dict)
        try:
            for at, position, text in cells:
                by_position[position][self.table.indices[at]] = plain(text)
        except MarkpyError as error:
            self.drafts.refused.emit(f"{error} Nothing was changed.")
            return
        typed = {column_at(position): texts for position, texts in by_position.items()}
        change = partial(matrix_edits.set_cells, self.drafts.draft.study, typed=typed)
        self.drafts.edit_sheet(title, change)
