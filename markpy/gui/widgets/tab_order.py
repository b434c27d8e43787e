"""The Tab key's path, read off the layouts.

Qt's own follows the order in which widgets were made, which goes astray in forms that are rebuilt.
"""

from collections.abc import Iterator

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QScrollArea, QTabWidget, QWidget

from markpy.gui.widgets.layout import laid_out

_OWN_CHILDREN = Qt.FindChildOption.FindDirectChildrenOnly


def move_focus(root: QWidget, *, forward: bool) -> bool:
    """To the next control under `root`, or the one before. False if the focus is on none."""
    stops, focused = list(controls(root)), root.window().focusWidget()
    holders = [at for at, stop in enumerate(stops) if stop.isAncestorOf(focused) or stop is focused]
    if not holders:
        return False
    reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
    stops[(holders[-1] + (1 if forward else -1)) % len(stops)].setFocus(reason)
    return True


def controls(widget: QWidget) -> Iterator[QWidget]:
    """Those that the Tab key stops at, in reading order."""
    if not widget.isVisible() or not widget.isEnabled():
        return
    # A Mac stops only at text and lists, unless its user has asked for every control.
    everywhere = Qt.TabFocusBehavior.TabFocusAllControls
    is_thorough = QGuiApplication.styleHints().tabFocusBehavior() == everywhere
    needed = Qt.FocusPolicy.TabFocus if is_thorough else Qt.FocusPolicy.StrongFocus
    if widget.focusPolicy() & needed == needed and not isinstance(widget, QTabWidget):
        yield widget
        if not isinstance(widget, QScrollArea):
            return
    children = widget.findChildren(QWidget, options=_OWN_CHILDREN)
    by_place = sorted(children, key=lambda child: (child.y(), child.x()))
    layout = widget.layout()
    for child in dict.fromkeys([*(laid_out(layout) if layout else ()), *by_place]):
        if not child.isWindow():
            yield from controls(child)
