"""The table of estimates."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from markpy.data.dataset import Dataset
from markpy.families.registry import family_for
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import Finding
from markpy.inference.profile import why_no_interval
from markpy.inference.revisit import allows_for, stored_c_hat
from markpy.reporting.grid import ABSENT, Cell, Grid, Heading, decimals_for, number

STATUS_WORDS = {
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
_OUT_OF_DATE = Cell("out of date", tip="It was found for another c-hat.", faint=True)
_NO_LIMIT = Cell("no upper limit", tip="However large it is, it fits nearly as well.")
_PROFILE_TIP = "A 95% limit from the likelihood itself. It also works on a boundary."
_PROFILE_HEADINGS = [Heading(f"Profile {end}", True, _PROFILE_TIP) for end in ("lower", "upper")]
ANIMAL_NUMBERS = {"N": "Population size", "Nt": "Animals present", "B": "Net recruits"}
_LIMITS_TIP = "From the standard error, unless the remark or the estimator says otherwise."
_OTHER_PEAK = Heading("At other peak", True, "Where the likelihood is nearly as high.")
_PROFILED = Cell(
    "profile interval",
    tip="The interval comes from the likelihood itself. One from the standard error would mislead.",
)


def total_abundance(rows: Sequence[Estimate]) -> Estimate | None:
    return next((row for row in rows if row.parameter == "N" and not row.where), None)


def parameter_meanings(data: Dataset) -> dict[str, str]:
    """A rate, such as survival, says what time it is for."""
    unit = data.time_unit or ("unit of time" if set(data.intervals) - {1.0} else "")
    declared = {
        each.name: f"{each.meaning} per {unit}"
        if unit and each.cells(data).spans is not None
        else each.meaning
        for each in family_for(data.type).parameters
    }
    return {**ANIMAL_NUMBERS, **family_for(data.type).meanings, **declared}


def estimates_table(
    rows: Sequence[Estimate],
    meanings: Mapping[str, str] | None = None,
    profile: Finding | None = None,
    c_hat: float = 1.0,
) -> Grid:
    """Real, derived, averaged or beta estimates, with a column for each thing they vary by.

    The limits in `profile` are shown only if they allow for `c_hat`.
    """
    # A parameter's rows share their decimals, so that they line up. Betas have no common scale.
    decimals: dict[str, int] = defaultdict(int)
    for row in rows:
        if row.scale is not Scale.LINEAR:
            decimals[row.parameter] = max(decimals[row.parameter], min(_decimals(row), 5))
    keys = list(dict.fromkeys(key for row in rows for key in row.where))
    splits = {(row.parameter, key) for row in rows for key in row.where}
    has_rival = any(row.other_peak is not None for row in rows)
    headings = [
        Heading("Parameter"),
        *([Heading("Meaning")] if meanings else []),
        *(Heading(key) for key in keys),
        Heading("Estimate", True),
        Heading("SE", True, "Standard error."),
        Heading("Lower 95%", True, _LIMITS_TIP),
        Heading("Upper 95%", True, _LIMITS_TIP),
        *([_OTHER_PEAK] if has_rival else []),
        *(_PROFILE_HEADINGS if profile else []),
        Heading("Remarks"),
    ]
    profiled = {row.label: row for row in profile.estimates} if profile else {}

    def places(row: Estimate) -> int:
        return _shared_decimals(row, decimals[row.parameter])

    def last_cells(row: Estimate) -> list[Cell]:
        limits, remark = [Cell("")] * 2 * bool(profile), _estimate_remark(row)
        if profile is None or (found := profiled.get(row.label)) is None:
            return [*limits, remark]
        if found.lower is None:
            why = f"no profile: {why_no_interval(profile, found)}"
            gist = Cell(why.split(". ")[0].removesuffix("."), tip=why)
            return [*[Cell(ABSENT, tip=why)] * 2, remark if remark.text else gist]
        if not allows_for(profile, c_hat):
            return [*[_OUT_OF_DATE] * 2, remark]
        upper = _NO_LIMIT if found.upper is None else number(found.upper, places(row))
        return [number(found.lower, places(row)), upper, remark]

    body = [
        [
            Cell(row.parameter),
            *([Cell(meanings.get(row.parameter, "Product of the two"))] if meanings else []),
            *(
                Cell(str(row.where.get(key, "all" if (row.parameter, key) in splits else "")))
                for key in keys
            ),
            *value_cells(row, decimals[row.parameter]),
            *([number(row.other_peak, places(row))] if has_rival else []),
            *last_cells(row),
        ]
        for row in rows
    ]
    return Grid(headings, body)


def subsets_table(finding: Finding, c_hat: float) -> Grid:
    """Abundance by subset, with the variances rescaled to this c-hat."""
    factor = math.sqrt(c_hat / (stored_c_hat(finding) or 1.0))
    rows = [row if factor == 1 else row.widened(factor) for row in finding.estimates]
    grid = estimates_table(rows)
    at = len(grid.headings) - 5
    caught = Heading("Caught", True, "The animals in the data that this estimate is built on.")

    def remark(row: Estimate) -> Cell:
        is_empty = row.estimate == row.floor == 0
        return Cell("all left out") if is_empty else _estimate_remark(row)

    return Grid(
        [*grid.headings[:at], caught, *grid.headings[at:]],
        [
            [*cells[:at], number(row.floor), *cells[at:-1], remark(row)]
            for row, cells in zip(rows, grid.rows, strict=True)
        ],
    )


def _decimals(row: Estimate) -> int:
    decimals = decimals_for(row.se, otherwise=0 if row.scale is Scale.LOG else 3)
    return max(decimals, 3) if row.scale is Scale.LOGIT else decimals


def value_cells(row: Estimate, least_decimals: int = 0) -> list[Cell]:
    decimals = _shared_decimals(row, least_decimals)
    if row.status is Status.FIXED and row.estimate is not None:
        return [Cell(f"{row.estimate:,.10g}", row.estimate), *[Cell(ABSENT)] * 3]
    cells = [number(value, decimals) for value in (row.estimate, row.se, row.lower, row.upper)]
    return [*cells[:3], _NO_LIMIT] if row.lower is not None and row.upper is None else cells


def _shared_decimals(row: Estimate, least: int) -> int:
    """Lining up is no reason to print fractions of a number that is unsure by hundreds."""
    return max(_decimals(row), least if (row.se or 0) < 100 else 0)


def _estimate_remark(row: Estimate) -> Cell:
    if row.status is not Status.OK:
        return STATUS_WORDS[row.status]
    remarks = [_PROFILED] if row.profile else []
    if values := ", ".join(f"{name} = {value:.4g}" for name, value in row.at.items()):
        remarks.append(Cell(f"at {values}", tip="Given at the mean of the covariates."))
    return Cell("; ".join(x.text for x in remarks), tip=" ".join(x.tip for x in remarks))
