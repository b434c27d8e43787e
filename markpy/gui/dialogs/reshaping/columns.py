"""Data > Add Column."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QComboBox, QLineEdit, QRadioButton, QWidget

from markpy.arrays import total_by
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.data.editing.columns import add_column, mean_and_sd, standardise
from markpy.design.derived import with_classes, with_expression
from markpy.design.names import column_word
from markpy.errors import listing
from markpy.gui.dialogs.reshaping.preview import Change, PreviewDialog
from markpy.gui.numbers import plain_list
from markpy.gui.session import Session
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.text import Label, caption, plain_tip
from markpy.reporting.grid import Cell, Grid, Heading, number

_MOST_LEVELS = 30


class ColumnDialog(PreviewDialog):
    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent, session, data)
        self.standard = QRadioButton("&Standardise: mean 0 and SD 1, over animals")
        self.classes = QRadioButton("&Classes of a measurement")
        self.computed = QRadioButton("An &expression")
        self.blank = QRadioButton("&Blank, to type or paste into")
        self.source = QComboBox()
        self.source.addItems([each.name for each in data.columns if each.is_numeric])
        self.limits, self.name = QLineEdit(), QLineEdit()
        self.expression = QLineEdit(placeholderText="for example, mass / length^3")
        self._source_row = holding(row(caption("C&olumn", self.source), (self.source, 1)))
        note = Label("A value on a limit goes in the lower class.", wrap=True, muted=True)
        self._limits_row = holding(column(row(caption("&Limits", self.limits), self.limits), note))
        self.expression.setAccessibleName("Expression")
        self._expression_row = holding(column(self.expression, expression_help(data)))
        kinds = (self.standard, self.classes, self.computed, self.blank)
        for kind in kinds[:2] if not self.source.count() else ():
            kind.setEnabled(False)
            kind.setToolTip(plain_tip("These data have no column of numbers."))
        first = (
            self.standard if self.source.count() else self.computed if data.columns else self.blank
        )
        first.setChecked(True)
        for kind in kinds:
            kind.toggled.connect(self.update_preview)
        self.source.currentIndexChanged.connect(self.update_preview)
        for field in (self.limits, self.expression, self.name):
            field.textChanged.connect(self.update_preview)
        settings = (self._source_row, self._limits_row, self._expression_row)
        naming = row(caption("&Name", self.name), self.name)
        self.lay_out("Add Column", "Add Column", column(*kinds, 8, *settings, naming, None), first)

    def update_preview(self) -> None:
        self._source_row.setVisible(self.standard.isChecked() or self.classes.isChecked())
        self._limits_row.setVisible(self.classes.isChecked())
        self._expression_row.setVisible(self.computed.isChecked())
        super().update_preview()
        self.preview.horizontalScrollBar().setValue(self.preview.horizontalScrollBar().maximum())

    def change(self) -> Change | None:
        data, source = self.data, self.source.currentText()
        if self.standard.isChecked():
            return partial(standardise, data, source, self._name(f"{source}_z"))
        if self.classes.isChecked():
            mean = mean_and_sd(data.column(source).numbers, data.counts)[0]
            self.limits.setPlaceholderText(f"{mean:.3g}")
            limits = self.limits.text() or self.limits.placeholderText()
            called = self._name(f"{source}_class")
            return lambda: with_classes(data, source, plain_list(limits), called)
        name, text = self._name(f"x{len(data.columns) + 1}"), self.expression.text()
        if self.blank.isChecked():
            blank = Column(name, ("",), np.zeros(len(data), dtype=np.int64))
            return partial(add_column, data, blank, "to be filled in")
        return partial(with_expression, data, text, name) if text.strip() else None

    def digest_of(self, result: Dataset) -> Grid:
        made = result.columns[-1]
        if made.is_numeric and len(made.levels) > 3:
            x = made.numbers
            figures = (*mean_and_sd(x, result.counts), np.nanmin(x), np.nanmax(x))
            cells = [Cell(f"{round(value, 10) + 0.0:.5g}", value) for value in figures]
            titles = ("Mean", "SD", "Least", "Greatest", "Animals with none")
            blank = number(result.counts[made.missing].sum())
            return Grid([Heading(title, True) for title in titles], [[*cells, blank]])
        totals = zip(made.levels[:_MOST_LEVELS], total_by(made.codes, result.counts), strict=False)
        rows = [[Cell(level or "(blank)"), number(total)] for level, total in totals]
        return Grid([Heading(made.name), Heading("Animals", True)], rows)

    def _name(self, usual: str) -> str:
        self.name.setPlaceholderText(usual)
        return self.name.text() or usual


def expression_help(data: Dataset) -> Label:
    words = listing(column_word(each.name) for each in data.columns) or "numbers"
    return Label(
        f"Use {words}, with + - * / ^, log(), exp(), sqrt(), min(), max(), comparisons such as "
        '> and ==, "text" in quotes, and the words and, or and not.',
        wrap=True,
        muted=True,
    )
