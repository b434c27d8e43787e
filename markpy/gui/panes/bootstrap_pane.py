"""The parametric bootstrap: its settings, its progress and its result."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedLayout

from markpy.gui import c_hat_offers
from markpy.gui.panes.simulation_pane import Simulation, SimulationPane
from markpy.gui.session import Session
from markpy.gui.widgets.apply_c_hat import ApplyCHat
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.plot_view import PlotView
from markpy.gui.widgets.text import Label
from markpy.inference import bootstrap
from markpy.inference.result import Fit
from markpy.reporting.bootstrap_report import Outcome

_INVITATION = (
    "Run Bootstrap simulates many data sets from this model and refits it to each.\n"
    "If your data fit worse than nearly all of them, the model is missing something."
)
_DAMAGED = "The saved bootstrap is damaged. Run it again."
_BOOTSTRAP = Simulation(
    kind=bootstrap.KIND,
    run=bootstrap.bootstrap,
    command="Run Bootstrap",
    doing="Bootstrapping",
    replicates=bootstrap.REPLICATES,
    fewest=bootstrap.FEWEST_REPLICATES,
)


class BootstrapPane(SimulationPane):
    def __init__(self, session: Session) -> None:
        super().__init__(session, _BOOTSTRAP)
        self.apply_button = ApplyCHat(session)
        self.warnings = Banner()
        self.verdict = Label(wrap=True, bold=True)
        self.method = Label(muted=True, short=True)
        self.objection = Label(muted=True, short=True)
        self.table = GridView("Bootstrap statistics")
        self.plot = PlotView("Histograms of the simulated statistics")

        invitation = Label(_INVITATION, wrap=True, muted=True)
        invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout()
        self._pages.addWidget(invitation)
        self._pages.addWidget(
            holding(
                column(
                    row((self.verdict, 1), self.apply_button),
                    self.table,
                    (self.plot, 1),
                    self.method,
                    self.objection,
                )
            )
        )
        layout = column(self._settings, self.warnings, (self._pages, 1), spacing=10)
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)

    def show_fit(self, fit: Fit) -> None:
        if fit is not self._fit:
            self._fit = fit
            self._show_outcome(Outcome.of(fit))
        outcome, state = Outcome.of(fit), self._state()
        offer = c_hat_offers.from_bootstrap(self._session, fit)
        self.apply_button.offer(offer)
        self.objection.setText(offer.objection)
        self.objection.setVisible(bool(offer.objection))
        if isinstance(state, str):
            self.warnings.say(state, "problem")
        elif outcome:
            self.warnings.say("\n".join(outcome.warnings))
        else:
            self.warnings.say(_DAMAGED if fit.finding(bootstrap.KIND) else "")
        self._show_progress()

    def _show_outcome(self, outcome: Outcome | None) -> None:
        if outcome:
            self.verdict.setText(outcome.verdict)
            self.method.setText(outcome.method)
            self.table.show_grid(outcome.table())
            rows = len(outcome.tests) * self.table.verticalHeader().defaultSectionSize()
            header = self.table.horizontalHeader().sizeHint().height()
            self.table.setFixedHeight(header + rows + 2 * self.table.frameWidth())
            self.plot.show_chart(outcome.chart())
        self._pages.setCurrentIndex(outcome is not None)
