"""N as all the meetings with animals, over the mean for each marked one.

The marked animals are a random sample of the population, so the spread among them gives the error
however much animals differ in how often they are met.
"""

import math
from dataclasses import replace

from markpy.data.repeats import Repeats
from markpy.estimators.by_group import Size, caution
from markpy.estimators.limits import CHI_SQUARE, by_test

INTERVAL = "ratio"
_ONE_MARK = caution(
    "One marked animal cannot show how much animals differ, so N has no upper limit."
)


def for_any_spread(size: Size, marked: Repeats, meetings: float) -> Size:
    """With Student's t on log N, and the ratio's standard error if that is the larger."""
    from scipy.special import stdtrit

    if marked.size < 2:
        return replace(size, remarks=size.remarks + _ONE_MARK, limits=(size.caught, math.inf))
    ratio = meetings / marked.mean
    # Counts that happen to be all the same are taken to be Poisson.
    squared_cv = (marked.variance or marked.mean) / (marked.size - 1) / marked.mean**2
    allowed = stdtrit(marked.size - 1, 0.975) ** 2 * squared_cv / CHI_SQUARE

    def chi_square(population: float) -> float:
        unmarked = max(1 - marked.size / population, 1e-12)
        return float(math.log(population / ratio) ** 2 / (allowed * unmarked))

    se = max(size.se, marked.ratio_se(size.value or ratio) or 0.0)
    return replace(size, se=se, limits=by_test(chi_square, marked.size, ratio))
