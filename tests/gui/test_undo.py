from PySide6.QtCore import Qt, QTimer

from markpy import api
from tests.gui.user import CONTROL
from tests.project.sample import contents


def undo(user):
    user.menu("&Edit", "&Undo")


def redo(user):
    user.menu("&Edit", "&Redo")


def test_every_kind_of_change_undoes_and_redoes_without_refitting(user, monkeypatch):
    def rename():
        QTimer.singleShot(0, lambda: (user.dialog(), user.keys("Finches\n")))
        user.menu("&Data", "Re&name")
        user.activate()

    def delete_model():
        user.tab("Results")
        user.select_row(0)
        user.press(Qt.Key.Key_Delete)

    def write_model_notes():
        user.tab("Notes", user.details.tabs)
        user.type(user.details.notes, "simple")

    data = user.workspace.data
    changes = [
        lambda: user.click("Songbirds (simulated)"),
        lambda: user.run_model(phi="t"),
        lambda: user.run_model(phi="g"),
        write_model_notes,
        lambda: user.type(user.results.c_hat, "1.5\n"),
        delete_model,
        rename,
        lambda: (user.tab("Data"), user.type(data.notes, "wet spring")),
        lambda: user.type(data.options.intervals, "1,1,2,1,1\n"),
        lambda: user.click("sex"),
        lambda: user.menu("&Data", "&Remove"),
    ]
    states = [contents(user.session.project)]
    for change in changes:
        change()
        user.wait_for_fits()
        states.append(contents(user.session.project))
        assert states[-1] != states[-2]

    monkeypatch.delattr(api, "fit")
    for step, expected in [*((undo, s) for s in states[-2::-1]), *((redo, s) for s in states[1:])]:
        step(user)
        assert contents(user.session.project) == expected


def test_undo_stops_a_fit_and_redo_starts_it_again(user, gate):
    user.click("Rödli Tarn trout")
    user.click("Run Model")
    undo(user)
    assert (user.session.queue.jobs, user.table()) == ({}, [])
    redo(user)
    gate.set()
    user.wait_for_fits()
    assert user.table()[0][8] == "338.5"


def test_undoing_something_else_keeps_a_result_that_arrived_meanwhile(user, gate):
    user.click("Rödli Tarn trout")
    user.click("Run Model")
    user.tab("Data")
    user.type(user.workspace.data.notes, "hello")
    gate.set()
    user.wait_for_fits()
    user.press(Qt.Key.Key_Z, CONTROL)
    assert user.workspace.data.notes.toPlainText() == ""
    assert user.table()[0][8] == "338.5"


def test_changing_the_groups_takes_fits_out_of_the_ranking_until_they_are_refitted(user):
    user.click("Mille Lacs pike by sex")
    user.click("Run 4 Models")
    user.wait_for_fits()
    user.tab("Data")
    user.click("Sex")
    user.tab("Results")
    assert [row[-1] for row in user.table()] == ["out of date"] * 4
    assert (user.results.headline.text(), user.details.estimates.model().rowCount()) == ("", 0)
    user.click("Fit Now")
    user.wait_for_fits()
    assert [row[-1] for row in user.table()] == ["", "", "failed", "failed"]
    undo(user)
    assert [row[-1] for row in user.table()] == [""] * 4


def test_bad_intervals_change_nothing(user):
    user.click("Songbirds (simulated)")
    user.tab("Data")
    user.type(user.workspace.data.options.intervals, "1, two\n")
    assert "'two' is not a number" in user.workspace.held.text()
    assert (user.session.analysis.data.intervals, user.session.undo_stack.count()) == ((), 1)
