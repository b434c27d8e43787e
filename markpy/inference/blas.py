"""Keep NumPy's linear algebra on one thread while fits run.

Our matrices are small or thin. Waking a pool of threads for one can take a hundred times as
long as the work, and the pool competes with the window.
"""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


class _Limit:
    """The setting is the whole process's, so the first fit sets it and the last one restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._restore = ExitStack()

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._restore.enter_context(_controller().limit(limits=1, user_api="blas"))
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._restore.close()


_controller = cache(ThreadpoolController)
one_blas_thread = _Limit()
