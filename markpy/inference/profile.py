"""Profile-likelihood intervals on request."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from markpy.design.parameters import Where
from markpy.errors import ModelError, listing, quoted, suggestion
from markpy.inference.estimate import Estimate, Status, Z
from markpy.inference.finding import Finding, Setting
from markpy.inference.problem import Progress
from markpy.inference.profile_surface import HigherPeakError
from markpy.inference.profiler import Profiler
from markpy.inference.result import Fit
from markpy.inference.revisit import allows_for, revisiting

_REASONS = {
    Status.FIXED: "the model fixes the value",
    Status.CONFOUNDED: "these data leave the value free, because it is confounded",
}
_HIGHER_PEAK = (
    "the search found a higher peak of the likelihood than the fit did. Fit the model again"
)


def profile(
    fit: Fit,
    parameter: str | Sequence[str] | None = None,
    where: Where | Sequence[Where] | None = None,
    *,
    c_hat: float = 1.0,
    progress: Progress | None = None,
) -> Finding:
    """95% profile-likelihood intervals for all estimates, one parameter's, or one cell.

    For several cells, give lists of the same length for `parameter` and `where`. A row with only
    a lower limit has no upper one. A row with neither is explained in the warnings.
    """
    rows = _chosen(fit, parameter, where)
    with revisiting(fit, c_hat, progress) as revisit:
        c_hat, reason = revisit.c_hat, "the model has no such cell"
        labels = {row.label for row in rows if row.status not in _REASONS}
        wanted = [row for row in revisit.rows if row.estimate.label in labels]
        curves = {}
        try:
            profiler = Profiler(
                revisit.surface, revisit.rows, Z * math.sqrt(c_hat), is_unasked=False
            )
            for own, each in zip(wanted, profiler.follow(wanted), strict=True):
                curves[own.estimate.label] = each.curve().widened(math.sqrt(c_hat))
        except HigherPeakError:
            reason = _HIGHER_PEAK
    found, warnings = [], []
    for row in rows:
        if curve := curves.get(row.label):
            found.append(replace(row.with_profile(curve), se=None, profile=None))
        else:
            found.append(row.with_se(None))
            warnings.append(_refusal(row, f"{_REASONS.get(row.status, reason)}."))
    return Finding(
        kind="profile",
        settings={"parameter": _plain(parameter), "where": _plain(where), "c_hat": c_hat},
        estimates=tuple(found),
        warnings=tuple(warnings),
    )


def extended_profile(
    fit: Fit, rows: Sequence[Estimate], c_hat: float, progress: Progress | None = None
) -> Finding:
    """The fit's stored intervals together with those of `rows`, all for this c-hat."""
    stored = fit.finding("profile") or Finding(kind="profile")
    labels = {row.label for row in (*rows, *stored.estimates)}
    wanted = [row for row in fit.estimates if row.label in labels]
    reusable = stored.estimates if allows_for(stored, c_hat) else ()
    known = {row.label: row for row in reusable if row.lower is not None}
    new = [row for row in wanted if row.label not in known]
    found = profile(fit, *_cells(new), c_hat=c_hat, progress=progress)
    known |= {row.label: row for row in found.estimates}
    parameter, where = (None, None) if len(wanted) == len(fit.estimates) else _cells(wanted)
    settings = {**found.settings, "parameter": _plain(parameter), "where": _plain(where)}
    return replace(found, settings=settings, estimates=tuple(known[row.label] for row in wanted))


def why_no_interval(finding: Finding, row: Estimate) -> str:
    """The reason, as the end of a sentence."""
    if row.status in _REASONS:
        return f"{_REASONS[row.status]}."
    start = _refusal(row, "")
    found = (text.removeprefix(start) for text in finding.warnings if text.startswith(start))
    return next(found, "it does not apply.")


def refusals(finding: Finding) -> list[str]:
    """The warnings, with one sentence for all the estimates that have the same reason."""
    cells: dict[str, list[str]] = {}
    for row in finding.estimates:
        if row.lower is None and row.status is not Status.FIXED:
            cells.setdefault(why_no_interval(finding, row), []).append(f"[{row.label}]")
    return [f"No profile interval for {listing(c, most=4)}: {why}" for why, c in cells.items()]


def _refusal(row: Estimate, reason: str) -> str:
    return f"No profile interval for [{row.label}]: {reason}"


def _cells(rows: Sequence[Estimate]) -> tuple[list[str], list[Where]]:
    return [row.parameter for row in rows], [row.where for row in rows]


def _plain(setting: object) -> Setting:
    if isinstance(setting, Mapping):
        return {key: _plain(value) for key, value in setting.items()}
    if isinstance(setting, Sequence) and not isinstance(setting, str):
        return [_plain(each) for each in setting]
    return setting if setting is None or isinstance(setting, int) else str(setting)


def _chosen(
    fit: Fit, parameter: str | Sequence[str] | None, where: Where | Sequence[Where] | None
) -> list[Estimate]:
    known = list(dict.fromkeys(row.parameter for row in fit.estimates))
    names = known if parameter is None else [parameter] if isinstance(parameter, str) else parameter
    for name in names:
        if name not in known:
            raise ModelError(f"There is no estimate of {quoted(name)}. {suggestion(name, known)}")
    if where is None:
        return [row for row in fit.estimates if row.parameter in names]
    cells = [where] if isinstance(where, Mapping) else where
    if parameter is None or len(cells) != len(names):
        raise ModelError("Each cell in `where` needs its own `parameter`.")
    try:
        return [fit.estimate(name, cell) for name, cell in zip(names, cells, strict=True)]
    except KeyError as error:
        raise ModelError(error.args[0]) from None
