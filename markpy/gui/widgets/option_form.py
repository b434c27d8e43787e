"""A form with a field for each declared option, which says beside a field what is wrong with it."""

import re
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from markpy.data.dataset import Dataset
from markpy.errors import DataError, MarkpyError, SettingError
from markpy.estimators.options import Option, Takes
from markpy.gui.numbers import doubted, editable, plain, plain_list, without_doubt
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.text import caption, plain_tip, without_mnemonics
from markpy.gui.widgets.unfinished import TypingPause

_TYPING_PAUSE_MS = 300


class OptionForm(QWidget):
    edited = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, QWidget] = {}
        self.problems: dict[str, Banner] = {}
        self._options: Sequence[Option] = ()
        self._data: Dataset | None = None
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self._pause = TypingPause(self, _TYPING_PAUSE_MS, self.edited.emit)

    def show_options(
        self, options: Sequence[Option], data: Dataset | None, typed: Mapping[str, str]
    ) -> None:
        self._pause.stop()
        while self._form.rowCount():
            self._form.removeRow(0)
        self._options, self._data, self.fields, self.problems = options, data, {}, {}
        for option in options:
            self.fields[option.key] = field = self._field(option, typed.get(option.key, ""))
            self.problems[option.key] = Banner()
            label = caption(without_mnemonics(option.label), field)
            for widget in (label, field):
                widget.setToolTip(plain_tip(option.tip))
            self._form.addRow(label, field)
            self._form.addRow(self.problems[option.key])
            self._form.setRowVisible(self.problems[option.key], False)

    def typed(self) -> dict[str, str]:
        """A setting that does not matter as the others stand counts as blank."""
        texts = self._texts()
        return {
            each.key: texts[each.key] if each.matters(texts, self._data) else ""
            for each in self._options
        }

    def suggest(self, used: Mapping[str, object]) -> None:
        """Show in each automatic field the number that was used in its place."""
        for option in self._options:
            field, value = self.fields[option.key], used.get(option.key)
            if isinstance(field, QLineEdit) and option.blank.startswith("auto"):
                is_chosen = isinstance(value, float) and not field.text().strip()
                field.setPlaceholderText(
                    f"{option.blank}: {value:.6g}" if is_chosen else option.blank
                )

    def fault(self) -> str:
        """The first, without showing it."""
        return next(iter(self._faults(self.typed()).values()), "")

    def check(self, found: SettingError | None = None) -> str:
        """The first fault, if any, or else the one `found` by using the settings. A field that is
        merely still empty is not scolded."""
        typed = self.typed()
        faults = self._faults(typed)
        shown = {key: fault for key, fault in faults.items() if typed[key]}
        if found and not faults:
            shown = faults = {found.key: str(found)}
        for option in self._options:
            self._form.setRowVisible(self.fields[option.key], option.matters(typed, self._data))
            self._form.setRowVisible(self.problems[option.key], option.key in shown)
            self.problems[option.key].say(shown.get(option.key, ""), "problem")
        return next(iter(faults.values()), "")

    def _faults(self, typed: Mapping[str, str]) -> dict[str, str]:
        faults = {}
        for option in self._options:
            try:
                if typed[option.key]:
                    self._plain_text(option)
                option.read(typed[option.key], self._data)
            except MarkpyError as error:
                faults[option.key] = str(error)
        return faults

    def _texts(self) -> dict[str, str]:
        texts = {}
        for option in self._options:
            try:
                texts[option.key] = self._plain_text(option)
            except DataError:
                texts[option.key] = doubted(self._text_of(self.fields[option.key]))
        return texts

    def _plain_text(self, option: Option) -> str:
        """With decimal points. Raises `DataError` if a number can be read in two ways."""
        text = self._text_of(self.fields[option.key])
        if option.takes is Takes.NUMBER:
            return plain(text, max(option.most, -option.least))
        return plain_list(text) if option.takes is Takes.NUMBERS else text

    def _text_of(self, field: QWidget) -> str:
        if isinstance(field, QComboBox):
            return field.currentData() or ""
        assert isinstance(field, QLineEdit)
        return field.text().strip()

    def _field(self, option: Option, text: str) -> QWidget:
        if (offers := option.offers(self._data)) is None:
            line = QLineEdit(
                for_typing(option, text), placeholderText=option.default or option.blank
            )
            line.textEdited.connect(lambda _: self._pause.start())
            line.editingFinished.connect(self._pause.cut_short)
            line.setMinimumWidth(line.fontMetrics().horizontalAdvance("0" * 13))
            return line
        box = QComboBox(minimumContentsLength=12)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        with QSignalBlocker(box):
            for value, label in {**({"": option.blank} if option.blank else {}), **offers}.items():
                box.addItem(label, value)
            box.setCurrentIndex(max(box.findData(text or option.default), 0))
        box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
        box.currentIndexChanged.connect(self.edited)
        return box


def for_typing(option: Option, text: str) -> str:
    """A setting from the project, written so that its box reads it as the project does."""
    if option.takes is Takes.NUMBERS and text == without_doubt(text):
        text = re.sub(r",\s*", ", ", text)
    return editable(text) if option.takes in (Takes.NUMBER, Takes.NUMBERS) else text
