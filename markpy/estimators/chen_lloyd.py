"""Petersen estimates in bins of a measurement, smoothed from bin to bin (Chen and Lloyd 2000).

With M marked, m recaptured and u unmarked in each bin, and Gaussian smoothers S1 and S2:

    p = S1 m / S1 M        raw = M + u / p        smoothed = S2 (raw S1 m) / S2 S1 m
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.dataset import Dataset
from markpy.data.totals import FEW_RECAPTURES
from markpy.errors import DataError, ModelError, counted, listing, quoted
from markpy.estimators import limits
from markpy.estimators.by_group import Size, fit_of_parts
from markpy.estimators.division import class_counts
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.options import Option, Settings, Takes
from markpy.inference.estimate import Estimate
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

_MOST_BINS = 400
_BOTH = "both-totals"
_BANDWIDTH = 0.75
"""By default, in bin widths."""
_NEGLIGIBLE = 1e-9
_NOTABLE_SHARE = 0.1
_LEAST_STEP = 1e-9


class _Smoother:
    def __init__(self, centres: Floats, counts: Floats, h1: float, h2: float) -> None:
        self.marked, second, self.recaptured, self.removed = counts
        self.unmarked = second - self.recaptured
        first, self._second = _weights(centres, h1), _weights(centres, h2)
        marked, self.nearby = first @ self.marked, first @ self.recaptured
        self.p = _ratio(self.nearby, marked)
        missed = _ratio(self.unmarked, np.where(self.nearby > _NEGLIGIBLE, self.p, 0))
        self.raw = self.marked + missed
        self._above = self._second @ (self.nearby * self.raw)
        self._below = self._second @ self.nearby
        self.smoothed = _ratio(self._above, self._below)
        self._of_recaptures = (first * self.marked * self.p * (1 - self.p)) @ first.T
        self._of_unmarked = (self._second @ missed) * self.nearby * (marked - self.nearby)

    def se(self, summed: Floats) -> Floats:
        """Of the sum of the smoothed sizes in the bins that each row of `summed` picks."""
        sizes = summed * self.smoothed
        alpha = _ratio(sizes, self._above) @ self._second
        gamma = self.marked * alpha - _ratio(sizes, self._below) @ self._second
        variance = alpha**2 @ self._of_unmarked + ((gamma @ self._of_recaptures) * gamma).sum(-1)
        return np.asarray(np.sqrt(variance.clip(0)))


def _chen_lloyd(request: Request) -> Fit:
    data, settings = request.data, request.settings
    column = data.column(settings["column"])
    centres, width = _centres(data, column.numbers, settings)
    edges = [float(f"{edge:.12g}") for edge in centres[1:] - width / 2]
    bins = np.searchsorted(edges, np.nan_to_num(column.numbers), side="left")
    h1, h2 = (settings[key] or _BANDWIDTH * width for key in ("h1", "h2"))
    counts = class_counts(data, bins, len(centres))
    fitted = _Smoother(centres, counts, h1, h2)
    if not fitted.recaptured.any():
        raise DataError("There are no recaptures, so there is nothing to smooth.")
    if (stranded := centres[(fitted.unmarked > 0) & (fitted.nearby <= _NEGLIGIBLE)]).size:
        raise ModelError(
            f"No animal was recaptured near {_at(column.name, stranded)}, so the number there has "
            "no limit. Raise the recapture bandwidth (h1), widen the bins, or bring the first and "
            "last centres inwards."
        )

    every, removed = np.ones(len(centres)), float(fitted.removed.sum())
    total, raw = float(fitted.smoothed.sum()) + removed, float(fitted.raw.sum()) + removed
    raw_se = float(_Smoother(centres, counts, h1, width / 100).se(every))  # h2 plays no part in it
    doubts = (Diagnostic("caution", each) for each in _doubts(fitted, column.name, centres))
    size = Size(data.animals, total, float(fitted.se(every)), remarks=tuple(doubts))
    fit = fit_of_parts(data, request.model, [size], [{}])
    raw_row = replace(fit.estimates[0], estimate=raw).with_se(raw_se)
    fit = limits.limited(fit, [_limits(settings["interval"], fit.estimates[0], raw_row)])
    used = {"width": width, "h1": h1, "h2": h2, "first": centres[0], "last": centres[-1]}
    details = Finding(
        kind=DETAILS,
        settings={
            "column": column.name,
            "interval": settings["interval"],
            **{key: float(value) for key, value in used.items()},
        },
        statistics={"raw_total": raw, "raw_se": raw_se},
        series={
            "centre": centres,
            "marked": fitted.marked,
            "recaptured": fitted.recaptured,
            "unmarked": fitted.unmarked,
            "p": fitted.p,
            "raw": fitted.raw + fitted.removed,
            "smoothed": fitted.smoothed + fitted.removed,
            "se": fitted.se(np.eye(len(centres))),
        },
        summary=f"Smoothed total {total:,.0f}; raw total {raw:,.0f} (SE {raw_se:,.0f}).",
    )
    return fit.with_finding(details)


def _limits(kind: str, smoothed: Estimate, raw: Estimate) -> limits.Limits | None:
    if kind != _BOTH:
        return limits.by_formula(kind, smoothed)
    found = [each for row in (smoothed, raw) if (each := limits.by_formula(limits.LOG_NORMAL, row))]
    return limits.spanning(*found) if found else None


def _centres(data: Dataset, values: Floats, settings: Settings) -> tuple[Floats, float]:
    """And the width of a bin. By default they are those of Sturges's histogram."""
    low, high = (float(end(values[data.counts > 0])) for end in (np.min, np.max))
    if low == high:
        raise DataError(f"Every animal has the same {quoted(settings['column'])}.")
    width = settings["width"] or _round_step((high - low) / math.ceil(math.log2(data.animals) + 1))
    first, last = settings["first"], settings["last"]
    for key, centre in (("first", first), ("last", last)):
        if centre is not None and not low - width <= centre <= high + width:
            raise ModelError(
                f"The {key} centre ({key}) is {centre:g}, and the animals measure from {low:g} to "
                f"{high:g}. Smoothing would fill the empty bins with animals that are not there."
            )
    first = (math.floor(low / width + 1e-7) + 0.5) * width if first is None else first
    steps = (high - first) / width - 0.5 if last is None else (last - first) / width
    count = 1 + (math.ceil(steps - 1e-7) if last is None else math.floor(steps + 1e-7))
    if not 2 <= count <= _MOST_BINS:
        raise ModelError(
            f"These settings give {counted(max(count, 0), 'bin')}, and there must be from 2 to "
            f"{_MOST_BINS}. Change the bin width, or the first or last centre."
        )
    return first + width * np.arange(count, dtype=np.float64), width


def _round_step(step: float) -> float:
    unit = 10.0 ** math.floor(math.log10(step))
    return unit * (1, 2, 5, 10)[sum(step > unit * limit for limit in (1.4, 2.8, 7))]


def _weights(centres: Floats, bandwidth: float) -> Floats:
    weights = np.exp(-0.5 * (np.subtract.outer(centres, centres) / bandwidth) ** 2)
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _ratio(above: Floats, below: Floats) -> Floats:
    """0 in a bin too far from any animal for its weights to be held."""
    usable = below > 1e-100
    return np.asarray(above * usable / np.where(usable, below, 1))


def _at(name: str, centres: Floats) -> str:
    return f"{name} {listing((f'{centre:.6g}' for centre in centres), most=5)}"


def _doubts(fitted: _Smoother, name: str, centres: Floats) -> Iterator[str]:
    total, raw = fitted.smoothed.sum(), fitted.raw.sum()
    if (recaptures := fitted.recaptured.sum()) < FEW_RECAPTURES:
        yield f"With only {counted(recaptures, 'recapture')}, this estimate cannot be relied on."
    if abs(total - raw) > _NOTABLE_SHARE * raw:
        side, advice = (
            ("above", "Smoothing swells thin end bins: try a smaller abundance bandwidth")
            if total > raw
            else ("below", "Smoothing flattens bins with few recaptures: try other bandwidths")
        )
        yield (
            f"The smoothed total is {abs(total / raw - 1):.0%} {side} the raw one. {advice}, and "
            "see whether the two come together."
        )
    shaky = (fitted.nearby < 1) & (fitted.unmarked > 0)
    if (share := fitted.smoothed[shaky].sum() / total) > _NOTABLE_SHARE:
        yield (
            f"{share:.0%} of N is at {_at(name, centres[shaky])}, where it rests on less than one "
            "recapture a bin. Try wider bins or a larger recapture bandwidth."
        )


def _number(key: str, label: str, tip: str, least: float = _LEAST_STEP) -> Option:
    return Option(key, label, Takes.NUMBER, tip, blank="auto", least=least)


def _has_no_measurement(data: Dataset) -> str | None:
    if any(column.is_numeric for column in data.columns):
        return None
    return "This smoother needs a measurement of every animal, such as its length."


_SPREAD = f"It is a standard deviation, in the measurement's units: by default {_BANDWIDTH} bins."
_INTERVAL = replace(
    limits.INTERVAL,
    tip="Smoothing can bias N upward, so the usual interval spans those of the smoothed and the "
    "raw totals. The others are for the smoothed total alone.",
    default=_BOTH,
    choices={_BOTH: "Smoothed and raw totals", **limits.BY_FORMULA},
)

ESTIMATORS = (
    Estimator(
        name="chen-lloyd",
        title="Chen-Lloyd smoother",
        meaning="For catchability that changes with a measurement, in no set form. Each bin gets "
        "its own estimate, with help from its neighbours.",
        types=("two-sample", "partial-conditional"),
        run=_chen_lloyd,
        options=(
            Option("column", "Measurement", Takes.MEASUREMENT, "Known for every animal caught."),
            _number("width", "Bin width", "Narrow bins need larger bandwidths."),
            _number("first", "First centre", "The first bin takes all smaller animals.", -math.inf),
            _number("last", "Last centre", "The last bin takes all larger animals.", -math.inf),
            _number("h1", "Recapture bandwidth", f"How far recapture is smoothed. {_SPREAD}"),
            _number("h2", "Abundance bandwidth", f"How far abundance is smoothed. {_SPREAD}"),
            _INTERVAL,
        ),
        obstacle=_has_no_measurement,
    ),
)
