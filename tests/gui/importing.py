"""What a user does in the import dialog."""

from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tests.gui.user import LEFT, PATIENCE_MS

NO_KEYS = Qt.KeyboardModifier.NoModifier


def opened(user):
    """The dialog, once it has read its file."""
    user.qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    return settled(user, user.dialog())


def importing(user, path):
    user.will_choose(path)
    user.click("Import")
    return opened(user)


def settled(user, dialog):
    user.qtbot.waitUntil(lambda: not dialog.queue.jobs, timeout=PATIENCE_MS)
    QApplication.processEvents()
    return dialog


def control(dialog, key):
    return (dialog.file_form.fields | dialog.study_form.fields)[key].control


def click_row(user, view, row, modifier=NO_KEYS):
    view.scrollToItem(view.item(row))
    spot = view.visualItemRect(view.item(row)).center()
    user.qtbot.mouseClick(view.viewport(), LEFT, modifier, pos=spot)


def tick(user, dialog, key, name, modifier=NO_KEYS):
    ticks = control(dialog, key)
    click_row(user, ticks, listed(ticks).index(name), modifier)
    settled(user, dialog)


def pick(user, dialog, key, value):
    """From a list, by its keys."""
    box = control(dialog, key)
    assert box.isVisible()
    assert box.findData(value) >= 0
    box.setFocus()
    user.press(Qt.Key.Key_Space)
    steps = box.findData(value) - box.view().currentIndex().row()
    for key in [*[Qt.Key.Key_Down if steps > 0 else Qt.Key.Key_Up] * abs(steps), Qt.Key.Key_Return]:
        user.qtbot.keyClick(box.view(), key)
    user.activate(dialog)
    settled(user, dialog)


def listed(view):
    return [view.item(at).text() for at in range(view.count())]


def roles(dialog):
    parts = (heading.title.split("\n") for heading in dialog.file_view.cells.grid.headings)
    return {name: role for name, role in parts if role.strip()}


def say_cjs(user, dialog):
    """Plain histories leave the kind of study to the user."""
    user.click("Live recaptures (CJS)", dialog)
    settled(user, dialog)


def add(user, dialog):
    if not dialog.types.key:
        say_cjs(user, dialog)
    user.click("Add to Project", dialog)
    user.activate()
    return user.session.analysis.data


def drop(widget, *paths):
    """As the system does it: on the native window, over that widget."""
    window, content = widget.window(), QMimeData()
    content.setUrls([QUrl.fromLocalFile(path) for path in paths])
    spot = widget.mapTo(window, QPointF(8, 8))
    details = Qt.DropAction.CopyAction | Qt.DropAction.MoveAction, content, LEFT, NO_KEYS
    for event in (QDragEnterEvent(spot.toPoint(), *details), QDropEvent(spot, *details)):
        QApplication.sendEvent(window.windowHandle(), event)
        assert event.isAccepted()
        assert event.dropAction() == Qt.DropAction.CopyAction
