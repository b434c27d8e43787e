"""The captures of a log in order of animal and time, and what their other columns describe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from markpy.arrays import Bools, Ints
from markpy.data.column import Column
from markpy.errors import counted, listing, quoted
from markpy.importing.interview import Interview
from markpy.importing.layouts.roles import name_lines

_MOST_CLASSES = 5
"""A column with more different numbers is a measurement, which is expected to change."""
_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Captures:
    """Each array has a value for each capture, sorted by animal and then by occasion."""

    rows: Ints
    animal: Ints
    """Numbered from 0."""
    occasion: Ints
    lines: Ints
    tags: Column
    """By row of the source."""

    @classmethod
    def of(cls, animal: Ints, occasion: Ints, lines: Ints, tags: Column) -> "Captures":
        rows = np.argsort(animal * (occasion.max() + 1) + occasion, kind="stable")
        return cls(rows, np.cumsum(starts(animal[rows])) - 1, occasion[rows], lines[rows], tags)

    @property
    def animals(self) -> int:
        return int(self.animal[-1]) + 1

    @property
    def repeats(self) -> Bools:
        """The captures of an animal after its first at that occasion."""
        return ~(starts(self.animal) | starts(self.occasion))

    def tag(self, capture: int | np.integer) -> str:
        return quoted(self.tags.cell(self.rows[capture]))


def starts(values: Ints) -> Bools:
    """Where each run of equal values begins."""
    begins: Bools = np.diff(values, prepend=-1) != 0
    return begins


def sort_columns(
    columns: Sequence[Column], captures: Captures, occasions: int, interview: Interview
) -> tuple[list[Column], list[Column]]:
    """The columns that describe animals, and those that describe occasions."""
    of_animals, of_occasions, measured = [], [], []
    first = np.flatnonzero(starts(captures.animal))
    for column in columns:
        interview.progress(f"Reading {column.name}")
        known = np.flatnonzero(~column.missing[captures.rows])
        codes, animal = column.codes[captures.rows[known]], captures.animal[known]
        is_first = starts(animal)
        changed = known[starts(codes) & ~is_first]
        if len(changed) and (each := _by_occasion(column, known, captures, occasions)):
            of_occasions.append(each)
            continue
        used = first.copy()
        used[animal[is_first]] = known[is_first]
        # Only survivors can gain a value later, so having one would foretell a recapture.
        is_late = captures.occasion[used] > captures.occasion[first]
        of_animals.append(column.take(captures.rows[np.where(is_late, first, used)]))
        if is_late.any():
            interview.notices.append(
                f"For {counted(is_late.sum(), 'tag')}, {quoted(column.name)} is blank at first "
                f"capture, and stays missing. The value at a recapture is not used, since only "
                f"survivors can have one: {name_lines(captures.lines[used[is_late]])}."
            )
        changed = changed[~is_late[captures.animal[changed]]]
        if len(changed) and len(column.levels) > _MOST_CLASSES and column.is_mostly_numeric:
            measured.append(quoted(column.name))
        elif len(changed):
            interview.notices.append(_changes(column, changed, used, captures))
    if measured:
        interview.notices.append(f"Each animal has the {listing(measured)} of its first capture.")
    if of_occasions:
        names = listing(quoted(column.name) for column in of_occasions)
        interview.notices.append(f"Kept for each occasion, being the same within it: {names}.")
    return of_animals, of_occasions


def _by_occasion(column: Column, known: Ints, captures: Captures, occasions: int) -> Column | None:
    """Its value at each occasion, if it has just one and that is not for want of captures."""
    codes, occasion = column.codes[captures.rows[known]], captures.occasion[known]
    values = np.full(occasions, -1)
    values[occasion] = codes
    if (values[occasion] != codes).any():
        return None
    animal = np.zeros(occasions, dtype=np.int64)
    animal[occasion] = captures.animal[known]
    if (animal[occasion] == captures.animal[known]).all() and not column.is_numeric:
        return None
    return Column.of(column.name, ("" if code < 0 else column.levels[code] for code in values))


def _changes(column: Column, changed: Ints, used: Ints, captures: Captures) -> str:
    animals, at = np.unique(captures.animal[changed], return_index=True)
    cases = [
        f"{captures.tag(later)} is {quoted(column.cell(captures.rows[earlier]))} on line "
        f"{captures.lines[earlier]} and {quoted(column.cell(captures.rows[later]))} on line "
        f"{captures.lines[later]}"
        for earlier, later in zip(used[animals][:_MOST_NAMED], changed[at], strict=False)
    ]
    rest = captures.lines[changed[at[_MOST_NAMED:]]]
    return (
        f"{quoted(column.name)} changes for {counted(len(animals), 'tag')}, and the first value "
        f"recorded is used: {'; '.join(cases)}."
        + (f" See also {name_lines(rest)}." if len(rest) else "")
    )
