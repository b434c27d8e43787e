"""The look that all plots share."""

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from markpy.inference.estimate import Estimate
from markpy.reporting.section import Theme

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart. The shapes differ too.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00")
SHAPES = ("o", "s", "^", "D", "v", "P", "X")


def style(axes: "Axes", theme: Theme, across: str, up: str) -> None:
    """The axis labels may hold users' text, so a $ in them starts no formula."""
    axes.set_xlabel(across, color=theme.ink, fontsize=9, parse_math=False)
    axes.set_ylabel(up, color=theme.ink, fontsize=9, parse_math=False)
    axes.set_facecolor(theme.paper)
    axes.tick_params(colors=theme.ink, labelsize=8.5, length=2)
    axes.grid(axis="y", color=theme.ink, alpha=0.12)
    axes.set_axisbelow(True)
    for side, spine in axes.spines.items():
        spine.set_visible(side in ("left", "bottom"))
        spine.set(color=theme.ink, alpha=0.5)


def draw_interval(
    axes: "Axes", at: float, row: Estimate, colour: str, width: float, *, upright: bool = False
) -> None:
    """One that is open above runs to the edge of the panel, and ends in an arrow."""
    if row.lower is None:
        return
    if row.upper is not None:
        (axes.vlines if upright else axes.hlines)(at, row.lower, row.upper, colour, lw=width)
        return
    start, end = ((at, x) if upright else (x, at) for x in (row.lower, 1.0))
    edge = axes.get_xaxis_transform() if upright else axes.get_yaxis_transform()
    arrow = {"arrowstyle": "->", "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    axes.update_datalim([start])
    axes.annotate("", end, start, xycoords=edge, textcoords="data", arrowprops=arrow)


def key(axes: "Axes", theme: Theme, handles: Sequence["Artist"], labels: Sequence[str]) -> None:
    """A legend above the panel."""
    legend = axes.legend(
        handles,
        labels,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(1, min(4, 44 // (4 + max(map(len, labels))))),
        frameon=False,
        fontsize=8,
        labelcolor=theme.ink,
        borderaxespad=0.1,
        handletextpad=0.3,
        handlelength=1.2,
        columnspacing=0.8,
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def facets(
    figure: "Figure", theme: Theme, titles: Sequence[str], across: str, up: str
) -> list["Axes"]:
    """Small panels on common axes, one for each title."""
    columns = facet_columns(len(titles), figure.get_figwidth())
    rows = -(-len(titles) // columns)
    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for at, axes in enumerate(grid):
        if at >= len(titles):
            axes.remove()
            continue
        style(axes, theme, "", "")
        axes.set_title(titles[at], color=theme.ink, fontsize=8, pad=2, parse_math=False)
        axes.tick_params(labelbottom=at + columns >= len(titles), labelsize=7.5)
    figure.supxlabel(across, color=theme.ink, fontsize=9, parse_math=False)
    figure.supylabel(up, color=theme.ink, fontsize=9, parse_math=False)
    return list(grid[: len(titles)])


def facet_columns(count: int, inches: float) -> int:
    rows = -(-count // max(2, int(inches / 1.3)))
    return -(-count // rows)


def say(figure: "Figure", theme: Theme, text: str) -> None:
    """In place of a plot."""
    lines = "\n".join(textwrap.wrap(text, 80))
    figure.text(0.5, 0.5, lines, ha="center", va="center", color=theme.ink, parse_math=False)
