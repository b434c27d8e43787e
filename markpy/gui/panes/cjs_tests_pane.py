"""TEST 2 and TEST 3, which need no fitted model."""

from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QWidget

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import MarkpyError
from markpy.estimators.cjs_tests import CJS_TESTS, CjsTests, wrong_type
from markpy.gui import model_edits
from markpy.gui.c_hat_offers import Offer, from_tests
from markpy.gui.session import Session
from markpy.gui.sidework import as_progress
from markpy.gui.widgets.apply_c_hat import ApplyCHat
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.section_view import SectionView
from markpy.gui.widgets.text import Label, plain_tip
from markpy.inference.nesting import Pause
from markpy.reporting.details.cjs_tests import contingency_table, occasions_table, overview
from markpy.reporting.section import Caution, Section

_TABLE_HEIGHT = 135


def cjs_tests_of(session: Session, data: Dataset) -> CjsTests | str | None:
    """The tests, or why there are none. None while they are worked out."""
    if refusal := wrong_type(data):
        return refusal
    return session.sidework.answer(CJS_TESTS.name, data.fingerprint, partial(_work_out, data))


class CjsTestsPane(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._tests: CjsTests | None = None
        self.verdict = Label(wrap=True, bold=True)
        self.c_hat = Label(wrap=True)
        self.apply_button = ApplyCHat(session)
        self.add_button = button("Add to Results", self._keep)
        self.overview = SectionView("The results of the tests")
        self.occasions = GridView("The tests by occasion")
        self.counts = SectionView("The selected test's table")
        self.counts.setFixedHeight(_TABLE_HEIGHT)
        title = Label("By occasion: select a line to see its table", bold=True)
        halves = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False, handleWidth=12)
        halves.addWidget(self.overview)
        halves.addWidget(holding(column(title, (self.occasions, 1), self.counts, spacing=4)))
        halves.setSizes([620, 440])
        verdict = row((self.verdict, 1), self.add_button)
        layout = column(verdict, row((self.c_hat, 1), self.apply_button), (halves, 1))
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)
        self.occasions.selectionModel().currentRowChanged.connect(self._show_counts)

    def show_tests(self, tests: CjsTests) -> None:
        if tests is not self._tests:
            self._tests = tests
            self.verdict.setText(tests.summary)
            parts = [*map(Caution, tests.cautions()), *overview(tests)]
            self.overview.show_sections([Section(CJS_TESTS.title, parts)])
            self.occasions.show_grid(occasions_table(tests))
            self.occasions.selectRow(0)
            self._show_counts(self.occasions.currentIndex())
        self._offer_c_hat(tests)
        entries = self._session.analysis.entries if self._session.analysis else ()
        is_kept = any(entry.model.name == CJS_TESTS.name for entry in entries)
        self.add_button.setEnabled(not is_kept)
        tip = "These tests are in the results." if is_kept else "Keep them, for the report."
        self.add_button.setToolTip(plain_tip(tip))

    def _offer_c_hat(self, tests: CjsTests) -> None:
        fit = self._session.shown_fit
        if tests.c_hat is None:
            offer, text = Offer(), ""
        elif fit and fit.k is not None:
            offer = from_tests(self._session, fit)
            text = offer.finding.summary if offer.finding else offer.objection
        elif tests.has_transients:
            offer = Offer()
            text = "The transients would swell c-hat. First fit a model that allows for them."
        else:
            offer = Offer(tests.c_hat)
            text = f"For models by time and group alone, c-hat is {tests.c_hat:.3f}."
        self.apply_button.offer(offer)
        self.c_hat.setText(text)

    def _show_counts(self, index: QModelIndex) -> None:
        if self._tests and index.isValid():
            table = contingency_table(self._tests.total.tables[index.row()])
            self.counts.show_sections([Section("", [table])])

    def _keep(self) -> None:
        if analysis := self._session.analysis:
            model_edits.add_and_run(self._session, analysis, [Model(CJS_TESTS.name)])


def _work_out(data: Dataset, pause: Pause) -> CjsTests | str:
    try:
        return CjsTests.of(data, as_progress(pause))
    except MarkpyError as error:
        return str(error)
