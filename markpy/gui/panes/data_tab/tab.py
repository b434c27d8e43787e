"""The Data tab: the table, the occasions and the summaries, beside the totals, groups and notes."""

from functools import partial
from uuid import UUID

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QSplitter, QTabWidget, QWidget

from markpy.data.dataset import Dataset
from markpy.errors import counted, listing
from markpy.families.registry import family_for
from markpy.gui import edits
from markpy.gui.data_work import DataWork
from markpy.gui.panes.data_tab.editor import Editor
from markpy.gui.panes.data_tab.occasions import OccasionsPane, why_no_occasions
from markpy.gui.panes.data_tab.review import review
from markpy.gui.panes.data_tab.rows import RowsTable
from markpy.gui.panes.data_tab.summaries import SummariesPane
from markpy.gui.session import Session, State
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row
from markpy.gui.widgets.menu_button import menu_button
from markpy.gui.widgets.notes import Notes
from markpy.gui.widgets.study_options import StudyOptions
from markpy.gui.widgets.text import Label, heading
from markpy.gui.widgets.unfinished import refuse
from markpy.project.document import Analysis
from markpy.reporting.data_sections import data_sections
from markpy.reporting.grid import Grid
from markpy.reporting.input_tables import summary_table
from markpy.reporting.section import Listing, Section


class DataTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: Analysis | None = None
        self._work = DataWork(session)
        self._refused: dict[UUID, tuple[str, str]] = {}
        """Timing that was typed and not taken. It stays in its boxes until it is settled."""
        self.notices, self.problem = Banner(), Banner()
        self.stale = Banner(button("Refit", self._refit))
        self.editor = Editor(session, self.problem)
        self.histories = RowsTable(self.editor)
        self.occasions = OccasionsPane(self.editor)
        self.summaries = SummariesPane()
        self.summary = GridView("Totals")
        self.options = StudyOptions()
        self.notes = Notes("Notes on this data set")
        self.about = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.about.setAccessibleName("Source and edits")
        self.about.setPlaceholderText("Each change that you make to the data is listed here.")
        self._codes = Label(wrap=True, muted=True)
        self.pages = QTabWidget()
        self._lay_out()

        session.changed.connect(self._refresh)
        self.pages.currentChanged.connect(self._refresh)
        self.options.edited.connect(self._apply_options)
        self.options.refused.connect(self._hold)
        self.notes.edited.connect(self._apply_notes)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def give_up_timing(self) -> None:
        """Go back to the intervals that the data have."""
        if analysis := self._session.analysis:
            self.options.show_data(analysis.data)
            self.problem.say("")
            self._release(analysis.key)

    def _lay_out(self) -> None:
        tools = row(
            menu_button("Rows", self.histories.fill_rows_menu),
            menu_button("Columns", self._fill_columns_menu),
            menu_button("New Data Set", partial(self._offer, ("filter", "pool", "drop-occasions"))),
            None,
            button("Export Data…", self._export),
        )
        table = holding(column(tools, (self.histories, 1), self._codes, margin=8))
        self.pages.addTab(table, "Histories")
        self.pages.addTab(self.occasions, "Occasions")
        self.pages.addTab(self.summaries, "Summaries")
        side = column(
            heading("Totals"),
            (self.summary, 3),
            self.options,
            heading("Source and edits"),
            (self.about, 3),
            heading("Notes"),
            (self.notes, 2),
            spacing=6,
        )
        side.setContentsMargins(10, 0, 0, 0)
        for box in (self.summary, self.about, self.notes):
            box.setMinimumHeight(48)
        halves = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        # Messages go below, or the cells would move under the pointer as they came and went.
        halves.addWidget(holding(column((self.pages, 1), self.problem, self.stale)))
        halves.addWidget(holding(side))
        halves.setStretchFactor(0, 1)
        halves.setSizes([600, 480])
        self.setLayout(column(self.notices, (halves, 1), margin=12, spacing=12))

    def _fill_columns_menu(self, menu: QMenu) -> None:
        self._offer(("add-column", "missing-values"), menu)
        menu.addSeparator()
        self.histories.fill_columns_menu(menu)

    def _offer(self, commands: tuple[str, ...], menu: QMenu) -> None:
        menu.addActions(self._actions(*commands))

    def _export(self) -> None:
        for action in self._actions("export-data"):
            action.trigger()

    def _actions(self, *commands: str) -> list[QAction]:
        """The Data menu's own, so that they have one tip and one reason for being disabled."""
        found = (self.window().findChild(QAction, name) for name in commands)
        return [action for action in found if action]

    def _refresh(self) -> None:
        if (analysis := self._session.analysis) is None:
            return
        data, before, self._shown = analysis.data, self._shown, analysis
        self.notes.show_notes(analysis.notes)
        if before is None or data is not before.data:
            self._show_data(data, another=before is None or before.key != analysis.key)
            if analysis.key in self._session.held:
                self.options.show_timing(*self._refused[analysis.key])
        states = [self._session.state(analysis, entry) for entry in analysis.entries]
        stale = states.count(State.OUT_OF_DATE)
        said = f"The data changed, so the ranking leaves out {counted(stale, 'model')}."
        self.stale.say(said if stale else "")
        totals = self._work.answer("totals", data, lambda: (summary_table(data), review(data)))
        self.summary.show_grid(totals[0] if totals else Grid(), "Counting…")
        if totals:
            self.notices.say(*totals[1])
        if self.summaries.isVisible():
            sections = self._work.answer("summaries", data, partial(_sections, data))
            self.summaries.show_sections(sections)

    def _show_data(self, data: Dataset, *, another: bool) -> None:
        source = [f"Imported from {data.source}."] if data.source else []
        self.about.setPlainText("\n".join([*source, *data.notices, data.about]).strip())
        if another:
            self.notices.say("")
        else:
            self.about.verticalScrollBar().setValue(self.about.verticalScrollBar().maximum())
        self.options.show_data(data)
        self.problem.say("")
        self.histories.show_data(data, another=another)
        self.occasions.show_data(data)
        self.pages.setTabVisible(self.pages.indexOf(self.occasions), not why_no_occasions(data))
        self._codes.setText(family_for(data.type).codes)

    def _apply_options(self, what: str) -> None:
        def change(data: Dataset) -> Dataset:
            changed = self.options.applied_to(data)
            if changed.groups != data.groups:
                return changed.noting(f"Set the groups to {listing(changed.groups) or 'none'}.")
            return changed.noting("Changed the intervals.")

        if (shown := self._shown) is None:
            return
        is_taken = self.editor.apply(f"Change {what}", change)
        if not is_taken:
            self.options.show_groups(shown.data)
        if what == "Groups":
            return
        if is_taken:
            self._release(shown.key)
        else:
            self.problem.say("")
            self._hold(self.editor.refusal)

    def _hold(self, reason: str) -> None:
        """Or the user would go on to fit models with intervals other than those typed."""
        if self._shown:
            self._refused[self._shown.key] = self.options.timing
            said = f"The intervals were not changed. {reason}"
            refuse(self, said)
            self._session.hold(self._shown.key, said)

    def _release(self, key: UUID) -> None:
        if key in self._session.held and (analysis := self._session.analysis):
            self.options.show_data(analysis.data)
            self._session.hold(key, "")

    def _apply_notes(self, notes: str) -> None:
        if self._session.analysis:
            edits.set_data_notes(self._session, self._session.analysis, notes)

    def _refit(self) -> None:
        if self._session.analysis:
            edits.run_remaining(self._session, self._session.analysis)


def _sections(data: Dataset) -> list[Section]:
    return [*data_sections(data), Section("Totals", [Listing("Totals", summary_table(data))])]
