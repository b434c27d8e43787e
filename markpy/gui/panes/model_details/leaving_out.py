"""The button that takes out of the data the animals that a failed model rules out."""

from functools import partial

from PySide6.QtWidgets import QPushButton

from markpy import api
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import MarkpyError, counted
from markpy.gui import edits
from markpy.gui.session import Session, State
from markpy.gui.sidework import as_progress
from markpy.gui.widgets.text import plain_tip
from markpy.inference.nesting import Pause
from markpy.project.document import Entry

_TIP = "Take them out of this data set, for all its models. Undo brings them back."


class LeaveOutButton(QPushButton):
    def __init__(self, session: Session) -> None:
        super().__init__(autoDefault=False)
        self._session = session
        self._fewer: Dataset | None = None
        self.setToolTip(plain_tip(_TIP))
        self.clicked.connect(self._leave_out)

    def offer(self, failed: Entry | None) -> None:
        """A project keeps only the words of a failure, so the animals are looked for afresh."""
        self._fewer, analysis = None, self._session.analysis
        if analysis and failed:
            data, model = analysis.data, failed.model
            work = partial(_without_them, data, model)
            self._fewer = self._session.sidework.answer("impossible", (data, model), work)
            if self._fewer is not None:
                animals = counted(data.animals - self._fewer.animals, "Animal")
                self.setText(f"Leave Out {animals} and Refit")
        self.setVisible(self._fewer is not None)

    def _leave_out(self) -> None:
        session, fewer = self._session, self._fewer
        analysis, entry = session.analysis, session.shown_entry
        if not (analysis and entry) or fewer is None:
            return
        idle = (State.NOT_FITTED, State.OUT_OF_DATE)
        due = [each for each in analysis.entries if session.state(analysis, each) not in idle]
        session.select(analysis.key, entry.key)
        edits.replace_data(session, analysis, fewer, "Leave Out Animals")
        session.run(session.analysis or analysis, due)


def _without_them(data: Dataset, model: Model, pause: Pause) -> Dataset | None:
    try:
        fewer = api.leave_out_impossible(data, model, progress=as_progress(pause))
    except MarkpyError:  # it failed for another reason, or rules out every animal
        return None
    return None if fewer is data else fewer
