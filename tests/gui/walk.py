"""A seeded random walk over the real window, by keys and clicks.

    python -m tests.gui.walk SEED STEPS FOLDER

It saves in the folder, prints each step before taking it, and ends with status 1 at the first
fault. Fits end when they will, so two walks from one seed can part.
"""

import faulthandler
import io
import os
import random
import sys
import threading
import traceback
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QDesktopServices
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QFileDialog,
    QLayout,
    QLayoutItem,
    QLineEdit,
    QMenu,
    QPlainTextEdit,
    QTabBar,
    QWidget,
)
from shiboken6 import Shiboken

from markpy.gui.application import application, running_window
from markpy.project.archive import pack, unpack

Key, Modifier = Qt.Key, Qt.KeyboardModifier
LEFT = Qt.MouseButton.LeftButton
EXAMPLES = ("rodli", "simulated-mice", "simulated-songbirds", "sunfish", "walleye")
TEXTS = ("1", "2", "0", "0.5", "1,5", "1,500", "-3", "1 2 3", "t", "g*t", "(", "<b>", "=1", "1e400")
KEYS = (
    *[Key.Key_Tab] * 5,
    *(Key.Key_Backtab, Key.Key_Return, Key.Key_Escape, Key.Key_Space, Key.Key_Delete, Key.Key_F2),
    *(Key.Key_Up, Key.Key_Down, Key.Key_Down, Key.Key_Left, Key.Key_Right, Key.Key_End),
)
SHORTCUTS = "123456ACDERSVZZ."
CONTROLS = (
    QAbstractButton | QAbstractItemView | QAbstractSpinBox | QComboBox | QLineEdit | QPlainTextEdit
) | QTabBar
STEPS_IN_A_DIALOG = 12


def held_layout_items():
    """Qt deletes these without telling Python, which later takes another object for one."""
    wrappers = Shiboken.getAllValidWrappers()
    return [x for x in wrappers if isinstance(x, QLayoutItem) and not isinstance(x, QLayout)]


class Walk:
    def __init__(self, window, seed, steps):
        self.window, self.random, self.left = window, random.Random(seed), steps
        self.in_dialog = 0

    def step(self):
        if any(each.name.startswith("markpy-file") for each in threading.enumerate()):
            QTimer.singleShot(5, self.step)  # the window is holding back a user's clicks
            return
        if not self.left % 50:  # whatever has been done, the project must save and open
            unpack(io.BytesIO(pack(self.window.session.project)), "The project")
        if not self.left:
            end(0, "The walk ended.")
        self.left -= 1
        # First, since this step may open a dialog that does not return until it is closed.
        QTimer.singleShot(5, self.step)
        if held := held_layout_items():
            end(1, f"Python holds layout items: {held[:3]}")
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.window
        self.in_dialog = 0 if top is self.window else self.in_dialog + 1
        if isinstance(top, QMenu):
            self.choose_from(top)
        elif self.in_dialog > STEPS_IN_A_DIALOG:
            self.press(top, Key.Key_Escape)
        else:
            if not QApplication.activePopupWidget() and not top.isActiveWindow():
                top.activateWindow()  # as a window manager would
            moves = [self.click] * 5 + [self.key] * 4 + [self.type] * 2 + [self.shortcut]
            moves += [self.open_menu, self.open_menu, self.right_click] * (top is self.window)
            self.random.choice(moves)(top)

    def click(self, top):
        found = (x for x in top.findChildren(QWidget) if isinstance(x, CONTROLS))
        usable = [x for x in found if x.isEnabled() and not x.visibleRegion().isEmpty()]
        if not (usable := [x for x in usable if x.window() is top]):
            return
        widget = self.random.choice(usable)
        target = widget.viewport() if isinstance(widget, QAbstractItemView) else widget
        wide, high = min(target.width(), 500), min(target.height(), 160)
        spot = QPoint(int(self.random.random() * wide), int(self.random.random() * high))
        say("click", widget, spot.toTuple())
        twice = target is not widget and self.random.random() < 0.2
        (QTest.mouseDClick if twice else QTest.mouseClick)(target, LEFT, pos=spot)

    def right_click(self, top):
        views = [x for x in top.findChildren(QAbstractItemView) if x.isVisible()]
        if views:
            view, spot = self.random.choice(views), QPoint(30, 30)
            say("right-click", view)
            event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, spot, view.mapToGlobal(spot))
            QApplication.postEvent(view.viewport(), event)

    def key(self, top):
        self.press(top, self.random.choice(KEYS))

    def shortcut(self, top):
        self.press(top, Key(ord(self.random.choice(SHORTCUTS))), Modifier.ControlModifier)

    def type(self, top):
        for letter in self.random.choice(TEXTS):
            self.press(QApplication.activeModalWidget() or self.window, letter)

    def press(self, top, key, modifier=Modifier.NoModifier):
        target = QApplication.activePopupWidget() or top.focusWidget() or top
        say("press", target, key, modifier.name)
        QTest.keyClick(target, key, modifier)

    def open_menu(self, top):
        menus = top.menuBar().findChildren(QMenu, options=Qt.FindChildOption.FindDirectChildrenOnly)
        menus = [x for x in menus if x.title() not in ("", "&Help", "&Window")]
        self.random.choice(menus).popup(top.pos())

    def choose_from(self, menu):
        items = [x for x in menu.actions() if x.isEnabled() and x.text()]
        if not (items := [x for x in items if x.objectName() != "quit"]):
            menu.close()
            return
        item = self.random.choice(items)
        say("choose", menu, item.text())
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(item).center())


def say(verb, widget, *more):
    name = widget.text() if isinstance(widget, QAbstractButton) else widget.accessibleName()
    print(ascii((verb, type(widget).__name__, name, *more)), flush=True)


def end(status, why):
    """At once, since the walk may be deep in dialogs."""
    print(why.encode("ascii", "replace").decode("ascii"), flush=True)
    os._exit(status)


def walk(seed, steps, folder):
    faulthandler.enable()
    sys.excepthook = lambda _kind, error, _at: end(1, "".join(traceback.format_exception(error)))
    # The system's own dialogs cannot be clicked, and no other program is to be started.
    QFileDialog.getSaveFileName = lambda _over, _title, start, *_: (
        str(folder / f"walk{Path(start).suffix}"),
        "",
    )
    QFileDialog.getOpenFileName = lambda *_: (str(folder / "walk.markpy"), "")
    QDesktopServices.openUrl = lambda _url: True
    app = application()
    with running_window(folder / "home") as window:
        for faulted in (window.session.faulted, window.files.faulted):
            faulted.connect(lambda details: end(1, details))
        walker = Walk(window, seed, steps)
        window.files.add_example(walker.random.choice(EXAMPLES))
        window.workspace.run()
        QTimer.singleShot(0, walker.step)
        app.exec()
    end(1, "The window closed.")


if __name__ == "__main__":
    walk(int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3]))
