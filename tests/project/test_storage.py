import errno
import io
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import markpy
from markpy import ProjectError, open_project, save_project
from markpy.inference import fitting
from markpy.project import archive, atomic
from tests.project.sample import BY_HAND, SAVED, UNRUN, contents, sample_project
from tests.support import AWKWARD_LABELS, WALLEYE_MODELS


@pytest.fixture(scope="module")
def project():
    return sample_project()


@pytest.fixture
def saved(project, tmp_path):
    path = tmp_path / "Rödli tarn.markpy"
    save_project(project, path)
    return path


def members(path):
    with zipfile.ZipFile(path) as file:
        return {name: file.read(name) for name in file.namelist()}


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as file:
        for name, part in parts.items():
            file.writestr(name, part)
    return content.getvalue()


def with_index(path, **changes):
    parts = members(path)
    index = {**json.loads(parts["project.json"]), **changes}
    return zipped({**parts, "project.json": json.dumps(index)})


def test_everything_comes_back_exactly_and_nothing_is_refitted(project, saved, monkeypatch):
    monkeypatch.delattr(fitting, "Problem")
    assert contents(open_project(saved)) == contents(project)
    assert list(saved.parent.iterdir()) == [saved]


@pytest.mark.parametrize("shift", [0, 10**6])
def test_a_model_that_was_not_run_comes_back_whatever_its_indices(project, tmp_path, shift):
    sheet = UNRUN.model.edited
    shifted = sheet.renumbered({index: index + shift for index in sheet.indices})
    unrun = replace(UNRUN, model=replace(UNRUN.model, edited=shifted))
    path = tmp_path / "unrun.markpy"
    save_project(markpy.Project((replace(project.analyses[0], unrun=unrun),)), path)
    found = open_project(path).analyses[0].unrun
    assert (found.formulas, found.model.priors) == (UNRUN.formulas, UNRUN.model.priors)
    assert found.model.edited.numbered_in_order() == sheet.numbered_in_order()


@pytest.mark.parametrize(
    ("then", "now"), [("phi(.)", "phi(.) pent(.)"), ("pent(I(t>3)=0)", "pent(., I(t>3)=0)")]
)
def test_format_1_meant_equal_shares_by_a_pent_with_no_formula(tmp_path, then, now):
    spawners = markpy.example("simulated-spawners")
    fit = markpy.fit(markpy.configure(spawners, intervals=range(1, spawners.occasions)), now)
    save_project(markpy.Project.from_fits([fit]), path := tmp_path / "old.markpy")
    (analysis,) = json.loads(members(path)["project.json"])["analyses"]
    analysis["models"][0]["model"]["text"] = then
    path.write_bytes(with_index(path, version=1, analyses=[analysis]))
    (read,) = open_project(path).analyses[0].fits
    assert read.name == now
    assert markpy.fit(read.data, read.model).neg2_log_lik == approx(fit.neg2_log_lik)


def test_format_2_keeps_profiles_and_a_model_that_was_not_run():
    first, *_, last = open_project(SAVED / "format-2.markpy").analyses
    assert first.unrun.formulas == UNRUN.formulas
    p, wider = (fit.estimate("p") for fit in (last.fits[0], last.fits[0].widened(2)))
    assert 0 < wider.lower < p.lower < p.upper == 1


def test_there_is_a_saved_project_of_every_format():
    expected = [f"format-{n}.markpy" for n in range(1, archive.FORMAT_VERSION + 1)]
    assert sorted(path.name for path in SAVED.iterdir()) == expected


@pytest.mark.parametrize("path", sorted(SAVED.iterdir()), ids=lambda path: path.stem)
def test_a_project_of_each_format_opens_whole(path):
    walleye, labels, songbirds = open_project(path).analyses[:3]
    assert walleye.notes == "Spring 2013.\nGill nets: λ ≈ 0.32"
    assert [entry.notes for entry in walleye.entries] == ["For the report", "", "", ""]
    assert [row.aicc for row in walleye.compare().models] == approx(
        [77.137, 82.435, None, None], abs=1e-3
    )
    size = walleye.compare().estimate("N")
    assert (size.estimate, size.se, size.lower) == approx((209_168, 26_896, 163_036), abs=1)
    assert np.sqrt(walleye.fits[0].covariance()[0, 0]) == approx(27_033, abs=1)
    posterior = walleye.fits[3]
    assert posterior.model.priors == {"p": "beta(1, 9)"}
    assert posterior.draws.shape[:2] == (2, 4)

    assert set(labels.data.column("site").levels) == set(AWKWARD_LABELS)
    assert (labels.c_hat, labels.data.intervals, labels.data.lost.sum()) == (1.25, (0.1, 2), 5)
    assert [labels.is_current(entry) for entry in labels.entries] == [True, False, False, False]
    assert [entry.fit is None for entry in labels.entries] == [False, False, True, True]
    assert (walleye.fits[2].name, walleye.entries[2].averaged) == ("=Pooled", False)
    assert (labels.fits[0].k, labels.fits[0].sample_size) == (9, 400.5)
    assert labels.entries[2].failure == "It cannot happen."
    assert labels.fits[0].diagnostics[0].name == "confounded"

    (stored,) = songbirds.fits
    assert stored.estimate("phi", {"sex": "F"}).at == {"mass": approx(20, abs=0.2)}
    assert markpy.fit(songbirds.data, stored.name).neg2_log_lik == approx(stored.neg2_log_lik)


@pytest.mark.parametrize("path", sorted(SAVED.iterdir()), ids=lambda path: path.stem)
def test_a_project_of_each_format_keeps_its_checks_edits_and_plans(path):
    project = open_project(path)
    mice, by_hand, trout, birds, sunfish, run = (each.fits[0] for each in project.analyses[3:9])
    c_hats = {each.kind: each.statistics.get("c_hat") for each in mice.findings}
    stored = {"bootstrap": 1.990, "median_c_hat": 1.719, "fletcher_c_hat": 2.466, "profile": None}
    assert c_hats == approx(stored, abs=1e-3)
    assert len(mice.finding("bootstrap").series["deviance"]) == 100
    assert mice.finding("profile").estimates[0].upper == approx(246.9, abs=0.01)

    starts = {"p intercept": -4}
    assert by_hand.model == markpy.Model("p(edited) theta(t)", edited=BY_HAND, starts=starts)
    assert trout.finding("adjust").estimates[0].estimate == approx(0.9 * 109 * 177 / 57)
    assert birds.finding("details").statistics["df"] == 22
    assert (birds.data.time_unit, birds.data.by_occasion[0].cells()[:2]) == ("year", ["3", "4.5"])
    assert markpy.fit(sunfish.data, "schnabel").estimate("N").estimate == approx(447.5)
    assert (run.model.settings["jump-after"], run.draws.shape) == ("10", (2, 10, 45))
    assert run.estimate("N").r_hat == approx(1, abs=0.1)

    size, changed, study = project.plans
    assert (size.notes, size.basis.name) == ("For 2014", WALLEYE_MODELS[0])
    assert (changed.settings["N"], changed.answer, bool(changed.last_answer)) == (
        "=1+1",
        None,
        True,
    )
    assert (study.basis.name, bool(study.answer)) == ("p(t)", True)
    assert contents(archive.unpack(io.BytesIO(archive.pack(project)), "x")) == contents(project)


@pytest.mark.parametrize(
    ("step", "code", "cause"),
    [
        ("os.fsync", errno.ENOSPC, "the disk is full"),
        ("os.fsync", errno.EIO, "stopped responding"),
        ("pathlib.Path.replace", errno.ENOENT, "drive is not there"),
        ("pathlib.Path.replace", errno.EACCES, "open in another program"),
    ],
)
def test_a_failed_save_leaves_the_previous_file_whole(saved, monkeypatch, step, code, cause):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    before = saved.read_bytes()
    monkeypatch.setattr(step, fail)
    monkeypatch.setattr(atomic, "_RETRY_SECONDS", (0,))
    with pytest.raises(ProjectError, match=cause):
        save_project(markpy.Project(), saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


def test_a_save_that_is_killed_leaves_the_previous_file_whole(saved):
    before = saved.read_bytes()
    script = (
        "import os, sys, markpy; os.fsync = lambda _: os._exit(9);"
        "markpy.save_project(markpy.Project(), sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, saved], check=False).returncode == 9
    assert saved.read_bytes() == before


def test_a_file_held_for_a_moment_is_replaced_once_it_is_free(saved, monkeypatch):
    refusals, replace = [PermissionError()] * 2, Path.replace

    def reluctant(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", reluctant)
    save_project(markpy.Project(), saved)
    assert open_project(saved).analyses == ()


def test_saving_into_a_missing_folder_says_so(project, tmp_path):
    with pytest.raises(ProjectError, match="folder or drive is not there"):
        save_project(project, tmp_path / "unplugged" / "a.markpy")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.read_bytes()[:2000], "is damaged"),
        (lambda _: b"ch,freq\n10,4\n", "not a markpy project"),
        (lambda _: zipped({"word/document.xml": "x"}), "not a markpy project"),
        (lambda path: with_index(path, version=99), "newer markpy, in format 99"),
        (lambda path: with_index(path, analyses=None), "damaged.*'analyses'"),
        (lambda path: with_index(path, data_sets=[]), "damaged.*data set is missing"),
        (lambda path: zipped({**members(path), "project.json": "[" * 10**5}), "is damaged"),
        (lambda path: zipped({**members(path), "data/0.csv": ""}), "is damaged"),
    ],
)
def test_an_unreadable_file_is_explained_and_never_overwritten(project, saved, spoil, message):
    spoilt = spoil(saved)
    saved.write_bytes(spoilt)
    with pytest.raises(ProjectError, match=message):
        open_project(saved)
    with pytest.raises(ProjectError, match="was not overwritten"):
        save_project(project, saved)
    assert saved.read_bytes() == spoilt


def test_the_size_limit_holds_for_the_file_its_contents_and_saving(project, saved, monkeypatch):
    size = saved.stat().st_size
    for limit, message in [(size - 1, "^Rödli.* over the limit"), (size + 1, "^Unpacked")]:
        monkeypatch.setattr(archive, "MOST_BYTES", limit)
        with pytest.raises(ProjectError, match=message):
            open_project(saved)
        with pytest.raises(ProjectError, match="was not overwritten"):
            save_project(markpy.Project(), saved)
    with pytest.raises(ProjectError, match="Split it"):
        save_project(project, saved.with_name("new.markpy"))


def test_a_pickle_in_a_project_is_never_loaded(saved, tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    array = io.BytesIO()
    np.save(array, np.array([[Trap()]] * 19), allow_pickle=True)
    parts = {n: array.getvalue() if n.endswith(".npy") else p for n, p in members(saved).items()}
    saved.write_bytes(zipped(parts))
    with pytest.raises(ProjectError, match="is damaged"):
        open_project(saved)
    assert not (tmp_path / "sprung").exists()


def test_any_changed_byte_is_either_noticed_or_harmless(project, saved):
    whole, expected = saved.read_bytes(), contents(project)
    random = np.random.default_rng(4)
    # The zip's directory, at the end, is where no checksum helps.
    places = [*random.integers(len(whole), size=150), *(len(whole) - random.integers(1, 800, 350))]
    noticed = 0
    for place in places:
        content = bytearray(whole)
        content[place] ^= 1 << random.integers(8)
        try:
            found = archive.unpack(io.BytesIO(content), "x")
        except ProjectError:
            noticed += 1
        else:
            assert contents(found) == expected
    assert noticed > 200


@pytest.mark.slow
def test_any_value_of_the_wrong_kind_gives_a_message_and_never_a_traceback(saved):
    parts = members(saved)
    index, seen = json.loads(parts["project.json"]), set()

    def places(node, path=()):
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            here = (*path, key if isinstance(key, str) else 0)
            if here not in seen:
                seen.add(here)
                yield node, key
            if isinstance(value, dict | list):
                yield from places(value, here)

    refused = 0
    for node, key in list(places(index)):
        right = node[key]
        for wrong in (None, -1, 0, 1e308, "?", [[]], {"?": 1}):
            node[key] = wrong
            content = zipped({**parts, "project.json": json.dumps(index)})
            try:
                contents(archive.unpack(io.BytesIO(content), "x"))
            except ProjectError:
                refused += 1
        node[key] = right
    assert refused > 250
