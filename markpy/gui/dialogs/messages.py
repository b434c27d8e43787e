"""Short questions and messages."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QMessageBox, QWidget

_Button = QMessageBox.StandardButton


def show_problem(parent: QWidget, outcome: str, cause: object) -> None:
    _show(parent, QMessageBox.Icon.Warning, outcome, str(cause), _Button.Ok, _Button.NoButton)


def ask(parent: QWidget, question: str, detail: str, usual: _Button, others: _Button) -> _Button:
    return _show(parent, QMessageBox.Icon.Question, question, detail, usual, others)


def ask_for_text(parent: QWidget, title: str, label: str, text: str) -> str:
    """Empty if the user cancels."""
    typed, accepted = QInputDialog.getText(parent, title, label, text=text)
    return typed if accepted else ""


def _show(
    parent: QWidget, icon: QMessageBox.Icon, text: str, detail: str, usual: _Button, others: _Button
) -> _Button:
    # All in the main text, which is the only part that every Qt version lets us keep plain.
    box = QMessageBox(icon, "markpy", f"{text}\n\n{detail}".strip(), usual | others, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(usual)
    answer = _Button(box.exec())
    box.deleteLater()
    return answer
