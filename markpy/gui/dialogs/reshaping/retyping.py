"""The dialog that makes a data set of another type from the same histories."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from markpy.data.dataset import Dataset
from markpy.families.registry import FAMILIES
from markpy.gui.dialogs.reshaping.preview import Change
from markpy.gui.dialogs.reshaping.subsets import NewDataDialog
from markpy.gui.dialogs.type_chooser import TypeChooser
from markpy.gui.numbers import typed_intervals
from markpy.gui.session import Session
from markpy.gui.widgets.layout import column, holding, scrolling
from markpy.gui.widgets.study_options import StudyOptions
from markpy.importing.candidates import try_types
from markpy.importing.interview import Interview


class RetypeDialog(NewDataDialog):
    """Models of different types cannot be ranked together, so each type has its own data set."""

    def __init__(self, parent: QWidget, session: Session, data: Dataset) -> None:
        super().__init__(parent, session, data)
        self.types = TypeChooser(_ruled_out(data))
        self.options = StudyOptions()
        self.options.show_data(replace(data, columns=(), groups=()))
        controls = column((scrolling(holding(column(self.types, None))), 1), self.options)
        self.finish("Analyse as Another Type", "", controls, self.types)
        self.types.chosen.connect(self._show_type)
        self.options.edited.connect(self.update_preview)
        self._show_type()

    def change(self) -> Change | None:
        key = self.types.key
        return partial(_retyped, self.data, key, self.options.intervals.text()) if key else None

    def _show_type(self) -> None:
        self.options.show_type(self.types.key)
        if self.types.key and not self.name.isModified():
            self.name.setText(f"{self.data.name}, {self.types.key}")
        self.update_preview()


def _retyped(data: Dataset, key: str, intervals: str) -> Dataset:
    typed = typed_intervals(intervals) if FAMILIES[key].takes_intervals else ()
    return replace(data, type=key, intervals=typed, time_unit=data.time_unit if typed else "")


def _ruled_out(data: Dataset) -> dict[str, str]:
    trials = try_types(replace(data, intervals=()), (), Interview())
    reasons = {key: trial.reason for key, trial in trials.items() if trial.reason}
    return reasons | {data.type: "These data are of this type already."}
