from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel
from pytest import approx

import markpy
from markpy.gui import edits
from markpy.project.storage import open_project, save_project
from tests.gui.user import CONTROL, LEFT, PATIENCE_MS, texts
from tests.support import THREE_OCCASIONS, counts


def fit(user, data, *models):
    edits.add_data(user.session, data)
    user.add_models(models)
    user.wait_for_fits()
    user.tab("Results")
    return user.details


def choose(user, chooser, text):
    user.activate()
    chooser.setFocus()
    user.press(Qt.Key.Key_Home)
    for _ in range(chooser.findText(text)):
        user.press(Qt.Key.Key_Down)
    assert chooser.currentText() == text


def until(user, condition):
    user.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)


def copied():
    lines = QApplication.clipboard().text().splitlines()
    QApplication.clipboard().clear()
    return [line.split("\t") for line in lines]


def reopen(user, path):
    save_project(user.session.project, path)
    user.session.reset(open_project(path), path)


@pytest.fixture
def fish():
    lengths = [20 + step for step in range(15)]
    numbers = [*[30] * 15, *[20] * 15, *range(3, 18)]
    histories = [history for history in ("10", "01", "11") for _ in lengths]
    columns = {"length": lengths * 3, "tag": ["=1+1", "<b>x</b>", "$a_"] * 15}
    return markpy.make_data(histories, "two-sample", counts=numbers, columns=columns)


def test_profile_intervals_accumulate_follow_c_hat_and_are_saved(user, tmp_path):
    table = fit(user, counts("cjs", {"111": 10, "110": 5, "100": 5}), "phi(.) p(.)").estimates

    def limits():
        return [row[-3:-1] for row in texts(table)]

    spot = table.visualRect(table.model().index(1, 0)).center()
    user.qtbot.mouseClick(table.viewport(), LEFT, pos=spot)
    user.click("Profile Selected")
    user.wait_for_fits()
    assert limits() == [["", ""], ["0.682", "1.000"]]
    user.qtbot.mouseClick(table.viewport(), LEFT, CONTROL, pos=spot)
    user.menu("&Results", "Profile &Intervals")
    user.wait_for_fits()
    assert [float(x) for pair in limits() for x in pair] == approx(
        [0.553, 0.877, 0.682, 1], abs=2e-3
    )

    edits.set_c_hat(user.session, user.session.analysis, 2)
    assert limits()[1] == ["out of date"] * 2
    user.wait_for_fits()
    wider = limits()
    assert float(wider[1][0]) < 0.6
    reopen(user, tmp_path / "birds.markpy")
    assert (limits(), user.session.queue.jobs) == (wider, {})


def test_what_has_no_profile_says_why(user):
    table = fit(user, counts("cjs", THREE_OCCASIONS), "phi(t) p(t)").estimates
    user.click("Profile All")
    user.wait_for_fits()
    assert texts(table)[1][-3:] == ["–", "–", "confounded"]
    user.tab("Diagnostics", user.details.tabs)
    assert any("No profile interval" in each.text() for each in user.details.findChildren(QLabel))
    fit(user, markpy.example("walleye"), "chapman")
    assert not table.profile_button.isEnabled()
    assert "closed form" in table.profile_button.toolTip()


def test_abundance_by_length_class_is_kept_with_the_model(user, fish, tmp_path):
    pane = fit(user, fish, "p(t*length)").subsets
    user.menu("&Results", "Abundance by S&ubset")
    choose(user, pane.by, "length")
    assert pane.limits.text() == "25 30"
    user.type(pane.limits, "24,5\n")
    assert not texts(pane.table)
    user.type(pane.limits, "24.5\n")
    user.type(pane.most, "3\n")
    until(user, lambda: "leaves out" in pane.remarks.text())
    user.wait_for_fits()
    edits.set_c_hat(user.session, user.session.analysis, 2)
    until(user, lambda: user.session.shown_fit.finding("abundance").settings["c_hat"] == 2)
    user.wait_for_fits()
    shown = texts(pane.table)
    assert [row[1] for row in shown] == ["all", "up to 24.5", "over 24.5"]

    save_project(user.session.project, tmp_path / "fish.markpy")
    fit(user, markpy.example("rodli"), "p(t)")
    until(user, lambda: [row[2] for row in texts(pane.table)] == ["338.5"])
    user.session.reset(open_project(tmp_path / "fish.markpy"), tmp_path / "fish.markpy")
    until(user, lambda: texts(pane.table) == shown)
    assert not user.session.is_unsaved


def test_averaged_abundance_agrees_with_the_comparison(user, fish):
    pane = fit(user, fish, "p(t+length)", "p(t*length)").subsets
    user.tab("Abundance", user.details.tabs)
    user.click("Average over the models")
    choose(user, pane.by, "tag")
    until(user, lambda: len(pane.table.grid.rows) == 4)
    average = user.session.comparison(user.session.analysis).estimate("N")
    assert [c.value for c in pane.table.grid.rows[0][3:5]] == approx([average.estimate, average.se])
    assert user.session.shown_fit.finding("abundance") is None


def test_a_covariate_plot_is_drawn_averaged_copied_and_saved(user, fish, tmp_path):
    plot = fit(user, fish, "p(t*length)", "p(t+length)").plot
    user.session.mark_saved(tmp_path / "fish.markpy", user.session.project)
    user.tab("Plot", user.details.tabs)
    choose(user, plot.chooser, "p against length")
    until(user, lambda: plot.has_plot)
    choose(user, plot.part, "time 2")
    (line,) = plot.figure().axes[0].lines
    user.click("Copy Values")
    heading, *rows = copied()
    assert heading[:4] == ["time", "length", "p", "SE"]
    assert [float(row[2]) for row in rows] == approx(line.get_ydata())

    user.click("Average over the models")
    until(user, lambda: plot.has_plot)
    assert "average of 2 models" in plot.figure().axes[0].get_xlabel()
    choose(user, plot.chooser, "Expansion factors")
    until(user, lambda: plot.has_plot)
    user.will_choose(tmp_path / "factors.svg")
    user.click("Save…")
    assert "Expansion factor" in (tmp_path / "factors.svg").read_text(encoding="utf-8")
    assert not user.session.is_unsaved


def test_closing_the_window_stops_a_plot_in_the_making(user, fish, monkeypatch):
    def endless(*_, progress, **__):
        while True:
            progress("Going on")

    monkeypatch.setattr("markpy.gui.panes.model_details.plots.curves", endless)
    plot = fit(user, fish, "p(t*length)").plot
    user.tab("Plot", user.details.tabs)
    choose(user, plot.chooser, "p against length")
    assert not plot.has_plot  # the fixture then finds that no thread is left


def test_a_title_is_shown_with_the_formulas(user):
    details, session = fit(user, markpy.example("rodli"), "p(t)"), user.session
    named = replace(session.shown_entry, title="<b>Petersen</b>")
    session.edit_analysis("Rename", session.analysis.with_entry(named))
    assert (details.name.text(), details.structure.text()) == ("<b>Petersen</b>", "p(t)")


def test_a_matrix_is_built_when_shown_and_copies_with_its_labels(user):
    pane = fit(user, markpy.example("rodli"), "p(t)").covariance
    assert not pane.table.grid.rows
    user.tab("Covariance", user.details.tabs)
    choose(user, pane.chooser, "Covariances of estimates")
    user.click("Copy Matrix")
    heading, size, *_ = copied()
    assert heading == ["", "N", "p, time 1", "p, time 2"]
    assert float(size[1]) == approx(109 * 177 * 52 * 120 / 57**3, rel=1e-4)


def test_abundance_is_offered_only_once_a_model_has_given_it(user):
    tabs = user.details.tabs
    for example, model, has_n in (("rodli", "p(t)", True), ("simulated-songbirds", "p(.)", False)):
        user.window.files.add_example(example)
        assert not tabs.isTabVisible(tabs.indexOf(user.details.subsets))
        user.add_models([model])
        user.wait_for_fits()
        assert tabs.isTabVisible(tabs.indexOf(user.details.subsets)) == has_n
