import threading
from dataclasses import replace
from datetime import date

import pytest
import xlsxwriter
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication
from pytest import approx

from markpy.examples import all_examples
from markpy.gui import files
from markpy.gui.dialogs.importing import request
from markpy.gui.panes import start_page
from markpy.gui.widgets.buttons import Card
from tests.gui.importing import (
    add,
    click_row,
    control,
    importing,
    listed,
    opened,
    pick,
    roles,
    say_cjs,
    settled,
    tick,
)
from tests.gui.test_adding_data import BIRDS
from tests.gui.user import texts

FAULTY = "ch,freq,sex\n101,4,F\n" + "110,3,M\n" * 60 + "011,two,F\n111,5,M,6,7\n1x1,2,F\n"


@pytest.fixture
def hold(monkeypatch):
    """While it is clear, every reading waits, still reporting progress."""
    free, read = threading.Event(), request.read

    def held(*arguments, progress, **more):
        while not free.wait(0.005):
            progress("Held")
        return read(*arguments, progress=progress, **more)

    monkeypatch.setattr(request, "read", held)
    free.set()
    return free


@pytest.fixture
def workbook(tmp_path):
    """60 trout are tagged in May. 50 are caught in September, 20 of them with tags."""
    may, september = range(60), range(40, 90)
    captures = [(tag, date(2024, 5, 6 + tag % 2)) for tag in may]
    captures += [(tag, date(2024, 9, 9 + tag % 2)) for tag in september]
    captures.append((3, date(2024, 5, 6)))  # twice on one trip
    with xlsxwriter.Workbook(path := tmp_path / "Brook trout.xlsx") as book:
        sheet, style = book.add_worksheet("Captures"), book.add_format({"num_format": "dd/mm/yy"})
        sheet.write(0, 0, "Cold Creek, 2024")
        sheet.write_row(2, 0, ["Tag", "Date", "Sex"])
        for at, (tag, day) in enumerate(captures, start=3):
            sheet.write_row(at, 0, [f"T{tag:03}", None, "FM"[tag % 2]])
            sheet.write_datetime(at, 1, day, style)
        sheet = book.add_worksheet("Pilot")
        for at, row in enumerate([["ch", "freq"], ["110", 7], ["011", 5], ["111", 2]]):
            sheet.write_row(at, 0, row)
    return path


def test_from_an_excel_capture_log_to_the_petersen_estimate(user, workbook):
    dialog = importing(user, workbook)
    assert roles(dialog).keys() == {"Tag", "Date"}
    assert texts(dialog.file_view.cells)[0] == ["T000", "2024-05-06", "F"]
    assert dialog.file_view.cells.model().headerData(0, Qt.Orientation.Vertical) == "4"
    assert [row[2] for row in texts(dialog.occasions)] == ["60", "50"]
    assert "2024-09-09" in " ".join(texts(dialog.occasions)[1])
    assert dialog.types.key == "two-sample"
    user.press(Qt.Key.Key_Return)
    user.activate()
    user.run_model(p="t")
    user.wait_for_fits()

    assert user.session.analysis.data.name == "Brook trout"
    (size,) = [each for each in user.session.shown_fit.estimates if each.parameter == "N"]
    assert size.estimate == approx(60 * 50 / 20, rel=1e-6)
    assert size.se == approx((60 * 50 * 40 * 30 / 20**3) ** 0.5, rel=1e-4)


def test_another_sheet_starts_the_later_choices_afresh(user, workbook):
    dialog = importing(user, workbook)
    tick(user, dialog, "groups", "Sex")
    assert [heading.title for heading in dialog.totals.grid.headings] == ["", "F", "M", "All"]
    assert ["Recaptured (m2)", "10", "10", "20"] in texts(dialog.totals)
    pick(user, dialog, "sheet", "Pilot")
    assert control(dialog, "sheet").hasFocus()
    assert [problem.choice for problem in dialog.remarks.problems] == ["type"]
    assert (add(user, dialog).animals, user.session.analysis.data.groups) == (14, ())


@pytest.mark.parametrize(("order", "second"), [("dmy", "2024-06-05"), ("mdy", "2024-05-06")])
def test_ambiguous_dates_are_asked_about(user, write, order, second):
    days = ("03/04/2024", "05/06/2024", "07/08/2024")
    rows = (f"A{tag},{day}\n" for at, day in enumerate(days) for tag in range(at, at + 6))
    dialog = importing(user, write("tag,date\n" + "".join(rows)))
    (question,) = dialog.remarks.problems
    assert "03/04/2024" in question.message
    assert not dialog.add_button.isEnabled()
    assert control(dialog, question.choice).hasFocus()
    assert dialog.file_form.fields[question.choice].wanting

    pick(user, dialog, question.choice, order)
    assert second in " ".join(texts(dialog.occasions)[1])
    assert add(user, dialog).occasions == 3


def test_an_inp_file_is_told_its_groups_and_covariates(user, write):
    text = "/* wrens */\n110 1 0 9.5;\n101 0 1 10.5;\n111 2 0 8;\n011 0 -1 11;\n"
    dialog = importing(user, write(text, "wrens.inp"))
    (question,) = dialog.remarks.problems
    pick(user, dialog, question.choice, "2")
    user.type(control(dialog, "inp-groups"), "Male,Female\t")
    user.type(control(dialog, "inp-covariates"), "mass\n")
    settled(user, dialog)
    assert [row[:2] for row in texts(dialog.totals)] == [
        ["Female", "2"],
        ["Male", "3"],
        ["All", "5"],
    ]
    data = add(user, dialog)
    assert data.groups == ("group",)
    assert data.column("mass").numbers.tolist() == [9.5, 10.5, 8, 11]


def test_each_problem_leads_to_its_place_and_reload_takes_up_the_mended_file(user, write):
    dialog = importing(user, write(FAULTY))
    cells, text = dialog.file_view.cells, dialog.file_view.text
    assert [problem.line for problem in dialog.remarks.problems] == [63, 64, 65]
    assert not dialog.add_button.isEnabled()

    click_row(user, dialog.remarks, 1)
    assert text.isVisible()
    assert text.currentIndex().data() == "111,5,M,6,7"
    click_row(user, dialog.remarks, 0)
    assert cells.isVisible()
    assert cells.currentIndex().data() == "two"
    assert cells.viewport().rect().contains(cells.visualRect(cells.currentIndex()))
    user.press(Qt.Key.Key_End)
    user.press(Qt.Key.Key_Return)
    assert cells.currentIndex().data() == "1x1"

    write(FAULTY.replace("two", "2").replace(",6,7", "").replace("1x1", "111"))
    user.press(Qt.Key.Key_F5)
    assert add(user, settled(user, dialog)).animals == 4 + 180 + 2 + 5 + 2


def test_a_run_of_occasion_columns_is_ticked_with_shift(user, write):
    names = [f"night {at}" for at in range(1, 201)]
    rows = [",".join("01"[(at + tag) % 3 == 0] for at in range(200)) for tag in range(3)]
    dialog = importing(user, write("\n".join([",".join(names), *rows])))
    assert len(roles(dialog)) == dialog.occasions.model().rowCount() == 200
    user.click("All", dialog.file_form)
    settled(user, dialog)
    tick(user, dialog, "occasions", "night 101")
    tick(user, dialog, "occasions", "night 150", Qt.KeyboardModifier.ShiftModifier)
    assert list(roles(dialog)) == names[100:150]
    assert add(user, dialog).occasions == 50


def test_a_ruled_out_type_gives_its_reason_and_its_lines(user, write):
    dialog = importing(user, write("ch,freq\nM0,10\nMM,3\n0F,4\nF0,6\nFF,2\n"))
    assert dialog.types.key == "partial"
    user.click(dialog.types.fold.text(), dialog)
    assert "&#x27;M0&#x27; on line 2" in dialog.types.buttons["cjs"].toolTip()
    user.click("Live recaptures (CJS)", dialog)
    settled(user, dialog)
    assert [problem.line for problem in dialog.remarks.problems] == [2, 3, 4, 5, 6]
    assert not dialog.add_button.isEnabled()


def test_typing_outlasts_a_reading_and_the_latest_answer_is_the_one_added(user, write, hold):
    dialog = importing(user, write(BIRDS))
    say_cjs(user, dialog)
    hold.clear()
    click_row(user, control(dialog, "groups"), 0)
    user.type(box := control(dialog, "intervals"), "2, ")
    hold.set()
    user.qtbot.waitUntil(lambda: len(texts(dialog.totals)) == 3)
    assert (box.text(), box.hasFocus()) == ("2, ", True)
    hold.clear()
    user.keys("7\n")
    user.type(box, "2, 3")
    user.click("Add to Project", dialog)
    assert not user.session.analysis
    hold.set()
    user.qtbot.waitUntil(lambda: user.session.analysis is not None)
    data = user.session.analysis.data
    assert (data.groups, data.intervals) == (("sex",), (2, 3))


def test_a_slow_reading_can_be_stopped_and_leaves_no_thread(user, write, hold):
    dialog = importing(user, write(BIRDS))
    say_cjs(user, dialog)
    hold.clear()
    click_row(user, control(dialog, "groups"), 0)
    user.qtbot.waitUntil(lambda: dialog.status.text() == "Held…")
    user.click("Stop", dialog)
    assert not dialog.add_button.isEnabled(), "the preview is not of the choices on show"
    user.click("&Reload", dialog)
    user.click("Cancel", dialog)
    assert not [each for each in threading.enumerate() if each.name.startswith("markpy-job")]
    assert not user.session.analysis


def test_an_update_keeps_the_type_groups_and_intervals_and_says_what_it_cannot(user, write):
    dialog = importing(user, write(BIRDS))
    tick(user, dialog, "groups", "sex")
    user.type(control(dialog, "intervals"), "1, 2\n")
    add(user, settled(user, dialog))
    user.will_choose(write(BIRDS.replace("sex", "SEX") + "111,9,F\n"))
    user.menu("&Data", "&Update from File")
    dialog = opened(user)
    assert [key for key, choice in dialog.types.buttons.items() if choice.isVisible()] == ["cjs"]
    user.click("Update and Refit", dialog)
    data = user.session.analysis.data
    assert (data.animals, data.groups, data.intervals) == (169, ("SEX",), (1, 2))

    user.will_choose(write("ch,freq\n1101,5\n0111,4\n"))
    user.menu("&Data", "&Update from File")
    said = listed(opened(user).remarks)
    assert "4 occasions have 3 intervals between them, not 2." in said
    assert "The data were grouped by 'SEX', which this file lacks." in said


def test_the_tab_key_reaches_every_control_in_reading_order(user, workbook):
    dialog = importing(user, workbook)
    controls = [field.control for field in dialog.file_form.fields.values() if field.isVisible()]
    controls += [dialog.types.buttons["two-sample"], control(dialog, "groups"), dialog.name]
    controls[0].setFocus()
    reached = []
    for _ in range(40):
        reached.append(QApplication.focusWidget())
        user.keys("\t")
    assert [each for each in dict.fromkeys(reached) if each in controls] == controls


def test_many_examples_can_be_searched(launch, monkeypatch):
    examples = all_examples()
    more = {str(at): replace(examples["rodli"], title=f"Lake {at}") for at in range(20)}
    monkeypatch.setattr(start_page, "all_examples", lambda: more | examples)
    user = launch()
    gallery = user.window.start_page.gallery
    user.type(gallery.search, "WALLEYE mille")
    shown = [card.accessibleName() for card in gallery.findChildren(Card) if card.isVisible()]
    assert shown == ["Mille Lacs walleye"]


def test_the_window_lives_through_a_slow_save_and_a_fit_that_ends_is_saved(
    user, tmp_path, monkeypatch, gate
):
    user.click("Rödli Tarn trout")
    user.run_model(p="t")
    fitted, save = threading.Event(), files.save_project

    def slow(project, path):
        assert fitted.wait(20), "the main thread was kept waiting"
        save(project, path)

    monkeypatch.setattr(files, "save_project", slow)
    user.session.queue.ended.connect(lambda *_: fitted.set())
    user.will_choose(path := tmp_path / "trout.markpy")
    QTimer.singleShot(100, gate.set)
    user.click("Save")
    assert not user.session.is_unsaved
    assert files.open_project(path).analyses[0].entries[0].fit


def test_histories_that_could_be_of_a_closed_or_an_open_population_are_asked_about(user, tmp_path):
    path = tmp_path / "mice.csv"
    path.write_text("ch,freq\n11010,3\n01100,4\n10000,9\n00011,2\n", encoding="utf-8")
    dialog = importing(user, path)
    assert (dialog.types.key, dialog.add_button.isEnabled()) == ("", False)
    assert "closed population or an open one" in listed(dialog.remarks)[0]
    user.click(dialog.types.buttons["closed"].text(), dialog)
    assert add(user, settled(user, dialog)).type == "closed"


def test_histories_in_a_number_format_wait_for_an_answer(user, tmp_path):
    path = tmp_path / "birds.csv"
    path.write_text("ch,freq\n111.000,7\n110.000,13\n101.000,6\n100.000,24\n", encoding="utf-8")
    dialog = importing(user, path)
    assert not dialog.add_button.isEnabled()
    pick(user, dialog, "history-format", "decimals")
    assert add(user, dialog).histories.cells() == ["111", "110", "101", "100"]
