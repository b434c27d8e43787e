"""Links: how a row of the design matrix becomes a real parameter."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from markpy.arrays import Floats
from markpy.autodiff import Function, log_logistic


@dataclass(frozen=True)
class Link:
    """A link, given on the log scale, where it stays accurate at the boundaries."""

    name: str
    forward: Callable[[Floats], Floats]
    """From a real value to the linear predictor."""
    log: Function
    """From the linear predictor to the log of the value."""
    log_complement: Function | None = None
    """The same for log(1 - value). Only probabilities have it."""

    @property
    def is_probability(self) -> bool:
        return self.log_complement is not None


LOGIT = Link("logit", lambda p: np.log(p / (1 - p)), log_logistic, lambda eta: log_logistic(-eta))
LOG = Link("log", np.log, lambda eta: eta)
