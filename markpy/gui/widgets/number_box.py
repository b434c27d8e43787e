"""A spin box that reads numbers as every other box does. Qt's own drops a mark that the region
does not use, and so reads 1.5 or 1,5 as 15."""

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QValidator
from PySide6.QtWidgets import QDoubleSpinBox

from markpy.data.column import parse_number
from markpy.data.table import parse_count
from markpy.errors import DataError, quoted
from markpy.gui.numbers import editable, plain
from markpy.gui.widgets.unfinished import refuse


class NumberBox(QDoubleSpinBox):
    """An entry that will not do is refused, and the box goes back to its value."""

    refused = Signal(str)
    """With the reason, and with nothing once the user tries again."""

    def __init__(
        self, name: str, least: float, most: float, *, decimals: int = 0, step: float = 1
    ) -> None:
        super().__init__()
        self._name, self._fault = name, ""
        self.setDecimals(decimals)
        self.setRange(least, most)
        self.setSingleStep(step)
        self.setKeyboardTracking(False)
        self.lineEdit().textEdited.connect(self._forgive)
        self.valueChanged.connect(self._forgive)

    def whole(self) -> int:
        return round(self.value())

    def take_fault(self) -> str:
        """Why the last entry was refused, so that the click that ended it goes no further."""
        self.interpretText()
        fault, self._fault = self._fault, ""
        return fault

    def validate(self, text: str, position: int) -> tuple[QValidator.State, str, int]:
        try:
            self._read(text)
        except DataError:
            return QValidator.State.Intermediate, text, position
        return QValidator.State.Acceptable, text, position

    def fixup(self, text: str) -> str:
        try:
            self._read(text)
        except DataError as error:
            self._fault = f"{error} It is still {self.textFromValue(self.value())}."
            refuse(self, self._fault)
            self.refused.emit(self._fault)
        return text

    def valueFromText(self, text: str) -> float:
        try:
            return self._read(text)
        except DataError:
            return self.value()

    def textFromValue(self, value: float) -> str:
        text = f"{round(value, self.decimals()):.15g}"
        return editable(text) if self.maximum() > 1000 else text  # or else 1.125 is in no doubt

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint()

    def sizeHint(self) -> QSize:
        """Qt makes room for the limits, which have no decimals."""
        room = self.fontMetrics().horizontalAdvance("0" * self.decimals())
        return super().sizeHint() + QSize(room, 0)

    def _read(self, text: str) -> float:
        if not text.strip():
            return self.value()
        if text == self.specialValueText():
            return self.minimum()
        least, most, is_whole = self.minimum(), self.maximum(), not self.decimals()
        value = parse_count(text.strip()) if is_whole else parse_number(plain(text, most))
        if not least <= value <= most:
            kind = "a whole number" if is_whole else "a number"
            raise DataError(
                f"{self._name} must be {kind} from {least:.15g} to {most:.15g}, not {quoted(text)}."
            )
        return round(value, self.decimals())

    def _forgive(self) -> None:
        self._fault = ""
        self.refused.emit("")
