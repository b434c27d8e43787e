"""The Build tab: a formula for each parameter, beside the other views of the same model."""

from dataclasses import replace
from functools import partial
from uuid import UUID

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QSplitter, QTabWidget, QWidget

from markpy.data.dataset import Dataset
from markpy.design.editing import pim_edits
from markpy.design.editing.draft import Draft
from markpy.design.handmade import describe_sharing
from markpy.design.model import Model
from markpy.errors import counted
from markpy.families.registry import family_for
from markpy.gui import edits, model_edits
from markpy.gui.dialogs.starting_values import StartingValuesDialog
from markpy.gui.names import shown_name, spelling
from markpy.gui.panes.builder.drafts import Drafts
from markpy.gui.panes.builder.formula_row import FormulaRow
from markpy.gui.panes.builder.matrix_editor import MatrixEditor
from markpy.gui.panes.builder.method import MethodChoice
from markpy.gui.panes.builder.model_set import ModelSet
from markpy.gui.panes.builder.pim_chart import PimChart
from markpy.gui.panes.builder.pim_editor import PimEditor
from markpy.gui.panes.builder.prior_editor import PriorEditor
from markpy.gui.panes.builder.ready_models import ReadyModels
from markpy.gui.panes.builder.sampling import Sampling
from markpy.gui.panes.builder.strata_view import StrataView, pooled_parameter
from markpy.gui.panes.data_tab import show_review
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, empty, holding, row, scrolling
from markpy.gui.widgets.text import Label, heading, plain_tip
from markpy.gui.widgets.unfinished import TypingPause, refuse
from markpy.project.document import Entry
from markpy.reporting.ranking import is_closed_form

_TYPING_PAUSE_MS = 250


class BuildTab(QWidget):
    checked = Signal()
    ran = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: tuple[UUID, Dataset] | None = None
        self._copy: UUID | None = None
        """The duplicate that the next run replaces."""
        self.drafts = Drafts(self)
        self.rows: dict[str, FormulaRow] = {}
        self.obstacle: str | None = None
        """Why the model cannot be run, if it cannot."""

        self.notices = Banner()
        self._formulas = column(spacing=4)
        apart = partial(pim_edits.separate, groups_too=False)
        self._separate = button("Separate", partial(self.drafts.edit, "Separate", apart))
        self.problem = Banner(self._separate)
        self.name = Label(bold=True, short=True)
        self.remark = Label(muted=True, wrap=True)
        self.run_button = button("Run Model", self.run, primary=True)
        self.ready = ReadyModels()
        self.strata = StrataView(self.drafts)
        self.pims = PimEditor(self.drafts)
        self.chart = PimChart(self.drafts)
        self.matrix = MatrixEditor(self.drafts)
        self.model_set = ModelSet(self.drafts)
        self.method = MethodChoice(self.drafts)
        self.priors = PriorEditor(self.drafts)
        self.views = QTabWidget(documentMode=True)
        self._lay_out()

        self._pause = TypingPause(self, _TYPING_PAUSE_MS, self._take_formulas)
        self.drafts.changed.connect(self._show_draft)
        self.drafts.edited.connect(self._keep_unrun)
        self.drafts.refused.connect(self._refuse)
        self.ready.run_requested.connect(self._run_set)
        self.model_set.run_requested.connect(self._run_set)
        self.priors.typing.connect(self._forgive)
        self.strata.made.connect(partial(edits.add_data, session))
        session.changed.connect(self._refresh)

    @property
    def model(self) -> Model:
        self._take_formulas()
        return self.drafts.model

    def run(self) -> None:
        if self._shown and not self.rows:
            self.ready.run()
        elif self._shown:
            self._take_formulas()
            self._show_draft()
            if self.obstacle is None:
                self._run([self.model], self._copy)

    def retrieve(self, entry: Entry, *, to_replace: bool = False) -> None:
        self._copy = entry.key if to_replace else None
        if self.rows and not (entry.fit and is_closed_form(entry.fit)):
            sampling = Sampling.of(entry.model, self.drafts.draft.study.source)
            self.drafts.edit("Retrieve", lambda d: Draft.of(d.study, entry.model), None, sampling)

    def ask_for_starts(self) -> None:
        starts, design, analysis = (
            self.model.starts,
            self.drafts.draft.design,
            self._session.analysis,
        )
        if analysis and self.rows and not isinstance(design, str):
            dialog = StartingValuesDialog(self, design.matrix.beta_names, starts, analysis.fits)
            dialog.chosen.connect(self._set_starts)
            dialog.open()

    def focus_first_formula(self) -> None:
        if not self.rows:
            self.ready.run_button.setFocus()
        used = self.drafts.draft.study.parameters if self.rows else ()
        for first in [each for name, each in self.rows.items() if name in used][:1]:
            first.box.setFocus()
            first.box.edit.selectAll()

    def _lay_out(self) -> None:
        formulas = column(
            self.method,
            heading("A formula for each parameter"),
            self._formulas,
            row((self.name, 1), self.run_button),
            self.remark,
            8,
        )
        self._formula_parts = [holding(formulas)]
        # The list gives way to many parameters, before the whole side has to scroll.
        self.ready.list.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        form = column(*self._formula_parts, (self.ready, 1))
        form.setContentsMargins(0, 0, 10, 0)
        left = scrolling(holding(form))
        left.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        left.setMinimumWidth(360)
        for view, title, tip in (
            (self.pims, "PIMs", "Parameter index matrices: which cells share a value."),
            (self.chart, "PIM chart", "Every PIM's indices at a glance."),
            (self.matrix, "Design matrix", "How the betas make the value of each PIM index."),
            (self.model_set, "Model set", "Run every combination of the formulas that you tick."),
            (self.priors, "Priors", "What you knew before the study, and the sampler's settings."),
        ):
            self.views.setTabToolTip(self.views.addTab(view, title), tip)
        self.views.setTabVisible(self.views.indexOf(self.priors), False)
        self.strata.setParent(self)
        self.strata.hide()
        right = column((self.views, 1), self.problem)
        right.setContentsMargins(10, 0, 0, 0)
        halves = QSplitter(childrenCollapsible=False)
        halves.addWidget(left)
        self._formula_parts.append(editors := holding(right))
        halves.addWidget(editors)
        halves.setStretchFactor(1, 1)
        halves.setSizes([380, 680])
        self.setLayout(column(self.notices, (halves, 1), margin=12, spacing=12))

    def _refresh(self) -> None:
        analysis = self._session.analysis
        if analysis is None or (analysis.key, analysis.data) == self._shown:
            return
        self._take_formulas()
        self.rows = {}  # a box that loses the focus as it goes must not write to the new draft
        self._shown, self._copy = (analysis.key, analysis.data), None
        self.drafts.show(analysis)
        self._offer_strata()
        has_design = not family_for(analysis.data.type).is_always_sampled
        for editor in (self.pims, self.chart, self.matrix):
            self.views.setTabVisible(self.views.indexOf(editor), has_design)
        if not has_design:
            self.views.setCurrentWidget(self.priors)
        show_review(self.notices, analysis.data)
        self.ready.show_data(analysis.data)
        empty(self._formulas)
        parameters = self.drafts.draft.study.declared
        self.rows = {each.name: FormulaRow(each, analysis.data) for each in parameters}
        for part in self._formula_parts:
            part.setVisible(bool(parameters))
        if not parameters:
            self._set_obstacle(None)
            return
        for formula_row in self.rows.values():
            box = formula_row.box
            box.edit.textEdited.connect(self._take_after_a_pause)
            box.activated.connect(self._take_formulas)
            box.edit.returnPressed.connect(self.run)
            box.edit.editingFinished.connect(self._take_formulas)
            self._formulas.addWidget(formula_row)
        self.drafts.changed.emit()

    def _refuse(self, reason: str) -> None:
        self.problem.say(reason, "problem")
        refuse(self, reason)

    def _keep_unrun(self) -> None:
        """The project holds the draft, unless that says nothing that its models do not."""
        if (analysis := self._session.project.analysis(self.drafts.key)) is None:
            return
        model, data = self.drafts.model, self.drafts.draft.study.source
        spelt = spelling(model, data)
        is_known = self.drafts.is_untouched() or any(
            spelling(entry.model, data) == spelt and model.starts in ({}, entry.model.starts)
            for entry in analysis.entries
        )
        self._session.keep_unrun(analysis.key, None if is_known else self.drafts.unrun)

    def _offer_strata(self) -> None:
        """Where there is a matrix to pool, it is the first of the views."""
        wanted = pooled_parameter(self.drafts.draft.study) is not None
        if wanted and self.views.indexOf(self.strata) < 0:
            self.views.insertTab(0, self.strata, "Strata")
            self.views.setTabToolTip(0, "Releases by recoveries. Select strata to pool them.")
            self.views.setCurrentIndex(0)
        elif not wanted and self.views.indexOf(self.strata) == 0:
            self.views.removeTab(0)

    def _take_after_a_pause(self) -> None:
        self._pause.start()
        self._forgive()

    def _forgive(self) -> None:
        if self.obstacle:  # a quick click on Run must not be lost to an error already mended
            self._set_obstacle(None)

    def _take_formulas(self) -> None:
        if self.rows:
            self.priors.take()
        waiting = self._pause.isActive()
        self._pause.stop()
        typed = {name: row.typed(self.drafts.draft) for name, row in self.rows.items()}
        for name, formula in typed.items():
            if formula is not None:
                change = partial(Draft.with_formula, name=name, formula=formula)
                self.drafts.edit("Change Formula", change, merging=name)
        if waiting and not any(typed.values()):
            self._show_draft()

    def _show_draft(self) -> None:
        draft = self.drafts.draft
        if not self.rows:
            return
        for formula_row in self.rows.values():
            formula_row.show_draft(draft)
        self._offer_priors()
        name = shown_name(self.drafts.model, draft.study.data)
        self.name.setText(name)
        self.name.setToolTip(plain_tip(name))
        remarks = ["Run replaces the duplicate."] * bool(self._copy)
        remarks += (
            [f"With {counted(len(starts), 'starting value')}."]
            if (starts := draft.model.starts)
            else []
        )
        self.remark.setText(" ".join(remarks))
        self.remark.setVisible(bool(remarks))
        self._separate.setVisible(bool(describe_sharing(draft.hand, draft.study.declared)))
        obstacle, cautions = self.drafts.review()
        fault = self.drafts.prior_fault
        if not self.priors.isVisible():  # there it would stand beside its field
            obstacle = obstacle or fault
        if obstacle:
            self.problem.say("" if draft.faults else obstacle, "problem")
        else:
            self.problem.say("\n".join(filter(None, [draft.note, *cautions])))
        self._set_obstacle(obstacle or fault)

    def _offer_priors(self) -> None:
        at, is_wanted = self.views.indexOf(self.priors), self.drafts.sampling.is_wanted
        was_offered = self.views.isTabVisible(at)
        if not is_wanted and self.views.currentIndex() == at:
            self.views.setCurrentIndex(0)
        self.views.setTabVisible(at, is_wanted)
        if is_wanted and not (was_offered and self.views.isTabVisible(self.views.currentIndex())):
            self.views.setCurrentIndex(at)

    def _set_starts(self, starts: dict[str, float]) -> None:
        self.drafts.edit("Set Starting Values", lambda draft: replace(draft, starts=starts))

    def _set_obstacle(self, obstacle: str | None) -> None:
        self.obstacle = obstacle
        self.run_button.setEnabled(obstacle is None)
        tip = obstacle or "Add this model to the project and fit it."
        self.run_button.setToolTip(plain_tip(tip))
        self.checked.emit()

    def _run_set(self, models: list[Model]) -> None:
        self._take_formulas()
        sampling, data = self.drafts.sampling, self.drafts.draft.study.source
        if fault := self.drafts.prior_fault:
            self.problem.say(fault, "problem")
            return
        self._run([sampling.applied_to(model, data) for model in models])

    def _run(self, models: list[Model], copy: UUID | None = None) -> None:
        if self._session.analysis:
            self._copy = None
            model_edits.add_and_run(self._session, self._session.analysis, models, copy)
            self._keep_unrun()
            self._show_draft()
            self.ran.emit()
