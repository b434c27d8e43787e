"""The import dialog: the file, what was made of it, and the choices that lead there."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QLayout,
    QProgressBar,
    QScrollArea,
    QSplitter,
    QWidget,
)

from markpy.data.dataset import Dataset
from markpy.errors import counted
from markpy.gui.dialogs.data_dialog import DataDialog
from markpy.gui.dialogs.importing.file_view import FileView
from markpy.gui.dialogs.importing.form import Form
from markpy.gui.dialogs.importing.preview import Preview, make_preview
from markpy.gui.dialogs.importing.remarks import Remarks
from markpy.gui.dialogs.importing.request import OF_THE_STUDY, Request
from markpy.gui.jobs import Failure, JobQueue
from markpy.gui.numbers import decimal_mark, plain, plain_list, plain_or_doubted
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, holding, row, scrolling
from markpy.gui.widgets.text import Label, caption, heading
from markpy.importing.interview import Problem
from markpy.importing.source import Origin, Pasted

_SIDE_LINES = 17
"""The width of each form, in heights of a line of text."""
_TYPE = "type"
_HISTORIES = "As capture histories"
_MOST_TOTALS = 4
_NUMBERS: dict[str, Callable[[str], str]] = {"intervals": plain_list, "gap": plain}
_QUIET_MS = 200
"""A reading that takes less shows no progress, which would only flicker."""


class ImportDialog(DataDialog):
    faulted = Signal(str)
    """The traceback of an unexpected error in reading."""

    def __init__(self, origin: Origin, parent: QWidget, replacing: Dataset | None = None) -> None:
        path = origin if isinstance(origin, Path) else None
        name = replacing.name if replacing else path.stem if path else "Pasted data"
        title = (
            f"{'Update from' if replacing else 'Import'} {path.name if path else 'the Clipboard'}"
        )
        super().__init__(parent, title, name, {})
        self.queue = JobQueue(self)
        self._request = Request(origin, replacing)
        self._preview: Preview | None = None
        self._reusable = False
        self._accept_when_read = False

        self.file_form, self.study_form = Form(), Form()
        self.file_view = FileView()
        self.histories, self.totals = GridView("Histories"), GridView("Totals")
        self.occasions = GridView("Occasions")
        self.remarks = Remarks()
        self.status = Label(short=True)
        self._busy = QProgressBar(maximum=0, textVisible=False)
        self._stop = button("Stop", self._stop_reading)
        self._reload = button("&Reload" if path else "&Paste Again", self._read_afresh)
        self._quiet = QTimer(self, singleShot=True, interval=_QUIET_MS)
        if replacing:
            self.add_button.setText("Update and Refit")
            self.name.setReadOnly(True)
        self._lay_out()
        self._connect()
        self._read()

    def dataset(self) -> Dataset:
        assert self._preview
        return self._preview.reading.dataset()

    def accept(self) -> None:
        self.file_form.commit()
        self.study_form.commit()
        self._accept_when_read = bool(self.queue.jobs)
        if self._is_ready():
            super().accept()

    def done(self, result: int) -> None:
        self.file_form.blockSignals(True)  # a field reports its text as it loses the focus
        self.study_form.blockSignals(True)
        self.queue.shut_down()
        super().done(result)

    def _lay_out(self) -> None:
        self._occasions_pane = _titled("Occasions", self.occasions)
        self._totals_pane = _titled("Totals", self.totals)
        self._totals_pane.hide()
        self._histories_title = heading(_HISTORIES)
        histories = column(self._histories_title, self.histories, spacing=4)
        self._made = row((holding(histories), 2), self._occasions_pane)
        middle = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=8)
        middle.addWidget(self.file_view)
        middle.addWidget(holding(self._made))
        middle.setSizes([550, 450])
        title = heading("How is the file laid out?")
        title.setContentsMargins(6, 0, 0, 0)
        self.types.setContentsMargins(6, 0, 0, 0)
        self.types.hide()
        self._file_side = _side(column(title, self.file_form, None, spacing=4))
        study = _side(column(self.types, self.study_form, None, spacing=4))
        self._totals_pane.setFixedWidth(study.width())
        body = row(
            self._file_side,
            (middle, 1),
            column((study, 1), self._totals_pane),
        )
        self.name.setFixedWidth(220)
        self._busy.setFixedSize(120, 10)
        self._reload.setToolTip("Read the data again, after mending them elsewhere (F5).")
        self.addAction("Reload", QKeySequence("F5")).triggered.connect(self._read_afresh)
        foot = row(self._reload, 4, self._busy, self._stop, (self.status, 1))
        for widget in (caption("Na&me", self.name), self.name, self.buttons):
            foot.addWidget(widget)
        self.setLayout(column((body, 1), self.remarks, self.problem, foot, margin=12))
        room = self.screen().availableSize()
        self.resize(min(1280, room.width() - 40), min(760, room.height() - 80))

    def _connect(self) -> None:
        self.queue.ended.connect(self._receive)
        self.queue.progressed.connect(self._show_status)
        self._quiet.timeout.connect(self._show_status)
        self.file_form.answered.connect(self._answer)
        self.study_form.answered.connect(self._answer)
        self.types.chosen.connect(self._choose_type)
        self.remarks.browsed.connect(self._point_at)
        self.remarks.picked.connect(self._settle)

    def _answer(self, key: str, value: str) -> None:
        assert self._preview
        value = plain_or_doubted(value, _NUMBERS[key]) if key in _NUMBERS else value
        self._request = self._request.answering(key, value, self._preview.reading.choices)
        self._read()

    def _choose_type(self) -> None:
        self._request = replace(self._request, type=self.types.key)
        self._read()

    def _read_afresh(self) -> None:
        pasted = isinstance(self._request.origin, Pasted)
        if pasted and (text := QApplication.clipboard().text()).strip():
            self._request = replace(self._request, origin=Pasted(text, decimal_mark()))
        self._reusable = False
        self._read()

    def _read(self) -> None:
        earlier = self._preview.reading if self._preview and self._reusable else None
        self._request = replace(self._request)  # no preview is of this one yet
        self._accept_when_read = False
        self.queue.cancel(*self.queue.jobs)
        self.queue.submit("read", "Reading", partial(make_preview, self._request, earlier))
        self._quiet.start()
        self.problem.say("")
        self._show_status()

    def _stop_reading(self) -> None:
        self.queue.cancel(*self.queue.jobs)
        if self._preview is None:
            self.file_view.say("")
        self._show_status()
        self._reload.setFocus()

    def _receive(self, _key: str, outcome: Preview | Failure) -> None:
        first = self._preview is None
        if isinstance(outcome, Failure):
            self.problem.say(outcome.message, "problem")
            self.file_view.say("")
            if outcome.details:
                self.faulted.emit(outcome.details)
        else:
            self._request, self._preview, self._reusable = outcome.request, outcome, True
            self._show(outcome)
        self._show_status()
        if self._accept_when_read:
            self.accept()
        elif first and not self.name.isModified():
            self._focus_next_step()

    def _show(self, preview: Preview) -> None:
        reading, request = preview.reading, preview.request
        wanting = {problem.choice for problem in reading.problems}
        of_study = [choice for choice in reading.choices if choice.key in OF_THE_STUDY]
        self.file_form.show_choices([c for c in reading.choices if c not in of_study], wanting)
        self._file_side.setVisible(bool(self.file_form.fields))
        self.study_form.show_choices(of_study, wanting)
        chosen = "" if reading.doubt else reading.type  # a wrong guess would go unnoticed
        self.types.show_types(reading.ruled_out, chosen, held=bool(request.replacing))
        self.types.setVisible(bool(reading.type or reading.ruled_out))
        if reading.source:
            self.file_view.show_source(reading.source, preview.roles, reading.problems)
        else:
            self.file_view.say("Nothing could be read. The reason is below.")
        later = "These appear once what is listed below is settled." if reading.problems else ""
        self._histories_title.setText(_HISTORIES + (" (provisional)" if reading.problems else ""))
        self.histories.show_grid(preview.histories, later)
        self.totals.show_grid(preview.totals)
        self.occasions.show_grid(preview.occasions)
        self._occasions_pane.setVisible(bool(preview.occasions.rows))
        self._made.setStretch(1, 3 if len(preview.occasions.headings) > 3 else 1)  # for dates
        self._totals_pane.setVisible(bool(preview.totals.rows))
        rows = min(len(preview.totals.rows), _MOST_TOTALS) + 2  # a heading and a scroll bar
        self.totals.setFixedHeight(rows * self.totals.verticalHeader().defaultSectionSize())
        question = [Problem(reading.doubt, choice=_TYPE)] if reading.doubt else []
        problems = reading.problems or question
        self.remarks.show_remarks(problems, [*request.changes(reading), *reading.notices])
        self._order_tabs()

    def _order_tabs(self) -> None:
        """Down the two forms, and then to the tables and the buttons."""
        file = self.file_view.tabBar(), self.file_view.cells, self.file_view.text
        views = *file, self.histories, self.occasions, self.totals, self.remarks
        forms = *self.file_form.stops(), *self.types.stops, *self.study_form.stops()
        foot = self._reload, self._stop, self.name, *self.buttons.buttons()
        for before, after in pairwise([*forms, *views, *foot]):
            self.setTabOrder(before, after)

    def _is_ready(self) -> bool:
        preview = self._preview
        return bool(preview and preview.request is self._request and not self.remarks.problems)

    def _show_status(self) -> None:
        job, preview = self.queue.jobs.get("read"), self._preview
        slow = bool(job) and not self._quiet.isActive()
        self._busy.setVisible(slow)
        self._stop.setVisible(slow)
        if job:
            # It stays as it was, so that a click just after typing is not lost.
            self.add_button.setEnabled(self.add_button.isEnabled() and self._reusable)
            if slow:
                self.status.setText(f"{job.stage or 'Reading'}…")
            return
        self.add_button.setEnabled(self._is_ready())
        if preview is None or preview.request is not self._request:
            again = self._reload.text().replace("&", "")
            self.status.setText(f"Reading stopped. {again} starts it again.")
        else:
            self.status.setText(_what_remains(self.remarks.problems) or preview.gist)

    def _focus_next_step(self) -> None:
        if self._is_ready():
            self.add_button.setFocus()
        elif (problems := self.remarks.problems) and problems[0].choice:
            self._settle(problems[0])
        elif problems:
            self.remarks.setFocus()
            self.remarks.setCurrentRow(0)

    def _point_at(self, problem: Problem) -> None:
        if problem.line is not None or problem.column:
            self.file_view.go_to(problem.line, problem.column)

    def _settle(self, problem: Problem) -> None:
        self._point_at(problem)
        self.file_form.go_to(problem.choice)
        self.study_form.go_to(problem.choice)
        if problem.choice == _TYPE:
            self.types.stops[0].setFocus()


def _titled(title: str, view: QWidget) -> QWidget:
    return holding(column(heading(title), view, spacing=4))


def _side(content: QLayout) -> QScrollArea:
    area = scrolling(holding(content))
    area.setFixedWidth(_SIDE_LINES * area.fontMetrics().height())
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area


def _what_remains(problems: list[Problem]) -> str:
    questions = len({problem.choice for problem in problems} - {""})
    faults = sum(not problem.choice for problem in problems)
    parts = [f"{counted(questions, 'question')} to answer"] if questions else []
    parts += [f"{counted(faults, 'problem')} to mend"] if faults else []
    return f"{' and '.join(parts)}. Click one in the list to go to it." if parts else ""
