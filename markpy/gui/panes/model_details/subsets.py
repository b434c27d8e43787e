"""Abundance by subset."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtWidgets import QLineEdit, QWidget

from markpy.data.column import parse_number
from markpy.data.dataset import Dataset
from markpy.errors import DataError, quoted
from markpy.gui.jobs import Failure
from markpy.gui.numbers import editable, plain, plain_list
from markpy.gui.panes.model_details.choices import Chooser, side_panel
from markpy.gui.panes.model_details.shown import AverageBox, Background, Shown, identity
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.grid_view import GridView
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.text import caption, plain_tip
from markpy.inference.abundance import (
    abundance,
    division_of,
    estimates_abundance,
    has_expansion,
    own_divisions,
    why_not_by_animal,
)
from markpy.inference.finding import Finding
from markpy.inference.result import Fit
from markpy.inference.revisit import allows_for
from markpy.reporting.grid import Grid
from markpy.reporting.posteriors import own_table
from markpy.reporting.tables import subsets_table

_FEW_VALUES = 12
_UNDIVIDED = Finding(kind="abundance")
_TIPS = (
    "Upper limits of the classes, with spaces between them: 20 25 30.",
    "An expansion factor is the number of animals that one caught stands for. Animals with a "
    "larger one than this are left out.",
)


class SubsetsPane(QWidget):
    """What it shows for one model is saved with that model, for the report."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown = Shown()
        self._offered: Fit | None = None
        self._is_edited = False
        self._by_animal = False
        self._background = Background(session, self)
        self.by, self.then_by = Chooser("Divide by"), Chooser("Then by")
        self.limits = QLineEdit(placeholderText="20 25 30")
        self.most = QLineEdit(placeholderText="no limit")
        self.average = AverageBox(session)
        self.remarks = Banner()
        self.table = GridView("Abundance by subset")
        self._typed = ("", "")
        fields = {
            "Di&vide by": self.by,
            "Then by": self.then_by,
            "Class &limits": self.limits,
            "Largest e&xpansion": self.most,
        }
        labels = [caption(text, field) for text, field in fields.items()]
        for label in labels:
            label.setFixedWidth(max(each.sizeHint().width() for each in labels))
        lines = (row(label, (f, 1)) for label, f in zip(labels, fields.values(), strict=True))
        results = column((self.table, 1), self.remarks, spacing=4)
        self.setLayout(row(side_panel(*lines, self.average, None), (results, 1)))

        for chooser in (self.by, self.then_by):
            chooser.currentIndexChanged.connect(self._divide_anew)
        for field in (self.limits, self.most):
            field.editingFinished.connect(self._take_typed)
        self.average.toggled.connect(self._redraw)
        self._background.ready.connect(self._redraw)

    def display(self, shown: Shown) -> None:
        self._shown, fit = shown, shown.fit
        if fit and (self._offered is None or identity(fit) != identity(self._offered)):
            self._offer(fit)
        self._redraw()

    def _offer(self, fit: Fit) -> None:
        self._by_animal = has_expansion(fit)
        columns = [column.name for column in fit.data.columns if self._by_animal]
        names = dict.fromkeys([*columns, *own_divisions(fit)])
        for chooser in (self.by, self.then_by):
            chooser.offer({None: "nothing", **{name: name for name in names}})
        same_data = self._offered and self._offered.data.fingerprint == fit.data.fingerprint
        self._offered, self._is_edited = fit, False
        stored = fit.finding("abundance")
        # A model with no subsets of its own is divided as the last one was, to compare them.
        if not same_data or (stored and not self.average.isChecked()):
            by, breaks, most = division_of(stored or _UNDIVIDED)
            for chooser, name in zip((self.by, self.then_by), [*by, None, None], strict=False):
                chooser.choose(name)
            self._set_typed(breaks, _spelled([most] if most else []))

    def _columns(self) -> list[str]:
        chosen = (self.by.choice, self.then_by.choice)
        return list(dict.fromkeys(name for name in chosen if isinstance(name, str)))

    def _measured(self) -> str | None:
        """The column that the class limits cut."""
        fit = self._shown.fit
        if fit is None or not self._by_animal:
            return None
        columns = map(fit.data.find_column, self._columns()[::-1])
        return next((column.name for column in columns if column and column.is_numeric), None)

    def _divide_anew(self) -> None:
        name = self._measured()
        if name and self._shown.fit and name != self.limits.property("column"):
            self._set_typed(_round_limits(self._shown.fit.data, name), self.most.text())
        self._take_typed()

    def _set_typed(self, limits: Sequence[float], most: str) -> None:
        self.limits.setProperty("column", self._measured())
        self.limits.setText(_spelled(limits))
        self.most.setText(most)
        self._typed = self.limits.text(), most

    def _take_typed(self) -> None:
        self._typed, self._is_edited = (self.limits.text(), self.most.text()), True
        self._redraw()

    def _redraw(self) -> None:
        fit, c_hat = self._shown.fit, self._shown.c_hat
        self._enable(fit)
        if fit is None or not estimates_abundance(fit):
            self._say(why_not_by_animal(fit) if fit else self._shown.placeholder)
            return
        try:
            breaks = _numbers(self._typed[0]) if self._measured() else []
            most = _one_number(self._typed[1]) if self._by_animal else None
        except DataError as error:
            self._say(str(error))
            return
        source, by = self.average.source(fit), self._columns()
        found = self._background.result(
            (identity(source), c_hat, tuple(by), tuple(breaks), most),
            lambda report: abundance(
                source, by=by, breaks=breaks, max_expansion=most, c_hat=c_hat, progress=report
            ),
        )
        if not isinstance(found, Finding):
            self._say(found.message if isinstance(found, Failure) else "Working it out…")
            return
        if fit.draws is not None:  # these are among its own estimates, so need no keeping
            self.table.show_grid(own_table(fit, found.estimates))
            self.remarks.say("")
            return
        self.table.show_grid(subsets_table(found, c_hat))
        self.remarks.say(" ".join(found.warnings))
        if source is fit:
            self._keep(fit, found)

    def _keep(self, fit: Fit, found: Finding) -> None:
        stored = fit.finding("abundance")
        is_new = division_of(stored or _UNDIVIDED) != division_of(found)
        if is_new:
            is_due = self._is_edited or stored is None
        else:
            is_due = stored is not None and not allows_for(stored, self._shown.c_hat)
        if is_due and self._session.inquiry(fit, "abundance") is None:
            self._session.inquire(fit, "abundance", "Keeping the subsets", lambda _: found)

    def _enable(self, fit: Fit | None) -> None:
        why_not = "Fit a model first." if fit is None else ""
        why_not = why_not_by_animal(fit) if fit and not self._by_animal else why_not
        if fit is None or not estimates_abundance(fit):
            self.average.setEnabled(False)
        for chooser, least in ((self.by, 2), (self.then_by, 3)):
            chooser.setEnabled(fit is not None and chooser.count() >= least)
            few = "" if chooser.isEnabled() else "The data have no more columns to divide by."
            chooser.setToolTip(plain_tip(why_not or few or "The model need not use the column."))
        not_measured = "" if self._measured() else "Divide by a column of numbers first."
        obstacles = (why_not or not_measured, why_not)
        for field, obstacle, tip in zip((self.limits, self.most), obstacles, _TIPS, strict=True):
            field.setEnabled(not obstacle)
            field.setToolTip(plain_tip(obstacle or tip))

    def _say(self, text: str) -> None:
        self.table.show_grid(Grid(), text)
        self.remarks.say("")


def _numbers(text: str) -> list[float]:
    return [_number(word) for word in plain_list(text).replace(",", " ").split()]


def _one_number(text: str) -> float | None:
    return _number(plain(text)) if text.strip() else None


def _number(text: str) -> float:
    if math.isnan(value := parse_number(text)):
        raise DataError(f"{quoted(text)} is not a number.")
    return value


def _spelled(numbers: Sequence[float]) -> str:
    return editable(" ".join(f"{value:.15g}" for value in numbers))


def _round_limits(data: Dataset, name: str) -> list[float]:
    """About five classes over most of the animals, or none if the values are few."""
    values = data.column(name).numbers
    known = np.isfinite(values) & (data.counts > 0)
    if len(np.unique(values[known])) <= _FEW_VALUES:
        return []
    weights = data.counts[known]
    low, high = np.quantile(values[known], [0.02, 0.98], weights=weights, method="inverted_cdf")
    if low == high:
        return [float(low)]
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= (high - low) / 6)
    multiples = range(math.floor(low / step) + 1, math.ceil(high / step))
    return [float(f"{step * multiple:.12g}") for multiple in multiples]
