"""Menus that are filled as they open, so that their items suit the selection."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from markpy.gui.widgets.text import plain_tip, without_mnemonics
from markpy.gui.widgets.unfinished import finish_typing

Fill = Callable[[QMenu], None]


def menu_button(title: str, fill: Fill) -> QPushButton:
    return with_menu(QPushButton(title, autoDefault=False), fill)


def with_menu(made: QPushButton, fill: Fill) -> QPushButton:
    made.setMenu(_menu(made, fill))
    return made


def on_right_click(widget: QWidget, origin: QWidget, fill: Fill) -> None:
    """`origin` is the widget, or its viewport if it scrolls."""
    menu = _menu(widget, fill)

    def show(spot: QPoint) -> None:
        menu.popup(origin.mapToGlobal(spot))

    widget.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
    widget.customContextMenuRequested.connect(show)


def offer(
    menu: QMenu, title: str, run: Callable[[], object], tip: str = "", obstacle: str = ""
) -> None:
    """An `obstacle` disables the item, and says why."""
    action = menu.addAction(without_mnemonics(title))
    action.triggered.connect(lambda _checked=False: run())
    action.setEnabled(not obstacle)
    action.setToolTip(plain_tip(obstacle or tip or title))


def with_mnemonics(titles: Iterable[str], taken: str = "") -> list[str]:
    """Each title with a key of its own, from the start of a word if possible."""
    marked = []
    for title in map(without_mnemonics, titles):
        free = [at for at, x in enumerate(title) if x.isalpha() and x.casefold() not in taken]
        at = min(free, key=lambda at: title[at - 1 : at].isalpha(), default=None)
        marked.append(title if at is None else f"{title[:at]}&{title[at:]}")
        taken += "" if at is None else title[at].casefold()
    return marked


def _menu(parent: QWidget, fill: Fill) -> QMenu:
    menu = QMenu(parent, toolTipsVisible=True)

    def refill() -> None:
        menu.clear()
        finish_typing(parent.window())
        if parent.isVisible():  # a formula at fault puts the editors away
            fill(menu)

    menu.aboutToShow.connect(refill)
    return menu
