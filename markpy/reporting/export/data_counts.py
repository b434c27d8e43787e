"""Data that came as counts, written as counts again.

Their histories only add up to those counts. In a file they would pass for those of real animals.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from markpy.arrays import Array, Ints
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.data.visits import visits_by_group
from markpy.importing.interview import join_names
from markpy.importing.layouts.summaries.resight import batch_counts
from markpy.importing.sources.study_sheet import spell_number
from markpy.importing.study import study_settings

HEADINGS = (
    *("times caught", "animals", "occasions"),
    *("visit", "caught", "recaptured", "marks at large"),
    *("session", "survey", "marks available", "marks seen", "unmarked seen"),
)


class Counts(NamedTuple):
    columns: Sequence[Column]
    settings: dict[str, str]
    """The import settings that say what each column is."""

    def cells(self) -> list[tuple[str, list[str]]]:
        return [(column.name, column.cells()) for column in self.columns]


def came_as_counts(data: Dataset) -> bool:
    return data.type in _WRITERS or bool(batch_counts(data))


def as_counts(data: Dataset) -> Counts:
    columns, roles = _WRITERS.get(data.type, _surveys)(data)
    study = {"groups": join_names(data.groups)} | study_settings((), data.intervals)
    return Counts(columns, roles | study)


def _frequencies(data: Dataset) -> Counts:
    times = (data.symbols == "1").sum(axis=1)
    occasions = np.full(len(data), data.occasions)
    numbers = {"times caught": times, "animals": data.counts, "occasions": occasions}
    roles = {"layout": "frequencies", "frequencies": "", "times": "times caught"}
    return Counts([*_spelt(numbers), *data.columns], roles | {"animals": "animals"})


def _visits(data: Dataset) -> Counts:
    visits, (groups, times) = visits_by_group(data), _places(data)
    numbers = {
        "visit": times + 1,
        "caught": np.array([each.caught for each in visits]),
        "recaptured": np.array([each.recaptured for each in visits]),
        "marks at large": np.array([each.at_large for each in visits]),
    }
    # A visit's other columns are on the row of its unmarked catch.
    rows = np.repeat(data.group_rows[:, None], data.occasions, axis=1)
    rows[data.group_of, (data.symbols == "1").argmax(axis=1)] = np.arange(len(data))
    others = [column.take(rows[groups, times]) for column in data.columns]
    roles = {"layout": "visits", "at-large": "marks at large", "released": "", "newly-marked": ""}
    named = {name: name for name in ("visit", "caught", "recaptured")}
    return Counts([*_spelt(numbers), *others], roles | named)


def _surveys(data: Dataset) -> Counts:
    groups, times = _places(data)
    numbers = {"session": data.session_of[times] + 1, "survey": times + 1, **batch_counts(data)}
    others = [
        *(data.column(name).take(data.group_rows[groups]) for name in data.groups),
        *(column.take(times) for column in data.by_occasion),
    ]
    roles = {"layout": "surveys", "available": "marks available", "seen": "marks seen"}
    named = {"u2": "unmarked seen", "session": "session", "survey": "survey"}
    group = {"population": "".join(data.groups[:1])}
    return Counts([*_spelt(numbers), *others], roles | named | group)


def _places(data: Dataset) -> tuple[Ints, Ints]:
    """The group and the occasion of each row of a table that has one for every pair."""
    groups, times = np.indices((len(data.group_rows), data.occasions)).reshape(2, -1)
    return groups, times


def _spelt(numbers: dict[str, Array]) -> list[Column]:
    return [Column.of(name, map(spell_number, each.ravel())) for name, each in numbers.items()]


_WRITERS = {"frequencies": _frequencies, "schnabel": _visits}
