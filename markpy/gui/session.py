"""The open project, its undo history, what is selected, and the fits under way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import partial
from pathlib import Path
from uuid import UUID

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QUndoStack

from markpy import api
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.errors import ImpossibleHistoriesError, SettingError
from markpy.gui.jobs import Failure, Job, JobQueue, Work
from markpy.gui.names import entry_name
from markpy.gui.plan_answers import Answers, Outcome, PlanRun, work_out
from markpy.gui.results import Results, Task, task_of
from markpy.gui.sidework import Sidework
from markpy.gui.undo import Swap
from markpy.inference.comparison import Comparison
from markpy.inference.finding import Finding
from markpy.inference.nesting import Flaws, find_flaws
from markpy.inference.result import Fit
from markpy.planning.plan import Plan
from markpy.project.document import Analysis, Entry, Project, Unrun

_NEWS_MS = 150
"""While fits pour in, the panes hear of them no more often than this."""


@dataclass(frozen=True)
class _Inquiry:
    """The key of a job that questions a fit."""

    analysis: UUID | None
    task: Task
    kind: str


class State(Enum):
    FITTED = "fitted"
    FITTING = "fitting…"
    WAITING = "waiting"
    FAILED = "failed"
    OUT_OF_DATE = "out of date"
    NOT_FITTED = "not fitted"

    @property
    def needs_fitting(self) -> bool:
        return self in (State.FAILED, State.OUT_OF_DATE, State.NOT_FITTED)


@dataclass(frozen=True)
class Snapshot:
    project: Project
    analysis: UUID | None = None
    entry: UUID | None = None
    """The selection. With no entry selected, the best model is shown."""
    plan: UUID | None = None
    """A plan that is shown in place of the data set."""


class Session(QObject):
    """Results are not edits. They are kept beside the undo history and put back into whichever
    snapshot is current, so undoing never loses a fit, and a fit that arrives adds no undo step."""

    changed = Signal()
    """The project, the selection or the state of a fit."""
    project_changed = Signal()
    """There is something new to save, or it has just been saved."""
    faulted = Signal(str)
    """The traceback of an unexpected error in a fit."""
    noticed = Signal(str)
    """A side effect of an edit, for the user to be told."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self.queue = JobQueue(self)
        self.sidework = Sidework(self.queue)
        self.path: Path | None = None
        self.stamp = ""
        """That of the file, as this window last read or wrote it."""
        self.held: dict[UUID, str] = {}
        """The data sets that must not be fitted for now, each with the reason."""
        self.answers = Answers()
        self._now = Snapshot(Project())
        self._results = Results()
        self._unrun: dict[UUID, Unrun | None] = {}
        self._saved_unrun: dict[UUID, Unrun] = {}
        self._refusals: dict[_Inquiry, str] = {}
        self._wanted: set[Task] = set()
        self._results_unsaved = False
        self._compared: tuple[object, Comparison] | None = None
        self._ranked: tuple[Analysis, list[Entry]] | None = None
        self._news = QTimer(self, singleShot=True, interval=_NEWS_MS)
        self._news.timeout.connect(self.changed)
        self.changed.connect(self._news.stop)
        self.sidework.answered.connect(self.changed)
        self.sidework.faulted.connect(self.faulted)
        self.queue.ended.connect(self._receive)
        self.queue.started.connect(self._tell_soon)
        self.undo_stack.cleanChanged.connect(self.project_changed)

    @property
    def project(self) -> Project:
        return self._now.project

    @property
    def is_unsaved(self) -> bool:
        is_edited = not self.undo_stack.isClean() or _unrun_in(self.project) != self._saved_unrun
        return self._results_unsaved or is_edited

    @property
    def is_fitting(self) -> bool:
        return any(not isinstance(key, _Inquiry | PlanRun) for key in self.queue.jobs)

    @property
    def analysis(self) -> Analysis | None:
        """The selected data set."""
        return self.project.analysis(self._now.analysis) or next(iter(self.project.analyses), None)

    @property
    def plan(self) -> Plan | None:
        """The selected plan. In a project with no data, there is always one."""
        first = None if self.project.analyses else next(iter(self.project.plans), None)
        return self.project.plan(self._now.plan) or first

    @property
    def selected_entry(self) -> Entry | None:
        return self.analysis.entry(self._now.entry) if self.analysis else None

    @property
    def shown_entry(self) -> Entry | None:
        """The selected model, or else the best."""
        return self.selected_entry or next(iter(self.entries_by_rank()), None)

    @property
    def shown_fit(self) -> Fit | None:
        """The fit of `shown_entry`, if it is up to date, with no allowance for c-hat."""
        analysis, entry = self.analysis, self.shown_entry
        return analysis.fit_of(entry) if analysis and entry else None

    def comparison(self, analysis: Analysis) -> Comparison:
        question = (analysis.fits, analysis.c_hat, [entry.averaged for entry in analysis.fitted])
        if self._compared is None or self._compared[0] != question:
            self._compared = (question, analysis.compare())
        return self._compared[1]

    def flaws(self, analysis: Analysis) -> Flaws:
        """Those of `analysis.fits`. They are looked for once the fits are in, on a worker."""
        fits = analysis.fits
        if len(fits) < 2 or self.is_fitting:
            return Flaws()
        question = analysis.data.fingerprint, [(fit.model, fit.neg2_log_lik) for fit in fits]
        return self.sidework.answer("flaws", question, partial(find_flaws, fits)) or Flaws()

    def entries_by_rank(self) -> list[Entry]:
        """The selected data set's models: those of `comparison.ranked`, then those without fits."""
        if (analysis := self.analysis) is None:
            return []
        if self._ranked is None or self._ranked[0] is not analysis:
            comparison = self.comparison(analysis)
            entry_of = dict(zip(map(id, comparison.models), analysis.fitted, strict=True))
            others = [entry for entry in analysis.entries if not analysis.is_current(entry)]
            self._ranked = analysis, [*(entry_of[id(row)] for row in comparison.ranked), *others]
        return self._ranked[1]

    def state(self, analysis: Analysis, entry: Entry) -> State:
        if analysis.is_current(entry):
            return State.FITTED
        if job := self.queue.jobs.get(task_of(analysis, entry)):
            return State.FITTING if job.stage else State.WAITING
        if entry.failure:
            return State.FAILED
        return State.OUT_OF_DATE if entry.fit else State.NOT_FITTED

    def select(self, analysis: UUID, entry: UUID | None = None) -> None:
        self._now = replace(self._now, analysis=analysis, entry=entry, plan=None)
        self.changed.emit()

    def select_plan(self, plan: UUID) -> None:
        self._now = replace(self._now, plan=plan)
        self.changed.emit()

    def edit(self, title: str, after: Snapshot, *, merging: object = None) -> None:
        """Make an undoable change. Consecutive ones with the same `merging` undo as one."""
        self.undo_stack.push(Swap(title, self._restore, self._now, after, merging))

    def edit_analysis(self, title: str, changed: Analysis, *, merging: object = None) -> None:
        project = self.project.with_analysis(changed)
        self.edit(title, replace(self._now, project=project), merging=merging)

    def run(self, analysis: Analysis, entries: Iterable[Entry]) -> None:
        """Fit these models, unless they have been. A failed one is tried again."""
        if reason := self.held.get(analysis.key):
            self.noticed.emit(f"Nothing was fitted. {reason}")
            return
        for task in (task_of(analysis, entry) for entry in entries):
            self._results.forget_failure(task)
            self._wanted.add(task)
        self._update_queue()
        self.changed.emit()

    def hold(self, analysis: UUID, reason: str) -> None:
        """Start no fit of that data set, until this is called with no reason."""
        self.held = {key: why for key, why in {**self.held, analysis: reason}.items() if why}
        self.changed.emit()

    def inquire(self, fit: Fit, kind: str, label: str, work: Work) -> None:
        """Run `work` on a worker, and add the `Finding` that it returns to that fit of the
        selected data set."""
        inquiry = self._inquiry(fit, kind)
        self.queue.cancel(*self.queue.jobs.keys() & {inquiry})
        self._refusals.pop(inquiry, None)
        self.queue.submit(inquiry, label, work)
        self.changed.emit()

    def keep_finding(self, fit: Fit, finding: Finding) -> None:
        """As `inquire`, for one that is at hand. A save that follows at once then has it."""
        self._receive(self._inquiry(fit, finding.kind), finding)

    def inquiry(self, fit: Fit, kind: str) -> Job | str | None:
        """The job while it is under way, or the reason if it failed."""
        inquiry = self._inquiry(fit, kind)
        return self.queue.jobs.get(inquiry) or self._refusals.get(inquiry)

    def run_plan(self, plan: Plan) -> None:
        """It runs on if its settings change meanwhile, and its answer is then out of date."""
        if job := self.plan_job(plan):
            self.queue.cancel(job.key)
        work = partial(work_out, plan)
        self.queue.submit(PlanRun(plan.key, plan.asking), f"Running {plan.title}", work)
        self.changed.emit()

    def plan_job(self, plan: Plan) -> Job | None:
        runs = (key for key in self.queue.jobs if isinstance(key, PlanRun))
        return next((self.queue.jobs[key] for key in runs if key.plan == plan.key), None)

    def keep_answer(self, plan: Plan, answer: Finding) -> None:
        """A quick one. It follows from an edit, and is no reason by itself to save."""
        self.answers.keep(PlanRun(plan.key, plan.asking), answer, is_slow=False)
        self._restore(self._now)

    def keep_unrun(self, analysis: UUID, unrun: Unrun | None) -> None:
        """It is saved, but is no step of this history: the Build tab has its own."""
        if (now := self.project.analysis(analysis)) and unrun != now.unrun:
            self._unrun[analysis] = unrun
            self._take(self._now)

    def cancel(self) -> None:
        self.queue.cancel(*self.queue.jobs)
        self._wanted.clear()
        self._update_queue()
        self.changed.emit()

    def reset(
        self, project: Project, path: Path | None, stamp: str = "", *, unsaved: bool = False
    ) -> None:
        """Start again with another project."""
        self._wanted.clear()
        self._results, self._unrun, self._saved_unrun = Results(), {}, _unrun_in(project)
        self.held.clear()
        self._refusals.clear()
        self.answers = Answers()
        self.queue.cancel(*self.queue.jobs)
        self.undo_stack.clear()
        self.path, self.stamp, self._results_unsaved = path, stamp, unsaved
        self._restore(Snapshot(project))

    def mark_saved(self, path: Path, saved: Project, stamp: str = "") -> None:
        self.path, self.stamp, self._results_unsaved = path, stamp, saved is not self.project
        self._saved_unrun = _unrun_in(saved)
        self.undo_stack.setClean()
        self.project_changed.emit()

    def _restore(self, snapshot: Snapshot) -> None:
        self._take(snapshot)
        self.changed.emit()

    def _tell_soon(self) -> None:
        if not self._news.isActive():
            self._news.start()

    def _take(self, snapshot: Snapshot) -> None:
        analyses = tuple(map(self._with_results, snapshot.project.analyses))
        plans = tuple(map(self.answers.put_into, snapshot.project.plans))
        self._now = replace(snapshot, project=Project(analyses, plans))
        self._update_queue()
        self.project_changed.emit()

    def _with_results(self, analysis: Analysis) -> Analysis:
        unrun = self._unrun.get(analysis.key, analysis.unrun)
        same = unrun is analysis.unrun
        return self._results.put_into(analysis if same else replace(analysis, unrun=unrun))

    def _inquiry(self, fit: Fit, kind: str) -> _Inquiry:
        selected = self.analysis.key if self.analysis else None
        return _Inquiry(selected, (fit.data.fingerprint, fit.model), kind)

    def _update_queue(self) -> None:
        """Run what is wanted and still in the project. So undo cancels a fit, and redo resumes."""
        due = {
            task: (analysis.data, entry)
            for analysis in self.project.analyses
            for entry in analysis.entries
            if not analysis.is_current(entry) and (task := task_of(analysis, entry)) in self._wanted
        }
        inquiries = [key for key in self.queue.jobs if isinstance(key, _Inquiry)]
        fitted = self._fitted() if inquiries else set()
        needed = {
            *due,
            *(key for key in inquiries if (key.analysis, key.task) in fitted),
            *(job.key for job in map(self.plan_job, self.project.plans) if job),
        }
        self.queue.cancel(*self.queue.jobs.keys() - needed)
        for task, (data, entry) in due.items():
            if task not in self.queue.jobs:
                work = partial(_fit, data, entry.model)
                self.queue.submit(task, f"Fitting {entry_name(entry, data)}", work)

    def _fitted(self) -> set[tuple[UUID, Task]]:
        analyses = self.project.analyses
        return {(each.key, task_of(each, entry)) for each in analyses for entry in each.fitted}

    def _receive(self, key: Task | _Inquiry | PlanRun, outcome: Fit | Outcome) -> None:
        match key, outcome:
            case PlanRun() as run, (Finding() | SettingError() | Failure()) as answer:
                self.answers.keep(run, answer, is_slow=True)
            case _Inquiry() as inquiry, Failure(message):
                self._refusals[inquiry] = message
            case _Inquiry(asker, task), Finding() as finding:
                if analysis := self.project.analysis(asker):
                    self._results.add_finding(analysis, task, finding)
            case tuple() as task, (Fit() | Failure()) as result:
                self._wanted.discard(task)
                self._results.keep(task, result)
        self._results_unsaved = True
        self._take(self._now)
        (self._tell_soon if self.is_fitting else self.changed.emit)()
        if isinstance(outcome, Failure) and outcome.details:
            self.faulted.emit(outcome.details)


def _unrun_in(project: Project) -> dict[UUID, Unrun]:
    return {each.key: each.unrun for each in project.analyses if each.unrun}


def _fit(data: Dataset, model: Model, progress: Callable[[str], None]) -> Fit:
    try:
        return api.fit(data, model, progress=progress)
    except ImpossibleHistoriesError as error:
        raise error.advising("leave those animals out") from None
