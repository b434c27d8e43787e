"""The counts behind a closed-form estimate, and its kinds of interval side by side."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING

from markpy.estimators import limits
from markpy.estimators.classical import SAMPLINGS, Study
from markpy.estimators.division import Division, divide
from markpy.estimators.registry import estimator_named
from markpy.estimators.sampling import Sampling
from markpy.inference.estimate import Estimate
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, decimals_for, number
from markpy.reporting.plot_style import COLOURS, style
from markpy.reporting.section import Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RAISED = "A limit below the number caught is raised to that number."
_MEANINGS = {
    "mid-p": "Each N that leaves m2 in neither tail of its exact distribution.",
    "log-normal": "Log-normal on the animals never caught, as in MARK.",
    "wald": "The estimate plus or minus 1.96 standard errors. It ignores the skew of N.",
    "log": "Symmetric in the logarithm of N.",
    "inverse": "Symmetric in 1/N.",
    "cube-root": "Symmetric in the inverse cube root of N, and close to the profile.",
    "profile": "Each N whose log-likelihood is within 1.92 of the highest.",
    "bootstrap": "The middle 95% of the estimates from simulated studies.",
}


def _present(sampling: Sampling, fit: Fit) -> list[Section]:
    estimator = estimator_named(fit.model, fit.data)
    assert estimator
    study = Study.of(sampling, estimator.request(fit.data, fit.model))
    rows, chosen = study.usual_fit().estimates, study.request.settings["interval"]
    found = {kind: study.limits(kind, rows)[0] for kind in limits.KINDS}
    whose = "the total" if study.division.name else "N"
    chart = Chart(
        f"The 95% intervals for {whose}", partial(_draw, rows[0], found, chosen), (6.5, 2.5)
    )
    table = Listing("Intervals compared", _intervals_table(rows[0], found, chosen))
    return [
        Section("Intervals", [chart, table]),
        Section("Counts", [_counts(study.division)]),
    ]


def _present_bell(fit: Fit) -> list[Section]:
    chances = (
        "A study with these sample sizes has no recaptures 2.5% of the time at the lower limit, "
        "half the time at the estimate, and 97.5% of the time at the upper limit."
    )
    return [Section("Counts", [chances, _counts(divide(fit.data, None))])]


def _counts(division: Division) -> Listing:
    headings = [
        Heading(division.name or "Animals"),
        Heading("Marked (n1)", True),
        Heading("Second (n2)", True, "Caught in the second sample."),
        Heading("Recaptured (m2)", True),
        Heading("m2/n1", True, "The recapture rate, which estimates p of the second sample."),
        Heading("m2/n2", True, "The marked fraction, which estimates p of the first sample."),
    ]
    rows = [
        [
            Cell(label or "all"),
            *map(number, (t.n1, t.n2, t.m2)),
            *(number(t.m2 / n, 3) for n in (t.n1, t.n2)),
        ]
        for label, t in division.strata.items()
    ]
    return Listing("Counts", Grid(headings, rows))


def _intervals_table(
    total: Estimate, found: Mapping[str, limits.Limits | None], chosen: str
) -> Grid:
    decimals, rows = decimals_for(total.se, otherwise=0), []
    for kind, given in found.items():
        row, remarks = limits.with_limits(total, given), ["reported"] * (kind == chosen)
        upper = (
            Cell("no upper limit") if given and row.upper is None else number(row.upper, decimals)
        )
        if given is None:
            remarks.append("cannot be found")
        elif limits.is_raised(total, given):
            remarks.append(f"raised from {given[0]:,.1f}")
        name = Cell(limits.KINDS[kind], tip=_MEANINGS[kind])
        rows.append([name, number(row.lower, decimals), upper, Cell("; ".join(remarks))])
    headings = [Heading(f"{end} 95%", True) for end in ("Lower", "Upper")]
    return Grid([Heading("Interval"), *headings, Heading("Remarks", tip=_RAISED)], rows)


def _draw(
    total: Estimate,
    found: Mapping[str, limits.Limits | None],
    chosen: str,
    figure: "Figure",
    theme: Theme,
) -> None:
    axes = figure.subplots()
    style(axes, theme, "Population size (dotted: the number caught)", "")
    rows = [limits.with_limits(total, given) for given in found.values()]
    least = min(row.lower or math.inf for row in rows)
    most = max(row.upper or 2 * (row.lower or 0) for row in rows)
    most = max(most, total.estimate or 0) + 0.08 * (most - least)
    for place, (kind, row) in enumerate(zip(found, rows, strict=True)):
        if row.lower is None:
            continue
        colour, weight = (COLOURS[1], 3.0) if kind == chosen else (COLOURS[0], 1.6)
        axes.plot([row.lower, row.upper or most], [place] * 2, color=colour, linewidth=weight)
        if row.upper is None:
            axes.plot(most, place, ">", color=colour)
        if total.estimate is not None:
            axes.plot(total.estimate, place, "o", color=colour, markersize=5)
    if least - total.floor < (most - least) / 2:
        axes.axvline(total.floor, color=theme.ink, linestyle=":", linewidth=1)
    else:
        axes.xaxis.label.set_text("Population size")
    axes.set_yticks(range(len(found)), [limits.KINDS[kind] for kind in found])
    axes.set_ylim(len(found) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter("{x:,.10g}")


PRESENTERS: dict[str, Callable[[Fit], list[Section]]] = {
    **{name: partial(_present, sampling) for name, sampling in SAMPLINGS.items()},
    "bell": _present_bell,
}
