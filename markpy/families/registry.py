"""The list of data types."""

from markpy.errors import DataError, quoted, suggestion
from markpy.families.family import Family
from markpy.families.open.cjs import CJS
from markpy.families.two_sample.conditional import TWO_SAMPLE
from markpy.families.two_sample.partial import PARTIAL

FAMILIES: dict[str, Family] = {family.key: family for family in (TWO_SAMPLE, PARTIAL, CJS)}


def family_for(key: str) -> Family:
    if key.casefold() not in FAMILIES:
        raise DataError(f"There is no data type {quoted(key)}. {suggestion(key, FAMILIES)}")
    return FAMILIES[key.casefold()]
