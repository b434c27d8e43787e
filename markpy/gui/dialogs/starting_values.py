"""Where the search for the maximum begins."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from markpy.data.column import parse_number
from markpy.errors import DataError, quoted
from markpy.gui.numbers import editable, plain
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import Label, caption
from markpy.gui.widgets.unfinished import finish_typing
from markpy.inference.result import Fit
from markpy.reporting.names import name_of

_Button = QDialogButtonBox.StandardButton


class StartingValuesDialog(QDialog):
    chosen = Signal(object)

    def __init__(
        self, parent: QWidget, names: list[str], starts: Mapping[str, float], fits: Sequence[Fit]
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Starting Values")
        self.resize(520, 460)
        self._names = list(dict.fromkeys(names))
        self._fits = [fit for fit in fits if fit.betas]
        self.table = QTableWidget(len(self._names), 1)
        self.table.setAccessibleName("Starting value of each beta")
        self.table.setHorizontalHeaderLabels(["Start, on the link scale"])
        self.table.setVerticalHeaderLabels(self._names)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.setTabKeyNavigation(False)
        self.source = QComboBox(placeholderText="a fitted model")
        self.source.setEnabled(bool(self._fits))
        self.source.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.source.addItems([name_of(fit) for fit in self._fits])
        self.source.activated.connect(self._copy_from)
        self.problem = Banner()
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        advice = Label(
            "markpy tries these values beside its own starts, and keeps the best end. "
            "A blank leaves the choice to markpy.",
            wrap=True,
            muted=True,
        )
        clear = button("Clear", lambda: self._show({}))
        copying = row(caption("&Copy from", self.source), (self.source, 1), clear)
        self.setLayout(column(advice, (self.table, 1), copying, self.problem, buttons, margin=16))
        self._show(starts)
        self.table.setCurrentCell(0, 0)

    def accept(self) -> None:
        finish_typing(self)
        try:
            starts = self._typed()
        except DataError as error:
            self.problem.say(str(error), "problem")
            return
        super().accept()
        self.chosen.emit(starts)

    def _typed(self) -> dict[str, float]:
        starts = {}
        for at, name in enumerate(self._names):
            item = self.table.item(at, 0)
            if text := item.text().strip() if item else "":
                starts[name] = parse_number(plain(text))
                if not abs(starts[name]) < 1e100:
                    raise DataError(f"{quoted(text)}, for {name}, is not a number.")
        return starts

    def _show(self, starts: Mapping[str, float]) -> None:
        for at, name in enumerate(self._names):
            self.table.setItem(
                at, 0, QTableWidgetItem(editable(f"{starts[name]:.8g}") if name in starts else "")
            )

    def _copy_from(self, at: int) -> None:
        """By name. A beta that the other model lacks was 0 there."""
        betas = self._fits[at].betas
        found = {f"{beta.parameter} {beta.where.get('term')}": beta.estimate for beta in betas}
        self._show({name: found.get(name) or 0.0 for name in self._names})
