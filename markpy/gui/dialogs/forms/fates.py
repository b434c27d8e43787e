"""The forms for a matrix of band recoveries, and for the numbers at risk."""

from markpy.data.table import Table
from markpy.errors import DataError
from markpy.families.family import MOST_OCCASIONS
from markpy.gui.dialogs.forms.form import GROUP, Form, Rows, if_used, read_as
from markpy.gui.widgets.layout import row
from markpy.gui.widgets.number_box import NumberBox
from markpy.gui.widgets.sheet import Sheet
from markpy.gui.widgets.text import caption
from markpy.importing.layouts.summaries.at_risk import AT_RISK
from markpy.importing.layouts.summaries.band_returns import BAND_RETURNS

_MARKED, _FIRST_YEAR = 1, 2


class RecoveriesForm(Form):
    def __init__(self) -> None:
        self.years = NumberBox("The years of recovery", 1, MOST_OCCASIONS)
        self.years.setKeyboardTracking(True)
        self._fault = ""
        self.years.setSpecialValueText("as typed")
        self.years.setToolTip("Set it if the last years of the study had no recoveries.")
        super().__init__(
            "Recovery matrix",
            "A row for each year of marking, in order: the number marked, then how many of them "
            "were recovered in each year. A blank is 0, and a year without marking has 0 marked. "
            "For groups, list the years of each in turn, and name the group on its first row.",
            Sheet([GROUP, "Marked", *map(_year, range(_FIRST_YEAR, _FIRST_YEAR + 5))], more=_year),
            row(caption("&Years of recovery", self.years), self.years, None),
        )
        self.sheet.setCurrentCell(0, _MARKED)
        self.years.valueChanged.connect(self.sheet.edited)
        self.years.refused.connect(self._object)
        self._mark_up()

    def table(self) -> Table:
        if self._fault:
            raise DataError(self._fault)
        rows, cohorts = self.rows(), self._cohorts()
        typed = max(at for _, cells in rows for at, text in enumerate(cells) if text) - _MARKED
        years = max(typed, self.years.whole(), *(cohorts[line - 1][1] + 1 for line, _ in rows))
        if years < 2:
            raise DataError("Survival needs the recoveries of at least two years.")
        filled = []
        for line, cells in rows:
            group, cohort = cohorts[line - 1]
            counts = [*cells[_MARKED:], *[""] * years][: years + 1]
            filled.append((line, [group, str(cohort + 1), *counts]))
        titles = map(_year, range(_FIRST_YEAR, _FIRST_YEAR + years))
        names = [if_used("group", rows, 0), "cohort", "Marked", *titles]
        return read_as(BAND_RETURNS, names, filled, {"columns-are": "year"})

    def _object(self, fault: str) -> None:
        self._fault = fault
        self.edited.emit()

    def _cohorts(self) -> list[tuple[str, int]]:
        """The group and the year of marking, from 0, that each row of the sheet stands for."""
        named = {line - 1: cells[0] for line, cells in self.rows() if cells[0]}
        group, start, found = "", 0, []
        for at in range(self.sheet.rowCount()):
            if named.get(at, group) != group:
                group, start = named[at], at
            found.append((group, at - start))
        return found

    def _mark_up(self) -> None:
        columns = len(self.sheet.titles)
        self.sheet.grey_out(
            [
                (at, column)
                for at, (_, cohort) in enumerate(self._cohorts())
                for column in range(_FIRST_YEAR, min(_FIRST_YEAR + cohort, columns))
            ]
        )


class AtRiskForm(Form):
    def __init__(self) -> None:
        super().__init__(
            "By interval",
            "A row for each interval, in order. At risk are the animals followed from its start "
            "whose fate in it is known. For groups, list the intervals of each in turn.",
            Sheet(["At risk", "Died", GROUP]),
        )

    def table(self) -> Table:
        rows: Rows = self.rows()
        return read_as(AT_RISK, ["At risk", "Died", if_used("group", rows, 2)], rows)


def _year(column: int) -> str:
    return f"Year {column - _MARKED}"
