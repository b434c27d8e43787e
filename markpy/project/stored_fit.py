"""A fit inside a project file: JSON, and its loadings and draws as `.npy` arrays."""

import io
from dataclasses import asdict

import numpy as np

from markpy.arrays import Array, Floats
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.notation import parse_model
from markpy.families.registry import family_for
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import Finding, plain_number
from markpy.inference.profile_curve import ProfileCurve
from markpy.inference.result import Diagnostic, Fit
from markpy.project.fields import DamageError, Fields

_DOUBLE, _SINGLE = "<f8", "<f4"


def write_fit(fit: Fit) -> tuple[dict[str, object], bytes, bytes | None]:
    """Its description, its loadings and any draws."""
    description = {
        "converged": fit.converged,
        "k": fit.k,
        "sample_size": fit.sample_size,
        "neg2_log_lik": fit.neg2_log_lik,
        "deviance": fit.deviance,
        "diagnostics": [{"name": each.name, "message": each.message} for each in fit.diagnostics],
        "estimates": [_write_estimate(row) for row in fit.estimates],
        "betas": [_write_estimate(row) for row in fit.betas],
        "findings": [write_finding(finding) for finding in fit.findings],
    }
    draws = None if fit.draws is None else _write_array(fit.draws, _SINGLE)
    return dict(description), _write_array(fit.loadings, _DOUBLE), draws


def read_fit(
    description: Fields, loadings: bytes, draws: bytes | None, model: Model, data: Dataset
) -> Fit:
    estimates = tuple(map(_read_estimate, description.records("estimates")))
    betas = tuple(map(_read_estimate, description.records("betas")))
    diagnostics = description.records("diagnostics")
    fit = Fit(
        model=model,
        data=data,
        estimates=estimates,
        betas=betas,
        loadings=_read_loadings(loadings, len(estimates) + len(betas)),
        draws=None if draws is None else _read_draws(draws, len(estimates) + len(betas)),
        diagnostics=tuple(Diagnostic(d.text("name"), d.text("message")) for d in diagnostics),
        converged=description.flag("converged"),
        k=description.whole("k") if description.has("k") else None,
        sample_size=description.optional_number("sample_size"),
        neg2_log_lik=description.optional_number("neg2_log_lik"),
        deviance=description.optional_number("deviance"),
        findings=tuple(map(read_finding, description.records("findings"))),
    )
    if fit.k is not None and (fit.neg2_log_lik is None or (fit.sample_size or 0) <= 0):
        raise DamageError("a fit lacks its likelihood or its sample size")
    if (fit.draws is None and model.bayes) or (fit.draws is not None and fit.k is not None):
        raise DamageError("a model's draws do not match its method")
    if fit.draws is None:  # a sampler names its own quantities, and they are never averaged
        _check_names(fit)
    return fit


def write_finding(finding: Finding) -> dict[str, object]:
    return {
        "kind": finding.kind,
        "settings": dict(finding.settings),
        "estimates": [_write_estimate(row) for row in finding.estimates],
        "statistics": {name: plain_number(x) for name, x in finding.statistics.items()},
        "series": {name: values.tolist() for name, values in finding.series.items()},
        "warnings": finding.warnings,
        "summary": finding.summary,
    }


def read_finding(record: Fields) -> Finding:
    statistics, series = record.record("statistics"), record.record("series")
    return Finding(
        kind=record.text("kind"),
        settings=record.record("settings").plain(),
        estimates=tuple(map(_read_estimate, record.records("estimates"))),
        statistics={name: statistics.optional_number(name) for name in statistics.names()},
        series={name: np.array(series.numbers(name)) for name in series.names()},
        warnings=record.texts("warnings"),
        summary=record.text("summary"),
        was_read=True,
    )


def _write_estimate(row: Estimate) -> dict[str, object]:
    return {
        "parameter": row.parameter,
        "where": dict(row.where),
        "estimate": row.estimate,
        "se": row.se,
        "lower": row.lower,
        "upper": row.upper,
        "status": row.status.value,
        "at": dict(row.at),
        "derived": row.derived,
        "scale": row.scale.value,
        "floor": row.floor,
        **({} if row.r_hat is None else {"ess": row.ess, "r_hat": row.r_hat}),
        **({} if row.profile is None else {"profile": asdict(row.profile)}),
        **({} if row.other_peak is None else {"other_peak": row.other_peak}),
    }


def _read_estimate(row: Fields) -> Estimate:
    where, at = row.record("where"), row.record("at")
    return Estimate(
        parameter=row.text("parameter"),
        where={key: where.label(key) for key in where.names()},
        estimate=row.optional_number("estimate"),
        se=row.optional_number("se"),
        lower=row.optional_number("lower"),
        upper=row.optional_number("upper"),
        status=Status(row.text("status")),
        at={key: at.number(key) for key in at.names()},
        derived=row.flag("derived"),
        scale=Scale(row.text("scale")),
        floor=row.number("floor"),
        ess=row.optional_number("ess"),
        r_hat=row.optional_number("r_hat"),
        profile=_read_profile(row.record("profile")) if row.has("profile") else None,
        other_peak=row.optional_number("other_peak"),
    )


def _read_profile(record: Fields) -> ProfileCurve:
    roots, values = record.numbers("roots"), record.numbers("values")
    if not roots or len(roots) != len(values):
        raise DamageError("the profile of an estimate is not a curve")
    return ProfileCurve(roots, values, record.flag("is_open"))


def _read_loadings(content: bytes, rows: int) -> Floats:
    loadings = _read_array(content, _DOUBLE)
    if loadings.ndim != 2 or len(loadings) != rows:
        raise DamageError("a covariance does not match its estimates")
    return loadings


def _read_draws(content: bytes, rows: int) -> Array:
    draws = _read_array(content, _SINGLE)
    if draws.ndim != 3 or draws.shape[2] != rows or min(draws.shape[:2]) < 2:
        raise DamageError("a model's draws do not match its estimates")
    if not np.isfinite(draws).all():
        raise DamageError("a model's draws are not all numbers")
    return draws


def _write_array(array: Array, kind: str) -> bytes:
    file = io.BytesIO()
    np.lib.format.write_array(file, np.ascontiguousarray(array, kind), version=(1, 0))
    return file.getvalue()


def _read_array(content: bytes, kind: str) -> Array:
    """Not np.load, which trusts the header for how much memory to ask for."""
    file = io.BytesIO(content)
    np.lib.format.read_magic(file)
    shape, by_column, found = np.lib.format.read_array_header_1_0(file)
    if by_column or found != np.dtype(kind):
        raise DamageError("an array is of the wrong kind")
    return np.frombuffer(file.read(), kind).reshape(shape)


def _check_names(fit: Fit) -> None:
    """Ranking and averaging rely on these."""
    parameters = family_for(fit.data.type).parameters
    if fit.k is not None:
        parse_model(fit.model, parameters)
    first: dict[str, Estimate] = {}
    for row in fit.estimates:
        other = first.setdefault(row.parameter, row)
        known = any(row.parameter == each.name and not each.is_abundance for each in parameters)
        alike = known and row.where.keys() == other.where.keys()
        if row.derived != other.derived or not (row.derived or alike):
            raise DamageError("the estimates of a model do not match its parameters")
