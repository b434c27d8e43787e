"""The Priors view: a field for each prior, the sampler's settings, and a plot of one prior."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from markpy.bayes.priors import Domain, Prior, Slot
from markpy.bayes.registry import sampler_for
from markpy.errors import MarkpyError, listing
from markpy.gui.numbers import decimal_mark, doubted, without_doubt
from markpy.gui.panes.builder.drafts import Drafts
from markpy.gui.panes.builder.sampling import Sampling, folded
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.fold import Fold
from markpy.gui.widgets.layout import column, empty, holding, row, scrolling
from markpy.gui.widgets.option_form import OptionForm
from markpy.gui.widgets.plot_view import PlotView
from markpy.gui.widgets.text import Label, plain_tip
from markpy.gui.widgets.unfinished import TypingPause
from markpy.reporting.plot_style import say
from markpy.reporting.posterior_figures import prior_chart, prior_range
from markpy.reporting.section import Chart

_TYPING_PAUSE_MS = 400
_ADVICE = (
    "Leave a prior blank for its default. Or say where you are 95% sure that the value lies, as in "
    "“between 0 and 0.3”, or name a distribution."
)


class PriorEditor(QWidget):
    typing = Signal()

    def __init__(self, drafts: Drafts) -> None:
        super().__init__()
        self._drafts = drafts
        self._data: object = None
        self._slots: Sequence[Slot] = ()
        self._known: Sampling | None = None
        """What the fields were last filled from, or last gave."""
        self._drawn: object = None
        self._plotted = ""
        self.rows: dict[str, PriorRow] = {}
        self.advice = Label(_ADVICE, wrap=True, muted=True)
        self._main, self._betas = column(spacing=6), column(spacing=6)
        self.betas_fold, self.sampler_fold = Fold(), Fold("Effective draws, limit and seed")
        self.own_options, self.usual_options = OptionForm(), OptionForm()
        self.plot = PlotView("Plot of the prior")
        self.plot.setFixedHeight(10 * self.fontMetrics().height() + 10)
        self._pause = TypingPause(self, _TYPING_PAUSE_MS, self.take)

        betas = holding(self._betas)
        for fold, part in ((self.betas_fold, betas), (self.sampler_fold, self.usual_options)):
            part.hide()
            fold.toggled.connect(part.setVisible)
        parts = self.own_options, self.advice, self._main, self.betas_fold, betas
        form = column(*parts, self.sampler_fold, self.usual_options, None, spacing=6)
        form.setContentsMargins(0, 8, 6, 0)
        area = scrolling(holding(form))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column((area, 1), self.plot))

        self.betas_fold.toggled.connect(self._make_rows)
        for options in (self.own_options, self.usual_options):
            options.edited.connect(self.take)
        drafts.changed.connect(self._catch_up)

    def take(self) -> None:
        """Hand what is typed to the draft."""
        waiting, now = self._pause.isActive(), self._drafts.sampling
        self._pause.stop()
        if now is not self._known or self._data is not self._drafts.draft.study.source:
            return  # the fields are behind the draft, and not ahead of it
        priors = {**now.priors, **{folded(key): each.typed for key, each in self.rows.items()}}
        typed = self.own_options.typed() | self.usual_options.typed()
        options = sampler_for(self._drafts.draft.study.source.type).options
        after = replace(
            now,
            priors={key: text for key, text in priors.items() if text},
            settings={x.key: typed[x.key] for x in options if typed[x.key] not in ("", x.default)},
        )
        if after != now:
            self._known = after
            title = "Change Prior" if after.priors != now.priors else "Change Setting"
            self._drafts.edit_sampling(title, after, merging=(title, self._plotted))
        elif waiting:
            self._drafts.changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._catch_up()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusIn:
            self.take()
            self._plotted = watched.property("slot")
            self._draw()
        return False

    def _catch_up(self) -> None:
        drafts = self._drafts
        if not self.isVisible() or drafts.key is None or not drafts.sampling.is_wanted:
            return
        data, slots, sampling = drafts.draft.study.source, drafts.slots, drafts.sampling
        is_new = sampling is not self._known or data is not self._data
        self._known, self._data = sampling, data
        self.advice.setText(
            "The priors appear once the model and its settings are mended."
            if isinstance(slots, str)
            else _ADVICE
        )
        slots = () if isinstance(slots, str) else tuple(slots)
        if is_new:
            self._show_options(sampling)
        if is_new or slots != self._slots:
            self._show_slots(slots, sampling)
        for each in self.rows.values():
            each.check()
        self.own_options.check()
        if self.usual_options.check():
            self.sampler_fold.setChecked(True)
        self._draw()

    def _show_slots(self, slots: Sequence[Slot], sampling: Sampling) -> None:
        """A click on a prior can end an edit of a formula, so the new field inherits the focus."""
        focus = next((key for key, each in self.rows.items() if each.field.hasFocus()), "")
        self._slots, self.rows = slots, {}
        empty(self._main)
        empty(self._betas)
        betas = [slot for slot in slots if _is_detail(slot)]
        self.betas_fold.setText(f"Priors of single values and betas ({len(betas)})")
        self.betas_fold.setVisible(bool(betas))
        if any(folded(slot.key) in sampling.priors for slot in betas):
            self.betas_fold.setChecked(True)
        self._make_rows()
        if focus in self.rows:
            self.rows[focus].show()
            self.rows[focus].field.setFocus()

    def _show_options(self, sampling: Sampling) -> None:
        data = self._drafts.draft.study.source
        sampler = sampler_for(data.type)
        usual = sampler.options[len(sampler.own_options) :]
        self.own_options.show_options(sampler.own_options, data, sampling.settings)
        self.own_options.setVisible(bool(sampler.own_options))
        self.usual_options.show_options(usual, data, sampling.settings)
        if any(option.key in sampling.settings for option in usual):
            self.sampler_fold.setChecked(True)

    def _make_rows(self) -> None:
        """The betas, which may be hundreds, get theirs when they are first unfolded."""
        for slot in self._slots:
            if slot.key not in self.rows and (self.betas_fold.isChecked() or not _is_detail(slot)):
                made = PriorRow(slot, self._drafts.sampling.priors.get(folded(slot.key), ""))
                made.field.installEventFilter(self)
                made.field.textEdited.connect(self._take_after_a_pause)
                made.field.editingFinished.connect(self.take)
                (self._betas if _is_detail(slot) else self._main).addWidget(made)
                self.rows[slot.key] = made

    def _take_after_a_pause(self) -> None:
        self._pause.start()
        self.typing.emit()

    def _draw(self) -> None:
        filled = sorted(self.rows.values(), key=lambda each: not (each.typed or each.prior))
        chosen = self.rows.get(self._plotted) or next(iter(filled), None)
        drawing = chosen and (chosen.slot, chosen.prior, bool(chosen.typed))
        self.plot.setVisible(chosen is not None)
        if chosen is None or drawing == self._drawn:
            return
        self._drawn = drawing
        if chosen.prior:
            self.plot.show_chart(prior_chart(chosen.slot, chosen.prior))
        else:
            text = f"{'Mend' if chosen.typed else 'Type'} the prior of {chosen.slot.key} to see it."
            self.plot.show_chart(Chart("", partial(say, text=text)))


class PriorRow(QWidget):
    def __init__(self, slot: Slot, text: str) -> None:
        super().__init__()
        self.slot = slot
        self.prior: Prior | None = None
        self._given = text
        self.field = QLineEdit(
            without_doubt(text), placeholderText=slot.default or "none of its own"
        )
        self.field.setProperty("slot", slot.key)
        self.field.setAccessibleName(f"Prior for {slot.key}, {slot.meaning}")
        forms = listing(slot.distributions, last="or")
        self.field.setToolTip(plain_tip(f"This is {slot.domain.value[0]}. It takes {forms}."))
        self.reading = Label(muted=True, short=True)
        self.problem = Banner()
        self.field.setFixedWidth(self.fontMetrics().horizontalAdvance("n" * 29))
        key, meaning = Label(slot.key, bold=True, short=True), Label(slot.meaning, short=True)
        key.setMinimumWidth(1)
        meaning.setToolTip(plain_tip(f"{slot.key}: {slot.meaning}"))
        lines = row(key, (meaning, 1)), row(self.field, (self.reading, 1))
        self.setLayout(column(*lines, self.problem, spacing=1))
        self.check()

    @property
    def typed(self) -> str:
        """As the project holds it."""
        text = self.field.text().strip()
        in_doubt = self._mark != "." and self._fault(text, ",") and not self._fault(text, ".")
        return doubted(text) if in_doubt else text

    @property
    def _mark(self) -> str:
        """A prior that came from the project is in no doubt, wherever it was written."""
        return "." if self.field.text().strip() in (self._given, "") else decimal_mark()

    def _fault(self, text: str, decimal: str) -> str:
        try:
            if text:
                self.slot.read(text, decimal)
        except MarkpyError as error:
            return str(error)
        return ""

    def check(self) -> None:
        text = self.field.text().strip() or self.slot.default
        fault = self._fault(text, self._mark)
        self.prior = self.slot.read(text) if text and not fault else None
        became = f"{self.prior}. " * text.casefold().startswith("between")
        reading = f"{became}Middle 95%: {prior_range(self.prior)}" if self.prior else ""
        self.reading.setText(reading)
        self.reading.setToolTip(plain_tip(reading))
        self.problem.say(fault, "problem")


def _is_detail(slot: Slot) -> bool:
    """A beta, or one value of a parameter, such as "p at time 1"."""
    return slot.domain is Domain.NUMBER or (not slot.default and " " in slot.key)
