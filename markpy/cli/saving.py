"""`--save`, which adds to a project and takes nothing out of it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from markpy.errors import ProjectError, quoted
from markpy.inference.result import Fit
from markpy.project.document import Analysis, Entry, Project, unused_name
from markpy.project.storage import open_project
from markpy.reporting.names import one_spelling

_Notice = Callable[[str], None]
_SAME_PEAK = 1e-3
"""In -2 log L."""


def to_add_to(path: Path) -> Project:
    try:
        return open_project(path) if path.is_file() and path.stat().st_size else Project()
    except ProjectError as error:
        raise ProjectError(f"{path.name} was not overwritten. {error}") from None


def with_fits(project: Project, new: Analysis, notice: _Notice) -> Project:
    """The fits join the models of the same data, unless their c-hat or a result differs."""
    if old := next((each for each in project.analyses if _takes(each, new)), None):
        kept = f" Its c-hat stays {old.c_hat:g}." * (old.c_hat != new.c_hat)
        notice(f"The models are added to the project's {quoted(old.data.name)}.{kept}")
        for fit in new.fits:
            old = _with_fit(old, fit)
        return project.with_analysis(old)
    name = unused_name(new.data.name, {each.data.name for each in project.analyses})
    if not project.is_empty:
        notice(f"The data are added to the project as {quoted(name)}.")
    named = replace(new, data=replace(new.data, name=name))
    return replace(project, analyses=(*project.analyses, named))


def _takes(old: Analysis, new: Analysis) -> bool:
    """Whether the new fits can join without changing a result that is there."""
    if old.data.fingerprint != new.data.fingerprint or new.c_hat not in (1, old.c_hat):
        return False
    pairs = ((_entry_of(old, fit), fit) for fit in new.fits)
    return all(_agree(x.fit, fit) for x, fit in pairs if x and x.fit and old.is_current(x))


def _entry_of(analysis: Analysis, fit: Fit) -> Entry | None:
    spelt = one_spelling(fit.model, fit.data)
    return next((e for e in analysis.entries if one_spelling(e.model, fit.data) == spelt), None)


def _with_fit(analysis: Analysis, fit: Fit) -> Analysis:
    """A model is never there twice, since that would double its weight."""
    if (entry := _entry_of(analysis, fit)) is None:
        return replace(analysis, entries=(*analysis.entries, Entry(fit.model, fit)))
    if entry.fit and analysis.is_current(entry):
        made = {finding.kind for finding in fit.findings}
        kept = tuple(finding for finding in entry.fit.findings if finding.kind not in made)
        fit = replace(fit, findings=(*kept, *fit.findings))
    return analysis.with_entry(replace(entry, model=fit.model, fit=fit, failure=None))


def _agree(one: Fit, other: Fit) -> bool:
    if one.neg2_log_lik is not None and other.neg2_log_lik is not None:
        return abs(one.neg2_log_lik - other.neg2_log_lik) < _SAME_PEAK
    first, second = (np.array([x.estimate for x in f.estimates], float) for f in (one, other))
    return first.shape == second.shape and np.allclose(first, second, equal_nan=True)
