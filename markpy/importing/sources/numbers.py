"""Numbers as each country writes them, respelt with a decimal point and nothing else."""

import re
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from markpy.data.column import Column, batches, is_missing, parse_number
from markpy.data.numerals import RESPELLINGS, SPELLINGS
from markpy.errors import counted, quoted
from markpy.importing.interview import Interview, Problem
from markpy.importing.source import Source
from markpy.importing.sources.header import IDENTIFIER

_LABELS = {"point": "Point, as in 1,234.5", "comma": "Comma, as in 1.234,5"}
_PLAIN_COMMAS = re.compile(r"(?:-?\d++(?:,\d++)?+\n)*+", re.ASCII)
_FIGURES = re.compile(r"[-+]?[\d.,'’ ]*\d")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+[1-9]\d+")
_SAMPLE = 2000


def with_plain_numbers(source: Source, interview: Interview, usual_mark: str) -> Source:
    """`usual_mark` is the decimal mark to expect. With none, as in a workbook, a lone point is
    always a decimal point."""
    for column in source.columns:
        _check_digits(column, source, interview)
    samples = {column: cells for column in source.columns if (cells := _separated(column))}
    evident = {column: _evident_marks(cells) for column, cells in samples.items()}
    in_file = set[str]().union(*evident.values())
    shared = next(iter(in_file)) if len(in_file) == 1 else ""
    asked = ""
    signs = set("".join(chain.from_iterable(samples.values())))
    if "," in signs or ("." in signs and usual_mark == "comma") or "decimal" in interview.settings:
        guess = shared or (usual_mark if "," in signs else "") or "point"
        tip = "What stands before the decimals of a number. The other mark separates thousands."
        answer = interview.choose("decimal", "Decimal mark", _LABELS, guess, tip)
        asked = answer if "decimal" in interview.settings else ""

    respelt = {}
    for column, cells in samples.items():
        interview.progress("Reading the numbers")
        has_commas = any("," in cell for cell in cells)
        marks = [asked] if asked else sorted(evident[column])
        if not has_commas and not usual_mark:
            marks = ["point"]
        elif not marks:
            marks = [shared or (usual_mark if has_commas else "") or "point"]
            if has_commas or "comma" in (usual_mark, *in_file):
                interview.notices += _assumed(column, cells, marks[0])
        elif len(marks) > 1:
            marks = ["point", "comma"]
            interview.notices.append(f"{quoted(column.name)} has both decimal points and commas.")
            interview.notices += _assumed(column, cells, "point")
        respelt[column] = _respelt(column, marks, points_stay=not usual_mark)
    return replace(source, columns=tuple(respelt.get(c, c) for c in source.columns))


def _separated(column: Column) -> list[str]:
    """Some of the numbers that have a separator, if this is a column of numbers at all."""
    if IDENTIFIER.fullmatch(column.name):
        return []
    spread = column.levels[:: len(column.levels) // _SAMPLE + 1]
    cells = [cell for cell in spread if not is_missing(cell)]
    numbers = [cell for cell in cells if any(s.fullmatch(cell) for s in SPELLINGS.values())]
    if 2 * len(numbers) < len(cells):
        return []
    misfits = sum(bool(_FIGURES.fullmatch(cell)) for cell in set(cells) - set(numbers))
    if misfits and (_equally_long(cells) or 4 * misfits > len(cells)):
        return []  # codes or lists, such as 1.0.1 among 10.01, or 1,3,4 among 1,2
    if _equally_long(cells) and not "".join(cells).strip("01. "):
        return []  # histories
    if len(spread) < len(column.levels):  # a rare one must not slip between the samples
        numbers += _rarely_separated(column)
    return [cell for cell in numbers if not cell.lstrip("+-").isdecimal()]


def _rarely_separated(column: Column) -> list[str]:
    found: list[str] = []
    for batch in batches(column.levels):
        if _has_any(batch, ", '’"):
            found += islice((cell for cell in batch if _has_any([cell], ", '’")), 20)
        if len(found) > 100:
            break
    return [cell for cell in found if any(s.fullmatch(cell) for s in SPELLINGS.values())]


def _has_any(cells: list[str], signs: str) -> bool:
    joined = "".join(cells)
    return any(sign in joined for sign in signs)


def _equally_long(cells: list[str]) -> bool:
    return len(set(map(len, cells))) == 1


def _marks_of(cell: str) -> list[str]:
    return [mark for mark, spelling in SPELLINGS.items() if spelling.fullmatch(cell)]


def _evident_marks(cells: list[str]) -> set[str]:
    return {marks[0] for marks in map(_marks_of, cells) if len(marks) == 1}


def _assumed(column: Column, cells: list[str], mark: str) -> list[str]:
    """A notice, if any of the cells could be read either way."""
    for cell in cells:
        if _has_any([cell], ".,") and len(_marks_of(cell)) > 1:
            sign = "comma" if "," in cell else "point"
            role = f"a decimal {sign}" if sign == mark else "separating thousands"
            return [
                f"In {quoted(column.name)}, the {sign} in {quoted(cell)} was read as {role}. "
                "If that is wrong, choose the other decimal mark."
            ]
    return []


def _respelt(column: Column, marks: list[str], points_stay: bool) -> Column:
    def respell(cell: str) -> str:
        if points_stay and not np.isnan(parse_number(cell)):
            return cell
        mark = next((mark for mark in marks if SPELLINGS[mark].fullmatch(cell)), None)
        return cell.translate(RESPELLINGS[mark]) if mark else cell

    levels: list[str] = []
    for batch in batches(column.levels):
        if marks == ["point"] and not _has_any(batch, ", '’"):
            levels += batch
        elif marks == ["comma"] and _PLAIN_COMMAS.fullmatch(joined := "\n".join([*batch, ""])):
            levels += joined.replace(",", ".").split()
        else:
            levels += map(respell, batch)
    same = tuple(levels) == column.levels
    return column if same else Column.coded(column.name, levels, column.codes)


def _check_digits(column: Column, source: Source, interview: Interview) -> None:
    """A spreadsheet keeps 15 digits of a number, and may save as few as 6 in a CSV file."""
    rounded = {
        cell
        for batch in batches(column.levels)
        if _has_any(batch, "+")
        for cell in filter(_ROUNDED.fullmatch, batch)
    }
    if not rounded:
        return
    rows = np.flatnonzero(np.array([x in rounded for x in column.levels])[column.codes])
    line = int(source.lines[rows[0]])
    message = (
        f"A spreadsheet has rounded {counted(len(rows), 'cell')} of {quoted(column.name)}, "
        f"starting with {quoted(column.cell(rows[0]))} on line {line} of {source.name}. "
        "The last digits are lost. Format the column as text, and enter them again."
    )
    like_histories = not any(cell.partition("E")[0].strip("01.,") for cell in rounded)
    if IDENTIFIER.fullmatch(column.name) or like_histories:
        interview.problems.append(Problem(message, line, column.name))
    else:
        interview.notices.append(message)
