"""A file's cells, before it is known what they mean."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from markpy.arrays import Ints
from markpy.data.column import Column
from markpy.data.table import Table


@dataclass(frozen=True)
class Pasted:
    """Text from the clipboard."""

    text: str
    decimal: str = "."
    """The mark that this computer's spreadsheet would have written."""


Origin: TypeAlias = Path | Pasted


@dataclass(frozen=True, eq=False)
class Source:
    name: str
    """As messages call it."""
    columns: tuple[Column, ...]
    """Named by the header, each name once. Cells are trimmed. Numbers have a decimal point and no
    thousands separator, and a workbook's dates are in ISO form."""
    lines: Ints
    """Where each row stands in the file, or in the sheet."""
    text: str = ""
    """The whole of a text file, to show a line that could not be made a row."""
    table: Table | None = None
    """For a format that says itself what its cells mean, and so needs no layout."""
    settings: Mapping[str, str] = field(default_factory=dict)
    """Those that an exported table of counts states for itself."""
