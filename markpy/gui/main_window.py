"""The main window, which puts the panes together."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QSettings, Qt
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from markpy.gui import easel
from markpy.gui.dialogs.fault import FaultDialog
from markpy.gui.drops import DropCatcher
from markpy.gui.files import Files
from markpy.gui.menus.bar import Menus
from markpy.gui.menus.context import Context
from markpy.gui.menus.plan import offer_tools
from markpy.gui.panes.plan_pane import PlanPane
from markpy.gui.panes.project_tree import ProjectTree
from markpy.gui.panes.queue_bar import QueueBar
from markpy.gui.panes.recovery_offer import RecoveryOffer
from markpy.gui.panes.start_page import StartPage
from markpy.gui.panes.workspace import Workspace
from markpy.gui.previous_saves import PreviousSaves
from markpy.gui.recovery import Recovery
from markpy.gui.session import Session
from markpy.gui.widgets.layout import column, holding, scrolling
from markpy.gui.widgets.style import STYLE_SHEET
from markpy.gui.widgets.tab_order import move_focus

_ON_MODEL = (
    "retrieve",
    "duplicate-model",
    "rename-model",
    "starting-values",
    "set-k",
    "delete-model",
)


class MainWindow(QMainWindow):
    def __init__(self, home: Path) -> None:
        """`home` is the folder for settings, recovery files and previous saves."""
        super().__init__()
        self.setStyleSheet(STYLE_SHEET)
        self.setAcceptDrops(True)
        self._settings = QSettings(str(home / "settings.ini"), QSettings.Format.IniFormat, self)
        self.session = Session(self)
        self.recovery = Recovery(self.session, home / "recovery", self)
        previous = PreviousSaves(home / "previous")
        self.files = Files(self.session, self.recovery, previous, self._settings, self)

        self.tree = ProjectTree(self.session)
        self.workspace = Workspace(self.session)
        self.queue_bar = QueueBar(self.session)
        self.recovery_offer = RecoveryOffer(self.recovery, self.files)
        self.plans = PlanPane(self.session)
        context = Context(self, self.session, self.files, self.workspace, self.plans)
        self.start_page = StartPage(self.files, partial(offer_tools, context))
        self.menus = Menus(context)
        self._fault = FaultDialog(self)
        self._drops = DropCatcher(self.files.open_all, self)
        self._pages, self._subjects = QStackedWidget(), QStackedWidget()
        self._lay_out()
        self._connect()
        self._refresh()

    def report_fault(self, details: str) -> None:
        """For an error that the program did not expect."""
        self._fault.report(details, work_is_safe=self.recovery.write_now())

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_close():
            event.ignore()
            return
        self._settings.setValue("geometry", self.saveGeometry())
        self._settings.sync()
        self.files.stop_importing()
        self.session.queue.shut_down()
        self.recovery.close()
        event.accept()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ApplicationPaletteChange:
            self.setStyleSheet(STYLE_SHEET)  # it would keep the colours of the theme before
        elif event.type() == QEvent.Type.DeferredDelete:
            self.files.stop_importing()
            easel.put_away()
        return super().event(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.windowHandle().installEventFilter(self._drops)

    def focusNextPrevChild(self, forward: bool) -> bool:
        return move_focus(self, forward=forward) or super().focusNextPrevChild(forward)

    def _lay_out(self) -> None:
        project_page = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        project_page.addWidget(self.tree)
        self._subjects.addWidget(self.workspace)
        self._subjects.addWidget(self.plans)
        project_page.addWidget(self._subjects)
        project_page.setStretchFactor(1, 1)
        project_page.setSizes([250, 1000])
        self._pages.addWidget(self.start_page)
        self._pages.addWidget(project_page)
        # It scrolls only on a screen that is too small for the panes.
        central = scrolling(holding(column(self.recovery_offer, (self._pages, 1), spacing=0)))
        central.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setCentralWidget(central)
        self.statusBar().addPermanentWidget(self.queue_bar)

        geometry = self._settings.value("geometry")
        if not (isinstance(geometry, QByteArray) and self.restoreGeometry(geometry)):
            available = self.screen().availableSize()
            self.resize(min(1280, available.width() - 40), min(800, available.height() - 60))

    def _connect(self) -> None:
        self.session.project_changed.connect(self._refresh)
        self.session.changed.connect(self._show_subject)
        self.session.faulted.connect(self.report_fault)
        self.files.faulted.connect(self.report_fault)
        self.session.noticed.connect(self.statusBar().showMessage)
        self.recovery.failed.connect(self.statusBar().showMessage)
        self.files.data_added.connect(self.workspace.start_model)
        self.files.opened.connect(self.workspace.show_results)
        self.files.saved.connect(self._say_saved)
        self.tree.model_chosen.connect(self.workspace.show_results)

        actions = self.menus.actions
        actions["paste"].triggered.connect(self.start_page.paste)
        on_model = [actions[name] for name in _ON_MODEL]
        self.tree.offer(
            on_data=[actions["rename-data"], actions["remove-data"]],
            on_model=on_model,
            on_plan=[actions[f"{verb}-plan"] for verb in ("rename", "duplicate", "delete")],
        )
        for table in (self.workspace.results.table, self.workspace.results.posteriors):
            table.offer(on_model, delete=actions["delete-model"])

    def _refresh(self) -> None:
        path = self.session.path
        named = path or not self.session.project.is_empty
        self.setWindowTitle(
            f"{path.stem if path else 'Untitled'}[*] – markpy" if named else "markpy"
        )
        self.setWindowModified(bool(named) and self.session.is_unsaved)

    def _show_subject(self) -> None:
        self._subjects.setCurrentWidget(self.plans if self.session.plan else self.workspace)
        self._pages.setCurrentIndex(0 if self.session.project.is_empty else 1)

    def _say_saved(self, message: str) -> None:
        self.statusBar().showMessage(message, 6000)
