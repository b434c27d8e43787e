"""The plot of one quantity in each model, beside its model average."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from markpy.inference.comparison import Comparison
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.result import Fit
from markpy.reporting.grid import printable
from markpy.reporting.plot_style import COLOURS, draw_interval, say, style
from markpy.reporting.section import Chart, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MODELS = 20
_LONGEST_NAME = 36
_MOST_REACH = 3
"""The axis ends at this multiple of the average's upper limit, whatever a wild model says."""

_Line = tuple[str, float, Estimate | None]
"""A model's name, its weight in the average, and its estimate."""


def across_models_chart(
    comparison: Comparison, average: Estimate, name: Callable[[Fit], str] = lambda fit: fit.name
) -> Chart:
    """`average` is one of the comparison's averaged estimates."""
    rows = comparison.contributing
    lines = [
        (_shortened(name(row.fit)), row.averaging_weight or 0.0, _counterpart(row.fit, average))
        for row in rows[:_MOST_MODELS]
    ]
    which = f"the best {len(lines)} of the {len(rows)}" if len(lines) < len(rows) else "each of the"
    caption = (
        f"{average.label} in {which} averaged models, with 95% intervals. The band is the "
        "interval of the model average. A hollow mark is fixed, or on a boundary."
    )
    return Chart(caption, partial(_draw, lines, average), (6.5, 1.2 + 0.24 * len(lines)))


def _counterpart(fit: Fit, average: Estimate) -> Estimate | None:
    try:
        return fit.estimate(average.parameter, average.where)
    except KeyError:
        return None


def _shortened(name: str) -> str:
    return printable(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def _draw(lines: list[_Line], average: Estimate, figure: "Figure", theme: Theme) -> None:
    rows = [*(row for _, _, row in lines), average]
    shown = {at: row for at, row in enumerate(rows) if row and row.estimate is not None}
    if not shown:
        say(figure, theme, "None of these models can estimate it.")
        return
    axes = figure.subplots()
    if average.lower is not None and average.upper is not None:
        axes.axvspan(average.lower, average.upper, color=COLOURS[1], alpha=0.16, linewidth=0)
    if average.estimate is not None:
        axes.axvline(average.estimate, color=COLOURS[1], linewidth=1)
    for at, row in shown.items():
        colour, shape = (COLOURS[1], "D") if row is average else (COLOURS[0], "o")
        draw_interval(axes, at, row, colour, 1.4)
        face = colour if row.status is Status.OK else theme.paper
        axes.scatter([row.estimate or 0.0], [at], 30, face, marker=shape, ec=colour, zorder=3)

    left, right = axes.get_xlim()
    if average.scale is Scale.LOG and average.upper and right > _MOST_REACH * average.upper:
        right = _MOST_REACH * average.upper
        left = max(left, 0.0)
    axes.set_xlim(left, right)
    for at in range(len(rows)):
        value = shown[at].estimate if at in shown else None
        if value is None or value > right:
            remark = "no estimate" if value is None else f"{value:,.0f}, off the scale"
            place = axes.get_yaxis_transform()
            box = {"facecolor": theme.paper, "linewidth": 0, "pad": 1}
            axes.text(
                0.99,
                at,
                remark,
                transform=place,
                ha="right",
                va="center",
                size=8,
                color=theme.ink,
                bbox=box,
            )

    style(axes, theme, average.label, "")
    axes.set_ylim(len(rows) - 0.4, -0.6)
    axes.set_yticks(
        range(len(rows)), [*(n for n, _, _ in lines), "Model average"], parse_math=False
    )
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.locator_params(axis="x", nbins=6)
    weights = axes.secondary_yaxis("right")
    weights.set_ticks(range(len(lines)), [f"{weight:.2f}" for _, weight, _ in lines])
    weights.set_ylabel("Weight", color=theme.ink, fontsize=9)
    weights.tick_params(colors=theme.ink, labelsize=8.5, length=0)
    weights.spines["right"].set_visible(False)
