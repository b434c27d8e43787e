"""A look inside a workbook before it is opened.

The reader sets aside memory for every cell between a sheet's corners, and ends the whole program
if there is not enough. It also reads error cells as blank, without a word.
"""

import io
import re
import struct
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias
from xml.etree import ElementTree
from xml.parsers import expat

from markpy.errors import DataError, quoted
from markpy.importing.sources.old_excel import cell_places, streams
from markpy.importing.sources.text import SAVE_AS

MOST_UNPACKED = 1_000_000_000
MOST_SHEET_CELLS = 25_000_000

_MOST_INDEX_BYTES = 20_000_000
_PIECE = 2**19
_ROW = re.compile(rb"<(?:\w+:)?row\b(?:[^>]*?\sr\s*=\s*[\"'](\d+))?")
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s>/]")
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br\s*=\s*[\"']([A-Za-z]+)(\d+)[^>]*+(?<!/)>")
_UNPLACED_CELL = re.compile(rb"<(?:\w+:)?c(?:>|\s(?!r=)(?![^>]*\sr\s*=))")
_UNCOMPUTED = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_SIGNS_OF_DAMAGE = (
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    ElementTree.ParseError,
    EOFError,
)
"""A part is cut short, fails its checksum or is not XML."""

Span: TypeAlias = tuple[tuple[int, int], tuple[int, int]]
"""The row and column of two corners, counted from 0."""


@dataclass
class Survey:
    """What a sheet holds."""

    rows: int = 0
    columns: int = 0
    filled: int = 0
    errors: int = 0
    uncomputed: int = 0
    merged: list[Span] | None = None
    """Only for OpenDocument, since the reader finds those of the other formats."""

    @property
    def cells(self) -> int:
        return self.rows * self.columns

    def check(self, place: str) -> None:
        if self.cells > MOST_SHEET_CELLS:
            raise DataError(
                f"The cells of {place} reach row {self.rows:,} and column {self.columns:,}, which "
                f"is over the limit of {MOST_SHEET_CELLS:,} cells for a workbook. Delete any stray "
                "cells far from the table, or save it as CSV."
            )


def _damaged(name: str) -> DataError:
    return DataError(f"{name} is damaged, or is not a workbook. {SAVE_AS}")


def unreadable(name: str, error: BaseException) -> DataError:
    """For an error that does not show whether the file or its reader is at fault."""
    return DataError(
        f"markpy could not read {name}: its workbook reader stopped with "
        f"{quoted(str(error), 120)}. The file may well be sound. {SAVE_AS}"
    )


def locked(name: str) -> DataError:
    return DataError(f"{name} is protected by a password. Save a copy without one.")


def survey_workbook(
    content: bytes, name: str, progress: Callable[[str], None]
) -> dict[str, Survey]:
    """By the sheets' names."""
    try:
        if not content.startswith(b"PK"):
            return _survey_old_excel(content, name, progress)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
                raise DataError(
                    f"{name} unpacks to over the limit of {MOST_UNPACKED // 10**6:,} MB. "
                    "Save the sheet that you need as CSV."
                )
            parts = archive.namelist()
            if "xl/workbook.xml" in parts:
                return _survey_excel(archive, progress)
            if "content.xml" in parts and b"spreadsheet" in _index(archive, "mimetype"):
                if b"encryption-data" in _index(archive, "META-INF/manifest.xml"):
                    raise locked(name)
                return _OpenSurveyor(name).survey(_pieces(archive, "content.xml", progress))
    except PermissionError:
        raise locked(name) from None
    except _SIGNS_OF_DAMAGE:
        raise _damaged(name) from None
    except (LookupError, OSError, RuntimeError, ValueError) as error:
        raise unreadable(name, error) from error
    if "encrypted-package" in parts:
        raise locked(name)
    raise DataError(f"{name} is {_other_archive(parts)}, which cannot be read. {SAVE_AS}")


def _other_archive(parts: list[str]) -> str:
    kinds = {
        "xl/workbook.bin": "a binary Excel workbook (.xlsb)",
        "word/document.xml": "a Word document",
        "Index/Document.iwa": "an Apple Numbers document",
        "content.xml": "an OpenDocument file other than a spreadsheet",
    }
    return next((kind for part, kind in kinds.items() if part in parts), "a zip archive")


def _index(archive: zipfile.ZipFile, part: str) -> bytes:
    with archive.open(part) as file:
        return file.read(_MOST_INDEX_BYTES)


def _pieces(
    archive: zipfile.ZipFile, part: str, progress: Callable[[str], None]
) -> Iterator[bytes]:
    """A part that is larger than it claims is cut short here, and so fails its checksum."""
    with archive.open(part) as file:
        while piece := file.read(_PIECE):
            progress("Checking the workbook")
            yield piece


def _survey_old_excel(
    content: bytes, name: str, progress: Callable[[str], None]
) -> dict[str, Survey]:
    parts = streams(content)
    if "encryptedpackage" in parts:
        raise locked(name)
    if not (stream := parts.get("workbook") or parts.get("book")):
        raise _damaged(name)
    surveys: dict[str, Survey] = defaultdict(Survey)
    for title, row, column, is_error in cell_places(stream):
        sheet = surveys[title]
        sheet.rows, sheet.columns = max(sheet.rows, row), max(sheet.columns, column)
        sheet.filled += 1
        sheet.errors += is_error
        if sheet.filled % 50_000 == 0:
            progress("Checking the workbook")
    _check_together(sum(sheet.cells for sheet in surveys.values()), name)
    return surveys


def _check_together(cells: int, name: str) -> None:
    """For the formats whose sheets are all opened at once."""
    if cells > MOST_SHEET_CELLS:
        raise DataError(
            f"The sheets of {name} are together over the limit of {MOST_SHEET_CELLS:,} cells. "
            "Save the one that you need as CSV."
        )


def _survey_excel(archive: zipfile.ZipFile, progress: Callable[[str], None]) -> dict[str, Survey]:
    links = ElementTree.fromstring(_index(archive, "xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {part.casefold(): part for part in archive.namelist()}
    surveys = {}
    for sheet in ElementTree.fromstring(_index(archive, "xl/workbook.xml")).iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        target = "xl/" + targets[link].removeprefix("/").removeprefix("xl/")
        part = parts.pop(target.casefold())
        surveys[sheet.get("name", "")] = _survey_sheet(_pieces(archive, part, progress))
    for part in parts.values():
        if part.endswith((".xml", ".rels")):
            for _ in _pieces(archive, part, progress):
                pass  # to check its true size
    return surveys


def _survey_sheet(pieces: Iterator[bytes]) -> Survey:
    survey, rest, row = Survey(), b"", 0
    for piece in pieces:
        rows, ending, rest = (rest + piece).rpartition(b"row>")
        if len(rest) > _MOST_INDEX_BYTES:
            raise ValueError("an endless row")
        row = _survey_rows(rows + ending, survey, row)
    _survey_rows(rest, survey, row)
    return survey


def _survey_rows(xml: bytes, survey: Survey, row: int) -> int:
    """Take in whole rows that follow `row`, and give the number of the last."""
    if places := _FILLED_CELL.findall(xml):
        letters, numbers = zip(*places, strict=True)
        survey.columns = max(survey.columns, *map(_column_number, set(letters)))
        survey.rows = max(survey.rows, *map(int, set(numbers)))
        survey.filled += len(places)
    for number in _ROW.findall(xml):
        row = int(number) if number else row + 1
    if _UNPLACED_CELL.search(xml):  # such a cell follows the one before it
        widths = [len(_ANY_CELL.findall(cells)) for cells in xml.split(b"row>")]
        survey.columns, survey.rows = max(survey.columns, *widths), max(survey.rows, row)
        survey.filled += sum(widths)
    survey.errors += xml.count(b' t="e"')
    survey.uncomputed += len(_UNCOMPUTED.findall(xml))
    return row


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:-9:-1]))


class _OpenSurveyor:
    """OpenDocument says how often a row or cell repeats."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._surveys: dict[str, Survey] = {}
        self._sheet = Survey()
        self._merged: list[Span] = []
        self._row = self._column = self._earlier_cells = 0

    def survey(self, pieces: Iterator[bytes]) -> dict[str, Survey]:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        for piece in pieces:
            parser.Parse(piece)
        parser.Parse(b"", True)
        return self._surveys

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._earlier_cells += self._sheet.cells
            self._merged = []
            self._sheet = Survey(merged=self._merged)
            self._surveys[attributes.get("table:name", "")] = self._sheet
            self._row = 0
        elif tag == "table:table-row":
            self._row += abs(int(attributes.get("table:number-rows-repeated", 1)))
            self._column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._column += abs(int(attributes.get("table:number-columns-repeated", 1)))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                sheet = self._sheet
                sheet.rows, sheet.columns = self._row, max(sheet.columns, self._column)
                sheet.filled += 1
                sheet.errors += attributes.get("calcext:value-type") == "error"
                down = int(attributes.get("table:number-rows-spanned", 1))
                across = int(attributes.get("table:number-columns-spanned", 1))
                if down * across > 1:
                    top, left = self._row - 1, self._column - 1
                    self._merged.append(((top, left), (top + down - 1, left + across - 1)))
                sheet.check(self._name)
                _check_together(self._earlier_cells + sheet.cells, self._name)
