"""The list of layouts, and which of them a source has."""

from dataclasses import replace

import numpy as np

from markpy.data.column import Column
from markpy.data.table import Table
from markpy.errors import listing, quoted
from markpy.importing.interview import Interview
from markpy.importing.layouts.capture_log import CAPTURE_LOG
from markpy.importing.layouts.histories import HISTORIES
from markpy.importing.layouts.number_formats import without_number_format
from markpy.importing.layouts.occasion_columns import OCCASION_COLUMNS
from markpy.importing.layouts.summaries import SUMMARY_LAYOUTS
from markpy.importing.source import Source

LAYOUTS = {
    layout.key: layout for layout in (HISTORIES, OCCASION_COLUMNS, CAPTURE_LOG, *SUMMARY_LAYOUTS)
}

_IMPLIED = {
    "history": HISTORIES,
    "occasions": OCCASION_COLUMNS,
    "occasion": CAPTURE_LOG,
    "id": CAPTURE_LOG,
}
_MOST_CATEGORIES = 50
_CASE = {"same": "Are the same", "different": "Are different"}


def read_table(source: Source, interview: Interview) -> Table | None:
    """None only after noting a problem."""
    if table := source.table:
        if table.usual_type:  # markpy wrote it
            return table
        plain = without_number_format(table.histories, table.lines, source.name, interview)
        return replace(table, histories=plain) if plain else None
    if interview.problems and not len(source.lines):
        return None
    interview.progress("Working out the layout")
    titles = {key: layout.title for key, layout in LAYOUTS.items()}
    key = interview.choose("layout", "Layout", titles, _guess(source, interview))
    if not key:
        headings = listing((quoted(column.name) for column in source.columns), most=6)
        interview.ask(
            "layout",
            f"There is no history column in {source.name}, and its layout is not clear from "
            f"its headings: {headings}. Say how it is set out.",
        )
        return None
    return LAYOUTS[key].read(_in_one_case(source, interview), interview)


def _guess(source: Source, interview: Interview) -> str:
    if "layout" in interview.settings:
        return ""
    for key, layout in _IMPLIED.items():
        if interview.settings.get(key):
            return layout.key
    best, most = "", 0.0
    for key, layout in LAYOUTS.items():
        if most < 1 and (likeness := layout.likeness(source)) > most:
            best, most = key, likeness
    return best


def _in_one_case(source: Source, interview: Interview) -> Source:
    """Left alone, 'm' and 'M' would be two sexes."""
    mixed = {c.name: spellings for c in source.columns if (spellings := _usual_spellings(c))}
    if not mixed:
        return source
    same = interview.choose("letter-case", "Labels such as m and M", _CASE, "same") != "different"
    if not same:
        return source
    for name, spellings in mixed.items():
        changes = (f"{quoted(rare)} as {quoted(usual)}" for rare, usual in spellings.items())
        interview.notices.append(f"In {quoted(name)}, read {listing(changes, most=4)}.")
    columns = (_respelt(c, mixed[c.name]) if c.name in mixed else c for c in source.columns)
    return replace(source, columns=tuple(columns))


def _usual_spellings(column: Column) -> dict[str, str]:
    """For each label that is more often written in another letter case, that spelling."""
    levels = column.levels
    if len(levels) > _MOST_CATEGORIES or len(set(map(str.casefold, levels))) == len(levels):
        return {}
    usual: dict[str, str] = {}
    for code in np.argsort(-np.bincount(column.codes), kind="stable"):
        usual.setdefault(levels[code].casefold(), levels[code])
    return {x: usual[x.casefold()] for x in levels if x != usual[x.casefold()]}


def _respelt(column: Column, spellings: dict[str, str]) -> Column:
    return column.mapped(lambda cell: spellings.get(cell, cell))
