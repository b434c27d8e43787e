"""An estimate of N before and after its adjustment."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from markpy.errors import MarkpyError
from markpy.estimators.adjustment import ADJUST, adjust, sizes_of, stored_factors
from markpy.inference.comparison import Comparison
from markpy.inference.estimate import Estimate, Status
from markpy.inference.finding import Finding
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading
from markpy.reporting.names import name_of
from markpy.reporting.plot_style import COLOURS, draw_interval, style
from markpy.reporting.section import Caution, Chart, Listing, Section, Theme
from markpy.reporting.tables import value_cells

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Named = Sequence[tuple[str, Estimate]]


def current_findings(fit: Fit) -> list[Finding]:
    """For a fit as it stands in a comparison. Its adjustment is redone, to allow for c-hat."""
    findings = [each for each in fit.findings if each.kind != ADJUST]
    if factors := stored_factors(fit):
        try:
            findings.append(adjust(fit, **factors))
        except MarkpyError as error:
            findings.append(Finding(kind=ADJUST, summary=f"The saved adjustment fails: {error}"))
    return findings


def adjusted_averages(comparison: Comparison) -> list[Finding]:
    """The model average under each adjustment that is saved with any of the models."""
    saved = dict.fromkeys(tuple(stored_factors(row.fit).items()) for row in comparison.ranked)
    findings = []
    for factors in filter(None, saved if len(comparison.contributing) > 1 else ()):
        with suppress(MarkpyError):  # the model's own section says why
            findings.append(adjust(comparison, **dict(factors)))
    return findings


def average_notes(comparison: Comparison) -> list[str]:
    return [_note("Model average", each) for each in adjusted_averages(comparison)]


def adjustment_notes(comparison: Comparison) -> Iterator[str]:
    """A sentence for each adjusted figure, to stand beside the unadjusted answer."""
    yield from average_notes(comparison)
    for row in comparison.ranked:
        for each in current_findings(row.fit):
            if each.kind == ADJUST:
                name = name_of(row.fit) + " (not converged)" * (not row.fit.converged)
                yield _note(name, each)


def _note(name: str, finding: Finding) -> str:
    note = f"{name}: {finding.summary}"
    if not finding.estimates or finding.estimates[0].se is None:
        return note
    row = finding.estimates[0]
    _, se, lower, upper = (cell.text for cell in value_cells(row))
    limits = f"from {lower}, with {upper}" if row.upper is None else f"{lower} to {upper}"
    return f"{note} Its SE is {se}, and its 95% interval {limits}."


def adjustment_sections(fit: Fit) -> Iterator[Section]:
    for finding in current_findings(fit):
        if finding.kind == ADJUST and finding.estimates:
            rows = before_and_after(fit, finding)
            table = Listing("N before and after adjustment", named_table(rows))
            chart = named_chart("The effect of the adjustment, with 95% intervals", rows[:2])
            yield Section("Adjusted estimate", [*map(Caution, finding.warnings), table, chart])


def before_and_after(source: Fit | Comparison, finding: Finding) -> Named:
    pairs = zip(sizes_of(source), finding.estimates, strict=True)
    return [
        (f"{row.label}, {stage}" + ", not converged" * (row.status is Status.UNCONVERGED), row)
        for pair in pairs
        for stage, row in zip(("unadjusted", "adjusted"), pair, strict=True)
    ]


def named_table(rows: Named) -> Grid:
    numbers = (Heading(title, True) for title in ("Estimate", "SE", "Lower 95%", "Upper 95%"))
    body = [[Cell(name), *value_cells(row)] for name, row in rows]
    return Grid([Heading("Quantity"), *numbers], body)


def named_chart(caption: str, rows: Named) -> Chart:
    """A few estimates of one population, one above another. The last is the answer."""

    def draw(figure: "Figure", theme: Theme) -> None:
        axes = figure.subplots()
        style(axes, theme, "Population size (N)", "")
        for at, (_, row) in enumerate(rows):
            colour = COLOURS[0 if at == len(rows) - 1 else 1]
            draw_interval(axes, at, row, colour, 2)
            if row.estimate is not None:
                axes.plot([row.estimate], [at], "o", color=colour)
        axes.set_yticks(range(len(rows)), [name for name, _ in rows], parse_math=False)
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.locator_params(axis="x", nbins=5)
        axes.xaxis.set_major_formatter("{x:,.10g}")

    return Chart(caption, draw, (6.5, 1.4 + 0.35 * len(rows)))
