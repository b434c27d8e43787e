"""The forms for adults by their number of young, and for marked animals by their sightings."""

from PySide6.QtWidgets import QLineEdit

from markpy.data.table import Table, parse_count
from markpy.gui.dialogs.forms.form import GROUP, Form, Rows, if_used, read_as
from markpy.gui.widgets.layout import row
from markpy.gui.widgets.sheet import Sheet
from markpy.gui.widgets.text import caption
from markpy.importing.layouts.summaries.offspring import OFFSPRING
from markpy.importing.layouts.summaries.sighting_counts import SIGHTING_COUNTS, UNMARKED_SIGHTINGS

_READY_OFFSPRING = 10


class OffspringForm(Form):
    def __init__(self) -> None:
        super().__init__(
            "By offspring",
            "How many adults were the parent of 0, 1, 2… sampled juveniles. If parents that were "
            "not genotyped were not told apart, put the number of unmatched mothers and fathers "
            "beside “unknown”. For sexes, list each in turn.",
            Sheet(["Juveniles", "Genotyped adults", "Not genotyped", "Sex or group (optional)"]),
        )
        self.sheet.fill([["unknown"], *([str(young)] for young in range(_READY_OFFSPRING))])
        self.sheet.setCurrentCell(1, 1)

    def rows(self) -> Rows:
        return [(line, cells) for line, cells in super().rows() if any(cells[1:3])]

    def table(self) -> Table:
        rows = self.rows()
        names = ["juveniles", "genotyped", "not genotyped", if_used("group", rows, 3)]
        return read_as(OFFSPRING, names, rows)

    def _mark_up(self) -> None:
        young = {line - 1: cells[0] for line, cells in self.sheet.filled_rows()}
        closed = [(at, 1) for at, text in young.items() if text == "unknown"]
        closed += [(at, 2) for at, text in young.items() if parse_count(text) == 0]
        self.sheet.grey_out(closed)


class SightingCountsForm(Form):
    def __init__(self) -> None:
        self.unmarked = QLineEdit(placeholderText="in all")
        super().__init__(
            "By animal",
            "A row for each marked animal, with 0 if it was never seen. For groups, give each a "
            "further row with its unmarked sightings, and “unmarked” as the animal.",
            Sheet(
                ["Sightings", "Measurement (optional)", "Animal (optional)", GROUP], measured=[1]
            ),
            row(caption("&Unmarked sightings", self.unmarked), self.unmarked),
        )
        self.unmarked.textChanged.connect(self.sheet.edited)

    def table(self) -> Table:
        rows = self.sheet.plain_rows()
        optional = enumerate(["measurement", "animal", "group"], start=1)
        names = ["sightings", *(if_used(name, rows, at) for at, name in optional)]
        return read_as(SIGHTING_COUNTS, names, rows, {UNMARKED_SIGHTINGS: self.unmarked.text()})
