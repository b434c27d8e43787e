"""The design matrix as a table: each row's link, fixed value and offset, then the betas."""

import math
from collections.abc import Collection

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QColor

from markpy.data.column import parse_number
from markpy.design.editing.draft import Draft
from markpy.design.editing.matrix_edits import Column, Setting, objection, texts_of
from markpy.design.parameters import Parameter
from markpy.gui.numbers import editable
from markpy.gui.widgets.cell_view import CellModel
from markpy.gui.widgets.grid_view import Index
from markpy.gui.widgets.text import plain_tip

_Role, _Flag, _Align = Qt.ItemDataRole, Qt.ItemFlag, Qt.AlignmentFlag
_ROOT = QModelIndex()
_SETTINGS: dict[Setting, tuple[str, str]] = {
    "links": ("Link", "The scale on which the betas add up."),
    "fixed": ("Fixed at", "A real value that is set, not estimated. The row is then ignored."),
    "offsets": ("Offset", "Added on the link scale, with no beta to multiply it."),
}
FIRST_BETA = len(_SETTINGS)

_FAINT = QColor(128, 128, 128, 130)
_FILLED = QColor(43, 140, 196, 45)
_SETTING = QColor(128, 128, 128, 20)
_REDUNDANT = QColor(230, 159, 0, 55)
_WRONG = QColor(213, 60, 30, 90)


def column_at(position: int) -> Column:
    return position - FIRST_BETA if position >= FIRST_BETA else list(_SETTINGS)[position]


class MatrixTable(CellModel):
    draft: Draft
    """Set by `show`."""

    def __init__(self) -> None:
        super().__init__()
        self.indices: list[int] = []
        self.titles: list[str] = []
        self.redundant: Collection[int] = ()
        self._faults: dict[tuple[str, Column | None, str], str] = {}

    def show(self, draft: Draft) -> None:
        sheet = draft.sheet
        self.beginResetModel()
        self.draft, self.indices, self.redundant = draft, sheet.indices, ()
        self._rows, self._faults = draft.study.rows(sheet.pims), {}
        self.titles = [title for title, _ in _SETTINGS.values()]
        for beta in sheet.columns:
            held = (name for name, own in sheet.indices_of.items() if not own.isdisjoint(beta[1]))
            symbols = " ".join(draft.study.parameters[name].symbol for name in held)
            self.titles.append(f"{symbols}\n{beta.name}")
        self.endResetModel()

    def mark(self, redundant: Collection[int]) -> None:
        self.redundant, last = redundant, len(self.titles) - 1
        for at in redundant:
            self.titles[FIRST_BETA + at] = "⚠ " + self.titles[FIRST_BETA + at]
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, last)
        self.dataChanged.emit(self.index(0, 0), self.index(len(self.indices) - 1, last))

    def owner(self, row: int) -> Parameter:
        return self._rows.owners[self.indices[row]][0]

    def label(self, row: int) -> str:
        return self._rows.label(self.indices[row])

    def text(self, row: int, column: int) -> str:
        kind = column_at(column)
        usual = self.owner(row).link_name if kind == "links" else "" if kind == "fixed" else "0"
        return self._typed(row, kind) or usual

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.indices)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.titles)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _EDITABLE

    def data(self, index: Index, role: int = _Role.DisplayRole) -> object:
        if role not in _ANSWERED:
            return _Align.AlignCenter if role == _Role.TextAlignmentRole else None
        row, kind = index.row(), column_at(index.column())
        if role in (_Role.DisplayRole, _Role.EditRole):
            text = self.text(row, index.column())
            is_number = not math.isnan(parse_number(text))
            return editable(text) if role == _Role.EditRole and is_number else text
        typed = self._typed(row, kind)
        ignored = kind != "fixed" and self.indices[row] in self.draft.sheet.fixed
        if role == _Role.ForegroundRole:
            return _FAINT if ignored or not (typed or kind == "links") else None
        fault = typed and self._fault(row, kind, typed)
        if role == _Role.ToolTipRole:
            return plain_tip(fault or "This row is fixed." * ignored or typed * (len(typed) > 8))
        if fault or kind in self.redundant:
            return _WRONG if fault else _REDUNDANT
        return _FILLED if typed and not ignored else None if isinstance(kind, int) else _SETTING

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> object:
        across = orientation == Qt.Orientation.Horizontal
        if section >= len(self.titles if across else self.indices):
            return None
        if role == _Role.DisplayRole:
            return (
                self.titles[section]
                if across
                else f"{self.indices[section]}  {self.label(section)}"
            )
        if role == _Role.ToolTipRole:
            return plain_tip(self._tip(column_at(section)) if across else self.label(section))
        return None

    def _typed(self, row: int, column: Column) -> str:
        return texts_of(self.draft.sheet, column).get(self.indices[row], "")

    def _fault(self, row: int, column: Column, text: str) -> str:
        key = self.owner(row).name, None if isinstance(column, int) else column, text
        if key not in self._faults:
            self._faults[key] = objection(self.draft.study, self.owner(row), column, text)
        return self._faults[key]

    def _tip(self, column: Column) -> str:
        if not isinstance(column, int):
            return _SETTINGS[column][1]
        if column in self.redundant:
            return "Redundant: it adds nothing to the columns on its left, so K leaves it out."
        return f"{self.draft.sheet.columns[column].name}\nDouble-click to rename."


_EDITABLE = _Flag.ItemIsEnabled | _Flag.ItemIsSelectable | _Flag.ItemIsEditable
_ANSWERED = {
    _Role.DisplayRole,
    _Role.EditRole,
    _Role.ForegroundRole,
    _Role.BackgroundRole,
    _Role.ToolTipRole,
}
