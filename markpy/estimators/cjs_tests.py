"""TEST 2 and TEST 3: whether live recaptures suit a model with time and group effects alone."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from markpy.data.dataset import Dataset
from markpy.errors import DataError, counted, listing
from markpy.estimators.estimator import Estimator, Request
from markpy.estimators.fit_tables import (
    COMPONENTS,
    CT,
    SR,
    Component,
    FitTable,
    fit_tables,
    live_encounters,
)
from markpy.estimators.homogeneity import LEVEL, p_in_words
from markpy.families.family import require_sessions
from markpy.families.registry import family_for
from markpy.inference.finding import DETAILS, Finding
from markpy.inference.problem import Progress
from markpy.inference.result import Diagnostic, Fit


@dataclass(frozen=True)
class Total:
    """The sum of some tables."""

    tables: Sequence[FitTable]

    def of(self, *components: Component) -> "Total":
        return Total([table for table in self.tables if table.component in components])

    @property
    def df(self) -> int:
        return sum(table.df for table in self.tables)

    @property
    def chi_square(self) -> float | None:
        return sum(table.chi_square for table in self.tables) if self.df else None

    @property
    def p(self) -> float | None:
        from scipy.special import chdtrc

        return None if self.chi_square is None else float(chdtrc(self.df, self.chi_square))

    @property
    def z(self) -> float | None:
        """Standard normal if the model holds. It has a meaning only within one component."""
        each = [table.z for table in self.tables if table.z is not None]
        return sum(each) / math.sqrt(len(each)) if each else None

    def cautions(self) -> Iterator[str]:
        informative = [table for table in self.tables if table.df]
        if 2 * (exact := sum(table.is_exact for table in informative)) > len(informative):
            yield (
                f"The data are sparse: Fisher's exact test was needed for {exact} of "
                f"{counted(len(informative), 'table')}. The tests then miss much, and their c-hat "
                "is too low."
            )


@dataclass(frozen=True, eq=False)
class CjsTests:
    data: Dataset
    total: Total

    @classmethod
    def of(cls, data: Dataset, progress: Progress = lambda _: None) -> "CjsTests":
        if obstacle := wrong_type(data) or _obstacle(data):
            raise DataError(obstacle)
        data = data.merged()
        total = Total(fit_tables(data, progress))
        if not total.df:
            raise DataError(
                "These data are too sparse for TEST 2 or TEST 3: every table has an empty row or "
                "column. TEST 3 needs both new and marked animals at one occasion, and TEST 2 "
                "needs animals that were missed and then caught again."
            )
        return cls(data, total)

    @property
    def groups(self) -> dict[str, Total]:
        """By name. Empty if there is only one."""
        names = [", ".join(labels.values()) for labels in self.data.group_labels()]
        return {
            name: Total([table for table in self.total.tables if table.group == group])
            for group, name in enumerate(names)
            if len(names) > 1
        }

    @cached_property
    def has_states(self) -> bool:
        return len(set(np.unique(self.data.symbols.astype("U1"))) - {"0", "."}) > 1

    @property
    def c_hat(self) -> float | None:
        """For models by time and group alone. None where differences of state would swell it."""
        return None if self.has_states else (self.total.chi_square or 0.0) / self.total.df

    @property
    def transients(self) -> tuple[float | None, float | None]:
        """z, and its one-sided p."""
        z = self.total.of(SR).z
        return z, None if z is None else math.erfc(z / math.sqrt(2)) / 2

    @property
    def has_transients(self) -> bool:
        p = self.transients[1]
        return p is not None and p < LEVEL

    @property
    def trap_response(self) -> tuple[float | None, float | None]:
        """z, and its two-sided p."""
        z = self.total.of(CT).z
        return z, None if z is None else math.erfc(abs(z) / math.sqrt(2))

    @property
    def summary(self) -> str:
        total, p = self.total, self.total.p or 0.0
        verdict = "show a lack of fit" if p < LEVEL else "find no overall lack of fit"
        text = (
            f"TEST 2 and TEST 3 {verdict} (chi-square {total.chi_square:,.2f}, {total.df} df, "
            f"{p_in_words(p)})."
        )
        directions = {"transients": self.transients, "a trap response": self.trap_response}
        signs = [name for name, (_, p) in directions.items() if p is not None and p < LEVEL]
        return text + f" There are signs of {listing(signs)}." * bool(signs)

    def cautions(self) -> Iterator[str]:
        if self.has_states:
            yield (
                "States are ignored, so the tests also take survival and recapture to be the same "
                "in every state. A poor fit may mean only that they differ, so there is no c-hat."
            )
        if any(table.dots for table in self.total.tables):
            yield (
                "Animals with dots of their own are compared only with those that have the same "
                "dots. This is fair only if the dots had nothing to do with what became of them."
            )
        yield from self.total.cautions()

    def notes(self) -> Iterator[str]:
        """What was tested, and what could not be."""
        yield (
            "The model tested is Cormack-Jolly-Seber with survival and recapture that differ by "
            f"time{' and group' * bool(self.groups)}, and by nothing else."
        )
        if self.data.width > 1:
            yield "Only live encounters are used, so the dead recoveries are not tested."
        if family_for(self.data.type).has_sessions:
            yield (
                "Each session counts as one occasion, so closure within it is not tested. "
                "Markovian temporary emigration shows as a trap response."
            )
        if self.data.lost.any():
            yield "An animal lost on capture counts as caught then, but not as released."
        if live_encounters(self.data)[1].any():
            yield "Occasions with dots are passed over."
        for each in COMPONENTS:
            if not self.total.of(each).tables:
                yield f"TEST {each.name} needs {each.fewest_occasions} occasions with sampling."
            elif not self.total.of(each).df:
                yield f"TEST {each.name} has too few animals: no table has two rows and columns."

    def statistics(self) -> dict[str, float | None]:
        found = {**_statistics(self.total), "c_hat": self.c_hat}
        for name, (z, p) in ("transients", self.transients), ("trap_response", self.trap_response):
            found |= {f"{name}_z": z, f"{name}_p": p}
        for name, total in self.groups.items():
            found |= {f"{key}[{name}]": value for key, value in _statistics(total).items()}
        return found


def _statistics(total: Total) -> dict[str, float | None]:
    parts = {f"{each.name.replace('.', '').lower()}_": total.of(each) for each in COMPONENTS}
    return {
        prefix + key: value
        for prefix, part in {"": total, **parts}.items()
        for key, value in (("chi_square", part.chi_square), ("df", float(part.df)), ("p", part.p))
    }


def wrong_type(data: Dataset) -> str | None:
    if data.type in CJS_TESTS.types:
        return None
    types = listing(CJS_TESTS.types)
    return f"TEST 2 and TEST 3 are for live recaptures in an open population: {types} data."


def _obstacle(data: Dataset) -> str | None:
    has_sessions = family_for(data.type).has_sessions
    if has_sessions and not data.intervals:
        try:
            require_sessions(data)
        except DataError as error:
            return str(error)
    count, noun = (data.sessions, "session") if has_sessions else (data.occasions, "occasion")
    if count >= SR.fewest_occasions:
        return None
    return (
        f"With {counted(count, noun)} there is nothing to test. TEST 3.SR needs 3, TEST 3.Sm and "
        "TEST 2.CT need 4, and TEST 2.CL needs 5."
    )


def _run(request: Request) -> Fit:
    tests = CjsTests.of(request.data, request.progress)
    return Fit(
        model=request.model,
        data=request.data,
        estimates=(),
        loadings=np.zeros((0, 0)),
        diagnostics=tuple(Diagnostic("caution", each) for each in tests.cautions()),
        findings=(Finding(kind=DETAILS, statistics=tests.statistics(), summary=tests.summary),),
    )


CJS_TESTS = Estimator(
    name="cjs-tests",
    title="TEST 2 and TEST 3",
    meaning="Do marked animals all have the same chances of surviving and of being caught, "
    "whatever their past? These are the tests of Program RELEASE and U-CARE.",
    types=("cjs", "popan", "pradel", "burnham", "multistate", "robust", "robust-huggins"),
    run=_run,
    topic="Tests",
    obstacle=_obstacle,
)
ESTIMATORS = (CJS_TESTS,)
