import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installer import environment
from markpy.cli import full_test
from markpy.families.registry import FAMILIES
from markpy.gui.self_test import SelfTestError
from tests.support import ROOT


@pytest.mark.slow
def test_the_wheel_carries_the_resources_and_manual_and_runs_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("markpy_desktop-*.whl")
    with zipfile.ZipFile(wheel) as contents:
        contents.extractall(tmp_path / "site")
        shipped = set(contents.namelist())
    files = filter(Path.is_file, [*(ROOT / "resources").rglob("*"), *(ROOT / "docs").rglob("*")])
    assert {f"markpy/{path.relative_to(ROOT).as_posix()}" for path in files} <= shipped

    # Two data types, for speed. try_bundle.py fits them all.
    script = (
        "from markpy.cli import full_test as t;"
        "t.FAMILIES = {key: t.FAMILIES[key] for key in ('two-sample', 'closed')};"
        "import sys; from markpy.paths import manual; from markpy.cli.main import main;"
        "print(manual()); sys.exit(main(['self-test', '--full']))"
    )
    variables = {**os.environ, "PYTHONPATH": str(tmp_path / "site"), "PYTHONUTF8": "1"}
    result = subprocess.run(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=variables,
        capture_output=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.decode().startswith(str((tmp_path / "site").resolve()))


def test_the_full_self_test_has_data_of_every_type():
    assert [full_test.example_of(key).type for key in FAMILIES] == list(FAMILIES)


def test_the_self_test_fails_if_a_workbook_format_is_lost(monkeypatch):
    full_test.open_workbooks()
    monkeypatch.setattr("markpy.importing.sources.workbook._text", lambda value: f"{value}?")
    with pytest.raises(SelfTestError, match="workbook was misread"):
        full_test.open_workbooks()


def test_every_library_is_pinned_to_one_version_that_meets_its_floor():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = (ROOT / environment.PINS).read_text(encoding="utf-8").splitlines()
    pinned = {}
    for pin in (Requirement(line) for line in lines if not line.startswith("#")):
        (exact,) = pin.specifier
        assert exact.operator == "=="
        pinned.setdefault(pin.name, []).append(exact.version)
    for group in (project["dependencies"], *project["optional-dependencies"].values()):
        for needed in map(Requirement, group):
            assert all(each in needed.specifier for each in pinned[canonicalize_name(needed.name)])


@pytest.fixture
def commands(tmp_path, monkeypatch):
    """What `prepare` runs, in a checkout whose environment exists and where pip succeeds."""
    (tmp_path / ".venv").mkdir()
    for name in ("pyproject.toml", environment.PINS):
        (tmp_path / name).write_text("first", encoding="utf-8")
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    monkeypatch.setattr(environment, "VENV", tmp_path / ".venv")
    monkeypatch.setattr(environment, "_succeeds", lambda _: True)
    run = []

    def pip(command, **_):
        assert command[command.index("--constraint") + 1] == environment.PINS
        if "--editable" in command:
            run.append(command[-1])

    monkeypatch.setattr(subprocess, "call", pip)
    return run


@pytest.mark.parametrize("changed", ["pyproject.toml", environment.PINS])
def test_set_up_needs_the_network_only_when_something_has_changed(commands, tmp_path, changed):
    for with_checkers in (False, False, True, True, False):
        environment.prepare(with_checkers=with_checkers)
    assert commands == [".", ".[dev]"]
    (tmp_path / changed).write_text("second", encoding="utf-8")
    environment.prepare(with_checkers=False)
    assert commands == [".", ".[dev]", "."]


def test_a_failed_install_is_explained_and_tried_again(commands, monkeypatch):
    with monkeypatch.context() as offline:
        offline.setattr(subprocess, "call", lambda *_, **__: 1)
        with pytest.raises(SystemExit, match="Check the network"):
            environment.prepare(with_checkers=False)
    environment.prepare(with_checkers=False)
    assert commands == ["."]
