import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QInputDialog
from pytest import approx

import markpy
from markpy.gui.dialogs import messages
from tests.gui.editing import betas, choose, click_cell, reopened, run, select
from tests.gui.user import CONTROL, texts

FIXED, OFFSET, FIRST = 1, 2, 3


@pytest.fixture
def walleye(user):
    user.click("Mille Lacs walleye")
    user.tab("Design matrix", user.build.views)
    return user


@pytest.fixture
def birds(user):
    user.click("Songbirds (simulated)")
    user.keys("g*t")
    user.menu("&Model", "Design &Matrix")
    return user


def test_rows_are_labelled_in_words(walleye):
    table = walleye.build.matrix.table
    assert table.headerData(1, Qt.Orientation.Vertical) == "2  p, time 1, M"
    assert walleye.build.matrix.rank.text() == "9 rows, 8 columns, rank 8"


def test_an_additive_model_is_typed_into_a_reduced_design(walleye, monkeypatch, tmp_path):
    answers = iter(["1,5", "3"])  # the first is refused, and not read as 15
    monkeypatch.setattr(messages, "ask_to_change", lambda *_: next(answers))
    view = walleye.build.matrix.view
    click_cell(walleye, view, 0, FIRST)
    choose(walleye, "Design", "Reduced for p")
    assert "only zeros for index 1, 2, 3 and 4" in walleye.build.problem.text()
    select(walleye, view, (0, FIRST), (3, FIRST))
    walleye.keys("1\n")
    click_cell(walleye, view, 1, FIRST + 1)
    walleye.keys("1\n0\n1\n")
    click_cell(walleye, view, 0, FIRST + 2)
    choose(walleye, "Fill", "Time")
    assert [row[:5] for row in betas(walleye)[:4]] == ["1 0 0", "1 1 0", "1 0 1", "1 1 1"]
    assert walleye.build.name.text() == "p(edited: c+t) θ(t) λ(c)"
    assert run(walleye).aicc == approx(528.34, abs=0.005)
    assert reopened(walleye, tmp_path / "a.markpy").k == 7


def test_the_sex_ratio_is_fixed_in_its_row(walleye, tmp_path):
    click_cell(walleye, walleye.build.matrix.view, 7, FIXED)
    walleye.keys("0.5\n")
    assert walleye.build.name.text() == "p(c*t) θ(t) λ(edited: c, M=0.5)"
    fit = run(walleye)
    assert (fit.k, fit.aicc) == (7, approx(82.44, abs=0.006))
    assert (
        reopened(walleye, tmp_path / "a.markpy").estimate("lambda", {"category": "F"}).estimate
        == 0.5
    )


def test_columns_are_deleted_moved_renamed_and_put_back(walleye, monkeypatch):
    monkeypatch.setattr(QInputDialog, "getText", lambda *_, text: ("<b>x</b> (", True))
    click_cell(walleye, walleye.build.matrix.view, 0, FIRST + 3)
    choose(walleye, "Columns", "Delete")
    click_cell(walleye, walleye.build.matrix.view, 0, FIRST + 2)
    choose(walleye, "Columns", "Move Left")
    choose(walleye, "Columns", "Rename")
    names = [beta.where["term"] for beta in run(walleye).betas[:3]]
    assert names == ["intercept", "<b>x</b> (", "c[M]"]
    walleye.tab("Build")
    for _ in range(3):
        walleye.menu("&Edit", "&Undo")
    assert walleye.build.model.text == "p(c*t) theta(t) lambda(c)"


def test_effects_and_their_products_rebuild_the_formula(birds, monkeypatch):
    monkeypatch.setattr(messages, "ask_to_change", lambda *_: "1")
    view, before = birds.build.matrix.view, betas(birds)
    choose(birds, "Design", "Reduced")
    for at, effect in ((0, "Intercept"), (0, "Group"), (1, "Time")):
        click_cell(birds, view, 0, FIRST + at)
        choose(birds, "Fill", effect)
    assert birds.build.name.text() == "φ(edited: g+t) p(.)"
    select(birds, view, (0, FIRST + 1), (0, FIRST + 5))
    choose(birds, "Fill", "Products")
    assert betas(birds) == before
    choose(birds, "Design", "Identity")
    assert betas(birds)[1].startswith("0 1 0")
    choose(birds, "Design", "Full")
    assert betas(birds) == before


def test_a_redundant_column_is_marked_at_once(birds):
    choose(birds, "Fill", "Trend")
    assert birds.build.matrix.rank.text() == "11 rows, 12 columns, rank 11 (1 redundant)"
    assert [at for at, title in enumerate(birds.build.matrix.table.titles) if "⚠" in title] == [9]


def test_a_pasted_block_adds_columns_and_a_bad_cell_is_kept_and_named(birds):
    view = birds.build.matrix.view
    QApplication.clipboard().setText("1.0\tmass\tpower(mas,2)\n")
    click_cell(birds, view, 10, FIRST + 10)
    birds.press(Qt.Key.Key_V, CONTROL)
    assert "index 11, column 'B13': There is no column 'mas'" in birds.build.problem.text()
    assert not birds.build.run_button.isEnabled()
    assert "Did you mean" in view.model().index(10, FIRST + 12).data(Qt.ItemDataRole.ToolTipRole)
    click_cell(birds, view, 10, FIRST + 12)
    birds.keys("power(mass,2)\n")
    fit = run(birds)
    assert fit.aicc == approx(markpy.fit(fit.data, "phi(g*t) p(mass+mass^2)").aicc)


def test_too_many_pasted_lines_change_nothing(walleye):
    QApplication.clipboard().setText("1\t0\n" * 10)
    click_cell(walleye, walleye.build.matrix.view, 0, FIRST)
    walleye.menu("&Edit", "&Paste")
    assert "10 lines, and there is room for 9" in walleye.build.problem.text()
    assert walleye.build.model.edited is None


def test_a_link_and_an_offset_are_set_by_row(birds):
    view = birds.build.matrix.view
    click_cell(birds, view, 10, OFFSET)
    birds.keys("0.25\n")
    choose(birds, "Link", "cloglog")
    assert texts(view)[10][:3] == ["cloglog", "", "0.25"]
    fit = run(birds)
    formula = markpy.fit(fit.data, "phi(g*t) p(., link=cloglog)")
    assert fit.betas[-1].estimate == approx(formula.betas[-1].estimate - 0.25, abs=1e-6)


def test_a_formula_takes_the_place_of_an_edited_design(birds):
    choose(birds, "Design", "Identity")
    box = birds.build.rows["phi"].box
    assert (box.currentText(), box.edit.placeholderText()) == ("", "edited: g*t")
    birds.type(box, "T\t")
    assert betas(birds) == ["1 0 0", "1 1 0", "1 2 0", "1 3 0", "1 4 0", "0 0 1"]
