import threading
from contextlib import ExitStack

import pytest
from PySide6.QtWidgets import QApplication

from markpy import api
from markpy.gui.application import running_window
from tests.gui.user import User


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch):
    """Starts the program. Later windows share the first one's settings, as later runs would."""
    with ExitStack() as windows:

        def launch():
            window = windows.enter_context(running_window(tmp_path / "home"))
            windows.callback(window.recovery.close)
            window.resize(1366, 700)
            return User(window, qtbot, monkeypatch)

        yield launch
    # Off screen, Qt would free what was copied only after Python has gone, and crash.
    QApplication.clipboard().clear()
    assert not [each.name for each in threading.enumerate() if each.name.startswith("markpy")]


@pytest.fixture
def user(launch):
    return launch()


@pytest.fixture
def opened(user, path):
    """With the project that the test's module keeps at `path`."""
    assert user.window.files.open(path)
    return user


@pytest.fixture
def gate(monkeypatch):
    """Holds every fit in mid-run, still reporting progress, until it is set."""
    opened, fit = threading.Event(), api.fit

    def held(data, model, *, progress):
        while not opened.wait(0.005):
            progress("Held at the gate")
        return fit(data, model, progress=progress)

    monkeypatch.setattr(api, "fit", held)
    return opened
