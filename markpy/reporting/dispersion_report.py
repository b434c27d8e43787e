"""The estimates of c-hat that a fit has, their plot, and where the one in use came from."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from markpy.arrays import Bools, Floats
from markpy.data.dataset import Dataset
from markpy.errors import MarkpyError
from markpy.estimators import cjs_c_hat
from markpy.estimators.cjs_tests import CJS_TESTS, CjsTests
from markpy.inference import bootstrap
from markpy.inference.comparison import MOST_C_HAT, Comparison
from markpy.inference.dispersion import FLETCHER, MEDIAN
from markpy.inference.result import Fit
from markpy.reporting.plot_style import COLOURS, key, style
from markpy.reporting.section import Chart, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SOURCES = {
    MEDIAN: "the median c-hat of",
    FLETCHER: "Fletcher's c-hat for",
    cjs_c_hat.KIND: "the chi-square over its degrees of freedom of those parts of TEST 2 and "
    "TEST 3 that apply to",
    bootstrap.KIND: "the deviance over its bootstrap mean for",
}


def as_applied(estimate: float) -> float:
    return float(min(max(round(estimate, 3), 1), MOST_C_HAT))


def stored_estimate(fit: Fit, kind: str) -> float | None:
    finding = fit.finding(kind)
    value = finding.statistics.get("c_hat") if finding else None
    return value if value is not None and 0 <= value < math.inf else None


def source_of_c_hat(data: Dataset, comparison: Comparison) -> str | None:
    """The estimate that the c-hat in use is equal to, in words."""
    for source, estimate in _estimates(data, comparison):
        if estimate is not None and as_applied(estimate) == comparison.c_hat:
            return source
    return None


def _estimates(data: Dataset, comparison: Comparison) -> Iterator[tuple[str, float | None]]:
    for row in comparison.models:
        for kind, source in _SOURCES.items():
            yield f"{source} model {row.fit.name}", stored_estimate(row.fit, kind)
    if data.type in CJS_TESTS.types:
        with suppress(MarkpyError):
            source = "the chi-square of TEST 2 and TEST 3 over its degrees of freedom"
            yield source, CjsTests.of(data).c_hat


def median_chart(fit: Fit) -> Chart | None:
    """None unless the fit has a median c-hat, and it is whole."""
    finding, c_hat = fit.finding(MEDIAN), stored_estimate(fit, MEDIAN)
    if finding is None or c_hat is None:
        return None
    c, simulated = (finding.series.get(name, np.zeros(0)) for name in ("c", "simulated"))
    observed = finding.statistics.get("observed")
    if observed is None or not 0 < len(c) == len(simulated):
        return None
    if not (np.abs([observed, *c, *simulated]) < 1e30).all():
        return None
    caption = "The median c-hat is where half of the simulated data sets fit worse than the data."
    return Chart(caption, partial(_draw, c, simulated > observed, c_hat), (6.5, 2.6))


def _draw(c: Floats, is_worse: Bools, c_hat: float, figure: "Figure", theme: Theme) -> None:
    axes, (levels, level) = figure.subplots(), np.unique(c, return_inverse=True)
    style(axes, theme, "Overdispersion simulated (c)", "Share that fit worse")
    shares = np.bincount(level, is_worse) / np.bincount(level)
    axes.axhline(0.5, color=theme.ink, linewidth=0.6, linestyle=":")
    (points,) = axes.plot(levels, shares, "o-", color=COLOURS[0])
    found = axes.axvline(c_hat, color=COLOURS[5], linewidth=2)
    axes.set_ylim(-0.05, 1.05)
    key(axes, theme, [points, found], ["simulated data sets", f"median c-hat, {c_hat:.3f}"])
