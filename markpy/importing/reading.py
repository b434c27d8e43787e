"""One pass from a file to a data set, under the choices made so far."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from markpy.data.dataset import Dataset
from markpy.errors import DataError, counted, quoted, suggestion
from markpy.families.registry import family_for
from markpy.importing.interview import Choice, Interview, Problem
from markpy.importing.layouts.registry import read_table
from markpy.importing.source import Origin, Source
from markpy.importing.sources.registry import read_source
from markpy.importing.study import Study, make_study

_MOST_IN_A_MESSAGE = 20


@dataclass(frozen=True, eq=False)
class _Opening:
    """A source, with all that passed in reading it."""

    origin: Origin
    stamp: tuple[int, int] | None
    source: Source | None
    interview: Interview

    def serves(self, origin: Origin, settings: Mapping[str, str]) -> bool:
        asked, before = self.interview.choices, self.interview.settings
        return (
            self.source is not None
            and (self.origin, self.stamp) == (origin, _stamp(origin))
            and all(settings.get(choice.key) == before.get(choice.key) for choice in asked)
        )


@dataclass(frozen=True, eq=False)
class Reading:
    source: Source | None
    choices: tuple[Choice, ...]
    """In the order in which they matter, with "groups" and "intervals" where those apply."""
    problems: tuple[Problem, ...]
    """A setting that nothing used gives one whose `choice` is not among the choices."""
    notices: tuple[str, ...]
    type: str
    """The one asked for, or else the likeliest. Empty if there is none."""
    ruled_out: Mapping[str, str]
    """For each type that the file cannot be, the reason."""
    data: Dataset | None
    """As far as they could be read. They are fit to use only if there are no problems."""
    opening: _Opening | None = None
    doubt: str = ""
    """If `type` is a guess that the data do not bear out: why, in words for the user."""

    def dataset(self, advise: Callable[[Choice], str] = lambda c: f"Set '{c.key}'.") -> Dataset:
        """The data, or one error with the problems. `advise` says how to make a choice."""
        if self.data is not None and not self.problems:
            return self.data
        advice = {choice.key: f" {advise(choice)}" for choice in self.choices}
        questions_first = sorted(self.problems, key=lambda problem: not problem.choice)
        lines = [problem.message + advice.get(problem.choice, "") for problem in questions_first]
        if len(lines) > _MOST_IN_A_MESSAGE + 1:
            more = counted(len(lines) - _MOST_IN_A_MESSAGE, "more problem")
            lines[_MOST_IN_A_MESSAGE:] = [f"The import window lists {more}."]
        raise DataError("\n".join(lines))


def read(
    origin: Origin,
    settings: Mapping[str, str],
    data_type: str = "",
    *,
    earlier: Reading | None = None,
    progress: Callable[[str], None] = lambda _: None,
) -> Reading:
    """Bad input gives problems, never an error. An `earlier` reading of the same origin saves
    opening it again."""
    opening = earlier.opening if earlier else None
    if opening is None or not opening.serves(origin, settings):
        opening = _open(origin, Interview(dict(settings), progress))
    so_far, study = opening.interview, Study(data_type, {}, None)
    stated = opening.source.settings if opening.source else {}
    is_as_stated = settings.get("layout", stated.get("layout")) == stated.get("layout")
    answers = {**stated, **settings} if is_as_stated else settings
    interview = Interview(
        answers, progress, [*so_far.choices], [*so_far.problems], [*so_far.notices]
    )
    try:
        interview.family = family_for(data_type) if data_type else None
        table = opening.source and read_table(opening.source, interview)
        if table:
            name = origin.stem if isinstance(origin, Path) else "Pasted data"
            study = make_study(table, name, interview)
    except DataError as error:
        interview.problems.append(Problem(str(error)))
    # A reading that stopped at a question may not have come to the choice that a setting is for.
    if study.data is not None and study.type and not any(p.choice for p in interview.problems):
        _object_to_unused(settings, interview)
    said = tuple(interview.choices), tuple(interview.problems), tuple(interview.notices)
    data = None if study.data is None else replace(study.data, notices=said[2])
    return Reading(opening.source, *said, study.type, study.ruled_out, data, opening, study.doubt)


def _open(origin: Origin, interview: Interview) -> _Opening:
    stamp, source = _stamp(origin), None
    try:
        source = read_source(origin, interview)
    except DataError as error:
        interview.problems.append(Problem(str(error)))
    return _Opening(origin, stamp, source, replace(interview, progress=lambda _: None))


def _stamp(origin: Origin) -> tuple[int, int] | None:
    """It changes when the user mends the file."""
    try:
        status = origin.stat() if isinstance(origin, Path) else None
    except (OSError, ValueError):
        return None
    return (status.st_mtime_ns, status.st_size) if status else None


def _object_to_unused(settings: Mapping[str, str], interview: Interview) -> None:
    known = [choice.key for choice in interview.choices]
    for key in settings:
        if key in known:
            continue
        message = f"The setting {quoted(key)} has no use with this file. {suggestion(key, known)}"
        interview.problems.append(Problem(message, choice=key))
