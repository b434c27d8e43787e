"""The sets of animals whose histories are counted together in a check of fit.

A set is one group, cohort, first state and pattern of dots, at one level of each other column in
the model. A measurement is cut into classes, since it would leave most sets with one animal.
"""

import numpy as np

from markpy.arrays import Array, Floats, Ints, distinct, total_by
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.errors import ModelError, listing
from markpy.families.likelihood import joined
from markpy.inference.losses import standard_losses
from markpy.inference.problem import Problem
from markpy.inference.samples import Samples

_ANIMALS_PER_CLASS = 25
_MOST_CLASSES = 10
_MOST_CELLS = 600_000
"""Of the likelihood, to compute one table of expected counts."""
_FEWEST_STAND_INS = 3
_TELLING_ANIMALS = 10
"""A covariate is unlikely to agree by chance with the histories of so many."""


class Sets:
    def __init__(self, problem: Problem) -> None:
        data = self._data = problem.design.data
        if traps := trap_covariates(data):
            raise ModelError(
                f"The model takes a trap response from {listing(traps)}, which repeat the "
                "histories, so other histories have no expected counts. TEST 2 and TEST 3 can "
                "still check live recaptures."
            )
        symbols, lost = standard_losses(data)
        self.cohorts = problem.likelihood.cohorts(data)
        """Of each row of the model's data, if the data type has them."""
        cohorts = np.ones(len(data), dtype=np.int64) if self.cohorts is None else self.cohorts
        self.states = first_states(data, self.cohorts)
        rows = np.flatnonzero(cohorts)
        if not rows.size:
            raise ModelError("No animal was released before the last occasion.")
        self.left_out = data.animals - float(data.counts[rows].sum())
        """The animals that the likelihood says nothing about."""
        self.dots = joined(np.where(symbols == ".", ".", "0"))

        others = [column for column in data.columns if column.name not in data.groups]
        self._factors = [*map(data.column, data.groups), *(c for c in others if not c.is_numeric)]
        levels = [column.ranks for column in self._factors]
        starts = cohorts, self.states, self.dots
        count = len(distinct((key[rows] for key in (*levels, *starts)), len(rows))[0])
        room = data.counts[rows].sum() / count / _ANIMALS_PER_CLASS
        self._classes = _classes([c for c in others if c.is_numeric], data.counts, room)

        keys = [*levels, *(classes for _, classes in self._classes), *starts]
        first, sets = distinct((key[rows] for key in keys), len(rows))
        self.rows = rows[first]
        """A row of the model's data from each set."""
        self.set_of = np.full(len(data), -1)
        self.set_of[rows] = sets
        values = (column.ranks[rows] for column in data.columns)
        first, kind = distinct([sets, *values], len(rows))
        histories, counts = joined(symbols)[rows], data.counts[None, rows]
        self.observed = Samples.stacked([Samples(rows[first][kind], histories, lost[rows], counts)])

        self.pooled = [c.name for c, classes in self._classes if classes.max() + 1 < len(c.levels)]
        """The measurements that vary within a set."""
        self.members, self.shares = self._stand_ins(rows[first], total_by(kind, counts[0]))
        """A row for each kind of animal, in order of set, and its share of that set."""
        self.is_thinned = len(self.members) < len(first)

    def __len__(self) -> int:
        return len(self.rows)

    def labels(self) -> dict[str, list[str]]:
        """For each column that tells the sets apart, its text in each set."""
        labels = {c.name: [c.cell(row) for row in self.rows] for c in self._factors}
        for column, classes in self._classes:
            if classes.any():
                names = [_span(column, classes == each) for each in range(classes.max() + 1)]
                labels[column.name] = [names[each] for each in classes[self.rows]]
        if len(set(self.states[self.rows])) > 1:
            labels["First state"] = self.states[self.rows].tolist()
        return labels

    def _stand_ins(self, kinds: Ints, animals: Floats) -> tuple[Ints, Floats]:
        """Every history is priced for every kind in its set. Where that is too much work, evenly
        spaced animals stand in for the rest."""
        sets, seen = self.set_of[kinds], self.observed
        cells = distinct([self.set_of[seen.origins], seen.histories], len(seen))[0]
        histories = np.bincount(self.set_of[seen.origins[cells]])
        affordable = _MOST_CELLS // self._data.occasions
        sizes = total_by(sets, animals)
        if histories[sets].sum() <= affordable:
            return kinds, animals / sizes[sets]
        each = max(_FEWEST_STAND_INS, affordable // len(cells))
        places = sizes.cumsum()[:, None] - sizes[:, None] * (np.arange(each) + 0.5) / each
        picked, times = np.unique(np.searchsorted(animals.cumsum(), places), return_counts=True)
        return kinds[picked], times / each


def trap_covariates(data: Dataset) -> list[str]:
    """The columns that say whether a marked animal was caught at one occasion. They are how a
    trap response is modelled in MARK."""
    columns = [c for c in data.columns if c.name not in data.groups and len(c.levels) == 2]
    if not columns:
        return []
    codes = data.symbols.astype("U1")
    seen = (codes != "0") & (codes != ".")
    marked = np.logical_or.accumulate(seen, axis=1)
    before = marked[:, :-1]
    caught, missed = (data.counts @ (before & each) for each in (seen[:, 1:], ~seen[:, 1:]))
    is_telling = (caught > 0) & (missed > 0) & (caught + missed >= _TELLING_ANIMALS)

    def repeats(column: Column, at: int) -> bool:
        agrees = (seen[:, at] == column.codes)[marked[:, at]]
        return bool(agrees.all() or not agrees.any())

    occasions = (np.flatnonzero(is_telling) + 1).tolist()
    return [c.name for c in columns if any(repeats(c, at) for at in occasions)]


def first_states(data: Dataset, cohorts: Ints | None) -> Array:
    """The code under which each row was first released, where the likelihood takes it as given."""
    if cohorts is None:
        return np.full(len(data), "")
    codes = data.symbols.astype("U1")  # a cohort may be a session, and not an occasion
    return np.asarray(codes[np.arange(len(data)), ((codes != "0") & (codes != ".")).argmax(axis=1)])


def _classes(columns: list[Column], counts: Floats, room: float) -> list[tuple[Column, Ints]]:
    """Classes of about equal numbers of animals, with at most `room` combinations in all."""
    room, found = min(room, _MOST_CLASSES), []
    for at, column in enumerate(sorted(columns, key=lambda column: len(column.levels))):
        most = max(int(room ** (1 / (len(columns) - at))), 2 if room >= 2 else 1)
        classes = column.ranks
        if len(column.levels) > most:
            animals = total_by(column.ranks, counts)
            middles = (animals.cumsum() - animals / 2) / animals.sum()
            classes = np.unique(np.floor(middles * most), return_inverse=True)[1][column.ranks]
        room /= classes.max() + 1
        found.append((column, classes))
    return found


def _span(column: Column, rows: Array) -> str:
    low, high = column.numbers[rows].min(), column.numbers[rows].max()
    return f"{low:g}" if low == high else f"{low:g} to {high:g}"
