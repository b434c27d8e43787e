"""The fits that models have had. They are kept beside the undo history."""

from dataclasses import replace
from uuid import UUID

from markpy.design.model import Model
from markpy.gui.jobs import Failure
from markpy.inference.finding import Finding
from markpy.inference.result import Fit
from markpy.project.document import Analysis, Entry

Task = tuple[str, Model]
"""A data set's fingerprint and a model, which between them settle the result."""


def task_of(analysis: Analysis, entry: Entry) -> Task:
    return analysis.data.fingerprint, entry.model


class Results:
    """A new fit serves every entry that asks the same. Findings belong to one entry, which gets
    them back whenever its data are again as they were."""

    def __init__(self) -> None:
        self._outcomes: dict[Task, Fit | Failure] = {}
        self._own: dict[tuple[UUID, Task], Fit] = {}

    def keep(self, task: Task, outcome: Fit | Failure) -> None:
        self._outcomes[task] = outcome

    def forget_failure(self, task: Task) -> None:
        if isinstance(self._outcomes.get(task), Failure):
            del self._outcomes[task]

    def add_finding(self, analysis: Analysis, task: Task, finding: Finding) -> None:
        for entry in analysis.fitted:
            if entry.fit and task_of(analysis, entry) == task:
                self._own[entry.key, task] = entry.fit.with_finding(finding)

    def put_into(self, analysis: Analysis) -> Analysis:
        entries = tuple(self._with_result(analysis, entry) for entry in analysis.entries)
        is_same = entries == analysis.entries  # it then keeps what it has worked out
        return analysis if is_same else replace(analysis, entries=entries)

    def _with_result(self, analysis: Analysis, entry: Entry) -> Entry:
        task = task_of(analysis, entry)
        current = entry.fit if analysis.is_current(entry) else None
        result = self._own.get((entry.key, task)) or current or self._outcomes.get(task)
        if result is None:
            return entry
        if isinstance(result, Failure):
            return replace(entry, fit=None, failure=result.message)
        for finding in current.findings if current else ():  # it may have outlasted an edit
            if result.finding(finding.kind) is None:
                result = result.with_finding(finding)
        self._own[entry.key, task] = result
        return entry if result is entry.fit else replace(entry, fit=result, failure=None)
