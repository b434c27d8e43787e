"""A planning tool's form, with its tables and its boxes of several lines."""

import re
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Signal
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QWidget

from markpy.estimators.options import Option, Takes
from markpy.gui.numbers import editable, plain_list
from markpy.gui.widgets.notes import Notes, is_undo_or_redo
from markpy.gui.widgets.option_form import OptionForm, for_typing
from markpy.gui.widgets.option_table import CellRow, OptionTable
from markpy.planning.tool import Tool, Typed

_LINES = 4
_VALUES = re.compile(r"(?<![^;\n])([^=;()\n]+=[ \t]*)([-+\d.,eE \t]+\??)(?![^;\n])")
"""A line such as phi = 0.5 0.6."""


class ToolForm(OptionForm):
    touched = Signal(str)
    """At every key, with the option's key. `edited` follows once the typing pauses."""

    def __init__(self) -> None:
        super().__init__()
        self.tables: dict[str, OptionTable] = {}
        self._tool: Tool | None = None
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.DontWrapRows)
        self._form.setVerticalSpacing(4)

    @property
    def is_being_typed_in(self) -> bool:
        return self._pause.isActive()

    def show_tool(self, tool: Tool, typed: Typed) -> None:
        """The fields of the same tool are kept, and with them the focus."""
        if tool is not self._tool:
            self._tool, self.tables = tool, {}
            by_key = {option.key: option for option in tool.options}
            together = {key: keys for keys in tool.tables.values() for key in keys}
            order = dict.fromkeys(k for key in by_key for k in together.get(key, (key,)))
            self.show_options([by_key[key] for key in order], None, {})
        self._pause.stop()
        for option in self._options:
            self._show_text(option, typed.get(option.key, ""))
        for table in self.tables.values():
            table.show_typed(dict(typed))
        self._watch_keys()

    def _watch_keys(self) -> None:
        for field in self.fields.values():
            for box in field.cells if isinstance(field, CellRow) else [field]:
                box.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Ctrl+Z goes to the project's history, which holds every key already."""
        if event.type() == QEvent.Type.ShortcutOverride and is_undo_or_redo(event):
            event.ignore()
            return True
        return False

    def _faults(self, typed: Mapping[str, str]) -> dict[str, str]:
        faults = super()._faults(typed)
        for key in faults:
            if isinstance(field := self.fields[key], CellRow):
                faults[key] = field.gap() or faults[key]
        return faults

    def _show_text(self, option: Option, text: str) -> None:
        match field := self.fields[option.key]:
            case QLineEdit():
                field.setText(for_typing(option, text))
                field.setCursorPosition(0)
            case Notes():
                lines = "\n".join(map(str.strip, text.split(";")))
                field.show_notes(_VALUES.sub(lambda line: line[1] + editable(line[2]), lines))
            case QComboBox():
                wanted = (text or option.default).casefold()
                values = [field.itemData(at).casefold() for at in range(field.count())]
                with QSignalBlocker(field):
                    field.setCurrentIndex(values.index(wanted) if wanted in values else 0)

    def _plain_text(self, option: Option) -> str:
        match field := self.fields[option.key]:
            case CellRow():
                return field.plain_text()
            case Notes():
                return _VALUES.sub(lambda line: line[1] + plain_list(line[2]), self._text_of(field))
        return super()._plain_text(option)

    def _text_of(self, field: QWidget) -> str:
        if isinstance(field, Notes):
            return field.toPlainText().strip()
        return field.text() if isinstance(field, CellRow) else super()._text_of(field)

    def _field(self, option: Option, text: str) -> QWidget:
        assert self._tool
        touch = partial(self._touch, option.key)
        if thing := next((t for t, keys in self._tool.tables.items() if option.key in keys), ""):
            self._table(thing).rows[option.key] = cells = CellRow(option, thing)
            cells.edited.connect(touch)
            return cells
        if option.takes is Takes.LINES:
            box = Notes(option.default or option.blank)
            box.setFixedHeight(_LINES * box.fontMetrics().lineSpacing() + 12)
            box.edited.connect(touch)
            return box
        field = super()._field(option, text)
        if isinstance(field, QComboBox):
            field.currentIndexChanged.disconnect(self.edited)
            field.currentIndexChanged.connect(partial(self._choose, option.key))
        elif isinstance(field, QLineEdit):
            field.textEdited.connect(touch)
        return field

    def _table(self, thing: str) -> OptionTable:
        assert self._tool
        if thing not in self.tables:
            table = self.tables[thing] = OptionTable(thing, grows=thing in self._tool.growing)
            table.reshaped.connect(self._watch_keys)
            table.reshaped.connect(partial(self._choose, ""))
            for part in (table, table.title):
                part.setContentsMargins(0, 8, 0, 0)
            self._form.addRow(table.title, table)
        return self.tables[thing]

    def _touch(self, key: str, _text: str = "") -> None:
        self._pause.start()
        self.touched.emit(key)

    def _choose(self, key: str, _index: int = 0) -> None:
        self._pause.stop()
        self.touched.emit(key)
        self.edited.emit()
