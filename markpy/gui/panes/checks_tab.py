"""The Checks tab: how well the selected model fits, and what the data say without one."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QTabWidget, QWidget

from markpy.estimators.cjs_tests import CJS_TESTS, CjsTests
from markpy.gui.names import entry_name
from markpy.gui.panes.bootstrap_pane import BootstrapPane
from markpy.gui.panes.c_hat_pane import CHatPane
from markpy.gui.panes.cjs_tests_pane import CjsTestsPane, cjs_tests_of
from markpy.gui.panes.predictive_pane import PredictivePane
from markpy.gui.panes.residuals_pane import ResidualsPane
from markpy.gui.session import Session, State
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.text import Label, caption

_TITLES = {
    "Residuals": "The count of each history, against what is expected.",
    "Bootstrap": "A test of fit, by simulating from the model.",
    "c-hat": "Estimates of overdispersion.",
    CJS_TESTS.title: "Tests for transients, trap response and more. They need no fitted model.",
    "Predictive check": "A Bayesian model against data simulated from its posterior.",
}


class ChecksTab(QWidget):
    """Each check is a page, which is brought up to date only while it is shown."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.model = QComboBox(minimumContentsLength=36)
        self.model.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.advice = Banner()
        self.residuals = ResidualsPane(session)
        self.bootstrap = BootstrapPane(session)
        self.cjs_tests = CjsTestsPane(session)
        self.c_hat = CHatPane(session)
        self.predictive = PredictivePane()
        self._checks = (self.residuals, self.bootstrap, self.c_hat, self.cjs_tests, self.predictive)
        self.tabs = QTabWidget(documentMode=True)
        self._pages = [column((pane, 1)) for pane in self._checks]
        for page, (title, tip) in zip(self._pages, _TITLES.items(), strict=True):
            self.tabs.setTabToolTip(self.tabs.addTab(holding(page), title), tip)
        self.tabs.setTabVisible(self._checks.index(self.predictive), False)
        self.placeholder = Label(wrap=True, muted=True)
        self.placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages[0].addWidget(self.placeholder, 1)
        choice = row(caption("M&odel", self.model), self.model, None)
        self.setLayout(column(choice, self.advice, (self.tabs, 1), margin=12))

        session.changed.connect(self._refresh)
        self.tabs.currentChanged.connect(self._refresh)
        self.model.activated.connect(self._select)

    def turn_to(self, pane: QWidget) -> None:
        self.tabs.setCurrentIndex(self._checks.index(pane))

    def obstacle(self) -> str | None:
        """Why the selected model cannot be checked, if it cannot."""
        session = self._session
        if fit := session.shown_fit:
            if fit.draws is not None:
                return "This is for maximum likelihood. A Bayesian model has a predictive check."
            if fit.k is None:
                return "An estimator in closed form has no likelihood, and so no expected counts."
            return None if fit.converged else "A fit that did not converge cannot be checked."
        if session.analysis is None or session.shown_entry is None:
            return "Fit a model on the Build tab, and then check here how well it fits."
        state = session.state(session.analysis, session.shown_entry)
        if state is State.FAILED:
            return "This model could not be fitted, so there is nothing to check."
        if state.needs_fitting:
            return f"This model is {state.value}. Press Run to fit it."
        return "This model can be checked once its fit has ended."

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        analysis = self._session.analysis
        if analysis and not analysis.entries and analysis.data.type in CJS_TESTS.types:
            self.turn_to(self.cjs_tests)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        self._list_models()
        self._offer_predictive()
        pane = self._checks[self.tabs.currentIndex()]
        if isinstance(pane, CjsTestsPane):
            fit, obstacle = None, self._show_tests()
        else:
            fit = self._session.shown_fit
            obstacle = None if pane is self.predictive else self.obstacle()
            if fit and not obstacle:
                pane.show_fit(fit)
        self.advice.say("\n".join(each.message for each in fit.diagnostics) if fit else "")
        self._pages[self.tabs.currentIndex()].addWidget(self.placeholder, 1)
        self.placeholder.setText(obstacle or "")
        self.placeholder.setVisible(obstacle is not None)
        pane.setVisible(obstacle is None)

    def _offer_predictive(self) -> None:
        """It is turned to when a posterior is selected, since the other checks cannot serve."""
        fit, at = self._session.shown_fit, self._checks.index(self.predictive)
        is_wanted = fit is not None and fit.draws is not None
        if is_wanted != self.tabs.isTabVisible(at):
            current = self._checks[self.tabs.currentIndex()]
            self.tabs.currentChanged.disconnect(self._refresh)
            self.tabs.setTabVisible(at, is_wanted)
            if current is not self.cjs_tests:
                self.turn_to(self.predictive if is_wanted else self.residuals)
            self.tabs.currentChanged.connect(self._refresh)

    def _show_tests(self) -> str | None:
        """What to say in their place, if there are none to show."""
        analysis = self._session.analysis
        found = cjs_tests_of(self._session, analysis.data) if analysis else None
        if not isinstance(found, CjsTests):
            return found or "Making the tables…"
        self.cjs_tests.show_tests(found)
        return None

    def _list_models(self) -> None:
        analysis, shown = self._session.analysis, self._session.shown_entry
        entries = self._session.entries_by_rank()
        names = [entry_name(entry, analysis.data) for entry in entries] if analysis else []
        with QSignalBlocker(self.model):
            if names != [self.model.itemText(at) for at in range(self.model.count())]:
                self.model.clear()
                self.model.addItems(names)
            keys = [entry.key for entry in entries]
            self.model.setCurrentIndex(keys.index(shown.key) if shown else -1)
        self.model.setEnabled(bool(names))

    def _select(self, at: int) -> None:
        if analysis := self._session.analysis:
            self._session.select(analysis.key, self._session.entries_by_rank()[at].key)
