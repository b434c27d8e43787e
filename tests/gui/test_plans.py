import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

import markpy
from markpy.gui.widgets.buttons import Card
from markpy.planning.registry import TOOLS
from markpy.planning.tool import Tool
from tests.gui.planning import enter, pick, settled, start
from tests.gui.user import CONTROL, LEFT


def figure(user, name):
    return user.session.plan.answer.statistics[name]


def choose_in_tree(user, text):
    tree = user.window.tree
    (item,) = tree.findItems(text, Qt.MatchFlag.MatchStartsWith | Qt.MatchFlag.MatchRecursive)
    user.qtbot.mouseClick(tree.viewport(), LEFT, pos=tree.visualItemRect(item).center())


def test_the_answer_follows_the_typing_and_a_fault_stands_beside_its_field(user):
    cards = user.window.start_page.findChildren(Card)
    (card,) = [each for each in cards if each.accessibleName() == "Plan a study"]
    assert list(pick(user, card, "Sample size")) == [tool.title for tool in TOOLS.values()]
    pane = user.window.plans
    assert "SE 6,091" in pane.summary.text()

    user.keys("30000")  # the first field has the focus, with its text selected
    settled(user)
    assert figure(user, "recaptures") == 100

    enter(user, "n2", "40000")
    assert "larger than the population" in pane.form.problems["n2"].text()
    assert not pane.view.sections
    assert not pane.summary.isEnabled()

    user.press(Qt.Key.Key_Z, CONTROL)
    assert settled(user).form.fields["n2"].text() == "3000"
    assert pane.view.sections
    assert not pane.form.problems["n2"].isVisible()
    assert figure(user, "recaptures") == 100

    enter(user, "capture-cost", "1 5", column=0)
    assert "must be a number" in pane.form.problems["capture-cost"].text()
    enter(user, "capture-cost", "1,5", column=0)
    assert figure(user, "cost") == 1.5 * 1000 + 3000
    enter(user, "capture-cost", "5", column=0)
    assert figure(user, "cost") == 5 * 1000 + 3000


def test_a_table_gains_and_loses_columns(user):
    pane = start(user, "What if")
    before = user.session.plan.answer.statistics
    user.click("Add")
    assert "add up to 2" in settled(user).obstacle
    share = next(key for key, problem in pane.form.problems.items() if problem.isVisible())
    enter(user, share, "0.25", column=0)
    enter(user, share, "0.75", column=1)
    assert user.session.plan.answer.statistics == pytest.approx(before)  # the groups are alike

    user.qtbot.mouseClick(pane.form.tables["Group"].removers[0], LEFT)
    assert user.session.plan.settings[share] == "0.75"
    user.menu("&Edit", "&Undo")
    assert [cell.text() for cell in pane.form.fields[share].cells] == ["0.25", "0.75"]


def test_a_plan_starts_from_a_fit_and_hides_the_commands_on_data(user):
    for example, model in (("simulated-songbirds", "phi(.)"), ("rodli", "p(t)")):
        user.window.files.add_example(example)
        user.add_models([model])
    user.wait_for_fits()
    pane = start(user, "Sample size")
    items = pick(user, pane.fits, "p(t)")
    assert [is_enabled for text, is_enabled in items.items() if "closed" in text] == [False]
    assert [pane.form.fields[key].text() for key in ("N", "n1", "n2")] == ["338", "109", "177"]

    user.press(Qt.Key.Key_D, CONTROL)
    assert [plan.title for plan in user.session.project.plans] == ["Sample size", "Sample size (2)"]
    assert len(user.session.analysis.entries) == 1
    choose_in_tree(user, "Sample size (2)")
    user.press(Qt.Key.Key_Delete)
    assert len(user.session.project.plans) == 1
    choose_in_tree(user, "Rödli")
    assert user.workspace.isVisible()
    assert not pane.isVisible()
    user.menu("&Data", "&Remove")
    assert len(user.session.project.plans) == 1


def test_plans_alone_are_recovered_and_saved_and_open_without_a_run(launch, tmp_path, monkeypatch):
    user = launch()
    user.type(start(user, "Sample size").notes, "<b>x</b>")
    assert user.window.recovery.write_now()
    (copy,) = (tmp_path / "home" / "recovery").glob("*.markpy")
    assert markpy.open_project(copy).plans[0].notes == "<b>x</b>"
    user.will_choose(tmp_path / "plans.markpy")
    user.click("Save")

    monkeypatch.setattr(Tool, "answer", None)
    later = launch()
    later.window.files.open(tmp_path / "plans.markpy")
    assert "SE 6,091" in later.window.plans.summary.text()
    assert not later.session.is_unsaved
    later.click("Export")
    assert later.dialog().project.plans == later.session.project.plans


def test_a_slow_plan_waits_to_be_run_can_be_stopped_and_goes_out_of_date(user, monkeypatch):
    opened, answer = threading.Event(), Tool.answer

    def held(tool, typed, basis, progress):
        def waiting(stage):
            while progress("5 of 20") or not opened.wait(0.005):
                pass

        return answer(tool, typed, basis, waiting)

    monkeypatch.setattr(Tool, "answer", held)
    pane = start(user, "Simulation")
    enter(user, "replicates", "20")
    enter(user, "values", "p = 2")
    user.qtbot.waitUntil(pane.form.problems["values"].isVisible)
    assert not pane.run_button.isEnabled()
    enter(user, "values", "p = 0.3")
    user.click("Run", pane)
    user.qtbot.waitUntil(lambda: pane.progress.value() == 5)
    user.click("Stop")
    assert not user.session.queue.jobs
    assert user.session.plan.last_answer is None

    user.press(Qt.Key.Key_R, CONTROL)
    enter(user, "seed", "2")
    opened.set()
    user.wait_for_fits()
    assert "Out of date" in pane.status.text()
    assert user.session.plan.answer is None
    user.press(Qt.Key.Key_Z, CONTROL)
    assert user.session.plan.answer
    assert pane.view.sections
    assert not pane.status.text()

    pane.form.fields["type"].setFocus()
    user.press(Qt.Key.Key_Down)
    assert "lambda" in pane.form.fields["values"].toPlainText()  # the next type's own example


def test_each_student_gets_their_own_data(user, tmp_path, monkeypatch):
    def simulate(seeds, command):
        user.type(dialog.seeds, seeds)
        user.click(command, dialog)

    start(user, "Simulation")
    user.click("Simulate Data…")
    dialog = user.dialog()
    simulate("3-1", "Add to Project")
    assert "not a seed" in dialog.problem.text()
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    simulate("2", "Save as Files…")
    user.qtbot.waitUntil(lambda: not QApplication.activeModalWidget(), timeout=20_000)
    user.activate()
    user.click("Simulate Data…")
    dialog = user.dialog()
    simulate("1-3", "Add to Project")
    user.qtbot.waitUntil(user.workspace.isVisible)

    made = [each.data for each in user.session.project.analyses]
    assert len({data.fingerprint for data in made}) == 3
    saved = markpy.read_data(tmp_path / "Simulated data 2.xlsx", made[1].type)
    assert saved.counts.tolist() == made[1].counts.tolist()
