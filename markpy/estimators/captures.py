"""The histories of a closed population, group by group, as CAPTURE's methods need them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from markpy.arrays import Bools, Floats, Ints, total_by
from markpy.data.dataset import Dataset
from markpy.errors import DataError, counted
from markpy.estimators.by_group import NOTHING_CAUGHT, Size, caution
from markpy.inference.finding import DETAILS, Finding, Setting
from markpy.inference.result import Diagnostic

HISTORY_TYPES = ("closed", "huggins")
_NO_RECAPTURES = Diagnostic(
    "no-recaptures", "No animal was caught twice, so any large population fits."
)


@dataclass(frozen=True, eq=False)
class Captures:
    """Those of one group, on the occasions when it was sampled."""

    caught: Bools
    """A row for each distinct history."""
    counts: Floats
    lost: float = 0.0
    """Animals lost on capture. They are left out: the rest still follow the same kind of model."""

    @property
    def occasions(self) -> int:
        return int(self.caught.shape[1])

    @property
    def times(self) -> Ints:
        return np.asarray(self.caught.sum(axis=1))

    @property
    def first(self) -> Ints:
        """From 0."""
        return np.asarray(self.caught.argmax(axis=1))

    @property
    def frequencies(self) -> Floats:
        """The animals caught once, twice and so on."""
        return total_by(self.times, self.counts, self.occasions + 1)[1:]

    @property
    def catches(self) -> Floats:
        return np.asarray(self.counts @ self.caught)

    @property
    def earlier(self) -> Ints:
        """How often each history had been caught before each occasion."""
        return np.asarray(self.caught.cumsum(axis=1) - self.caught)

    def reversed(self) -> "Captures":
        return replace(self, caught=self.caught[:, ::-1])


def captures_by_group(data: Dataset) -> list[Captures]:
    found = []
    for group in range(len(data.group_rows)):
        members = data.group_of == group
        made = (data.symbols[members] != ".").any(axis=0)
        rows = np.flatnonzero(members & (data.counts > 0) & ~data.lost)
        _, first, kind = np.unique(
            data.histories.codes[rows], return_index=True, return_inverse=True
        )
        symbols = data.symbols[rows[first]][:, made]
        if (gaps := (symbols == ".").any(axis=1)).any():
            raise DataError(
                f"The history on {data.place(rows[first][gaps][0])} has a dot for an occasion on "
                "which others of its group were sought. This method needs them all to have had "
                "the same occasions, so make a group of each site."
            )
        lost = float(data.counts[members & data.lost].sum())
        found.append(Captures(symbols != "0", total_by(kind, data.counts[rows]), lost))
    return found


def needs_occasions(least: int) -> Callable[[Dataset], str | None]:
    def obstacle(data: Dataset) -> str | None:
        if data.occasions >= least:
            return None
        return f"This needs at least {least} occasions, and the data have {data.occasions}."

    return obstacle


def size_from(captures: Captures, estimate: Callable[[Captures], Size]) -> Size:
    """`estimate` is asked only if there are recaptures. Animals that were lost are added after."""
    caught, lost = float(captures.counts.sum()), captures.lost
    if not caught + lost:
        return NOTHING_CAUGHT
    if not captures.frequencies[1:].any():
        return Size(caught + lost, None, remarks=(_NO_RECAPTURES,))
    size = estimate(captures)
    if not lost:
        return size
    remark = caution(f"N is estimated without the {counted(lost, 'animal')} lost, then adds them.")
    value = None if size.value is None else size.value + lost
    limits = size.limits and (size.limits[0] + lost, size.limits[1] + lost)
    remarks = size.remarks + remark
    return replace(size, caught=caught + lost, value=value, remarks=remarks, limits=limits)


def details_of(tables: Sequence[Sequence[Mapping[str, float]]]) -> Finding:
    """The working of a method: a table for each group, with NaN where there is no number."""
    plain: list[Setting] = [
        [{name: None if np.isnan(x) else float(x) for name, x in row.items()} for row in table]
        for table in tables
    ]
    return Finding(kind=DETAILS, settings={"tables": plain})
