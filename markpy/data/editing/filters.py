"""Some of the animals, as a data set of their own."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markpy.arrays import Bools
from markpy.data.column import natural_key, parse_number
from markpy.data.dataset import Dataset
from markpy.data.editing.cells import keep_rows
from markpy.data.editing.columns import measured
from markpy.data.missing import refuse_leaving_out_the_unseen
from markpy.errors import DataError, counted, listing, quoted


class Condition(NamedTuple):
    words: str
    holds: Bools
    unknown: Bools
    """The rows that lack a value to judge by. It does not hold for them."""


def among(data: Dataset, name: str, values: Collection[str]) -> Condition:
    column = data.column(name)
    holds = np.array([level in values for level in column.levels])[column.codes]
    shown = (quoted(value) if value else "blank" for value in sorted(values, key=natural_key))
    words = f"{name} is {listing(shown, last='or', most=50)}"
    return Condition(words, holds, column.missing & ~holds)


def between(data: Dataset, name: str, low: str, high: str) -> Condition:
    """Both ends are included, and a blank one is open."""
    x, ends = measured(data, name), []
    for text, otherwise in ((low, -np.inf), (high, np.inf)):
        ends.append(parse_number(text) if text else otherwise)
        if np.isnan(ends[-1]):
            raise DataError(f"The limit {quoted(text)} for {quoted(name)} is not a number.")
    words = (
        f"from {low} to {high}" if low and high else f"{low} or more" if low else f"up to {high}"
    )
    return Condition(f"{name} is {words}", (ends[0] <= x) & (x <= ends[1]), np.isnan(x))


def filtered(data: Dataset, conditions: Sequence[Condition]) -> Dataset:
    """The animals that meet every condition."""
    if not conditions:
        raise DataError("Choose the animals to keep.")
    kept = np.logical_and.reduce([each.holds for each in conditions])
    possible = np.logical_and.reduce([each.holds | each.unknown for each in conditions])
    said = (
        f"Kept {data.counts[kept].sum():,.0f} of the {counted(data.animals, 'animal')} in "
        f"{quoted(data.name)}: those where {'; and '.join(each.words for each in conditions)}."
    )
    if unjudged := data.counts[possible & ~kept].sum():
        for each in conditions:
            refuse_leaving_out_the_unseen(data, each.unknown, "value to judge by")
        said += f" Left out for want of a value: {counted(unjudged, 'animal')}."
    return _with_own_tallies(keep_rows(data, kept), data, kept).noting(said)


def _with_own_tallies(part: Dataset, whole: Dataset, kept: Bools) -> Dataset:
    if not whole.tallies:
        return part
    if np.isin(whole.group_of[~kept & (whole.counts > 0)], whole.group_of[kept]).any():
        raise DataError("The tallies count whole groups, so a filter cannot split a group.")
    labels = {", ".join(label.values()) for label in part.group_labels()}
    return replace(part, tallies=tuple(each for each in part.tallies if each.group in labels))
