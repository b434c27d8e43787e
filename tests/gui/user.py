"""Drives the window as a person would: by clicks and keys on real widgets."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QDialog,
    QFileDialog,
    QMenu,
    QMessageBox,
)

from markpy import open_project
from markpy.design.model import Model
from markpy.gui import model_edits
from markpy.gui.widgets.buttons import Card

LEFT = Qt.MouseButton.LeftButton
CONTROL = Qt.KeyboardModifier.ControlModifier
PATIENCE_MS = 30_000


def texts(view):
    """What a table shows, read through Qt."""
    model = view.model()
    columns = range(model.columnCount())
    return [[model.index(r, c).data() for c in columns] for r in range(model.rowCount())]


def saved(path):
    """The first data set of a project file, with its models."""
    return open_project(path).analyses[0]


class User:
    def __init__(self, window, qtbot, monkeypatch):
        self.window = window
        self.session = window.session
        self.workspace = window.workspace
        self.build = window.workspace.build
        self.results = window.workspace.results
        self.details = window.workspace.results.details
        self.qtbot = qtbot
        self._monkeypatch = monkeypatch
        self.activate()

    def activate(self, widget=None):
        widget = widget or self.window
        widget.activateWindow()
        self.qtbot.waitUntil(widget.isActiveWindow)

    def click(self, label, within=None):
        """Press the visible button with that label."""
        QApplication.processEvents()
        (button,) = [
            each
            for each in (within or self.window).findChildren(QAbstractButton)
            if each.isVisible()
            and (each.accessibleName() if isinstance(each, Card) else each.text()) == label
        ]
        assert button.isEnabled(), f"{label} is disabled"
        spot = button.rect().center()
        spot.setX(min(spot.x(), 12))  # a check box answers only near its text
        self.qtbot.mouseClick(button, LEFT, pos=spot)

    def menu(self, title, item):
        (menu,) = [each for each in self.window.findChildren(QMenu) if each.title() == title]
        (action,) = [x for x in menu.actions() if x.text().startswith(item)] or [
            x for x in menu.actions() if x.text().replace("&", "").startswith(item)
        ]
        assert action.isEnabled(), f"{item} is disabled"
        menu.popup(self.window.pos())
        self.qtbot.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
        if not QApplication.activeModalWidget():
            self.activate()  # as a window manager would, once the menu has closed

    def tab(self, title, tabs=None):
        bar = (tabs or self.workspace.tabs).tabBar()
        index = [bar.tabText(at) for at in range(bar.count())].index(title)
        self.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())

    def type(self, widget, text):
        """Replace what the widget holds."""
        widget.setFocus()
        self.press(Qt.Key.Key_A, CONTROL)
        self.keys(text)

    def keys(self, text):
        """Type wherever the focus is."""
        special = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}
        for letter in text:
            self.press(special.get(letter, letter))

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        target = QApplication.activePopupWidget() or QApplication.focusWidget() or self.window
        self.qtbot.keyClick(target, key, modifier)
        QApplication.processEvents()

    def select_row(self, row):
        table = self.results.table
        spot = table.visualRect(table.model().index(row, 0)).center()
        self.qtbot.mouseClick(table.viewport(), LEFT, pos=spot)

    def run_model(self, **formulas):
        self.tab("Build")
        for name, formula in formulas.items():
            self.type(self.build.rows[name.rstrip("_")].box, formula)
            if popup := QApplication.activePopupWidget():
                popup.hide()
        self.click("Run Model")

    def add_models(self, models):
        """A short cut, for tests that are not about building."""
        models = [Model(each) if isinstance(each, str) else each for each in models]
        model_edits.add_and_run(self.session, self.session.analysis, models)

    def wait_for_fits(self):
        self.qtbot.waitUntil(lambda: not self.session.queue.jobs, timeout=PATIENCE_MS)

    def table(self):
        return texts(self.results.table)

    def dialog(self):
        (dialog,) = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        self.activate(dialog)
        return dialog

    def will_choose(self, path):
        """The system's file dialogs cannot be clicked, so they are stood in for."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))

    def will_answer(self, name):
        """Press that button of the next message box. The list receives the box's text."""
        said = []

        def answer():
            box = QApplication.activeModalWidget()
            if isinstance(box, QMessageBox):
                said.append(box.text())
                self.qtbot.mouseClick(box.button(QMessageBox.StandardButton[name]), LEFT)
            else:
                QTimer.singleShot(5, self.window, answer)

        QTimer.singleShot(0, self.window, answer)
        return said
