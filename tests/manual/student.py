"""Follows the numbered steps of a page in the real window, and notes all that it shows.

In a step, each of these is carried out, in the order written:

    **Results > Run Bootstrap**       a menu, or a button with a menu
    **Run Model**                     a button, a tab or an item of a list
    `0.9` in **Tag retention**        text for a field, or a choice from its list
    select `p(t)`                     a row of a table
    cell 2 of row 1 under **Title**   a cell of a PIM
"""

import re
import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QLabel,
    QLineEdit,
    QListWidget,
    QMenu,
    QPlainTextEdit,
    QPushButton,
    QTabBar,
    QTableView,
)

from markpy.gui.jobs import JobQueue
from markpy.gui.widgets.cell_view import CellView
from tests.gui.user import CONTROL, LEFT, PATIENCE_MS, texts

ACTIONS = {
    "fill": r"`([^`]+)` in \*\*(.+?)\*\*(?: for group (\d))?",
    "pick_cell": r"cell (\d+) of row (\d+) under \*\*(.+?)\*\*",
    "select": r"\b[Ss]elect `([^`]+)`",
    "click": r"\*\*(.+?)\*\*",
}
_ANY_ACTION = re.compile("|".join(f"(?P<{name}>{words})" for name, words in ACTIONS.items()))


def blocks(text):
    """Each paragraph or step on one line, and whether it is a step."""
    for block in re.split(r"\n\n+|\n(?=\d+\. )", text):
        yield " ".join(block.split()), bool(re.match(r"\d+\. ", block))


def plain(label):
    return " ".join(re.sub(r"&(\S)", r"\1", label).split())


def item_of(menu, title):
    menu.aboutToShow.emit()
    found = [action for action in menu.actions() if plain(action.text()) == title]
    assert found, f"No {title!r} among {[plain(action.text()) for action in menu.actions()]}"
    return found[0]


class Student:
    def __init__(self, window):
        self.window = window

    def follow(self, step):
        """What the window showed after each action."""
        shown = []
        for action in _ANY_ACTION.finditer(step):
            arguments = re.fullmatch(ACTIONS[action.lastgroup], action[0]).groups()
            getattr(self, action.lastgroup)(*arguments)
            self.wait()
            shown.append(self.read())
        return "\n".join([*shown, ""])

    def click(self, label):
        if " > " in label:
            return self._choose_from_menu(*label.split(" > "))
        for bar in self._visible(QTabBar):
            for at in range(bar.count()):
                if plain(bar.tabText(at)) == label and bar.isTabVisible(at):
                    return QTest.mouseClick(bar, LEFT, pos=bar.tabRect(at).center())
        for button in self._visible(QAbstractButton):
            if label in (plain(button.text()), button.accessibleName()):
                assert button.isEnabled(), f"{label} is disabled"
                return button.click()
        for view in self._visible(QListWidget):
            for item in map(view.item, range(view.count())):
                if plain(item.text()) == label:
                    return view.setCurrentItem(item)
        raise AssertionError(f"Nothing in sight is labelled {label!r}")

    def fill(self, text, label, group):
        named = [
            field
            for kind in (QComboBox, QAbstractSpinBox, QLineEdit)
            for field in self._visible(kind)
            if label in field.accessibleName().rsplit(", ", 1) or label == field.accessibleName()
        ]
        assert named, f"No field in sight is labelled {label!r}"
        field = named[int(group or 1) - 1]
        field.setFocus()
        if isinstance(field, QComboBox) and not field.isEditable():
            at = field.findText(text)
            assert at >= 0, f"{label} does not offer {text!r}"
            field.setCurrentIndex(at)
            field.activated.emit(at)
            return
        QTest.keyClick(field, Qt.Key.Key_A, CONTROL)
        QTest.keyClicks(field, text)
        if popup := QApplication.activePopupWidget():
            popup.hide()
        if isinstance(field, QAbstractSpinBox):
            field.interpretText()

    def select(self, name):
        for view in self._visible(QTableView):
            for row, cells in enumerate(texts(view)):
                if plain(cells[0]) == name:
                    return _click_cell(view, row, 0)
        raise AssertionError(f"No table in sight has a row {name!r}")

    def pick_cell(self, cell, row, title):
        (view,) = self._visible(CellView)
        top = [plain(cells[0]) for cells in texts(view)].index(title) + 1
        _click_cell(view, top + int(row), int(cell))

    def wait(self):
        """Until nothing is left to happen. Pauses for typing are cut short."""
        deadline, calm = time.monotonic() + PATIENCE_MS / 1000, 0
        while calm < 2:
            QApplication.processEvents()
            queues = self.window.findChildren(JobQueue)
            calm += 1
            while any(queue.jobs for queue in queues):
                assert time.monotonic() < deadline, "The window never came to rest"
                time.sleep(0.01)
                QApplication.processEvents()
                calm = 0
            for timer in self.window.findChildren(QTimer) if calm else ():
                if timer.isSingleShot() and timer.isActive():
                    timer.start(0)
                    calm = 0

    def read(self):
        lines = [each.text() for kind in (QLabel, QAbstractButton) for each in self._visible(kind)]
        lines += [field.text() for field in self._visible(QLineEdit)]
        lines += [box.toPlainText() for box in self._visible(QPlainTextEdit)]
        for view in self._visible(QTableView):
            model = view.model()
            across = range(model.columnCount())
            rows = [
                [model.headerData(at, Qt.Orientation.Horizontal) for at in across],
                *texts(view),
            ]
            lines += [" | ".join(str(cell or "") for cell in cells) for cells in rows]
        for view in self._visible(QListWidget):
            lines += [view.item(at).text() for at in range(view.count())]
        return "\n".join(map(plain, filter(None, lines)))

    def _visible(self, kind):
        return [each for each in self.window.findChildren(kind) if each.isVisible()]

    def _choose_from_menu(self, first, *rest):
        own = [each for each in self._visible(QPushButton) if each.text() == first and each.menu()]
        menu = own[0].menu() if own else item_of_bar(self.window, first)
        for title in rest[:-1]:
            menu = _opened_by(self.window, item_of(menu, title))
        action = item_of(menu, rest[-1])
        assert action.isEnabled(), f"{rest[-1]} is disabled"
        action.trigger()


def item_of_bar(window, title):
    (action,) = [each for each in window.menuBar().actions() if plain(each.text()) == title]
    return _opened_by(window, action)


def _opened_by(window, action):
    """In PySide6 6.9, `action.menu()` makes the menu seem deleted once the action is let go."""
    (menu,) = [each for each in window.findChildren(QMenu) if each.menuAction() is action]
    return menu


def _click_cell(view, row, column):
    view.scrollTo(index := view.model().index(row, column))
    view.setFocus()
    QTest.mouseClick(view.viewport(), LEFT, pos=view.visualRect(index).center())
