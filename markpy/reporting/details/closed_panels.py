"""What the tables and plots of CAPTURE's methods share: a part for each group."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from markpy.inference.finding import DETAILS
from markpy.inference.result import Fit
from markpy.reporting.grid import Cell, Grid, Heading, number
from markpy.reporting.plot_style import facet_columns, facets, key, style
from markpy.reporting.section import Chart, Theme

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Row: TypeAlias = Mapping[str, Any]
Panel: TypeAlias = Callable[["Axes", int], None]
"""Draws a group, given its place. What it labels goes in the key."""

_MOST_PANELS = 12
_INCHES_ACROSS = 6.5


def stored_tables(fit: Fit) -> list[list[Row]]:
    details = fit.finding(DETAILS)
    return cast(list[list[Row]], details.settings.get("tables", [])) if details else []


def group_names(fit: Fit) -> list[str]:
    return [", ".join(labels.values()) for labels in fit.data.group_labels()]


def p_cell(p: float | None) -> Cell:
    return Cell("< 0.0001", p) if p is not None and p < 0.0001 else number(p, 4)


def by_group(
    fit: Fit, headings: Sequence[Heading], tables: Sequence[Sequence[Sequence[Cell]]]
) -> Grid:
    """The rows of each group in turn, after its name if it has one."""
    named = bool(fit.data.groups)
    pairs = zip(group_names(fit), tables, strict=True)
    rows = [[*[Cell(name)] * named, *row] for name, table in pairs for row in table]
    return Grid([*[Heading(", ".join(fit.data.groups))] * named, *headings], rows)


def chart(fit: Fit, caption: str, across: str, up: str, panel: Panel) -> Chart:
    names = group_names(fit)
    if len(names) > _MOST_PANELS:
        names, caption = names[:_MOST_PANELS], f"{caption} (the first {_MOST_PANELS} groups)"
    rows = -(-len(names) // facet_columns(len(names), _INCHES_ACROSS))
    return Chart(
        caption, partial(_draw, names, across, up, panel), (_INCHES_ACROSS, 1.2 + 1.4 * rows)
    )


def _draw(
    names: Sequence[str], across: str, up: str, panel: Panel, figure: "Figure", theme: Theme
) -> None:
    from matplotlib.ticker import MaxNLocator

    if len(names) > 1:
        panels = facets(figure, theme, names, across, up)
    else:
        panels = [figure.subplots()]
        style(panels[0], theme, across, up)
    labelled: dict[str, Artist] = {}
    for at, axes in enumerate(panels):
        panel(axes, at)
        axes.set_xmargin(0.02)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(
                MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
            )
        labelled |= {
            label: art for art, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
    if labelled:
        key(panels[0], theme, list(labelled.values()), list(labelled))
    if len(panels) > 1 and (legend := panels[0].get_legend()):
        legend.set_bbox_to_anchor((0, 1.12))  # clear of the panel's title
