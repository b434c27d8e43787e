"""From each form of the Type Counts dialog to an estimate."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

import markpy
from markpy.families.registry import FAMILIES
from tests.gui.user import CONTROL, texts


def open_form(user, kind):
    user.click("Type counts", user.window.start_page)
    dialog = user.dialog()
    user.click(FAMILIES[kind].title, dialog)
    dialog.form.sheet.setFocus()
    return dialog


def paste(user, sheet, row, column, text):
    sheet.setCurrentCell(row, column)
    QApplication.clipboard().setText(text.replace(" ", "\t").replace("/", "\r\n"))
    user.press(Qt.Key.Key_V, CONTROL)


def is_open(sheet, row, column):
    return bool(sheet.model().flags(sheet.model().index(row, column)) & Qt.ItemFlag.ItemIsEditable)


def estimates(user, dialog, button):
    user.click("Add to Project", dialog)
    user.activate()
    assert user.build.views.isVisible() == ("Model" in button)
    user.click(button)
    user.wait_for_fits()
    return {fit.name: round(fit.estimates[0].estimate) for fit in user.session.analysis.fits}


def test_the_totals_or_the_first_problem_show_while_typing(user):
    dialog = open_form(user, "two-sample")
    user.keys("109\t177\t570\n")
    assert dialog.status.text() == "In row 1, m2 (570) is more than the 109 marked (n1)."
    paste(user, dialog.totals, 0, 2, "57")
    assert dialog.status.text().startswith("229 animals · Marked (n1): 109")


def test_a_pasted_matrix_grows_the_form_and_gives_the_published_estimate(user):
    dialog = open_form(user, "stratified")
    sheet = dialog.form.sheet
    dialog.form.column_holds.setFocus()
    user.press(Qt.Key.Key_Down)
    sheet.setFocus()
    paste(user, sheet, 1, 2, "744 1187 2136 951 608 127")
    rows = "130 4 2 1 1/330 12 7 14 1 3/790 7 11 41 9 1 1/667 1 13 40 12 9 1/309 0 1 8 8 3"
    paste(user, sheet, 2, 1, rows + "/65 0 0 0 0 0 1")
    sheet.setCurrentCell(0, 2)
    user.keys("Weir\n")
    assert not is_open(sheet, 1, 1)
    assert "0..Weir" in dialog.dataset().histories.levels
    assert estimates(user, dialog, "Run 2 Models") == {"p(release)": 78_159, "p(.)": 70_426}


def test_a_week_without_releases_has_no_recaptures_to_type(user):
    dialog = open_form(user, "time-stratified")
    user.keys("4\t99\t5\t60\t4\n")
    dialog.form.sheet.setCurrentCell(1, 0)
    user.keys("5\t0\t30\n")
    assert not is_open(dialog.form.sheet, 1, 2)
    assert texts(dialog.form.sheet)[1][3] == "30"
    user.click("Add to Project", dialog)
    pooled = markpy.fit(user.session.analysis.data, "chapman").estimate("N")
    assert pooled.estimate == 100 * 100 // 10 - 1


def test_frequencies_beyond_the_occasions_are_closed(user):
    dialog = open_form(user, "frequencies")
    user.keys("29\n15\n15\n16\n27\n")
    with pytest.raises(markpy.DataError, match="how many occasions"):
        dialog.form.table()
    user.type(dialog.form.occasions, "5")
    assert [is_open(dialog.form.sheet, row, 1) for row in (4, 5)] == [True, False]
    assert estimates(user, dialog, "Run 2 Estimators") == {"jackknife": 138, "chao": 130}


def test_catches_are_typed_down_a_column(user):
    dialog = open_form(user, "removal")
    user.keys("77\n50\n37\n")
    assert estimates(user, dialog, "Run 4 Estimators")["carle-strub"] == 233
    user.select_row(0)
    for tabs in (user.details.tabs, user.workspace.tabs):
        for at in range(tabs.count()):
            tabs.setCurrentIndex(at)
            QApplication.processEvents()


def test_estimators_that_need_equal_effort_are_not_ticked_without_it(user):
    dialog = open_form(user, "removal")
    paste(user, dialog.form.sheet, 0, 0, "100 1/180 2/72 1")
    found = estimates(user, dialog, "Run 2 Estimators")
    assert (list(found), found["leslie"]) == (["leslie", "delury"], 1000)
    assert "equal effort" in user.build.ready.list.item(0).text()
