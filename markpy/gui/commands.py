"""Commands as data, and the actions made from them."""

from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from markpy.gui.widgets.text import plain_tip
from markpy.gui.widgets.unfinished import finish_typing


@dataclass(frozen=True)
class Command:
    name: str
    title: str
    run: Callable[[], object]
    tip: str
    shortcut: QKeySequence.StandardKey | str = ""
    obstacle: Callable[[], str | None] = lambda: None
    """Why the command cannot be used now, if it cannot."""
    button: str = ""
    """Its label on the toolbar, if it is there."""
    takes_typing_in: bool = True
    """Whether what is still being typed is entered first. If that is refused, nothing is run."""


class CommandAction(QAction):
    def __init__(self, command: Command, window: QWidget) -> None:
        super().__init__(command.title, window)
        self.command = command
        self._window = window
        self.setObjectName(command.name)
        self.setIconText(command.button)
        self.setShortcut(QKeySequence(command.shortcut))
        self.triggered.connect(self._run)
        self.refresh()

    def refresh(self) -> None:
        obstacle = self.command.obstacle()
        self.setEnabled(obstacle is None)
        self.setToolTip(plain_tip(obstacle or self.command.tip))

    def _run(self) -> None:
        if not self.command.takes_typing_in or not finish_typing(self._window):
            self.command.run()
