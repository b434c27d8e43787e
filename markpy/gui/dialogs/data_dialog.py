"""What the dialogs that add a data set have in common."""

from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QLineEdit, QWidget

from markpy.data.dataset import Dataset
from markpy.errors import MarkpyError
from markpy.gui.dialogs.type_chooser import TypeChooser
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.layout import column, holding, row, scrolling
from markpy.gui.widgets.text import caption
from markpy.gui.widgets.unfinished import finish_typing


class DataDialog(QDialog):
    """It stays open until its data are sound, so nothing typed is lost to an error."""

    made = Signal(object)

    def __init__(
        self, parent: QWidget, title: str, name: str, ruled_out: Mapping[str, str]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self.resize(1000, 540)
        self.name = QLineEdit(name)
        self.types = TypeChooser(ruled_out)
        self.problem = Banner()
        self.buttons = QDialogButtonBox(self)
        self.buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.add_button = self.buttons.addButton(
            "Add to Project", QDialogButtonBox.ButtonRole.AcceptRole
        )
        self.add_button.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def lay_out(self, content: QLayout) -> None:
        left = scrolling(holding(column(self.types, None)))
        left.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        name = row(caption("Na&me", self.name), self.name)
        body = row((left, 2), (column(name, 4, (content, 1)), 3), spacing=20)
        self.setLayout(column((body, 1), self.problem, self.buttons, margin=16, spacing=12))

    def dataset(self) -> Dataset:
        """What the dialog shows, as a data set. Raises `MarkpyError` if it is not one."""
        raise NotImplementedError

    def accept(self) -> None:
        finish_typing(self)
        try:
            data = self.dataset()
        except MarkpyError as error:
            self.problem.say(str(error), "problem")
            return
        super().accept()
        self.made.emit(replace(data, name=self.name.text().strip() or "Data"))
