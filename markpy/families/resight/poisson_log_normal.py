"""Mark-resight where an animal can be seen any number of times, and marks are individual."""

import re
from collections.abc import Mapping

import numpy as np

from markpy.arrays import Bools
from markpy.data.dataset import Dataset
from markpy.design.links import LOG
from markpy.design.parameters import Parameter, each_occasion_in_session
from markpy.errors import DataError, counted, quoted
from markpy.families.family import Family, Topic
from markpy.families.resight import blueprints, common
from markpy.families.resight.common import KNOWN_MARKS, UNIDENTIFIED, UNMARKED
from markpy.families.resight.poisson_likelihood import (
    ABSENT,
    UNSEEN,
    UNSURE,
    PoissonLikelihood,
    Sightings,
)

_TALLIES = (UNMARKED, UNIDENTIFIED, KNOWN_MARKS)
_WORDS = {UNSEEN: "present but unseen", UNSURE: "unseen, perhaps gone", ABSENT: "not marked"}


def _objection(history: str) -> str | None:
    if re.fullmatch(r"([0-9]{2}|[+-]0|\.\.)+", history):
        return None
    return "each session is two digits for the times seen, or +0, -0 or two dots."


def _describe(history: str) -> str:
    codes = re.findall("..", history)
    return "; ".join(_WORDS.get(code) or f"seen {counted(int(code), 'time')}" for code in codes)


def _complete(data: Dataset) -> Dataset:
    common.check_tallies(data, UNMARKED, dict.fromkeys(_TALLIES, (data.sessions, "session")))
    found = Sightings.of(data)
    for group, at in np.argwhere(found.marks < found.listed):
        raise DataError(
            f"{quoted(KNOWN_MARKS)} is {found.marks[group, at]:,.0f}"
            f"{common.place(data, group, at)}, but {counted(found.listed[group, at], 'animal')} "
            "had marks there. Give 0 if the number is unknown."
        )
    return data


def _review(data: Dataset) -> list[str]:
    found = Sightings.of(data)
    seen = common.by_group(data, np.maximum(found.times, 0.0))
    unmarked, unread = (common.tallied(data, name, data.sessions) for name in _TALLIES[:2])
    cautions = common.review_sightings(data, found.marks, seen, unread, unmarked)
    if not found.known.any() and found.times.max() < 2:
        raise DataError(
            "The number of marks is unknown and no marked animal was seen twice, so nothing says "
            "how many were missed."
        )
    return cautions


def _summarise(data: Dataset, rows: Bools) -> Mapping[str, float]:
    times = np.maximum(Sightings.of(data).times[rows], 0)
    return {
        "Marks seen": float(data.counts[rows] @ times.sum(axis=1)),
        **common.tally_totals(data, rows, UNMARKED),
    }


POISSON_LOG_NORMAL = Family(
    key="poisson-log-normal",
    title="Mark-resight (Poisson-log-normal)",
    topic=Topic.RESIGHT,
    study="Individually marked and unmarked animals are sighted any number of times, as by "
    "cameras. The number of marks need not be known.",
    codes="A history is for a marked animal, with two characters for each session: the times seen "
    "(03), +0 if present but unseen, -0 if unseen and perhaps gone, and two dots if not marked.",
    parameters=(
        Parameter(
            "alpha",
            "α",
            "Sighting rate",
            each_occasion_in_session,
            presets={
                ".": "the same throughout",
                "session": "differs by session",
                "g": "differs by group",
                "g*session": "differs by group and session",
            },
            link=LOG,
        ),
        Parameter(
            "sigma",
            "σ",
            common.SIGMA,
            each_occasion_in_session,
            {".": common.SIGMA_PRESETS["."], **common.SIGMA_PRESETS},
            link=LOG,
        ),
        Parameter(
            "U",
            "U",
            "Unmarked animals",
            each_occasion_in_session,
            common.SIZE_PRESETS,
            default="g",
            link=LOG,
        ),
    ),
    likelihood=PoissonLikelihood,
    blueprint=blueprints.SIGHTINGS,
    occasions=None,
    width=2,
    objection=_objection,
    describe=_describe,
    usual_histories=(UNSEEN, "01", "02", "03", "04", "05"),
    usual_models=tuple(
        f"alpha({alpha}) sigma({sigma}) U(g*session)" for alpha in (".", "g") for sigma in ".0"
    ),
    summarise=_summarise,
    review=_review,
    tallies=_TALLIES,
    without_tallies=common.NO_TALLIES,
    complete=_complete,
    review_design=lambda design: common.shared_sizes(design, "U"),
)
