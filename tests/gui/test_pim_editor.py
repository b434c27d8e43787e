import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QMenu
from pytest import approx

import markpy
from tests.gui.editing import choose, choose_from, click_cell, pims, reopened, run, select
from tests.gui.user import CONTROL, LEFT, texts

TWO_AGES = [1, 2, 2, 2, 2, 1, 2, 2, 2, 1, 2, 2, 1, 2, 1]


@pytest.fixture
def birds(user):
    user.click("Songbirds (simulated)")
    return user


def test_the_walleye_model_with_time_alone_is_typed_into_its_pim(user, tmp_path):
    user.click("Mille Lacs walleye")
    view = user.build.pims.view
    assert [row[:3] for row in texts(view)[1:4]] == [
        ["time", "1", "2"],
        ["category F", "1", "3"],
        ["category M", "2", "4"],
    ]
    click_cell(user, view, 3, 1)
    user.keys("1\t3\n")
    assert user.build.rows["p"].box.currentText() == "t"
    assert run(user).estimate("N").estimate == approx(314_726, abs=0.5)
    assert reopened(user, tmp_path / "a.markpy").name == "p(t) theta(t) lambda(c)"


def test_two_age_classes_equal_their_formula(birds, tmp_path):
    """The young survive alike in every year, and the adults by year."""
    view = birds.build.pims.view
    click_cell(birds, view, 2, 1)
    choose(birds, "Pattern", "Time")
    choose(birds, "Fill", "Fill Diagonal")
    choose(birds, "Fill", "Copy to Other Groups")
    assert pims(birds)[:2] == [[1, 2, 3, 4, 5, 1, 3, 4, 5, 1, 4, 5, 1, 5, 1]] * 2
    assert birds.build.name.text() == "φ(edited: 5 values by time and age) p(.)"
    fit = run(birds)
    formula = markpy.fit(fit.data, "phi(factor(t*(age>0))) p(.)")
    assert (fit.k, fit.aicc) == (6, approx(formula.aicc, abs=1e-6))
    for where in ({"time": 3, "age": 0}, {"time": 3, "age": 2}):
        assert fit.estimate("phi", where).se == approx(formula.estimate("phi", where).se, rel=1e-4)
    assert reopened(birds, tmp_path / "a.markpy").k == 6


def test_a_range_takes_one_index_and_an_overlap_is_pointed_out_and_mended(birds):
    view = birds.build.pims.view
    select(birds, view, (2, 1), (13, 5))
    birds.keys("2\n")
    assert pims(birds) == [[2] * 15] * 4
    assert "phi and p share index 2" in birds.build.problem.text()
    assert "tied to p" in birds.build.name.text()
    birds.click("Separate")
    assert birds.build.model.text == "phi(.) p(.)"
    assert not birds.build.problem.isVisible()


def test_undo_and_redo_step_through_the_edits_and_leave_the_project_alone(birds):
    click_cell(birds, birds.build.pims.view, 2, 1)
    choose(birds, "Pattern", "Age")
    choose(birds, "Fill", "Copy Pattern")
    assert birds.build.model.text == "phi(g*age) p(.)"
    for _ in range(3):
        birds.press(Qt.Key.Key_Z, CONTROL)
    assert (birds.build.model.text, len(birds.session.project.analyses)) == ("phi(.) p(.)", 1)
    birds.menu("&Edit", "&Redo")
    assert pims(birds)[0][:6] == [1, 2, 3, 4, 5, 1]


@pytest.mark.parametrize("gap", ["\t", " "])
def test_a_triangle_is_pasted_with_or_without_its_blanks(birds, gap):
    rows = [[""] * at + ["7"] + ["8"] * (4 - at) for at in range(5)]
    QApplication.clipboard().setText("\r\n".join(gap.join(row) for row in rows) + "\r\n")
    view = birds.build.pims.view
    click_cell(birds, view, 2, 1)
    birds.press(Qt.Key.Key_V, CONTROL)
    choose(birds, "Fill", "Copy to Other Groups")
    assert (pims(birds)[0], birds.build.model.text) == (TWO_AGES, "phi(I(age==0)) p(.)")
    select(birds, view, (2, 1), (3, 3))
    birds.press(Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "1\t2\t2\n\t1\t2\n"


def test_what_is_no_index_changes_nothing(birds):
    click_cell(birds, birds.build.pims.view, 2, 1)
    birds.keys("x\n")
    assert "'x' is no PIM index" in birds.build.problem.text()
    assert birds.build.model.text == "phi(.) p(.)"


def test_a_bar_is_dragged_to_share_and_given_a_pattern_by_right_click(birds):
    birds.keys("g*t")
    birds.tab("PIM chart", birds.build.views)
    bars = birds.build.chart.bars
    birds.qtbot.waitUntil(lambda: bars.bar(1).left() > bars.bar(0).left())
    start = bars.bar(1).center().toPoint()
    end = QPoint(int(bars.bar(0).center().x()), start.y())
    birds.qtbot.mousePress(bars, LEFT, pos=start)
    birds.qtbot.mouseMove(bars, end)
    birds.qtbot.mouseRelease(bars, LEFT, pos=end)
    assert birds.build.model.text == "phi(t) p(.)"
    assert pims(birds)[2][0] == 11
    choose(birds, "Renumber", "Renumber with Overlap")
    assert pims(birds)[2][0] == 6
    choose(birds, "Renumber", "Renumber without")
    assert birds.build.model.text == "phi(g*t) p(g)"

    bars.setFocus()
    birds.press(Qt.Key.Key_Down)
    bars.customContextMenuRequested.emit(start)
    choose_from(birds, bars.findChild(QMenu), "Cohort")
    assert pims(birds)[2][4:6] == [11, 12]


@pytest.mark.parametrize("view", ["PIMs", "PIM Chart", "Design Matrix"])
def test_an_editor_that_a_faulty_formula_put_away_takes_no_keys(user, view):
    user.click("Songbirds (simulated)")
    user.tab("Model set", user.build.views)
    user.type(user.build.rows["p"].box, "t+(")
    user.menu("&Model", view)
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Right, Qt.Key.Key_Delete):
        user.press(key)
    assert user.window.focusWidget().isVisible()
