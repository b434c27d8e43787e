import pytest

import markpy
from markpy.cli.main import main
from markpy.importing.reading import read
from markpy.importing.source import Pasted

KEY = "history-format"


def reading(histories, **settings):
    text = "\n".join(["ch;freq", *(f"{history};3" for history in histories.split("/"))])
    return read(Pasted(text), {key.replace("_", "-"): x for key, x in settings.items()}, "cjs")


@pytest.mark.parametrize(
    ("saved", "readings"),
    [
        ("110.000/101.000", {"decimals": "110/101", "thousands": "110000/101000"}),
        ("110,000/101,000", {"decimals": "110/101", "thousands": "110000/101000"}),
        ("110.100/101.001", {"thousands": "110100/101001", "dots": "110.100/101.001"}),
        ("110.00/101.00", {"decimals": "110/101", "dots": "110.00/101.00"}),
        ("110.0/101.0", {"decimals": "110/101"}),
        ("0110.000/1010.000", {"decimals": "0110/1010"}),
        ("1.100.101/1.011.000", {"thousands": "1100101/1011000"}),
        ("110.000/11.000", {"decimals": "110/011", "thousands": "110000/011000"}),
    ],
)
def test_histories_in_a_number_format_are_asked_about(saved, readings):
    (question,) = reading(saved).problems
    assert (question.choice, question.line) == (KEY, 2)
    assert "spreadsheet" in question.message
    for answer, histories in readings.items():
        data = reading(saved, history_format=answer).data
        assert data.histories.cells() == histories.split("/")


@pytest.mark.parametrize(
    ("saved", "histories"),
    [
        ("1,101/1,010", "1101/1010"),
        ("1 101/1 010", "1101/1010"),
        ("1.101/110", "1101/0110"),
        ("1,101.00/1,010.00", "1101/1010"),
        ("110,00/11,00", "110/011"),
    ],
)
def test_a_format_that_has_one_reading_is_taken_off(saved, histories):
    found = reading(saved)
    assert found.data.histories.cells() == histories.split("/")
    assert KEY not in [problem.choice for problem in found.problems]
    assert "number format" in " ".join(found.notices)


@pytest.mark.parametrize("saved", ["110.101/010.110", "11.1/10.0", "1101/1.01", "1101/0110"])
def test_dots_that_no_format_could_give_are_not_asked_about(saved):
    assert reading(saved).dataset().histories.cells() == saved.split("/")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("birds.csv", "ch,freq\n111.000,7\n110.000,13\n101.000,6\n100.000,24\n"),
        ("birds.inp", "111.000 7;\n110.000 13;\n101.000 6;\n100.000 24;\n"),
    ],
)
def test_the_command_line_and_python_name_the_setting(tmp_path, capsys, name, text):
    (path := tmp_path / name).write_text(text, encoding="utf-8")
    assert main(["fit", str(path), "--type", "cjs", "-m", "p(.)"]) == 2
    assert "--set history-format=decimals|thousands|dots" in capsys.readouterr().err
    with pytest.raises(markpy.DataError, match=r"'111\.000' on line .*Set 'history-format'"):
        markpy.read_data(path, "cjs")
    assert markpy.read_data(path, "cjs", settings={KEY: "decimals"}).occasions == 3


def test_occasions_that_are_numbered_unevenly_are_asked_about():
    table = Pasted("occ1,occ2,occ4\n1,1,0\n1,0,1\n0,1,1\n")
    (question,) = read(table, {}, "cjs").problems
    assert (question.choice, "1, 2 if those" in question.message) == ("intervals", True)
    assert read(table, {"intervals": "1,2"}, "cjs").dataset().intervals == (1, 2)
    assert not read(table, {}, "closed").problems
