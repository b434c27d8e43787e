"""A fitted model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from markpy.arrays import Array, Floats, frozen
from markpy.data.dataset import Dataset
from markpy.design.model import Model
from markpy.design.parameters import Where, describe_cell
from markpy.errors import ModelError, listing
from markpy.inference.estimate import Estimate
from markpy.inference.finding import Finding

MOST_K = 100_000
MOST_SAMPLE_SIZE = 1e12


@dataclass(frozen=True)
class Diagnostic:
    """A named fact about a fit, with advice."""

    name: str
    message: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit:
    """The result of `fit`. An estimator or a posterior has None for K and all after it."""

    model: Model
    data: Dataset
    estimates: tuple[Estimate, ...]
    """Derived estimates, such as N, then real ones."""
    betas: tuple[Estimate, ...] = ()
    loadings: Floats
    """A row for each estimate and then each beta, such that their covariance is L L'. This is
    far smaller than the covariance itself when a few betas give many estimates."""
    draws: Array | None = None
    """Of a posterior: by chain, draw, and each estimate and then each beta."""
    diagnostics: tuple[Diagnostic, ...] = ()
    converged: bool = True
    k: int | None = None
    sample_size: float | None = None
    neg2_log_lik: float | None = None
    deviance: float | None = None
    findings: tuple[Finding, ...] = ()
    """At most one of each kind. They take no account of c-hat unless it is in their settings."""
    title: str = ""
    """The user's own name for the model."""
    counted_k: int | None = None
    counted_sample_size: float | None = None
    """What markpy counted, where `k` or `sample_size` has been overridden."""

    def __post_init__(self) -> None:
        frozen(self.loadings)
        if self.draws is not None:
            frozen(self.draws)

    def __repr__(self) -> str:
        return f"<Fit {self.name} of {self.data.name!r}>"

    @property
    def name(self) -> str:
        return self.title or self.model.name

    @property
    def aicc(self) -> float | None:
        return self.qaicc(1.0)

    def qaicc(self, c_hat: float) -> float | None:
        """AICc with the log-likelihood divided by c-hat. None if the sample is too small."""
        if self.k is None or self.sample_size is None or self.neg2_log_lik is None:
            return None
        return corrected_aic(self.neg2_log_lik / c_hat, self.k, self.sample_size)

    def qbic(self, c_hat: float) -> float | None:
        """BIC with the log-likelihood divided by c-hat."""
        if self.k is None or not self.sample_size or self.neg2_log_lik is None:
            return None
        return self.neg2_log_lik / c_hat + self.k * math.log(self.sample_size)

    def estimate(self, parameter: str, where: Where | None = None) -> Estimate:
        """The estimate for a cell, such as `estimate("p", {"time": 1})`."""
        return find_estimate(self.estimates, parameter, where or {})

    def covariance(self, of: Literal["estimates", "betas"] = "estimates") -> Floats:
        """In the order of `estimates` or `betas`, with NaN where there is no standard error."""
        count = len(self.estimates)
        rows = self.loadings[:count] if of == "estimates" else self.loadings[count:]
        absent = [row.se is None for row in (self.estimates if of == "estimates" else self.betas)]
        matrix = rows @ rows.T
        matrix[absent, :] = matrix[:, absent] = np.nan
        return matrix

    def finding(self, kind: str) -> Finding | None:
        return next((finding for finding in self.findings if finding.kind == kind), None)

    def with_finding(self, finding: Finding) -> "Fit":
        """It takes the place of any earlier one of its kind."""
        others = (each for each in self.findings if each.kind != finding.kind)
        return replace(self, findings=(*others, finding))

    def adjusted(
        self, *, title: str | None = None, k: int | None = None, sample_size: float | None = None
    ) -> "Fit":
        """The fit under a name of your own, or with another K or sample size in its AICc.

        None leaves a value as it is. An estimator with no likelihood takes only the title.
        """
        check_overrides(k, sample_size)
        title = self.title if title is None else title.strip()
        k = self.k if k is None or self.k is None else int(k)
        size = self.sample_size if sample_size is None or self.k is None else float(sample_size)
        if (title, k, size) == (self.title, self.k, self.sample_size):
            return self
        return self._variant(f"titled {title}", (k, size), lambda: self._adjusted(title, k, size))

    def unadjusted(self) -> "Fit":
        """As it was fitted."""
        return self.adjusted(title="", k=self.counted_k, sample_size=self.counted_sample_size)

    def widened(self, c_hat: float) -> "Fit":
        """The fit with its variances multiplied by c-hat."""
        if c_hat == 1 or self.k is None:
            return self
        return self._variant("widened", c_hat, lambda: self._widened(c_hat))

    @cached_property
    def _variants(self) -> dict[str, tuple[object, "Fit"]]:
        return {}

    def _variant(self, kind: str, settings: object, make: Callable[[], "Fit"]) -> "Fit":
        """The latest of each kind is kept, since the window tells fits apart by identity."""
        known = self._variants.get(kind)
        if known is None or known[0] != settings:
            known = self._variants[kind] = settings, make()
        return known[1]

    def _adjusted(self, title: str, k: int | None, size: float | None) -> "Fit":
        counted_k = self.k if self.counted_k is None else self.counted_k
        counted_size = self.counted_sample_size or self.sample_size
        fit = replace(
            self,
            title=title,
            k=k,
            sample_size=size,
            counted_k=None if k == counted_k else counted_k,
            counted_sample_size=None if size == counted_size else counted_size,
        )
        if (k, size) == (self.k, self.sample_size):
            return fit
        kept = [each for each in self.diagnostics if each.name not in ("small-sample", "k-set")]
        if fit.aicc is None:
            problem = f"AICc needs a sample size above K + 1, and here they are {size:g} and {k}."
            kept.append(Diagnostic("small-sample", f"{problem} The model is not ranked."))
        if fit.counted_k is not None:
            kept.append(Diagnostic("k-set", f"K is set to {k} by hand. markpy counts {counted_k}."))
        return replace(fit, diagnostics=tuple(kept))

    def _widened(self, c_hat: float) -> "Fit":
        factor = math.sqrt(c_hat)
        estimates, betas = (
            tuple(row.widened(factor) for row in rows) for rows in (self.estimates, self.betas)
        )
        return replace(self, estimates=estimates, betas=betas, loadings=self.loadings * factor)


def corrected_aic(neg2_log_lik: float, k: int, sample_size: float) -> float | None:
    spare = sample_size - k - 1
    return neg2_log_lik + 2 * k * sample_size / spare if spare > 0 else None


def check_overrides(k: float | None, sample_size: float | None) -> None:
    if k is not None and not (0 <= k <= MOST_K and k == int(k)):
        raise ModelError(f"K is {k:g}, and must be a whole number from 0 to {MOST_K:,}.")
    if sample_size is not None and not 1 <= sample_size <= MOST_SAMPLE_SIZE:
        raise ModelError(
            f"The sample size is {sample_size:g}, and must be from 1 to {MOST_SAMPLE_SIZE:,.0f}."
        )


def find_estimate(rows: tuple[Estimate, ...], parameter: str, where: Where) -> Estimate:
    """The row that `where` names. A real parameter also answers for axes it is constant along."""
    asked = {key: str(value) for key, value in where.items()}
    candidates = [row for row in rows if row.parameter == parameter]
    for row in candidates:
        named = {key: str(value) for key, value in row.where.items()}
        if named == asked or (not row.derived and named.items() <= asked.items()):
            return row
    known = listing(f"[{row.label}]" for row in candidates or rows)
    raise KeyError(f"There is no estimate of [{describe_cell(parameter, where)}], only {known}.")
