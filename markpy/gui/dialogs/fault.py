"""What the user sees of an error that the program did not expect."""

import platform

from PySide6 import __version__ as qt_version
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QDialog, QPlainTextEdit, QWidget

from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import Label
from markpy.version import __version__


class FaultDialog(QDialog):
    """Not modal, and one at most, so that an error that repeats cannot lock the user out."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Unexpected Error")
        self.resize(680, 400)
        self._advice = Label(wrap=True)
        self.details = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.details.setAccessibleName("Details of the error")
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.copy_button = button("Copy Details", self._copy)
        title = Label("Something went wrong inside markpy", bold=True, scale=1.15)
        buttons = row(self.copy_button, None, button("Continue", self.accept, primary=True))
        self.setLayout(column(title, self._advice, (self.details, 1), buttons, margin=16))

    def report(self, details: str, *, work_is_safe: bool) -> None:
        if not self.isVisible():
            system = f"Python {platform.python_version()}, Qt {qt_version}, {platform.platform()}"
            self.details.setPlainText(f"markpy {__version__}, {system}\n")
        if details not in self.details.toPlainText():
            self.details.appendPlainText(details)
        copy = "a recovery copy is on disk" if work_is_safe else "you should save it now"
        self._advice.setText(
            f"Your project is still open, and {copy}. "
            "Please send these details to the maintainers, with what you were doing."
        )
        self.show()

    def _copy(self) -> None:
        QApplication.clipboard().setText(self.details.toPlainText())
