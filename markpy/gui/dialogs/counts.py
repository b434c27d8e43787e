"""The form for typed counts: n1, n2 and m2, or one count per history."""

import math

from PySide6.QtWidgets import QTabWidget, QWidget

from markpy import api
from markpy.data.dataset import Dataset
from markpy.data.intervals import parse_intervals
from markpy.data.table import Table, parse_count
from markpy.data.totals import Totals
from markpy.errors import DataError, quoted
from markpy.families.registry import family_for
from markpy.gui.dialogs.data_dialog import DataDialog
from markpy.gui.widgets.layout import column, holding
from markpy.gui.widgets.sheet import Sheet
from markpy.gui.widgets.study_options import StudyOptions
from markpy.gui.widgets.text import Label

_GROUP = "Group (optional)"
_TOTALS = ("n1", "n2", "m2")
_COUNT = 1


class CountsDialog(DataDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Type Counts", "Typed counts", {})
        self.totals = Sheet(["Marked (n1)", "Second sample (n2)", "Recaptured (m2)", _GROUP])
        self.histories = Sheet(["History", "Count", _GROUP], comment="Meaning")
        self.options = StudyOptions()
        self._ready_made: tuple[str, ...] = ()
        self._codes = Label(wrap=True, muted=True)
        advice = Label(
            "n2 counts every animal in the second sample, marked or not. "
            "Use one row, or a row for each group.",
            wrap=True,
            muted=True,
        )
        self.forms = QTabWidget()
        self.forms.addTab(holding(column(advice, self.totals, margin=8)), "n1, n2 and m2")
        self.forms.addTab(holding(column(self._codes, self.histories, margin=8)), "By history")
        self.lay_out(column((self.forms, 1), self.options))

        self.types.chosen.connect(self._show_type)
        self.histories.edited.connect(self._explain)
        self._show_type()
        self.totals.setFocus()

    def dataset(self) -> Dataset:
        family = family_for(self.types.key)
        rows = self._total_rows() if self.forms.currentIndex() == 0 else self._history_rows()
        if not rows:
            raise DataError("Type the counts into the table first.")
        lines, histories, counts, groups = zip(*rows, strict=True)
        columns = {"group": groups} if any(groups) else {}
        table = Table.of(histories, counts, columns, lines=lines)
        intervals = parse_intervals(self.options.intervals.text() if family.takes_intervals else "")
        return api.configure(table.dataset("", family.key), groups=columns, intervals=intervals)

    def _total_rows(self) -> list[tuple[int, str, str, str]]:
        rows = []
        for line, (*typed, group) in self.totals.filled_rows():
            for name, text in zip(_TOTALS, typed, strict=True):
                if math.isnan(parse_count(text)):
                    found = quoted(text) if text else "blank"
                    raise DataError(f"{name} in row {line} is {found}. It must be a whole number.")
            try:
                counts = Totals(*map(parse_count, typed)).history_counts()
            except DataError as error:
                raise DataError(f"In row {line}, {error}") from None
            rows += [(line, history, f"{count:.0f}", group) for history, count in counts.items()]
        return rows

    def _history_rows(self) -> list[tuple[int, str, str, str]]:
        """Only a ready-made row may be left without a count."""
        return [
            (line, history, count, group)
            for line, (history, count, group) in self.histories.filled_rows()
            if count or group or history not in self._ready_made
        ]

    def _show_type(self) -> None:
        family = family_for(self.types.key)
        self.forms.setTabVisible(0, family.takes_totals)
        in_use = bool(self._history_rows())
        self.forms.setCurrentIndex(0 if family.takes_totals and not in_use else 1)
        self._codes.setText(f"{family.codes} Rows that you do not need can stay as they are.")
        self.options.show_type(family.key)
        if not in_use:
            self._ready_made = family.usual_histories
            self.histories.fill([[history] for history in family.usual_histories])
            self.histories.setCurrentCell(0, _COUNT)
        self._explain()

    def _explain(self) -> None:
        family = family_for(self.types.key)
        typed = self.histories.filled_rows()
        self.histories.comment({line: family.explain(cells[0].upper()) for line, cells in typed})
