"""The form for a reverse study."""

from PySide6.QtWidgets import QGridLayout, QLineEdit

from markpy.data.table import Table
from markpy.gui.dialogs.forms.form import Form, read_as
from markpy.gui.numbers import plain
from markpy.gui.widgets.sheet import Sheet
from markpy.gui.widgets.text import caption, plain_tip
from markpy.importing.layouts.summaries.escapements import ESCAPEMENTS

_FIELDS = {
    "sample size": ("Sample si&ze", "", "All the fish whose stock was identified.", (0, 0)),
    "share": ("Or the stock's s&hare", "such as 0.35", "Of the whole run.", (1, 0)),
    "share SE": ("Its SE", "such as 0.03", "The share's standard error.", (1, 2)),
    "assignment CV": (
        "Assignment CV",
        "optional",
        "Any error from telling stocks apart, over the share: 0.03 for 3%. Leave out the error "
        "of sampling, which is already counted.",
        (0, 2),
    ),
}


class EscapementsForm(Form):
    def __init__(self) -> None:
        self.fields: dict[str, QLineEdit] = {}
        grid = QGridLayout()
        for name, (label, hint, tip, (down, across)) in _FIELDS.items():
            self.fields[name] = field = QLineEdit(placeholderText=hint)
            field.setToolTip(plain_tip(tip))
            grid.addWidget(caption(label, field), down, across)
            grid.addWidget(field, down, across + 1)
        super().__init__(
            "Escapement and sample",
            "A row for each counted stock. Add to its escapement any harvest above the place of "
            "sampling. Then give the sample size and the number of each stock in it, or a share.",
            Sheet(
                ["Escapement", "Its SE", "Number in the sample", "Stock (optional)"],
                measured=[0, 1],
            ),
            grid,
        )
        for field in self.fields.values():
            field.textChanged.connect(self.edited)

    def table(self) -> Table:
        typed = [plain(field.text().strip()) for field in self.fields.values()]
        names = ["escapement", "escapement SE", "in the sample", "stock", *self.fields]
        rows = [(at, [*cells, *typed]) for at, cells in self.sheet.plain_rows()]
        return read_as(ESCAPEMENTS, names, rows)
