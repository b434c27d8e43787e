"""The Data tab: the histories, their totals, the groups and intervals, and notes."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from markpy.data.dataset import Dataset
from markpy.errors import DataError
from markpy.families.registry import family_for
from markpy.gui import edits
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.notes import Notes
from markpy.gui.widgets.study_options import StudyOptions
from markpy.gui.widgets.text import Label, heading
from markpy.reporting.input_tables import histories_table, summary_table


class DataTab(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: Dataset | None = None
        self.about = Label(wrap=True)
        self.about.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.notices = Banner()
        self.summary = GridView("Totals")
        self.options = StudyOptions()
        self.problem = Banner()
        self.notes = Notes("Notes on this data set")
        self.histories = GridView("Capture histories")
        self._codes = Label(wrap=True, muted=True)
        left = column(
            heading("Totals"),
            (self.summary, 3),
            self.options,
            self.problem,
            4,
            heading("Notes"),
            (self.notes, 2),
        )
        right = column(heading("Capture histories"), (self.histories, 1), self._codes)
        body = row((left, 6), (right, 5), spacing=20)
        self.setLayout(column(self.about, self.notices, (body, 1), margin=12, spacing=12))

        session.changed.connect(self._refresh)
        self.options.edited.connect(self._apply_options)
        self.notes.edited.connect(self._apply_notes)

    def _refresh(self) -> None:
        if (analysis := self._session.analysis) is None:
            return
        self.notes.show_notes(analysis.notes)
        if (data := analysis.data) is self._shown:
            return
        self._shown = data
        about = data.about or (f"Imported from {data.source}." if data.source else "")
        self.about.setText(about)
        self.about.setVisible(bool(about))
        show_review(self.notices, data)
        self.summary.show_grid(summary_table(data))
        self.options.show_data(data)
        self.problem.say("")
        self.histories.show_grid(histories_table(data))
        self._codes.setText(family_for(data.type).codes)

    def _apply_options(self, what: str) -> None:
        if (analysis := self._session.analysis) is None:
            return
        try:
            data = self.options.applied_to(analysis.data)
        except DataError as error:
            self.options.show_groups(analysis.data)
            self.problem.say(f"{error} Nothing was changed.", "problem")
            return
        self.problem.say("")
        edits.replace_data(self._session, analysis, data, f"Change {what}")

    def _apply_notes(self, notes: str) -> None:
        if self._session.analysis:
            edits.set_data_notes(self._session, self._session.analysis, notes)


def show_review(banner: Banner, data: Dataset) -> None:
    """What was assumed in reading the data, and what their type thinks of them."""
    try:
        banner.say("\n".join([*data.notices, *family_for(data.type).review(data.merged())]))
    except DataError as error:
        banner.say(str(error), "problem")
