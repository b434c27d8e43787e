"""The plots and tables of the Schnabel, removal, change-in-ratio and log-linear estimators."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from markpy.arrays import Floats
from markpy.data.catches import passes_by_group
from markpy.data.ratios import class_names
from markpy.data.repeats import group_names
from markpy.data.visits import visits_by_group
from markpy.estimators.catch_effort import delury_line, leslie_line
from markpy.estimators.change_in_ratio import shifts_by_group
from markpy.estimators.log_linear_models import MODELS
from markpy.estimators.poisson_tables import log_choose
from markpy.inference.finding import DETAILS
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, number
from markpy.reporting.plot_style import COLOURS, key, style
from markpy.reporting.section import Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_GROUPS = 12
_Part = str | Listing | Chart
_SCORES = {
    "N": ("", 1),
    "SE": ("", 1),
    "K": ("The coefficients fitted.", 0),
    "deviance": ("Against the counts of all possible histories.", 2),
    "df": ("The possible histories, less K.", 0),
    "AIC": ("Of the Poisson counts. It cannot be compared with the AICc of other models.", 2),
}


@dataclass(frozen=True)
class _Plot:
    """Points, and the line that the estimate implies if there is one."""

    across: str
    up: str
    points: tuple[Floats, Floats]
    line: tuple[Floats, Floats] | None
    from_zero: bool = True

    def chart(self, caption: str) -> Chart:
        return Chart(caption, self._draw, (6.5, 2.6))

    def _draw(self, figure: "Figure", theme: Theme) -> None:
        axes = figure.add_subplot()
        style(axes, theme, self.across, self.up)
        drawn = axes.plot(*self.points, "o", color=COLOURS[1], clip_on=False, zorder=3)
        drawn += axes.plot(*self.line, color=COLOURS[0]) if self.line else []
        key(axes, theme, drawn, ["observed", "fitted"][: len(drawn)])
        axes.locator_params(axis="x", integer=True)
        if self.from_zero:
            axes.set_ylim(bottom=0)


@dataclass(frozen=True)
class _Group:
    ending: str
    """For a caption."""
    values: dict[str, float]
    """Its estimates, by parameter."""


def _groups(fit: Fit, items: Sequence[Any]) -> Iterator[tuple[_Group, Any]]:
    labelled = zip(fit.data.group_labels(), group_names(fit.data), items, strict=True)
    for where, name, item in list(labelled)[:_MOST_GROUPS]:
        own = (row for row in fit.estimates if row.where == where)
        values = {row.parameter: row.estimate for row in own if row.estimate}
        yield _Group(f": {name}" if name else "", values), item


def _table(caption: str, columns: dict[str, tuple[Any, int]]) -> Listing:
    """Each column has its values, and their decimal places."""
    cells = (
        [number(float(x) if np.isfinite(x) else None, places) for x in values]
        for values, places in columns.values()
    )
    headings = [Heading(title, True) for title in columns]
    return Listing(caption, Grid(headings, list(zip(*cells, strict=True))))


def _visits(fit: Fit) -> Iterator[_Part]:
    yield (
        "The points should follow a straight line from the origin, with a slope of 1 / N. A curve "
        "suggests that animals came or went, lost their marks, or differ in catchability."
    )
    for group, visits in _groups(fit, visits_by_group(fit.data)):
        marks, some = visits.at_large, visits.caught > 0
        share = visits.recaptured / np.where(some, visits.caught, np.nan)
        ends = np.array([0, marks.max()])
        line = (ends, ends / group.values["N"]) if group.values else None
        plot = _Plot("Marks at large", "Marked fraction", (marks[some], share[some]), line)
        yield plot.chart(f"Marked fraction by marks at large{group.ending}")
        columns = {
            "Visit": (range(1, len(marks) + 1), 0),
            "Caught (C)": (visits.caught, 0),
            "Recaptured (R)": (visits.recaptured, 0),
            "Marks at large (M)": (marks, 0),
            "C × M": (visits.caught * marks, 0),
            "R / C": (share, 3),
        }
        yield _table(f"Visits{group.ending}", columns)


def _removals(fit: Fit) -> Iterator[_Part]:
    from scipy.special import chdtrc

    for group, passes in _groups(fit, passes_by_group(fit.data)):
        catch, steps = passes.catch, np.arange(1.0, len(passes.catch) + 1)
        p, expected = group.values.get("p"), np.full(len(catch), np.nan)
        if p:
            expected = group.values["N"] * p * (1 - p) ** (steps - 1)
        plot = _Plot("Pass", "New animals caught", (steps, catch), (steps, expected) if p else None)
        yield plot.chart(f"Catch by pass{group.ending}")
        columns = {"Pass": (steps, 0), "Catch": (catch, 0), "Expected": (expected, 1)}
        yield _table(f"Passes{group.ending}", columns)
        if p and len(catch) > 2 and expected.min() >= 1:
            misfit, df = ((catch - expected) ** 2 / expected).sum(), len(catch) - 2
            chance = chdtrc(df, misfit)
            yield (
                f"Test of one capture probability for all passes: chi-square {misfit:.2f} on {df} "
                + (f"df, P = {chance:.3f}." if chance >= 0.001 else "df, P < 0.001.")
                + " The catches do not follow it, so N is in doubt." * bool(chance < 0.05)
            )


def _regression(fit: Fit, *, is_logged: bool) -> Iterator[_Part]:
    details = fit.finding(DETAILS)
    halfway = bool(details and details.settings["correction"] == "ricker")
    across = ("Effort" if is_logged else "Catch") + " so far" + ", to mid-pass" * halfway
    up = "Log catch per effort" if is_logged else "Catch per effort"
    for group, passes in _groups(fit, passes_by_group(fit.data)):
        if not passes.catch.any():
            continue
        fitted = (delury_line if is_logged else leslie_line)(passes, "ricker" * halfway)
        x, y, success, line = fitted.x, fitted.y, passes.catch / passes.effort, None
        if "q" in group.values and fitted.fall:
            ends = np.array([0, x.max() if is_logged else x.mean() + y.mean() / fitted.fall])
            line = ends, fitted.at(ends)
        yield _Plot(across, up, (x, y), line, not is_logged).chart(f"Depletion{group.ending}")
        columns = {
            "Pass": (range(1, len(x) + 1), 0),
            "Catch": (passes.catch, 0),
            "Effort": (passes.effort, 2),
            "Catch per effort": (success, 4),
            across: (x, 1),
        }
        yield _table(f"Passes{group.ending}", columns)


def _ratios(fit: Fit) -> Iterator[_Part]:
    names = class_names(fit.data)
    titles = ("Share before", "Share after", "N before", "Removed", "N after", "SE of either N")
    headings = [Heading("Class"), *(Heading(title, True) for title in titles)]
    for group, shift in _groups(fit, shifts_by_group(fit.data)):
        (before, _, after), removed = shift.shares, shift.counts.removed
        shares, rows = [(before, after), (1 - before, 1 - after), (1.0, 1.0)], []
        for name, own, gone in zip([*names, "Both"], shares, [*removed, sum(removed)], strict=True):
            left = own[1] * shift.remaining()
            sizes = map(number, (left + gone, gone, left, shift.se(own)))
            rows.append([Cell(name), *(number(share, 3) for share in own), *sizes])
        yield Listing(f"By class{group.ending}", Grid(headings, rows))


def _log_linear(fit: Fit) -> Iterator[_Part]:
    if (details := fit.finding(DETAILS)) is None:
        return
    found, refused = details.statistics, details.settings["refused"]
    aic = {model: x for model in MODELS if (x := found.get(f"{model} AIC")) is not None}
    headings = [
        Heading(name[0].upper() + name[1:] if name != "df" else name, True, tip)
        for name, (tip, _) in _SCORES.items()
    ]
    rows = [
        [
            Cell(MODELS[model].title),
            *(number(found[f"{model} {name}"], places) for name, (_, places) in _SCORES.items()),
            number(aic[model] - min(aic.values()), 2),
        ]
        for model in sorted(aic, key=aic.__getitem__)
    ]
    yield Listing(
        "Log-linear models", Grid([Heading("Model"), *headings, Heading("ΔAIC", True)], rows)
    )
    for model, reason in refused.items() if isinstance(refused, dict) else ():
        yield f"{MODELS[model].title} gives no estimate. {reason}"
    yield (
        "In the plot, points on a straight line mean that animals are equally catchable, and an "
        "upward curve means that they differ. Frequencies of 0 are left out."
    )
    for name in [x for x in group_names(fit.data) if f"seen {x}" in details.series][:_MOST_GROUPS]:
        seen, fitted = details.series[f"seen {name}"], details.series[f"fitted {name}"]
        times = np.arange(1, len(seen) + 1)
        ways, some = log_choose(len(seen), times), seen > 0
        within = (times <= times[some].max()) & (fitted > 0)
        points, line = (
            (times[at].astype(np.float64), np.log(x[at]) - ways[at])
            for x, at in ((seen, some), (fitted, within))
        )
        plot = _Plot("Times caught", "Log count per history", points, line, False)
        yield plot.chart("Heterogeneity" + f": {name}" * bool(name))


def _section(title: str, parts: Callable[[Fit], Iterator[_Part]], fit: Fit) -> list[Section]:
    more = [f"Only the first {_MOST_GROUPS} groups are shown."]
    return [Section(title, [*parts(fit), *more * (len(fit.data.group_rows) > _MOST_GROUPS)])]


PRESENTERS = {
    "schnabel": partial(_section, "Visits", _visits),
    "schumacher-eschmeyer": partial(_section, "Visits", _visits),
    "zippin": partial(_section, "Passes", _removals),
    "carle-strub": partial(_section, "Passes", _removals),
    "leslie": partial(_section, "Passes", partial(_regression, is_logged=False)),
    "delury": partial(_section, "Passes", partial(_regression, is_logged=True)),
    "change-in-ratio": partial(_section, "Classes", _ratios),
    "log-linear": partial(_section, "Log-linear models", _log_linear),
}
