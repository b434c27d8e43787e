"""Array types, and the grouping of equal rows."""

from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Array: TypeAlias = NDArray[Any]

_Scalar = TypeVar("_Scalar", bound=np.generic)


def frozen(array: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """The array, made read-only so that threads and undo snapshots can share it."""
    array.setflags(write=False)
    return array


def distinct(keys: Iterable[Array], length: int) -> tuple[Ints, Ints]:
    """Group `length` rows by their keys, with the groups in sorted order.

    Returns the first row of each group, and the group of each row. With no keys, all rows are
    one group.
    """
    group = np.zeros(length, dtype=np.int64)
    for key in keys:
        levels, codes = np.unique(key, return_inverse=True)
        group = np.unique(group * len(levels) + codes, return_inverse=True)[1]
    return np.unique(group, return_index=True)[1], group


def total_by(group: Ints, values: Array, groups: int = 0) -> Floats:
    """The sum of `values` in each group, for at least `groups` groups."""
    return np.bincount(group, values, minlength=groups).astype(np.float64)
