"""N from the shift that a known removal makes in the share of one class."""

import math
from dataclasses import dataclass

from markpy.data.dataset import Dataset
from markpy.data.ratios import Ratios, class_names
from markpy.data.repeats import rows_by_group
from markpy.design.model import Model
from markpy.errors import DataError, quoted
from markpy.estimators.by_group import Size, caution, fit_of, with_interval
from markpy.estimators.estimator import Estimator, without_settings
from markpy.estimators.limits import Limits, by_test
from markpy.inference.result import Fit


@dataclass(frozen=True)
class Shift:
    """The shares of the first class, in each survey and among those removed."""

    counts: Ratios

    @property
    def shares(self) -> tuple[float, float, float]:
        stages = self.counts.before, self.counts.removed, self.counts.after
        before, removed, after = (float(each[0] / each.sum()) for each in stages)
        return before, removed, after

    @property
    def variances(self) -> tuple[float, float]:
        """Binomial, since a survey may count an animal twice."""
        before, after = (
            float(x.prod() / x.sum() ** 3) for x in (self.counts.before, self.counts.after)
        )
        return before, after

    def objection(self, name: str) -> str | None:
        if not all(x.any() for x in (self.counts.before, self.counts.removed, self.counts.after)):
            return "There must be animals in both surveys, and some removed."
        before, removed, after = self.shares
        if (removed - before) * (before - after) > 0:
            return None
        due = "fallen" if removed > before else "risen" if removed < before else "stayed the same"
        return (
            f"The ratio did not change in a way that gives N. The class {quoted(name)} was "
            f"{before:.1%} of the first survey and {removed:.1%} of the removals, so its share "
            f"should have {due}, and it was {after:.1%} afterwards."
        )

    def remaining(self) -> float:
        before, removed, after = self.shares
        return float(self.counts.removed.sum()) * (removed - before) / (before - after)

    def se(self, weights: tuple[float, float] = (1, 1)) -> float:
        """Of N, before or after. With the shares of a class as weights, of that class."""
        (before, _, after), left = self.shares, self.remaining()
        at_first, (first, second) = left + self.counts.removed.sum(), self.variances
        variance = (at_first * weights[1]) ** 2 * first + (left * weights[0]) ** 2 * second
        return math.sqrt(variance) / abs(before - after)

    def limits(self) -> Limits:
        """Fieller's: each N for which the first class, before and after, differs by its removals.

        Two of each class are added for the variances, so that a survey of one class has some.
        """
        (before, taken, after), removed = self.shares, float(self.counts.removed.sum())
        first, second = (
            float((x + 2).prod() / (x + 2).sum() ** 2 / x.sum())
            for x in (self.counts.before, self.counts.after)
        )

        def chi_square(size: float) -> float:
            left = size - removed
            gap = size * before - left * after - removed * taken
            return gap**2 / (size**2 * first + left**2 * second)

        return by_test(chi_square, removed, removed + self.remaining())

    def size(self) -> Size:
        removed, limits = float(self.counts.removed.sum()), self.limits()
        remarks = caution(
            "The change in the ratio could be chance, so N has no upper limit."
        ) * math.isinf(limits[1])
        se = self.se() if all(self.variances) else 0.0
        remarks += caution("A survey saw only one class, so there is no standard error.") * (not se)
        return Size(removed, removed + self.remaining(), se, remarks=remarks, limits=limits)


def shifts_by_group(data: Dataset) -> list[Shift]:
    return [Shift(Ratios.of(data, rows)) for rows in rows_by_group(data)]


def _obstacle(data: Dataset) -> str | None:
    name = class_names(data)[0]
    for shift, where in zip(shifts_by_group(data), data.group_labels(), strict=True):
        if objection := shift.objection(name):
            return objection + (f" See {', '.join(where.values())}." if where else "")
    return None


def _run(data: Dataset, model: Model) -> Fit:
    if obstacle := _obstacle(data):
        raise DataError(obstacle)
    sizes = [shift.size() for shift in shifts_by_group(data)]
    return with_interval(fit_of(data, model, sizes), "fieller")


ESTIMATORS = (
    Estimator(
        name="change-in-ratio",
        title="Change in ratio",
        meaning="N before the removal, from the shift that it made in the ratio of two classes.",
        types=("change-in-ratio",),
        run=without_settings(_run),
        is_usual=True,
        obstacle=_obstacle,
    ),
)
