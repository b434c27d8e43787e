"""N for subsets of the population.

Where N is a Horvitz-Thompson sum, a subset's N is the same sum over its own animals. Its variance
has a part from the betas, and a part, the sum of e (e - 1) over the expansion factors e, because
the number caught would be random even if the betas were known. Where the sum is over the animals
released, the two parts are correlated: see `Likelihood.marking`.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import scipy

from markpy.arrays import Floats, Ints, distinct, total_by
from markpy.autodiff import LinearMap
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.design.classes import Classes, classify
from markpy.design.parameters import Where
from markpy.design.syntax import Call, Kind, Number, Variable
from markpy.errors import DataError, ModelError, counted, listing, quoted
from markpy.families.likelihood import Derived
from markpy.families.registry import family_for
from markpy.inference.comparison import Comparison, check_c_hat
from markpy.inference.estimate import Estimate, Status
from markpy.inference.finding import Finding, Setting
from markpy.inference.problem import Progress
from markpy.inference.result import Fit
from markpy.inference.revisit import average_rows, averaged_over, revisiting

MOST_SUBSETS = 500
_MISSING = "not recorded"


def abundance(
    fit: Fit | Comparison,
    *,
    by: str | Sequence[str] = (),
    breaks: Sequence[float] = (),
    max_expansion: float | None = None,
    c_hat: float = 1.0,
    progress: Progress | None = None,
) -> Finding:
    """N in total and in each subset, from one fit or averaged over a comparison.

    `by` names data columns, which the model need not use. `breaks` cuts the last numeric one into
    classes. `max_expansion` leaves out each animal that stands for more animals than that.
    """
    check_c_hat(c_hat)
    if max_expansion is not None and not 1 <= max_expansion < math.inf:
        raise ModelError(f"The largest expansion factor is {max_expansion:g}. None is below 1.")
    members = averaged_over(fit) if isinstance(fit, Comparison) else [(fit, 1.0)]
    first = members[0][0]
    if isinstance(fit, Comparison) and c_hat not in (1, fit.c_hat):
        raise ModelError("A comparison has its own c-hat. Give it to compare().")
    c_hat = fit.c_hat if isinstance(fit, Comparison) else c_hat
    by = list(dict.fromkeys([by] if isinstance(by, str) else by))
    is_own = any(not first.data.find_column(key) for key in set(by) & set(own_divisions(first)))
    if has_expansion(first) and not (is_own and not len(breaks) and max_expansion is None):
        subsets = _Subsets(first.data, by, [float(limit) for limit in breaks])
        parts = [subsets.estimate(each, max_expansion, c_hat, progress) for each, _ in members]
    elif len(breaks) or max_expansion is not None:
        raise ModelError(why_not_by_animal(first))
    else:
        parts = [_from_derived(each, by, c_hat, isinstance(fit, Fit)) for each, _ in members]

    finding = parts[0]
    if len(parts) > 1:
        rows = tuple(average_rows(members, [part.estimates for part in parts]))
        warnings = ("Each model leaves out the animals whose factor is too large under it.",)
        finding = Finding(kind="abundance", estimates=rows, warnings=warnings * bool(max_expansion))
    if any(row.status is Status.UNBOUNDED for row in finding.estimates):
        advice = (
            "Where there is no finite estimate, some animals' capture probability runs to 0. "
            "Try a simpler model."
        )
        finding = replace(finding, warnings=(*finding.warnings, advice))
    settings: dict[str, Setting] = {
        "by": [*by],
        "breaks": [float(limit) for limit in breaks],
        "max_expansion": None if max_expansion is None else float(max_expansion),
    }
    return replace(finding, settings={**settings, **parts[0].settings})


def division_of(finding: Finding) -> tuple[list[str], list[float], float | None]:
    """A stored finding's `by`, `breaks` and `max_expansion`, less whatever is damaged."""
    by, breaks, most = (finding.settings.get(key) for key in ("by", "breaks", "max_expansion"))
    limits = [*(breaks if isinstance(breaks, list) else [])]
    return (
        [name for name in by if isinstance(name, str)] if isinstance(by, list) else [],
        [float(x) for x in limits if isinstance(x, int | float) and abs(x) < 1e100],
        float(most) if isinstance(most, int | float) and 1 <= most < 1e100 else None,
    )


def estimates_abundance(fit: Fit) -> bool:
    return bool(_sizes(fit))


def has_expansion(fit: Fit) -> bool:
    """Whether the fit's N is a sum over the animals caught."""
    if fit.k is None or not _sizes(fit):
        return False
    return family_for(fit.data.type).likelihood(fit.data.merged()).expansion is not None


def own_divisions(fit: Fit) -> list[str]:
    """What the fit's own estimates of N are divided by."""
    return list(dict.fromkeys(key for row in _sizes(fit) for key in row.where))


def why_not_by_animal(fit: Fit) -> str:
    """For a fit that has no expansion factors."""
    if not _sizes(fit):
        return "This data type does not estimate abundance."
    if fit.draws is not None:
        return (
            "A posterior is divided only as its own estimates are. To divide N in other ways, "
            "fit the model by maximum likelihood."
        )
    if fit.k is None:
        return f"{fit.name} gives only the total. Fit a model to divide it."
    keys = own_divisions(fit)
    return "Here N is not a sum over the animals caught, so it " + (
        f"can be divided only by {listing(keys)}." if keys else "cannot be divided."
    )


def expansion_factors(fit: Fit, progress: Progress | None = None) -> tuple[Dataset, Floats]:
    """The data as the model sees them, and the animals that one of each row stands for."""
    with revisiting(fit, progress=progress) as revisit:
        likelihood = revisit.problem.likelihood
        if likelihood.expansion is None:
            raise ModelError(why_not_by_animal(fit))
        data, factors = likelihood.data, np.asarray(likelihood.expansion(revisit.reals))
    if likelihood.marking is None:
        return data, factors
    rows = np.flatnonzero(likelihood.marking.released)
    released = data.with_histories(rows, data.histories.take(rows).cells(), data.counts[rows])
    return released, factors[rows]


def _sizes(fit: Fit) -> list[Estimate]:
    return [row for row in fit.estimates if row.parameter == "N"]


def _from_derived(fit: Fit, by: list[str], c_hat: float, alone: bool) -> Finding:
    rows = _sizes(fit.widened(c_hat) if alone else fit)
    if not rows or not set(by) <= set(own_divisions(fit)):
        raise ModelError(why_not_by_animal(fit))
    wanted = [row for row in rows if row.where.keys() == set(by)]
    wanted = wanted or [row for row in rows if row.where.keys() > set(by)]
    totals = [row for row in rows if by and not row.where]
    estimates = tuple(replace(row, other_peak=None) for row in (*totals, *wanted))
    return Finding(kind="abundance", settings={"c_hat": c_hat}, estimates=estimates)


class _Subsets:
    def __init__(self, data: Dataset, by: list[str], breaks: list[float]) -> None:
        self._data = data
        self._rows = np.flatnonzero(data.counts > 0)
        columns = [data.column(name).take(self._rows) for name in by]
        numeric = [column for column in columns if column.is_numeric]
        if breaks and not numeric:
            raise DataError("Class limits need a column that holds only numbers.")
        classes = {
            column.name: _classes(column, breaks if numeric and column is numeric[-1] else [])
            for column in columns
        }
        firsts, self._subset_of = distinct((c.codes for c in classes.values()), len(self._rows))
        if len(firsts) > MOST_SUBSETS:
            raise DataError(
                f"Dividing by {listing(map(quoted, classes))} makes {len(firsts):,} subsets, and "
                f"the most is {MOST_SUBSETS}." + " Give class limits." * bool(numeric)
            )
        self._by = list(classes)
        self._names: list[Where] = [
            {name: c.labels[c.codes[row]] for name, c in classes.items()} for row in firsts
        ]

    def estimate(
        self, fit: Fit, most: float | None, c_hat: float, progress: Progress | None
    ) -> Finding:
        with revisiting(fit, c_hat, progress) as revisit:
            likelihood = revisit.problem.likelihood
            expansion, used = likelihood.expansion, [c.name for c in likelihood.data.columns]
            assert expansion is not None
            merged_row = self._data.merged_row_of(used)[self._rows]
            factors = np.asarray(expansion(revisit.reals))[merged_row]
            counts = self._data.counts[self._rows] * (factors <= (most or math.inf))
            if not counts.any():
                raise ModelError(
                    f"Under {fit.name} every animal has an expansion factor above {most:g}. "
                    f"The smallest is {factors.min():,.4g}."
                )
            size = len(self._names)
            covers = np.vstack([np.ones(size), np.eye(size)]) if self._by else np.ones((1, 1))
            shape = size, len(likelihood.data)
            animals = scipy.sparse.csr_array((counts, (self._subset_of, merged_row)), shape)
            animals = scipy.sparse.csr_array(covers) @ animals
            caught, overlap = covers @ total_by(self._subset_of, counts), None
            warnings = self._warnings(used, self._data.animals - caught[0], most)
            if marking := likelihood.marking:
                caught, overlap = marking.fewest(animals), partial(marking.overlap, animals)
                animals, counts = animals * marking.released, counts * marking.released[merged_row]
                if ((animals.sum(axis=1) == 0) & (caught > 0)).any():
                    warnings += ("A subset in which no animal was released has no estimate.",)
            sums = LinearMap(scipy.sparse.csr_array(animals))
            names = [{}, *self._names][: len(covers)]
            noise = total_by(self._subset_of, counts * factors * np.maximum(factors - 1, 0))
            rows = revisit.derived(
                [Derived("N", name, float(n)) for name, n in zip(names, caught, strict=True)],
                lambda real: sums(expansion(real)),
                covers * np.sqrt(noise),
                overlap,
            )
            return Finding(
                kind="abundance",
                settings={"c_hat": revisit.c_hat},
                estimates=tuple(rows),
                warnings=warnings,
            )

    def _warnings(self, used: list[str], left_out: float, most: float | None) -> tuple[str, ...]:
        warnings = []
        if most is not None and left_out:
            warnings.append(
                f"This leaves out {counted(left_out, 'animal')} with an expansion factor above "
                f"{most:g}, and all that they stand for, so it is not the whole population."
            )
        if unused := [quoted(name) for name in self._by if name not in used]:
            warnings.append(
                f"The model does not use {listing(unused)}. If catchability depends on that, "
                "these estimates are biased."
            )
        return tuple(warnings)


def _classes(column: Column, breaks: list[float]) -> Classes:
    """Animals with no value form a last class, so that the subsets add up to the total."""
    known = np.flatnonzero(~column.missing)
    if breaks:
        if not np.isfinite(breaks).all() or (np.diff(breaks) <= 0).any():
            raise DataError("The class limits must be numbers that go from low to high.")
        variable = Variable(Kind.COVARIATE, column.name, column.name)
        cut = Call("cut", (variable, *map(Number, breaks)))
        found = classify(cut, {variable: column.numbers[known]}, len(known))
    else:
        key: Floats | Ints = column.numbers if column.is_numeric else column.ranks
        firsts, codes = distinct([key[known]], len(known))
        found = Classes([column.cell(row) for row in known[firsts]], codes)
    codes = np.full(len(column.codes), len(found.labels))
    codes[known] = found.codes
    absent = _MISSING if _MISSING not in found.labels else "(blank)"
    return Classes([*found.labels, absent], codes)
