"""Writing a data set to a file that imports again as the same data."""

import csv
import io
import math
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from markpy.data.catches import EFFORT
from markpy.data.column import Column, parse_number
from markpy.data.dataset import Dataset
from markpy.data.table import COUNT_NAMES, HISTORY_NAMES
from markpy.errors import MarkpyError, listing, quoted
from markpy.importing.reading import read
from markpy.importing.source import Pasted
from markpy.importing.sources.study_sheet import sheet_rows
from markpy.inference.problem import Progress
from markpy.reporting.export.data_counts import HEADINGS, as_counts, came_as_counts
from markpy.reporting.export.files import write_export

SUFFIXES = (".csv", ".xlsx", ".inp")

_LIKE_A_FORMULA = re.compile(r"\s*[-=+@]")


def write_data(
    data: Dataset, path: str | os.PathLike[str], *, progress: Callable[[str], None] | None = None
) -> list[str]:
    """Write a .csv, .xlsx or .inp file, whole or not at all.

    A format that would change the fits is refused. Returns notices of anything else that it
    cannot hold. `progress` is as for `fit`.
    """
    path, progress = Path(path), progress or (lambda _stage: None)
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise MarkpyError(f"The name {path.name} must end in {listing(SUFFIXES, last='or')}.")
    if suffix == ".inp":
        from markpy.reporting.export.data_inp import as_inp  # `import markpy` does without it

        content, notices = as_inp(data, progress)
    else:
        data, notices = _with_free_names(data)
        write = _of_counts if came_as_counts(data) else _of_histories
        content, lacking = write(data, suffix == ".csv", progress)
        notices += lacking
    progress("Writing the file")
    write_export(path, content)
    return notices


def _of_histories(data: Dataset, is_csv: bool, progress: Progress) -> tuple[bytes, list[str]]:
    signed = np.where(data.lost, -data.counts, data.counts).astype(np.int64)
    counts = Column.of("count", map(str, signed.tolist()))
    columns = [replace(data.histories, name="history"), counts, *data.columns]
    if not is_csv:
        return _as_workbook(columns, sheet_rows(data), progress), []
    if needed := _needed_beyond_histories(data):
        raise MarkpyError(
            f"A CSV file has no place for {needed}, and the fits would be wrong without them. "
            "Export to an Excel workbook (.xlsx), which holds it all."
        )
    lacking = _lacking(data, data.by_occasion, groups=True)
    return _for_excel(_as_csv(columns, progress)), lacking


def _of_counts(data: Dataset, is_csv: bool, progress: Progress) -> tuple[bytes, list[str]]:
    """The table is read back first, since the user's own columns could be taken for its parts."""
    table = as_counts(data)
    text = _as_csv(table.columns, progress)
    known = {"groups": table.settings["groups"]} if is_csv else table.settings
    reading = read(Pasted(text), known, data.type)
    back = None if reading.problems else reading.data
    if back is None or as_counts(back).cells() != table.cells() or any(back.spans != data.spans):
        other = "Export to an Excel workbook (.xlsx)" if is_csv else "Save the project instead"
        raise MarkpyError(f"These counts would not be read back as they are. {other}.")
    held = {column.name for column in table.columns}
    lacking = _lacking(data, [c for c in data.by_occasion if c.name not in held], groups=is_csv)
    if is_csv:
        return _for_excel(text), lacking
    facts = [["setting", key, value] for key, value in table.settings.items()]
    headings = ["columns", *(column.name for column in table.columns[:2])]
    return _as_workbook(table.columns, [headings, *facts], progress), lacking


def _as_workbook(columns: Sequence[Column], facts: list[list[str]], progress: Progress) -> bytes:
    from markpy.reporting.export.data_workbook import as_data_workbook  # slow to load

    return as_data_workbook(columns, facts, progress)


def _with_free_names(data: Dataset) -> tuple[Dataset, list[str]]:
    """No column may be taken for the histories or the counts."""
    taken, renamed = {column.name for column in data.columns}, {}
    reserved = (*HISTORY_NAMES, *COUNT_NAMES, *HEADINGS * came_as_counts(data))
    for name in (column.name for column in data.columns):
        if name.casefold() in reserved:
            free = (f"{name}_{number}" for number in range(1, len(taken) + 1))
            renamed[name] = next(each for each in free if each not in taken)
    columns = tuple(replace(c, name=renamed.get(c.name, c.name)) for c in data.columns)
    groups = tuple(renamed.get(name, name) for name in data.groups)
    notices = [
        f"The column {quoted(old)} was written as {quoted(new)}, so that it is not taken for "
        "the histories or their counts."
        for old, new in renamed.items()
    ]
    return replace(data, columns=columns, groups=groups), notices


def _as_csv(columns: Sequence[Column], progress: Progress) -> str:
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    writer.writerow(_guarded(column.name) for column in columns)
    rows = zip(*(column.mapped(_guarded).cells() for column in columns), strict=True)
    while batch := list(islice(rows, 20_000)):
        progress("Writing the rows")
        writer.writerows(batch)
    return text.getvalue()


def _for_excel(text: str) -> bytes:
    return text.encode("utf-8-sig", "replace")  # without the mark, Excel garbles accents


def _guarded(cell: str) -> str:
    """A spreadsheet would run =1+1 as a formula. Importing takes the apostrophe off again."""
    return "'" + cell if _LIKE_A_FORMULA.match(cell) and math.isnan(parse_number(cell)) else cell


def _needed_beyond_histories(data: Dataset) -> str:
    """What fits use unasked, so that nothing would show it to be missing."""
    efforts = (c.name for c in data.by_occasion if c.name.casefold() == EFFORT)
    names = [*(tally.name for tally in data.tallies), *(efforts if data.type == "removal" else ())]
    parts = [f"the values of {quoted(name)}" for name in dict.fromkeys(names)]
    return listing([*parts, *["the intervals"] * bool((data.spans != 1).any())], last="or")


def _lacking(data: Dataset, by_occasion: Sequence[Column], *, groups: bool) -> list[str]:
    parts = {
        "which columns are the groups": groups and data.groups,
        "the time unit": data.time_unit,
        **{f"{quoted(column.name)} by occasion": True for column in by_occasion},
    }
    lost = listing((part for part, held in parts.items() if held), last="or")
    return [f"The file does not hold {lost}."] if lost else []
