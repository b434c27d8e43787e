"""Log-linear estimates of N: every model is fitted, and one of them is reported."""

from dataclasses import replace

import numpy as np

from markpy.arrays import total_by
from markpy.data.catches import Passes
from markpy.data.dataset import Dataset
from markpy.data.repeats import group_names, rows_by_group
from markpy.errors import DataError
from markpy.estimators.by_group import NOTHING_CAUGHT, Size, caution, fit_of
from markpy.estimators.depletion import ZIPPIN
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import spanning
from markpy.estimators.log_linear_models import MODELS, NoEstimateError, Outcome
from markpy.estimators.mixture_limits import as_lower_bound, equal_ways, for_any_mixture, timed_ways
from markpy.estimators.options import Option, Takes
from markpy.estimators.poisson_tables import Histories
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.result import Diagnostic, Fit

_BEST = "best"
_CLOSE_AIC = 4
_Groups = dict[str, Histories]


def _obstacle(data: Dataset) -> str | None:
    data = data.merged()
    if (data.lost & (data.symbols[:, -1] == "0")).any():
        return "Log-linear models cannot allow for losses on capture. Use a likelihood model."
    for rows in rows_by_group(data):
        dots = data.symbols[rows] == "."
        if (dots != dots[:1]).any():
            return "Log-linear models need every animal of a group to have the same occasions."
    return None


def _groups(data: Dataset) -> _Groups:
    """Those in which something was caught."""
    data, groups = data.merged(), {}
    for name, rows in zip(group_names(data), rows_by_group(data), strict=True):
        _, first, kind = np.unique(data.histories.codes[rows], True, True)
        symbols = data.symbols[rows][first]
        counts = np.bincount(kind, data.counts[rows]).astype(np.float64)
        groups[name] = Histories(symbols[:, symbols[0] != "."] == "1", counts)
    return groups


def _fit_each(request: Request, key: str, groups: _Groups) -> dict[str, Outcome]:
    outcomes = {}
    for name, histories in groups.items():
        request.progress(f"Fitting {MODELS[key].title}")
        try:
            outcomes[name] = MODELS[key].fit(histories)
        except NoEstimateError as error:
            raise NoEstimateError(f"{error} See {name}." if name else str(error)) from error
    return outcomes


def _scores(groups: _Groups, outcomes: dict[str, Outcome]) -> dict[str, float]:
    """For the table of every possible history, so that all the models can be compared."""
    from scipy.special import gammaln

    counts = np.concatenate([each.counts for each in groups.values()])
    log_lik, k = sum(x.log_lik for x in outcomes.values()), sum(x.k for x in outcomes.values())
    return {
        "N": float(counts.sum() + sum(x.missed for x in outcomes.values())),
        "SE": float(np.linalg.norm([x.se for x in outcomes.values()])),
        "K": k,
        "deviance": max(2 * float(counts @ (np.log(counts) - 1) - log_lik), 0.0),
        "df": sum(2.0**each.occasions - 1 for each in groups.values()) - k,
        "AIC": 2 * float(gammaln(counts + 1).sum() - log_lik + k),
    }


def _size(key: str, histories: Histories, outcome: Outcome, *, is_named: bool) -> Size:
    """With the interval of this model alone."""
    caught, stem = float(histories.counts.sum()), key.partition("-")[0]
    size = Size(caught, caught + outcome.missed, outcome.se)
    if stem == "mb":
        catch = total_by(histories.seen.argmax(axis=1), histories.counts, histories.occasions)
        return replace(size, limits=ZIPPIN.estimate(Passes(catch, np.ones(len(catch)))).limits)
    if "h" not in stem:
        return replace(size, limits=size.log_normal)
    ways = equal_ways(histories.occasions)
    ways = timed_ways(histories.seen, histories.counts) if "t" in stem else ways
    widen = as_lower_bound if is_named and key.endswith("chao") else for_any_mixture
    return widen(size, histories.frequencies, ways)


def _over_models(sizes: list[Size]) -> Size:
    """The first, with an interval that spans them all."""
    return replace(
        sizes[0],
        remarks=tuple(dict.fromkeys(remark for size in sizes for remark in size.remarks)),
        limits=spanning(*(size.limits or size.log_normal for size in sizes)),
        is_biased=any(size.is_biased for size in sizes),
    )


def _interval(asked: str) -> str:
    if asked.endswith("chao"):
        return "lower-bound"
    kinds = {_BEST: "log-linear", "mb": ZIPPIN.interval, "m0": "rounded", "mt": "rounded"}
    return kinds.get(asked, "mixture")


def _rivals(fit: Fit, chosen: str, scores: dict[str, dict[str, float]]) -> tuple[Diagnostic, ...]:
    total = fit.estimates[0]
    for key in sorted(scores, key=lambda key: scores[key]["AIC"]):
        is_close = scores[key]["AIC"] < scores[chosen]["AIC"] + _CLOSE_AIC
        size = scores[key]["N"]
        if is_close and total.lower and total.upper and not total.lower <= size <= total.upper:
            return caution(
                f"{MODELS[key].title} fits about as well or better, and its N of {size:,.0f} is "
                "outside this interval. The choice of model matters more than the interval shows."
            )
    return ()


def _run(request: Request) -> Fit:
    data, asked = request.data, request.settings["model"]
    if obstacle := _obstacle(data):
        raise DataError(obstacle)
    groups, fitted, refused = _groups(data), {}, {}
    for key in MODELS:
        try:
            fitted[key] = _fit_each(request, key, groups)
        except NoEstimateError as error:
            refused[key] = str(error)
    scores = {key: _scores(groups, outcomes) for key, outcomes in fitted.items()}
    best = min(scores, key=lambda key: round(scores[key]["AIC"], 6), default="m0")
    chosen = best if asked == _BEST else asked
    title = MODELS[chosen].title
    if chosen in refused:
        raise DataError(f"The log-linear model {title} gives no estimate. {refused[chosen]}")
    close = (key for key in scores if scores[key]["AIC"] < scores[best]["AIC"] + _CLOSE_AIC)
    counted = dict.fromkeys([chosen, *close] if asked == _BEST else [chosen])
    sizes = {
        name: _over_models(
            [_size(key, histories, fitted[key][name], is_named=key == asked) for key in counted]
        )
        for name, histories in groups.items()
    }
    fit = fit_of(data, request.model, [sizes.get(x, NOTHING_CAUGHT) for x in group_names(data)])
    details = Finding(
        kind=DETAILS,
        settings={"model": chosen, "refused": refused, "interval": _interval(asked)},
        statistics={f"{key} {name}": x for key, row in scores.items() for name, x in row.items()},
        series={
            f"{kind} {name}": values
            for name, outcome in fitted[chosen].items()
            for kind, values in (("seen", groups[name].frequencies), ("fitted", outcome.expected))
        },
        summary=f"Model {title}"
        + (", which has the lowest AIC." if chosen == best else ".")
        + " Its N is a lower bound." * chosen.endswith("chao"),
    )
    remarks = fit.diagnostics + _rivals(fit, chosen, scores)
    return replace(fit, diagnostics=remarks, findings=(details,))


_MODEL = Option(
    "model",
    "Model",
    Takes.CHOICE,
    "Capture varies by occasion (t), after the first capture (b) or between animals (h). Chao's "
    "gives a lower bound for N. Poisson's and Darroch's assume a form for the differences.",
    default=_BEST,
    choices={_BEST: "Lowest AIC", **{key: model.title for key, model in MODELS.items()}},
)
ESTIMATORS = (
    Estimator(
        name="log-linear",
        title="Log-linear models",
        meaning="Poisson regressions on the counts of histories, compared by deviance and AIC.",
        types=("closed", "huggins"),
        run=_run,
        options=(_MODEL,),
        obstacle=_obstacle,
    ),
)
