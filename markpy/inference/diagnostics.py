"""What the user should know about a fit, and what to do about it."""

from collections.abc import Iterator, Sequence

from markpy.errors import counted, listing
from markpy.inference.estimate import Status
from markpy.inference.result import Diagnostic, Fit

_ADVICE = {
    Status.UNBOUNDED: "No finite estimate of {cells}: some animals are in a class with no "
    "recaptures, or their capture probability runs to 0. Pool classes, or use a simpler formula.",
    Status.CONFOUNDED: "The data cannot separate {cells}, so no value is given. "
    "A simpler formula or a fixed value would settle it.",
    Status.BOUNDARY: "On a boundary, with no standard error: {cells}. It still counts in K.",
}
_QUOTE_PROFILES = (
    " The other standard errors take it as known. Where that matters the interval is a profile, "
    "so quote the interval."
)
_VAGUE = 1.0


def diagnose(fit: Fit, cautions: list[str], own: Sequence[Diagnostic] = ()) -> Iterator[Diagnostic]:
    """The gravest first. `own` are those of the data type, which tell the cause of others."""
    if not fit.converged:
        yield Diagnostic(
            "unconverged",
            "The fit did not reach the optimum. Do not use its numbers: it has no standard errors "
            "and is left out of the ranking. Try a simpler model.",
        )
    yield from own
    for status, advice in _ADVICE.items():
        cells = [f"[{row.label}]" for row in fit.estimates if row.status is status]
        if cells:
            message = advice.format(cells=listing(cells, most=6))
            if status is Status.BOUNDARY and any(row.profile and row.se for row in fit.estimates):
                message += _QUOTE_PROFILES
            yield Diagnostic(status.value, message)
    vague = [
        f"[{row.label}]"
        for row in fit.estimates
        if row.parameter == "N" and row.se and row.estimate and row.se > _VAGUE * row.estimate
    ]
    if vague:
        yield Diagnostic(
            "imprecise",
            f"The standard error of {listing(vague, most=6)} is larger than the estimate, so the "
            "data say little about it. Use a simpler formula.",
        )
    if fit.k is not None and fit.sample_size is not None and fit.aicc is None:
        yield Diagnostic(
            "small-sample",
            f"A sample size of {fit.sample_size:g} is too small for AICc with "
            f"{counted(fit.k, 'parameter')}, so the model is left out of the ranking.",
        )
    for caution in cautions:
        yield Diagnostic("caution", caution)
