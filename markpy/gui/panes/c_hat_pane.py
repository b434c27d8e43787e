"""The estimates of overdispersion side by side, each ready to apply."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout

from markpy.estimators.cjs_tests import CJS_TESTS
from markpy.gui.c_hat_offers import WORKING, Offer, from_bootstrap, from_fletcher, from_tests
from markpy.gui.names import shown_name
from markpy.gui.panes.simulation_pane import Simulation, SimulationPane
from markpy.gui.session import Session
from markpy.gui.widgets.apply_c_hat import ApplyCHat
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.layout import column
from markpy.gui.widgets.plot_view import PlotView
from markpy.gui.widgets.text import Label
from markpy.inference import bootstrap, dispersion
from markpy.inference.nesting import SAME_FIT
from markpy.inference.result import Fit
from markpy.reporting.dispersion_report import median_chart, stored_estimate
from markpy.reporting.grid import ABSENT

_MEDIAN = Simulation(
    kind=dispersion.MEDIAN,
    run=dispersion.median_c_hat,
    command="Run Median c-hat",
    doing="Finding the median c-hat of",
    replicates=dispersion.REPLICATES,
    fewest=dispersion.FEWEST_REPLICATES,
)
_TOO_LARGE = 3


class _Line:
    """One method: its estimate and what that is, or else why there is none."""

    def __init__(self, session: Session, grid: QGridLayout, title: str, meaning: str) -> None:
        self._meaning = meaning
        self.value, self.remark = Label(bold=True), Label(wrap=True, muted=True)
        self.value.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.button = ApplyCHat(session)
        self.button.setAccessibleDescription(title)
        at = grid.rowCount()
        grid.setRowMinimumHeight(at, self.button.sizeHint().height())
        for place, widget in enumerate((Label(title), self.value, self.button, self.remark)):
            grid.addWidget(widget, at, place)

    def show(self, offer: Offer, detail: str = "") -> None:
        estimate = offer.estimate
        self.value.setText(ABSENT if estimate is None else f"{estimate:.3f}")
        self.value.setEnabled(offer.usable is not None)
        self.button.offer(offer)
        remark = f"{self._meaning} {detail}".strip()
        if estimate is not None and estimate > _TOO_LARGE:
            remark = f"Above {_TOO_LARGE}, suspect the model itself. {remark}"
        self.remark.setText(offer.objection or remark)


class CHatPane(SimulationPane):
    def __init__(self, session: Session) -> None:
        super().__init__(session, _MEDIAN)
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        grid.setColumnStretch(3, 1)
        line = partial(_Line, session, grid)
        self.tests = line(CJS_TESTS.title, "")
        self.fletcher = line(
            "Fletcher's", "Pearson's chi-square over its df, corrected for sparse data."
        )
        self.bootstrap = line("Bootstrap", "The deviance over its simulated mean.")
        self.median = line(
            "Median", "The overdispersion at which half of simulated data sets fit worse."
        )
        self.advice = Label(wrap=True)
        self.warnings = Banner()
        self.plot = PlotView("Plot of the median c-hat")
        policy = self.plot.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.plot.setSizePolicy(policy)
        layout = column(
            self.advice, grid, self._settings, self.warnings, (self.plot, 1), spacing=10
        )
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def show_fit(self, fit: Fit) -> None:
        if fit is not self._fit:
            self._fit = fit
            if chart := median_chart(fit):
                self.plot.show_chart(chart)
            self.plot.setVisible(chart is not None)
        self._advise(fit)
        tests, fletcher = from_tests(self._session, fit), from_fletcher(self._session, fit)
        self.tests.show(tests, tests.finding.summary if tests.finding else "")
        self.fletcher.show(fletcher)
        resampled = from_bootstrap(self._session, fit)
        median = Offer(stored_estimate(fit, _MEDIAN.kind))
        invitation = "Run Bootstrap, on its own page."
        self._show_simulated(self.bootstrap, fit, bootstrap.KIND, resampled, invitation)
        self._show_simulated(self.median, fit, _MEDIAN.kind, median, "Press Run Median c-hat.")
        findings = filter(None, [tests.finding, fletcher.finding, fit.finding(_MEDIAN.kind)])
        self.warnings.say("\n".join(text for each in findings for text in each.warnings))
        self._show_progress()

    def _advise(self, fit: Fit) -> None:
        fits = self._session.analysis.fits if self._session.analysis else ()
        # A model with more parameters may still lack the one that matters, such as an age.
        rivals = (each for each in fits if each.converged and each.k is not None)
        closest = min(rivals, key=_misfit, default=fit)
        text = (
            "c-hat is how much more the counts vary than they would if animals were independent. "
            "Estimate it from your most general model, since a simpler one's faults would swell it."
        )
        if _misfit(closest) < _misfit(fit) - SAME_FIT:
            name = shown_name(closest.model, closest.data)
            text += f" The one that fits most closely is {name}: choose it above."
        self.advice.setText(text)

    def _show_simulated(
        self, line: _Line, fit: Fit, kind: str, offer: Offer, invitation: str
    ) -> None:
        state, stored = self._session.inquiry(fit, kind), fit.finding(kind)
        if state is not None:
            line.show(Offer(None, state if isinstance(state, str) else WORKING))
        elif stored and stored.statistics.get("c_hat", 0) is None:
            line.show(Offer(None, "The model reproduces the counts exactly, so it gives no c-hat."))
        elif stored and offer.estimate is not None:
            line.show(offer, stored.summary)
        else:
            line.show(Offer(None, invitation))


def _misfit(fit: Fit) -> float:
    return fit.neg2_log_lik or 0.0
