"""The selected data set: its title, and its tabs."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QUndoGroup
from PySide6.QtWidgets import QTabWidget, QWidget

from markpy.gui import edits, model_edits
from markpy.gui.panes.builder.tab import BuildTab
from markpy.gui.panes.checks_tab import ChecksTab
from markpy.gui.panes.compare_tab import CompareTab
from markpy.gui.panes.data_tab import DataTab
from markpy.gui.panes.estimators_tab import EstimatorsTab
from markpy.gui.panes.results_tab import ResultsTab
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import Label
from markpy.reporting.input_tables import describe_data


class Workspace(QWidget):
    readiness_changed = Signal()
    """What `run` would do may have changed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.title = Label(bold=True, short=True, scale=1.3)
        self.subtitle = Label(muted=True, short=True)
        self.data = DataTab(session)
        self.build = BuildTab(session)
        self.estimators = EstimatorsTab(session)
        self.results = ResultsTab(session)
        self.compare = CompareTab(session)
        self.checks = ChecksTab(session)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.data, "Data")
        self.tabs.addTab(self.build, "Build")
        self.tabs.addTab(self.estimators, "Estimators")
        self.tabs.addTab(self.results, "Results")
        self.tabs.addTab(self.compare, "Compare")
        self.tabs.addTab(self.checks, "Checks")
        self.held = Banner(
            button("Mend Intervals", self._mend_intervals),
            button("Keep Old Intervals", self.data.give_up_timing),
        )
        titles = row(self.title, self.subtitle, None, spacing=14)
        layout = column(titles, (self.tabs, 1), self.held, spacing=6)
        layout.setContentsMargins(8, 2, 8, 0)
        self.setLayout(layout)

        self.undo_group = QUndoGroup(self)
        for stack in (self.build.drafts.undo_stack, session.undo_stack):
            self.undo_group.addStack(stack)
        self._choose_history()

        session.changed.connect(self._refresh)
        self.readiness_changed.connect(self._choose_history)
        self.build.drafts.undo_stack.canUndoChanged.connect(self._choose_history)
        self.tabs.currentChanged.connect(self.readiness_changed)
        for tab in (self.build, self.estimators):
            tab.checked.connect(self.readiness_changed)
            tab.ran.connect(self.show_results)
        for table in (self.results.table, self.results.posteriors):
            table.activated.connect(self.retrieve)

    def show_data(self) -> None:
        self.tabs.setCurrentWidget(self.data)

    def show_estimators(self) -> None:
        self.tabs.setCurrentWidget(self.estimators)
        self.estimators.list.setFocus()

    def show_results(self) -> None:
        self.tabs.setCurrentWidget(self.results)

    def show_compare(self) -> None:
        self.tabs.setCurrentWidget(self.compare)

    def show_checks(self) -> None:
        self.tabs.setCurrentWidget(self.checks)

    def start_model(self) -> None:
        self.tabs.setCurrentWidget(self.build)
        self.build.focus_first_formula()

    def retrieve(self) -> None:
        entry = self._session.shown_entry
        if entry and self.estimators.retrieve(entry.model):
            self.show_estimators()
        elif entry:
            self.build.retrieve(entry)
            self.start_model()

    def duplicate(self) -> None:
        analysis, entry = self._session.analysis, self._session.shown_entry
        if entry and self.estimators.retrieve(entry.model):  # new settings make a new entry anyway
            self.show_estimators()
        elif analysis and entry:
            copy = model_edits.duplicate(self._session, analysis, entry)
            self.build.retrieve(copy, to_replace=True)
            self.start_model()

    def show_editor(self, editor: QWidget) -> None:
        self.tabs.setCurrentWidget(self.build)
        self.build.views.setCurrentWidget(editor)
        if (editor.focusProxy() or editor).isVisible():
            editor.setFocus()
        else:  # a formula at fault has put it away
            self.build.focus_first_formula()

    def obstacle_to_running(self) -> str | None:
        if isinstance(tab := self.tabs.currentWidget(), BuildTab | EstimatorsTab):
            return tab.obstacle
        analysis = self._session.analysis
        # On the Data tab, what is being typed may be about to put the fits out of date.
        if analysis and analysis.entries and tab is self.data:
            return None
        if analysis and edits.remaining(self._session, analysis):
            return None
        return "No model is waiting to be fitted. Make one on the Build tab."

    def run(self) -> None:
        if isinstance(tab := self.tabs.currentWidget(), BuildTab | EstimatorsTab):
            tab.run()
        elif self._session.analysis:
            edits.run_remaining(self._session, self._session.analysis)
            self.show_results()

    def _mend_intervals(self) -> None:
        self.show_data()
        self.data.options.intervals.setFocus()

    def _choose_history(self) -> None:
        """On the Build tab, Undo works on the model being built, once that has been touched."""
        drafting = self.build.drafts.undo_stack
        in_use = (
            self.tabs.currentWidget() is self.build and drafting.count() and not self._session.plan
        )
        self.undo_group.setActiveStack(drafting if in_use else self._session.undo_stack)

    def _refresh(self) -> None:
        self._choose_history()
        if analysis := self._session.analysis:
            self.title.setText(analysis.data.name)
            self.subtitle.setText(describe_data(analysis.data))
            reason = self._session.held.get(analysis.key, "")
            self.held.say(reason and f"{reason} No model is fitted until you choose.", "problem")
