"""Gaps in covariates. They are mended for a whole data set, so that all models share animals."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, total_by
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.data.editing.cells import take_rows
from markpy.errors import DataError, counted, listing, quoted

_BEYOND_CHANCE = 7
"""Where so many recaptures are expected, none at all has a chance below 1 in 1,000."""


def incomplete_columns(data: Dataset) -> list[Column]:
    """The columns in which some animals have a value and some have none."""
    caught = data.counts > 0
    return [c for c in data.columns if 0 < np.count_nonzero(c.missing & caught) < caught.sum()]


def drop_missing(data: Dataset, names: Iterable[str]) -> Dataset:
    """Without the animals that lack a value in any of these columns."""
    columns = [column for column in map(data.column, names) if column.missing.any()]
    if not columns:
        return data
    gone = np.logical_or.reduce([column.missing for column in columns])
    lacking = listing((quoted(column.name) for column in columns), last="or")
    kept = np.flatnonzero(~gone)
    if not data.counts[kept].any():
        raise DataError(f"Every animal lacks {lacking}, so none would be left.")
    refuse_leaving_out_the_unseen(data, gone, lacking)
    notice = (
        f"Left out {counted(data.counts[gone].sum(), 'animal')} with no {lacking}, the first on "
        f"{data.place(data.first_of(gone))}. An estimate of N then leaves out their like too."
    )
    return replace(take_rows(data, kept), notices=(*data.notices, notice))


def refuse_leaving_out_the_unseen(data: Dataset, gone: Bools, lacking: str) -> None:
    """Where a value was filled in at recapture, the animals without one are just those that were
    never seen again. The rest would then overstate survival and capture, in any model."""
    codes = [history.replace(".", "0") for history in data.histories.levels]
    first = np.array([len(each) - len(each.lstrip("0")) for each in codes])[data.histories.codes]
    again = np.array([len(each.replace("0", "")) > 1 for each in codes])[data.histories.codes]
    if data.counts[gone & again].any():
        return
    shares = total_by(first, data.counts * again) / np.maximum(total_by(first, data.counts), 1)
    if (expected := float((data.counts * gone) @ shares[first])) > _BEYOND_CHANCE:
        raise DataError(
            f"None of the {counted(data.counts[gone].sum(), 'animal')} with no {lacking} was seen "
            f"again, where about {expected:,.0f} would be. It seems to have been recorded at "
            "recapture, so leaving them out would bias every estimate. Keep them, or use only "
            "values from the first capture."
        )


def fill_missing(data: Dataset, names: Iterable[str]) -> Dataset:
    """With the gaps in these columns filled by the mean over the animals that have a value."""
    for name in names:
        if data.column(name).missing.any():
            data = _filled(data, data.column(name))
    return data


def _filled(data: Dataset, column: Column) -> Dataset:
    gaps = column.missing
    if not column.is_numeric or not data.counts[~gaps].any():
        raise DataError(f"{quoted(column.name)} is not a column of numbers, so it has no mean.")
    # Summed by level, so that the order of the rows changes no digit.
    weights = np.bincount(column.codes[~gaps], data.counts[~gaps], len(column.levels))
    values = np.zeros(len(column.levels))
    values[column.codes[~gaps]] = column.numbers[~gaps]
    mean = float(values @ (weights / weights.sum()))
    blanks = {column.levels[code] for code in np.unique(column.codes[gaps])}
    filled = column.mapped(lambda cell: f"{mean:.12g}" if cell in blanks else cell)
    notice = (
        f"Gave the mean of {quoted(column.name)}, {mean:.6g}, to "
        f"{counted(data.counts[gaps].sum(), 'animal')} without a value. Its effect will look "
        "more certain than it is."
    )
    columns = tuple(filled if other is column else other for other in data.columns)
    return replace(data, columns=columns, notices=(*data.notices, notice))
