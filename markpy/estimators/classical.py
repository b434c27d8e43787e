"""Closed-form estimators of N from n1, n2 and m2, pooled or by stratum."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from markpy.data.dataset import Dataset
from markpy.data.periods import uncounted_periods
from markpy.data.totals import FEW_RECAPTURES, Totals
from markpy.errors import DataError, counted, listing
from markpy.estimators import limits, sampling
from markpy.estimators.by_group import Size, caution, fit_of_parts
from markpy.estimators.division import LIMITS, Division, divide
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import Limits
from markpy.estimators.options import Option, Takes, simulation_options
from markpy.estimators.sampling import Sampling
from markpy.inference.estimate import Estimate, Status
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

SAMPLINGS = {
    "chapman": sampling.CHAPMAN,
    "petersen": sampling.PETERSEN,
    "bailey": sampling.BAILEY,
    "inverse-hypergeometric": sampling.INVERSE_HYPERGEOMETRIC,
    "inverse-binomial": sampling.INVERSE_BINOMIAL,
}
_WORDS = {
    "chapman": (
        "Chapman",
        "Petersen's estimate with nearly all its bias removed. It is the usual choice when no "
        "animal is counted twice in the second sample.",
    ),
    "petersen": ("Petersen", "n1 × n2 / m2. It tends to be too high when recaptures are few."),
    "bailey": (
        "Bailey",
        "For a second sample in which an animal may be counted twice, as when marks are sighted.",
    ),
    "inverse-hypergeometric": (
        "Inverse hypergeometric",
        "For a second sample that went on until a set number of marked animals had been caught, "
        "with no animal counted twice.",
    ),
    "inverse-binomial": (
        "Inverse binomial",
        "For a second sample that went on until a set number of marks had been seen, where an "
        "animal may be counted twice.",
    ),
}
_UNSTRATIFIED = ("two-sample", "partial", "partial-conditional")
_POOLING = (
    "The strata are pooled. That is sound if every animal had the same chance of being marked, "
    "or the same chance of being recovered, or if marked and unmarked animals mixed fully. "
    "Otherwise N may be biased either way, and its standard error is too small."
)
_SIMULATION = simulation_options("studies", 10_000, ("interval", "bootstrap"))
_OPTIONS = (
    Option(
        "by",
        "Strata",
        Takes.COLUMN,
        "Estimate each class of this column separately, and add them up. An animal must belong to "
        "the same class in both samples.",
        blank="None (pooled)",
        matters=lambda _, data: bool(data and data.columns),
    ),
    LIMITS,
    limits.INTERVAL,
    *_SIMULATION,
)


@dataclass(frozen=True)
class Study:
    """The strata that a request asks for, as one way of sampling sees them."""

    request: Request
    sampling: Sampling
    division: Division

    @classmethod
    def of(cls, way: Sampling, request: Request) -> "Study":
        division = divide(request.data, request.settings["by"], request.settings["limits"])
        empty = [label for label, t in division.strata.items() if not (t.n1 and t.n2)]
        if empty and division.name:
            raise DataError(
                f"One of the two samples has no animal with {division.name} "
                f"{listing(empty, most=5, last='or')}, so N cannot be estimated there. Use wider "
                "classes, or pool them."
            )
        _require_both_samples(Totals.of(request.data))
        return cls(request, way, division)

    def usual_fit(self) -> Fit:
        """With the log-normal interval."""
        name, strata = self.division.name, self.division.strata
        sizes = [_size(self.sampling, totals) for totals in strata.values()]
        labels = [{name: label} if name else {} for label in strata]
        return fit_of_parts(self.request.data, self.request.model, sizes, labels)

    def limits(self, kind: str, rows: Sequence[Estimate]) -> Sequence[Limits | None]:
        """For each estimate of the usual fit, as the method gives them."""
        strata, settings = list(self.division.strata.values()), self.request.settings
        progress = self.request.progress
        if kind == limits.MID_P:
            exact = [limits.by_mid_p(self.sampling, totals) for totals in strata]
            pairs = zip(rows[-len(exact) :], exact, strict=True)
            total = limits.summed([(row.floor, row.estimate or own[0], own) for row, own in pairs])
            return [total, *exact][-len(rows) :]
        if kind == "profile":
            return limits.by_profile(self.sampling, strata, progress)[: len(rows)]
        if kind == "bootstrap":
            replicates, seed = settings["replicates"], settings["seed"]
            found = limits.by_bootstrap(self.sampling, strata, replicates, seed, progress)
            return [each if row.se else None for row, each in zip(rows, found, strict=False)]
        return [limits.by_formula(kind, row) for row in rows]


def _estimate(way: Sampling, doubts: Callable[[Dataset], Iterator[str]], request: Request) -> Fit:
    study, kind = Study.of(way, request), request.settings["interval"]
    fit = study.usual_fit()
    kept = ("interval", *(option.key for option in _SIMULATION if kind == "bootstrap"))
    fit = limits.limited(fit, study.limits(kind, fit.estimates))
    cautions = (Diagnostic("caution", message) for message in doubts(request.data))
    return replace(
        fit,
        diagnostics=(*fit.diagnostics, *cautions),
        findings=(Finding(kind=DETAILS, settings={key: request.settings[key] for key in kept}),),
    )


def _size(way: Sampling, t: Totals) -> Size:
    caught = t.n1 + t.n2 - t.m2 + t.removed
    if not t.m2 and way.needs_recaptures:
        message = "With no recaptures there is no finite estimate. Chapman's gives a rough low one."
        return Size(caught, None, remarks=(Diagnostic(Status.UNBOUNDED.value, message),))
    bias = f" and tends to be too {way.bias}" * bool(way.bias)
    message = (
        f"With {counted(t.m2, 'recapture')}, this estimate is very uncertain{bias}. At least "
        f"{FEW_RECAPTURES} are needed to rely on it."
    )
    if not t.m2:
        message += " The data set no upper limit on N."
    return Size(
        caught,
        way.size(t.n1, t.n2, t.m2) + t.removed,
        math.sqrt(way.variance(t.n1, t.n2, t.m2)),
        remarks=caution(message) if t.m2 < FEW_RECAPTURES else (),
    )


def _require_both_samples(totals: Totals) -> None:
    if not (totals.n1 and totals.n2):
        raise DataError("One of the two samples is empty, so there is nothing to estimate N from.")


def _of_pooling(_: Dataset) -> Iterator[str]:
    yield _POOLING


def _of_pooling_periods(data: Dataset) -> Iterator[str]:
    yield _POOLING
    if missing := uncounted_periods(data):
        periods = f"period{'s' * (len(missing) > 1)} {listing(f'{each:.10g}' for each in missing)}"
        yield (
            f"The count of unmarked animals is missing for {periods}. Pooling takes it as zero, so "
            "N is too low if any passed then."
        )


def _has_recaptures(data: Dataset) -> str | None:
    if not (m2 := Totals.of(data).m2):
        return None
    return (
        f"Bell's estimate is for a study with no recaptures, and this one has {m2:,.0f}. "
        "Use Chapman's."
    )


def _bell(request: Request) -> Fit:
    """The N at which no recapture has an even chance, and those at which it has 2.5% and 97.5%."""
    data, totals = request.data, Totals.of(request.data)
    _require_both_samples(totals)
    if reason := _has_recaptures(data):
        raise DataError(reason)
    log_chances, least = np.log([0.5, 0.025, 0.975]), np.full(3, totals.n1 + totals.n2)
    size, lower, upper = totals.removed + limits.crossing(
        lambda size: sampling.hypergeometric(size.clip(least), totals) < log_chances,
        least,
        100 * least**2,
    )
    remarks = caution(
        "With no recaptures, only the lower limit is worth much. Bell's estimate and upper limit "
        "are conventions: any larger population fits these data better still."
    )
    fit = fit_of_parts(
        data, request.model, [Size(data.animals, float(size), remarks=remarks)], [{}]
    )
    return replace(fit, estimates=(limits.with_limits(fit.estimates[0], (lower, upper)),))


ESTIMATORS = (
    *(
        Estimator(
            name=name,
            title=title,
            meaning=meaning + pooling,
            types=types,
            run=partial(_estimate, SAMPLINGS[name], doubts),
            options=_OPTIONS,
            is_usual=name == "chapman",
        )
        for name, (title, meaning) in _WORDS.items()
        for types, doubts, pooling in (
            (_UNSTRATIFIED, lambda _: iter(()), ""),
            (("stratified",), _of_pooling, " Releases and recoveries are pooled."),
            (("time-stratified",), _of_pooling_periods, " The periods are pooled."),
        )
    ),
    Estimator(
        name="bell",
        title="Bell (no recaptures)",
        meaning="The population in which a study like this one would have an even chance of no "
        "recaptures.",
        types=_UNSTRATIFIED,
        run=_bell,
        obstacle=_has_recaptures,
    ),
)
