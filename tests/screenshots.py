"""Make the manual's screenshots: `python -m tests.screenshots`, on a display."""

from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QEventLoop, QTimer

from markpy.gui.application import application, running_window
from tests.support import ROOT


def pause():
    loop = QEventLoop()
    QTimer.singleShot(700, loop.quit)
    loop.exec()


def main():
    application()
    with TemporaryDirectory() as home, running_window(Path(home)) as window:

        def photograph(name):
            while window.session.queue.jobs:
                pause()
            pause()
            window.grab().save(str(ROOT / "docs" / "images" / f"{name}.png"))

        window.setFixedSize(1366, 768)
        window.files.add_example("walleye")
        photograph("build")
        window.workspace.build.ready.run_button.click()
        details = window.workspace.results.details
        details.tabs.setCurrentWidget(details.plot)
        photograph("results")
        window.recovery.close()


if __name__ == "__main__":
    main()
