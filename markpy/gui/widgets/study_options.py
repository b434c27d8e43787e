"""The controls for a data set's groups, sessions and intervals."""

from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from markpy import api
from markpy.data.dataset import Dataset
from markpy.data.intervals import (
    SESSIONS_TIP,
    in_sessions,
    spell_intervals,
    spell_sessions,
)
from markpy.errors import DataError
from markpy.families.registry import family_for
from markpy.gui.numbers import editable, typed_intervals
from markpy.gui.widgets.layout import column, empty, holding, row
from markpy.gui.widgets.text import Label, caption, plain_tip, without_mnemonics

_MOST_GROUPS = 50
_PER_ROW = 3


class StudyOptions(QWidget):
    edited = Signal(str)
    """With "Groups", "Sessions" or "Intervals"."""
    refused = Signal(str)
    """Why the typed sessions were not turned into intervals."""

    def __init__(self) -> None:
        super().__init__()
        self.group_boxes: dict[str, QCheckBox] = {}
        self._boxes = QGridLayout()
        self.intervals = QLineEdit(placeholderText="all equal; or, for example, 1, 0.5, 2")
        self.intervals.setToolTip("The time between occasions. Survival is per unit of this time.")
        self.intervals.editingFinished.connect(self._take_intervals)
        self.sessions = QLineEdit(placeholderText="occasions in each, such as 3, 3, 4")
        self.sessions.setToolTip(plain_tip(SESSIONS_TIP))
        self.sessions.editingFinished.connect(self._take_sessions)
        self._objection, self._occasions = Label(wrap=True), 0
        titles = (
            Label("Groups"),
            caption("I&ntervals", self.intervals),
            caption("Sessions", self.sessions),
        )
        titles[0].setToolTip(
            plain_tip("The columns that g stands for in a formula. Each group gets its own N.")
        )
        for title in titles:
            title.setMinimumWidth(max(each.sizeHint().width() for each in titles) + 8)
        self._groups_row = holding(row(titles[0], self._boxes, None))
        self._intervals_row = holding(row(titles[1], (self.intervals, 1)))
        self._sessions_row = holding(column(row(titles[2], (self.sessions, 1)), self._objection))
        self.setLayout(column(self._groups_row, self._sessions_row, self._intervals_row))
        for widget in (self._groups_row, self._sessions_row, self._objection):
            widget.hide()

    def show_data(self, data: Dataset) -> None:
        self.show_groups(data)
        self._occasions = data.occasions
        self._show_intervals(data.intervals)
        self.show_type(data.type)

    @property
    def timing(self) -> tuple[str, str]:
        """The sessions and the intervals, as they are typed."""
        return self.sessions.text(), self.intervals.text()

    def show_timing(self, sessions: str, intervals: str) -> None:
        self.sessions.setText(sessions)
        self.intervals.setText(intervals)

    def show_groups(self, data: Dataset) -> None:
        names = [
            column.name
            for column in data.columns
            if len(column.levels) <= _MOST_GROUPS or column.name in data.groups
        ]
        if names != list(self.group_boxes):
            empty(self._boxes)
            self.group_boxes = {name: QCheckBox(without_mnemonics(name)) for name in names}
            for at, box in enumerate(self.group_boxes.values()):
                box.clicked.connect(lambda: self.edited.emit("Groups"))
                self._boxes.addWidget(box, at // _PER_ROW, at % _PER_ROW)
        for name, box in self.group_boxes.items():
            box.setChecked(name in data.groups)
        self._groups_row.setVisible(bool(names))

    def show_type(self, data_type: str) -> None:
        family = family_for(data_type) if data_type else None
        self._intervals_row.setVisible(bool(family and family.takes_intervals))
        self._sessions_row.setVisible(bool(family and family.has_sessions))

    def applied_to(self, data: Dataset) -> Dataset:
        """The data with what the controls show. Raises `DataError` if that does not suit them."""
        ticked = [name for name, box in self.group_boxes.items() if box.isChecked()]
        groups = data.groups if set(ticked) == set(data.groups) else ticked
        typed = self.intervals.text() if family_for(data.type).takes_intervals else ""
        return api.configure(data, groups=groups, intervals=typed_intervals(typed))

    def _take_sessions(self) -> None:
        """The intervals are what is kept. The sessions are an easier way to write their zeros."""
        if not self.sessions.isModified():
            return
        try:
            intervals = typed_intervals(self.intervals.text())
            self._show_intervals(in_sessions(self.sessions.text(), intervals, self._occasions))
        except DataError as error:
            self._objection.setText(str(error))
            self._objection.show()
            self.refused.emit(str(error))
        else:
            self.edited.emit("Sessions")

    def _take_intervals(self) -> None:
        """With sessions, the times between them are enough."""
        if not self._sessions_row.isHidden():
            with suppress(DataError):  # whoever applies the intervals says what is wrong
                typed, sessions = typed_intervals(self.intervals.text()), self.sessions.text()
                self._show_intervals(typed if 0 in typed else in_sessions(sessions, typed))
        self.edited.emit("Intervals")

    def _show_intervals(self, intervals: tuple[float, ...]) -> None:
        self.intervals.setText(editable(spell_intervals(intervals)))
        self.sessions.setText(spell_sessions(intervals))
        self._objection.hide()
