"""Numbers as people write them, respelt with a decimal point and nothing else.

A point or a comma can stand before the decimals. Only the likes of 1,500 and 1.500 have two
readings, and for those `decimal` is the mark of the writer's own region.
"""

import math
import re

from markpy.data.column import parse_number
from markpy.errors import DataError, quoted


def _number(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(rf"[-+]?(?=.*\d)(?:{grouped}|\d*)(?:[{decimal}]\d+)?(?:[eE][-+]?\d+)?", re.A)


SPELLINGS = {"point": _number(".", ","), "comma": _number(",", ".")}
RESPELLINGS = {
    "point": str.maketrans("", "", ", '’"),
    "comma": str.maketrans(",", ".", ". '’"),
}
TWO_WAYS = re.compile(r"(?<![\w.,])([-+]?[1-9]\d{0,2})([.,])(\d{3})(?![\w.]|,\d)", re.ASCII)
_TYPOGRAPHY = str.maketrans("−\u00a0\u202f", "-  ")
_PADDED = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}0")


def respelt(text: str, decimal: str = ".", most: float = math.inf) -> str:
    """Text that is no number comes back as it is. Raises `DataError` if it could be two.

    `most` is the largest value that would make sense.
    """
    typed = text.translate(_TYPOGRAPHY).strip()
    if parts := TWO_WAYS.fullmatch(typed):
        units, _, rest = parts.groups()
        if abs(int(units + rest)) > most:
            return f"{units}.{rest}"
        if decimal == ",":  # the region's habit and markpy's own tables then disagree
            smaller = f"{units},{rest}".rstrip("0").rstrip(",") + "0" * (rest[-1] != "0")
            raise DataError(
                f"{quoted(typed)} can be read in two ways. Write {units}{rest} or {smaller}."
            )
    readings = [typed.translate(RESPELLINGS[x]) for x in SPELLINGS if SPELLINGS[x].fullmatch(typed)]
    plain = next((x for x in (typed, *readings) if not math.isnan(parse_number(x))), None)
    if plain is None:
        return text
    return plain[:-1] if decimal == "," and _PADDED.fullmatch(plain) else plain


def respelt_list(text: str, decimal: str = ".") -> list[str]:
    """Spaces or semicolons separate numbers. So do commas, where none can be a decimal comma."""
    typed = text.replace("−", "-").strip()
    words = [word for word in re.split(r" *[;\t\n] *| *, +| +,? *|,$", typed) if word]
    if not any("," in word for word in words):
        return [respelt(word, decimal) for word in words]
    if len(words) == 1 and respelt(words[0]) == words[0]:  # as in 1,1,2 or 1,0.5
        return [respelt(word, decimal) for word in words[0].split(",")]
    if len(words) == 1 and ";" not in typed:
        raise DataError(
            f"{quoted(typed)} could be one number or several. Write {respelt(words[0])} for one, "
            f"or {words[0].replace(',', ' ')} for several."
        )
    plain = [respelt(word, decimal) for word in words]
    if re.search(r",\s|\s,", typed) or any("," in word for word in plain):
        raise DataError(
            f"In {quoted(typed)}, a comma could separate two numbers or be part of one. Put only "
            "spaces or semicolons between the numbers."
        )
    return plain
