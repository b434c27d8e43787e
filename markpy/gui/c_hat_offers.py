"""The estimates of c-hat that belong to a fit, and whether each is sound enough to apply."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeVar

from markpy.errors import MarkpyError
from markpy.estimators import cjs_c_hat
from markpy.gui.session import Session
from markpy.gui.sidework import as_progress
from markpy.inference import bootstrap, dispersion
from markpy.inference.finding import Finding
from markpy.inference.nesting import Pause
from markpy.inference.result import Fit
from markpy.reporting.dispersion_report import stored_estimate

WORKING = "Working…"
_SPARSE = "With counts as sparse as these, the bootstrap's c-hat runs low. Use the median c-hat."

_Answer = TypeVar("_Answer")


class Offer(NamedTuple):
    estimate: float | None = None
    objection: str = ""
    """Why there is none, or why it is not to be applied."""
    finding: Finding | None = None
    """To be kept with the fit if it is applied, so that a report can say where c-hat came from."""

    @property
    def usable(self) -> float | None:
        return None if self.objection else self.estimate


def from_tests(session: Session, fit: Fit) -> Offer:
    return _offer(_answer(session, cjs_c_hat.KIND, fit, cjs_c_hat.cjs_c_hat))


def from_fletcher(session: Session, fit: Fit) -> Offer:
    offer = _offer(_answer(session, dispersion.FLETCHER, fit, dispersion.fletcher_c_hat))
    if offer.finding and dispersion.ONE_HISTORY in offer.finding.warnings:
        return Offer(offer.estimate, dispersion.ONE_HISTORY)
    return offer


def from_bootstrap(session: Session, fit: Fit) -> Offer:
    if (estimate := stored_estimate(fit, bootstrap.KIND)) is None:
        return Offer()
    is_sparse = _answer(session, "sparse counts", fit, dispersion.is_sparse)
    return Offer(estimate, is_sparse if isinstance(is_sparse, str) else _SPARSE * is_sparse)


def _offer(found: Finding | str) -> Offer:
    if isinstance(found, str):
        return Offer(None, found)
    return Offer(found.statistics["c_hat"], "", found)


def _answer(session: Session, topic: str, fit: Fit, find: Callable[..., _Answer]) -> _Answer | str:
    """Or the words to show in its place."""
    question = fit.data.fingerprint, fit.model
    found = session.sidework.answer(topic, question, partial(_or_refusal, find, fit))
    return WORKING if found is None else found


def _or_refusal(find: Callable[..., _Answer], fit: Fit, pause: Pause) -> _Answer | str:
    try:
        return find(fit, progress=as_progress(pause))
    except MarkpyError as error:
        return str(error)
