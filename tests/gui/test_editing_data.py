from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QMenu

import markpy
from markpy.data.dataset import Tally
from markpy.families.family import Family
from markpy.gui import data_work, edits
from markpy.gui.widgets.grid_view import GridView
from tests.gui.user import CONTROL, LEFT, texts
from tests.support import THREE_OCCASIONS, counts


@pytest.fixture
def tab(user):
    columns = {"mass": [12, 9, 30, 11, 15, 20], "site": "ababab"}
    edits.add_data(user.session, counts("cjs", THREE_OCCASIONS, columns=columns))
    user.add_models(["phi(.) p(.)"])
    user.wait_for_fits()
    user.tab("Data")
    return user.workspace.data


def click_cell(user, view, row, column, modifier=Qt.KeyboardModifier.NoModifier):
    user.qtbot.wait(1)  # a page just shown has yet to be laid out
    spot = view.visualRect(view.model().index(row, column)).center()
    user.qtbot.mouseClick(view.viewport(), LEFT, modifier, spot)


def choose(user, fill, title):
    menu = QMenu(user.window)
    fill(menu)
    (action,) = [each for each in menu.actions() if each.text().startswith(title)]
    menu.popup(user.window.pos())
    user.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    user.activate()


def paste(user, text):
    QApplication.clipboard().setText(text)
    user.press(Qt.Key.Key_V, CONTROL)


def test_an_edit_outdates_the_fits_until_a_refit_or_an_undo(user, tab):
    (before,) = user.session.analysis.fits
    click_cell(user, tab.histories, 0, 2)
    user.keys("70\n")
    assert (user.session.analysis.data.counts[0], user.session.analysis.fits) == (70, ())
    assert "leaves out 1 model" in tab.stale.text()
    assert "Edited 'count' on row 1." in tab.about.toPlainText()
    user.press(Qt.Key.Key_Z, CONTROL)
    assert (user.session.analysis.fits, texts(tab.histories)[0][2]) == ((before,), "7")
    user.keys("1\n")
    user.click("Refit")
    user.wait_for_fits()
    assert user.session.analysis.fits[0].data.counts[:2].tolist() == [7, 1]
    assert not tab.stale.isVisible()


@pytest.mark.parametrize(
    ("column", "text", "reason"),
    [(1, "121", "'121' on row 2"), (2, "1.5", "whole"), (3, "1o", "'1o'")],
)
def test_an_impossible_entry_is_refused_with_its_reason(user, tab, column, text, reason):
    before = user.session.analysis.data
    click_cell(user, tab.histories, 1, column)
    user.keys(text + "\n")
    assert reason in tab.problem.text()
    assert (user.session.analysis.data, tab.histories.currentIndex().row()) == (before, 1)


def test_edits_to_a_sorted_view_reach_the_right_rows(user, tab):
    header, view = tab.histories.horizontalHeader(), tab.histories
    spot = header.rect().center()
    spot.setX(header.sectionViewportPosition(3) + 15)
    user.qtbot.mouseClick(header.viewport(), LEFT, pos=spot)
    click_cell(user, view, 0, 4)
    click_cell(user, view, 1, 4, Qt.KeyboardModifier.ShiftModifier)
    user.keys("North Bay\n")
    assert user.session.analysis.data.column("site").cells()[1:4] == ["North Bay", "a", "North Bay"]
    user.press(Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "North Bay\nNorth Bay\n"
    assert len(user.session.analysis.fits) == 1  # the model does not use the column
    choose(user, view.fill_rows_menu, "Delete Rows")
    assert user.session.analysis.data.lines.tolist() == [1, 3, 5, 6]
    choose(user, view.fill_rows_menu, "Add Row")
    paste(user, "001\t4\r\n")
    assert signed_last(user) == ("001", 4)
    click_cell(user, view, 0, 4)
    choose(user, view.fill_columns_menu, "Delete 'site'")
    assert [each.name for each in user.session.analysis.data.columns] == ["mass"]


def signed_last(user):
    data = user.session.analysis.data
    return data.histories.cell(-1), data.counts[-1]


def test_effort_is_pasted_and_used_in_a_formula(user, tab):
    user.menu("&Data", "Occasion Co&variates")
    user.type(tab.occasions.name, "effort\n")
    paste(user, "\t4\t9\n")
    user.type(tab.occasions.unit, "months\n")
    assert len(user.session.analysis.fits) == 1
    user.run_model(p="effort")
    user.wait_for_fits()
    assert user.session.analysis.fits[1].estimate("p", {"time": 3}).estimate > 0
    assert texts(user.details.estimates)[0][1] == "Apparent survival per month"
    user.tab("Data")
    click_cell(user, tab.occasions.table, 1, 1)
    user.keys("0.5\n")
    assert (user.session.analysis.data.intervals, tab.options.intervals.text()) == (
        (1, 0.5),
        "1, 0.5",
    )


def test_a_derived_column_is_previewed_and_needs_no_refit(user, tab):
    user.menu("&Data", "Add &Column")
    dialog = user.dialog()
    user.click("An &expression", dialog)
    user.type(dialog.expression, "mas*2")
    assert ("Did you mean 'mass'" in dialog.problem.text(), dialog.confirm.isEnabled()) == (
        True,
        False,
    )
    user.type(dialog.expression, "mass*2")
    assert texts(dialog.preview)[0][-1] == "24"
    user.type(dialog.name, "double\n")
    assert user.session.analysis.fits[0].data.column("double").cell(1) == "18"


@pytest.mark.parametrize("most", [0, 1000], ids=["on a worker", "at once"])
def test_filtering_makes_a_new_data_set(user, tab, monkeypatch, most):
    monkeypatch.setattr(data_work, "_MOST_AT_ONCE", most)
    user.menu("&Data", "&Filter")
    dialog = user.dialog()
    user.type(dialog.expression, "mass<30")
    ticks = dialog.ticks["site"][1]
    ticks.setFocus()
    user.press(Qt.Key.Key_End)
    user.press(Qt.Key.Key_Space)
    user.qtbot.waitUntil(dialog.confirm.isEnabled)
    user.click("Add Data Set", dialog)
    assert [each.data.animals for each in user.session.project.analyses] == [80, 16]
    user.qtbot.waitUntil(lambda: [row[1] for row in texts(tab.summary)] == ["16"])


def test_pooling_and_dropping_occasions(user, tab):
    user.menu("&Data", "P&ool")
    user.type(user.dialog().runs, "1-2\n")
    assert user.session.analysis.data.histories.levels == ("10", "11")
    user.activate()
    user.press(Qt.Key.Key_Z, CONTROL)
    user.menu("&Data", "&Drop")
    dialog = user.dialog()
    user.press(Qt.Key.Key_Home)
    user.press(Qt.Key.Key_Space)
    assert "took out 24 animals" in dialog.verdict.text()
    user.click("Add Data Set", dialog)
    assert user.session.analysis.data.animals == 56


def test_the_m_array_is_among_the_summaries(user, tab):
    user.menu("&Data", "Summ&aries")
    tab.summaries.choice.setFocus()
    user.press(Qt.Key.Key_Down)
    (view,) = [each for each in tab.summaries.findChildren(GridView) if each.isVisible()]
    assert texts(view)[0] == ["1", "50", "20", "6", "26", "24"]


def test_exporting_says_what_the_format_cannot_hold(user, tab, tmp_path):
    user.type(tab.options.intervals, "1, 2\n")
    user.will_choose(path := tmp_path / "birds.csv")
    user.click("Export Data…")
    user.qtbot.waitUntil(tab.problem.isVisible)
    assert "no place for the intervals" in tab.problem.text()
    assert not path.exists()
    user.will_choose(path := tmp_path / "birds.xlsx")
    user.click("Export Data…")
    user.qtbot.waitUntil(lambda: not tab.problem.isVisible())
    again = markpy.read_data(path, "cjs")
    assert again.fingerprint == user.session.analysis.data.fingerprint


@pytest.mark.parametrize(
    ("presses", "animals", "mass"), [(1, 73, "9"), (2, 80, f"{1116 / 73:.12g}")]
)
def test_a_missing_value_is_dropped_or_filled(user, tab, presses, animals, mass):
    click_cell(user, tab.histories, 0, 3)
    user.press(Qt.Key.Key_Delete)
    user.menu("&Data", "&Missing")
    dialog = user.dialog()
    for _ in range(presses):
        user.press(Qt.Key.Key_Down)
    user.click("Apply", dialog)
    data = user.session.analysis.data
    assert (data.animals, data.column("mass").cell(0)) == (animals, mass)
    assert "7 animals" in tab.notices.text()


def test_a_few_years_are_kept_from_none(user):
    user.click("Songbirds (simulated)")
    user.menu("&Data", "&Drop")
    dialog = user.dialog()
    user.click("None", dialog)
    assert "two occasions" in dialog.problem.text()
    dialog.kept.setFocus()
    for key in (Qt.Key.Key_End, Qt.Key.Key_Up):
        user.press(key)
        user.press(Qt.Key.Key_Space)
    user.click("Add Data Set", dialog)
    assert user.session.analysis.data.occasions == 2


def test_tallies_are_shown_and_edited(user, monkeypatch):
    monkeypatch.setattr(Family, "_check_extras", lambda *_: None)
    tallies = (Tally("unmarked", "", (4.0, 5.0, 6.0)),)
    edits.add_data(user.session, replace(counts("cjs", THREE_OCCASIONS), tallies=tallies))
    user.menu("&Data", "Occasion")
    click_cell(user, user.workspace.data.occasions.tallies, 0, 3)
    user.keys("50\n")
    assert user.session.analysis.data.tallies[0].values == (4, 50, 6)


def test_frequencies_have_no_occasions_to_pool_or_drop(user):
    edits.add_data(user.session, counts("frequencies", {"1000": 30, "1100": 9}))
    actions = [user.window.findChild(QAction, name) for name in ("pool", "drop-occasions")]
    assert [action.isEnabled() for action in actions] == [False, False]


def test_the_same_histories_can_be_analysed_as_another_type(user):
    user.click("Mille Lacs walleye")
    user.menu("&Data", "Analyse as Another")
    dialog = user.dialog()
    assert not dialog.types.buttons["partial"].isVisible()
    user.click("Partial stratification with covariates", dialog)
    user.click("Add Data Set", dialog)
    before, after = (analysis.data for analysis in user.session.project.analyses)
    assert (before.type, after.type) == ("partial", "partial-conditional")
    assert after.histories.cells() == before.histories.cells()
    assert after.name == "Mille Lacs walleye, partial-conditional"
