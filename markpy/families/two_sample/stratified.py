"""Two samples in which each animal's stratum of release and of recovery is known."""

import numpy as np

from markpy.arrays import Bools
from markpy.data.column import parse_number
from markpy.data.dataset import PAIR, Dataset
from markpy.data.recoveries import UNREAD, release_strata
from markpy.data.totals import FEW_RECAPTURES, Totals
from markpy.design.design import Design
from markpy.design.model import Model
from markpy.design.parameters import Cells, Parameter
from markpy.design.weekly import compile_by_period
from markpy.errors import counted, listing, quoted
from markpy.families.family import NEVER_CAUGHT, Family
from markpy.families.two_sample import blueprints, common
from markpy.families.two_sample.darroch import DarrochLikelihood


def _labels(history: str) -> list[str]:
    """The release and the recovery, each empty if there was none."""
    return [label if label.strip("0") else "" for label in history.split("..")]


def _objection(history: str) -> str | None:
    return None if any(_labels(history)) else NEVER_CAUGHT


def _objection_in_time(history: str) -> str | None:
    release, recovery = _labels(history)
    for label in filter(None, (release, recovery)):
        if not parse_number(label) > 0:
            return f"a period is a number above 0, such as the week, and not {quoted(label)}."
    if release and recovery and parse_number(recovery) < parse_number(release):
        return "an animal cannot be recaptured before its release."
    return _objection(history)


def _describe(history: str) -> str:
    release, recovery = _labels(history)
    if not release:
        return f"unmarked, caught in {recovery}"
    return f"released in {release}, " + (
        f"recovered in {recovery}" if recovery else "not seen again"
    )


def _summarise(data: Dataset, rows: Bools) -> dict[str, float]:
    totals = Totals.of(data, rows)
    return {**common.summarise(data, rows), "Unmarked (u2)": totals.n2 - totals.m2}


def _review(data: Dataset) -> list[str]:
    totals = Totals.of(data)
    common.require_both_samples(totals)
    if totals.m2 < FEW_RECAPTURES:
        return [f"With {counted(totals.m2, 'recapture')} in all, any estimate of N is unreliable."]
    return []


def _review_strata(data: Dataset) -> list[str]:
    cautions = _review(data)
    if not Totals.of(data).m2:
        common.review(data)  # it refuses, and says what can still be done
    release, recovery = data.symbols[data.counts > 0].T
    both = (release != "0") & (recovery != "0")
    for labels, finding in ((release, "was recovered from"), (recovery, "was found in")):
        if (bare := np.setdiff1d(labels, [*labels[both], "0"])).size and not cautions:
            cautions.append(f"No marked animal {finding} {listing(map(quoted, bare.tolist()))}.")
    if unread := sum(sum(tally.values) for tally in data.tallies):
        cautions.append(
            f"{counted(unread, 'unread tag')} had no known release stratum, and the matrix has "
            "them shared out like the tags that were read. Standard errors allow for that. "
            "Tests, AICc and posteriors take it as fact, and so favour too many strata."
        )
    return cautions


def _each_release(data: Dataset) -> Cells:
    if not (releases := release_strata(data)):
        common.require_both_samples(Totals.of(data))
    return Cells({"release": np.array(releases)})


STRATIFIED = Family(
    key="stratified",
    title="Releases and recoveries by stratum",
    study="Animals were tagged at several times or places and recovered at several others, and "
    "each tag tells where it was put on.",
    codes="3..a was released in stratum 3 and recovered in a, 3..0 was not seen again, and 0..a "
    "was found untagged in a.",
    parameters=(
        Parameter(
            "p",
            "p",
            "Capture probability",
            _each_release,
            presets={
                "release": "differs by release stratum (Darroch)",
                ".": "the same in all strata (pooled Petersen)",
                "g*release": "differs by group and release stratum",
                "g+release": "groups differ alike in every stratum",
                "g": "differs by group, with the strata pooled",
            },
        ),
    ),
    likelihood=DarrochLikelihood,
    blueprint=blueprints.BY_STRATUM,
    occasions=2,
    width=PAIR,
    objection=_objection,
    describe=_describe,
    usual_histories=("1..a", "1..b", "1..0", "2..a", "2..b", "2..0", "0..a", "0..b"),
    usual_models=("p(release)", "p(.)", "p(g*release)", "p(g)"),
    tallies=(UNREAD,),
    summarise=_summarise,
    review=_review_strata,
    summaries=("recoveries",),
)


class _ByPeriod(Family):
    """Its columns describe the periods, so a formula is compiled with one row for each."""

    def compile(self, model: Model, data: Dataset) -> Design:
        return compile_by_period(model, self.parameters, data)[0]


TIME_STRATIFIED = _ByPeriod(
    key="time-stratified",
    title="A run counted week by week",
    study="Each week or day of a migration, some animals were marked and released, and a trap "
    "caught marked and unmarked ones.",
    codes="4..5 was released in week 4 and recaptured in week 5, 4..0 was not seen again, and "
    "0..5 was caught unmarked in week 5.",
    parameters=(
        Parameter(
            "p",
            "p",
            "Catchability at the trap",
            lambda _: Cells({}),
            presets={
                ".": "varies about one mean",
                "T": "varies about a trend",
            },
        ),
    ),
    is_always_sampled=True,
    meanings={
        "U": "Unmarked animals in the run",
        "timing": "When this percentage of the run had passed",
        "travel time": "Mean time from release to the trap",
        "arrival": "Share of a typical release with this delay",
        "sd p": "SD of logit catchability among periods",
        "sd run": "SD of log run size about the spline",
        "sd spline": "SD of the spline's bends",
        "sd travel": "SD of logit arrival among releases",
    },
    occasions=2,
    width=PAIR,
    objection=_objection_in_time,
    describe=_describe,
    usual_histories=("1..1", "1..2", "1..0", "0..1", "2..2", "2..0", "0..2"),
    usual_models=("p(.)",),
    summarise=_summarise,
    review=_review,
    summaries=("screening", "recoveries"),
    takes_covariates=True,
    has_measurements=False,
)
