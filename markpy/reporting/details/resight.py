"""A mark-resight model's estimates, beside what the counts say with no model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from markpy.data.dataset import Dataset
from markpy.design.names import group_names
from markpy.families.resight import common
from markpy.families.resight.poisson_likelihood import Sightings
from markpy.families.resight.surveys import BATCH_UNMARKED, Surveys, is_batch
from markpy.inference.estimate import Estimate, Scale
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, number
from markpy.reporting.plot_style import COLOURS, draw_interval, style
from markpy.reporting.section import Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_TO_PLOT = 40
_COUNTS = ("Marks available", "Sample size", "Marks seen")


class _Line(NamedTuple):
    place: tuple[str, ...]
    source: str
    counts: Sequence[float | None]
    estimate: Estimate
    is_joint: bool = False
    chapman: float | None = None


def _petersen(marks: float, sample: float, seen: float, *, binomial: bool = True) -> Estimate:
    """The standard error holds only if no animal can be seen twice."""
    size = marks * sample / seen if seen else None
    row = Estimate(parameter="N", where={}, estimate=size, scale=Scale.LOG, floor=marks)
    if not (seen and binomial):
        return row
    return row.with_se(float(np.sqrt(marks * sample * (marks - seen) * (sample - seen) / seen**3)))


def _place(data: Dataset, group: int, session: int) -> tuple[str, ...]:
    sessions = [f"session {session + 1}"] * (data.sessions > 1)
    return (*[group_names(data)[group]] * bool(data.groups), *sessions)


def _joint_lines(fit: Fit, populations: common.Populations) -> list[_Line]:
    sizes = {frozenset(row.where.items()): row for row in fit.estimates if row.parameter == "N"}
    cells = zip(populations.groups, populations.sessions, populations.names(), strict=True)
    return [
        _Line(
            _place(fit.data, g, s), "This model", [None] * 3, sizes[frozenset(name.items())], True
        )
        for g, s, name in cells
    ]


def _logit_normal(fit: Fit) -> list[Section]:
    data, lines = fit.data.merged(), []
    surveys = Surveys.of(data)
    populations = common.Populations.having(data, surveys.session_marks)
    seen = surveys.seen + surveys.unidentified
    unmarked = common.tallied(data, BATCH_UNMARKED, data.occasions)
    for at, joint in enumerate(_joint_lines(fit, populations)):
        group, session = populations.groups[at], populations.sessions[at]
        times = np.flatnonzero((data.session_of == session) & (surveys.marks[group] > 0))
        marks, found = surveys.marks[group, times], seen[group, times]
        if is_batch(data):
            for time, *counts in zip(
                times, marks, found + unmarked[group, times], found, strict=True
            ):
                chapman = (counts[0] + 1) * (counts[1] + 1) / (counts[2] + 1) - 1
                name, row = f"Survey {time + 1}", _petersen(*counts)
                lines.append(_Line(joint.place, name, counts, row, chapman=chapman))
        else:
            counts = [marks.mean(), found.sum() + surveys.unmarked[group, session], found.sum()]
            pooled = _petersen(*counts, binomial=False)
            lines.append(_Line(joint.place, "Surveys pooled", counts, pooled))
        lines.append(joint)
    if is_batch(data):
        return _sections(
            lines,
            "Each survey's Petersen estimate is the marks available times the sample size, over "
            "the marks seen. Within a session they should agree. If they drift, animals may have "
            "come or gone, or marks been lost. Chapman's form is less biased if few are seen.",
        )
    return _sections(
        lines,
        "The unmarked animals are totalled by session, so the Petersen estimate pools its surveys. "
        "It counts some animals several times, and so is given no standard error.",
    )


def _poisson(fit: Fit) -> list[Section]:
    data, lines = fit.data.merged(), []
    found = Sightings.of(data)
    populations = common.Populations.having(data, found.marks)
    seen = common.by_group(data, np.maximum(found.times, 0.0))
    seen += common.tallied(data, common.UNIDENTIFIED, data.sessions)
    sample = seen + common.tallied(data, common.UNMARKED, data.sessions)
    for at, joint in enumerate(_joint_lines(fit, populations)):
        cell = populations.groups[at], populations.sessions[at]
        counts = found.marks[cell], sample[cell], seen[cell]
        line = _Line(joint.place, "Sightings pooled", counts, _petersen(*counts, binomial=False))
        if not found.known[cell]:
            absent = replace(line.estimate, estimate=None)
            line = line._replace(counts=(None, *counts[1:]), estimate=absent)
        lines += [line, joint]
    return _sections(
        lines,
        "The Petersen estimate from the pooled sightings needs the number of marks. It counts some "
        "animals several times, and so is given no standard error.",
    )


def _sections(lines: list[_Line], text: str) -> list[Section]:
    placed, by_survey = bool(lines[0].place), lines[0].chapman is not None
    headings = [
        *[Heading("Population")] * placed,
        Heading("From"),
        *(Heading(title, True) for title in (*_COUNTS, "N", "SE", "Lower 95%", "Upper 95%")),
        *[Heading("Chapman", True)] * by_survey,
    ]
    rows = [
        [
            *[Cell(", ".join(place))] * placed,
            Cell(source),
            *(Cell("") if is_joint else number(count) for count in counts),
            *(number(value, 1) for value in (row.estimate, row.se, row.lower, row.upper)),
            *[Cell("") if is_joint else number(chapman, 1)] * by_survey,
        ]
        for place, source, counts, row, is_joint, chapman in lines
    ]
    table = Listing("Petersen estimates and the model's", Grid(headings, rows))
    chart = [_chart(lines)] * (len(lines) <= _MOST_TO_PLOT)
    return [Section("Estimates compared", [text, table, *chart])]


def _chart(lines: list[_Line]) -> Chart:
    def draw(figure: "Figure", theme: Theme) -> None:
        axes = figure.subplots()
        style(axes, theme, "Population size, with its 95% interval", "")
        axes.grid(axis="y", visible=False)
        for at, line in enumerate(lines):
            row, colour = line.estimate, COLOURS[line.is_joint]
            draw_interval(axes, at, row, colour, 1.5)
            if row.estimate is not None:
                axes.plot(row.estimate, at, "D" if line.is_joint else "o", color=colour)
        labels = [", ".join([*line.place, line.source]) for line in lines]
        axes.set_yticks(range(len(lines)), labels, parse_math=False)
        axes.set(ylim=(len(lines) - 0.5, -0.5), xlim=(0, None))
        axes.xaxis.set_major_formatter("{x:,.0f}")

    return Chart("Estimates of N", draw, (6.5, 0.9 + 0.25 * len(lines)))


PRESENTERS = {"logit-normal": _logit_normal, "poisson-log-normal": _poisson}
