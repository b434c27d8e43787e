"""Histories that a spreadsheet wrote as formatted numbers, such as 100.000 or 1,010."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from markpy.arrays import Ints
from markpy.data.column import Column
from markpy.data.dataset import name_line
from markpy.errors import listing, quoted
from markpy.importing.interview import Interview

KEY = "history-format"
_AS_WRITTEN = "dots"
_DECIMALS = re.compile(r"(\d+(?:[,.'’ ]\d{3})*)([.,]0+)", re.ASCII)
_THOUSANDS = re.compile(r"0|[1-9]\d{0,2}(?:[,.'’ \u00a0\u202f]\d{3})*", re.ASCII)
_LABELS = {
    "decimals": "with decimals",
    "thousands": "with separators",
    _AS_WRITTEN: "with dots for no sampling",
}


def without_number_format(
    histories: Column, lines: Ints, source: str, interview: Interview
) -> Column | None:
    """None while the user has yet to say what the marks mean."""
    levels = [level for level in histories.levels if level]
    readings = _readings(levels)
    if not readings:
        return histories
    is_marked = np.array([not level.isdecimal() and bool(level) for level in histories.levels])
    row = int(np.argmax(is_marked[histories.codes]))
    cell, line = histories.cell(row), int(lines[row])
    options = {key: f"{read(cell)}, {_LABELS[key]}" for key, read in readings.items()}
    tip = "A spreadsheet may take a history for a number, and save it in a number's format."
    guess = next(iter(readings)) if len(readings) == 1 else ""
    answer = interview.choose(KEY, f"The history {cell} is", options, guess, tip)
    if not answer:
        meanings = (f"{quoted(read(cell))} ({key})" for key, read in readings.items())
        interview.ask(
            KEY,
            f"The histories look like numbers that a spreadsheet has formatted. Is {quoted(cell)} "
            f"on {name_line(line, source)} really {listing(meanings, last='or')}?"
            + " A dot in a history is an occasion with no sampling."
            * (_AS_WRITTEN in readings),
            line,
            histories.name,
        )
        return None
    if answer == _AS_WRITTEN:
        return histories
    interview.notices.append(
        f"Took a spreadsheet's number format off the histories: {quoted(cell)} is "
        f"{quoted(readings[answer](cell))}."
    )
    return histories.mapped(readings[answer])


def _readings(levels: Sequence[str]) -> dict[str, Callable[[str], str]]:
    """Empty unless a number format could have given every history."""
    if all(map(str.isdecimal, levels)):
        return {}
    readings: dict[str, Callable[[str], str]] = {}
    if _have_decimals(levels):
        readings["decimals"] = _whole_part
    if all(map(_THOUSANDS.fullmatch, levels)):
        readings["thousands"] = _digits
    is_possible = len(set(map(len, levels))) == 1
    if readings and is_possible and all(x.replace(".", "").isdecimal() for x in levels):
        readings[_AS_WRITTEN] = str
    return readings


def _have_decimals(levels: Sequence[str]) -> bool:
    endings = set()
    for level in levels:
        match = _DECIMALS.fullmatch(level)
        if not match or match[2][0] in match[1]:
            return False
        endings.add(match[2])
    return len(endings) == 1


def _whole_part(cell: str) -> str:
    return _digits(re.sub(r"[.,]0+$", "", cell))


def _digits(cell: str) -> str:
    return re.sub(r"\D", "", cell)
