"""The variances, histograms and likelihood plots of the estimators for unequal sighting."""

import math
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from markpy.arrays import Floats
from markpy.data.repeats import group_names
from markpy.data.sighting_counts import Sightings
from markpy.inference.estimate import Estimate
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, decimals_for, number
from markpy.reporting.plot_style import COLOURS, key, style
from markpy.reporting.section import Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CHARTS = 12


def variance_of_size(fit: Fit) -> list[Section]:
    statistics, variances = _details(fit).statistics, []
    for at, seen in enumerate(Sightings.by_group(fit.data), start=1):
        ratio = seen.marked.ratio_se(seen.petersen)
        variances.append(
            {
                "Bootstrap (Algorithm 1)": statistics[f"variance {at}"],
                "Bailey, for equal sighting": statistics[f"bailey {at}"],
                "From the spread among marked animals": None if ratio is None else ratio**2,
            }
        )
    note = (
        "The replicates centre below the estimate, and ignore how much animals differ. So the "
        "interval comes from the spread among marked animals, as does the SE if that is larger."
    )
    charts = _charts(fit, "Bootstrap replicates", "N", "Density")
    return [Section("Bootstrap", [_listing(fit, "Variance of N", variances), note, *charts])]


def variance_of_mean(fit: Fit) -> list[Section]:
    details = _details(fit)
    methods = {
        "Bootstrap (Algorithm 2)": "variance",
        "Formula for a simple random sample": "classical",
        "Bootstrap with replacement": "naive",
    }
    variances = [
        {method: details.statistics[f"{name} {at + 1}"] for method, name in methods.items()}
        for at in range(len(fit.estimates))
    ]
    charts = _charts(fit, "Bootstrap replicates", f"Mean {details.settings['column']}", "Density")
    return [Section("Bootstrap", [_listing(fit, "Variance of the mean", variances), *charts])]


def likelihood(fit: Fit) -> list[Section]:
    note = (
        "The likelihood takes the marked animals' frequencies as exact. The interval is wider, "
        "since other animals might have been the marked ones."
    )
    return [Section("Likelihood", [note, *_charts(fit, "Simulated likelihood", "N", "Share")])]


def _details(fit: Fit) -> Finding:
    return {finding.kind: finding for finding in fit.findings}[DETAILS]


def _listing(fit: Fit, caption: str, variances: list[dict[str, float | None]]) -> Listing:
    named = bool(fit.data.groups)
    headings = [Heading("Method"), Heading("Variance", True), Heading("SE", True)]
    rows = [
        [*[Cell(name)] * named, Cell(method), *_variance_cells(variance, by_method)]
        for name, by_method in zip(group_names(fit.data), variances, strict=True)
        for method, variance in by_method.items()
    ]
    return Listing(caption, Grid([Heading("Group")] * named + headings, rows))


def _variance_cells(variance: float | None, beside: Mapping[str, float | None]) -> list[Cell]:
    least = min(filter(None, beside.values()), default=1.0)
    se = None if variance is None else math.sqrt(variance)
    return [number(variance, decimals_for(least, 2)), number(se, decimals_for(least**0.5, 2))]


def _charts(fit: Fit, caption: str, across: str, up: str) -> list[Chart]:
    series, names = _details(fit).series, group_names(fit.data)
    groups = list(zip(names, fit.estimates[-len(names) :], strict=True))[:_MOST_CHARTS]
    return [
        Chart(
            f"{caption}: {name}" if name else caption,
            partial(_draw, series[f"edges {at}"], series[f"shares {at}"], estimate, (across, up)),
        )
        for at, (name, estimate) in enumerate(groups, start=1)
        if len(series[f"edges {at}"]) == len(series[f"shares {at}"]) + 1
    ]


def _draw(
    edges: Floats,
    shares: Floats,
    estimate: Estimate,
    labels: tuple[str, str],
    figure: "Figure",
    theme: Theme,
) -> None:
    axes = figure.subplots()
    style(axes, theme, *labels)
    axes.stairs(shares / np.diff(edges), edges, fill=True, color=COLOURS[0])
    marks = {"Estimate": axes.axvline(estimate.estimate or 0, color=COLOURS[1], linewidth=2)}
    for limit in (estimate.lower, estimate.upper):
        if limit is not None:
            marks["95% interval"] = axes.axvline(limit, color=theme.ink, linestyle="--", lw=1)
    key(axes, theme, list(marks.values()), list(marks))


PRESENTERS = {
    "sighting-bootstrap": variance_of_size,
    "bootstrap-mean": variance_of_mean,
    "minta-mangel": likelihood,
}
