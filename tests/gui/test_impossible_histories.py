import markpy
from markpy.gui import edits
from tests.gui.user import PATIENCE_MS
from tests.inference.test_impossible import CAUGHT_AT_3, CLOSED_DAY
from tests.support import counts


def test_the_animals_that_a_model_rules_out_are_left_out_by_one_undoable_click(user, tmp_path):
    edits.add_data(user.session, counts("cjs", CAUGHT_AT_3))
    user.add_models(["phi(.) p(.)", CLOSED_DAY])
    user.wait_for_fits()
    markpy.save_project(user.session.project, tmp_path / "birds.markpy")
    user.session.reset(markpy.open_project(tmp_path / "birds.markpy"), None)
    user.tab("Results")
    assert not user.details.leave_out.isVisible()
    user.select_row(1)
    user.qtbot.waitUntil(user.details.leave_out.isVisible, timeout=PATIENCE_MS)
    assert user.details.warnings.text().endswith("or leave those animals out.")

    user.click("Leave Out 3 Animals and Refit")
    user.wait_for_fits()
    assert [fit.data.animals for fit in user.session.analysis.fits] == [62, 62]
    assert user.session.shown_fit.name == CLOSED_DAY
    assert not user.details.leave_out.isVisible()

    user.session.undo_stack.undo()
    assert [fit.data.animals for fit in user.session.analysis.fits] == [65]
    user.qtbot.waitUntil(user.details.leave_out.isVisible, timeout=PATIENCE_MS)


def test_another_failure_has_no_such_button(user):
    edits.add_data(user.session, counts("cjs", CAUGHT_AT_3))
    user.add_models(["phi(1) p(1)"])
    user.wait_for_fits()
    user.tab("Results")
    user.qtbot.waitUntil(lambda: not user.session.sidework.jobs, timeout=PATIENCE_MS)
    assert "cannot happen" in user.details.warnings.text()
    assert not user.details.leave_out.isVisible()
