"""The reader of CSV files, and of other text with a row on each line."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

import numpy as np

from markpy.errors import DataError
from markpy.importing.interview import Interview
from markpy.importing.source import Source
from markpy.importing.sources.blocks import MOST_COLUMNS, Block, check_size
from markpy.importing.sources.header import COMMENT, known_headings
from markpy.importing.sources.numbers import with_plain_numbers
from markpy.importing.sources.regular import split_regular
from markpy.importing.sources.tabulate import MOST_PROBLEMS, tabulate

_DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}
_LABELS = {name: f"{name.capitalize()}s" for name in _DELIMITERS}
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'"[^"]*"')
_BLOCK_LETTERS = 2**19
_TOP_LINES = 200
_LONGEST_LINE = 1_000_000


def read_delimited(text: str, name: str, interview: Interview, decimal: str = ".") -> Source:
    """`text` has plain line ends. `decimal` is the mark to expect between tabs."""
    if not text or text.isspace():
        raise DataError(f"{name} is empty.")
    length = text.count("\n") + (not text.endswith("\n"))
    check_size(name, length - 1, 1)
    declared = _DECLARATION.match(text)
    stated = [kind for kind, sign in _DELIMITERS.items() if declared and declared[1] == sign]
    guess = stated[0] if stated else _likeliest_delimiter(text)
    tip = "What stands between the cells of a row."
    kind = interview.choose("delimiter", "Separator", _LABELS, guess, tip) or guess
    blocks = _blocks(text, declared.end() if declared else 0, _DELIMITERS[kind], name)
    source = tabulate(blocks, name, interview, length)
    usual_mark = "comma" if kind == "semicolon" or (kind, decimal) == ("tab", ",") else "point"
    return replace(with_plain_numbers(source, interview, usual_mark), text=text)


def _likeliest_delimiter(text: str) -> str:
    """The one that splits the most lines alike, and the header with them."""
    top = _QUOTED.sub("x", text[: 2**18]).split("\n")[:300]
    lines = [line for line in top if line.strip() and not COMMENT.match(line)] or top

    def merit(kind: str) -> float:
        rows = [line.split(None if kind == "space" else _DELIMITERS[kind]) for line in lines]
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0.0
        width, alike = widths.most_common(1)[0]
        share = (alike + widths.total()) / (2 * len(rows))
        headings = max(known_headings(row) for row in rows[:50])
        if headings and not any(known_headings(row) for row in rows[:50] if len(row) > 1):
            return 0.0  # the header is one word, so these are titles, dates or decimal commas
        headed = any(known_headings(row) and len(row) == width for row in rows[:50])
        # Commas and spaces also occur inside cells, where the others seldom do.
        weight = {"comma": 0.8, "space": 0.4}.get(kind, 1.0)
        return (share + headed / 2) * weight if headed or share > 0.3 else 0.0

    best = max(_DELIMITERS, key=merit)
    return (
        best
        if merit(best)
        else next((k for k in ("comma", "tab") if _DELIMITERS[k] not in text), "comma")
    )


def _blocks(text: str, start: int, delimiter: str, name: str) -> Iterator[Block]:
    line, misquoted = text.count("\n", 0, start) + 1, 0
    while start < len(text) and misquoted <= MOST_PROBLEMS:
        size = _BLOCK_LETTERS if line > _TOP_LINES else _BLOCK_LETTERS // 16
        end = _line_end(text, min(start + size, len(text) - 1))
        if end - start > _LONGEST_LINE:
            line += text.count("\n", start, end)
            raise DataError(f"Line {line} of {name} is too long to be a row of a table.")
        block, after = _block(text, start, end, line, delimiter)
        if max(map(len, block.rows), default=0) > MOST_COLUMNS:
            block = replace(block, rows=[_without_blank_end(row) for row in block.rows])
            check_size(name, 1, max(map(len, block.rows)))
        yield block
        line += text.count("\n", start, after)
        start, misquoted = after, misquoted + len(block.misquoted)


def _block(text: str, start: int, end: int, line: int, delimiter: str) -> tuple[Block, int]:
    """Split in the quickest way that will do. Also gives where the next block starts."""
    stretch = _unpadded(text[start:end], delimiter)
    if columns := split_regular(stretch, delimiter):
        return Block(line + np.arange(len(columns[0])), columns=columns), end + 1
    lines = stretch.split("\n")
    with suppress(csv.Error):
        if len(rows := list(_reader(iter(lines), delimiter))) == len(lines):
            return Block(line + np.arange(len(rows)), rows), end + 1
    return _row_by_row(text, start, end, line, delimiter)


def _row_by_row(text: str, start: int, end: int, line: int, delimiter: str) -> tuple[Block, int]:
    """For rows that span lines or have bad quotes."""
    lines, rows = [], []
    misquoted: list[int] = []
    reached = start

    def remaining() -> Iterator[str]:
        nonlocal reached
        while reached < len(text):
            begin, reached = reached, _line_end(text, reached) + 1
            yield _unpadded(text[begin : reached - 1], delimiter) + "\n"

    while start < end and len(misquoted) <= MOST_PROBLEMS:
        try:
            rows.append(next(_reader(remaining(), delimiter)))
        except csv.Error:
            reached = _line_end(text, start) + 1
            rows.append([text[start : reached - 1]])
            misquoted.append(line)
        lines.append(line)
        line += text.count("\n", start, reached)
        start = reached
    return Block(np.array(lines), rows, misquoted=misquoted), start


def _reader(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    # Strict, because an unclosed quote would otherwise swallow every later row into one cell.
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _unpadded(text: str, delimiter: str) -> str:
    """Without the padding that the strict reader would object to, or take for cells."""
    if delimiter == " ":
        return "\n".join(line.strip() for line in text.replace("\t", " ").split("\n"))
    if '"' in text and ('" ' in text or '"\u00a0' in text):
        return re.sub(rf'"[ \u00a0]+(?=[{delimiter}\n]|$)', '"', text)
    return text


def _without_blank_end(row: list[str]) -> list[str]:
    return row[: len(row) - len(list(takewhile(lambda cell: not cell, reversed(row))))]


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end
