import re
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import markpy
from markpy.data.column import Column
from markpy.data.dataset import Tally
from markpy.data.table import Table
from markpy.errors import MarkpyError
from markpy.importing.interview import Interview
from markpy.importing.reading import read
from markpy.importing.sources.registry import read_source
from markpy.reporting.export.data_files import SUFFIXES, write_data
from tests.support import AWKWARD_LABELS, THREE_OCCASIONS, counts, grouped

LABELS = [*AWKWARD_LABELS, "a*/b;", "/* c", "-a", "@b", "it's", "<r>x</r>", "日本", "a, b"]
DECIMALS = ["0.30000001", "0.30000002", "1.10", "2.25", "-4", "1e-07", "0.12345678901234567", "007"]


@st.composite
def studies(draw, *, blanks):
    size = draw(st.integers(2, 6))

    def cells(values, size=size):
        return draw(st.lists(st.sampled_from(values), min_size=size, max_size=size))

    names = draw(st.permutations(LABELS))
    gaps = ["", "NA"] * blanks
    columns = {
        names[0]: cells(LABELS),
        names[1]: cells(draw(st.sampled_from([DECIMALS, ["1.10", "2.25"], ["3", "0.5"]])) + gaps),
        names[2]: cells(LABELS + gaps),
        "year": cells(["2020", "2021"]),
    }
    table = Table.of(
        cells(["0110", "0011", "1.01", "1000", "1101"]), cells([1, 2, -3, 1200]), columns
    )
    data = replace(
        table.dataset(names[3], "cjs"),
        groups=draw(st.sampled_from([(), (names[0],), ("year", names[0])])),
        intervals=draw(st.sampled_from([(), (0.1, 1 / 3, 2.0)])),
        time_unit=draw(st.sampled_from(["", "week"])),
        by_occasion=tuple(
            Column.of(name, cells(["", "1.50", *LABELS], 4))
            for name in cells(["flow"], draw(st.integers(0, 1)))
        ),
    )
    group = ", ".join(data.group_labels()[-1].values())
    tallies = (Tally("Unmarked Seen", group, (96.0, 0.0)), Tally("Other", group, (0.5,)))
    return replace(data, tallies=tallies[: draw(st.integers(0, 2))])


def rows(data):
    columns = [(column.name, column.cells()) for column in (data.histories, *data.columns)]
    return columns, data.counts.tolist(), data.lost.tolist()


def study(data):
    by_occasion = [(column.name, column.cells()) for column in data.by_occasion]
    return data.groups, data.intervals, data.time_unit, by_occasion, data.tallies


@pytest.mark.parametrize("suffix", [".xlsx", ".inp"])
@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.data())
def test_export_then_import_changes_nothing(tmp_path_factory, suffix, source):
    data = source.draw(studies(blanks=suffix == ".xlsx"))
    data = replace(data, tallies=data.tallies[: 1 if suffix == ".inp" else 2])
    write_data(data, path := tmp_path_factory.getbasetemp() / f"data{suffix}")
    interview = Interview()
    back = read_source(path, interview).table.dataset("", "cjs")
    assert (rows(back), study(back), interview.problems) == (rows(data), study(data), [])


@settings(max_examples=60, derandomize=True, deadline=None)
@given(studies(blanks=True))
def test_a_csv_file_keeps_every_cell_and_says_what_else_it_lacks(tmp_path_factory, data):
    data = replace(data, histories=data.histories.mapped(lambda h: h.replace(".", "0")))
    data = replace(data, intervals=(), tallies=())
    notices = write_data(data, path := tmp_path_factory.getbasetemp() / "data.csv")
    assert rows(read(path, {}, "cjs").data) == rows(data)
    assert bool(notices) == any(study(data))


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", ["walleye", "pike-by-length", "simulated-songbirds"])
def test_examples_come_back_whole(tmp_path, name, suffix):
    data = markpy.example(name)
    write_data(data, path := tmp_path / f"data{suffix}")
    choices = {"groups": ",".join(data.groups)} if suffix == ".csv" else {}
    assert read(path, choices, data.type).dataset().fingerprint == data.fingerprint


def test_mark_gets_counts_by_group_then_numbers_and_is_told_the_rest(tmp_path):
    columns = {"sex": ["M;", "F*/", "F*/"], "age": "abc", "mass": [1.5, 2, 3], "wing": [1, None, 2]}
    data = markpy.make_data(
        ["011", "110", "101"], "cjs", counts=[3, -2, 1], columns=columns, groups="sex"
    )
    notices = write_data(data, path := tmp_path / "data.inp")
    bare = re.sub(r"(?s)/\*.*?\*/", "", path.read_text(encoding="ascii"))
    assert bare.strip().splitlines() == ["011 0 3 0 0 1.5;", "110 -2 0 1 0 2;", "101 1 0 0 1 3;"]
    assert "'age' became 2 covariates" in notices[0]
    assert "'wing' was left out" in notices[1]


def test_an_exported_inp_can_be_renamed_and_edited(tmp_path):
    data = grouped("cjs", {"a": THREE_OCCASIONS, "b": THREE_OCCASIONS}, intervals=[1, 2])
    write_data(data, path := tmp_path / "data.inp")
    renamed = read(path, {"inp-groups": "x,y"}, "cjs").dataset()
    assert (renamed.column("group").levels, renamed.intervals) == (("x", "y"), (1, 2))
    path.write_text(path.read_text(encoding="ascii").replace(";", " 1.5;"), encoding="ascii")
    assert "inp-covariates" in read(path, {}, "cjs").problems[0].message


def test_text_stays_text(tmp_path):
    data = grouped("cjs", {"=1+1": THREE_OCCASIONS})
    write_data(data, tmp_path / "data.csv")
    assert "011,9,'=1+1" in (tmp_path / "data.csv").read_text(encoding="utf-8-sig")
    write_data(data, tmp_path / "data.xlsx")
    with zipfile.ZipFile(tmp_path / "data.xlsx") as book:
        assert b"<f>" not in book.read("xl/worksheets/sheet1.xml")
        assert b"<t>011</t>" in book.read("xl/sharedStrings.xml")


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_column_named_like_the_counts_is_renamed(tmp_path, suffix):
    data = counts("cjs", THREE_OCCASIONS, columns={"N": range(6)})
    (notice,) = write_data(data, path := tmp_path / f"data{suffix}")
    back = read(path, {}, "cjs").dataset()
    assert (back.animals, back.columns[0].name, "'N_1'" in notice) == (80, "N_1", True)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_cancelled_export_leaves_the_earlier_file(tmp_path, suffix):
    def cancel(_stage):
        raise KeyboardInterrupt

    (path := tmp_path / f"data{suffix}").write_bytes(b"earlier")
    with pytest.raises(KeyboardInterrupt):
        write_data(counts("cjs", THREE_OCCASIONS), path, progress=cancel)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(("name", "words"), [("a.txt", "must end in"), ("no/a.csv", "folder")])
def test_a_bad_name_is_explained(tmp_path, name, words):
    with pytest.raises(MarkpyError, match=words):
        write_data(counts("cjs", THREE_OCCASIONS), tmp_path / name)
