"""The question "what kind of study was this?", in the biologist's words."""

from collections.abc import Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QRadioButton, QWidget

from markpy.families.registry import FAMILIES
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import Label, heading


class TypeChooser(QWidget):
    chosen = Signal()

    def __init__(self, ruled_out: Mapping[str, str]) -> None:
        """`ruled_out` gives the reason for each type that the data cannot be."""
        super().__init__()
        self.buttons: dict[str, QRadioButton] = {}
        together = QButtonGroup(self)  # so that Tab stops at the chosen one, and arrows move on
        layout = column(heading("What kind of study was it?"), spacing=2)
        for key, family in FAMILIES.items():
            self.buttons[key] = choice = QRadioButton(family.title)
            together.addButton(choice)
            choice.setEnabled(key not in ruled_out)
            choice.toggled.connect(self._announce)
            text = f"Ruled out. {ruled_out[key]}" if key in ruled_out else family.study
            explanation = Label(text, wrap=True, muted=True)
            layout.addSpacing(8)
            layout.addWidget(choice)
            layout.addLayout(row(22, (explanation, 1), spacing=0))
        self.setLayout(layout)
        for choice in [choice for choice in self.buttons.values() if choice.isEnabled()][:1]:
            choice.setChecked(True)

    @property
    def key(self) -> str:
        """Empty if every type is ruled out."""
        return next((key for key, choice in self.buttons.items() if choice.isChecked()), "")

    def _announce(self, checked: bool) -> None:
        if checked:
            self.chosen.emit()
