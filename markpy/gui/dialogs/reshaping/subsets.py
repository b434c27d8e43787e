"""Dialogs that make a new data set from some of the animals, or from fewer occasions."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QComboBox, QLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from markpy.data.column import Column, natural_key
from markpy.data.dataset import Dataset
from markpy.data.editing.filters import Condition, among, between, filtered
from markpy.data.editing.pooling import drop_occasions, parse_runs, pool_occasions
from markpy.design.derived import condition
from markpy.gui.dialogs.reshaping.columns import expression_help
from markpy.gui.dialogs.reshaping.preview import Change, PreviewDialog
from markpy.gui.numbers import plain
from markpy.gui.session import Session
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, holding, row, scrolling
from markpy.gui.widgets.text import Label, caption, heading
from markpy.reporting.grid import Grid
from markpy.reporting.input_tables import occasions_table

_FEW = 4
_MOST_TICKS = 200
_MOST_TICKED_NUMBERS = 12


class Ticks(QListWidget):
    def __init__(self, name: str, labels: list[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        for label in labels:
            QListWidgetItem(label, self).setCheckState(Qt.CheckState.Checked)

    def title_row(self, title: Label) -> QLayout:
        every = partial(self._set_all, Qt.CheckState.Checked)
        none = partial(self._set_all, Qt.CheckState.Unchecked)
        buttons = (button("All", every), button("None", none)) if self.count() > _FEW else ()
        return row((title, 1), *buttons)

    def _set_all(self, state: Qt.CheckState) -> None:
        with QSignalBlocker(self):
            for at in range(self.count()):
                self.item(at).setCheckState(state)
        self.itemChanged.emit(self.item(0))

    def unticked(self) -> list[int]:
        states = (self.item(at).checkState() for at in range(self.count()))
        return [at for at, state in enumerate(states) if state != Qt.CheckState.Checked]


class NewDataDialog(PreviewDialog):
    """The data that it starts from are left as they are."""

    def finish(self, title: str, ending: str, controls: QLayout, first: QWidget) -> None:
        self.name = QLineEdit(f"{self.data.name}, {ending}")
        naming = row(caption("&Name", self.name), self.name)
        self.lay_out(title, "Add Data Set", column((controls, 1), naming), first)

    def named(self, result: Dataset) -> Dataset:
        return replace(result, name=self.name.text().strip() or self.data.name)


class FilterDialog(NewDataDialog):
    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent, session, data)
        self.ticks: dict[str, tuple[list[str], Ticks]] = {}
        self.ranges: dict[str, tuple[QLineEdit, QLineEdit]] = {}
        self.expression = QLineEdit(placeholderText='for example, mass > 20 and sex == "F"')
        self.expression.textChanged.connect(self.update_preview)
        choices = column()
        for each in data.columns:
            if each.is_numeric and len(each.levels) > _MOST_TICKED_NUMBERS:
                choices.addLayout(self._range(each))
            elif len(each.levels) <= _MOST_TICKS:
                choices.addLayout(self._ticks(each))
        controls = column(
            heading("Keep the animals with"),
            (scrolling(holding(column(choices, None))), 1),
            row(caption("And &where", self.expression), self.expression),
            expression_help(data),
        )
        self.finish("Filter", "filtered", controls, self.expression)

    def change(self) -> Change | None:
        data, tests = self.data, []
        for name, (levels, ticks) in self.ticks.items():
            if left_out := ticks.unticked():
                tests.append(partial(among, data, name, {*levels} - {levels[x] for x in left_out}))
        for name, fields in self.ranges.items():
            if any(ends := [field.text().strip() for field in fields]):
                tests.append(partial(_within, data, name, *ends))
        if text := self.expression.text().strip():
            tests.append(partial(condition, data, text))
        return (lambda: filtered(data, [test() for test in tests])) if tests else None

    def _ticks(self, values: Column) -> QLayout:
        levels = sorted(values.levels, key=natural_key)
        ticks = Ticks(values.name, [level or "(blank)" for level in levels])
        ticks.setFixedHeight(min(len(levels), 6) * ticks.sizeHintForRow(0) + 6)
        ticks.itemChanged.connect(self.update_preview)
        self.ticks[values.name] = levels, ticks
        return column(ticks.title_row(Label(values.name, short=True)), ticks, spacing=2)

    def _range(self, values: Column) -> QLayout:
        low, high = QLineEdit(), QLineEdit()
        for field, word, end in ((low, "from", np.nanmin), (high, "to", np.nanmax)):
            field.setPlaceholderText(f"{end(values.numbers):.6g}")
            field.setAccessibleName(f"{values.name} {word}")
            field.textChanged.connect(self.update_preview)
        self.ranges[values.name] = low, high
        ends = row(Label("from"), low, Label("to"), high)
        return column(Label(values.name, short=True), ends, spacing=2)


def _within(data: Dataset, name: str, low: str, high: str) -> Condition:
    return between(data, name, plain(low), plain(high))


class PoolDialog(NewDataDialog):
    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent, session, data)
        self.runs = QLineEdit(placeholderText="for example, 1-2, 3-4")
        self.runs.textChanged.connect(self.update_preview)
        self.rules = {each.name: QComboBox() for each in data.by_occasion if each.is_numeric}
        for name, rule in self.rules.items():
            rule.setAccessibleName(name)
            rule.addItems(["Add up, as for effort", "Average, as for flow"])
            rule.setCurrentIndex(int("effort" not in name.casefold()))
            rule.currentIndexChanged.connect(self.update_preview)
        advice = (
            f"The occasions go from 1 to {data.occasions}, and any that you leave out stay as they "
            "are. An animal is caught in a pool if it was caught at any of its occasions. Pool "
            "only over times that are short beside the animals' lives."
        )
        controls = column(
            row(caption("&Pool occasions", self.runs), self.runs),
            Label(advice, wrap=True, muted=True),
            *(row(Label(name, short=True), (rule, 1)) for name, rule in self.rules.items()),
            None,
        )
        self.finish("Pool Occasions", "pooled", controls, self.runs)

    def change(self) -> Change | None:
        data, text = self.data, self.runs.text().strip()
        averaged = {name for name, rule in self.rules.items() if rule.currentIndex()}
        if not text:
            return None
        return lambda: pool_occasions(data, parse_runs(text, data.occasions), averaged)

    def digest_of(self, result: Dataset) -> Grid:
        return occasions_table(result)


class DropDialog(NewDataDialog):
    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent, session, data)
        labels = [
            "   ".join([str(at + 1), *(each.cell(at) for each in data.by_occasion[:2])])
            for at in range(data.occasions)
        ]
        self.kept = Ticks("Occasions to keep", labels)
        self.kept.itemChanged.connect(self.update_preview)
        advice = (
            "The intervals on either side of a dropped occasion are added together. An animal "
            "caught only at dropped occasions is left out."
        )
        controls = column(
            self.kept.title_row(heading("Untick the occasions to drop")),
            (self.kept, 1),
            Label(advice, wrap=True, muted=True),
        )
        self.finish("Drop Occasions", "fewer occasions", controls, self.kept)

    def change(self) -> Change | None:
        dropped = self.kept.unticked()
        return partial(drop_occasions, self.data, dropped) if dropped else None

    def digest_of(self, result: Dataset) -> Grid:
        return occasions_table(result)
