"""A history on each line, with or without a count."""

import re

import numpy as np

from markpy.data.column import Column
from markpy.data.dataset import name_line
from markpy.data.table import HISTORY_NAMES, Table
from markpy.errors import listing, quoted
from markpy.families.registry import FAMILIES
from markpy.importing.interview import Interview
from markpy.importing.layouts.layout import Layout
from markpy.importing.layouts.number_formats import without_number_format
from markpy.importing.layouts.roles import (
    choose_column,
    choose_count,
    headed,
    name_lines,
    some_levels,
    where,
)
from markpy.importing.source import Source

_HEADING = r"((cap|capt|capture|enc|encounter|detection) ?)?hist(ory|ories)?|eh"
_LIKE_A_HISTORY = re.compile(r"[01.]+|[0A-Za-z]{2}|[0A-Z]*0[0A-Z]*|\w+\.\.\w+")
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+")
_SPREADSHEET_DIGITS = 15
_RETYPE = "Format the column as text, and enter or import the histories again."
_ZEROS = {"restore": "Put back leading zeros", "leave": "Leave them as they are"}


def _likeness(source: Source) -> float:
    if _by_name(source):
        return 1.0
    if headed(source.columns, _HEADING):  # a summary table may have such a column too
        return 0.99
    return 0.6 if _by_content(source) else 0.0


def _by_name(source: Source) -> list[Column]:
    return [column for column in source.columns if column.name.casefold() in HISTORY_NAMES]


def _by_content(source: Source) -> Column | None:
    for column in source.columns:
        cells = some_levels(column)
        alike = [cell for cell in cells if _LIKE_A_HISTORY.fullmatch(cell)]
        if len(alike) > max(1, 0.8 * len(cells)) and any("0" in x and x[1:] for x in alike):
            return column
    return None


def _read(source: Source, interview: Interview) -> Table | None:
    named = _by_name(source)
    guess = named[0] if named else headed(source.columns, _HEADING) or _by_content(source)
    tip = "The column of capture histories, such as 10110."
    chosen = choose_column(
        interview, "history", "History", source.columns, None if named[1:] else guess, tip
    )
    if chosen is None:
        names = listing(quoted(column.name) for column in named)
        lack = f"more than one history column: {names}" if named[1:] else "no history column"
        interview.ask("history", f"{source.name} has {lack}. Say which holds the histories.")
        return None
    if not named and "history" not in interview.settings:
        interview.notices.append(f"{quoted(chosen.name)} was read as the histories.")
    others = [column for column in source.columns if column is not chosen]
    counts = choose_count(source, chosen, others, interview)
    interview.progress("Reading the histories")
    histories = _restored(chosen, source, interview)
    if histories is None:
        return None
    columns = tuple(column for column in others if column is not counts)
    return Table(histories, counts, columns, source.lines, source.name)


def _restored(histories: Column, source: Source, interview: Interview) -> Column | None:
    """Undo what a spreadsheet does to histories that it takes for numbers. None if nothing can."""
    levels = histories.levels
    if "+" in "".join(levels) and (ruined := where(histories, _ROUNDED.fullmatch)).any():
        interview.object_to(
            ruined & (not interview.has_refused(histories.name)),
            source.lines,
            histories.name,
            lambda row: (
                f"The history on {name_line(source.lines[row], source.name)} is "
                f"{quoted(histories.cell(row))}: a spreadsheet rounded it as a number. {_RETYPE}"
            ),
        )
        return None
    plain = without_number_format(histories, source.lines, source.name, interview)
    if plain is None or len(lengths := set(map(len, plain.levels)) - {0}) < 2:
        return plain
    return _with_leading_zeros(plain, max(lengths), source, interview)


def _with_leading_zeros(
    histories: Column, length: int, source: Source, interview: Interview
) -> Column | None:
    numbers = [level for level in histories.levels if level.isdecimal()]
    short = where(histories, lambda cell: cell.isdecimal() and len(cell) < length)
    if not short.any() or any(level[0] == "0" for level in numbers if level != "0"):
        return histories  # zeros survive elsewhere, so a short history is a slip of the hand
    row = int(np.argmax(short))
    line, cell = int(source.lines[row]), histories.cell(row)
    if length > _SPREADSHEET_DIGITS and not any(
        level[_SPREADSHEET_DIGITS:].strip("0") for level in numbers
    ):
        interview.object_to(
            np.arange(len(short)) == row,
            source.lines,
            histories.name,
            lambda _: (
                f"The histories in {source.name} were saved as numbers (see line {line}), "
                f"and a spreadsheet keeps only {_SPREADSHEET_DIGITS} digits of those. {_RETYPE}"
            ),
        )
        return None
    padded = histories.mapped(lambda text: text.zfill(length) if text.isdecimal() else text)
    guess = "restore" if _is_certain(padded, length, interview) else ""
    tip = "A spreadsheet saves the history 0011 as the number 11."
    answer = interview.choose("leading-zeros", "Short histories", _ZEROS, guess, tip)
    if answer == "leave":
        return histories
    if answer:
        interview.notices.append(
            f"Put back the leading zeros that a spreadsheet dropped, on "
            f"{name_lines(source.lines[short])}: {quoted(cell)} is {quoted(padded.cell(row))}."
        )
    else:
        interview.ask(
            "leading-zeros",
            f"The history {quoted(cell)} on {name_line(line, source.name)} is shorter than the "
            f"longest, of {length} characters ({short.sum():,} such in all). A spreadsheet may "
            f"have dropped leading zeros: restore them if it should be {quoted(padded.cell(row))}.",
            line,
            histories.name,
        )
    return padded


def _is_certain(padded: Column, length: int, interview: Interview) -> bool:
    """Whether the data type fixes the length, and so leaves no doubt."""
    families = [interview.family] if interview.family else FAMILIES.values()
    return any(
        (family.occasions or 0) * family.width == length
        and (interview.family or not any(map(family.objection, some_levels(padded))))
        for family in families
    )


HISTORIES = Layout("histories", "A history on each line", _likeness, _read)
