"""Prior distributions, and how they are written: `logit-normal(-2, 1)`, `between 0 and 0.3`."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np
import scipy

from markpy.arrays import Floats
from markpy.data.column import parse_number
from markpy.data.numerals import respelt
from markpy.errors import DataError, ModelError, listing, quoted, suggestion
from markpy.inference.estimate import Z

_CALL = re.compile(r"([a-z-]+)\s*\((.*)\)", re.IGNORECASE | re.DOTALL)
_BETWEEN = re.compile(r"between\s+(\S.*?)\s+and\s+(\S.*)", re.IGNORECASE)
_CLEARLY_BETWEEN = re.compile(r";|,\s")
_BEFORE_A_SHARE = re.compile(r"[,;](?=[^,;=]*=)")
_LARGEST = 1e9


class Domain(Enum):
    """What a prior is about, and the distributions that suit it."""

    PROBABILITY = "a probability", ("logit-normal", "beta")
    SHARES = "a set of shares", ("dirichlet",)
    POSITIVE = "a positive number", ("log-normal", "gamma")
    NUMBER = "a coefficient", ("normal",)


SHARED = "shared-beta"
"""A beta prior on the level that a parameter's values share, and not on each of them."""
SPREAD = 1.5
"""The SD of their logits about that level."""
_ARGUMENTS = {
    "normal": ("mean", "SD"),
    "logit-normal": ("mean", "SD"),
    "log-normal": ("mean", "SD"),
    "beta": ("a", "b"),
    SHARED: ("a", "b"),
    "gamma": ("shape", "rate"),
}


@dataclass(frozen=True)
class Prior:
    distribution: str
    values: tuple[float, ...]
    levels: tuple[str, ...] = ()
    """Of a Dirichlet, with one for each value."""

    def __str__(self) -> str:
        names = [f"{level}=" for level in self.levels] or [""] * len(self.values)
        parts = (f"{name}{value:.6g}" for name, value in zip(names, self.values, strict=True))
        return f"{self.distribution}({', '.join(parts)})"

    @property
    def is_vague(self) -> bool:
        """Whether it is the uniform prior of a probability, or Jeffreys's."""
        return self.distribution in ("beta", SHARED) and self.values in ((1, 1), (0.5, 0.5))

    def below(self, values: Floats) -> Floats:
        """The weight under each value. Not for a Dirichlet."""
        first, second = self.values
        if self.distribution == SHARED:
            scores, weights = np.polynomial.hermite_e.hermegauss(24)
            levels = scipy.special.expit(scipy.special.logit(values)[..., None] + SPREAD * scores)
            return np.asarray(
                scipy.special.betainc(first, second, levels) @ weights / weights.sum()
            )
        if self.distribution == "beta":
            return np.asarray(scipy.special.betainc(first, second, values))
        if self.distribution == "gamma":
            return np.asarray(scipy.special.gammainc(first, values * second))
        link = {"logit-normal": scipy.special.logit, "log-normal": np.log}
        linked = link.get(self.distribution, np.asarray)(values)
        return np.asarray(scipy.special.ndtr((linked - first) / second))

    def quantiles(self, shares: Floats, level: str = "") -> Floats:
        """For a Dirichlet, of that level's share."""
        if self.levels:
            own = self.values[self.levels.index(level)]
            return np.asarray(scipy.special.betaincinv(own, sum(self.values) - own, shares))
        first, second = self.values
        if self.distribution == SHARED:
            logits = np.linspace(-25, 25, 1001)
            below = self.below(scipy.special.expit(logits))
            return np.asarray(scipy.special.expit(np.interp(shares, below, logits)))
        if self.distribution == "beta":
            return np.asarray(scipy.special.betaincinv(first, second, shares))
        if self.distribution == "gamma":
            return np.asarray(scipy.special.gammaincinv(first, shares) / second)
        linked = first + second * scipy.special.ndtri(shares)
        back = {"logit-normal": scipy.special.expit, "log-normal": np.exp}
        return np.asarray(back.get(self.distribution, np.asarray)(linked))


@dataclass(frozen=True, kw_only=True)
class Slot:
    """Something that can be given a prior."""

    key: str
    """As it is typed: "p", or a beta's name such as "p time 2"."""
    meaning: str
    domain: Domain
    default: str = ""
    """Blank if another slot's prior covers it until it is given its own."""
    levels: tuple[str, ...] = ()
    """Of shares."""
    only: tuple[str, ...] = ()
    """The distributions that the sampler can take, if not all that suit the domain."""

    @property
    def distributions(self) -> tuple[str, ...]:
        return self.only or self.domain.value[1]

    def read(self, text: str, decimal: str = ".") -> Prior:
        """`decimal` is the mark of the region where it was typed."""
        try:
            return self._read(text.strip().replace("−", "-"), decimal)
        except (DataError, ModelError) as error:
            raise ModelError(f"The prior {quoted(text)} for {self.key}: {error}") from None

    def _read(self, text: str, decimal: str) -> Prior:
        if between := _BETWEEN.fullmatch(text):
            return self._between(*(_number(end, decimal) for end in between.groups()))
        call, usual = _CALL.fullmatch(text), self.distributions
        name = call[1].casefold() if call else ""
        if not call or name not in usual:
            forms = [f"{each}({self._arguments(each)})" for each in usual]
            forms += ["between A and B"] * (self.domain is not Domain.SHARES)
            raise ModelError(f"it is {self.domain.value[0]}, so write {listing(forms, last='or')}.")
        if name == "dirichlet":
            return self._dirichlet(_BEFORE_A_SHARE.split(call[2]), decimal)
        # Two numbers are wanted, so a lone comma is between them, and not before decimals.
        parts = _CLEARLY_BETWEEN.split(call[2].strip())
        parts = parts if len(parts) > 1 else call[2].split(",")
        if len(parts) != 2:
            raise ModelError(
                f"write {name}({self._arguments(name)}), with a space after the comma."
            )
        values = tuple(_number(part, decimal) for part in parts)
        for label, value in zip(_ARGUMENTS[name], values, strict=True):
            if label != "mean":
                _require_proper(label, value)
            elif name != "normal" and abs(value) > 30:
                raise ModelError(
                    f"its mean is on the {name.split('-')[0]} scale, so {value:g} is out of reach."
                )
        return Prior(name, values)

    def _arguments(self, name: str) -> str:
        return ", ".join(_ARGUMENTS.get(name) or (f"{level}=1" for level in self.levels))

    def _dirichlet(self, parts: list[str], decimal: str) -> Prior:
        """One number stands for all. Otherwise each has its level, so that no order is assumed."""
        if len(parts) == 1 and not {"=", ","} & set(parts[0]):
            parts = [f"{level}={parts[0]}" for level in self.levels]
        given = {level.strip().casefold(): x for level, _, x in (p.rpartition("=") for p in parts)}
        if len(parts) != len(self.levels) or given.keys() != {x.casefold() for x in self.levels}:
            raise ModelError(f"give each share once: dirichlet({self._arguments('dirichlet')}).")
        values = tuple(_number(given[level.casefold()], decimal) for level in self.levels)
        for level, value in zip(self.levels, values, strict=True):
            _require_proper(f"weight for {level}", value)
        return Prior("dirichlet", values, self.levels)

    def _between(self, low: float, high: float) -> Prior:
        """The prior with 95% of its weight there."""
        name = self.distributions[0]
        if name not in ("normal", "log-normal", "logit-normal", "beta"):
            raise ModelError(f"write {name}({self._arguments(name)}).")
        if not low < high:
            raise ModelError("the first number must be below the second.")
        if name == "normal":
            return Prior(name, ((low + high) / 2, (high - low) / (2 * Z)))
        if name == "log-normal":
            if low <= 0:
                raise ModelError("the lower end must be above 0, since it is taken on a log scale.")
            return Prior(name, (math.log(low * high) / 2, math.log(high / low) / (2 * Z)))
        if not 0 <= low < high <= 1:
            raise ModelError("a probability lies from 0 to 1.")
        return _probability_between(low, high, self.distributions)


def read_priors(typed: Mapping[str, str], slots: Sequence[Slot]) -> dict[str, Prior]:
    """By the slots' keys: those typed, and the defaults of the rest."""
    by_key = {_folded(slot.key): slot for slot in slots}
    texts = {slot.key: slot.default for slot in slots}
    for key, text in typed.items():
        if _folded(key) not in by_key:
            hint = suggestion(key, texts)
            raise ModelError(f"This model has no {quoted(key)} to give a prior to. {hint}")
        texts[by_key[_folded(key)].key] = text
    return {slot.key: slot.read(texts[slot.key]) for slot in slots if texts[slot.key]}


def _probability_between(low: float, high: float, allowed: Sequence[str]) -> Prior:
    """With an end at 0 or 1, all 5% lies beyond the other end, and values at that first end stay
    likely. A logit-normal in place of that beta has its median and its 5% point."""
    logit = scipy.special.logit
    if (low, high) == (0, 1):
        return Prior("beta", (1, 1)) if "beta" in allowed else Prior("logit-normal", (0, 1.75))
    if low > 0 and high < 1:
        centre, spread = (logit(low) + logit(high)) / 2, (logit(high) - logit(low)) / (2 * Z)
    else:
        power = math.log(0.05) / (math.log(low) if low else math.log1p(-high))
        _require_proper("strength", power)
        beta = Prior("beta", (power, 1) if low else (1, power))
        if "beta" in allowed:
            return beta
        centre = logit(beta.quantiles(np.array(0.5)))
        spread = abs(logit(low or high) - centre) / scipy.special.ndtri(0.95)
    return Prior("logit-normal", (float(centre), float(spread)))


def _require_proper(label: str, value: float) -> None:
    if value <= 0:
        raise ModelError(f"its {label} is {value:g}. It must be above 0, or the prior is improper.")
    if not 1 / _LARGEST <= value <= _LARGEST:
        raise ModelError(f"its {label} is {value:g}, which is too extreme to sample from.")


def _number(text: str, decimal: str) -> float:
    text = text.strip()
    value = parse_number(respelt(text, decimal))
    if not abs(value) < 1e15:
        raise ModelError(f"{quoted(text)} is not a finite number, so the prior is improper.")
    return value


def _folded(key: str) -> str:
    return " ".join(key.casefold().split())
