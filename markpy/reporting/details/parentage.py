"""The counts behind a genetic estimate, and offspring per parent against equal success."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from markpy.arrays import Floats
from markpy.data.parents import Parents, not_told_apart
from markpy.data.repeats import Repeats, group_names
from markpy.estimators.parentage import bailey
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, number
from markpy.reporting.plot_style import COLOURS, key, style
from markpy.reporting.section import Chart, Listing, Section, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SHOWN = 20


def present(fit: Fit) -> list[Section]:
    groups, reason = Parents.by_group(fit.data), not_told_apart(fit.data)
    headings = [
        Heading("Genotyped (M)", True, "Adults that were genotyped"),
        Heading("Drawn (C)", True, "A mother and a father for each juvenile"),
        Heading("Matches (R)", True, "Those of C that were genotyped adults"),
        Heading("Distinct C", True, "With each parent counted once"),
        Heading("Distinct R", True, "Genotyped adults with young in the sample"),
        Heading("Equal success, P", True, "Small if the genotyped adults differed in success"),
        Heading("Bailey's SE", True, "Of the binomial estimate, if all had equal success"),
    ]
    named = bool(fit.data.groups)
    rows = [
        [Cell(name)] * named + _counts(parents)
        for name, parents in zip(group_names(fit.data), groups, strict=True)
    ]
    counts = Listing("Parents", Grid([Heading("Group")] * named + headings, rows))
    adults = [parents.genotyped for parents in groups if parents.genotyped.size]
    chart = Chart("Offspring of each genotyped adult", partial(_draw, adults))
    return [Section("Parents", [*filter(None, [reason]), counts, *[chart] * bool(adults)])]


def _counts(parents: Parents) -> list[Cell]:
    adults, chance = parents.genotyped, parents.genotyped.chance_if_equal()
    distinct = None if parents.unknown else parents.distinct
    counts = map(number, (adults.size, parents.draws, adults.total, distinct, adults.met))
    test = Cell("< 0.001", chance) if chance < 0.001 else number(chance, 3)
    return [*counts, test, number(bailey(parents).se if adults.met else None)]


def offspring_counts(groups: list[Repeats]) -> tuple[Floats, Floats]:
    """Adults by number of young, as seen and under equal success. The last class is open."""
    from scipy.special import bdtr

    last = min(max(int(each.times[-1]) for each in groups) + 1, _MOST_SHOWN)
    seen, expected = np.zeros((2, last + 1))
    for each in groups:
        np.add.at(seen, each.times.clip(max=last), each.animals)
        at_most = bdtr(np.arange(last).clip(max=each.total), int(each.total), 1 / each.size)
        expected += each.size * np.diff(at_most, prepend=0, append=1)
    return seen, expected


def _draw(groups: list[Repeats], figure: "Figure", theme: Theme) -> None:
    seen, expected = offspring_counts(groups)
    axes, young = figure.subplots(), np.arange(len(seen))
    style(axes, theme, "Juveniles in the sample", "Adults (square-root scale)")
    bars = axes.bar(young, seen, color=COLOURS[0], width=0.7)
    (line,) = axes.plot(young, expected, "o-", color=COLOURS[1], markersize=4, clip_on=False)
    axes.set_ylim(bottom=0)
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
    axes.set_xticks(young, [*map(str, young[:-1]), f"{young[-1]}+"])
    key(axes, theme, [bars[0], line], ["Observed", "Equal success"])


PRESENTERS = dict.fromkeys(("binomial", "hypergeometric"), present)
