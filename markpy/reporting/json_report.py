"""A comparison as JSON. Users' scripts read this: keys may be added, but never changed."""

import json
from collections.abc import Sequence

from markpy.data.dataset import Dataset
from markpy.inference.comparison import Comparison, RankedFit
from markpy.inference.estimate import Estimate
from markpy.inference.finding import Finding, plain_number
from markpy.inference.result import Fit
from markpy.planning.plan import Plan
from markpy.reporting.adjustments import adjusted_averages, current_findings
from markpy.reporting.grid import ABSENT, Cell
from markpy.reporting.plan_report import answer_sections
from markpy.reporting.posteriors import priors_used
from markpy.reporting.ranking import count_ranked
from markpy.reporting.section import Listing


def json_report(data: Dataset, comparison: Comparison, plans: Sequence[Plan] = ()) -> str:
    some_averaged = len(comparison.contributing) < count_ranked(comparison)
    report = {
        "type": data.type,
        "c_hat": comparison.c_hat,
        "models": [_model(row, some_averaged) for row in comparison.models],
        "averaged": [
            {**_estimate(row), "model_share": row.model_share} for row in comparison.averaged
        ],
        "warnings": comparison.warnings,
        **_findings(adjusted_averages(comparison)),
        **({"plans": [*map(_plan, plans)]} if plans else {}),
    }
    return _dumped(report)


def plan_json(plan: Plan) -> str:
    return _dumped(_plan(plan))


def plans_json(plans: Sequence[Plan]) -> str:
    return _dumped({"plans": [*map(_plan, plans)]})


def _dumped(report: object) -> str:
    return json.dumps(report, indent=1, allow_nan=False)


def _plan(plan: Plan) -> dict[str, object]:
    asked = {"tool": plan.tool, "title": plan.title, "settings": dict(plan.settings)}
    if (answer := plan.answer) is None:
        return {**asked, "summary": None}
    parts = (part for section in answer_sections(plan.tool, answer) for part in section.parts)
    return {
        **{name: _tidy(value) for name, value in answer.statistics.items()},
        **asked,
        "summary": answer.summary,
        "warnings": answer.warnings,
        "tables": [_table(part) for part in parts if isinstance(part, Listing)],
    }


def _tidy(value: float | None) -> float | None:
    """A sample size is written as a whole number."""
    number = plain_number(value)
    return int(number) if number is not None and number.is_integer() else number


def _table(table: Listing) -> dict[str, object]:
    def content(cell: Cell) -> object:
        if cell.value is None:
            return None if cell.text == ABSENT else cell.text
        return _tidy(cell.value)

    return {
        "caption": table.caption,
        "headings": [heading.title for heading in table.grid.headings],
        "rows": [[*map(content, row)] for row in table.grid.rows],
    }


def _model(row: RankedFit, some_averaged: bool) -> dict[str, object]:
    fit = row.fit
    adjustments = {
        "title": fit.title or None,
        "counted_k": fit.counted_k,
        "counted_sample_size": fit.counted_sample_size,
        "averaging_weight": (row.averaging_weight or 0.0) if some_averaged else None,
    }
    return {
        "name": fit.model.name,
        **({} if fit.draws is None else _sampling(fit)),
        "k": fit.k,
        "sample_size": fit.sample_size,
        "neg2_log_lik": fit.neg2_log_lik,
        "deviance": fit.deviance,
        "aicc": row.aicc,
        "delta": row.delta,
        "weight": row.weight,
        "converged": fit.converged,
        "warnings": [diagnostic.message for diagnostic in fit.diagnostics],
        "estimates": [_estimate(estimate) for estimate in fit.estimates],
        "betas": [_estimate(beta) for beta in fit.betas],
        **{key: value for key, value in adjustments.items() if value is not None},
        **_findings(current_findings(fit)),
    }


def _sampling(fit: Fit) -> dict[str, object]:
    return {"bayes": True, "priors": priors_used(fit), "settings": dict(fit.model.settings)}


def _findings(findings: Sequence[Finding]) -> dict[str, object]:
    written = [
        {
            "kind": each.kind,
            "settings": dict(each.settings),
            "summary": each.summary,
            "statistics": {name: plain_number(x) for name, x in each.statistics.items()},
            "estimates": [_estimate(row) for row in each.estimates],
            "warnings": each.warnings,
        }
        for each in findings
    ]
    return {"findings": written} if written else {}


def _estimate(row: Estimate) -> dict[str, object]:
    return {
        "parameter": row.parameter,
        "where": dict(row.where),
        "estimate": row.estimate,
        "se": row.se,
        "lower": row.lower,
        "upper": row.upper,
        "status": row.status.value,
        "at": dict(row.at),
        **({} if row.r_hat is None else {"ess": row.ess, "r_hat": row.r_hat}),
        **({} if row.profile is None else {"interval": "profile"}),
        **({} if row.other_peak is None else {"other_peak": row.other_peak}),
    }
