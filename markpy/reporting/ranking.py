"""The table of models."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial

from markpy.inference.comparison import Comparison, RankedFit
from markpy.inference.estimate import Estimate, Status
from markpy.inference.nesting import Flaws
from markpy.inference.result import Fit
from markpy.reporting.grid import ABSENT, Cell, Grid, Heading, Lazy, number
from markpy.reporting.names import name_of
from markpy.reporting.tables import (
    ANIMAL_NUMBERS,
    STATUS_WORDS,
    parameter_meanings,
    total_abundance,
    value_cells,
)

OVERRIDDEN = "*"


class Column(Enum):
    """Each has a title, in which {} stands for the Q of overdispersion, and an explanation."""

    K = "K", "The number of parameters that the model's structure can estimate."
    AICC = "{}AICc", "Fit, with a penalty for each parameter. Lower is better."
    DELTA = "Δ{}AICc", "The distance from the best model. Above 10, little support."
    WEIGHT = "Weight", "The model's share of the support among all the models."
    LIKELIHOOD = "Likelihood", "The model likelihood: its weight divided by the best model's."
    BIC = "{}BIC", "Like AICc, with a penalty that grows with the sample size."
    DELTA_BIC = "Δ{}BIC", "The distance from the model with the lowest BIC."
    NEG2_LOG_LIK = "−2 ln L", "Minus twice the log-likelihood, not divided by c-hat."
    DEVIANCE = "{}Deviance", "The distance from a model that fits the data exactly."
    N = "N", ""
    SE = "SE", "The standard error of N."
    REMARKS = "Remarks", ""


SCORES = (Column.K, Column.AICC, Column.DELTA, Column.WEIGHT)
OUTCOME = (Column.N, Column.SE, Column.REMARKS)
BICS = (Column.BIC, Column.DELTA_BIC)
BRIEF = (*SCORES, Column.DEVIANCE, *OUTCOME)

_AS_THEY_STAND: dict[Column, Callable[[RankedFit], float | None]] = {
    Column.AICC: lambda row: row.aicc,
    Column.DELTA: lambda row: row.delta,
    Column.WEIGHT: lambda row: row.weight,
    Column.LIKELIHOOD: lambda row: row.likelihood,
    Column.BIC: lambda row: row.bic,
    Column.NEG2_LOG_LIK: lambda row: row.fit.neg2_log_lik,
}
_REMARKS = {
    "unconverged": "not converged",
    "unbounded": "no finite N",
    "two-peaks": "two peaks",
    "imprecise": "N very uncertain",
    "small-sample": "sample too small",
    "caution": "see warnings",
    "prior-conflict": "data conflict with prior",
    "k-set": "K set by hand",
    "p-stuck": "p stuck at 1",
}


def ranking_table(comparison: Comparison, columns: Sequence[Column] = BRIEF) -> Grid:
    """A row for each of `comparison.ranked` but the posteriors, with the `columns` that apply."""
    columns = applicable(columns, comparison)
    if all(row.fit.k is None for row in comparison.models):
        columns = [column for column in columns if column in OUTCOME]
    names = [name_of(row.fit) for row in comparison.models]
    flaws = comparison.flaws if Column.REMARKS in columns else Flaws()
    grid = lazy_ranking(comparison, columns, flaws, names)
    return replace(grid, rows=[list(row) for row in grid.rows])


def lazy_ranking(
    comparison: Comparison, columns: Sequence[Column], flaws: Flaws, names: Sequence[str]
) -> Grid:
    """Each cell is made when it is looked at. `names` are in the order of `comparison.models`."""
    notes = defaultdict(list)
    for members, words, warning in flaws.notes(names):
        for at in members:
            notes[at].append((words, warning))
    bics = (row.bic for row in comparison.models if row.bic is not None and row.fit.converged)
    least_bic = min(bics, default=0.0)

    def cell(at: int, across: int) -> Cell:
        if not across:
            return Cell(names[at])
        row, column = comparison.models[at], columns[across - 1]
        if column is Column.REMARKS:
            return remarks_on(row.fit, notes[at])
        return _cell(row, column, comparison.c_hat, least_bic)

    places = {id(row): at for at, row in enumerate(comparison.models)}
    order = [places[id(row)] for row in comparison.ranked if row.fit.draws is None]
    headings = [Heading("Model"), *(_heading(column, comparison) for column in columns)]
    return Grid(headings, [Lazy(len(headings), partial(cell, at)) for at in order])


def applicable(columns: Sequence[Column], comparison: Comparison) -> list[Column]:
    absent = set()
    if not any(total_abundance(row.fit.estimates) for row in comparison.models):
        absent |= {Column.N, Column.SE}
    if all(row.fit.k is None for row in comparison.models):
        absent |= {Column.LIKELIHOOD, Column.NEG2_LOG_LIK, *BICS}
    return [column for column in columns if column not in absent]


def sample_size_note(comparison: Comparison) -> str:
    """Empty unless the sample size is overridden."""
    fit = next((row.fit for row in comparison.models if row.fit.counted_sample_size), None)
    if fit is None:
        return ""
    return (
        f"The sample size is set to {fit.sample_size:,.10g} by hand. "
        f"markpy counts {fit.counted_sample_size:,.10g}."
    )


def override_notes(comparison: Comparison) -> list[str]:
    """The footnotes to the marks in the table."""
    notes = [sample_size_note(comparison)]
    notes += [
        f"K of {fit.name} is set to {fit.k} by hand. markpy counts {fit.counted_k}."
        for fit in (row.fit for row in comparison.ranked)
        if fit.counted_k is not None
    ]
    return [f"{OVERRIDDEN} {note}" for note in notes if note]


def _heading(column: Column, comparison: Comparison) -> Heading:
    title, tip = column.value
    title = title.format("" if comparison.c_hat == 1 else "Q")
    if column is Column.N:
        tip = f"{_meaning_of_n(comparison)}."
    if title.startswith(("Q", "ΔQ")):
        tip += " The Q means that it allows for c-hat."
    if column in (Column.AICC, Column.BIC) and (note := sample_size_note(comparison)):
        title, tip = title + OVERRIDDEN, f"{tip} {note}"
    return Heading(title, column is not Column.REMARKS, tip)


def _meaning_of_n(comparison: Comparison) -> str:
    return parameter_meanings(comparison.models[0].fit.data)["N"]


def _cell(row: RankedFit, column: Column, c_hat: float, least_bic: float) -> Cell:
    fit = row.fit
    if column is Column.K:
        k = number(fit.k)
        if fit.counted_k is None:
            return k
        return replace(
            k, text=k.text + OVERRIDDEN, tip=f"Set by hand. markpy counts {fit.counted_k}."
        )
    if column in (Column.N, Column.SE):
        total = total_abundance(fit.estimates)
        usable = total is not None and total.status is not Status.UNCONVERGED
        return value_cells(total)[column is Column.SE] if total and usable else Cell(ABSENT)
    if column is Column.DELTA_BIC:
        return number(row.bic - least_bic if row.bic is not None and fit.converged else None, 2)
    if column is Column.DEVIANCE:
        return number(None if fit.deviance is None else fit.deviance / c_hat, 2)
    return number(_AS_THEY_STAND[column](row), 2)


def remarks_on(fit: Fit, notes: list[tuple[str, str]]) -> Cell:
    notes = notes + [
        (_REMARKS.get(each.name, each.name.replace("-", " ")), each.message)
        for each in fit.diagnostics
    ]
    notes = [(each.summary, each.summary) for each in fit.findings if each.summary] + notes
    words = dict.fromkeys(words for words, _ in notes)
    return Cell(
        ", ".join(each.removesuffix(".") for each in words),
        tip="\n\n".join(message for _, message in notes),
    )


def averaged_abundance(comparison: Comparison) -> str | None:
    """The headline, for data types that estimate N."""
    total = total_abundance(comparison.abundance)
    if total is None:
        return None
    if total.estimate is None:
        least = "" if total.lower is None else f" The lower 95% limit is {total.lower:,.0f}."
        return f"No model-averaged N: a well-supported model cannot estimate it.{least}"
    used, ranked = len(comparison.contributing), count_ranked(comparison)
    subset = f", from {used} of {ranked} models" if used < ranked else ""
    meaning = _meaning_of_n(comparison)
    name = "N" if meaning == ANIMAL_NUMBERS["N"] else f"{meaning.lower()} (N)"
    if ranked == 1:
        return f"{name[0].upper()}{name[1:]} {with_doubt(total)}, from the only ranked model"
    return f"Model-averaged {name} {with_doubt(total)}{subset}"


def unranked_headline(comparison: Comparison) -> str:
    """What the estimators say, or else the tests, where no model is ranked."""
    fits = [row.fit for row in comparison.ranked if is_closed_form(row.fit)]
    totals = ((fit, total_abundance(fit.estimates)) for fit in fits)
    sizes = sorted(
        ((fit, total) for fit, total in totals if total and total.estimate is not None),
        key=lambda pair: pair[1].estimate or 0.0,
    )
    if len(sizes) == 1:
        return f"N {with_doubt(sizes[0][1])}, by {sizes[0][0].name}"
    if sizes:
        least, most = (value_cells(sizes[at][1])[0].text for at in (0, -1))
        span = least if least == most else f"from {least} to {most}"
        return f"N {span} by {len(sizes)} estimators, which are not ranked or averaged"
    results = results_of_tests(comparison)
    if len(results) > 1:
        return f"{len(results)} tests, and no estimate of N"
    return "".join(results)


def results_of_tests(comparison: Comparison) -> list[str]:
    fits = (row.fit for row in comparison.ranked if not row.fit.estimates)
    return [f"{fit.name}: {each.summary}" for fit in fits for each in fit.findings if each.summary]


def with_doubt(row: Estimate) -> str:
    """An estimate, and in brackets as much as is known of its error."""
    value, se, lower, upper = (cell.text for cell in value_cells(row))
    error, interval = ("SE", "interval") if row.r_hat is None else ("SD", "credible interval")
    doubts = [STATUS_WORDS[row.status].text or f"{error} {se}"] if row.se or row.profile else []
    if row.lower is not None:
        limits = (
            f"from {lower}, with no upper limit" if row.upper is None else f"{lower} to {upper}"
        )
        doubts.append(f"95% {interval} {limits}")
    return f"{value} ({'; '.join(doubts) or STATUS_WORDS[row.status].text or 'no standard error'})"


def count_ranked(comparison: Comparison) -> int:
    return sum(row.weight is not None for row in comparison.models)


def is_closed_form(fit: Fit) -> bool:
    """Whether it is an estimator's or a test's."""
    return fit.k is None and fit.draws is None
