"""The cases that a formula tells apart.

Animals that agree in every factor of the formula form a *stratum*, which has a PIM of its own,
as a group does in MARK. A *case* is a stratum together with one value of each axis that the
formula uses. Each case gets a named estimate.
"""

from collections.abc import Iterable

import numpy as np

from markpy.arrays import Array, Bools, Floats, distinct, total_by
from markpy.data.dataset import Dataset
from markpy.design.classes import Classes, classify, makes_classes
from markpy.design.clause import ResolvedClause
from markpy.design.expression import is_text
from markpy.design.names import column_word, group_names
from markpy.design.parameters import Where, elapsed
from markpy.design.syntax import BY_OCCASION, Call, Kind, Node, Variable, spelled, variables
from markpy.errors import DataError, ModelError, listing, quoted

ON_AXES = (Kind.AXIS, Kind.TREND, Kind.INTERVAL, *BY_OCCASION)
_MOST_CASES = 100_000


def has_covariate(node: Node) -> bool:
    return any(variable.kind is Kind.COVARIATE for variable in variables(node))


def animal_values(data: Dataset, wanted: Iterable[Variable]) -> dict[Variable, Array]:
    """Each row's value of those variables that describe animals."""
    values: dict[Variable, Array] = {}
    for variable in wanted:
        if variable.kind is Kind.GROUP:
            values[variable] = np.array(group_names(data))[data.group_of]
        elif variable.kind is Kind.TEXT:
            column = data.column(variable.key)
            values[variable] = np.array(column.levels)[column.codes]
        elif variable.kind not in ON_AXES:
            values[variable] = data.column(variable.key).numbers
    return values


def _settling_shares(clause: ResolvedClause) -> set[str]:
    """The axes without which a case could not be a whole set of shares, remainder and all."""
    cells, over = clause.cells, clause.parameter.shares_over
    if over is None or cells.remainder is None:
        return {over or ""}
    for other in (over, *cells.axes):
        first, place = distinct([cells.axes[over], cells.axes[other]], len(cells))
        if (cells.remainder[first[place]] == cells.remainder).all():
            return {over, other}
    return set(cells.axes)


class Cases:
    def __init__(self, clause: ResolvedClause, data: Dataset) -> None:
        self._data = data
        self._cells = clause.cells
        self._variables = variables(*clause.nodes)
        self.per_animal = animal_values(data, self._variables)
        self.covariate_classes = {
            factor: self._classify_animals(factor)
            for factor in clause.factors
            if makes_classes(factor) and has_covariate(factor)
        }
        """For `cut(length, 20)` and the like: the class of each row of the data."""

        self._columns = self._factor_columns()
        keys = [data.column(name).ranks for name in self._columns]
        keys += [classes.codes for classes in self.covariate_classes.values()]
        self.stratum_rows, self.stratum_of = distinct(keys, len(data))

        used = {
            "time" if v.kind in BY_OCCASION else v.key for v in self._variables if v.kind in ON_AXES
        }
        used |= _settling_shares(clause)
        self._axes = [axis for axis in self._cells.axes if axis in used]
        on_axes = (self._cells.axes[axis] for axis in self._axes)
        first_cells, combination = distinct(on_axes, len(self._cells))

        strata = np.arange(len(self.stratum_rows))
        if len(strata) * max(len(first_cells), len(self._cells) / 100) > _MOST_CASES:
            raise ModelError(
                f"The formula splits the animals {len(strata):,} ways, which is too many. "
                "A column of tag numbers cannot be a factor."
            )
        self.strata = np.repeat(strata, len(first_cells))
        """The stratum of each case."""
        self.cells = np.tile(first_cells, len(strata))
        """A cell that belongs to each case."""
        self.case_of = strata[:, None] * len(first_cells) + combination
        """The case of each cell in each stratum."""
        self.rows = self.stratum_rows[self.strata]
        """A row of the data that belongs to each case."""
        left = self._cells.remainder
        self.remainder: Bools = np.full(len(self), False) if left is None else left[self.cells]
        # A remainder borrows another case's values, so that it adds no level to any factor.
        self._valued = np.where(self.remainder, self.cells[np.argmin(self.remainder)], self.cells)
        self.values = self._case_values()

    def __len__(self) -> int:
        return len(self.strata)

    def names(self) -> list[Where]:
        strata = self.stratum_names()
        on_axes = {axis: self._cells.axes[axis][self.cells].tolist() for axis in self._axes}
        return [
            {**{axis: values[case] for axis, values in on_axes.items()}, **strata[stratum]}
            for case, stratum in enumerate(self.strata.tolist())
        ]

    def stratum_names(self) -> list[Where]:
        parts, rows = {}, self.stratum_rows
        for name in self._columns:
            key = column_word(name) if name in self._cells.axes else name
            parts[key] = [self._data.column(name).cell(row) for row in rows]
        for factor, classes in self.covariate_classes.items():
            assert isinstance(factor, Call)
            argument = factor.operands[0]
            key = argument.key if isinstance(argument, Variable) else spelled(argument)
            labels = [classes.labels[code] for code in classes.codes[rows]]
            parts[spelled(factor) if key in {*parts, *self._cells.axes} else key] = labels
        return [{key: part[at] for key, part in parts.items()} for at in range(len(rows))]

    def covariate_means(self, wanted: Iterable[Variable]) -> dict[Variable, Floats]:
        """For each case, the covariate values at which its estimate is given.

        That is the mean over all animals, except that a length class is shown at its own mean
        length, since the overall mean may lie outside it.
        """
        means = {}
        for variable, values in animal_values(self._data, wanted).items():
            splitting = (
                c.codes for f, c in self.covariate_classes.items() if variable in variables(f)
            )
            part = distinct(splitting, len(self._data))[1]
            counts = self._data.counts
            mean = total_by(part, counts * values) / total_by(part, counts)
            means[variable] = mean[part[self.rows]]
        return means

    def require_occasions(self, nodes: Iterable[Node], needed: Bools) -> None:
        """Refuse a per-occasion column of these nodes that is blank in a case that is needed."""
        for variable in (v for v in variables(*nodes) if v.kind in BY_OCCASION):
            times = np.unique(self._cells.occasion_numbers[self._valued[needed]])
            blank = times[self._data.occasion_column(variable.key).missing[times - 1]]
            if len(blank):
                raise DataError(
                    f"{quoted(variable.key)} has no value for occasion {listing(blank)}. "
                    "Fill it in on the Data tab, under Occasions."
                )

    def _by_occasion(self, variable: Variable) -> Array:
        """A blank borrows another case's value. `require_occasions` sees that it is never used."""
        column = self._data.occasion_column(variable.key)
        at = self._cells.occasion_numbers[self._valued] - 1
        at = np.where(column.missing[at], at[np.argmin(column.missing[at])], at)
        is_number = variable.kind is Kind.OCCASION_NUMBER
        values: Array = (column.numbers if is_number else np.array(column.cells()))[at]
        return values

    def _classify_animals(self, factor: Node) -> Classes:
        if any(variable.kind in ON_AXES for variable in variables(factor)):
            raise ModelError(
                f"{quoted(spelled(factor))} mixes a covariate with time. "
                "Make the classes from the covariate alone, and join them to time with *."
            )
        return classify(factor, self.per_animal, len(self._data))

    def _factor_columns(self) -> list[str]:
        names: list[str] = []
        for variable in self._variables:
            if variable.kind is Kind.GROUP:
                names += self._data.groups
            elif variable.kind in (Kind.TEXT, Kind.GROUP_NUMBER):
                names.append(variable.key)
        return list(dict.fromkeys(names))

    def _case_values(self) -> dict[Variable, Array]:
        values = {}
        for variable in self._variables:
            if variable.kind in BY_OCCASION:
                values[variable] = self._by_occasion(variable)
            elif variable.kind is Kind.INTERVAL:
                assert self._cells.lengths is not None
                values[variable] = self._cells.lengths[self._valued]
            elif variable.kind in ON_AXES:
                axis = self._cells.axes[variable.key][self._valued]
                axis = (
                    elapsed(axis, self._cells, self._data) if variable.kind is Kind.TREND else axis
                )
                values[variable] = axis if is_text(axis) else axis.astype(float)
            elif variable.kind is not Kind.COVARIATE:
                values[variable] = self.per_animal[variable][self.rows]
        return values
