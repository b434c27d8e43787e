"""A data set as an Excel workbook: its rows, and a sheet of what rows cannot say."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import xlsxwriter

from markpy.data.column import Column, parse_number
from markpy.errors import MarkpyError
from markpy.importing.sources.study_sheet import SHEET, spell_number

_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT = 1_048_575, 16_384, 32_767
_DIGITS_KEPT = 15
_ABOUT = "markpy reads this sheet when it imports the data, so keep the two together."


def as_data_workbook(
    columns: Sequence[Column], facts: Sequence[list[str]], progress: Callable[[str], None]
) -> bytes:
    """`facts` are those of the second sheet."""
    longest = [max(map(len, (column.name, *column.levels))) for column in columns]
    if (
        len(columns[0].codes) > _MOST_ROWS
        or len(columns) > _MOST_COLUMNS
        or max(longest) > _LONGEST_TEXT
    ):
        raise MarkpyError(
            f"These data do not fit in Excel, which holds {_MOST_ROWS:,} rows, {_MOST_COLUMNS:,} "
            f"columns and {_LONGEST_TEXT:,} characters in a cell. Export them to .inp or CSV."
        )
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    sheet, text = book.add_worksheet("Data"), book.add_format({"num_format": "@"})
    heading = book.add_format({"bold": True, "bottom": 1, "num_format": "@"})
    study = [["about", _ABOUT], *facts]
    for at, column in enumerate(columns):
        decimals = None if column.name == "history" else _decimals(column)
        if decimals:
            study.append(["decimals", column.name, str(decimals)])
            look = book.add_format({"num_format": "0." + "0" * decimals})
        else:
            look = text if decimals is None else None
        # The whole column has the format, so that a history typed in later keeps its zeros too.
        sheet.set_column(at, at, min(longest[at] + 3, 60), look)
        _write_text(sheet, 0, at, column.name, heading)
        for row, cell in enumerate(column.cells(), start=1):
            if row % 5000 == 1:
                progress("Filling the sheet")
            if cell and decimals is not None:
                sheet.write_number(row, at, float(cell), look)
            elif cell:
                _write_text(sheet, row, at, cell, look)
    sheet.freeze_panes(1, 0)

    notes = book.add_worksheet(SHEET)
    notes.set_column(0, 1, 16)
    for row, cells in enumerate(study):
        for at, cell in enumerate(cells):
            _write_text(notes, row, at, cell, text if at else heading)
    for each in (sheet, notes):
        each.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    progress("Packing the workbook")
    book.close()
    return content.getvalue()


def _decimals(column: Column) -> int | None:
    """The decimals that all its numbers have, or 0 if each has only those that it needs.

    None if, as numbers, the cells would not come back as they are: 007, or 20 digits.
    """
    cells = [level for level in column.levels if level]
    if not column.is_numeric or any(sum(map(str.isdigit, cell)) > _DIGITS_KEPT for cell in cells):
        return None
    if any(not cell.lstrip("-").replace(".", "").isdigit() or cell == "-0" for cell in cells):
        return None
    if all(spell_number(parse_number(cell)) == cell for cell in cells):
        return 0
    digits = len(cells[0].partition(".")[2])
    same = all(f"{parse_number(cell) + 0.0:.{digits}f}" == cell for cell in cells)
    return digits if same and digits else None


def _write_text(sheet: Any, row: int, at: int, cell: str, look: Any) -> None:
    if cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter would take it for XML
        sheet.write_rich_string(row, at, cell[0], cell[1], cell[2:], look)
    else:
        sheet.write_string(row, at, cell, look)
