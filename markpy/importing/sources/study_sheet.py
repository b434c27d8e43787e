"""What a plain table cannot hold, as rows of text: a workbook's second sheet, or a comment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from markpy.data.column import Column, parse_number
from markpy.data.dataset import Dataset, Tally
from markpy.data.table import COUNT_NAMES, HISTORY_NAMES, Table
from markpy.errors import DataError, quoted
from markpy.importing.source import Source

SHEET = "markpy"


@dataclass(eq=False)
class Study:
    type: str = ""
    groups: tuple[str, ...] = ()
    intervals: tuple[float, ...] = ()
    time_unit: str = ""
    by_occasion: tuple[Column, ...] = ()
    tallies: tuple[Tally, ...] = ()
    decimals: dict[str, int] = field(default_factory=dict)
    """For columns such as 1.10, 1.25, whose last zeros a workbook does not store."""
    settings: dict[str, str] = field(default_factory=dict)
    headings: frozenset[str] = frozenset()
    """How a table of counts is to be read, and the columns that it has."""

    def add(self, row: Sequence[str], place: str) -> None:
        match row:
            case ["type", key]:
                self.type = key
            case ["groups", *names]:
                self.groups = tuple(names)
            case ["intervals", *lengths]:
                self.intervals = _numbers(lengths, place)
            case ["time unit", unit]:
                self.time_unit = unit
            case ["by occasion", name, *cells]:
                self.by_occasion += (Column.of(name, cells),)
            case ["tally", name, group, *values]:
                self.tallies += (Tally(name, group, _numbers(values, place)),)
            case ["decimals", name, digits] if digits.isdecimal() and len(digits) <= 2:
                self.decimals[name] = int(digits)
            case ["columns", *names]:
                self.headings = frozenset(names)
            case ["setting", key, *value]:
                self.settings[key] = "".join(value)
            case [] | ["about", *_]:
                pass
            case _:
                raise DataError(
                    f"{place} begins with {quoted(row[0])}, and is not as markpy wrote it. "
                    "Mend it or delete it."
                )

    def padded(self, columns: Iterable[Column]) -> tuple[Column, ...]:
        digits = self.decimals
        return tuple(_with_decimals(c, digits[c.name]) if c.name in digits else c for c in columns)

    def applied_to(self, table: Table) -> Table:
        return replace(
            table,
            intervals=self.intervals or table.intervals,
            usual_type=self.type,
            time_unit=self.time_unit,
            by_occasion=self.by_occasion,
            tallies=table.tallies + self.tallies,
        )


def study_rows(data: Dataset) -> Iterator[list[str]]:
    """The rows that `Study.add` reads."""
    yield ["type", data.type]
    if data.groups:
        yield ["groups", *data.groups]
    if data.intervals:
        yield ["intervals", *map(spell_number, data.intervals)]
    if data.time_unit:
        yield ["time unit", data.time_unit]
    for column in data.by_occasion:
        yield ["by occasion", column.name, *column.cells()]
    for tally in data.tallies:
        yield ["tally", tally.name, tally.group, *map(spell_number, tally.values)]


def sheet_rows(data: Dataset) -> list[list[str]]:
    """`study_rows`, with the occasions numbered above any values by occasion."""
    numbers = ["by occasion", OCCASION_NUMBERS, *map(str, range(1, data.occasions + 1))]
    rows = list(study_rows(data))
    first = next((at for at, row in enumerate(rows) if row[0] == numbers[0]), None)
    return rows if first is None else [*rows[:first], numbers, *rows[first:]]


def with_study(source: Source, rows: Iterable[Sequence[str]]) -> Source:
    """An exported sheet, with what the sheet named "markpy" says about it."""
    study = Study()
    for number, row in enumerate(rows, start=1):
        filled = max((at + 1 for at, cell in enumerate(row) if cell), default=0)
        study.add(row[:filled], f"Row {number} of the sheet {quoted(SHEET)} in {source.name}")
    if study.headings and study.headings <= {column.name for column in source.columns}:
        return replace(source, columns=study.padded(source.columns), settings=study.settings)
    histories, counts = (_find(source, names) for names in (HISTORY_NAMES, COUNT_NAMES))
    if histories is None or study.headings:
        return source  # a sheet that was added to the workbook later
    # A sheet cannot show that a row ends in blank cells. The family checks for too many.
    occasions = max((len(column.codes) for column in study.by_occasion), default=0)
    study.by_occasion = tuple(
        Column.of(column.name, column.cells() + [""] * (occasions - len(column.codes)))
        for column in study.by_occasion
        if column.name != OCCASION_NUMBERS
    )
    columns = study.padded(c for c in source.columns if c not in (histories, counts))
    table = Table(histories, counts, columns, source.lines, source.name, groups=study.groups)
    return replace(source, table=study.applied_to(table))


OCCASION_NUMBERS = "(occasion)"
"""The name of a row that numbers the occasions, and so says how many there are."""


def spell_number(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def _find(source: Source, names: Sequence[str]) -> Column | None:
    return next((column for column in source.columns if column.name.casefold() in names), None)


def _with_decimals(column: Column, digits: int) -> Column:
    def padded(cell: str) -> str:
        number = parse_number(cell)
        longer = f"{number:.{digits}f}"
        return longer if float(longer) == number else cell

    return column.mapped(padded)


def _numbers(cells: Sequence[str], place: str) -> tuple[float, ...]:
    for cell in cells:
        if np.isnan(parse_number(cell)):
            raise DataError(f"{place} has {quoted(cell)} where a number should be.")
    return tuple(map(parse_number, cells))
