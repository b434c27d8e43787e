"""The project as an immutable value. Every edit makes a new one, so undo only swaps them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from uuid import UUID, uuid4

from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.inference.comparison import Comparison, check_c_hat, rank, refuse_unlike
from markpy.inference.result import Fit
from markpy.planning.plan import Plan


@dataclass(frozen=True)
class Entry:
    """A model in a project, and what came of fitting it."""

    model: Model
    fit: Fit | None = None
    """As it was fitted. `Analysis.fit_of` gives it with its title and overrides."""
    failure: str | None = None
    """Why the last attempt gave no fit."""
    notes: str = ""
    key: UUID = field(default_factory=uuid4)
    """Follows the entry through edits. It is not saved."""
    title: str = ""
    """The user's own name for the model."""
    k: int | None = None
    """Overrides the count of parameters."""
    averaged: bool = True
    """Whether it enters the model average."""


@dataclass(frozen=True)
class Unrun:
    """A model that was left on the Build tab without being run. It may be at fault."""

    formulas: Mapping[str, str]
    """By parameter, as typed."""
    model: Model
    """Its hand-made PIMs and design matrix, starting values and priors. It has no text."""


@dataclass(frozen=True)
class Analysis:
    """A data set with its models."""

    data: Dataset
    entries: tuple[Entry, ...] = ()
    c_hat: float = 1.0
    notes: str = ""
    key: UUID = field(default_factory=uuid4)
    sample_size: float | None = None
    """Overrides the n of AICc, for every model."""
    unrun: Unrun | None = None

    def is_current(self, entry: Entry) -> bool:
        """Whether the entry has a fit of the data as they are now."""
        return entry.fit is not None and entry.fit.data.fingerprint == self.data.fingerprint

    def fit_of(self, entry: Entry) -> Fit | None:
        """The entry's fit, with its title and overrides, if it is up to date."""
        if entry.fit is None or not self.is_current(entry):
            return None
        return entry.fit.adjusted(title=entry.title, k=entry.k, sample_size=self.sample_size)

    @cached_property
    def fitted(self) -> tuple[Entry, ...]:
        """The entries that `fits` come from."""
        return tuple(filter(self.is_current, self.entries))

    @cached_property
    def fits(self) -> tuple[Fit, ...]:
        """The fits of the data as they are now, in the order in which they were added."""
        return tuple(filter(None, map(self.fit_of, self.entries)))

    def compare(self) -> Comparison:
        return rank(self.fits, [entry.averaged for entry in self.fitted], self.c_hat)

    def entry(self, key: UUID | None) -> Entry | None:
        return self._by_key.get(key) if key else None

    @cached_property
    def _by_key(self) -> dict[UUID, Entry]:
        return {entry.key: entry for entry in self.entries}

    def with_entry(self, changed: Entry) -> "Analysis":
        entries = (changed if entry.key == changed.key else entry for entry in self.entries)
        return replace(self, entries=tuple(entries))


@dataclass(frozen=True)
class Project:
    """What a `.markpy` file holds."""

    analyses: tuple[Analysis, ...] = ()
    plans: tuple[Plan, ...] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.analyses or self.plans)

    @classmethod
    def from_fits(cls, fits: Iterable[Fit], *, c_hat: float = 1.0) -> "Project":
        """A project with one analysis for each data set among the fits."""
        check_c_hat(c_hat)
        by_data: dict[str, list[Fit]] = {}
        for fit in fits:
            by_data.setdefault(fit.data.fingerprint, []).append(fit)
        return cls(tuple(_analysis_of(members, c_hat) for members in by_data.values()))

    def analysis(self, key: UUID | None) -> Analysis | None:
        return next((analysis for analysis in self.analyses if analysis.key == key), None)

    def with_analysis(self, changed: Analysis) -> "Project":
        analyses = (changed if each.key == changed.key else each for each in self.analyses)
        return replace(self, analyses=tuple(analyses))

    def plan(self, key: UUID | None) -> Plan | None:
        return next((plan for plan in self.plans if plan.key == key), None)

    def with_plan(self, plan: Plan) -> "Project":
        """Added, or in place of its earlier self. A title that is taken gets a number."""
        plans = {each.key: each for each in self.plans}
        taken = {each.title for each in self.plans if each.key != plan.key}
        plans[plan.key] = replace(plan, title=unused_name(plan.title, taken))
        return replace(self, plans=tuple(plans.values()))


def unused_name(name: str, taken: Collection[str]) -> str:
    candidates = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(candidate for candidate in candidates if candidate not in taken)


def _analysis_of(fits: list[Fit], c_hat: float) -> Analysis:
    refuse_unlike(fits)
    entries = tuple(
        Entry(f.model, f.unadjusted(), title=f.title, k=None if f.counted_k is None else f.k)
        for f in fits
    )
    size = next((fit.sample_size for fit in fits if fit.counted_sample_size), None)
    return Analysis(fits[0].data, entries, c_hat, sample_size=size)
