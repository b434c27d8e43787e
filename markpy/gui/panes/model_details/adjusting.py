"""N adjusted for lost tags and uncertain counts."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from markpy.errors import MarkpyError
from markpy.estimators.adjustment import OPTIONS, adjust, keywords, stored_factors
from markpy.estimators.options import read_settings
from markpy.gui.panes.model_details.shown import AverageBox, Shown, identity
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row, scrolling
from markpy.gui.widgets.option_form import OptionForm
from markpy.gui.widgets.plot_view import PlotView
from markpy.inference.comparison import Comparison
from markpy.inference.result import Fit
from markpy.reporting.adjustments import before_and_after, named_chart, named_table
from markpy.reporting.grid import Grid

_FORM_WIDTH = 20
"""In lines of text."""


class AdjustPane(QWidget):
    """What is typed is saved with the selected model."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown = Shown()
        self._offered: object = None
        self._drawn: object = None
        self.form = OptionForm()
        self.average = AverageBox(session)
        self.clear_button = button("Clear", self._clear)
        self.clear_button.setToolTip("Take the adjustment off this model.")
        self.remarks = Banner()
        self.table = GridView("N before and after adjustment")
        self.plot = PlotView("Plot of N before and after adjustment")
        self.controls = holding(row(self.average, self.clear_button))
        side = scrolling(holding(column(self.form, None, margin=6)))
        side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        side.setFixedWidth(_FORM_WIDTH * self.fontMetrics().height())
        results = column(self.remarks, (self.table, 1), (self.plot, 1), spacing=4)
        self.setLayout(row(side, (results, 1)))
        self.form.edited.connect(self._take_typed)
        self.average.toggled.connect(self._redraw)
        self._fill({})

    def display(self, shown: Shown) -> None:
        self._shown, fit = shown, shown.fit
        for widget in (self.form, self.clear_button, self.average):
            widget.setEnabled(fit is not None)
        if fit and identity(fit) != self._offered:
            self._offered = identity(fit)
            self._fill(stored_factors(fit))
        self._redraw()

    def _fill(self, factors: Mapping[str, float]) -> None:
        typed = {key.replace("_", "-"): f"{value:.15g}" for key, value in factors.items()}
        self.form.show_options(OPTIONS, None, typed)
        self.form.setFocusProxy(self.form.fields[OPTIONS[0].key])

    def _factors(self) -> dict[str, float]:
        return keywords(read_settings(OPTIONS, self.form.typed(), None))

    def _clear(self) -> None:
        self._fill({})
        self._take_typed()

    def _take_typed(self) -> None:
        self.form.check()
        if self._session.analysis and (fit := self._shown.fit) and self._redraw():
            self._keep(fit)

    def _keep(self, fit: Fit) -> None:
        try:
            found = adjust(fit, **self._factors())
        except MarkpyError:  # only the average has an N
            return
        if found.settings != stored_factors(fit):
            self._session.keep_finding(fit, found)

    def _redraw(self) -> bool:
        """Whether there is a result."""
        if (fit := self._shown.widened) is None:
            return self._say(self._shown.placeholder)
        source: Fit | Comparison = self.average.source(fit)
        try:
            found = adjust(source, **self._factors())
        except MarkpyError as error:
            return self._say(str(error))
        rows = before_and_after(source, found)
        self.remarks.say(" ".join(found.warnings))
        if rows != self._drawn:
            self._drawn = rows
            self.table.show_grid(named_table(rows))
            self.plot.show_chart(named_chart("The effect of the adjustment", rows[:2]))
            self.plot.show()
        return True

    def _say(self, text: str) -> bool:
        self._drawn = None
        self.table.show_grid(Grid(), text)
        self.remarks.say("")
        self.plot.hide()
        return False
