"""The plots of estimates over time and group."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from markpy.inference.estimate import Estimate, Scale, Status
from markpy.reporting.plot_style import (
    COLOURS,
    SHAPES,
    draw_interval,
    facet_columns,
    facets,
    key,
    say,
    style,
)
from markpy.reporting.section import Chart, Theme
from markpy.reporting.tables import ANIMAL_NUMBERS

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_FACETS = 12
_MOST_PANELS = 4
_MOST_SERIES = 6
_MOST_TICKS = 12
_CAPTION = "with 95% intervals. A hollow mark is fixed, or on a boundary."

_Ticks = list[int | str]


def estimates_chart(rows: Sequence[Estimate], meanings: Mapping[str, str]) -> Chart:
    inches = (1.5 + 2.6 * max(1, len(plottable(rows)[:_MOST_PANELS])), 3.4)
    return Chart(f"Estimates {_CAPTION}", partial(_draw, rows, meanings), inches)


def parameter_chart(rows: Sequence[Estimate], meanings: Mapping[str, str]) -> Chart:
    """One parameter's rows, in a panel for each group if one panel would be crowded."""
    name, panels = axis_title(rows[0].parameter, meanings), divisions(rows)
    if not is_crowded(rows):
        return Chart(f"{name}, {_CAPTION}", partial(_draw, rows, meanings))
    shown = dict(list(panels.items())[:MOST_FACETS])
    tiers = -(-len(shown) // facet_columns(len(shown), 6.5))
    draw = partial(_draw_facets, shown, name, len(panels))
    return Chart(f"{name}, {_CAPTION}", draw, (6.5, 1.4 + 1.5 * tiers))


def parameter_charts(rows: Sequence[Estimate], meanings: Mapping[str, str]) -> list[Chart]:
    """As many as it takes to show every group, within reason."""
    parts = list(divisions(rows).values())[: 5 * MOST_FACETS]
    pages = (parts[at : at + MOST_FACETS] for at in range(0, len(parts), MOST_FACETS))
    return [parameter_chart([row for part in page for row in part], meanings) for page in pages]


def charts_of(rows: Sequence[Estimate], meanings: Mapping[str, str]) -> list[Chart]:
    """One chart of them all, then those of each parameter that it cannot show well."""
    charts = [estimates_chart(rows, meanings)] if plottable(rows) else []
    for name in left_unclear(rows):
        charts += parameter_charts([row for row in rows if row.parameter == name], meanings)
    return charts


def plottable(rows: Sequence[Estimate]) -> list[str]:
    """The parameters that have something to show. Products of confounded ones are left out.

    Numbers of animals and the model's own parameters come before what else is derived.
    """
    shown = (row for row in rows if is_shown(row) and "*" not in row.parameter)
    ranked = sorted(shown, key=lambda row: row.derived and row.parameter not in ANIMAL_NUMBERS)
    return list(dict.fromkeys(row.parameter for row in ranked))


def left_unclear(rows: Sequence[Estimate]) -> list[str]:
    """The parameters that `estimates_chart` has no room to show well."""
    return [
        name
        for at, name in enumerate(plottable(rows))
        if at >= _MOST_PANELS or is_crowded([row for row in rows if row.parameter == name])
    ]


def is_crowded(rows: Sequence[Estimate]) -> bool:
    return len(_series(rows, _keys(rows)[1:])) > _MOST_SERIES


def divisions(rows: Sequence[Estimate]) -> dict[str, list[Estimate]]:
    """One parameter's rows by the last thing that they vary by, if they vary by several."""
    return _series(rows, _keys(rows)[1:][-1:])


def axis_title(parameter: str, meanings: Mapping[str, str]) -> str:
    return f"{meanings[parameter]} ({parameter})" if parameter in meanings else parameter


def is_shown(row: Estimate) -> bool:
    return row.estimate is not None and row.status is not Status.UNCONVERGED


def set_range(axes: "Axes", rows: Sequence[Estimate]) -> None:
    highest = max(map(_reach, rows)) or 1.0
    if rows[0].scale is Scale.LOGIT:
        axes.set_ylim(0, 1.06 if highest > 0.5 else highest * 1.1)
    else:
        lowest = min(0.0, *(row.lower or row.estimate or 0.0 for row in rows))
        axes.set_ylim(lowest * 1.08, max(highest, 0.0) * 1.08)
        axes.yaxis.set_major_formatter("{x:,.10g}")


def _reach(row: Estimate) -> float:
    """An open interval needs room for its arrow."""
    is_open = row.upper is None and row.lower is not None
    return row.upper or (row.estimate or 0.0) * (2 if is_open else 1)


def _draw(
    rows: Sequence[Estimate], meanings: Mapping[str, str], figure: "Figure", theme: Theme
) -> None:
    """One panel per parameter."""
    names = plottable(rows)[:_MOST_PANELS]
    if not names:
        say(figure, theme, "No estimates to plot.")
        return
    looks: dict[str, int] = {}
    members = {name: [row for row in rows if row.parameter == name] for name in names}
    spacing = {"wspace": 0.05, "width_ratios": [2 + min(len(members[name]), 12) for name in names]}
    panels = figure.subplots(1, len(names), squeeze=False, gridspec_kw=spacing)[0]
    for axes, (name, own) in zip(panels, members.items(), strict=True):
        handles = _draw_marks(axes, own, _ticks(own), looks, theme)
        _label_ticks(axes, _ticks(own), _MOST_TICKS)
        set_range(axes, own)
        style(axes, theme, _across(own), axis_title(name, meanings))
        if len(handles) > _MOST_SERIES:
            note = f"{len(handles):,} series, named in the plot of {name} alone"
            axes.set_title(note, color=theme.ink, fontsize=8, loc="left")
        elif any(handles):
            key(axes, theme, list(handles.values()), list(handles))


def _draw_facets(
    panels: dict[str, list[Estimate]], up: str, total: int, figure: "Figure", theme: Theme
) -> None:
    rows = [row for own in panels.values() for row in own]
    last, ticks = _keys(rows)[-1], _ticks(rows)
    across = _across(rows) + f"  (the first {len(panels)} of {total:,})" * (total > len(panels))
    looks: dict[str, int] = {}
    handles: dict[str, Artist] = {}
    grid = facets(figure, theme, list(panels), across, up)
    for axes, own in zip(grid, panels.values(), strict=True):
        inner = [replace(r, where={k: v for k, v in r.where.items() if k != last}) for r in own]
        handles |= _draw_marks(axes, inner, ticks, looks, theme)
    for axes in grid:
        _label_ticks(axes, ticks, _MOST_TICKS if len(grid) < 4 else 6)
    set_range(grid[0], rows)
    if any(handles) and len(handles) <= 2 * _MOST_SERIES:
        legend = figure.legend(
            list(handles.values()), list(handles), loc="outside right upper", frameon=False
        )
        for text in legend.get_texts():
            text.set(parse_math=False, fontsize=8, color=theme.ink)


def _keys(rows: Sequence[Estimate]) -> list[str]:
    return list(dict.fromkeys(name for row in rows for name in row.where))


def _ticks(rows: Sequence[Estimate]) -> _Ticks:
    across = next(iter(_keys(rows)), "")
    ticks = list(dict.fromkeys(row.where.get(across, "all") for row in rows))
    return sorted(ticks) if all(isinstance(tick, int) for tick in ticks) else ticks


def _across(rows: Sequence[Estimate]) -> str:
    keys = _keys(rows)
    return ", ".join([*keys[:1], *(f"at mean {name}" for name in rows[0].at if name not in keys)])


def _series(rows: Sequence[Estimate], keys: list[str]) -> dict[str, list[Estimate]]:
    series: dict[str, list[Estimate]] = {}
    for row in filter(is_shown, rows):
        label = ", ".join(f"{name} {row.where.get(name, 'all')}" for name in keys)
        series.setdefault(label, []).append(row)
    return series


def _draw_marks(
    axes: "Axes", rows: Sequence[Estimate], ticks: _Ticks, looks: dict[str, int], theme: Theme
) -> dict[str, "Artist"]:
    across, *others = _keys(rows) or [""]
    series, place = _series(rows, others), {tick: at for at, tick in enumerate(ticks)}
    gap = min(0.12, 0.5 / max(len(series), 1))
    size = 30 if len(ticks) * len(series) <= 40 else 12
    handles: dict[str, Artist] = {}
    for at, (label, members) in enumerate(series.items()):
        # A colour means the same series in every panel, so a lone series gets none.
        look = looks.setdefault(label, len(looks)) if label else 0
        colour = COLOURS[look % len(COLOURS)] if label else theme.ink
        shape = SHAPES[look % len(SHAPES)]
        shift = (at - (len(series) - 1) / 2) * gap
        x = [place[row.where.get(across, "all")] + shift for row in members]
        y = [row.estimate or 0.0 for row in members]
        lower = [row.estimate or 0.0 if row.lower is None else row.lower for row in members]
        upper = [row.estimate or 0.0 if row.upper is None else row.upper for row in members]
        width = 1.4 if size > 12 else 0.9
        axes.vlines(x, lower, upper, color=colour, linewidth=width)
        for spot, row in zip(x, members, strict=True):
            if row.upper is None:
                draw_interval(axes, spot, row, colour, width, upright=True)
        # A hollow mark has no standard error: it is fixed, or on a boundary.
        faces = [colour if row.status is Status.OK else theme.paper for row in members]
        marks = axes.scatter(x, y, size, faces, marker=shape, edgecolors=colour, zorder=3)
        marks.set_clip_on(False)
        if len(series) > 1 and all(isinstance(tick, int) for tick in ticks):
            axes.plot(x, y, color=colour, linewidth=0.8, alpha=0.4)
        handles[label] = axes.plot([], [], shape, color=colour, markersize=5)[0]
    return handles


def _label_ticks(axes: "Axes", ticks: _Ticks, most: int) -> None:
    """Numbers can be thinned out, but a name that is left out cannot be guessed."""
    are_numbers = all(isinstance(tick, int) for tick in ticks)
    every = 1 + (len(ticks) - 1) // (most if are_numbers else 3 * most)
    labels = [_abridged(str(tick)) for tick in ticks][::every]
    turn, align = (30, "right") if sum(map(len, labels)) > 28 else (0, "center")
    turn, align = (90, "center") if len(labels) > most else (turn, align)
    axes.set_xticks(range(0, len(ticks), every), labels, parse_math=False, rotation=turn, ha=align)
    axes.set_xlim(-0.6, len(ticks) - 0.4)


def _abridged(label: str) -> str:
    """Cut in the middle, since names often differ only at the end."""
    return label if len(label) <= 20 else f"{label[:11]}…{label[-8:]}"
