"""The model being built for each data set, with an undo history of its own."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from uuid import UUID

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from markpy.bayes.priors import Slot
from markpy.bayes.registry import sampler_for
from markpy.design.editing.draft import Draft
from markpy.design.editing.study import Study
from markpy.design.model import Model
from markpy.design.worksheet import Worksheet
from markpy.errors import MarkpyError
from markpy.families.registry import family_for
from markpy.gui.panes.builder.sampling import Sampling, fault_in, slots_of
from markpy.gui.undo import Swap
from markpy.project.document import Analysis, Unrun

_MOST_STEPS = 200


class Drafts(QObject):
    changed = Signal()
    edited = Signal()
    """By the user, and not by a change of data."""
    refused = Signal(str)
    """Why an edit was not made."""

    draft: Draft
    """Set by `show`."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self, undoLimit=_MOST_STEPS)
        self.key: UUID | None = None
        self.sampling = Sampling()
        self._as_edited: dict[UUID, tuple[Draft, Sampling]] = {}
        self._slots: tuple[object, Sequence[Slot] | str] | None = None

    @property
    def slots(self) -> Sequence[Slot] | str:
        """What can be given a prior, or else why the model cannot be sampled."""
        draft, data = self.draft, self.draft.study.source
        own = {option.key for option in sampler_for(data.type).own_options}
        settings = {key: text for key, text in self.sampling.settings.items() if key in own}
        if self._slots is None or self._slots[0] != (draft, settings):
            self._slots = (draft, settings), slots_of(replace(draft.model, settings=settings), data)
        return self._slots[1]

    @property
    def model(self) -> Model:
        if not self.sampling.is_wanted:
            return self.draft.model
        slots = () if isinstance(self.slots, str) else self.slots
        return self.sampling.applied_to(self.draft.model, self.draft.study.source, slots)

    @property
    def prior_fault(self) -> str | None:
        """What is wrong with a prior or a setting that is in use."""
        if not self.sampling.is_wanted:
            return None
        slots = () if isinstance(self.slots, str) else self.slots
        return fault_in(self.model, self.draft.study.source, slots)

    def review(self) -> tuple[str | None, list[str]]:
        """Why the model cannot be run, or else the cautions of its design and of its data type."""
        design = self.draft.design
        if isinstance(design, str):
            return design, []
        try:
            cautions = family_for(design.data.type).cautions(design, self.sampling.is_wanted)
        except MarkpyError as error:
            return str(error), []
        if self.sampling.is_wanted and isinstance(self.slots, str):
            return self.slots, []
        return None, list(cautions)

    @property
    def unrun(self) -> Unrun:
        draft, sampling = self.draft, self.sampling
        model = Model("", edited=draft.hand, starts=draft.starts)
        if sampling.is_wanted:
            model = replace(model, bayes=True, priors=sampling.priors, settings=sampling.settings)
        return Unrun(draft.formulas, model)

    def show(self, analysis: Analysis) -> None:
        """It starts from the user's last edit, so hand-made PIMs that gave way to a change in the
        data come back when that is reversed."""
        self.key, family = analysis.key, family_for(analysis.data.type)
        study = Study(analysis.data, family.parameters, covariates=family.takes_covariates)
        earlier, sampling = self._as_edited.get(analysis.key) or _saved(study, analysis.unrun)
        if earlier and earlier.study.source.type != family.key:
            sampling = Sampling()
        self.sampling = replace(sampling, is_wanted=sampling.is_wanted or family.is_always_sampled)
        self.draft = earlier.moved_to(study) if earlier else Draft.first(study)
        self.undo_stack.clear()

    def is_untouched(self) -> bool:
        """Whether it is as a data set's first draft is."""
        model, family = self.unrun.model, family_for(self.draft.study.source.type)
        is_plain = not (model.edited or model.starts or model.priors or model.settings)
        same = self.draft.formulas == Draft.first(self.draft.study).formulas
        return is_plain and same and model.bayes == family.is_always_sampled

    def edit(
        self,
        title: str,
        change: Callable[[Draft], Draft],
        merging: object = None,
        sampling: Sampling | None = None,
    ) -> None:
        try:
            after = change(self.draft), sampling or self.sampling
        except MarkpyError as error:
            self.refused.emit(f"{error} Nothing was changed.")
            return
        self.undo_stack.push(
            Swap(title, self._restore, (self.draft, self.sampling), after, merging)
        )

    def edit_sampling(self, title: str, sampling: Sampling, merging: object = None) -> None:
        self.edit(title, lambda draft: draft, merging, sampling)

    def edit_sheet(self, title: str, change: Callable[[Worksheet], Worksheet]) -> None:
        self.edit(title, lambda draft: draft.with_sheet(change(draft.sheet)))

    def _restore(self, state: tuple[Draft, Sampling]) -> None:
        self.draft, self.sampling = state
        if self.key:
            self._as_edited[self.key] = state
        self.changed.emit()
        self.edited.emit()


def _saved(study: Study, unrun: Unrun | None) -> tuple[Draft | None, Sampling]:
    if unrun is None or unrun.formulas.keys() != {each.name for each in study.declared}:
        return None, Sampling()
    model = unrun.model
    draft = Draft(study, unrun.formulas, model.edited or Worksheet(), starts=model.starts)
    return draft, Sampling.of(model, study.source)
