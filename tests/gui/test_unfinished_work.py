"""What is still being typed, what was built but not run, and findings through edits of the data."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt

import markpy
from markpy.estimators.adjustment import stored_factors
from markpy.gui import edits
from markpy.gui.dialogs.export_dialog import ExportDialog
from markpy.gui.panes.builder.matrix_table import FIRST_BETA
from tests.gui.editing import click_cell, pims
from tests.gui.user import CONTROL, saved


@pytest.fixture(scope="module")
def checked(songbirds):
    fit = markpy.fit(songbirds, "phi(.) p(.)")
    return fit.with_finding(markpy.bootstrap(fit, replicates=20))


@pytest.fixture
def path(checked, tmp_path):
    markpy.save_project(markpy.Project.from_fits([checked]), tmp_path / "birds.markpy")
    return tmp_path / "birds.markpy"


def start_cell(user, text="77.5"):
    user.tab("Data")
    table = user.workspace.data.histories
    click_cell(user, table, 0, table.model().columnCount() - 1)
    user.keys(text)


def start_intervals(user, text="1,1,2,1,3"):
    user.tab("Data")
    user.type(user.workspace.data.options.intervals, text)


def start_unit(user):
    user.tab("Data")
    user.tab("Occasions", user.workspace.data.pages)
    user.type(user.workspace.data.occasions.unit, "moon")


def start_notes(user):
    user.tab("Data")
    user.type(user.workspace.data.notes, "Wet year")


def start_formula(user, text="t+("):
    user.tab("Build")
    user.type(user.build.rows["phi"].box, text)


def start_pim(user):
    user.tab("Build")
    click_cell(user, user.build.pims.view, 2, 2)
    user.keys("9")


def start_prior(user):
    user.menu("&Model", "Priors")
    user.type(user.build.priors.rows["p"].field, "beta(2, 8)")


def by_key(user):
    user.press(Qt.Key.Key_S, CONTROL)


def by_closing(user):
    user.will_answer("Save")
    assert user.window.close()


TYPING = {
    "cell": (start_cell, lambda kept: kept.data.columns[-1].cell(0) == "77.5"),
    "intervals": (start_intervals, lambda kept: kept.data.intervals == (1, 1, 2, 1, 3)),
    "unit": (start_unit, lambda kept: kept.data.time_unit == "moon"),
    "notes": (start_notes, lambda kept: kept.notes == "Wet year"),
    "c-hat": (lambda user: user.type(user.results.c_hat, "2.5"), lambda kept: kept.c_hat == 2.5),
    "formula": (start_formula, lambda kept: kept.unrun.formulas["phi"] == "t+("),
    "PIM": (start_pim, lambda kept: 9 in kept.unrun.model.edited.indices),
    "prior": (start_prior, lambda kept: kept.unrun.model.priors == {"p": "beta(2, 8)"}),
}


@pytest.mark.parametrize("save", [by_key, by_closing])
@pytest.mark.parametrize("box", TYPING)
def test_what_is_being_typed_is_saved(opened, path, box, save):
    start, is_in = TYPING[box]
    start(opened)
    save(opened)
    assert is_in(saved(path))


def test_an_adjustment_being_typed_is_saved(user, tmp_path):
    user.click("Rödli Tarn trout")
    user.click("Run Model")
    user.wait_for_fits()
    user.tab("Adjust", user.details.tabs)
    user.type(user.details.adjusting.form.fields["retention"], "0.9")
    user.will_choose(tmp_path / "trout.markpy")
    by_key(user)
    assert stored_factors(saved(tmp_path / "trout.markpy").fits[0]) == {"retention": 0.9}


def test_run_fits_the_intervals_being_typed(opened):
    start_intervals(opened)
    opened.press(Qt.Key.Key_R, CONTROL)
    opened.wait_for_fits()
    assert opened.session.shown_fit.data.intervals == (1, 1, 2, 1, 3)


def test_a_model_set_takes_in_the_formula_being_typed(opened):
    opened.tab("Build")
    opened.tab("Model set", opened.build.views)
    opened.type(opened.build.model_set.choices["phi"].own, "mass")
    opened.click("Run Every Combination")
    assert "phi(mass) p(.)" in [entry.model.text for entry in opened.session.analysis.entries]


def test_export_has_the_c_hat_being_typed(opened):
    opened.type(opened.results.c_hat, "2.5")
    opened.click("Export")
    assert opened.dialog().project.analyses[0].c_hat == 2.5


def test_a_dialog_takes_the_cell_being_typed_when_its_button_takes_no_focus(user):
    user.window.files.type_counts()
    dialog = user.dialog()
    user.keys("100\t80\t20")
    dialog.add_button.click()  # as on a Mac
    assert user.session.analysis.data.counts.sum() == 160


def test_an_entry_that_is_refused_stops_a_close_or_an_export(opened):
    start_cell(opened, "7x")
    said = opened.will_answer("Cancel")
    assert not opened.window.close()
    assert "'7x' is not one" in said[0]
    opened.activate()
    opened.tab("Results")
    opened.type(opened.results.c_hat, "0.2")
    opened.click("Export")
    assert opened.results.c_hat_problem.isVisible()
    assert not [each for each in opened.window.findChildren(ExportDialog) if each.isVisible()]


def test_refused_intervals_stay_in_sight_and_nothing_is_fitted_until_they_are_mended(opened):
    start_intervals(opened, "1,1,2,3")
    opened.run_model(phi="t")
    assert opened.workspace.held.isVisible()
    assert "The intervals were not changed" in opened.workspace.held.text()
    opened.click("Fit Now")
    assert (opened.session.queue.jobs, len(opened.session.analysis.fits)) == ({}, 1)
    opened.click("Mend Intervals")
    opened.press(Qt.Key.Key_End)
    opened.keys(",1\n")
    assert not opened.workspace.held.isVisible()
    opened.click("Refit")
    opened.wait_for_fits()
    assert [fit.data.intervals for fit in opened.session.analysis.fits] == [(1, 1, 2, 3, 1)] * 2


def test_refused_intervals_wait_with_their_data_set_and_can_be_given_up(opened):
    birds, box = opened.session.analysis.key, opened.workspace.data.options.intervals
    start_intervals(opened, "1,1,2,3\n")
    opened.window.files.add_example("rodli")
    assert not opened.workspace.held.isVisible()
    opened.session.select(birds)
    assert (box.text(), opened.workspace.held.isVisible()) == ("1,1,2,3", True)
    opened.click("Keep Old Intervals")
    opened.run_model(phi="t")
    opened.wait_for_fits()
    assert (box.text(), len(opened.session.analysis.fits)) == ("", 2)


def test_pims_that_were_not_run_come_back_on_opening(opened, launch, path):
    start_pim(opened)
    opened.keys("\n")
    opened.type(opened.build.rows["p"].box, "t\t")
    model = opened.build.model
    assert model.edited
    assert opened.window.isWindowModified()
    by_closing(opened)

    later = launch()
    later.window.files.open(path)
    assert (later.build.model, later.window.isWindowModified()) == (model, False)
    later.tab("Build")
    later.click("Run Model")
    later.wait_for_fits()
    later.click("Save")
    assert (saved(path).unrun, saved(path).fits[1].model) == (None, model)


def test_a_formula_at_fault_comes_back_as_it_was_typed(opened, path):
    start_formula(opened)
    by_key(opened)
    opened.window.files.open(path)
    assert opened.build.rows["phi"].box.currentText() == "t+("
    assert opened.build.obstacle


def test_priors_and_a_design_matrix_at_fault_come_back(opened, path):
    start_prior(opened)
    opened.tab("Design matrix", opened.build.views)
    click_cell(opened, opened.build.matrix.view, 0, FIRST_BETA)
    opened.keys("weight(")
    by_key(opened)
    opened.window.files.open(path)
    assert opened.build.drafts.sampling.priors == {"p": "beta(2, 8)"}
    assert "weight(" in opened.build.drafts.draft.sheet.columns[0].entries.values()


def test_an_edit_undone_or_a_model_retrieved_is_nothing_to_save(opened):
    start_pim(opened)
    opened.keys("\n")
    opened.menu("&Edit", "Undo")
    assert not opened.window.isWindowModified()
    opened.menu("&Model", "Retrieve")
    assert not opened.window.isWindowModified()


def regroup(user, groups):
    session = user.session
    data = markpy.configure(session.analysis.data, groups=groups)
    edits.replace_data(session, session.analysis, data, "Change Groups")
    edits.run_remaining(session, session.analysis)
    user.wait_for_fits()


def test_pims_that_were_not_run_survive_groups_off_and_on(opened):
    start_pim(opened)
    opened.keys("\n")
    before = pims(opened)
    regroup(opened, [])
    regroup(opened, ["sex"])
    assert opened.build.model.edited
    assert len(pims(opened)) == len(before)


def replicates(analysis):
    return [each.settings["replicates"] for each in analysis.fits[0].findings]


def test_a_bootstrap_survives_work_on_a_second_copy_of_the_data(opened, songbirds, path):
    edits.add_data(opened.session, songbirds)
    opened.add_models(["phi(.) p(.)"])
    opened.wait_for_fits()
    fit = opened.session.shown_fit
    opened.session.inquire(fit, "bootstrap", "", lambda _: markpy.bootstrap(fit, replicates=30))
    opened.wait_for_fits()
    assert [*map(replicates, opened.session.project.analyses)] == [[20], [30]]
    for _ in range(2):
        opened.session.undo_stack.undo()
    opened.click("Save")
    assert replicates(saved(path)) == [20]


def test_a_bootstrap_survives_an_edit_that_is_refitted_and_undone(opened, songbirds, path):
    session = opened.session
    edited = replace(session.analysis.data, counts=songbirds.counts + 1)
    edits.replace_data(session, session.analysis, edited, "Edit Data")
    edits.run_remaining(session, session.analysis)
    opened.wait_for_fits()
    assert replicates(session.analysis) == []
    session.undo_stack.undo()
    opened.click("Save")
    assert replicates(saved(path)) == [20]


@pytest.mark.parametrize("undone", [0, 2])
def test_a_bootstrap_survives_groups_off_and_on(opened, path, undone):
    regroup(opened, [])
    regroup(opened, ["sex"])
    for _ in range(undone):
        opened.session.undo_stack.undo()
    opened.click("Save")
    assert replicates(saved(path)) == [20]


def test_fit_all_again_gives_new_fits_and_undo_the_old_with_their_findings(opened):
    session = opened.session
    (old,) = session.analysis.fits
    opened.menu("&Model", "Fit All Again")
    opened.wait_for_fits()
    (new,) = session.analysis.fits
    assert (new is old, new.estimates, new.findings) == (False, old.estimates, ())
    session.undo_stack.undo()
    assert replicates(session.analysis) == [20]
