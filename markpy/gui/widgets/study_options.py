"""The controls for a data set's groups and intervals."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from markpy import api
from markpy.data.dataset import Dataset
from markpy.data.intervals import parse_intervals, spell_intervals
from markpy.families.registry import family_for
from markpy.gui.widgets.layout import column, empty, holding, row
from markpy.gui.widgets.text import Label, caption, plain_tip, without_mnemonics

_MOST_GROUPS = 50
_PER_ROW = 3


class StudyOptions(QWidget):
    edited = Signal(str)
    """With "Groups" or "Intervals"."""

    def __init__(self) -> None:
        super().__init__()
        self.group_boxes: dict[str, QCheckBox] = {}
        self._boxes = QGridLayout()
        self.intervals = QLineEdit(placeholderText="all equal; or, for example, 1, 0.5, 2")
        self.intervals.setToolTip("The time between occasions. Survival is per unit of this time.")
        self.intervals.editingFinished.connect(lambda: self.edited.emit("Intervals"))
        titles = Label("Groups"), caption("I&ntervals", self.intervals)
        titles[0].setToolTip(
            plain_tip("The columns that g stands for in a formula. Each group gets its own N.")
        )
        for title in titles:
            title.setMinimumWidth(max(each.sizeHint().width() for each in titles) + 8)
        self._groups_row = holding(row(titles[0], self._boxes, None))
        self._intervals_row = holding(row(titles[1], (self.intervals, 1)))
        self.setLayout(column(self._groups_row, self._intervals_row))
        self._groups_row.hide()

    def show_data(self, data: Dataset) -> None:
        self.show_groups(data)
        self.intervals.setText(spell_intervals(data.intervals))
        self.show_type(data.type)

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
        self._intervals_row.setVisible(bool(data_type) and family_for(data_type).takes_intervals)

    def applied_to(self, data: Dataset) -> Dataset:
        """The data with what the controls show. Raises `DataError` if that does not suit them."""
        ticked = [name for name, box in self.group_boxes.items() if box.isChecked()]
        groups = data.groups if set(ticked) == set(data.groups) else ticked
        typed = self.intervals.text() if family_for(data.type).takes_intervals else ""
        return api.configure(data, groups=groups, intervals=parse_intervals(typed))
