import pytest
from PySide6.QtCore import Qt

import markpy
from markpy.gui import edits
from markpy.inference import bootstrap
from tests.gui.user import PATIENCE_MS, texts
from tests.recaptures import recaptures
from tests.support import WALLEYE_MODELS, counts


@pytest.fixture
def checks(user, walleye):
    edits.add_data(user.session, walleye)
    user.add_models([*WALLEYE_MODELS[:2], "chapman"])
    user.wait_for_fits()
    user.tab("Checks")
    return user.workspace.checks


def residual_lines(user, checks):
    user.qtbot.waitUntil(lambda: bool(checks.residuals.table.grid.rows), timeout=PATIENCE_MS)
    return texts(checks.residuals.table)


def next_model(user, checks):
    checks.model.setFocus()
    user.press(Qt.Key.Key_Down)


def test_the_residuals_follow_the_chosen_model(user, checks):
    assert residual_lines(user, checks)[0] == ["UU", "1", "0.47", "0.68", "0.78"]
    next_model(user, checks)
    assert user.session.shown_fit.name == WALLEYE_MODELS[1]
    residual_lines(user, checks)
    user.click("&Largest residuals first")
    sizes = [abs(float(line[3])) for line in residual_lines(user, checks)]
    assert sizes == sorted(sizes, reverse=True)
    assert checks.residuals.summary.text().startswith("Deviance 7.77,")

    checks.residuals.kind.setFocus()
    user.press(Qt.Key.Key_Down)
    assert checks.residuals.plot.figure().axes[0].get_ylabel() == "Pearson residual"

    next_model(user, checks)
    assert checks.placeholder.isVisible()
    assert "no likelihood" in checks.placeholder.text()
    assert not user.window.menus.actions["bootstrap"].isEnabled()


def test_a_bootstrap_is_run_shown_and_saved(user, checks, tmp_path):
    user.tab("Bootstrap", checks.tabs)
    pane = checks.bootstrap
    user.type(pane.replicates, "300")
    user.type(pane.seed, "7")
    user.click("Run Bootstrap")
    user.wait_for_fits()
    expected = bootstrap.bootstrap(user.session.shown_fit, replicates=300, seed=7).statistics
    shown = texts(pane.table)
    assert shown[0][4] == f"{expected['deviance_p']:.3f}"
    assert pane.verdict.text().startswith("No evidence")
    assert len(pane.plot.figure().axes) == 2

    next_model(user, checks)
    assert not pane.table.isVisible()
    user.menu("&Results", "Run &Bootstrap")
    user.wait_for_fits()
    assert pane.verdict.text().startswith("The model fits poorly")

    markpy.save_project(user.session.project, tmp_path / "walleye.markpy")
    user.session.reset(markpy.open_project(tmp_path / "walleye.markpy"), None)
    user.tab("Checks")
    assert texts(pane.table) == shown


def test_a_bootstrap_shows_progress_and_can_be_stopped(user, checks):
    user.tab("Bootstrap", checks.tabs)
    pane = checks.bootstrap
    user.type(pane.replicates, "100000")
    user.click("Run Bootstrap")
    user.qtbot.waitUntil(lambda: pane.progress.value() > 0, timeout=PATIENCE_MS)
    assert pane.stage.text().endswith("of 100,000 replicates")
    user.click("Stop")
    assert not user.session.queue.jobs
    assert pane.run_button.isVisible()
    assert not user.session.shown_fit.findings


def test_a_refused_bootstrap_says_why(user, checks, monkeypatch):
    def refuse(*_):
        raise markpy.ModelError("Too many refits failed.")

    monkeypatch.setattr(bootstrap, "collect", refuse)
    user.menu("&Results", "Run &Bootstrap")
    user.wait_for_fits()
    assert checks.bootstrap.warnings.text() == "Too many refits failed."


def test_with_no_model_the_tab_says_what_to_do(user, walleye):
    edits.add_data(user.session, walleye)
    user.menu("&Results", "&Goodness of Fit")
    assert user.workspace.checks.placeholder.isVisible()
    assert "Build tab" in user.workspace.checks.placeholder.text()


def test_live_recaptures_are_tested_with_no_model(user):
    edits.add_data(user.session, recaptures(1, transients=0.4, copies=2))
    user.tab("Checks")
    pane = user.workspace.checks.cjs_tests
    user.qtbot.waitUntil(pane.isVisible, timeout=PATIENCE_MS)
    assert "signs of transients" in pane.verdict.text()
    pane.occasions.setFocus()
    user.press(Qt.Key.Key_Down)
    assert pane.counts.sections[0].parts[0].caption.startswith("TEST 3.SR at occasion 3")

    assert not pane.apply_button.isVisible()
    assert "First fit a model that allows for them" in pane.c_hat.text()

    edits.add_data(user.session, recaptures(1, copies=2))
    user.tab("Checks")
    user.qtbot.waitUntil(pane.apply_button.isVisible, timeout=PATIENCE_MS)
    user.click(pane.apply_button.text())
    user.click("Add to Results")
    user.wait_for_fits()
    (fit,) = user.session.analysis.fits
    assert user.session.analysis.c_hat == round(fit.findings[0].statistics["c_hat"], 3) > 1
    assert not pane.apply_button.isEnabled()


def test_both_pages_offer_the_c_hat_of_the_selected_model(user):
    data = recaptures(2, 1500, transients=0.5)
    edits.add_data(user.session, data)
    user.add_models(["phi(I(age==0)) p(.)", "phi(t) p(t)"])
    user.wait_for_fits()
    user.menu("&Results", "Estimate c-&hat")
    checks = user.workspace.checks
    line, tests = checks.c_hat.tests, checks.cjs_tests
    user.qtbot.waitUntil(line.button.isVisible, timeout=PATIENCE_MS)
    own = markpy.cjs_c_hat(user.session.shown_fit).statistics["c_hat"]
    assert float(line.value.text()) == round(own, 3) < 1.5
    assert "3.SR is left out" in line.remark.text()
    assert "choose it above" not in checks.c_hat.advice.text()

    user.menu("&Results", "TEST &2 and TEST 3")
    user.qtbot.waitUntil(tests.apply_button.isVisible, timeout=PATIENCE_MS)
    assert tests.apply_button.text() == line.button.text()
    next_model(user, checks)
    total = markpy.fit(data, "cjs-tests").findings[0].statistics["c_hat"]
    offered = f"Apply c-hat {round(total, 3):g}"
    user.qtbot.waitUntil(lambda: tests.apply_button.text() == offered, timeout=PATIENCE_MS)
    assert total > 3
    user.menu("&Results", "Estimate c-&hat")
    assert "most closely is φ(I(age==0))" in checks.c_hat.advice.text()


@pytest.mark.parametrize(("occasions", "is_offered"), [(4, True), (10, False)])
def test_estimates_that_sparse_counts_spoil_are_shown_but_not_offered(user, occasions, is_offered):
    edits.add_data(user.session, recaptures(3, 300, occasions, copies=2))
    user.add_models(["phi(.) p(.)"])
    user.wait_for_fits()
    checks = user.workspace.checks
    user.tab("Checks")
    user.tab("Bootstrap", checks.tabs)
    user.type(checks.bootstrap.replicates, "20")
    user.click("Run Bootstrap")
    user.wait_for_fits()
    user.qtbot.waitUntil(lambda: not user.session.sidework.jobs, timeout=PATIENCE_MS)
    assert checks.bootstrap.apply_button.isVisible() == is_offered
    user.tab("c-hat", checks.tabs)
    user.qtbot.waitUntil(lambda: not user.session.sidework.jobs, timeout=PATIENCE_MS)
    line = checks.c_hat.bootstrap
    assert float(line.value.text()) > 1
    assert line.button.isVisible() == is_offered
    assert ("runs low" in line.remark.text()) != is_offered


def test_fletchers_c_hat_is_not_offered_when_one_history_settles_it(user):
    edits.add_data(user.session, counts("cjs", {"11111": 90, "11000": 30, "10001": 1}))
    user.add_models(["phi(0.9) p(0.95)"])
    user.wait_for_fits()
    user.menu("&Results", "Estimate c-&hat")
    line = user.workspace.checks.c_hat.fletcher
    user.qtbot.waitUntil(lambda: "One unlikely" in line.remark.text(), timeout=PATIENCE_MS)
    assert not line.button.isVisible()


def test_each_c_hat_is_applied_by_one_click(user):
    edits.add_data(user.session, recaptures(1, copies=2))
    user.add_models(["phi(.) p(.)"])
    user.wait_for_fits()
    user.menu("&Results", "Estimate c-&hat")
    pane = user.workspace.checks.c_hat
    user.type(pane.replicates, "100")
    user.click("Run Median c-hat")
    user.wait_for_fits()
    for line in (pane.median, pane.fletcher, pane.tests):
        user.qtbot.waitUntil(line.button.isVisible, timeout=PATIENCE_MS)
        user.click(line.button.text())
        assert user.session.analysis.c_hat == float(line.value.text()) > 1
    user.wait_for_fits()
    assert {each.kind for each in user.session.shown_fit.findings} == {
        "median_c_hat",
        "fletcher_c_hat",
        "cjs_c_hat",
    }


def test_checks_that_do_not_suit_the_data_say_why(user, checks):
    user.tab("TEST 2 and TEST 3", checks.tabs)
    assert checks.placeholder.isVisible()
    assert "live recaptures" in checks.placeholder.text()
