"""Options with a value for each of something, such as each group, as rows of cells in a form."""

import re
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QSizePolicy, QToolButton, QWidget

from markpy.estimators.options import Option, Takes
from markpy.gui.numbers import editable, plain
from markpy.gui.widgets.layout import empty, holding, row
from markpy.gui.widgets.text import Label, plain_tip

_GAP = 3
_MISSING = "?"
"""Holds the place of an empty cell among filled ones, and is refused as a number."""


def _least_width(widget: QWidget) -> int:
    return widget.fontMetrics().horizontalAdvance("0" * 7) + 10


class CellRow(QWidget):
    """One option. Its text is that of all its cells."""

    edited = Signal()

    def __init__(self, option: Option, thing: str) -> None:
        super().__init__()
        self.cells: list[QLineEdit] = []
        self._option, self._thing = option, thing
        self._is_names = option.takes is Takes.LINES
        self._row = row(spacing=_GAP)
        self.setLayout(self._row)

    def values_in(self, text: str) -> list[str]:
        if self._is_names:
            return [name.strip() for name in re.split("[;\n]", text)] if text else []
        return ["" if word == _MISSING else word for word in text.replace(",", " ").split()]

    def text(self) -> str:
        return self._joined([cell.text().strip() for cell in self.cells])

    def plain_text(self) -> str:
        """With decimal points. Raises `DataError` if a number can be read in two ways."""
        if self._is_names:
            return self.text()
        most = max(self._option.most, -self._option.least)
        return self._joined([plain(cell.text().strip(), most) for cell in self.cells])

    def _joined(self, typed: list[str]) -> str:
        if not any(typed):
            return ""
        if self._is_names:
            names = enumerate(typed, start=1)
            return "; ".join(x.replace(";", ",") or f"{self._thing} {at}" for at, x in names)
        usual = self._spread(self._option.default, len(typed))
        return " ".join(_one_word(x) or y or _MISSING for x, y in zip(typed, usual, strict=True))

    def gap(self) -> str:
        """What to say of the first cell that is empty and must not be."""
        words = [] if self._is_names else self.text().split()
        if _MISSING not in words:
            return ""
        place = f"{self._thing.lower()} {words.index(_MISSING) + 1}"
        return f"{self._option.label} needs a number for {place}."

    def show_text(self, text: str, count: int) -> None:
        self.show_values(self._spread(text if self._is_names else editable(text), count))

    def show_values(self, values: list[str]) -> None:
        for cell in self.cells[len(values) :]:
            self._row.removeWidget(cell)
            cell.hide()
            cell.deleteLater()
        del self.cells[len(values) :]
        while len(self.cells) < len(values):
            self._add_cell()
        usual = self._spread(self._option.default, len(values))
        for cell, value, default in zip(self.cells, values, usual, strict=True):
            cell.setText(value)
            cell.setCursorPosition(0)
            cell.setPlaceholderText(default or self._option.blank)
        self.setFocusProxy(self.cells[0])

    def with_another(self) -> list[str]:
        values = [cell.text() for cell in self.cells]
        return [*values, "" if self._is_names else values[-1]]

    def _spread(self, text: str, count: int) -> list[str]:
        """A single number serves for all."""
        values = self.values_in(text)
        if len(values) == 1 and not self._is_names:
            return values * count
        return (values + [""] * count)[:count]

    def _add_cell(self) -> None:
        cell = QLineEdit()
        cell.setAccessibleName(f"{self._option.label}, {self._thing} {len(self.cells) + 1}")
        cell.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        cell.setMinimumWidth(_least_width(self))
        cell.textEdited.connect(self.edited)
        self.cells.append(cell)
        self._row.addWidget(cell, 1)


def _one_word(text: str) -> str:
    """Or a cell that is no number could be read as two."""
    return re.sub(r"[,\s]+", "/", text)


class OptionTable(QWidget):
    """The heading above the rows, which adds and removes their columns."""

    reshaped = Signal()

    def __init__(self, thing: str, *, grows: bool) -> None:
        super().__init__()
        self.rows: dict[str, CellRow] = {}
        self.removers: list[QToolButton] = []
        self.add_button = _small_button("Add", f"Add a {thing.lower()}")
        self.add_button.clicked.connect(self._add)
        self.title = holding(row(Label(thing, bold=True), self.add_button, None))
        self.add_button.setVisible(grows)
        self._thing, self._grows, self._count = thing, grows, 0
        self._row = row(spacing=_GAP)
        self.setLayout(self._row)

    def show_typed(self, typed: dict[str, str]) -> None:
        counts = [len(cells.values_in(typed.get(key, ""))) for key, cells in self.rows.items()]
        count = max(*counts, 1 if self._grows else 2)
        for key, cells in self.rows.items():
            cells.show_text(typed.get(key, ""), count)
        self._number(count)

    def _number(self, count: int) -> None:
        if count == self._count:
            return
        self._count, self.removers = count, []
        empty(self._row)
        for at in range(count):
            head = holding(box := row(4, Label(str(at + 1), bold=True), None, spacing=0))
            head.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            head.setMinimumWidth(_least_width(self))
            if self._grows and count > 1:
                remover = _small_button("×", f"Remove {self._thing.lower()} {at + 1}")
                remover.setAutoRaise(True)
                remover.clicked.connect(partial(self._remove, at))
                self.removers.append(remover)
                box.addWidget(remover)
            self._row.addWidget(head, 1)

    def _add(self) -> None:
        for cells in self.rows.values():
            cells.show_values(cells.with_another())
        self._number(self._count + 1)
        self.reshaped.emit()
        next(iter(self.rows.values())).cells[-1].setFocus(Qt.FocusReason.TabFocusReason)

    def _remove(self, gone: int, _checked: bool = False) -> None:
        self.add_button.setFocus()
        for cells in self.rows.values():
            cells.show_values([cell.text() for at, cell in enumerate(cells.cells) if at != gone])
        self._number(self._count - 1)
        self.reshaped.emit()


def _small_button(text: str, name: str) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setAccessibleName(name)
    made.setToolTip(plain_tip(name))
    return made
