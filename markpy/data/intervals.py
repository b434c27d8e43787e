"""The time between occasions, as it is typed."""

import math
import re

from markpy.data.column import parse_number
from markpy.errors import DataError, quoted


def parse_intervals(text: str) -> tuple[float, ...]:
    """Numbers separated by commas or spaces. Blank means equal intervals."""
    words = re.split(r"\s*,\s*|\s+", text.strip()) if text.strip() else []
    for word in words:
        if math.isnan(parse_number(word)):
            raise DataError(
                f"The interval {quoted(word)} is not a number. Write the intervals like 1, 0.5, 2."
            )
    return tuple(map(parse_number, words))


def spell_intervals(intervals: tuple[float, ...]) -> str:
    return ", ".join(repr(length).removesuffix(".0") for length in intervals)
