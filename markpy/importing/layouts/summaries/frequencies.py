"""How many animals were caught once, twice and so on: down a column, or across as f1, f2, ..."""

from markpy.data.table import Table, parse_count
from markpy.errors import quoted
from markpy.families.family import MOST_OCCASIONS
from markpy.importing.interview import Interview
from markpy.importing.layouts.layout import Layout
from markpy.importing.layouts.summaries.headings import holds_counts, named, numbered
from markpy.importing.layouts.summaries.reader import Reader
from markpy.importing.source import Source

OCCASION_COUNT = "occasion-count"

_OF = r"((number|no|n|num) (of )?)?"
_TIMES = rf"{_OF}(times( (caught|captured|seen))?|captures)|capture frequency|[ijk]"
_OCCASIONS = rf"{_OF}occasions"
_ANIMALS = rf"{_OF}(animals|individuals|fish)|f ?[ijk]?|freq(uency)?|count|number|n"


def _across(source: Source) -> list[str]:
    found = numbered(source, "f|caught")
    return list(found.values()) if list(found) == list(range(1, max(len(found), 2) + 1)) else []


def _likeness(source: Source) -> float:
    if holds_counts(source, _across(source)):
        return 0.9
    if holds_counts(source, named(source, _TIMES)) and named(source, _ANIMALS):
        return 0.9
    return 0.0


def _read(source: Source, interview: Interview) -> Table | None:
    reader = Reader(source, interview)
    stated = _stated_occasions(reader)
    tip = "For a table with a column for each frequency: caught once, then twice, and so on."
    across = reader.roles("frequencies", "Columns f1, f2, …", _across(source), tip)
    if across:
        reader.skip_total_columns()
        reader.skip_totals(column.name for column in reader.others)
        cells = [(row, k, name) for row in reader.rows for k, name in enumerate(across, start=1)]
        groups = reader.groups()
    else:
        times = reader.role("times", "Times caught", named(source, _TIMES))
        animals = reader.role("animals", "Animals", named(source, _ANIMALS))
        if reader.failed:
            return None
        reader.skip_totals([times, *(column.name for column in reader.others)])
        cells = _down(reader, times, animals)
        groups = reader.groups([times])
    occasions = _occasions(reader, cells, stated)
    for row, k, name in cells:
        count = reader.count(row, name, blank=0)
        if k <= occasions:
            reader.add(row, "1" * k + "0" * (occasions - k), count)
        elif count > 0:
            reader.fault(row, name, f"no animal can be caught {k} times in {occasions} occasions.")
    return reader.table("frequencies", groups)


def _down(reader: Reader, times: str, animals: str) -> list[tuple[int, int, str]]:
    cells = []
    for row in reader.rows:
        k = reader.count(row, times)
        if k > 0:
            cells.append((row, int(k), animals))
        elif k == 0 and parse_count(reader.cell(row, animals)) > 0:
            reader.fault(row, animals, "animals that were never caught cannot have been counted.")
    return cells


def _stated_occasions(reader: Reader) -> str:
    """From a column that has the same number on every row."""
    for name in named(reader.source, _OCCASIONS):
        if len(stated := set(reader.columns[name].levels) - {""}) == 1:
            reader.use([name])
            return stated.pop()
    return ""


def _occasions(reader: Reader, cells: list[tuple[int, int, str]], stated: str) -> int:
    most = max((k for _, k, _ in cells), default=2)
    top = [parse_count(reader.cell(row, name)) for row, k, name in cells if k == most]
    # A frequency that no animal reached is listed only to show how far they could have gone.
    guess = stated or (str(most) if top and not any(top) else "")
    tip = "How many times the population was sampled. The estimates depend on it."
    text = reader.interview.choose(OCCASION_COUNT, "Number of occasions", guess=guess, tip=tip)
    if not text:
        question = "On how many occasions was the population sampled?"
        reader.object(
            f"{question} The frequencies show only that it was {most} or more.", OCCASION_COUNT
        )
        return MOST_OCCASIONS
    if not (stated or reader.interview.settings.get(OCCASION_COUNT)):
        reader.interview.notices.append(
            f"The study is taken to have had {guess} occasions, the highest frequency listed."
        )
    if not 2 <= (number := parse_count(text)) <= MOST_OCCASIONS:
        rule = f"It must be a whole number from 2 to {MOST_OCCASIONS}."
        reader.object(f"The number of occasions is {quoted(text)}. {rule}", OCCASION_COUNT)
        return MOST_OCCASIONS
    return int(number)


FREQUENCIES = Layout("frequencies", "Capture frequencies", _likeness, _read)
