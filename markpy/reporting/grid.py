"""A table for people to read, whatever draws it."""

import csv
import html
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from markpy.data.column import parse_number

ABSENT = "–"

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Heading:
    title: str
    numeric: bool = False
    tip: str = ""


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None
    """The unrounded number, which is what gets copied."""
    tip: str = ""
    faint: bool = False


@dataclass(frozen=True)
class Grid:
    headings: Sequence[Heading] = ()
    rows: Sequence[Sequence[Cell]] = ()


class Lazy(Sequence[_Item]):
    """Items that are made whenever they are looked at."""

    def __init__(self, length: int, make: Callable[[int], _Item]) -> None:
        self._indices = range(length)
        self._make = make

    def __len__(self) -> int:
        return len(self._indices)

    def __iter__(self) -> Iterator[_Item]:
        return map(self._make, self._indices)

    def __getitem__(self, at: Any) -> Any:
        picked = self._indices[at]
        return self._make(picked) if isinstance(picked, int) else list(map(self._make, picked))


class LazyRows(Lazy[Sequence[Cell]]):
    """For tables too large to make whole. The latest rows are kept."""

    def __init__(self, length: int, make: Callable[[int], Sequence[Cell]]) -> None:
        super().__init__(length, lru_cache(maxsize=128)(make))


def number(value: float | None, decimals: int = 0) -> Cell:
    if value is None:
        return Cell(ABSENT)
    if abs(value) >= 1e12 or decimals > 9:
        return Cell(f"{value:.3e}", value)
    return Cell(f"{round(value, decimals) + 0.0:,.{decimals}f}", value)


def decimals_for(se: float | None, otherwise: int) -> int:
    """Enough to show two or three digits of the standard error, and never less than units."""
    return max(0, 1 - math.floor(math.log10(se / 3))) if se and se / 3 > 0 else otherwise


def as_text(grid: Grid) -> str:
    """In aligned columns, for a terminal."""
    lines = [[h.title for h in grid.headings], *([cell.text for cell in row] for row in grid.rows)]
    lines = [[printable(text) for text in line] for line in lines]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            text.rjust(width) if heading.numeric else text.ljust(width)
            for text, width, heading in zip(line, widths, grid.headings, strict=True)
        ).rstrip()
        for line in lines
    )


def printable(text: str) -> str:
    """Without line breaks, or control codes that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def as_tab_separated(grid: Grid, decimal: str = ".", *, headed: bool = True) -> str:
    """At full precision, for a spreadsheet that uses that decimal mark."""
    lines = _full_precision(grid, decimal)[not headed :]
    return "".join("\t".join(line) + "\n" for line in lines)


def as_csv(grid: Grid) -> str:
    """At full precision, for a file."""
    text = io.StringIO()
    csv.writer(text).writerows(_full_precision(grid))
    return text.getvalue()


def as_html(grid: Grid, decimal: str = ".") -> str:
    """At full precision, for a word processor. Spreadsheets prefer this form too."""
    rows = []
    for at, line in enumerate(_full_precision(grid, decimal)):
        cells = []
        for heading, text in zip(grid.headings, line, strict=True):
            # The style stops a spreadsheet from turning the history 01 into the number 1.
            style = 'align="right"' if heading.numeric else r"""style='mso-number-format:"\@"'"""
            tag = "td" if at else "th"
            cells.append(f"<{tag} {style}>{html.escape(text)}</{tag}>")
        rows.append(f"<tr>{''.join(cells)}</tr>")
    return f'<meta charset="utf-8"><table border="1" cellspacing="0">{"".join(rows)}</table>'


def _full_precision(grid: Grid, decimal: str = ".") -> list[list[str]]:
    def exact(cell: Cell, heading: Heading) -> str:
        if cell.value is not None:
            return repr(float(cell.value)).removesuffix(".0").replace(".", decimal)
        if heading.numeric and not math.isnan(parse_number(cell.text)):
            return cell.text.replace(".", decimal)
        return "" if cell.text == ABSENT else _inert(cell.text)

    rows = ([*map(exact, row, grid.headings)] for row in grid.rows)
    return [[_inert(h.title) for h in grid.headings], *rows]


def _inert(text: str) -> str:
    """A spreadsheet would run a label such as =1+1 as a formula."""
    text = printable(text)
    risky = text.lstrip().startswith(("=", "+", "-", "@", '"')) and math.isnan(parse_number(text))
    return "'" + text if risky else text
