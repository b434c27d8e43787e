"""What was checked about one fit, what came of it, and what to do."""

from collections.abc import Iterator
from dataclasses import dataclass

from markpy.errors import counted, listing
from markpy.inference.estimate import Scale, Status
from markpy.inference.profile import refusals
from markpy.inference.result import Fit
from markpy.reporting.covariances import STRONG, strongly_correlated
from markpy.reporting.posterior_sections import sampling_summary
from markpy.reporting.posteriors import lack_of_fit, priors_used

_TOPICS = {
    "unconverged": "Convergence",
    "unbounded": "No finite estimate",
    "confounded": "Confounding",
    "boundary": "Boundaries",
    "two-peaks": "Other peaks",
    "imprecise": "Precision",
    "small-sample": "Sample size",
    "k-set": "Parameters",
}
_ALL_CLEAR = {
    "unconverged": "The fit reached a peak of the likelihood.",
    "confounded": "The data separate every estimate from the others.",
    "boundary": "No estimate is at the edge of its range.",
}
_WIDE = 0.9
_MOST_TO_CORRELATE = 2000
_FEW_PER_PARAMETER = 10


@dataclass(frozen=True)
class Remark:
    topic: str
    text: str
    is_concern: bool = True


def review(fit: Fit) -> list[Remark]:
    """Concerns first."""
    remarks = [Remark(_TOPICS.get(each.name, "Caution"), each.message) for each in fit.diagnostics]
    if fit.draws is not None:
        return sorted([*remarks, *_posterior(fit)], key=lambda remark: not remark.is_concern)
    if fit.k is None:
        return [*remarks, Remark("Method", "A closed form, with no likelihood to check.", False)]
    if fit.converged:
        found = {each.name for each in fit.diagnostics}
        found |= {"confounded", "boundary"} if "unbounded" in found else set()
        remarks += [Remark(_TOPICS[n], t, False) for n, t in _ALL_CLEAR.items() if n not in found]
        remarks += [*_parameters(fit), *_precision(fit)]
        remarks += [_correlation(fit)] if len(fit.estimates) <= _MOST_TO_CORRELATE else []
    if profile := fit.finding("profile"):
        remarks += [Remark("Profile intervals", text) for text in refusals(profile)]
    return sorted(remarks, key=lambda remark: not remark.is_concern)


def _posterior(fit: Fit) -> Iterator[Remark]:
    yield Remark("Chains", sampling_summary(fit), is_concern=not fit.converged)
    if why := lack_of_fit(fit):
        yield Remark("Fit", why)
    if priors := [f"{key} ~ {text}" for key, text in priors_used(fit).items()]:
        yield Remark("Priors", "; ".join(priors), is_concern=False)


def _parameters(fit: Fit) -> Iterator[Remark]:
    k = (fit.k or 0) if fit.counted_k is None else fit.counted_k
    redundant = sum(row.status is Status.REDUNDANT for row in fit.betas)
    text = f"The design has {counted(len(fit.betas), 'beta')}, and the data can estimate {k}."
    if redundant:
        text += f" Columns that add nothing to the others: {redundant}."
    yield Remark("Parameters", text, is_concern=False)
    if fit.aicc is not None and (fit.sample_size or 0) < _FEW_PER_PARAMETER * k:
        yield Remark(
            "Sample size",
            f"A sample size of {fit.sample_size:g} is small for {counted(k, 'parameter')}, so the "
            "ordinary intervals are rough. Prefer profile intervals, or a simpler model.",
        )


def _precision(fit: Fit) -> Iterator[Remark]:
    wide = [
        f"[{row.label}]"
        for row in fit.estimates
        if row.scale is Scale.LOGIT
        and not row.profile
        and (row.upper or 0.0) - (row.lower or 0.0) > _WIDE
    ]
    if wide:
        yield Remark(
            "Precision",
            f"The interval covers nearly all of 0 to 1 for {listing(wide, most=4)}. Near a "
            "boundary the ordinary interval is too wide: try a profile interval.",
        )


def _correlation(fit: Fit) -> Remark:
    pairs = strongly_correlated(fit)
    if not pairs:
        text = f"No two real estimates of different parameters correlate beyond ±{STRONG}."
        return Remark("Correlation", text, is_concern=False)
    one, other, value = pairs[0]
    more = f", and {counted(len(pairs) - 1, 'more pair')} beyond ±{STRONG}" * (len(pairs) > 1)
    return Remark(
        "Correlation",
        f"[{one}] and [{other}] have a correlation of {value:.2f}{more}. An error in one comes "
        "with an error in the other, so do not read them as separate evidence.",
    )
