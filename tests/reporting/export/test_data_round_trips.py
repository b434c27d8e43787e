"""Every type's data, in every format, come back with the same fits or are refused."""

from dataclasses import replace
from functools import cache

import pytest
from pytest import approx

import markpy
from markpy.estimators.registry import estimators_for
from markpy.examples import all_examples
from markpy.families.registry import FAMILIES
from markpy.importing.reading import read
from markpy.importing.source import Pasted
from markpy.inference.problem import Problem
from markpy.reporting.export.data_files import SUFFIXES, write_data

TABLES = {
    "frequencies by sex": "sex,f1,f2,f3,occasions/F,60,14,3,10/M,41,9,0,10",
    "census by pond": "pond,day,caught,recaptured,released/A,1,20,0,19/A,2,25,4,25/A,3,30,9,30"
    "/B,1,12,0,12/B,2,15,3,15",
    "surveys by year": "year,herd,marks available,marks seen,unmarked seen,snow"
    "/2020,N,20,9,80,1.50/2020,N,22,12,95,2.25/2021,N,18,7,60,0.10/2021,N,18,8,66,3.00"
    "/2020,S,30,11,70,1.50/2020,S,28,14,91,2.25/2021,S,25,9,52,0.10/2021,S,25,12,73,3.00",
    "effort": "pass,catch,effort/1,77,600/2,50,900/3,17,400",
    "effort by site": "site,pass,catch,effort/A,1,90,5/B,1,80,2/A,2,40,6/B,2,30,2"
    "/A,3,11,4/B,3,20,3",
}
PAIRS = ["harrison", "smolts", "sockeye", "fraser-coho", "chilkat", "simulated-badgers"]
COUNTS = ["voles", "sunfish", "salmon-surveys", *list(TABLES)[:3]]
REFUSED = {
    ".xlsx": [],
    ".inp": [*PAIRS, *COUNTS, "simulated-pheasants", "yukon", "effort by site"],
    ".csv": [
        *("simulated-deer", "simulated-badgers", "simulated-salamanders", "robust-huggins"),
        *("effort", "effort by site", "uneven"),
    ],
}
NAMES = [*all_examples(), *TABLES, "robust-huggins", "uneven"]


@cache
def study(name):
    if name in TABLES:
        return read(Pasted(TABLES[name].replace("/", "\n")), {}).dataset()
    if name == "robust-huggins":
        return FAMILIES[name].accept(markpy.example("simulated-salamanders"))
    if name == "uneven":
        return markpy.configure(markpy.example("simulated-songbirds"), intervals=[1, 2, 1, 0.5, 1])
    return markpy.example(name)


def results(data):
    """A model's likelihood away from its peak, which is quicker than a fit and as telling."""
    family = FAMILIES[data.type]
    if family.is_always_sampled:
        return data.fingerprint
    if family.parameters:
        problem = Problem(data, markpy.Model(family.usual_models[0]))
        return approx(problem.objective(problem.start + 0.1))
    usable = (each for each in estimators_for(data) if not each.obstacle(data))
    name = "leslie" if data.type == "removal" else next(usable).name
    return [(row.label, row.estimate, row.se) for row in markpy.fit(data, name).estimates]


def test_every_type_is_tried():
    assert {study(name).type for name in NAMES} == set(FAMILIES)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", NAMES)
def test_an_export_gives_the_same_results_or_is_refused(tmp_path, name, suffix):
    data, path = study(name), tmp_path / f"data{suffix}"
    if name in REFUSED[suffix]:
        with pytest.raises(markpy.MarkpyError, match=r"Excel workbook \(\.xlsx\)"):
            write_data(data, path)
        assert not path.exists()
        return
    write_data(data, path)
    back = markpy.read_data(path, data.type, groups=data.groups if suffix == ".csv" else ())
    assert back.groups == data.groups
    found = results(back)
    assert getattr(found, "expected", found) == results(data)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("name", COUNTS)
def test_counts_are_written_as_counts_and_cannot_pass_for_histories(tmp_path, name, suffix):
    write_data(study(name), path := tmp_path / f"data{suffix}")
    reading = read(path, {})
    assert (reading.type, reading.problems) == (study(name).type, ())
    assert "history" not in [column.name for column in reading.source.columns]
    assert [c.cells() for c in reading.data.by_occasion] == [
        c.cells() for c in study(name).by_occasion
    ]
    with pytest.raises(markpy.DataError):
        markpy.read_data(path, "closed")


def test_a_table_of_frequencies_is_what_a_biologist_would_write(tmp_path):
    write_data(study("frequencies by sex"), path := tmp_path / "mice.csv")
    assert path.read_text(encoding="utf-8-sig").splitlines()[:3] == [
        "times caught,animals,occasions,sex",
        "1,60,10,F",
        "2,14,10,F",
    ]


def test_a_column_that_would_be_mistaken_needs_the_workbook(tmp_path):
    data = study("frequencies by sex")
    data = replace(data, columns=(replace(data.columns[0], name="fish"),), groups=("fish",))
    with pytest.raises(markpy.MarkpyError, match="Excel workbook"):
        write_data(data, tmp_path / "mice.csv")
    write_data(data, tmp_path / "mice.xlsx")
    assert markpy.read_data(tmp_path / "mice.xlsx", "frequencies").fingerprint == data.fingerprint


def test_made_up_histories_in_an_earlier_export_suit_no_other_type(tmp_path):
    comment = '/* markpy reads the lines below\n ["type", "frequencies"]\n*/\n'
    (path := tmp_path / "old.inp").write_text(f"{comment}100 9;\n110 4;\n", encoding="ascii")
    assert set(FAMILIES) - set(read(path, {}).ruled_out) == {"frequencies"}
