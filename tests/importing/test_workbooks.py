"""The files in `resources/workbooks` are one simulated workbook, saved in each format."""

import contextlib
import datetime
import io
import random
import struct
import zipfile

import pytest
import python_calamine
import xlsxwriter

from markpy import DataError
from markpy.importing.interview import Interview
from markpy.importing.sources import survey
from markpy.importing.sources.registry import read_source
from markpy.paths import resource

FORMATS = ("xlsx", "xls", "ods")
SHEET = "xl/worksheets/sheet2.xml"


def saved(suffix):
    return resource("workbooks", f"simulated.{suffix}").read_bytes()


def edited(suffix, part, old, new):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved(suffix))) as before,
        zipfile.ZipFile(result, "w") as after,
    ):
        assert old in before.read(part)
        for name in before.namelist():
            content = before.read(name)
            after.writestr(name, content.replace(old, new) if name == part else content)
    return result.getvalue()


def workbook(rows, finish=lambda sheet: None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "d/m/yy hh:mm"}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
        finish(sheet)
    return content.getvalue()


@pytest.mark.parametrize("suffix", FORMATS)
def test_each_format_gives_the_same_cells(write, suffix):
    interview = Interview()
    source = read_source(write(saved(suffix), f"field.{suffix}"), interview)
    assert {column.name: column.cells() for column in source.columns} == {
        "tag": ["00123", "A7", "985121012345678"],
        "date": ["2024-03-01", "2024-03-02", "2024-03-03"],
        "mass": ["2.5", "", "1.234"],
    }
    assert source.lines.tolist() == [4, 5, 6]
    other_sheets, errors = interview.notices
    assert "also has 'About'" in other_sheets
    assert "1 cell with an error" in errors


def test_another_sheet_can_be_chosen(opened):
    cells, _ = opened(saved("xlsx"), "field.xlsx", sheet="about", header="none")
    assert cells == {"column 1": ["Simulated captures, for testing"]}


def test_a_misnamed_file_is_read_for_what_it_is(opened):
    assert "is a workbook" in opened(saved("xls"), "field.csv")[1].notices[0]
    assert "is a text file" in opened("ch\n01\n", "field.xls")[1].notices[0]


def test_values_become_plain_text(opened):
    moment = datetime.datetime.fromisoformat("2024-03-01 14:30")
    rows = [["ch", "when", "alive", "x"], [101, moment, True, "2,5"], [10**14 + 1, None, 0, 1.234]]
    assert opened(workbook(rows))[0] == {
        "ch": ["101", "100000000000001"],
        "when": ["2024-03-01 14:30:00", ""],
        "alive": ["TRUE", "0"],
        "x": ["2.5", "1.234"],
    }


def test_a_history_too_long_for_a_number_is_reported(opened):
    (problem,) = opened(workbook([["ch"], [11], [1.01e19]]))[1].problems
    assert problem.line == 3
    assert "digits are lost" in problem.message


def test_a_merged_cell_stands_in_each_of_its_rows(opened):
    rows = [["tag", "year"], [None, 2020], [None, 2021], ["B", 2020]]
    cells, interview = opened(workbook(rows, lambda sheet: sheet.merge_range("A2:A3", "A")))
    assert cells["tag"] == ["A", "A", "B"]
    assert "merged" in interview.notices[-1]
    cell = b'office:value="2.5"'
    spanning = edited("ods", "content.xml", cell, cell + b' table:number-rows-spanned="2"')
    assert opened(spanning)[0]["mass"] == ["2.5", "2.5", "1.234"]


@pytest.mark.parametrize(
    "content",
    [
        lambda: edited("xlsx", SHEET, b'r="D6"', b'r="XFD1048576"'),
        lambda: edited("xlsx", SHEET, b'<c r="D6"', b"<c s='0' r = 'xfd999999'"),
        lambda: edited(
            "xlsx",
            SHEET,
            b"</sheetData>",
            b'<row r="999999">' + b"<c><v>1</v></c>" * 99 + b"</row></sheetData>",
        ),
        lambda: edited(
            "ods",
            "content.xml",
            b"<table:table-row ",
            b'<table:table-row table:number-rows-repeated="99999999" ',
        ),
        lambda: saved("xls").replace(
            struct.pack("<4H", 0x200, 14, 2, 0) + b"\6\0\0\0",
            struct.pack("<4H", 0x200, 14, 2, 0) + b"\0\0\0\x7f",
        ),
    ],
)
def test_a_huge_range_is_refused_before_it_is_opened(opened, content):
    with pytest.raises(DataError, match="over the limit"):
        opened(content(), sheet="Captures")


def test_a_workbook_that_unpacks_to_too_much_is_refused(opened, monkeypatch):
    monkeypatch.setattr(survey, "MOST_UNPACKED", 10_000)
    with pytest.raises(DataError, match="unpacks to over"):
        opened(saved("xlsx"))


def test_a_password_gets_a_message(opened):
    name, hidden = (
        word.encode("utf-16-le") for word in ("Workbook" + "\0" * 8, "EncryptedPackage")
    )
    manifest = "META-INF/manifest.xml", b"</manifest:manifest>", b"<manifest:encryption-data/>"
    for content in (saved("xls").replace(name, hidden), edited("ods", *manifest)):
        with pytest.raises(DataError, match="password"):
            opened(content)


def failing_reader(monkeypatch, error):
    def fail(*_):
        raise error

    monkeypatch.setattr("markpy.importing.sources.workbook._choose_sheet", fail)


def test_a_reader_that_gives_up_is_quoted_and_the_file_is_not_blamed(opened, monkeypatch):
    failing_reader(monkeypatch, python_calamine.CalamineError("Unsupported record"))
    with pytest.raises(DataError, match="reader stopped with 'Unsupported record'") as refusal:
        opened(saved("xls"))
    assert "damaged" not in str(refusal.value)


def test_a_wrong_call_of_the_reader_is_a_fault_of_the_program(opened, monkeypatch):
    failing_reader(monkeypatch, python_calamine.MergedCellsNotSupported())
    with pytest.raises(python_calamine.MergedCellsNotSupported):
        opened(saved("ods"))


@pytest.mark.parametrize("suffix", FORMATS)
def test_damage_gives_a_message_and_never_a_traceback(opened, suffix):
    whole, rng = saved(suffix), random.Random(1)
    with pytest.raises(DataError, match="is damaged"):
        opened(whole[: len(whole) // 2])
    for _ in range(40):
        content = bytearray(whole)
        for _ in range(4):
            content[rng.randrange(4, len(content))] = rng.randrange(256)
        with contextlib.suppress(DataError):
            assert opened(bytes(content))[0]
