"""Pooling strata on the Build tab."""

import pytest
from PySide6.QtCore import QPoint, Qt

import markpy
from markpy.gui import edits
from markpy.gui.panes.model_details.further import FurtherPane
from tests.gui.user import CONTROL, texts


@pytest.fixture
def strata(user):
    user.window.files.add_example("harrison")
    user.tab("Build")
    return user.build.strata


def choose(user, header, *sections):
    for at in sections:
        middle = header.sectionViewportPosition(at) + header.sectionSize(at) // 2
        across = header.orientation() == Qt.Orientation.Horizontal
        spot = QPoint(middle, 8) if across else QPoint(8, middle)
        modifier = Qt.KeyboardModifier.NoModifier if at == sections[0] else CONTROL
        user.qtbot.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, modifier, spot)


def test_selected_rows_are_pooled_in_the_formula_and_fitted(user, strata):
    assert strata.condition.text() == "Condition number 4,422"
    assert "near singular" in strata.weakness.text()
    assert not strata.buttons["Pool Rows"].isEnabled()
    for rows in ((0, 1), (4, 5)):
        choose(user, strata.view.verticalHeader(), *rows)
        assert not strata.buttons["Merge Columns"].isEnabled()
        user.click("Pool Rows")
    assert user.build.rows["p"].box.currentText() == "pim(1,1,2,3,4,4)"
    assert not strata.weakness.isVisible()
    user.click("Run Model")
    user.wait_for_fits()
    assert user.session.analysis.fits[0].estimates[0].estimate == pytest.approx(74_701, abs=1)
    assert "stuck at 1 in '3'" in user.details.warnings.text()
    pane = user.window.findChild(FurtherPane)
    user.tab("Details", pane.parent().parent())
    user.qtbot.waitUntil(lambda: bool(pane.sections), timeout=20_000)
    assert pane.sections[0].parts[0].grid.rows[0][2].text == "0.2396"


def test_a_suggestion_can_be_undone_in_part_by_keyboard(user, strata):
    user.click("Suggest Pooling")
    assert user.build.model.text == "p(pim(1,1,2,2,3,3))"
    strata.view.setFocus()
    user.press(Qt.Key.Key_Down)
    user.click("Unpool Rows")
    assert user.build.model.text == "p(pim(1,2,3,3,4,4))"


def test_merged_columns_make_a_new_data_set(user, strata):
    choose(user, strata.view.horizontalHeader(), 4, 5)
    assert not strata.buttons["Pool Rows"].isEnabled()
    user.click("Merge Columns")
    first, second = user.session.project.analyses
    assert (first.data.name + ", pooled", second) == (second.data.name, user.session.analysis)
    assert "do not compare its AICc" in user.build.notices.text()
    assert texts(strata.view)[-1][4] == "735"
    assert "6 capture probabilities cannot be told apart" in strata.weakness.text()


def test_unread_tags_are_typed_and_their_caveat_stays(user, strata):
    user.click("Unread Tags…")
    dialog = user.dialog()
    user.keys("9000\n")
    assert "would get" in dialog.problem.text()
    dialog.boxes["a"].selectAll()
    user.keys("24\n")
    user.activate()
    assert [row[0] for row in texts(strata.view)[:4]] == ["8", "24", "14", "2"]
    assert "take it as fact" in user.build.notices.text()
    user.click("Run Model")
    user.wait_for_fits()
    assert "24 unread tags" in user.details.warnings.text()


def test_groups_keep_their_own_values_and_other_types_have_no_matrix(user, strata):
    histories = [f"{i}..{j}" for i in "1230" for j in "ab0"][:-1]
    columns = {"sex": ["F"] * 11 + ["M"] * 11}
    data = markpy.make_data(
        histories * 2, "stratified", counts=range(10, 32), columns=columns, groups="sex"
    )
    edits.add_data(user.session, data)
    user.tab("Build")
    user.type(user.build.rows["p"].box.edit, "g*release")
    strata.group.setFocus()
    user.press(Qt.Key.Key_Down)
    assert texts(strata.view)[0][0] == "21"
    choose(user, strata.view.verticalHeader(), 0, 2)
    user.click("Pool Rows")
    assert user.build.model.text == "p(g*pim(1,2,1))"
    user.window.files.add_example("walleye")
    assert user.build.views.tabText(0) == "PIMs"
    assert not strata.isVisible()
