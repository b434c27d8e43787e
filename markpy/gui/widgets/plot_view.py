"""A chart on screen. Matplotlib is loaded when the first one is shown."""

from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QPainter, QPaintEvent
from PySide6.QtWidgets import QFileDialog, QSizePolicy, QWidget

from markpy.gui.dialogs.messages import show_problem
from markpy.gui.dialogs.waiting import wait_for
from markpy.gui.easel import Drawing, Order, draw_soon
from markpy.gui.runtime import load_for_plots
from markpy.gui.widgets.layout import row
from markpy.project.atomic import write_atomically
from markpy.reporting.section import Chart, Theme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = {"PNG image (*.png)": "png", "SVG drawing (*.svg)": "svg", "PDF document (*.pdf)": "pdf"}
_POLL_MS = 10
_FADED = 0.3


class PlotView(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._canvas = _Canvas()
        self._canvas.setMinimumSize(360, 120)
        self._box = row((self._canvas, 1))
        self.setLayout(self._box)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        save = QAction("Save Plot…", self)
        save.triggered.connect(self.save)
        self.addAction(save)

    @property
    def chart(self) -> Chart | None:
        return self._canvas.chart

    def show_chart(self, chart: Chart) -> None:
        self._canvas.chart = chart
        self._canvas.update()

    def figure(self) -> "Figure":
        """That of the chart on show, once it has been drawn. For checks, since it waits."""
        drawing = self._canvas.finished()
        assert drawing is not None
        return drawing.figure

    def save(self) -> None:
        window, chart = self.window(), self.chart  # a new result may replace this view meanwhile
        name, kind = QFileDialog.getSaveFileName(window, "Save Plot", "plot", ";;".join(_FORMATS))
        if not name or chart is None:
            return
        path = Path(name)
        if path.suffix.lower().lstrip(".") not in _FORMATS.values():
            path = Path(f"{name}.{_FORMATS.get(kind, 'png')}")
        try:
            wait_for(window, f"Saving {path.name}…", partial(_write, chart, path))
        except OSError as error:
            show_problem(window, "The plot was not saved.", f"{path}: {error.strerror}.")


def _write(chart: Chart, path: Path) -> None:
    load_for_plots()
    write_atomically(path, chart.as_file(path.suffix[1:].lower()))


class _Canvas(QWidget):
    """Until a chart has been drawn, the last one stands in: stretched if it is only of another
    size, and faded if it is another chart, so that it is not taken for this one."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.chart: Chart | None = None
        self._shown: Drawing | None = None
        self._coming: Future[Drawing] | None = None
        self._asked: Order | None = None
        self._poll = QTimer(self, interval=_POLL_MS)
        self._poll.timeout.connect(self._collect)

    def finished(self) -> Drawing | None:
        """Waits for it."""
        while self._ask():
            self._receive()
        return self._shown

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._poll.isActive():
            self._poll.start()  # and not the drawing, which would slow the rest of this repaint
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().base())
            if self._shown:
                painter.setOpacity(1.0 if self._shown.order.chart is self.chart else _FADED)
                painter.drawImage(self.rect(), self._shown.image)

    def _ask(self) -> bool:
        """Whether a drawing is on its way. Of those wanted meanwhile, only the last is made."""
        if self.chart and not self._coming:
            theme = Theme(
                self.palette().base().color().name(), self.palette().text().color().name()
            )
            order = Order(self.chart, theme, self.width(), self.height(), self.devicePixelRatio())
            if order != self._asked:
                self._asked, self._coming = order, draw_soon(order)
        return self._coming is not None

    def _collect(self) -> None:
        if not self._ask():
            self._poll.stop()
        elif self._coming and self._coming.done():
            self._receive()

    def _receive(self) -> None:
        coming, self._coming = self._coming, None
        self._poll.stop()
        self.update()
        if coming and not coming.cancelled():
            self._shown = None  # in case the drawing failed, and this raises
            self._shown = coming.result()
