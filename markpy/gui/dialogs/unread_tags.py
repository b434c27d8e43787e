"""Tags that were seen at recovery but not read."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from markpy.data.dataset import Dataset
from markpy.data.editing.strata import share_unread
from markpy.data.recoveries import Recoveries
from markpy.data.table import MOST_ANIMALS
from markpy.errors import DataError, quoted
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.layout import column, holding, scrolling
from markpy.gui.widgets.number_box import NumberBox
from markpy.gui.widgets.text import Label, heading


class UnreadTagsDialog(QDialog):
    made = Signal(object)

    def __init__(self, parent: QWidget, data: Dataset, group: str) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Unread Tags")
        self.resize(480, 470)
        self._data, self._group = data, group
        self.boxes: dict[str, NumberBox] = {}
        self.problem = Banner()
        form = QFormLayout()
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.FieldsStayAtSizeHint)
        for place in Recoveries.of(data).places:
            box = self.boxes[place] = NumberBox(f"The count for {quoted(place)}", 0, MOST_ANIMALS)
            box.refused.connect(partial(self.problem.say, tone="problem"))
            box.setAlignment(Qt.AlignmentFlag.AlignRight)
            box.setAccessibleName(f"Unread tags in {place}")
            form.addRow(Label(place), box)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Share Out", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        title = heading(f"Unread tags in each recovery stratum{group and f' of {quoted(group)}'}")
        advice = Label(
            "These animals should not be in the Untagged row. A new data set will have them "
            "shared among the releases like the tags that were read, to the nearest animal. "
            "Standard errors allow for the guess, but tests and AICc treat it as data.",
            wrap=True,
            muted=True,
        )
        fields = scrolling(holding(form))
        fields.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(title, advice, (fields, 1), self.problem, buttons, margin=16))
        for first in list(self.boxes.values())[:1]:
            first.setFocus()
            first.selectAll()

    def accept(self) -> None:
        faults = [box.take_fault() for box in self.boxes.values()]
        unread = {place: box.whole() for place, box in self.boxes.items()}
        try:
            if any(faults):
                raise DataError(" ".join(filter(None, faults)))
            if not any(unread.values()):
                raise DataError("Type the number of unread tags in at least one stratum.")
            data = share_unread(self._data, unread, self._group)
        except DataError as error:
            self.problem.say(str(error), "problem")
            return
        super().accept()
        self.made.emit(data)
