"""The selected model's name and warnings, above a tab for each view of it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QTabWidget, QWidget

from markpy.bayes.registry import is_sampled
from markpy.estimators.adjustment import stored_factors
from markpy.gui import edits
from markpy.gui.names import entry_name, shown_name
from markpy.gui.panes.model_details.adjusting import AdjustPane
from markpy.gui.panes.model_details.chains import ChainsPane
from markpy.gui.panes.model_details.covariance import CovariancePane
from markpy.gui.panes.model_details.diagnostics import DiagnosticsPane
from markpy.gui.panes.model_details.estimates import EstimatesPane
from markpy.gui.panes.model_details.further import FurtherPane
from markpy.gui.panes.model_details.leaving_out import LeaveOutButton
from markpy.gui.panes.model_details.plots import PlotPane
from markpy.gui.panes.model_details.shown import Shown
from markpy.gui.panes.model_details.subsets import SubsetsPane
from markpy.gui.session import Session, State
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.notes import Notes
from markpy.gui.widgets.text import Label
from markpy.inference.abundance import estimates_abundance
from markpy.reporting.details.registry import has_details
from markpy.reporting.grid import Grid
from markpy.reporting.posteriors import own_table


class BetasPane(GridView):
    def display(self, shown: Shown) -> None:
        betas = own_table(fit, fit.betas) if (fit := shown.widened) else Grid()
        self.show_grid(betas, shown.placeholder or "This model has no betas.")


class ModelDetails(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._data_type = ""
        self.name = Label(bold=True, short=True)
        self.structure = Label(muted=True, short=True)
        """The formulas, where the user has given the model a name."""
        self.leave_out = LeaveOutButton(session)
        self.warnings = Banner(self.leave_out)
        self.estimates = EstimatesPane(session)
        self.plot = PlotPane(session)
        self.chains = ChainsPane()
        self.subsets = SubsetsPane(session)
        self.adjusting = AdjustPane(session)
        self.further = FurtherPane(session)
        self.betas = BetasPane("Beta estimates")
        self.covariance = CovariancePane()
        self.diagnostics = DiagnosticsPane()
        self.notes = Notes("Notes on this model")
        self.tabs = QTabWidget(documentMode=True)
        for pane, title, tip in (
            (self.estimates, "Estimates", "Real parameters, and derived ones such as N."),
            (self.further, "Details", "The tables and plots that belong to this method."),
            (self.plot, "Plot", "With 95% intervals. A hollow mark is fixed, or on a boundary."),
            (self.chains, "Chains", "Trace, density, autocorrelation, and prior with posterior."),
            (self.subsets, "Abundance", "N by sex, length class or any other subset."),
            (self.adjusting, "Adjust", "N allowing for lost or missed tags, and uncertain counts."),
            (self.betas, "Betas", "The coefficients of the design matrix, on the link scale."),
            (self.covariance, "Covariance", "How the errors of the estimates go together."),
            (self.diagnostics, "Diagnostics", "Whether to trust this fit, and what to try next."),
            (self.notes, "Notes", "Saved with the project."),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(pane, title), tip)
        # Beside the tabs, controls take no height from the tables.
        self._controls: dict[QWidget, QWidget] = {
            self.estimates: self.estimates.profile_button,
            self.covariance: self.covariance.controls,
            self.adjusting: self.adjusting.controls,
        }
        corner = holding(row(None, *self._controls.values()))
        corner.setMinimumHeight(corner.sizeHint().height())
        self.tabs.setCornerWidget(corner, Qt.Corner.TopRightCorner)
        names = row(self.name, (self.structure, 1), spacing=12)
        self.setLayout(column(names, self.warnings, (self.tabs, 1), spacing=6))
        session.changed.connect(self._refresh)
        self.tabs.currentChanged.connect(self._refresh)
        self.notes.edited.connect(self._apply_notes)
        self._refresh()

    def save_plot(self) -> None:
        self.plot.display(Shown.by(self._session))
        if self.plot.has_plot:
            self.plot.save()
        else:
            self.tabs.setCurrentWidget(self.plot)  # it says why not, or gets the plot ready

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        analysis, entry = self._session.analysis, self._session.shown_entry
        self.notes.setEnabled(entry is not None)
        self.notes.show_notes(entry.notes if entry else "")
        structure = shown_name(entry.model, analysis.data) if analysis and entry else ""
        self.name.setText(entry_name(entry, analysis.data) if analysis and entry else "")
        self.structure.setText(structure if entry and entry.title else "")
        fit = self._session.shown_fit
        self.tabs.setTabVisible(self.tabs.indexOf(self.further), bool(fit and has_details(fit)))
        if fit and not fit.estimates and self.tabs.currentWidget() is self.estimates:
            self.tabs.setCurrentWidget(self.further)  # a test has nothing else to show
        adjusting = self.tabs.indexOf(self.adjusting)
        self.tabs.setTabText(adjusting, "Adjusted" if fit and stored_factors(fit) else "Adjust")
        data_type = analysis.data.type if analysis else ""
        # They stay as they are during a refit, so as not to close on the user.
        if fit or data_type != self._data_type:
            self._data_type = data_type
            for at in (adjusting, self.tabs.indexOf(self.subsets)):
                self.tabs.setTabVisible(at, bool(fit and estimates_abundance(fit)))
        is_bayesian = bool(analysis and entry and is_sampled(entry.model, analysis.data))
        is_bayesian = fit.draws is not None if fit else is_bayesian
        self.tabs.setTabVisible(self.tabs.indexOf(self.chains), is_bayesian)
        current = self.tabs.currentWidget()
        for pane, controls in self._controls.items():
            controls.setVisible(pane is current and not (is_bayesian and pane is self.estimates))
        self._warn()
        self.estimates.display(Shown.by(self._session))
        for lazy in (
            self.further,
            self.plot,
            self.chains,
            self.subsets,
            self.adjusting,
            self.betas,
            self.covariance,
            self.diagnostics,
        ):
            if lazy is current and self.isVisible():
                lazy.display(Shown.by(self._session))

    def _warn(self) -> None:
        session = self._session
        analysis, entry, fit = session.analysis, session.shown_entry, session.shown_fit
        has_failed = analysis and entry and session.state(analysis, entry) is State.FAILED
        self.leave_out.offer(entry if has_failed else None)
        if entry and has_failed:
            self.warnings.say(entry.failure or "", "problem")
            return
        advice = [each.message for each in fit.diagnostics] if fit else []
        if fit and isinstance(refusal := session.inquiry(fit, "profile"), str):
            advice.append(f"No profile intervals. {refusal}")
        self.warnings.say("\n".join(advice), "problem" if fit and not fit.converged else "caution")

    def _apply_notes(self, notes: str) -> None:
        session = self._session
        if session.analysis and session.shown_entry:
            edits.set_model_notes(session, session.analysis, session.shown_entry, notes)
