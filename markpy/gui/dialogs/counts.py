"""The dialog for typed counts: a form to suit the study, or a count for each history."""

from dataclasses import replace

from PySide6.QtWidgets import QTabWidget, QWidget

from markpy import api
from markpy.data.dataset import Dataset
from markpy.errors import DataError, MarkpyError
from markpy.families.registry import family_for
from markpy.gui.dialogs.data_dialog import DataDialog
from markpy.gui.dialogs.forms.form import Form
from markpy.gui.dialogs.forms.histories import HistoriesForm
from markpy.gui.dialogs.forms.registry import FORMS
from markpy.gui.dialogs.forms.tallies import TalliesSheet
from markpy.gui.numbers import typed_intervals
from markpy.gui.widgets.layout import column
from markpy.gui.widgets.study_options import StudyOptions
from markpy.gui.widgets.text import Label
from markpy.reporting.input_tables import describe_size


class CountsDialog(DataDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Type Counts", "Typed counts", {})
        self.summaries = {key: make() for key, make in FORMS.items()}
        self._by_history = HistoriesForm(family_for(self.types.key))
        self.totals, self.histories = self.summaries["two-sample"].sheet, self._by_history.sheet
        self._forms = [*self.summaries.values(), self._by_history]
        self.forms = QTabWidget()
        self.status = Label(wrap=True)
        self.options = StudyOptions()
        for form in self._forms:
            self.forms.addTab(form, form.title)
            form.edited.connect(self._show_status)
        self.tallies = TalliesSheet()
        self.lay_out(column((self.forms, 1), self.tallies, self.options, self.status))

        self.types.chosen.connect(self._show_type)
        self.forms.currentChanged.connect(self._show_status)
        self.tallies.edited.connect(self._show_status)
        self.options.edited.connect(self._show_status)
        self._show_type()
        self.totals.setFocus()

    @property
    def form(self) -> Form:
        return self._forms[self.forms.currentIndex()]

    def dataset(self) -> Dataset:
        family = family_for(self.types.key)
        if not self.form.rows():
            raise DataError("Type or paste the counts into the table.")
        data = self.form.table().dataset("", family.key)
        if self.form is self._by_history:  # the other forms hold all that there is to say
            typed = self.options.intervals.text() if family.takes_intervals else ""
            data = replace(data, intervals=typed_intervals(typed), tallies=self.tallies.typed())
        return api.configure(data)

    def _show_type(self) -> None:
        key, own = self.types.key, self.summaries.get(self.types.key)
        self._by_history.show_type(family_for(key))
        self.tallies.show_type(family_for(key))
        for at, form in enumerate(self.summaries.values()):
            self.forms.setTabVisible(at, form is own)
        self.forms.setCurrentWidget(
            own if own and not self._by_history.rows() else self._by_history
        )
        self.options.show_type(key)
        self._show_status()

    def _show_status(self) -> None:
        """The totals so far, or else the first problem."""
        self.problem.say("")
        self.options.setVisible(self.form is self._by_history)
        self.tallies.setVisible(self.form is self._by_history and bool(self.tallies.names))
        try:
            data = self.dataset()
        except MarkpyError as error:
            self.status.setText(str(error))
            return
        totals = family_for(data.type).summarise(data, data.counts >= 0)
        parts = (f"{name}: {value:,.0f}" for name, value in totals.items())
        self.status.setText(" · ".join([describe_size(data), *parts]))
