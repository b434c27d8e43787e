"""Starting the program."""

import gc
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QStandardPaths, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from markpy.examples import all_examples
from markpy.gui.main_window import MainWindow
from markpy.gui.runtime import load_everything, tuned_for_threads
from markpy.paths import resource
from markpy.version import __version__


def run(file: str | None) -> int:
    """Show the window, with a project, data file or example, until it is closed."""
    app = application()
    home = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    with running_window(Path(home)) as window, reporting_faults(window):
        if file in all_examples() and not Path(file).is_file():
            QTimer.singleShot(0, window, partial(window.files.add_example, file))
        elif file:
            QTimer.singleShot(0, window, partial(window.files.open_any, Path(file)))
        gc.freeze()  # what exists by now is here to stay, so collections need not walk it
        warm_up = threading.Thread(target=load_everything)
        QTimer.singleShot(200, window, warm_up.start)
        return app.exec()


def application() -> QApplication:
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["markpy"])
    app.setApplicationName("markpy")
    app.setApplicationVersion(__version__)
    app.setWindowIcon(QIcon(str(resource("icons", "markpy.svg"))))
    return app


@contextmanager
def running_window(home: Path) -> Iterator[MainWindow]:
    """A window on show, which leaves no thread running and is gone before Python shuts down."""
    with tuned_for_threads():
        window = MainWindow(home)
        window.show()
        try:
            yield window
        finally:
            window.session.queue.shut_down()
            window.session.blockSignals(True)  # the undo stack signals as it is destroyed
            window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@contextmanager
def reporting_faults(window: MainWindow) -> Iterator[None]:
    """Show any exception that nothing catches. The program carries on."""

    def report(kind: type[BaseException], error: BaseException, at: TracebackType | None) -> None:
        if issubclass(kind, KeyboardInterrupt):
            window.close()
            return
        previous(kind, error, at)
        details = "".join(traceback.format_exception(error))
        QTimer.singleShot(0, window, partial(window.report_fault, details))

    previous, sys.excepthook = sys.excepthook, report
    try:
        yield
    finally:
        sys.excepthook = previous
