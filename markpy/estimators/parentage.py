"""The number of adults, from the share of juveniles' parents that had been genotyped."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from markpy.data.parents import Parents, not_told_apart
from markpy.data.repeats import times_met
from markpy.data.totals import FEW_RECAPTURES, Totals
from markpy.errors import ModelError, counted
from markpy.estimators import limits, ratio_limits
from markpy.estimators.by_group import Size, caution, fit_of, with_interval
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.heterogeneity import chao
from markpy.estimators.sampling import CHAPMAN
from markpy.inference.result import Diagnostic, Fit

_LEVEL = 0.05
_NO_MATCHES = Diagnostic(
    "no-recaptures", "No juvenile matched a genotyped adult, so any large population fits."
)
_BREEDERS = (
    "This is not the number of adults. It is a lower bound on those that bred and whose young "
    "lived to be sampled, which may be far fewer."
)


def bailey(parents: Parents) -> Size:
    """N = M (C + 1) / (R + 1) (Bailey 1951), with the standard error of equal success."""
    genotyped, draws = parents.genotyped, parents.draws
    value = genotyped.size * (draws + 1) / (genotyped.total + 1)
    se = value * math.sqrt((draws - genotyped.total) / ((draws + 1) * (genotyped.total + 2)))
    return Size(genotyped.size + parents.inferred.size, value, se)


def _binomial(parents: Parents) -> Size:
    return ratio_limits.for_any_spread(bailey(parents), parents.genotyped, parents.draws)


def _hypergeometric(parents: Parents) -> Size:
    """Chapman's estimator, with each parent counted once."""
    marked, caught, both = parents.genotyped.size, parents.distinct, parents.genotyped.met
    value = (marked + 1) * (caught + 1) / (both + 1) - 1
    variance = (value + 1) * (marked - both) * (caught - both) / ((both + 1) * (both + 2))
    size = Size(marked + caught - both, value, math.sqrt(variance), remarks=_if_split(parents))
    return replace(size, limits=limits.by_mid_p(CHAPMAN, Totals(marked, caught, both)))


def _if_split(parents: Parents) -> tuple[Diagnostic, ...]:
    """Both kinds of parent should have a single sampled juvenile about as often."""
    genotyped, inferred = parents.genotyped, parents.inferred
    single = float(genotyped.animals[genotyped.times == 1].sum()) / genotyped.met
    if inferred.total > inferred.size or single**inferred.size > _LEVEL / 5:
        return ()
    return caution(
        "Every parent that was not genotyped has just one juvenile, unlike those that were. If "
        "they were not told apart, this estimate is too high, and only the binomial applies."
    )


def _estimate(request: Request, formula: Callable[[Parents], Size]) -> Fit:
    def size(parents: Parents) -> Size:
        if not (matched := parents.genotyped.met):
            known = parents.genotyped.size + parents.inferred.size
            return Size(known, None, remarks=(_NO_MATCHES,))
        found = formula(parents)
        few = caution(
            f"With {counted(matched, 'adult')} matched, this estimate is very uncertain and tends "
            f"to be too low. At least {FEW_RECAPTURES} are needed to rely on it."
        )
        return replace(found, remarks=found.remarks + few * (matched < FEW_RECAPTURES))

    return fit_of(request.data, request.model, list(map(size, Parents.by_group(request.data))))


def binomial(request: Request) -> Fit:
    return with_interval(_estimate(request, _binomial), ratio_limits.INTERVAL)


def hypergeometric(request: Request) -> Fit:
    _require_told_apart(request)
    return with_interval(_estimate(request, _hypergeometric), limits.MID_P)


def breeders(request: Request) -> Fit:
    """Chao's estimator, taking each juvenile as a capture of its parent."""
    _require_told_apart(request)
    data, young = request.data, times_met(request.data)
    histories = (("1" * min(max(each, 1), 3)).ljust(3, "0") for each in young.tolist())
    captures = data.with_histories(np.arange(len(data)), histories, data.counts * (young > 0))
    fit = chao(replace(captures, width=1), request.model, occasions=math.inf)
    return replace(
        fit,
        data=data,
        estimates=tuple(replace(each, parameter="breeders") for each in fit.estimates),
        diagnostics=(*caution(_BREEDERS), *fit.diagnostics),
    )


def _require_told_apart(request: Request) -> None:
    if reason := not_told_apart(request.data):
        raise ModelError(reason)


ESTIMATORS = (
    Estimator(
        name="binomial",
        title="Binomial",
        meaning="Binomial (Bailey), counting a parent once for each of its young.",
        types=("parentage",),
        run=binomial,
        is_usual=True,
    ),
    Estimator(
        name="hypergeometric",
        title="Hypergeometric",
        meaning="Hypergeometric (Chapman), counting each parent once.",
        types=("parentage",),
        run=hypergeometric,
        is_usual=True,
        obstacle=not_told_apart,
    ),
    Estimator(
        name="chao-breeders",
        title="Successful breeders (Chao)",
        meaning="A lower bound on the adults with surviving young, and not on all adults.",
        types=("parentage",),
        run=breeders,
        obstacle=not_told_apart,
    ),
)
