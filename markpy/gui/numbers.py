"""How every box in the window reads a number: by `data.numerals`, for this computer's region.

What leaves the window has decimal points, so a project means the same on every computer.
"""

import math
from collections.abc import Callable

from PySide6.QtCore import QLocale

from markpy.data.intervals import parse_intervals
from markpy.data.numerals import TWO_WAYS, respelt, respelt_list
from markpy.errors import DataError

_DOUBT = "?"


def decimal_mark() -> str:
    return "," if QLocale().decimalPoint() == "," else "."


def plain(text: str, most: float = math.inf) -> str:
    """One number. Raises `DataError` if it can be read in two ways, and leaves other text alone."""
    return respelt(text, decimal_mark(), most)


def plain_list(text: str) -> str:
    """As `plain`, for any number of them."""
    words = respelt_list(text, decimal_mark())
    return text if words == text.replace(",", " ").split() else " ".join(words)


def typed_intervals(text: str) -> tuple[float, ...]:
    return parse_intervals(plain_list(text))


def plain_or_doubted(text: str, read: Callable[[str], str]) -> str:
    """For text that is kept even when at fault."""
    try:
        return read(text)
    except DataError:
        return doubted(text)


def doubted(text: str) -> str:
    """Marked so that nothing takes it for a number, here or on another computer."""
    return text + _DOUBT


def without_doubt(text: str) -> str:
    return text.removesuffix(_DOUBT)


def editable(text: str) -> str:
    """Text from the project, as a box must hold it to read the same: 1.125 may become 1.1250."""
    return without_doubt(text) if text.endswith(_DOUBT) else _settled(text, ".")


def from_spreadsheet(cell: str) -> str:
    """A pasted number. A spreadsheet's decimal mark is the region's, so 1,125 is in no doubt."""
    return _settled(cell, ",") if TWO_WAYS.fullmatch(cell.strip()) else cell


def _settled(text: str, mark: str) -> str:
    """A fourth decimal shows that the mark does not separate thousands."""
    if decimal_mark() == ".":
        return text
    return TWO_WAYS.sub(lambda found: found[0] + "0" * (found[2] == mark), text)
