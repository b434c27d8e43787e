"""Short questions and messages."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QInputDialog, QLabel, QLineEdit, QMessageBox, QWidget

from markpy.errors import MarkpyError

_Button = QMessageBox.StandardButton
_Labels = Mapping[_Button, str] | None


def show_problem(parent: QWidget, outcome: str, cause: object) -> None:
    _show(parent, QMessageBox.Icon.Warning, outcome, str(cause), _Button.Ok, _Button.NoButton)


def ask(
    parent: QWidget,
    question: str,
    detail: str,
    usual: _Button,
    others: _Button,
    labels: _Labels = None,
) -> _Button:
    """`labels` gives buttons words of their own."""
    return _show(parent, QMessageBox.Icon.Question, question, detail, usual, others, labels)


def ask_for_text(parent: QWidget, title: str, label: str, text: str) -> str:
    """Empty if the user cancels."""
    typed, accepted = QInputDialog.getText(parent, title, label, text=text)
    return typed if accepted else ""


def ask_to_change(parent: QWidget, title: str, explanation: str, text: str) -> str | None:
    """None if the user cancels, since a blank answer means something. Both texts stay plain."""
    dialog = QInputDialog(parent)
    dialog.setWindowTitle(title)
    dialog.setLabelText(explanation)
    dialog.setTextValue(text)
    for label in dialog.findChildren(QLabel):
        label.setBuddy(None)  # type: ignore[arg-type]  # or an & would mark a shortcut
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setWordWrap(True)
        label.setMinimumWidth(380)
    for field in dialog.findChildren(QLineEdit):
        field.setAccessibleName(title)
    answer = dialog.textValue() if dialog.exec() else None
    dialog.deleteLater()
    return answer


def ask_until_taken(
    parent: QWidget, title: str, explanation: str, text: str, apply: Callable[[str], None]
) -> None:
    """Until `apply` takes the answer. Fits may come in meanwhile, so it must look at the project
    afresh."""
    problem = ""
    while (
        answer := ask_to_change(parent, title, f"{explanation}\n\n{problem}".strip(), text)
    ) is not None:
        try:
            apply(answer)
        except MarkpyError as error:
            text, problem = answer, str(error)
        else:
            return


def _show(
    parent: QWidget,
    icon: QMessageBox.Icon,
    text: str,
    detail: str,
    usual: _Button,
    others: _Button,
    labels: _Labels = None,
) -> _Button:
    # All in the main text, which is the only part that every Qt version lets us keep plain.
    box = QMessageBox(icon, "markpy", f"{text}\n\n{detail}".strip(), usual | others, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setDefaultButton(usual)
    for button, label in (labels or {}).items():
        box.button(button).setText(label)
    answer = _Button(box.exec())
    box.deleteLater()
    return answer
