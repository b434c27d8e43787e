"""Mark-resight counts: a row for each survey, or how many marked animals were seen how often."""

from collections import Counter
from dataclasses import replace

import numpy as np

from markpy.arrays import Floats
from markpy.data.column import Column, natural_key
from markpy.data.dataset import Dataset, Tally
from markpy.data.table import Table
from markpy.errors import quoted
from markpy.families.family import MOST_OCCASIONS
from markpy.families.resight.common import KNOWN_MARKS, UNIDENTIFIED, UNMARKED, tallied
from markpy.families.resight.poisson_likelihood import ABSENT, MOST_SIGHTINGS, code_for
from markpy.families.resight.surveys import BATCH_UNMARKED, Surveys, batch_histories, is_batch
from markpy.importing.interview import Interview
from markpy.importing.layouts.layout import Layout
from markpy.importing.layouts.summaries.headings import (
    M2,
    N1,
    N2,
    U2,
    holds_counts,
    named,
    numbered,
)
from markpy.importing.layouts.summaries.reader import Reader
from markpy.importing.source import Source

_AVAILABLE = r"(marks?|marked|tags?|tagged) (available|at large)( n ?1)?|available( marks| tags)?"
_SAMPLE = r"(sample|recapture) size( n ?2)?|(total|animals|fish) (seen|sighted|counted)"
_SEEN = r"(marks?|marked|tags?|tagged) (seen|sighted|resighted)( m ?2)?|resight(ed|ings|s)"
_UNIDENTIFIED = r"(marked |marks )?(unidentified|not identified)( [a-z ]*)?"
_SESSION = r"session|primary( occasion)?|year|season"
_SURVEY = r"survey|event|occasion|secondary( occasion)?"
_GROUP = r"groups?|sex|species|population|stock|herd|stream|river|lake"
"""Not a site or a reach: that is as likely to be where a survey of one population was made."""


class _Rows:
    """Which session and group each row is for."""

    def __init__(self, reader: Reader) -> None:
        source, self._reader = reader.source, reader
        self._session = reader.role("session", "Session", named(source, _SESSION), needed=False)
        self._group = reader.role("population", "Group", named(source, _GROUP), needed=False)
        names = [name for name in (self._session, self._group) if name]
        reader.skip_totals([*names, *(column.name for column in reader.others)])
        for name in names:
            for row in (row for row in reader.rows if reader.is_blank(row, name)):
                reader.fault(row, name, f"{quoted(name)} is blank, though other rows have one.")
        self.sessions = list(dict.fromkeys(self._label(row, self._session) for row in reader.rows))
        if all(label.isdecimal() for label in self.sessions):
            self.sessions.sort(key=natural_key)

    def session(self, row: int) -> int:
        return self.sessions.index(self._label(row, self._session))

    def group(self, row: int) -> str:
        return self._label(row, self._group)

    def _label(self, row: int, name: str) -> str:
        return self._reader.cell(row, name) if name else ""

    def table(
        self, data_type: str, occasion_of: dict[int, int], sessions: list[int]
    ) -> Table | None:
        """The other columns describe occasions, and never the animals."""
        reader, by_occasion = self._reader, []
        if self._session and self.sessions != [str(at + 1) for at in range(len(self.sessions))]:
            by_occasion.append(Column.of("Session name", (self.sessions[at] for at in sessions)))
        for column in reader.others:
            cells = {(at, column.cell(row)) for row, at in occasion_of.items()}
            if len(cells) == len(sessions):
                by_occasion.append(Column.of(column.name, (cell for _, cell in sorted(cells))))
            else:
                reader.interview.notices.append(
                    f"Left out {quoted(column.name)}, which differs between the groups."
                )
        reader.use([column.name for column in reader.others])
        groups = [self._group] * bool(self._group)
        table = reader.table(data_type, groups, [reader.columns[name] for name in groups])
        return table and replace(table, by_occasion=tuple(by_occasion))


def _surveys_likeness(source: Source) -> float:
    available, seen = named(source, _AVAILABLE), named(source, _SEEN)
    if available and holds_counts(source, available) and (seen or named(source, M2)):
        return 0.96
    return 0.0


def _read_surveys(source: Source, interview: Interview) -> Table | None:
    def headed(*patterns: str) -> list[str]:
        return next(filter(None, (named(source, pattern) for pattern in patterns)), [])

    reader = Reader(source, interview)
    available = reader.role("available", "Marks available", headed(_AVAILABLE, N1))
    seen = reader.role("seen", "Marks seen", headed(_SEEN, M2))
    instead = [] if headed(_SAMPLE, N2) or "sample" in interview.settings else headed(U2)
    unmarked = reader.role("u2", "Unmarked seen, in place of the sample", instead, needed=False)
    sample = unmarked or reader.role("sample", "Sample size", headed(_SAMPLE, N2))
    survey = reader.role("survey", "Survey", headed(_SURVEY), needed=False)
    rows = _Rows(reader)
    counts = {}
    for row in () if reader.failed else reader.rows:
        marks, size, found = (reader.count(row, name) for name in (available, sample, seen))
        size += found * bool(unmarked)
        if found > min(marks, size):
            limit = f"the {marks:,.0f} available" if found > marks else f"the sample of {size:,.0f}"
            reader.fault(row, seen, f"the marks seen ({found:,.0f}) are more than {limit}.")
        elif marks == 0 and size > 0:
            reader.fault(row, available, "no marks were available, so the survey says nothing.")
        counts[row] = marks, found, size - found
    if reader.failed:
        return None
    occasion_of, sessions = _occasions(reader, rows, survey)
    if reader.failed:
        return None

    tallies = []
    for group in dict.fromkeys(map(rows.group, reader.rows)):
        own = [row for row in reader.rows if rows.group(row) == group]
        numbers = np.zeros((3, len(sessions)))
        numbers[:, [occasion_of[row] for row in own]] = np.transpose([counts[row] for row in own])
        for history, count in batch_histories(numbers[0], numbers[1], sessions).items():
            reader.add(own[0], history, count)
        tallies.append(Tally(BATCH_UNMARKED, group, tuple(numbers[2].tolist())))
    table = rows.table("logit-normal", occasion_of, sessions)
    intervals = tuple(np.diff(sessions).astype(float).tolist())
    interview.notices.append(
        "These are batch counts. The histories only add up to them, and are not those of real "
        "animals, so sigma stays at 0."
    )
    return table and replace(table, tallies=tuple(tallies), intervals=intervals)


def batch_counts(data: Dataset) -> dict[str, Floats]:
    """The columns of counts that batch data were made from, by group and survey. Other data have
    none."""
    if not is_batch(data):
        return {}
    surveys, unmarked = Surveys.of(data), tallied(data, BATCH_UNMARKED, data.occasions)
    return {"marks available": surveys.marks, "marks seen": surveys.seen, "unmarked seen": unmarked}


def _occasions(reader: Reader, rows: _Rows, survey: str) -> tuple[dict[int, int], list[int]]:
    """The occasion of each row, and the session of each occasion."""
    keys, taken, so_far = {}, set(), Counter[tuple[int, str]]()
    for row in reader.rows:
        session, group = rows.session(row), rows.group(row)
        so_far[session, group] += 1
        keys[row] = session, reader.cell(row, survey) if survey else str(so_far[session, group])
        if (keys[row], group) in taken:
            reader.fault(row, survey, f"the survey {quoted(keys[row][1])} comes a second time.")
        taken.add((keys[row], group))
    surveys = list(dict.fromkeys(keys.values()))
    numbers = all(label.isdecimal() for _, label in surveys)
    surveys.sort(key=lambda key: (key[0], int(key[1]) if numbers else 0))
    if len(surveys) < 2:
        reader.object("Give a row for each survey. With only one, use the data type Two samples.")
    elif len(surveys) > MOST_OCCASIONS:
        reader.object(f"There are {len(surveys):,} surveys, and the most is {MOST_OCCASIONS}.")
    number_of = {key: at for at, key in enumerate(surveys)}
    return {row: number_of[key] for row, key in keys.items()}, [session for session, _ in surveys]


def _frequencies(source: Source) -> dict[int, str]:
    return numbered(source, "seen|sighted")


def _sightings_likeness(source: Source) -> float:
    enough = len(_frequencies(source)) > 1 and holds_counts(source, named(source, U2))
    return 0.96 if enough else 0.0


def _read_sightings(source: Source, interview: Interview) -> Table | None:
    reader, frequencies = Reader(source, interview), _frequencies(source)
    unmarked = reader.role("unmarked", "Unmarked sightings", named(source, U2))
    guesses = named(source, _UNIDENTIFIED)
    unread = reader.role("unidentified", "Marks not identified", guesses, needed=False)
    reader.use(list(frequencies.values()))
    rows = _Rows(reader)
    if not frequencies:
        reader.object("The marked animals need columns headed 'seen 0', 'seen 1' and so on.")
    size, tables, taken = len(rows.sessions), dict[str, list[list[float]]](), set()
    for row in () if reader.failed else reader.rows:
        session, group = rows.session(row), rows.group(row)
        if (session, group) in taken:
            reader.fault(row, unmarked, "the session and group are those of an earlier row.")
        taken.add((session, group))
        marks = 0.0
        for times, name in frequencies.items():
            marks += (count := reader.count(row, name, blank=0))
            if count > 0 and times > MOST_SIGHTINGS:
                reader.fault(row, name, f"the most for one animal is {MOST_SIGHTINGS} sightings.")
            elif count > 0:
                codes = (code_for(times) if at == session else ABSENT for at in range(size))
                reader.add(row, "".join(codes), count)
        if marks == 0:
            reader.fault(row, unmarked, "there are no marked animals.")
        known = 0 in frequencies and not reader.is_blank(row, frequencies[0])
        numbers = reader.count(row, unmarked), reader.count(row, unread, 0) if unread else 0.0
        table = tables.setdefault(group, [[0.0] * size for _ in range(3)])
        for values, number in zip(table, (*numbers, marks * known), strict=True):
            values[session] = number
    if reader.failed:
        return None
    tallies = tuple(
        Tally(name, group, tuple(values))
        for group, table in tables.items()
        for name, values in zip((UNMARKED, UNIDENTIFIED, KNOWN_MARKS), table, strict=True)
    )
    session_of = {row: rows.session(row) for row in reader.rows}
    made = rows.table("poisson-log-normal", session_of, list(range(size)))
    return made and replace(made, tallies=tallies)


SURVEYS = Layout("surveys", "Mark-resight counts by survey", _surveys_likeness, _read_surveys)
SIGHTINGS = Layout("sightings", "Mark-resight by times seen", _sightings_likeness, _read_sightings)
