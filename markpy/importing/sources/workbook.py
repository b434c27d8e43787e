"""The reader of Excel and OpenDocument workbooks."""

import datetime
import io
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import numpy as np
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
    XmlError,
    ZipError,
)

from markpy.errors import DataError, counted, listing, quoted
from markpy.importing.interview import Interview
from markpy.importing.source import Source
from markpy.importing.sources.blocks import Block, check_size
from markpy.importing.sources.cells import clean
from markpy.importing.sources.header import known_headings
from markpy.importing.sources.numbers import with_plain_numbers
from markpy.importing.sources.study_sheet import SHEET, with_study
from markpy.importing.sources.survey import Span, Survey, locked, survey_workbook, unreadable
from markpy.importing.sources.tabulate import tabulate, top_rows

_BLOCK_CELLS = 20_000
_MOST_CELLS_TO_PEEK = 200_000
_MOST_EXACT = 1e15


def read_workbook(content: bytes, name: str, interview: Interview) -> Source:
    surveys = survey_workbook(content, name, interview.progress)
    interview.progress("Opening the workbook")
    with _calamine_errors(name), CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        title = _choose_sheet(book, surveys, name, interview)
        survey = surveys.get(title, Survey())
        is_alone = set(book.sheet_names) <= {title, SHEET}
        place = name if is_alone else f"{name} (sheet {quoted(title)})"
        survey.check(place)
        sheet = book.get_sheet_by_name(title, load_merged_cells=survey.merged is None)
        check_size(place, sheet.height, sheet.width)
        merged = sheet.merged_cell_ranges if survey.merged is None else survey.merged
        source = tabulate(_blocks(sheet, merged), place, interview, sheet.total_height + 1)
        interview.notices += _oddities(merged, survey, source)
        source = with_plain_numbers(source, interview, "")
        if SHEET in book.sheet_names and title != SHEET:
            surveys.get(SHEET, Survey()).check(name)
            blocks = _blocks(book.get_sheet_by_name(SHEET, load_merged_cells=False))
            source = with_study(source, [list(map(clean, r)) for b in blocks for r in b.rows])
        return source


@contextmanager
def _calamine_errors(name: str) -> Iterator[None]:
    """Its other errors say that it was called wrongly, which is a fault of ours."""
    try:
        yield
    except PasswordError:
        raise locked(name) from None
    except BaseException as error:
        # A panic in Rust arrives as a BaseException whose class cannot be imported.
        kind = type(error)
        if kind in (CalamineError, XmlError, ZipError) or kind.__name__ == "PanicException":
            raise unreadable(name, error) from error
        raise


def _choose_sheet(
    book: CalamineWorkbook, surveys: dict[str, Survey], name: str, interview: Interview
) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if len(sheets) > 1:
        sheets = [sheet for sheet in sheets if sheet.name != SHEET]
    if not sheets:
        raise DataError(f"{name} has no sheet of cells.")
    merits = {}
    for sheet in sheets:
        interview.progress(f"Looking at sheet {quoted(sheet.name)}")
        survey = surveys.get(sheet.name, Survey())
        if len(sheets) == 1 or survey.cells > _MOST_CELLS_TO_PEEK:
            merit = 3.0 if survey.filled > _MOST_CELLS_TO_PEEK / 10 else 0.5
        else:
            merit = _merit(book.get_sheet_by_name(sheet.name, load_merged_cells=False))
        if merit:
            merits[sheet.name] = (sheet.visible == SheetVisibleEnum.Visible, merit)
    if not merits:
        raise DataError(f"{name} is empty.")
    guess = max(merits, key=merits.__getitem__)
    title = interview.choose("sheet", "Sheet", list(merits), guess) or guess
    if len(merits) > 1 and "sheet" not in interview.settings:
        others = listing(quoted(other) for other in merits if other != title)
        interview.notices.append(f"Sheet {quoted(title)} was read. {name} also has {others}.")
    return title


def _merit(sheet: CalamineSheet) -> float:
    """How much it looks like data. Sheets that are much alike tie, so the first is taken."""
    rows = [cells for _, cells in top_rows(_blocks(sheet))[0]]
    if not rows:
        return 0.0
    cells = [cell for row in rows for cell in row if cell]
    figures = sum(" " not in cell and any(map(str.isdigit, cell)) for cell in cells)
    headed = min(max(map(known_headings, rows[:30])), 2) / 2
    return 0.5 + headed + (4 * figures > len(cells)) + (len(rows) > 2) / 4 + (len(rows) > 20) / 4


def _blocks(sheet: CalamineSheet, merged: Sequence[Span] = ()) -> Iterator[Block]:
    if not sheet.height:
        return
    rows, line = _unmerged(sheet, merged), 1
    while block := list(islice(rows, _BLOCK_CELLS // sheet.width + 1)):
        yield Block(line + np.arange(len(block)), block)
        line += len(block)


def _unmerged(sheet: CalamineSheet, merged: Sequence[Span]) -> Iterator[list[str]]:
    """The rows, with a cell that is merged downwards standing in each row that it covers."""
    left = sheet.start[1] if sheet.start else 0
    starting = defaultdict(list)
    for (top, column), (bottom, _) in merged:
        if bottom > top and 0 <= column - left < sheet.width:
            starting[top].append((column - left, bottom))
    covering: list[tuple[int, int, str]] = []
    for row, values in enumerate(sheet.iter_rows()):
        cells = list(map(_text, values))
        if covering or row in starting:
            covering += [(at, bottom, cells[at]) for at, bottom in starting.get(row, ())]
            for at, _, text in covering:
                cells[at] = text
            covering = [merge for merge in covering if merge[1] > row]
        yield cells


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float | int):
        if abs(value) >= _MOST_EXACT:  # shown as a spreadsheet would, since digits were lost
            return f"{value:.15G}"
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        nearest_second = value + datetime.timedelta(microseconds=500_000 * (value.year < 9999))
        return nearest_second.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)


def _oddities(merged: Sequence[Span], survey: Survey, source: Source) -> Iterator[str]:
    if survey.errors:
        yield f"{counted(survey.errors, 'cell')} with an error, such as #DIV/0!, read as blank."
    if survey.uncomputed:
        yield (
            f"{counted(survey.uncomputed, 'formula')} with no saved result read as blank. "
            "Open the workbook in your spreadsheet, and save it again."
        )
    if lines := [top + 1 for (top, _), (end, _) in merged if end + 1 >= source.lines[0]]:
        yield (
            f"Cells are merged in {counted(len(lines), 'place')}, starting on line {min(lines)}. "
            "Each value was given to all the rows that it covers, in its first column."
        )
