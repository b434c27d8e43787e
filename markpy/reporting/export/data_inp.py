"""A data set as a file for Program MARK."""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from markpy.data.column import Column
from markpy.data.dataset import PAIR, Dataset
from markpy.data.repeats import group_names
from markpy.errors import MarkpyError, counted, quoted
from markpy.importing.sources.inp_comment import COUNTS, FACTOR, NUMBER, Described, spell_comment
from markpy.importing.sources.inp_records import HISTORY, MOST_NUMBERS
from markpy.importing.sources.inp_sections import MOST_GROUPS, TALLIES
from markpy.importing.sources.study_sheet import spell_number, study_rows
from markpy.reporting.export.data_counts import came_as_counts
from markpy.reporting.grid import printable

MOST_LEVELS = 20
_NOT_OF_CAPTURES = ("change-in-ratio", "reverse")
_USE_EXCEL = "Export to an Excel workbook (.xlsx), which holds it all."


def as_inp(data: Dataset, progress: Callable[[str], None]) -> tuple[bytes, list[str]]:
    """The file, and notices of what MARK cannot take."""
    if obstacle := _obstacle(data):
        raise MarkpyError(f"{obstacle} {_USE_EXCEL}")
    notices: list[str] = []
    described = [each for column in data.columns if (each := _describe(column, data, notices))]
    groups = group_names(data)
    covariates = [name for each in described for name in each.covariates]
    if len(groups) > MOST_GROUPS or len(groups) + len(covariates) > MOST_NUMBERS:
        raise MarkpyError(
            f"These data have {counted(len(groups), 'group')} and "
            f"{counted(len(covariates), 'covariate')}, too many for a .inp file. {_USE_EXCEL}"
        )
    if len(groups) > 1 and (empty := int(np.count_nonzero(data.counts == 0))):
        notices.append(f"A .inp file does not show the group of {counted(empty, 'row')} of 0.")

    rest = replace(data, tallies=())
    rows = [*([kind, name, *labels] for kind, name, labels in described), *study_rows(rest)]
    lines = [*_guide(data, groups, covariates), *spell_comment(rows)]
    records = _records(data, described)
    while batch := list(islice(records, 20_000)):
        progress("Writing the records")
        lines += batch
    for name, group, values in data.tallies:
        lines.append(f"{name} Group={groups.index(group) + 1};")
        lines.append(" ".join(map(spell_number, values)) + ";")
    if data.intervals or data.by_occasion:
        notices.append(
            "MARK does not read intervals or values by occasion from a .inp file. They are listed "
            "at the top of it, for you to type in."
        )
    return "\r\n".join([*lines, ""]).encode("ascii", "replace"), notices


def _obstacle(data: Dataset) -> str | None:
    if came_as_counts(data) or data.type in _NOT_OF_CAPTURES:
        return "These data are counts, and a .inp file needs the history of each animal."
    if data.width == PAIR or not all(map(HISTORY.fullmatch, data.histories.levels)):
        return "MARK cannot read histories like these."
    for tally in data.tallies:
        if tally.name not in TALLIES or tally.group not in group_names(data):
            return f"A .inp file has no place for the values of {quoted(tally.name)}."
    return None


def _describe(column: Column, data: Dataset, notices: list[str]) -> Described | None:
    name, levels = quoted(column.name), column.levels
    if column.name in data.groups:
        return Described(COUNTS, column.name, [column.cell(row) for row in data.group_rows])
    if column.missing.any():
        notices.append(f"{name} was left out, because MARK allows no missing values.")
    elif column.is_numeric:
        return Described(NUMBER, column.name)
    elif len(levels) > MOST_LEVELS:
        notices.append(
            f"{name} was left out, because MARK takes only numbers, and it is text with over "
            f"{MOST_LEVELS} different values."
        )
    else:
        if len(levels) > 1:
            notices.append(
                f"MARK takes only numbers, so {name} became "
                f"{counted(len(levels) - 1, 'covariate')} of 0 and 1, with 0 for "
                f"{quoted(levels[0])}."
            )
        return Described(FACTOR, column.name, levels)
    return None


def _guide(data: Dataset, groups: Sequence[str], covariates: Sequence[str]) -> Iterator[str]:
    """The answers to the questions that MARK asks of a new file."""
    facts = [
        data.name,
        *textwrap.wrap(data.about, 90),
        f"Encounter occasions: {data.occasions}",
        f"Attribute groups: {len(groups)}",
        *(f"  {at}. {label}" for at, label in enumerate(groups, start=1) if label),
        f"Individual covariates: {len(covariates)}",
        *(f"  {at}. {name}" for at, name in enumerate(covariates, start=1)),
    ]
    for fact in facts:
        harmless = printable(fact).replace("*", "x").replace(";", ",")
        yield f"/* {harmless} */" if not harmless.startswith("markpy") else f"/* - {harmless} */"


def _records(data: Dataset, described: Sequence[Described]) -> Iterator[str]:
    signed = np.where(data.lost, -data.counts, data.counts).astype(np.int64).tolist()
    groups = len(data.group_rows)
    counts = (
        f"{'0 ' * group}{count}{' 0' * (groups - group - 1)}"
        for group, count in zip(data.group_of.tolist(), signed, strict=True)
    )
    cells = [_cells(data.column(each.name), each) for each in described if each.covariates]
    return (" ".join(row) + ";" for row in zip(data.histories.cells(), counts, *cells, strict=True))


def _cells(column: Column, described: Described) -> list[str]:
    if described.kind == FACTOR:
        later = described.labels[1:]
        column = column.mapped(lambda cell: " ".join(str(int(cell == level)) for level in later))
    return column.cells()
