"""The project's file is changed, or goes, behind the window's back."""

import os
import shutil

import pytest

import markpy
from markpy.gui import edits
from markpy.gui.previous_saves import PreviousSaves
from tests.gui.user import saved


@pytest.fixture(scope="module")
def fits(songbirds):
    return [markpy.fit(songbirds, model) for model in ("phi(.) p(.)", "phi(g) p(.)")]


@pytest.fixture
def path(fits, tmp_path):
    (folder := tmp_path / "study").mkdir()
    markpy.save_project(markpy.Project.from_fits(fits[:1]), folder / "birds.markpy")
    return folder / "birds.markpy"


def note(user, text):
    edits.set_data_notes(user.session, user.session.analysis, text)


def change_on_disk(path, fits):
    markpy.save_project(markpy.Project.from_fits(fits), path)


def test_two_windows_on_one_project_keep_both_their_work(opened, launch, path):
    second = launch()
    second.window.files.open(path)
    opened.add_models(["phi(g) p(.)"])
    opened.wait_for_fits()
    assert opened.window.files.save()
    edits.set_c_hat(second.session, second.session.analysis, 1.2)
    said = second.will_answer("Save")
    second.click("Save")
    assert "changed by another window" in said[0]
    assert "birds (2).markpy" in said[0]
    assert (len(saved(path).fits), saved(path).c_hat) == (2, 1)
    assert second.session.path == path.with_stem("birds (2)")
    assert saved(second.session.path).c_hat == 1.2
    assert opened.window.close()
    assert second.window.close()


def test_keeping_both_writes_over_no_other_file(opened, path, fits):
    change_on_disk(path, fits)
    path.with_stem("birds (2)").write_bytes(b"something else")
    note(opened, "mine")
    opened.will_answer("Save")
    opened.click("Save")
    assert len(saved(path).fits) == 2
    assert path.with_stem("birds (2)").read_bytes() == b"something else"
    assert saved(path.with_stem("birds (3)")).notes == "mine"


def test_a_changed_file_is_replaced_only_on_request_and_can_be_brought_back(opened, path, fits):
    change_on_disk(path, fits)
    note(opened, "mine")
    opened.will_answer("Cancel")
    opened.click("Save")
    assert (len(saved(path).fits), opened.window.isWindowModified()) == (2, True)
    opened.will_answer("Discard")
    opened.click("Save")
    assert (len(saved(path).fits), saved(path).notes) == (1, "mine")
    opened.menu("&File", "Bring Back Previous Save")
    assert len(opened.session.analysis.fits) == 2


def test_save_as_under_the_same_name_notices_the_change_too(opened, path, fits):
    change_on_disk(path, fits)
    opened.will_choose(path)
    opened.will_answer("Save")
    opened.menu("&File", "Save As")
    assert len(saved(path).fits) == 2


def test_a_new_date_alone_is_no_change(opened, path):
    os.utime(path, (1e9, 1e9))
    note(opened, "mine")
    opened.click("Save")
    assert (opened.session.path, saved(path).notes) == (path, "mine")


def test_closing_offers_to_keep_a_version_that_the_file_no_longer_holds(opened, path, fits):
    change_on_disk(path, fits[1:])
    opened.will_answer("Save")
    assert opened.window.close()
    assert saved(path).fits[0].model == fits[1].model
    assert saved(path.with_stem("birds (2)")).fits[0].model == fits[0].model


def test_closing_offers_to_save_a_project_whose_file_has_gone(opened, path):
    path.unlink()
    said = opened.will_answer("Cancel")
    assert not opened.window.close()
    assert "birds.markpy is no longer in" in said[0]
    opened.will_answer("Save")
    assert opened.window.close()
    assert saved(path).fits


def test_another_place_is_asked_for_if_the_folder_has_gone(opened, path, tmp_path):
    shutil.rmtree(path.parent)
    opened.will_choose(tmp_path / "rescued.markpy")
    opened.will_answer("Save")
    opened.menu("&File", "New Project")
    assert saved(tmp_path / "rescued.markpy").fits
    assert opened.session.project.is_empty


@pytest.mark.parametrize("is_changed", [False, True])
def test_recovered_work_knows_whether_its_file_changed_since(
    opened, launch, path, fits, is_changed
):
    note(opened, "mine")
    assert opened.window.recovery.write_now()
    (copy,) = opened.window.recovery._folder.glob("*.markpy")
    for part in list(copy.parent.glob(f"{copy.stem}.*")):
        if part.suffix != ".lock":  # as a crash leaves them
            shutil.copy(part, part.with_stem("crashed"))
    later = launch()
    later.click("Recover")
    if is_changed:
        change_on_disk(path, fits)
        later.will_answer("Save")
    later.click("Save")
    assert (saved(path).notes, saved(later.session.path).notes) == (
        "mine" * (not is_changed),
        "mine",
    )


def test_the_previous_save_comes_back_in_a_later_run_as_one_step_of_undo(opened, launch, path):
    assert not opened.window.menus.actions["previous-save"].isEnabled()
    edits.remove_model(opened.session, opened.session.analysis, opened.session.shown_entry)
    for _ in range(2):  # saving nothing new must not push it out
        opened.click("Save")
    assert opened.window.menus.actions["previous-save"].isEnabled()
    assert opened.window.close()

    later = launch()
    later.window.files.open(path)
    later.menu("&File", "Bring Back Previous Save")
    assert (len(later.session.analysis.fits), saved(path).fits) == (1, ())
    later.menu("&Edit", "Undo")
    assert not later.session.analysis.fits
    later.menu("&Edit", "Redo")
    later.click("Save")
    assert saved(path).fits


def test_previous_saves_are_kept_for_the_latest_projects_only(tmp_path):
    previous = PreviousSaves(tmp_path / "previous")
    projects = [tmp_path / f"{number}.markpy" for number in range(22)]
    for at, project in enumerate(projects):
        previous.keep(project, b"old")
        os.utime(previous.file_for(project), (1e9 + at, 1e9 + at))
    assert [previous.file_for(each).exists() for each in projects] == [False] * 2 + [True] * 20
