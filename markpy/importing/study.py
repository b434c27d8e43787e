"""From a table to a data set: its counts, groups, missing values, type and intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.data.intervals import (
    SESSIONS_TIP,
    in_sessions,
    parse_intervals,
    spell_intervals,
    spell_sessions,
)
from markpy.data.missing import drop_missing, fill_missing, incomplete_columns
from markpy.data.table import Table, parse_counts
from markpy.errors import DataError, quoted
from markpy.families.family import Family
from markpy.families.registry import FAMILIES
from markpy.importing.candidates import (
    Trial,
    in_full,
    object_to_histories,
    sample_of,
    try_types,
    types_open_to,
)
from markpy.importing.guess import Guess, guess_type
from markpy.importing.interview import Interview, Problem, join_names
from markpy.importing.strata import with_strata_settings

_MISSING = {
    "keep": "Keep those animals",
    "drop": "Leave those animals out",
    "mean": "Fill in the mean",
}


class Study(NamedTuple):
    type: str
    ruled_out: Mapping[str, str]
    data: Dataset | None
    doubt: str = ""


def study_settings(groups: Sequence[str], intervals: Sequence[float]) -> dict[str, str]:
    """The settings that give these groups and intervals, where there are any."""
    settings = {"groups": join_names(groups), "intervals": spell_intervals(tuple(intervals))}
    return {key: value for key, value in settings.items() if value}


def make_study(table: Table, name: str, interview: Interview) -> Study:
    interview.progress("Checking the counts")
    interview.notices += [notice for notice in table.notices if notice not in interview.notices]
    data = replace(_with_sound_counts(table, interview).dataset(name, ""), notices=())
    names = [column.name for column in data.columns]
    tip = "Each combination of their values is a group: g in a model."
    groups = interview.choose_several("groups", "Groups", names, data.groups, tip)
    data = _mended(replace(data, groups=tuple(groups)), interview)
    data = _with_sound_groups(data, interview)

    trials = try_types(data, table.types or types_open_to(table.usual_type), interview)
    key, doubt = _chosen(trials, data, table.usual_type, interview)
    ruled_out = {key: trial.reason for key, trial in trials.items() if trial.reason}
    if not key:
        nearest = min(trials.values(), key=lambda trial: trial.misfit)
        interview.problems.append(Problem(f"These data suit no data type. {nearest.reason}"))
        return Study("", ruled_out, data)
    data = _as_type(trials[key], FAMILIES[key], interview)
    data = data if trials[key].reason else with_strata_settings(data, interview)
    return Study(key, ruled_out, data, doubt)


def _chosen(trials: dict[str, Trial], data: Dataset, usual: str, interview: Interview) -> Guess:
    """The type asked for, or exported from, or else the likeliest. Its trial is made a full one.

    It is kept even if it then fails: a few bad lines among very many are slips to be shown.
    """
    if interview.family:
        guess = Guess(interview.family.key)
    elif usual in trials and not trials[usual].reason:
        guess = Guess(usual)
    else:
        guess = guess_type(trials, sample_of(data))
    if guess.key and trials[guess.key].is_partial:
        trials[guess.key] = in_full(trials[guess.key].data, FAMILIES[guess.key])
    return guess


def _with_sound_counts(table: Table, interview: Interview) -> Table:
    """A bad count is noted and taken as 1, so that the rest of its line is still checked."""
    if table.counts is None or not (bad := np.isnan(parse_counts(table.counts))).any():
        return table
    interview.object_to(bad, table.lines, table.counts.name, table.count_objection)
    cells = {table.counts.levels[code] for code in np.unique(table.counts.codes[bad])}
    return replace(table, counts=table.counts.mapped(lambda cell: "1" if cell in cells else cell))


def _mended(data: Dataset, interview: Interview) -> Dataset:
    """With missing values treated as the user chooses."""
    interview.progress("Looking for missing values")
    columns = [c for c in incomplete_columns(data) if c.name != interview.answer("id")]
    if not columns and "missing" not in interview.settings:
        return data
    tip = "If the animals are kept, a model that uses a column with gaps is refused."
    action = interview.choose("missing", "Missing values", _MISSING, "keep", tip)
    if action not in ("drop", "mean"):
        return data
    if action == "mean":
        columns = [column for column in columns if column.is_numeric]
    # A column that is mostly blank holds remarks, and should not decide who stays.
    usual = [c.name for c in columns if c.name in data.groups or c.missing.mean() <= 0.5]
    names = interview.choose_several("missing-in", "In columns", [c.name for c in columns], usual)
    try:
        data = (drop_missing if action == "drop" else fill_missing)(data, names)
    except DataError as error:
        interview.ask("missing", str(error))
    interview.notices += data.notices
    return data


def _with_sound_groups(data: Dataset, interview: Interview) -> Dataset:
    """Without any group column that has gaps, once each gap is noted."""
    whole = [name for name in data.groups if _is_whole(data.column(name), data, interview)]
    return replace(data, groups=tuple(whole))


def _is_whole(column: Column, data: Dataset, interview: Interview) -> bool:
    gaps = column.missing & (data.counts > 0)
    interview.object_to(
        gaps,
        data.lines,
        column.name,
        lambda row: (
            f"{quoted(column.name)} is missing on {data.place(row)}, and every animal "
            "needs a group. Fill it in, or leave out the animals with missing values."
        ),
    )
    return not gaps.any()


def _as_type(trial: Trial, family: Family, interview: Interview) -> Dataset:
    data = trial.data
    if trial.reason and not (trial.allowed and object_to_histories(data, family, interview)):
        interview.problems.append(Problem(trial.reason))
    if not family.takes_intervals:
        if "intervals" in interview.settings:
            interview.ask("intervals", f"Intervals play no part in {family.key} data.")
        return data
    unit = f" ({data.time_unit}s)" if data.time_unit else ""
    tip = "The time from each occasion to the next, such as 1, 0.5, 2. Blank if all are equal."
    sessions, known = "", spell_sessions(data.intervals)
    if family.has_sessions:
        sessions = interview.choose("sessions", "Occasions per session", (), known, SESSIONS_TIP)
        sessions = sessions if sessions != known else ""
        tip = "The time between sessions, such as 1, 1, 2. Or all the intervals, with 0 within one."
    guess = spell_intervals(data.intervals)
    typed = interview.choose("intervals", f"Intervals{unit}", guess=guess, tip=tip)
    if typed == guess and not sessions:
        return data
    try:
        # The unit of typed intervals is known only if the user names it.
        is_known = typed == guess or interview.settings.get("time-unit")
        intervals = in_sessions(sessions, parse_intervals(typed), data.occasions)
        timed = replace(data, intervals=intervals, time_unit=data.time_unit if is_known else "")
        return data if trial.reason else family.accept(timed)
    except DataError as error:
        interview.ask("sessions" if sessions and typed == guess else "intervals", str(error))
        return data
