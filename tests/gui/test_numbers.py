"""Every box reads numbers alike, under any regional settings."""

from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication

import markpy
from markpy.data.editing.cells import FIRST_COLUMN, set_cells
from markpy.estimators.options import Option, Takes
from markpy.gui import plan_edits
from markpy.gui.dialogs.forms.lists import CatchesForm
from markpy.gui.dialogs.reshaping.columns import ColumnDialog
from markpy.gui.dialogs.reshaping.subsets import FilterDialog
from markpy.gui.dialogs.starting_values import StartingValuesDialog
from markpy.gui.panes.builder.matrix_table import FIRST_BETA
from markpy.gui.widgets.option_form import OptionForm
from markpy.planning.registry import TOOLS
from tests.gui.editing import click_cell, select
from tests.gui.importing import settled
from tests.gui.user import CONTROL

both = pytest.mark.parametrize("region", ["en_US", "de_DE"], indirect=True)
german = pytest.mark.parametrize("region", ["de_DE"], indirect=True)


@pytest.fixture
def region(request):
    before = QLocale()
    QLocale.setDefault(QLocale(request.param))
    yield QLocale().decimalPoint()
    QLocale.setDefault(before)


@pytest.fixture(scope="module")
def fit(songbirds):
    masses = set_cells(songbirds, np.arange(2), FIRST_COLUMN + 1, ["12.345", "-0.5"])
    return markpy.fit(masses, "phi(.) p(.)")


@pytest.fixture
def birds(region, launch, fit):
    user = launch()
    user.session.reset(markpy.Project.from_fits([fit]), None)
    user.workspace.show_results()
    return user


def masses(user):
    return user.session.analysis.data.columns[-1].cells()


def test_no_box_reads_numbers_in_qts_way():
    sources = (Path(markpy.__file__).parent / "gui").rglob("*.py")
    words = ("QSpinBox", "QDoubleSpinBox", "getInt", "getDouble", "Validator")
    found = [x.name for x in sources if any(word in x.read_text("utf-8") for word in words)]
    assert found == ["number_box.py"]


@pytest.mark.parametrize("region", ["en_US", "de_DE", "fr_CA", "de_CH", "ar_EG"], indirect=True)
def test_c_hat(birds):
    box = birds.results.c_hat
    for typed, value in (("1.5", 1.5), ("2,5", 2.5), ("1,032", 1.032), ("1.250", 1.25)):
        birds.type(box, f"{typed}\n")
        assert (birds.session.analysis.c_hat, box.text()) == (value, str(value))
    birds.type(box, "1,5,\n")
    assert (birds.session.analysis.c_hat, box.text()) == (1.25, "1.25")
    assert "not '1,5,'. It is still 1.25" in birds.results.c_hat_problem.text()
    birds.press(Qt.Key.Key_Up)
    assert (birds.session.analysis.c_hat, birds.results.c_hat_problem.isVisible()) == (1.35, False)


@both
def test_a_whole_number_with_decimals_is_refused_and_nothing_runs(birds):
    pane = birds.workspace.checks.bootstrap
    birds.tab("Checks")
    birds.tab("Bootstrap", birds.workspace.checks.tabs)
    for typed in ("2.5", "2,5"):
        birds.type(pane.seed, typed)
        birds.click("Run Bootstrap")
        assert (pane.seed.whole(), birds.session.queue.jobs) == (1, {})
        assert "The seed must be a whole number" in pane.problem.text()


@both
def test_cells_take_either_mark_and_words_stay_as_typed(birds):
    birds.tab("Data")
    table = birds.workspace.data.histories
    click_cell(birds, table, 0, 4)
    table.edit(table.currentIndex())
    birds.keys("\n1,5\n2.5\n")  # the first is entered as it stands
    assert [*masses(birds)][:3] == ["12.345", "1.5", "2.5"]
    click_cell(birds, table, 0, 3)
    birds.keys("1,5\n")
    assert birds.session.analysis.data.columns[0].cell(0) == "1,5"


@german
def test_a_cell_with_two_readings_is_refused(birds):
    birds.tab("Data")
    click_cell(birds, birds.workspace.data.histories, 0, 4)
    birds.keys("1.500\n")
    assert "Write 1500 or 1,5." in birds.workspace.data.problem.text()
    assert birds.session.undo_stack.count() == 0


@both
def test_cells_are_copied_for_the_spreadsheet_and_paste_back(birds, region):
    birds.tab("Data")
    table = birds.workspace.data.histories
    select(birds, table, (0, 4), (1, 4))
    birds.press(Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text().split() == [f"12{region}345", f"-0{region}5"]
    click_cell(birds, table, 2, 4)
    birds.press(Qt.Key.Key_V, CONTROL)
    assert [*masses(birds)][2:4] == ["12.345", "-0.5"]


@both
def test_results_are_copied_with_the_regions_mark_and_names_keep_theirs(birds, region, fit):
    birds.results.table.copy_all()
    copied, aicc = QApplication.clipboard().mimeData(), repr(fit.aicc).replace(".", region)
    assert aicc in copied.text().splitlines()[1].split("\t")
    assert f">{aicc}<" in copied.html()
    assert "p(.)" in copied.text()


@german
def test_a_table_from_the_spreadsheet_is_pasted_as_data(birds):
    QApplication.clipboard().setText("ch\tmass\n110\t12,345\n101\t9,125\n011\t11,500\n")
    birds.window.files.paste_data()
    dialog = settled(birds, birds.dialog())
    birds.click(dialog.types.buttons["cjs"].text(), dialog)
    data = settled(birds, dialog).dataset()
    assert data.column("mass").numbers.tolist() == [12.345, 9.125, 11.5]


@both
def test_intervals(birds):
    birds.tab("Data")
    box = birds.workspace.data.options.intervals
    birds.type(box, "1 0,5 1,1250 2 1.5\n")
    assert birds.session.analysis.data.intervals == (1, 0.5, 1.125, 2, 1.5)
    birds.press(Qt.Key.Key_End)
    birds.keys("5\n")  # what the box shows must read as it was
    assert birds.session.analysis.data.intervals == (1, 0.5, 1.125, 2, 1.55)
    birds.type(box, "1,5\n")
    assert "could be one number or several" in birds.workspace.held.text()


@both
def test_a_covariate_of_the_occasions(birds):
    birds.tab("Data")
    birds.tab("Occasions", birds.workspace.data.pages)
    birds.click("Add")
    birds.keys("1,5\n")
    assert birds.session.analysis.data.by_occasion[0].cell(0) == "1.5"


@both
def test_the_design_matrix(birds, region):
    birds.tab("Build")
    birds.tab("Design matrix", birds.build.views)
    view = birds.build.matrix.view
    click_cell(birds, view, 0, FIRST_BETA)
    birds.keys("-1,1250\n")
    click_cell(birds, view, 0, FIRST_BETA)
    birds.press(Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text().startswith(f"-1{region}125")
    click_cell(birds, view, 1, FIRST_BETA)
    birds.press(Qt.Key.Key_V, CONTROL)
    assert [float(birds.build.matrix.table.text(at, FIRST_BETA)) for at in (0, 1)] == [-1.125] * 2


@german
def test_priors(birds):
    birds.menu("&Model", "Priors")
    row = birds.build.priors.rows["p"]
    birds.type(row.field, "logit-normal(-0,5; 1,5)\n")
    assert (row.prior.values, birds.build.obstacle) == ((-0.5, 1.5), None)
    birds.type(row.field, "beta(1,500; 2)\n")
    assert "Write 1500 or 1,5." in row.problem.text()
    assert birds.build.obstacle


@german
def test_an_option_form(region, qtbot):
    qtbot.addWidget(form := OptionForm())
    options = [Option("one", "One", Takes.NUMBER), Option("many", "Many", Takes.NUMBERS)]
    form.show_options(options, None, {"one": "1.125", "many": "23,24"})
    assert (form.typed(), form.fault()) == ({"one": "1.125", "many": "23, 24"}, "")
    form.fields["one"].setText("1,5")
    form.fields["many"].setText("0,5; 2,5")
    assert form.typed() == {"one": "1.5", "many": "0.5 2.5"}
    form.fields["many"].setText("2,5")
    assert "one number or several" in form.check()
    with pytest.raises(markpy.MarkpyError):  # nor may it be read as two once it is saved
        options[1].read(form.typed()["many"], None)
    form.show_options(options, None, form.typed())
    assert (form.fields["many"].text(), "several" in form.check()) == ("2,5", True)


@german
def test_the_cells_and_lines_of_a_plan(birds):
    form = birds.window.plans.form
    plan_edits.add_plan(birds.session, TOOLS["catchability"])
    birds.type(form.fields["p1"].cells[0], "0,125")
    assert birds.session.plan.settings["p1"].split()[0] == "0.125"
    plan_edits.add_plan(birds.session, TOOLS["simulation"])
    form.fields["values"].setPlainText("p = 0,5 0.25")
    assert birds.session.plan.settings["values"] == "p = 0.5 0.25"


@german
def test_typed_counts(region, qtbot):
    qtbot.addWidget(form := CatchesForm())
    QApplication.clipboard().setText("50\t1,125\n30\t2,5\n10\t1.5")
    qtbot.keyClick(form.sheet, Qt.Key.Key_V, CONTROL)
    QApplication.clipboard().clear()
    data = form.table().dataset("", "removal")
    assert data.by_occasion[0].numbers.tolist() == [1.125, 2.5, 1.5]


@german
def test_dialogs(birds):
    data = birds.session.analysis.data
    classes = ColumnDialog(birds.window, birds.session, data)
    classes.classes.setChecked(True)
    classes.limits.setText("20,5 22,5")
    assert "cut at 20.5 and 22.5" in classes.verdict.text()
    some = FilterDialog(birds.window, birds.session, data)
    some.ranges["mass"][0].setText("20,5")
    assert "20.5 or more" in some.verdict.text()
    starts, chosen = StartingValuesDialog(birds.window, ["a", "b"], {"a": 1.125}, []), []
    starts.chosen.connect(chosen.append)
    starts.table.item(1, 0).setText("-0,5")
    starts.accept()
    assert chosen == [{"a": 1.125, "b": -0.5}]
