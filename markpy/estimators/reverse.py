"""The size of a run from a reverse study, with the errors of its inputs."""

import math
from dataclasses import replace

import numpy as np

from markpy.data.dataset import Dataset
from markpy.data.escapements import SE, ReverseCounts, standard_errors
from markpy.data.totals import FEW_RECAPTURES, Totals
from markpy.design.model import Model
from markpy.errors import DataError, counted, listing
from markpy.estimators.adjustment import product_cv, scaled
from markpy.estimators.by_group import caution
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.limits import by_mid_p, with_limits
from markpy.estimators.options import Option, Takes
from markpy.estimators.sampling import PETERSEN
from markpy.inference.estimate import Estimate, Scale, Status
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.fitting import fit_likelihood
from markpy.inference.result import Diagnostic, Fit

TOPIC = "Reverse and corrected"
_EXACT_INPUTS = "N, sampling error only"


def size_estimate(name: str, value: float, se: float | None, floor: float) -> Estimate:
    status = Status.OK if se is not None else Status.BOUNDARY
    row = Estimate(
        parameter=name, where={}, estimate=value, status=status, derived=True, scale=Scale.LOG
    )
    return replace(row, floor=floor).with_se(se)


def fit_with_steps(
    request: Request, answer: Estimate, steps: Finding, diagnostics: tuple[Diagnostic, ...]
) -> Fit:
    """A fit whose one estimate is N. What led to it is in the details."""
    return Fit(
        model=request.model,
        data=request.data,
        estimates=(replace(answer, parameter="N"),),
        loadings=np.array([[answer.se or 0.0]]),
        diagnostics=diagnostics,
        findings=(steps,),
    )


def run_size(counts: ReverseCounts) -> tuple[Estimate, Estimate]:
    """Escapement over share: with the sample's error alone, and with every error."""
    escapement = counts.escapement
    if counts.share is not None:
        size = escapement / counts.share
        se = size * (counts.share_se or 0.0) / counts.share
        plain = size_estimate(_EXACT_INPUTS, size, se, escapement)
    else:
        sample, of_stock = counts.sample or 0.0, counts.of_stock
        if not of_stock:
            raise DataError("No fish in the sample is of the stock, so the run has no upper limit.")
        if of_stock in (sample, escapement):
            whole = "sample is of the stock" if of_stock == sample else "stock is in the sample"
            raise DataError(f"The whole {whole}, so these counts give no error for its share.")
        size, floor = escapement * sample / of_stock, escapement + sample - of_stock
        se = size * math.sqrt((1 - of_stock / escapement) * (1 - of_stock / sample) / of_stock)
        exact = by_mid_p(PETERSEN, Totals(escapement, sample, of_stock))
        plain = with_limits(size_estimate(_EXACT_INPUTS, size, se, floor), exact)
    cv = product_cv([counts.escapement_se / escapement, counts.assignment_cv])
    return plain, scaled(plain, 1.0, cv)


def few_in_sample(counts: ReverseCounts) -> tuple[Diagnostic, ...]:
    if counts.of_stock is None or counts.of_stock >= FEW_RECAPTURES:
        return ()
    return caution(
        f"With only {counted(counts.of_stock, 'animal')} of the stock in the sample, the reverse "
        "estimate is biased and its standard error unreliable."
    )


def reverse(request: Request) -> Fit:
    counts = ReverseCounts.of(request.data)
    plain, answer = run_size(counts)
    kind = {"interval": "reverse"} if counts.share is None else {}
    steps = Finding(kind=DETAILS, settings=kind, estimates=(plain,))
    inputs = {"escapement": counts.escapement_se, "share": counts.share_se}
    exact = listing(name for name, se in inputs.items() if se == 0)
    cautions = caution(f"No error is counted in the {exact}, for want of an SE.") * bool(exact)
    return fit_with_steps(request, answer, steps, few_in_sample(counts) + cautions)


def stratified_reverse(request: Request) -> Fit:
    """The fish never recovered do not bear on p, so each one more adds 1 / p to N."""
    data, model = request.data, Model(f"p({request.settings['p']})")
    if reason := _lacks_errors(data):
        raise DataError(reason)
    errors = standard_errors(data, SE)
    is_escapement = (data.symbols[:, 1] == "0") & (data.counts > 0) & ~data.lost
    if (misplaced := (errors > 0) & ~is_escapement).any():
        raise DataError(
            f"There is an SE on {data.place(data.first_of(misplaced))}. Give it only on the row "
            "of a stock's escapement, whose history ends in ..0."
        )

    fit = fit_likelihood(data, model, request.progress)
    plain, rows = fit.estimate("N"), np.flatnonzero(errors)
    chances = [fit.estimate("p", {"release": str(data.symbols[row, 0])}).estimate for row in rows]
    if not (fit.converged and plain.estimate and plain.se and all(chances)):
        raise DataError(f"The model {model.text} gives no usable N. Pool some strata first.")
    effects = errors[rows] / np.array(chances, dtype=np.float64)
    steps = Finding(kind=DETAILS, estimates=(replace(plain, parameter=_EXACT_INPUTS),))
    answer = scaled(plain, 1.0, math.hypot(*effects.tolist()) / plain.estimate)
    return fit_with_steps(request, answer, steps, fit.diagnostics)


def _lacks_errors(data: Dataset) -> str | None:
    if data.find_column(SE):
        return None
    return "Add a column named SE, with each escapement's on its row whose history ends in ..0."


ESTIMATORS = (
    Estimator(
        name="reverse",
        title="Reverse Petersen",
        meaning="The whole run, from a stock's escapement and its share, with the errors of both.",
        types=("reverse",),
        run=reverse,
        topic=TOPIC,
        is_usual=True,
    ),
    Estimator(
        name="reverse",
        title="Stratified reverse",
        meaning="The whole run, where the releases are stocks' estimated escapements.",
        types=("stratified",),
        run=stratified_reverse,
        options=(
            Option(
                "p",
                "Model",
                Takes.CHOICE,
                "As p(release) and p(.), which take the escapements as exact.",
                default="release",
                choices={"release": "Stratified by stock", ".": "Stocks pooled"},
            ),
        ),
        topic=TOPIC,
        obstacle=_lacks_errors,
    ),
)
