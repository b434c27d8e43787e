"""The forms that have a row for each group, week, frequency or pass."""

from PySide6.QtWidgets import QLineEdit

from markpy.data.table import Table, parse_count
from markpy.gui.dialogs.forms.form import GROUP, Form, Rows, if_used, read_as
from markpy.gui.widgets.layout import row
from markpy.gui.widgets.sheet import Sheet
from markpy.gui.widgets.text import caption
from markpy.importing.interview import join_names
from markpy.importing.layouts.summaries.catches import CATCHES
from markpy.importing.layouts.summaries.frequencies import FREQUENCIES, OCCASION_COUNT
from markpy.importing.layouts.summaries.totals import TOTALS
from markpy.importing.layouts.summaries.weekly import WEEKLY

_READY_FREQUENCIES = 8


class TotalsForm(Form):
    def __init__(self) -> None:
        super().__init__(
            "n1, n2 and m2",
            "n2 counts every animal in the second sample, marked or not. Use one row, or a row "
            "for each group.",
            Sheet(["Marked (n1)", "Second sample (n2)", "Recaptured (m2)", GROUP]),
        )

    def table(self) -> Table:
        rows = self.rows()
        return read_as(TOTALS, ["n1", "n2", "m2", if_used("group", rows, 3)], rows)


class WeeklyForm(Form):
    _N1, _M2, _U2 = 1, 2, 3

    def __init__(self) -> None:
        titles = ["Week or day", "Marked (n1)", "Recaptured (m2)", "Unmarked (u2)", self._later(4)]
        super().__init__(
            "By week",
            "m2 counts the animals of that row's release that were recaptured in the same week. "
            "Any that came later go to the right. Leave u2 blank if the trap was not run.",
            Sheet(titles, more=self._later),
        )

    def table(self) -> Table:
        rows = self.rows()
        used = max(at for _, cells in rows for at, text in enumerate(cells) if text)
        later = [name * (at <= used) for at, name in enumerate(self.sheet.titles) if at > self._U2]
        names = [if_used("week", rows, 0), "n1", "m2", "u2", *later]
        return read_as(WEEKLY, names, rows, {"m2": join_names(["m2", *filter(None, later)])})

    @classmethod
    def _later(cls, column: int) -> str:
        return f"{column - cls._U2} later"

    def _mark_up(self) -> None:
        recaptures = [self._M2, *range(self._U2 + 1, len(self.sheet.titles))]
        idle = [line - 1 for line, cells in self.rows() if parse_count(cells[self._N1]) == 0]
        self.sheet.grey_out([(at, column) for at in idle for column in recaptures])


class FrequenciesForm(Form):
    def __init__(self) -> None:
        self.occasions = QLineEdit(placeholderText="how many times the population was sampled")
        super().__init__(
            "Frequencies",
            "How many animals were caught once, twice and so on. For groups, list the "
            "frequencies of each in turn.",
            Sheet(["Times caught", "Animals", GROUP]),
            row(caption("Number of &occasions", self.occasions), self.occasions),
        )
        self.sheet.fill([[str(times + 1)] for times in range(_READY_FREQUENCIES)])
        self.sheet.setCurrentCell(0, 1)
        self.occasions.textChanged.connect(self.sheet.edited)

    def rows(self) -> Rows:
        return [(line, cells) for line, cells in self.sheet.filled_rows() if any(cells[1:])]

    def table(self) -> Table:
        rows, occasions = self.rows(), self.occasions.text().strip()
        names = ["times caught", "animals", if_used("group", rows, 2)]
        return read_as(FREQUENCIES, names, rows, {OCCASION_COUNT: occasions} if occasions else {})

    def _mark_up(self) -> None:
        most, typed = parse_count(self.occasions.text().strip()), self.sheet.filled_rows()
        beyond = [line - 1 for line, cells in typed if parse_count(cells[0]) > most]
        self.sheet.grey_out([(at, column) for at in beyond for column in (1, 2)])


class CatchesForm(Form):
    def __init__(self) -> None:
        super().__init__(
            "By pass",
            "A row for each pass, in order, with 0 if it caught nothing. Effort can be left out "
            "if it was always the same. For several sites, name the site on each of its rows.",
            Sheet(["Catch", "Effort (optional)", "Site (optional)"], measured=[1]),
        )

    def table(self) -> Table:
        rows = self.sheet.plain_rows()
        return read_as(
            CATCHES, ["catch", if_used("effort", rows, 1), if_used("site", rows, 2)], rows
        )
