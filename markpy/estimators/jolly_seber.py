"""The closed-form Jolly-Seber estimates, with the variances of Pollock and others (1990).

Each term of a variance is kept apart, with the sign of its effect, and named by the error that
it comes from. Estimates that share an error then get their covariance.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from markpy.data.dataset import Dataset
from markpy.data.open_catches import open_catches
from markpy.errors import ModelError, listing
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import Limits, whole, with_limits
from markpy.estimators.options import Option, Takes
from markpy.families.registry import family_for
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

_SCALES = {"Nt": Scale.LOG, "phi": Scale.LOG, "p": Scale.LOGIT, "B": Scale.LINEAR, "M": Scale.LOG}
_TAIL = 0.025
_MARKS, _SAMPLE, _DEATHS = range(3)
"""The errors at an occasion: in the marks at large, in their share of the catch, and in deaths."""


@dataclass(frozen=True)
class _Quantity:
    name: str
    time: int
    value: float
    """NaN if there is none."""
    terms: dict[tuple[int, int], float] = field(default_factory=dict)
    """Standard deviations, by occasion and kind of error."""
    floor: float = 0.0
    limits: Limits | None = None
    """For when a count of 0 leaves it without a standard error."""


class _Occasion:
    """In the usual letters. `extra` is the 1 that is added to counts to remove most bias."""

    def __init__(self, time: int, counts: list[float], *, extra: int, is_first: bool) -> None:
        self.time = time
        self.n, self.m, self.R, self.r, self.z = n, m, released, r, z = counts
        self.M = 0.0 if is_first else m + (released + extra) * z / (r + extra) if r else math.nan
        self.N = max((n + extra) * self.M / (m + extra), n) if m and r else math.nan
        self.at_large = self.M - m + released or math.nan
        """Just after it."""
        self.spread = 1 / r - 1 / released if r else math.nan
        self.error = 0.0 if is_first else _root((self.M - m) * self.at_large * self.spread)
        """Of M."""
        self.sampling = _root((self.N - n) * (self.N - self.M) / (m or math.nan))
        """The part of N's error that is not M's."""

    def quantities(self) -> Iterator[_Quantity]:
        time, marks = self.time, self.M or math.nan
        by_marks, by_sample = (time, _MARKS), (time, _SAMPLE)
        # With z = 0, as many marks were missed as could all escape being seen again.
        most = self.m + self.R * (_TAIL ** (-1 / self.r) - 1) if self.r and not self.z else math.inf
        yield _Quantity("M", time, self.M, {by_marks: self.error}, self.m, (self.m, most))
        shared = _root(self.N * (self.N - self.n) * self.at_large / marks * self.spread)
        errors, limits = {by_marks: shared, by_sample: self.sampling}, (self.n, math.inf)
        if self.m:
            limits = whole((self.n, most * self.n / self.m))
        yield _Quantity("Nt", time, self.N, errors, self.n, limits)
        p, terms = self.m / marks, {}
        if 0 < p < 1:
            variance = (p * (1 - p)) ** 2 * (self.spread + 1 / self.m + 1 / self.z)
            shared = min(p * self.error / marks, _root(variance))
            terms = {by_marks: -shared, by_sample: -_root(variance - shared**2)}
        limits = (self.m / most, 1.0) if self.m else (0.0, 1 - _TAIL ** (1 / max(self.z, 1)))
        yield _Quantity("p", time, p, terms, limits=limits)


def _between(now: _Occasion, then: _Occasion, span: float, *, is_first: bool) -> list[_Quantity]:
    phi = then.M / now.at_large
    before, after, deaths = (now.time, _MARKS), (then.time, _MARKS), (now.time, _DEATHS)
    terms = {
        before: -phi * now.error / now.at_large,
        after: then.error / now.at_large,
        deaths: _root(phi * (1 - phi) / now.at_large),
    }
    rate = math.exp(min(math.log(phi) / span, 700)) if phi > 0 else phi
    slope = rate / (phi * span) if phi else 0.0
    survival = _Quantity("phi", now.time, rate, {key: slope * sd for key, sd in terms.items()})
    if is_first:
        return [survival]
    survivors = phi * (now.N - now.n + now.R)
    recruits, unmarked = then.N - survivors, (now.N - now.M) / now.at_large
    terms = {
        before: -phi * now.R * unmarked * now.error / (now.M or math.nan),
        after: recruits * then.error / (then.M or math.nan),
        deaths: _root((now.N - now.n) * survivors * unmarked * (1 - phi) / now.N),
        (now.time, _SAMPLE): -phi * now.sampling,
        (then.time, _SAMPLE): then.sampling,
    }
    return [survival, _Quantity("B", now.time, recruits, terms)]


def _root(variance: float) -> float:
    """A term is negative only where an estimate is out of its range."""
    return math.sqrt(variance) if variance > 0 else 0.0


def jolly_seber(request: Request) -> Fit:
    data = request.data.merged()
    if reason := _obstacle(data):
        raise ModelError(reason)
    counts, dates = np.stack(open_catches(data), axis=-1), np.cumsum([0, *data.spans])
    extra = int(request.settings["bias"] == "adjusted")
    rows, cautions = [], []
    for group, label in enumerate(data.group_labels()):
        sampled = np.flatnonzero(counts[group, :, 0]).tolist()
        occasions = [
            _Occasion(at + 1, counts[group, at].tolist(), extra=extra, is_first=at == sampled[0])
            for at in sampled
        ]
        found = [each for occasion in occasions[1:-1] for each in occasion.quantities()]
        for now, then in pairwise(occasions[:-1]):
            span = float(dates[then.time - 1] - dates[now.time - 1])
            found += _between(now, then, span, is_first=now is occasions[0])
        for each in found:
            loadings = np.zeros((len(counts), data.occasions, 3))
            for (time, kind), sd in each.terms.items():
                loadings[group, time - 1, kind] = sd
            estimate = _estimate(each, label, float(np.linalg.norm(loadings)))
            rows.append((estimate, loadings.ravel() if estimate.se else np.zeros(loadings.size)))
        whose = "".join(f"{name} {level}: " for name, level in label.items())
        cautions += [whose + text for text in _cautions(data, occasions, found)]

    rows.sort(key=lambda row: list(_SCALES).index(row[0].parameter))
    shown = [row for row in rows if row[0].parameter != "M"]
    marks = tuple(estimate for estimate, _ in rows[len(shown) :])
    return Fit(
        model=request.model,
        data=request.data,
        estimates=tuple(estimate for estimate, _ in shown),
        loadings=np.array([loadings for _, loadings in shown]),
        diagnostics=tuple(Diagnostic("caution", text) for text in cautions),
        findings=(Finding(kind=DETAILS, estimates=marks),),
    )


def _estimate(quantity: _Quantity, label: dict[str, str], se: float) -> Estimate:
    estimate = Estimate(
        parameter=quantity.name,
        where={"time": quantity.time, **label},
        estimate=quantity.value,
        derived=True,
        scale=_SCALES[quantity.name],
        floor=quantity.floor,
    )
    if not (abs(quantity.value) < 1e100 and se < 1e100):
        return replace(estimate, estimate=None, status=Status.UNBOUNDED)
    if se:
        return estimate.with_se(se)
    return with_limits(replace(estimate, status=Status.BOUNDARY), quantity.limits)


def _cautions(data: Dataset, occasions: list[_Occasion], found: list[_Quantity]) -> Iterator[str]:
    if len(occasions) < 3:
        yield "Animals were caught at fewer than three occasions, so nothing can be estimated."
        return
    if times := sorted({*range(1, data.occasions + 1)} - {each.time for each in occasions}):
        yield (
            f"Nothing was caught at occasion {listing(times)}, which is passed over. Survival and "
            "recruits run on to the next occasion with a catch."
        )
    if times := [each.time for each in occasions[1:-1] if not each.r]:
        yield (
            f"No animal released at occasion {listing(times)} was seen again. The marks at large "
            "then cannot be estimated, nor can anything that rests on them."
        )
    if times := [each.time for each in occasions[1:-1] if not each.m]:
        yield f"No marked animal was caught at occasion {listing(times)}, so it has no abundance."
    if times := [each.time for each in found if each.name == "phi" and each.value > 1 + 1e-9]:
        formula = "g*t" if data.groups else "t"
        names = (each.name for each in family_for(data.type).parameters if not each.is_abundance)
        yield (
            f"Survival from occasion {listing(times)} is above 1. These formulas have no bounds, "
            "and overshoot when few animals are seen again. For estimates between 0 and 1, fit "
            f"the model {' '.join(f'{name}({formula})' for name in names)}, or a simpler one."
        )
    if times := [each.time for each in found if each.name == "B" and each.value < 0]:
        yield (
            f"Recruits after occasion {listing(times)} are negative, as they can be by chance "
            "when few animals join. POPAN keeps them at 0 or more."
        )
    if times := [each.time for each in occasions[1:-1] if 0 < min(each.m, each.r) <= 10]:
        yield f"At occasion {listing(times)}, m or r is 10 or less, so the estimates are rough."


def _obstacle(data: Dataset) -> str | None:
    data = data.merged()
    sampled, seen = open_catches(data).caught > 0, data.symbols == "1"
    if (sampled.sum(axis=1) < 3).all():
        return "The Jolly-Seber estimates need catches at three occasions or more."
    so_far = seen.cumsum(axis=1)
    at_large = (so_far > 0) & ~(data.lost[:, None] & (so_far == so_far[:, -1:]))
    if ((data.symbols == ".") & at_large & sampled[data.group_of]).any():
        return (
            "At some occasion only some of a group's animals have a dot, and the Jolly-Seber "
            "formulas need all to have had the same chance of capture."
        )
    return None


_BIAS = Option(
    "bias",
    "Formulas",
    Takes.CHOICE,
    "Adding 1 to some of the counts removes most of the bias in small samples.",
    default="adjusted",
    choices={"adjusted": "Adjusted for bias", "plain": "Jolly's original"},
)
ESTIMATORS = tuple(
    Estimator(
        name="jolly-seber",
        title="Jolly-Seber",
        meaning="The classical table of abundance, survival and recruits.",
        types=types,
        run=jolly_seber,
        options=(_BIAS,),
        is_usual=is_usual,
        obstacle=_obstacle,
    )
    for types, is_usual in ((("popan",), True), (("pradel", "cjs"), False))
)
