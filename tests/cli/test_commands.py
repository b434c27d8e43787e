import json
import os
import subprocess
import sys

import pytest
from pytest import approx

import markpy
from markpy.cli import display
from tests.project.sample import sample_project
from tests.support import REFERENCE, ROOT, WALLEYE_MODELS, needs_reference

linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="elsewhere there is always a display"
)


def program(*arguments, **variables):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {k: v for k, v in os.environ.items() if k not in hidden} | variables
    command = [sys.executable, "-m", "markpy", *arguments]
    return subprocess.run(command, env=environment, capture_output=True, check=False, timeout=120)


def test_json_has_the_documented_shape_and_the_order_asked_for(run):
    status, out, err = run(
        "fit", "walleye", "-m", "p(t)", "-m", "p(c*t)", "-m", "chapman", "--json"
    )
    report = json.loads(out, parse_constant=pytest.fail)
    assert (status, err, report["type"]) == (0, "", "partial")
    assert list(report) == ["type", "c_hat", "models", "averaged", "warnings"]
    worse, best, chapman = report["models"]
    assert list(best) == [
        *("name", "k", "sample_size", "neg2_log_lik", "deviance", "aicc", "delta", "weight"),
        *("converged", "warnings", "estimates", "betas"),
    ]
    assert (worse["name"], worse["delta"], best["k"]) == ("p(t)", approx(460.5, abs=0.01), 8)
    assert best["estimates"][0] == {
        "parameter": "N",
        "where": {},
        "estimate": approx(209_069, abs=1),
        "se": approx(27_033, abs=1),
        "lower": approx(162_737, abs=1),
        "upper": approx(269_462, abs=1),
        "status": "ok",
        "at": {},
    }
    assert best["estimates"][3]["where"] == {"time": 1, "category": "F"}
    assert [chapman[key] for key in ("k", "aicc", "delta", "weight")] == [None] * 4


def test_printed_tables_are_ranked(run):
    _, out, _ = run("fit", "rodli", "-m", "p(.)", "-m", "p(t)")
    assert out.index("p(t)   2  471.86") < out.index("p(.)   1  497.46")
    assert "Model-averaged N 338.5 (SE 25.5; 95% interval 298.8 to 400.8)" in out


@pytest.mark.parametrize("form", [[], ["--json"]])
def test_show_prints_what_fit_printed(run, write, tmp_path, form):
    path = write("ch,n,sex\n111,7,F\n110,13,M\n101,6,F\n100,24,M\n011,9,M\n010,21,F\n")
    options = [
        "--groups",
        "sex",
        "--set",
        "intervals=1,2",
        "--c-hat",
        1.5,
        "-m",
        "phi(g)",
        "-m",
        "p(t)",
    ]
    fitted = run("fit", path, "--type", "cjs", *options, "--save", tmp_path / "a.markpy", *form)
    assert fitted[0] == 0
    assert run("show", tmp_path / "a.markpy", *form) == fitted
    (analysis,) = markpy.open_project(tmp_path / "a.markpy").analyses
    assert (analysis.data.groups, analysis.data.intervals, analysis.c_hat) == (
        ("sex",),
        (1, 2),
        1.5,
    )


def test_show_with_several_data_sets(run, tmp_path):
    markpy.save_project(sample_project(), path := tmp_path / "several.markpy")
    _, out, err = run("show", path)
    assert all(name in out for name in ("Mille Lacs walleye:", "Labels:", "Songbirds (simulated):"))
    assert "phi(.) is left out: its fit is out of date" in err
    _, out, err = run("show", path, "--json")
    assert (json.loads(out)["type"], "--data NAME" in err) == ("partial", True)
    assert json.loads(run("show", path, "--json", "--data", "Labels")[1])["c_hat"] == 1.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit waleye -m p(t)", "Did you mean 'walleye'?"),
        ("fit absent.csv --type cjs -m p(t)", "There is no file absent.csv"),
        ("fit field.csv --type partial -m p(t)", "'MF' on line 3 of field.csv"),
        ("fit field.csv --type partail -m p(t)", "Did you mean 'partial'?"),
        ("fit walleye", "-m/--model"),
        ("fit walleye -m p(t) -m lamda(c)", "Model 'lamda(c)': This data type has no parameter"),
        ("fit walleye -m p(t) --groups sex", "no column 'sex'"),
        ("fit simulated-songbirds -m p(t) --set interval=1", "Did you mean 'intervals'?"),
        ("fit walleye -m p(t) --set intervals", "with a value"),
        ("fit simulated-songbirds -m p(t) --set intervals=1,x", "'x' is not a number"),
        ("fit walleye -m p(t) --c-hat 0.5", "must be from 1 to"),
        ("fit walleye -m p(t) --save field.csv", "was not overwritten"),
        ("fit walleye -m p(t) --js", "unrecognized"),
        ("show field.csv", "not a markpy project"),
        ("fitt walleye", "Did you mean 'fit'?"),
        ("absent.markpy", "There is no file"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_no_number(
    run, write, monkeypatch, arguments, message
):
    monkeypatch.chdir(write("ch\nM0\nMF\n").parent)
    status, out, err = run(*arguments.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_console_that_lacks_a_letter_still_gets_the_table():
    result = program("fit", "rodli", "-m", "p(t)", PYTHONIOENCODING="ascii")
    assert (result.returncode, b"338.5" in result.stdout) == (0, True)


@pytest.mark.slow
def test_self_test_passes_with_no_display():
    result = program(
        "self-test", **({} if sys.platform == "linux" else {"QT_QPA_PLATFORM": "offscreen"})
    )
    assert result.returncode == 0, result.stderr
    assert b"Self-test passed" in result.stdout
    assert b"Traceback" not in result.stderr


@linux_only
def test_with_no_display_the_walleye_analysis_is_printed_with_the_reason():
    result = program()
    out = result.stdout.decode()
    assert result.returncode == 0
    assert all(
        text in out for text in (*WALLEYE_MODELS, "209,069", "No window opened: there is no")
    )


@linux_only
def test_missing_libraries_are_named_with_the_line_that_installs_them(run, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":0")
    absent = ("libEGL.so.1", "libxcb-cursor.so.0", "libxcb.so.1")
    monkeypatch.setattr(display, "_load", lambda name: None if name in absent else object())
    status, _, err = run()
    assert status == 2
    assert "libEGL.so.1 and libxcb-cursor.so.0" in err
    assert "sudo apt-get install libegl1 libxcb-cursor0\n" in err


def test_the_core_and_command_line_load_neither_qt_nor_matplotlib():
    script = (
        "import sys; from markpy.cli.main import main; main(['fit', 'rodli', '-m', 'p(t)']);"
        "sys.exit(any(name in sys.modules for name in ('PySide6', 'matplotlib', 'scipy.stats')))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=False).returncode
        == 0
    )


@pytest.mark.slow
@needs_reference
@pytest.mark.parametrize(
    "cases",
    [
        "partial/",
        "two-sample/",
        "cjs/",
        "builder/",
        "classical/",
        "stratified/",
        # Not tag-loss/reward, whose SE takes the share of reward tags as known.
        "tag-loss/kokanee tag-loss/two-distinct-tags tag-loss/permanent tag-loss/pike",
        "peaks/",
        "answers/fletcher",
        "partial-conditional/",
        "mark-resight/",
    ],
)
def test_reference_cases_agree(cases):
    environment = {**os.environ, "MARKPY": f"'{sys.executable}' -m markpy"}
    command = [sys.executable, REFERENCE / "check", *cases.split()]
    result = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, check=False)
    assert result.returncode == 0, result.stdout.decode()
