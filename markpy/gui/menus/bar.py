"""Puts the menus and the toolbar on the window."""

import sys
from dataclasses import replace

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from markpy.gui.commands import Command, CommandAction
from markpy.gui.menus.checks import checks_menu
from markpy.gui.menus.context import Context, Item
from markpy.gui.menus.data import data_menu
from markpy.gui.menus.data_tools import data_tools_menu
from markpy.gui.menus.details import details_menu
from markpy.gui.menus.edit import edit_menu
from markpy.gui.menus.file import file_menu
from markpy.gui.menus.help import help_menu
from markpy.gui.menus.macos import follow_macos
from markpy.gui.menus.model import model_menu
from markpy.gui.menus.plan import plan_menu
from markpy.gui.menus.results import results_menu


class Menus(QObject):
    def __init__(self, app: Context) -> None:
        super().__init__(app.window)
        self._window = app.window
        self.actions: dict[str, CommandAction] = {}
        results = [*results_menu(app), None, *details_menu(app), None, *checks_menu(app)]
        for title, items in (
            ("&File", file_menu(app)),
            ("&Edit", edit_menu(app)),
            ("&Data", [*data_menu(app), None, *_on_data(app, data_tools_menu(app))]),
            ("&Model", _on_data(app, model_menu(app))),
            ("&Results", _on_data(app, results)),
            ("&Plan", plan_menu(app)),
            ("&Help", help_menu(app)),
        ):
            self._fill(app.window.menuBar().addMenu(title), items)
        if sys.platform == "darwin":
            follow_macos(app.window, self.actions)

        toolbar = app.window.addToolBar("Main commands")
        toolbar.setMovable(False)
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.addActions([action for action in self.actions.values() if action.command.button])

        app.session.changed.connect(self._refresh)
        app.workspace.readiness_changed.connect(self._refresh)
        app.files.saved.connect(self._refresh)
        app.plans.checked.connect(self._refresh)

    def _fill(self, menu: QMenu, items: list[Item]) -> None:
        menu.setToolTipsVisible(True)
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, QMenu):
                menu.addMenu(item)
            elif isinstance(item, QAction):
                menu.addAction(item)
            else:
                self.actions[item.name] = CommandAction(item, self._window)
                menu.addAction(self.actions[item.name])

    def _refresh(self) -> None:
        for action in self.actions.values():
            action.refresh()


def _on_data(app: Context, items: list[Item]) -> list[Item]:
    """These wait while a plan is shown, but for the two that serve plans too."""

    def guarded(command: Command) -> Command:
        return replace(command, obstacle=lambda: app.data_hidden() or command.obstacle())

    return [
        guarded(x) if isinstance(x, Command) and x.name not in ("run", "cancel") else x
        for x in items
    ]
