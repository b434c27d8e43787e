"""Adding models to a project. Each change is one step of undo."""

from collections.abc import Iterable
from dataclasses import replace
from uuid import UUID, uuid4

from markpy.design.model import Model
from markpy.gui.names import spelling
from markpy.gui.session import Session, Snapshot
from markpy.project.document import Analysis, Entry


def add_and_run(
    session: Session, analysis: Analysis, models: Iterable[Model], copy: UUID | None = None
) -> None:
    """A model that is already there, however it is spelt, is not added again: that would double
    its weight. It does take any new starting values. A new model takes the place of `copy`."""
    entries = {entry.key: entry for entry in analysis.entries}
    known = {spelling(e.model, analysis.data): e for e in analysis.entries if e.key != copy}
    asked = []
    for model in models:
        spelt = spelling(model, analysis.data)
        entry = known.get(spelt)
        if entry is None:
            entry = (
                replace(entries[copy], model=model, fit=None) if copy in entries else Entry(model)
            )
        elif model.starts and model.starts != entry.model.starts:
            entry = replace(entry, model=model, fit=None, failure=None)
        known[spelt] = entries[entry.key] = entry
        asked.append(entry)
    selected = asked[0].key if len(asked) == 1 else None
    session.run(analysis, asked)  # first, so that the panes need not show them as not fitted
    if tuple(entries.values()) == analysis.entries:
        session.select(analysis.key, selected)
    else:
        project = session.project.with_analysis(replace(analysis, entries=tuple(entries.values())))
        session.edit(
            "Add Model" + "s" * (len(asked) > 1), Snapshot(project, analysis.key, selected)
        )


def fit_all_again(session: Session, analysis: Analysis) -> None:
    """The entries are new, so that Undo brings back the old fits with their findings."""
    entries = tuple(replace(x, key=uuid4(), fit=None, failure=None) for x in analysis.entries)
    session.run(analysis, entries)
    project = session.project.with_analysis(replace(analysis, entries=entries))
    session.edit("Fit All Again", Snapshot(project, analysis.key))


def duplicate(session: Session, analysis: Analysis, entry: Entry) -> Entry:
    copy = Entry(entry.model, notes=entry.notes)
    project = session.project.with_analysis(replace(analysis, entries=(*analysis.entries, copy)))
    session.edit("Duplicate Model", Snapshot(project, analysis.key, copy.key))
    return copy
