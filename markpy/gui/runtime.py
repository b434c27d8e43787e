"""Settings of the interpreter that keep the window live and safe beside worker threads."""

import gc
import importlib
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QTimer

_IMPORTING = threading.Lock()


def load_slow_libraries(*, plots: bool = False) -> None:
    """Import what the start page does without. Two threads importing such tangled packages at
    once can each be handed a half-built module, so every thread goes through here."""
    with _IMPORTING:
        importlib.import_module("scipy.interpolate")
        if plots:
            importlib.import_module("markpy.reporting.figures")


@contextmanager
def tuned_for_threads() -> Iterator[None]:
    """Collect garbage on the main thread only, and hand it the interpreter promptly.

    Left alone, Python collects on whichever thread is busy, and Qt crashes if that destroys a
    widget on a worker.
    """
    interval = sys.getswitchinterval()
    timer = QTimer(interval=500)
    timer.timeout.connect(_collect_what_is_due)
    timer.start()
    gc.disable()
    sys.setswitchinterval(0.0005)
    try:
        yield
    finally:
        timer.stop()
        sys.setswitchinterval(interval)
        gc.enable()


def _collect_what_is_due() -> None:
    young, middle, old = gc.get_count()
    if young > 2000:
        gc.collect(2 if old > 10 else 1 if middle > 10 else 0)
