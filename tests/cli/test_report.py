import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

import markpy
from markpy.project import atomic
from tests.project.sample import sample_project
from tests.reporting.export.readers import Page, pdf_pages
from tests.support import ROOT


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("project") / "sample.markpy"
    markpy.save_project(sample_project(), path)
    return path


@pytest.mark.slow
def test_a_pdf_is_written_without_a_display_or_qt(saved, tmp_path):
    code = (
        "import sys; sys.modules['PySide6'] = None; from markpy.cli.main import main; exit(main())"
    )
    output = tmp_path / "Rödli.PDF"
    command = [sys.executable, "-c", code, "report", saved, "-o", output, "--detail", "0"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    assert (result.returncode, result.stdout) == (0, b""), result.stderr
    assert b"phi(0) is left out: It cannot happen." in result.stderr
    assert all(name in pdf_pages(output)[0] for name in ("walleye", "Labels", "Songbirds"))


def test_one_data_set_can_be_chosen(run, saved, tmp_path):
    output = tmp_path / "r.html"
    assert run("report", saved, "-o", output, "--data", "Songbirds (simulated)") == (0, "", "")
    assert "Cormack" in Page(output).text
    assert "walleye" not in Page(output).text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "-o/--output"),
        (["-o", "r.docx"], "must end in .html, .pdf, .xlsx or .py"),
        (["-o", "markpy.py"], "would hide the module markpy"),
        (["-o", "nowhere/r.py"], "its folder is not there"),
        (["-o", "folder.py"], "it is a folder"),
        (["-o", "r.py", "--data", "Label"], "Did you mean 'Labels'?"),
        (["-o", "r.py", "--detail", "-1"], "neither a whole number nor 'all'"),
    ],
)
def test_bad_input_is_explained(run, saved, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("folder.py").mkdir()
    status, _, error = run("report", saved, *arguments)
    assert status == 2
    assert message in error
    assert [path.name for path in tmp_path.iterdir()] == ["folder.py"]


def test_a_project_is_never_overwritten_whatever_its_name(run, saved, tmp_path):
    content = saved.read_bytes()
    (renamed := tmp_path / "project.py").write_bytes(content)
    for path in (saved, renamed):
        assert run("report", path, "-o", path)[0] == 2
        assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("code", "message"),
    [(errno.EACCES, "open in Excel"), (errno.ENOSPC, os.strerror(errno.ENOSPC))],
)
def test_a_file_that_cannot_be_replaced_is_left_whole(
    run, saved, tmp_path, monkeypatch, code, message
):
    def refuse(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(atomic, "_rename", refuse)
    (output := tmp_path / "r.py").write_bytes(b"earlier")
    status, _, error = run("report", saved, "-o", output)
    assert (status, output.read_bytes(), list(tmp_path.iterdir())) == (2, b"earlier", [output])
    assert message in error
