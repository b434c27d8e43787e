"""Typing in the table of a data set, and adding and deleting its rows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from markpy.arrays import Bools, Ints, frozen
from markpy.data.column import Column
from markpy.data.dataset import Dataset
from markpy.data.table import MOST_ANIMALS, parse_count
from markpy.errors import DataError, counted, listing, quoted

HISTORY, COUNT, FIRST_COLUMN = range(3)
"""The fields of a row are its history, its count, and then the data's own columns."""


def with_cells(column: Column, rows: Ints, texts: Sequence[str]) -> Column:
    """`texts` has one cell for each of `rows`, or one for them all."""
    typed = Column.of(column.name, (text.strip() for text in texts))
    both = Column.of(column.name, (*column.levels, *typed.levels))
    codes = both.codes[column.codes]
    codes[rows] = both.codes[len(column.levels) + typed.codes]
    return Column(column.name, both.levels, frozen(codes)).take(np.arange(len(codes)))


def typed_into(column: Column, rows: Ints, texts: Sequence[str]) -> Column:
    """As `with_cells`, but a slip is not allowed to turn a measurement into text."""
    typed = Column.of(column.name, (text.strip() for text in texts))
    slips = np.isnan(typed.numbers) & ~typed.missing
    if slips.any() and column.is_numeric and not np.delete(column.missing, rows).all():
        raise DataError(
            f"{quoted(column.name)} holds numbers, and {quoted(typed.cell(np.argmax(slips)))} "
            "is not one."
        )
    return with_cells(column, rows, texts)


def set_cells(data: Dataset, rows: Ints, field: int, texts: Sequence[str]) -> Dataset:
    if field == HISTORY:
        return replace(data, histories=with_cells(data.histories, rows, texts))
    if field == COUNT:
        return _set_counts(data, rows, texts)
    old = data.columns[field - FIRST_COLUMN]
    new = (with_cells if old.name in data.groups else typed_into)(old, rows, texts)
    return replace(data, columns=tuple(new if each is old else each for each in data.columns))


def write_block(data: Dataset, rows: Ints, left: int, block: Sequence[Sequence[str]]) -> Dataset:
    """Lines of cells, from the field `left`. Lines beyond `rows` become new rows."""
    room, width = FIRST_COLUMN + len(data.columns) - left, max(map(len, block))
    if width > room:
        raise DataError(f"{width} columns were pasted, where there is room for {room}.")
    if (extra := len(block) - len(rows)) > 0:
        rows = np.concatenate([rows, np.arange(len(data), len(data) + extra)])
        data = _with_blank_rows(data, extra)
    for at in range(width):
        texts = [line[at] if at < len(line) else "" for line in block]
        data = set_cells(data, rows[: len(block)], left + at, texts)
    return data


def noting_edit(data: Dataset, rows: Ints, fields: Sequence[int]) -> Dataset:
    names = ["history", "count", *(column.name for column in data.columns)]
    place = data.place(rows[0]) if len(rows) == 1 else counted(len(rows), "row")
    return data.noting(f"Edited {listing(quoted(names[at]) for at in fields)} on {place}.")


def add_row(data: Dataset, like: int) -> Dataset:
    """A copy of a row, at the end. It has no animals, so it changes nothing until it is edited."""
    longer = take_rows(data, np.append(np.arange(len(data)), like))
    return replace(
        longer,
        counts=np.append(data.counts, 0.0),
        lost=np.append(data.lost, False),
        lines=np.append(data.lines, data.lines.max() + 1),
    ).noting(f"Added row {data.lines.max() + 1}.")


def delete_rows(data: Dataset, rows: Ints) -> Dataset:
    kept = np.full(len(data), True)
    kept[rows] = False
    place = data.place(rows[0]) if len(rows) == 1 else counted(len(rows), "row")
    animals = counted(data.counts[~kept].sum(), "animal")
    return keep_rows(data, kept).noting(f"Deleted {place}, with {animals}.")


def keep_rows(data: Dataset, kept: Bools) -> Dataset:
    if not data.counts[kept].any():
        raise DataError("No animal would be left.")
    return take_rows(data, np.flatnonzero(kept))


def take_rows(data: Dataset, rows: Ints) -> Dataset:
    return replace(
        data,
        histories=data.histories.take(rows),
        counts=data.counts[rows],
        lost=data.lost[rows],
        lines=data.lines[rows],
        columns=tuple(column.take(rows) for column in data.columns),
    )


def _with_blank_rows(data: Dataset, extra: int) -> Dataset:
    """Each is one animal, as in a file that has no counts."""
    added = np.arange(len(data), len(data) + extra)
    longer = take_rows(data, np.append(np.arange(len(data)), np.zeros(extra, dtype=np.int64)))
    return replace(
        longer,
        histories=with_cells(longer.histories, added, [""]),
        counts=np.append(data.counts, np.ones(extra)),
        lost=np.append(data.lost, np.full(extra, False)),
        lines=np.append(data.lines, data.lines.max() + 1 + np.arange(extra)),
        columns=tuple(with_cells(column, added, [""]) for column in longer.columns),
    ).noting(f"Added {counted(extra, 'row')}.")


def _set_counts(data: Dataset, rows: Ints, texts: Sequence[str]) -> Dataset:
    typed = np.array([parse_count(text.strip()) for text in texts])
    if np.isnan(typed).any():
        at = int(np.argmax(np.isnan(typed)))
        raise DataError(
            f"The count on {data.place(rows[at])} cannot be "
            f"{quoted(texts[at]) if texts[at] else 'blank'}. It is a whole number of animals, "
            "and negative if they were lost on capture."
        )
    counts, lost = data.counts.copy(), data.lost.copy()
    counts[rows], lost[rows] = np.abs(typed), typed < 0
    if not 0 < counts.sum() <= MOST_ANIMALS:
        raise DataError(f"The counts must add up to between 1 and {MOST_ANIMALS:,} animals.")
    return replace(data, counts=counts, lost=lost)
