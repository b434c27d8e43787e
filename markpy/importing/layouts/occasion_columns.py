"""A line for each animal, and a column for each occasion."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from markpy.data.column import Column
from markpy.data.dataset import name_line
from markpy.data.intervals import spell_intervals
from markpy.data.table import COUNT_NAMES, Table
from markpy.errors import counted, listing, quoted
from markpy.importing.interview import Interview
from markpy.importing.layouts.dates import is_date, month_named, numbered_alike, parse_days
from markpy.importing.layouts.layout import Layout
from markpy.importing.layouts.roles import NO, YES, choose_count, heading, name_lines, where
from markpy.importing.layouts.schedule import (
    Schedule,
    dated,
    in_years,
    say_intervals,
    spaced,
    wants_intervals,
)
from markpy.importing.layouts.symbols import join_codes
from markpy.importing.source import Source

_NOT_SAMPLED = frozenset({".", "na", "n/a", "#n/a", "nan"})
_PRESENCE = YES | NO | _NOT_SAMPLED
_TRAIT = re.compile(
    r"(is )?(sex|(fe)?male|adult|juv\w*|young|age|mature|breed\w*|group|site|treat\w*|control"
    r"|hatchery|wild|infected|dead|died|lost|removed|notes?|comments?|remarks?|cov\w*)( ?\d*)"
)
_MOST_CODES = 40
_BLANKS = {"0": "Not caught", ".": "Not sampled"}


def _likeness(source: Source) -> float:
    if _series(source):
        return 0.8
    return 0.4 if len(_unnumbered(source)) > 1 else 0.0


def _holds_captures(column: Column) -> bool:
    return len(column.levels) <= _MOST_CODES and {x.casefold() for x in column.levels} <= _PRESENCE


def _holds_codes(column: Column) -> bool:
    """Whether it holds states, which are letters beside the sign for not caught."""
    if len(column.levels) > _MOST_CODES:
        return False
    others = {level.casefold() for level in column.levels} - _PRESENCE
    return all(len(code) == 1 and code.isalpha() for code in others)


def _series(source: Source) -> list[Column]:
    """The longest series of columns headed alike, as occ1, occ2 are, that mostly hold captures.

    The whole series is taken, so that a slip in one column is reported and loses no occasion.
    """
    by_stem = defaultdict(list)
    for column in source.columns:
        words = heading(column)
        if any(map(month_named, re.findall("[a-z]+", words))):
            by_stem["month"].append(column)
        elif re.search(r"\d", words) and not _TRAIT.fullmatch(words):
            by_stem[re.sub(r" ?\d+ ?", "#", words)].append(column)
    if "column#" in by_stem:  # a file with no header: its other columns are named alike too
        by_stem["column#"] = list(filter(_holds_captures, by_stem["column#"]))
    fitting = [
        columns
        for columns in by_stem.values()
        if len(columns) > 1 and 2 * sum(map(_holds_codes, columns)) >= len(columns)
    ]
    longest = max(fitting, key=len, default=[])
    numbers = numbered_alike([column.name for column in longest])
    return [longest[at] for at in np.argsort(numbers)] if numbers else longest


def _unnumbered(source: Source) -> list[Column]:
    return [
        column
        for column in source.columns
        if _holds_captures(column)
        and column.levels != ("",)
        and not _TRAIT.fullmatch(heading(column))
        and column.name.casefold() not in COUNT_NAMES
    ]


def _read(source: Source, interview: Interview) -> Table | None:
    by_name = {column.name: column for column in source.columns}
    guess = [column.name for column in _series(source) or _unnumbered(source)]
    tip = "The columns that say whether the animal was caught, one for each occasion."
    names = interview.choose_several("occasions", "Occasions", list(by_name), guess, tip)
    if len(names) < 2:
        interview.ask("occasions", "Say which columns are the occasions: two or more.")
    if any(problem.choice == "occasions" for problem in interview.problems):
        return None
    others = [column for column in source.columns if column.name not in names]
    schedule = _schedule(names, source, interview)
    names = [names[at] for at in np.argsort(schedule.occasion_of)]
    if "occasions" not in interview.settings:
        _say_guess(names, others, interview)
    say_intervals(schedule, "the headings", interview)
    histories = _histories([by_name[name] for name in names], source, interview)
    counts = choose_count(source, histories, others, interview)
    taken = {name.casefold() for name in by_name}
    table = Table(
        histories,
        counts,
        tuple(column for column in others if column is not counts),
        source.lines,
        source.name,
        intervals=schedule.intervals,
        time_unit=schedule.unit,
        by_occasion=() if "occasion" in taken else (Column.of("occasion", schedule.labels),),
    )
    return _without_uncaught(table, interview)


def _say_guess(names: Sequence[str], others: Sequence[Column], interview: Interview) -> None:
    notice = f"The occasions were taken to be {listing(map(quoted, names), most=20)}."
    alike = [
        quoted(column.name)
        for column in others
        if _holds_captures(column) and len(column.levels) > 1
    ]
    interview.notices.append(notice + (f" Kept as data: {listing(alike)}." if alike else ""))


def _schedule(names: Sequence[str], source: Source, interview: Interview) -> Schedule:
    """Headings that are dates or years give the order and the intervals."""
    if numbers := numbered_alike(names):
        times, order = np.unique(numbers, return_inverse=True)
        schedule = in_years(Schedule(order, tuple(map(str, times)), spaced(np.diff(times))), times)
        if schedule.unit:
            return schedule
        if (
            np.ptp(np.diff(times))
            and wants_intervals(interview)
            and "intervals" not in interview.settings
        ):
            steps = spell_intervals(tuple(np.diff(times).astype(float).tolist()))
            interview.ask(
                "intervals",
                f"The occasions are not numbered evenly: {listing(times)}. Give the intervals, "
                f"which are {steps} if those numbers are times.",
            )
    if all(map(is_date, names)):
        days = parse_days(names, f"the headings of {source.name}", interview)
        times, order = np.unique(days, return_inverse=True)
        if days.all() and len(times) == len(names):
            labels = tuple(names[at] for at in np.argsort(order))
            return dated(Schedule(order, labels), times, interview)
        interview.notices.append("The headings are not all different days, so give no intervals.")
    return Schedule(np.arange(len(names)), tuple(names))


def _histories(columns: Sequence[Column], source: Source, interview: Interview) -> Column:
    cells = {level.casefold() for column in columns for level in column.levels}
    meaning = _meanings(cells)
    if {"", "0"} <= cells or "blanks" in interview.settings:
        meaning[""] = interview.choose("blanks", "A blank cell is", _BLANKS, "0") or "0"
        interview.notices.append(f"Blank cells were read as {_BLANKS[meaning['']].lower()}.")
    if cells & (_NOT_SAMPLED - {"."}):
        interview.notices.append("Cells such as NA were read as not sampled.")
    codes = sorted({*meaning.values(), "1"})
    grid = np.empty((len(columns), len(source.lines)), dtype=np.min_scalar_type(len(codes)))
    for row, column in zip(grid, columns, strict=True):
        interview.progress(f"Reading {column.name}")
        places = [codes.index(meaning.get(level.casefold(), "1")) for level in column.levels]
        row[:] = np.array(places, dtype=grid.dtype)[column.codes]
        if any(level.casefold() not in meaning for level in column.levels):
            _object_to_cells(column, meaning, source, interview)
    return join_codes(grid, codes)


def _meanings(cells: set[str]) -> dict[str, str]:
    """The code for each cell that has one. Among other letters, X, Y and N are states too."""
    letters = {cell for cell in cells if len(cell) == 1 and cell.isascii() and cell.isalnum()}
    meaning = {letter: letter.upper() for letter in letters}
    if letters == {"t", "f"}:
        meaning = {"t": "1", "f": "0"}
    has_states = any(letter.isalpha() for letter in letters - _PRESENCE)
    for words, code in ((YES, "1"), (NO, "0"), (_NOT_SAMPLED, ".")):
        meaning |= dict.fromkeys((words & cells) - (letters if has_states else set()), code)
    return meaning


def _object_to_cells(
    column: Column, meaning: dict[str, str], source: Source, interview: Interview
) -> None:
    interview.object_to(
        where(column, lambda cell: cell.casefold() not in meaning),
        source.lines,
        column.name,
        lambda row: (
            f"{quoted(column.name)} is {quoted(column.cell(row))} on "
            f"{name_line(source.lines[row], source.name)}. An occasion takes 1 for caught, 0 for "
            "not caught, a dot for not sampled, or a state's letter."
        ),
    )


def _without_uncaught(table: Table, interview: Interview) -> Table:
    caught = where(table.histories, lambda history: history.strip("0."))
    if caught.all() or not caught.any():
        return table
    lines, rows = table.lines[~caught], np.flatnonzero(caught)
    interview.notices.append(
        f"Left out {counted(len(lines), 'row')} with no capture: {name_lines(lines)}."
    )
    return replace(
        table,
        histories=table.histories.take(rows),
        counts=table.counts and table.counts.take(rows),
        columns=tuple(column.take(rows) for column in table.columns),
        lines=table.lines[rows],
    )


OCCASION_COLUMNS = Layout("columns", "A column for each occasion", _likeness, _read)
