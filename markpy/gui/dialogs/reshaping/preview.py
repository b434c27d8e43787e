"""A dialog that shows what its settings would do to a data set."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLayout, QWidget

from markpy.data.dataset import Dataset
from markpy.errors import MarkpyError
from markpy.families.registry import family_for
from markpy.gui.data_work import DataWork
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import Label, heading
from markpy.gui.widgets.unfinished import finish_typing
from markpy.reporting.grid import Grid
from markpy.reporting.input_tables import histories_table, summary_table

Change = Callable[[], Dataset]
_Outcome = tuple[Dataset, list[Grid]] | str


class PreviewDialog(QDialog):
    made = Signal(object)

    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(940, 540)
        self.data = data
        self.preview, self.digest = GridView("Preview"), GridView("Summary of the preview")
        self.verdict = Label(wrap=True)
        self.problem = Banner()
        self._work = DataWork(session)
        self._change: Change | None = None
        self._result: Dataset | None = None
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = self._buttons.addButton("", QDialogButtonBox.ButtonRole.AcceptRole)
        self.confirm.setDefault(True)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        session.sidework.answered.connect(self._show_outcome)

    def lay_out(self, title: str, action: str, controls: QLayout, first: QWidget) -> None:
        self.setWindowTitle(title)
        self.confirm.setText(action)
        shown = column(heading("Preview"), (self.preview, 3), (self.digest, 2), self.verdict)
        body = row((controls, 2), (shown, 3), spacing=20)
        self.setLayout(column((body, 1), self.problem, self._buttons, margin=16, spacing=12))
        first.setFocus()
        self.update_preview()

    def change(self) -> Change | None:
        """What the controls ask for, or None if nothing yet. It may run on a worker."""
        raise NotImplementedError

    def digest_of(self, result: Dataset) -> Grid:
        return summary_table(result)

    def update_preview(self) -> None:
        self._change = self.change()
        self._show_outcome()

    def accept(self) -> None:
        finish_typing(self)
        if self._result is not None:
            self.made.emit(self._result)
            super().accept()

    def _accepted(self, result: Dataset) -> Dataset:
        """Fewer occasions lie further apart, but a type without intervals takes no notice."""
        family = family_for(result.type)
        return family.accept(result if family.takes_intervals else replace(result, intervals=()))

    def _try(self, change: Change) -> _Outcome:
        try:
            result = self._accepted(change())
        except MarkpyError as error:
            return str(error)
        return result, [histories_table(result), self.digest_of(result)]

    def _show_outcome(self) -> None:
        change = self._change
        outcome = change and self._work.answer(
            "preview", self.data, lambda: self._try(change), change
        )
        self.problem.say(outcome if isinstance(outcome, str) else "", "problem")
        self._result, grids = outcome if isinstance(outcome, tuple) else (None, [Grid(), Grid()])
        waiting = "Working…" if change and outcome is None else "The result will show here."
        self.preview.show_grid(grids[0], waiting)
        self.digest.show_grid(grids[1])
        self.confirm.setEnabled(self._result is not None)
        self.verdict.setText(self._what_was_done(self._result) if self._result else "")

    def _what_was_done(self, result: Dataset) -> str:
        return " ".join(result.notices[len(self.data.notices) :] or result.about.splitlines()[-1:])
