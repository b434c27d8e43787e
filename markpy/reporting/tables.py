"""The tables of results."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from markpy.data.dataset import Dataset
from markpy.families.registry import family_for
from markpy.inference.comparison import Comparison, RankedFit
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.result import Fit
from markpy.reporting.grid import ABSENT, Cell, Grid, Heading, decimals_for, number

WEIGHT_COLUMN = 4
"""Of `ranking_table`."""

_STATUS_WORDS = {
    Status.OK: Cell(""),
    Status.FIXED: Cell("fixed", tip="Set by the model, not estimated."),
    Status.BOUNDARY: Cell(
        "on a boundary", tip="At the edge of its range, where a standard error has no meaning."
    ),
    Status.CONFOUNDED: Cell("confounded", tip="The data cannot separate it from other parameters."),
    Status.UNBOUNDED: Cell("no finite estimate", tip="Ever larger values fit the data better."),
    Status.REDUNDANT: Cell("redundant", tip="Its column adds nothing to the ones before it."),
    Status.UNCONVERGED: Cell("not converged", tip="The fit stopped short. Do not use this value."),
}
_REMARKS = {
    "unconverged": "not converged",
    "unbounded": "no finite N",
    "imprecise": "N very uncertain",
    "small-sample": "sample too small",
    "caution": "see warnings",
}


def total_abundance(rows: Sequence[Estimate]) -> Estimate | None:
    return next((row for row in rows if row.parameter == "N" and not row.where), None)


def ranking_table(comparison: Comparison) -> Grid:
    """One row for each of `comparison.ranked`."""
    score = "AICc" if comparison.c_hat == 1 else "QAICc"
    headings = [
        Heading("Model"),
        Heading("K", True, "The number of parameters that the model's structure can estimate."),
        Heading(score, True, "Fit, with a penalty for each parameter. Lower is better."),
        Heading(f"Δ{score}", True, "The distance from the best model. Above 10, little support."),
        Heading("Weight", True, "The model's share of the support, and of the model average."),
        Heading("Deviance", True, "The distance from a model that fits the data exactly."),
    ]
    has_abundance = any(total_abundance(row.fit.estimates) for row in comparison.models)
    if has_abundance:
        headings += [Heading("N", True, "Population size."), Heading("SE", True, "Standard error.")]
    rows = [_ranking_row(row, has_abundance) for row in comparison.ranked]
    return Grid([*headings, Heading("Remarks")], rows)


def _ranking_row(row: RankedFit, has_abundance: bool) -> list[Cell]:
    fit = row.fit
    cells = [
        Cell(fit.name),
        number(fit.k),
        number(row.aicc, 2),
        number(row.delta, 2),
        number(row.weight, 2),
        number(fit.deviance, 2),
    ]
    if has_abundance:
        total = total_abundance(fit.estimates)
        usable = total is not None and total.status is not Status.UNCONVERGED
        cells += _value_cells(total)[:2] if total and usable else [Cell(ABSENT)] * 2
    return [*cells, _remarks(fit)]


def _remarks(fit: Fit) -> Cell:
    words = dict.fromkeys(_REMARKS.get(each.name, each.name) for each in fit.diagnostics)
    return Cell(", ".join(words), tip="\n\n".join(each.message for each in fit.diagnostics))


def parameter_meanings(data: Dataset) -> dict[str, str]:
    declared = {each.name: each.meaning for each in family_for(data.type).parameters}
    return {"N": "Population size", **declared}


def estimates_table(rows: Sequence[Estimate], meanings: Mapping[str, str] | None = None) -> Grid:
    """Real, derived, averaged or beta estimates, with a column for each thing they vary by."""
    # A parameter's rows share their decimals, so that they line up. Betas have no common scale.
    decimals: dict[str, int] = defaultdict(int)
    for row in rows:
        if row.scale is not Scale.LINEAR:
            decimals[row.parameter] = max(decimals[row.parameter], min(_decimals(row), 5))
    keys = list(dict.fromkeys(key for row in rows for key in row.where))
    splits = {(row.parameter, key) for row in rows for key in row.where}
    headings = [
        Heading("Parameter"),
        *([Heading("Meaning")] if meanings else []),
        *(Heading(key) for key in keys),
        Heading("Estimate", True),
        Heading("SE", True, "Standard error."),
        Heading("Lower 95%", True, "For N, log-normal on the animals never caught."),
        Heading("Upper 95%", True, "For N, log-normal on the animals never caught."),
        Heading("Remarks"),
    ]
    body = [
        [
            Cell(row.parameter),
            *([Cell(meanings.get(row.parameter, "Product of the two"))] if meanings else []),
            *(
                Cell(str(row.where.get(key, "all" if (row.parameter, key) in splits else "")))
                for key in keys
            ),
            *_value_cells(row, decimals[row.parameter]),
            _estimate_remark(row),
        ]
        for row in rows
    ]
    return Grid(headings, body)


def _decimals(row: Estimate) -> int:
    decimals = decimals_for(row.se, otherwise=0 if row.scale is Scale.LOG else 3)
    return max(decimals, 3) if row.scale is Scale.LOGIT else decimals


def _value_cells(row: Estimate, least_decimals: int = 0) -> list[Cell]:
    decimals = max(_decimals(row), least_decimals)
    if row.status is Status.FIXED and row.estimate is not None:
        return [Cell(f"{row.estimate:,.10g}", row.estimate), *[Cell(ABSENT)] * 3]
    return [number(value, decimals) for value in (row.estimate, row.se, row.lower, row.upper)]


def _estimate_remark(row: Estimate) -> Cell:
    if row.status is not Status.OK or not row.at:
        return _STATUS_WORDS[row.status]
    values = ", ".join(f"{name} = {value:.4g}" for name, value in row.at.items())
    return Cell(f"at {values}", tip="Given at the mean of the covariates.")


def averaged_abundance(comparison: Comparison) -> str | None:
    """The headline, for data types that estimate N."""
    total = total_abundance(comparison.averaged)
    if total is None:
        return None
    value, se, lower, upper = (cell.text for cell in _value_cells(total))
    if total.estimate is None:
        return "No model-averaged N: a well-supported model cannot estimate it."
    if not total.se:
        return f"Model-averaged N {value} ({_STATUS_WORDS[total.status].text})"
    return f"Model-averaged N {value} (SE {se}; 95% interval {lower} to {upper})"
