"""What the mark-resight types share: the tallies, and a population for each group and session."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Bools, Floats, Ints
from markpy.autodiff import Traced, anp
from markpy.data.dataset import Dataset, Tally
from markpy.design.design import Design
from markpy.design.names import group_names
from markpy.design.parameters import Where
from markpy.design.predictor import Lookup
from markpy.errors import DataError, counted, listing, quoted
from markpy.families.likelihood import CountTable, Derived

UNMARKED, UNIDENTIFIED, KNOWN_MARKS = "Unmarked Seen", "Marked Unidentified", "Known Marks"
NO_TALLIES = (
    "the numbers of unmarked animals seen are missing. Enter the study in Type Counts, or use a "
    ".inp file that has them."
)
SIGMA = "Individual variation"
SIGMA_PRESETS = {
    "0": "all are equally easy to see",
    ".": "some are easier to see",
    "session": "the variation differs by session",
    "g": "the variation differs by group",
}
SIZE_PRESETS = {
    "g*session": "its own in each group and session",
    "session": "differs by session",
    "g": "the same number unmarked in every session",
}
ROUGH_SIGMA = 0.5

_FEW_MARKS_SEEN = 7
_FEW_UNMARKED = 20
_MANY_UNIDENTIFIED = 0.1
_LEAST_VARIANCE = 1 / (2 * np.pi)
_MOST_SIGHTINGS = 1e12


def tallied(data: Dataset, name: str, length: int) -> Floats:
    """A row for each group, with zeros where there is no such tally."""
    own = {tally.group: tally.values for tally in data.tallies if tally.name == name}
    return np.array([own.get(group, (0.0,) * length) for group in group_names(data)])


def as_tallies(data: Dataset, name: str, values: Floats) -> tuple[Tally, ...]:
    rows = zip(group_names(data), values.tolist(), strict=True)
    return tuple(Tally(name, group, tuple(row)) for group, row in rows)


def by_group(data: Dataset, values: Floats | Bools) -> Floats:
    """The total over each group's animals of each column."""
    totals = np.zeros((len(data.group_rows), values.shape[1]))
    np.add.at(totals, data.group_of, data.counts[:, None] * values)
    return totals


def tally_totals(data: Dataset, rows: Bools, *unmarked: str) -> dict[str, float]:
    """For the groups of those rows. `unmarked` names the tallies of the unmarked."""
    groups = set(np.array(group_names(data))[np.unique(data.group_of[rows])])

    def summed(*names: str) -> float:
        return sum(sum(t.values) for t in data.tallies if t.name in names and t.group in groups)

    unread = any(tally.name == UNIDENTIFIED for tally in data.tallies)
    return {"Unmarked seen": summed(*unmarked)} | (
        {"Marks not identified": summed(UNIDENTIFIED)} if unread else {}
    )


def times_seen(count: int) -> str:
    return f"animals seen {counted(count, 'time')}"


def check_tallies(data: Dataset, needed: str, lengths: Mapping[str, tuple[int, str]]) -> None:
    """`lengths` has the number of values that a tally takes, and what each is for."""
    if data.lost.any():
        raise DataError(
            f"The count on {data.place(data.first_of(data.lost))} is negative. In mark-resight "
            "data, dots stand for the occasions after an animal was removed."
        )
    groups, given = group_names(data), [tally[:2] for tally in data.tallies]
    for name, group, values in data.tallies:
        what = quoted(name) + (f" for {quoted(group)}" if group else "")
        if group not in groups:
            raise DataError(
                f"{what} belongs to none of the groups. The unmarked animals must be counted in "
                "the same groups as the marked."
            )
        if given.count((name, group)) > 1:
            raise DataError(f"{what} is given twice.")
        length, each = lengths.get(name, (len(values), ""))
        if len(values) != length:
            raise DataError(
                f"{what} has {counted(len(values), 'number')}. It needs one for each {each}, "
                f"and the data have {counted(length, each)}."
            )
        for at, value in enumerate(values, start=1):
            if not (0 <= value <= _MOST_SIGHTINGS and value % 1 == 0):
                raise DataError(f"Number {at} of {what} is {value:g}, which is not a count.")
    for group in groups:
        if (needed, group) not in given:
            whose = f" for the group {quoted(group)}" if group else ""
            raise DataError(f"The tally {quoted(needed)} is missing{whose}.")


def place(data: Dataset, group: int, at: int, unit: str = "session", of: int = 0) -> str:
    """For a message: " in session 2 of 'north'", or as much of that as the data need."""
    parts = [f"{unit} {at + 1}"] * ((of or data.sessions) > 1)
    parts += [quoted(group_names(data)[group])] * bool(data.groups)
    return f" in {' of '.join(parts)}" if parts else ""


@dataclass(frozen=True, eq=False)
class Populations:
    """Each group in each session in which it had marked animals."""

    data: Dataset
    groups: Ints
    sessions: Ints

    @classmethod
    def having(cls, data: Dataset, marks: Floats) -> "Populations":
        return cls(data, *np.nonzero(marks))

    def __len__(self) -> int:
        return len(self.groups)

    def of(self, table: Floats) -> Floats:
        """Their own cells of a table by group and session."""
        return table[self.groups, self.sessions]

    def lookup(self, marks: Floats, start: Floats | float, caught: Floats | float = 0.0) -> Lookup:
        return Lookup(self.data.group_rows[self.groups], self.sessions, marks, start, caught)

    def names(self) -> list[Where]:
        labels, several = self.data.group_labels(), self.data.sessions > 1
        return [
            {**({"session": session + 1} if several else {}), **labels[group]}
            for group, session in zip(self.groups.tolist(), self.sessions.tolist(), strict=True)
        ]

    def table(self, lines: Sequence[tuple[int, str, float, float]]) -> CountTable:
        """Each line has a population, what is counted, and the numbers observed and expected."""
        owners, counted_as, observed, expected = zip(*lines, strict=True)
        names = self.names()
        labels = {key: [str(names[at][key]) for at in owners] for key in names[0]}
        note = (
            "The lines are not independent, and the unmarked sightings may vary more than a "
            "Poisson count. Judge the deviance by the bootstrap."
        )
        return CountTable(counted_as, np.array(observed), np.array(expected), labels, (note,))

    def sizes(self, floors: Floats) -> tuple[list[Derived], Floats]:
        """Each N to report, and a matrix with a column of the populations that it covers.

        Groups add up within a session, if all were surveyed. Sessions never add up.
        """
        names, covers = self.names(), list(np.eye(len(self)))
        for session in reversed(range(self.data.sessions if self.data.groups else 0)):
            if (within := self.sessions == session).sum() == len(self.data.group_rows):
                names.insert(0, {"session": session + 1} if self.data.sessions > 1 else {})
                covers.insert(0, within * 1.0)
        pairs = zip(names, covers, strict=True)
        return [Derived("N", name, float(c @ floors)) for name, c in pairs], np.array(covers).T

    def spread(self, name: str, values: Floats) -> tuple[Tally, ...]:
        """A tally of one value for each population."""
        table = np.zeros((len(self.data.group_rows), self.data.sessions))
        table[self.groups, self.sessions] = values
        return as_tallies(self.data, name, table)


def log_density(count: Floats, mean: Traced, variance: Traced) -> Traced:
    """The normal approximation to the chance of a count.

    As the variance goes to 0 the density would pass 1 and grow without limit, so it is held
    there. The change is below rounding once the variance is over 6.
    """
    variance = variance + _LEAST_VARIANCE * anp.exp(-variance / _LEAST_VARIANCE)
    return -(anp.log(2 * np.pi * variance) + (count - mean) ** 2 / variance) / 2


def many_unidentified(seen: Floats, unidentified: Floats) -> Bools:
    """Fewer add too little error to part from MARK, which takes their number as known."""
    return np.asarray(unidentified > _MANY_UNIDENTIFIED * (seen + unidentified))


def unidentified_variance(
    unmarked: Traced, marks: Traced, chance: Traced, spread: Traced
) -> Traced:
    """What unidentified marks add to the variance of the unmarked total about its estimate.

    They add `chance` to the variance of one animal's count, and `spread` since the animals most
    often seen are most often among them. Their rate is a mean over the marks, with its error.
    """
    return anp.maximum(unmarked * spread + unmarked**2 * (chance + spread) / marks, 0.0)


def review_sightings(
    data: Dataset, marks: Floats, seen: Floats, unidentified: Floats, unmarked: Floats
) -> list[str]:
    """Each table is by group and session."""
    for group, session in np.argwhere((marks == 0) & (unmarked + unidentified > 0)):
        raise DataError(
            f"Animals were sighted{place(data, group, session)}, but there is no marked animal "
            "there to say how easily they are seen."
        )
    if not seen.any():
        raise DataError("No marked animal was seen, so the population has no finite estimate.")
    if not unmarked.any():
        raise DataError("No unmarked animal was seen, so there is nothing to estimate N from.")
    doubts = {
        f"Fewer than {_FEW_MARKS_SEEN} marks were seen{{}}, so N may be badly biased.": (
            seen + unidentified < _FEW_MARKS_SEEN
        ),
        f"Fewer than {_FEW_UNMARKED} unmarked animals were seen{{}}. The likelihood takes their "
        "number to be normal, which is rough for so few.": unmarked < _FEW_UNMARKED,
    }
    return [text for each in doubts.items() for text in said_of(data, each[0], each[1] * marks > 0)]


def said_of(data: Dataset, text: str, cells: Bools) -> Iterator[str]:
    """A caution, with the groups and sessions that it holds for in place of its braces."""
    if cells.any():
        places = listing((place(data, *cell).strip() for cell in np.argwhere(cells)), most=4)
        yield text.format(f" {places}".rstrip())


def shared_sizes(design: Design, name: str) -> list[str]:
    """Leaving a word out of the abundance's formula is an easy way to assume much."""
    data, pims = design.data, design.pims[name]
    indices = pims.indices[pims.stratum_of[data.group_rows]]
    axes = {"group": indices, "session": indices.T}
    shared = [word for word, rows in axes.items() if len(rows) > 1 and (rows == rows[0]).all()]
    own = "*".join(["g"] * bool(data.groups) + ["session"] * (data.sessions > 1))
    return [
        f"This model gives every {listing(shared)} the same number of unmarked animals. For a "
        f"separate estimate of each, write {name}({own})."
    ] * bool(shared)


def with_tallies(data: Dataset, new: tuple[Tally, ...]) -> Dataset:
    """With these in place of any of the same name."""
    names = {tally.name for tally in new}
    return replace(data, tallies=(*(each for each in data.tallies if each.name not in names), *new))
