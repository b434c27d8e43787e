"""c-hat for one model, from the tables of TEST 2 and TEST 3 that it does not itself explain.

The tests take all of a group's animals to be alike, whatever their past. A model that tells them
apart expects some tables to fail, and those would pass its structure off as overdispersion.
"""

from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, Ints, distinct
from markpy.data.column import Column
from markpy.design.design import Design, Pims
from markpy.errors import DataError, ModelError, listing
from markpy.estimators.cjs_tests import CjsTests, Total
from markpy.estimators.fit_tables import CL, CT, SR, Component, fit_tables, live_encounters
from markpy.estimators.homogeneity import p_in_words
from markpy.families.registry import family_for
from markpy.inference.finding import Finding
from markpy.inference.problem import Progress
from markpy.inference.result import Fit
from markpy.inference.sets import trap_covariates

KIND = "cjs_c_hat"
_MOST_KINDS = 10
"""Of animals, by their covariates. With more, each table would have too few."""
_OF_THE_DEAD = "r"
_USE_THE_MEDIAN = "Use the median c-hat."


def cjs_c_hat(fit: Fit, *, progress: Progress | None = None) -> Finding:
    """The chi-square of TEST 2 and TEST 3 over its df, without what the model allows for.

    `statistics` has "c_hat", "chi_square", "df" and "p".
    """
    if not fit.betas:
        raise ModelError(f"{fit.name} has no formulas, so no c-hat belongs to it.")
    progress = progress or (lambda _: None)
    whole = CjsTests.of(fit.data, progress)
    if whole.has_states:
        raise DataError(next(whole.cautions()))
    allowances = _Allowances(family_for(fit.data.type).compile(fit.model, fit.data))
    total, changes = allowances.tables(progress), allowances.in_words()
    if total.chi_square is None:
        raise ModelError(
            f"No table of TEST 2 and TEST 3 is left for this model. {changes} {_USE_THE_MEDIAN}"
        )
    c_hat = total.chi_square / total.df
    statistics = {"chi_square": total.chi_square, "df": float(total.df), "p": total.p}
    return Finding(
        kind=KIND,
        statistics={"c_hat": c_hat, **statistics},
        warnings=tuple(total.cautions()),
        summary=f"For this model, TEST 2 and TEST 3 give a c-hat of {c_hat:.3f} (chi-square "
        f"{total.chi_square:,.2f}, {total.df} df, {p_in_words(total.p or 0.0)}). {changes}".strip(),
    )


class _Allowances:
    """What a model lets differ among the animals that the tests would take to be alike."""

    def __init__(self, design: Design) -> None:
        if design.data.classes > 1:
            raise ModelError(
                "TEST 2 and TEST 3 cannot tell this model's hidden classes from overdispersion. "
                + _USE_THE_MEDIAN
            )
        self._design, data = design, design.data
        self._traps = trap_covariates(data)
        self._others = [c for c in data.columns if c.name not in (*data.groups, *self._traps)]
        self._values = _values_of_rows(design)
        self._transients, self._cohorts = np.zeros((2, len(data)), dtype=np.bool_)
        for name, pims in design.pims.items():
            if "age" in pims.cells.axes and name != _OF_THE_DEAD:
                self._note_ages(pims)
        # Of the rates between occasions, only that of staying away can follow another: leaving.
        self._is_markovian = any(
            self._has_memory(design.pims[pims.parameter.follows], pims)
            for pims in design.pims.values()
            if pims.parameter.follows and "age" in pims.cells.axes
        )

    def tables(self, progress: Progress) -> Total:
        data = self._design.data
        # Within one cohort TEST 3 has no new animals to set against old ones, and so no df.
        cohorts = np.where(self._cohorts, live_encounters(data)[0].argmax(axis=1), -1)
        kinds = distinct([data.group_of, *self._kinds(), cohorts], len(data))[1]
        column = Column.of("kind", map(str, kinds))
        divided = replace(data, columns=(column,), groups=(column.name,))
        rows = divided.group_rows
        tables = fit_tables(divided, progress)
        return Total([t for t in tables if not self._explains(t.component, int(rows[t.group]))])

    def in_words(self) -> str:
        ageing, others = self._cohorts, [column.name for column in self._others]
        changes = {
            f"Animals are compared only with those of the same {listing(others)}.": others,
            f"3.SR is left out{_for_some(self._transients | ageing)}, since the first interval "
            "after marking has its own survival.": (self._transients & ~ageing).any(),
            f"TEST 3 is left out and TEST 2 is by cohort{_for_some(ageing)}, since rates differ "
            "by age or cohort.": ageing.any(),
            "2.CT is left out, since the model has a trap response.": self._traps,
            "TEST 2 is left out, since the model has Markovian emigration.": self._is_markovian,
        }
        return " ".join(text for text, applies in changes.items() if applies)

    def _explains(self, component: Component, row: int) -> bool:
        return bool(
            (component is SR and self._transients[row])
            or (component is CT and self._traps)
            or (component in (CT, CL) and self._is_markovian)
        )

    def _kinds(self) -> list[Ints]:
        """Keys that part the animals to which the model gives different rates."""
        design = self._design
        if self._traps:  # the design would part them by their histories too
            strata = [column.codes for column in self._others if not column.is_numeric]
            measures = [column.numbers for column in self._others if column.is_numeric]
        else:
            strata = [pims.stratum_of for pims in design.pims.values()]
            measures = list(design.feature_values.T)
        first, kinds = distinct(measures, len(design.data))
        if len(first) > _MOST_KINDS:
            names = listing(column.name for column in self._others if column.is_numeric)
            raise ModelError(
                f"TEST 2 and TEST 3 would take the effect of {names} for overdispersion. "
                + _USE_THE_MEDIAN
            )
        return [*strata, kinds]

    def _note_ages(self, pims: Pims) -> None:
        axes, values = pims.cells.axes, self._values[pims.indices]
        first_survival = (axes["age"] == 0) & (pims.cells.spans is not None)
        self._transients |= _differ_within(values, axes["time"])[pims.stratum_of]
        later = _differ_within(values[:, ~first_survival], axes["time"][~first_survival])
        self._cohorts |= later[pims.stratum_of]

    def _has_memory(self, leaves: Pims, stays: Pims) -> bool:
        if (self._design.matrix.fixed[leaves.indices] == 0).all():
            return False
        if (self._design.matrix.fixed[stays.indices] == 1).all():
            return False  # leaving for good looks like death
        later = leaves.cells.axes["age"] > 0
        pairs = np.unique(np.column_stack([leaves.stratum_of, stays.stratum_of]), axis=0).T
        leaving = self._values[leaves.indices[pairs[0]][:, later]]
        return not np.array_equal(leaving, self._values[stays.indices[pairs[1]]])


def _values_of_rows(design: Design) -> Ints:
    """Equal for rows of the design matrix that must have equal values, whatever their indices."""
    matrix = design.matrix
    features = matrix.feature_numbers * (matrix.multipliers != 0)
    entries = [*matrix.multipliers.T, *features.T, np.nan_to_num(matrix.fixed, nan=-1.0)]
    return distinct([*entries, matrix.link_of], len(matrix.fixed))[1]


def _differ_within(values: Ints, times: Ints) -> Bools:
    """For each PIM, whether any two of its cells at one time differ."""
    _, first, time = np.unique(times, return_index=True, return_inverse=True)
    return np.asarray((values != values[:, first[time]]).any(axis=1))


def _for_some(rows: Bools) -> str:
    return "" if rows.all() else " for some animals"
