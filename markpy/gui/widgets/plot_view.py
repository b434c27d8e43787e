"""A plot of estimates. Matplotlib is loaded when the first one is shown."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QFileDialog, QWidget

from markpy.gui.dialogs.messages import show_problem
from markpy.gui.runtime import load_for_plots
from markpy.gui.widgets.layout import column
from markpy.inference.estimate import Estimate
from markpy.project.atomic import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = {"PNG image (*.png)": "png", "SVG drawing (*.svg)": "svg", "PDF document (*.pdf)": "pdf"}


class PlotView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Plot of the estimates")
        self._rows: Sequence[Estimate] = ()
        self._meanings: Mapping[str, str] = {}
        self._figure: Figure | None = None
        self._box = column()
        self.setLayout(self._box)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        save = QAction("Save Plot…", self)
        save.triggered.connect(self.save)
        self.addAction(save)

    def show_estimates(self, rows: Sequence[Estimate], meanings: Mapping[str, str]) -> None:
        if rows is not self._rows:
            self._rows, self._meanings = rows, meanings
            self._draw()

    def figure(self) -> "Figure":
        if self._figure is None:
            load_for_plots()
            from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
            from matplotlib.figure import Figure

            self._figure = Figure()
            canvas = FigureCanvasQTAgg(self._figure)  # type: ignore[no-untyped-call]
            canvas.setMinimumSize(480, 150)
            canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            self._box.addWidget(canvas)
        return self._figure

    def save(self) -> None:
        name, kind = QFileDialog.getSaveFileName(self, "Save Plot", "plot", ";;".join(_FORMATS))
        if not name:
            return
        path = Path(name)
        if path.suffix.lower().lstrip(".") not in _FORMATS.values():
            path = Path(f"{name}.{_FORMATS.get(kind, 'png')}")
        load_for_plots()
        from markpy.reporting.figures import estimates_file

        try:
            write_atomically(
                path, estimates_file(self._rows, self._meanings, path.suffix[1:].lower())
            )
        except OSError as error:
            show_problem(self, "The plot was not saved.", f"{path}: {error.strerror}.")

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            self._draw()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        figure = self.figure()
        from markpy.reporting.figures import Theme, draw_estimates

        theme = Theme(self.palette().base().color().name(), self.palette().text().color().name())
        draw_estimates(figure, self._rows, self._meanings, theme)
        figure.canvas.draw_idle()
