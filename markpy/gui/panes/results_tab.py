"""The Results tab: the ranked models, their average, and the selected one in detail."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QSplitter, QWidget

from markpy.bayes.registry import is_sampled
from markpy.errors import counted, listing
from markpy.gui import edits
from markpy.gui.names import entry_name
from markpy.gui.panes.model_details import ModelDetails
from markpy.gui.panes.ranking_view import PosteriorsView, RankingView
from markpy.gui.session import Session, State
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.number_box import NumberBox
from markpy.gui.widgets.text import Label, caption, plain_tip
from markpy.inference.comparison import MOST_C_HAT
from markpy.project.document import Analysis
from markpy.reporting.posteriors import posterior_headline
from markpy.reporting.ranking import (
    OVERRIDDEN,
    averaged_abundance,
    sample_size_note,
    unranked_headline,
)

_FEWEST_LINES = 4


class ResultsTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.refit_button = button("Fit Now", self._refit)
        self.unfitted = Banner(self.refit_button)
        self.table = RankingView(session)
        self.posteriors = PosteriorsView(session)
        self.headline = Label(bold=True, short=True, scale=1.1)
        self.footnote = Label(muted=True, short=True)
        self.c_hat = NumberBox("c-hat", 1, MOST_C_HAT, decimals=3, step=0.1)
        self.c_hat_problem = Banner()
        self.c_hat.setToolTip(
            plain_tip("Overdispersion. Above 1, it widens the intervals and ranks by QAICc.")
        )
        self.bic = QCheckBox("&BIC")
        self.bic.setToolTip(plain_tip("Show BIC too. The weights and averages stay those of AICc."))
        self.details = ModelDetails(session)

        self._of_aicc = holding(row(self.bic, 8, caption("&c-hat", self.c_hat), self.c_hat))
        below_table = row((self.headline, 1), self._of_aicc)
        self._tables = column(self.table, self.posteriors)
        self.posteriors.hide()
        top = column(
            self.unfitted, (self._tables, 1), self.footnote, below_table, self.c_hat_problem
        )
        top.setContentsMargins(0, 0, 0, 4)
        self._halves = halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(holding(top))
        halves.addWidget(self.details)
        halves.setStretchFactor(1, 1)
        self._was_divided = False
        """Whether the user has dragged the divider, which then stays where it was put."""
        self.setLayout(column(halves, margin=12))
        halves.splitterMoved.connect(lambda: setattr(self, "_was_divided", True))
        session.changed.connect(self._refresh)
        self.bic.toggled.connect(self.table.show_bic)
        self.c_hat.valueChanged.connect(self._apply_c_hat)
        self.c_hat.refused.connect(partial(self.c_hat_problem.say, tone="problem"))

    def copy_table(self) -> None:
        """The one that holds the selected model."""
        (self.posteriors if self.posteriors.selectedIndexes() else self.table).copy_all()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._make_room()

    def _refresh(self) -> None:
        if (analysis := self._session.analysis) is None:
            return
        self._share_height()
        if self.c_hat.value() != round(analysis.c_hat, self.c_hat.decimals()):
            with QSignalBlocker(self.c_hat):
                self.c_hat.setValue(analysis.c_hat)
            self.c_hat_problem.say("")
        states = [self._session.state(analysis, entry) for entry in analysis.entries]
        self.headline.setText(_headline(self._session, analysis, states))
        note = sample_size_note(self._session.comparison(analysis))
        self.footnote.setText(note and f"{OVERRIDDEN} {note}")
        self.footnote.setVisible(bool(note))
        stale, never = states.count(State.OUT_OF_DATE), states.count(State.NOT_FITTED)
        reasons = {"fitted before the data changed": stale, "not yet fitted": never}
        left_out = listing(f"{counted(n, 'model')} {why}" for why, n in reasons.items() if n)
        self.unfitted.say(left_out and f"The ranking leaves out {left_out}.")
        self._make_room()

    def _share_height(self) -> None:
        ranked, sampled = len(self.table.grid.rows), len(self.posteriors.grid.rows)
        self.posteriors.setVisible(sampled > 0)
        for widget in (self.table, self._of_aicc):
            widget.setVisible(ranked > 0 or not sampled)
        for at, rows in enumerate((ranked, sampled)):
            self._tables.setStretch(at, 1 + min(rows, 6))

    def _make_room(self) -> None:
        """For every model's line if half the height will do, or else for as many as it holds."""
        if self._was_divided or (analysis := self._session.analysis) is None:
            return
        tables = sum(not table.isHidden() for table in (self.table, self.posteriors))
        line = self.table.verticalHeader().defaultSectionSize()
        beside = (x for x in (self.unfitted, self.footnote) if not x.isHidden())
        lines = max(len(analysis.entries), _FEWEST_LINES) + 1.5 * tables + 1.5
        wanted = round(line * lines) + sum(x.sizeHint().height() for x in beside)
        upper = min(wanted, self.height() // 2)
        self._halves.setSizes([upper, self._halves.height() - self._halves.handleWidth() - upper])

    def _refit(self) -> None:
        if self._session.analysis:
            edits.run_remaining(self._session, self._session.analysis)

    def _apply_c_hat(self, value: float) -> None:
        if self._session.analysis:
            edits.set_c_hat(self._session, self._session.analysis, value)


def _headline(session: Session, analysis: Analysis, states: list[State]) -> str:
    entry, fit = session.shown_entry, session.shown_fit
    if State.FITTING in states or State.WAITING in states:
        if entry and is_sampled(entry.model, analysis.data):
            return "Sampling… The status bar shows how far it has got."
        return "Fitting… The model average appears when every model is in."
    if fit and fit.draws is not None:
        return posterior_headline(fit)
    comparison = session.comparison(analysis)
    if not comparison.models or (weight := comparison.ranked[0].weight) is None:
        return unranked_headline(comparison)
    name = entry_name(session.entries_by_rank()[0], analysis.data)
    return averaged_abundance(comparison) or f"Best model: {name}, with weight {weight:.2f}"
