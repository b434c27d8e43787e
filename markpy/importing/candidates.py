"""Which data types a table could be, and why not the others."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from markpy.data.dataset import Dataset
from markpy.data.editing.cells import take_rows
from markpy.errors import DataError, listing, quoted
from markpy.families.family import Family
from markpy.families.registry import FAMILIES
from markpy.importing.interview import Interview

_SAMPLE = 2000
_MOST_TO_TRY_IN_FULL = 20_000


class Trial(NamedTuple):
    data: Dataset
    """As the type takes them, if it does."""
    reason: str = ""
    """Why it does not."""
    misfit: float = 0.0
    """Roughly, the share of rows that it refuses."""
    allowed: bool = True
    """Whether the way the file is written leaves this type open."""
    is_partial: bool = False
    """Whether only a sample was tried. It passed, and `data` are still as they came."""


def sample_of(data: Dataset) -> Dataset:
    return take_rows(data, np.arange(0, len(data), -(-len(data) // _SAMPLE)))


def types_open_to(key: str) -> tuple[str, ...]:
    """What data of this type can be taken for, or nothing if any that suits. The histories of
    capture frequencies suit many types, but their order of captures is made up."""
    return (key,) if key == "frequencies" else ()


def try_types(data: Dataset, only: Sequence[str], interview: Interview) -> dict[str, Trial]:
    """A million histories would take each type a second or so. A type that takes a sample of a
    large file is therefore left to `in_full`, should it be chosen."""
    trials, sample = {}, sample_of(data)
    for key, family in FAMILIES.items():
        interview.progress(f"Checking the histories: {family.title}")
        if only and key not in only:
            reason = f"The way it is set out, this is {listing(only, last='or')} data, not {key}."
            trials[key] = Trial(data, reason, np.inf, allowed=False)
        else:
            trials[key] = _try(_timed_for(family, data), _timed_for(family, sample), family)
    return trials


def in_full(data: Dataset, family: Family) -> Trial:
    try:
        return Trial(family.accept(data))
    except DataError as error:
        return Trial(data, str(error))


def object_to_histories(data: Dataset, family: Family, interview: Interview) -> bool:
    """Note every impossible history, and say whether there were any."""
    histories, objections = data.histories, family.objections(data)
    bad = np.array([objection is not None for objection in objections])[histories.codes]
    interview.object_to(
        bad,
        data.lines,
        interview.answer("history") or histories.name,
        lambda row: _refusal(data, row, family, objections[histories.codes[row]]),
    )
    return bool(bad.any())


def _timed_for(family: Family, data: Dataset) -> Dataset:
    return data if family.takes_intervals else replace(data, intervals=(), time_unit="")


def _try(data: Dataset, sample: Dataset, family: Family) -> Trial:
    objections = family.objections(sample)
    bad = np.array([objection is not None for objection in objections])[sample.histories.codes]
    if bad.any():
        row = sample.first_of(bad)
        reason = _refusal(sample, row, family, objections[sample.histories.codes[row]])
        return Trial(data, reason, float(bad.mean()))
    if len(data) > _MOST_TO_TRY_IN_FULL and sample.animals and not in_full(sample, family).reason:
        return Trial(data, is_partial=True)
    return in_full(data, family)


def _refusal(data: Dataset, row: int, family: Family, objection: str | None) -> str:
    history = quoted(data.histories.cell(row))
    return f"The history {history} on {data.place(row)} cannot be {family.key} data: {objection}"
