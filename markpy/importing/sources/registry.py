"""Which reader a file goes to. Its content counts for more than its name."""

import re

from markpy.errors import DataError
from markpy.importing.interview import Interview
from markpy.importing.source import Origin, Pasted, Source
from markpy.importing.sources.delimited import read_delimited
from markpy.importing.sources.inp import looks_like_inp, read_inp
from markpy.importing.sources.text import SAVE_AS, decode, read_bytes, with_plain_line_ends

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".dat", *_WORKBOOK_SUFFIXES, ".inp")

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")
_OTHER_FILES = {
    rb"%PDF-": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed file",
    rb"SQLite format 3|\0\x01\0\0Standard (Jet|ACE)": "a database",
    rb"RD[XA][23]\n": "an R workspace",
    rb"[\x03\x30\x83\xf5].[\x01-\x0c][\x01-\x1f]...\0": "a dBase table, such as MARK's results",
}
_OTHER_TEXTS = {
    r"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|meta|table|div|style)\b": "a web page",
    r"<\?xml": "an XML document",
    r"\{\\rtf": "a rich-text document",
    r'(\[\s*)?\{\s*"': "a JSON document",
}


def read_source(origin: Origin, interview: Interview) -> Source:
    """Raises `DataError` only if there is nothing to show at all."""
    if isinstance(origin, Pasted):
        text = origin.text.replace("\0", "")
        return _read_text(text, "the clipboard", interview, decimal=origin.decimal)
    name, suffix = origin.name, origin.suffix.lower()
    interview.progress(f"Opening {name}")
    content = read_bytes(origin)
    if content.startswith(_WORKBOOK_SIGNATURES):
        from markpy.importing.sources.workbook import read_workbook

        if suffix not in _WORKBOOK_SUFFIXES:
            interview.notices.append(f"Despite its name, {name} is a workbook.")
        return read_workbook(content, name, interview)
    for signature, kind in _OTHER_FILES.items():
        if re.match(signature, content, re.DOTALL):
            raise _not_a_table(name, kind)
    text = decode(content, name, interview)
    del content
    if suffix in _WORKBOOK_SUFFIXES:
        interview.notices.append(f"Despite its name, {name} is a text file.")
    return _read_text(text, name, interview, is_inp=suffix == ".inp")


def _read_text(
    text: str, name: str, interview: Interview, is_inp: bool = False, decimal: str = "."
) -> Source:
    text = with_plain_line_ends(text)
    for opening, kind in _OTHER_TEXTS.items():
        if re.match(rf"\s*{opening}", text, re.IGNORECASE):
            raise _not_a_table(name, kind)
    if is_inp or looks_like_inp(text):
        return read_inp(text, name, interview)
    return read_delimited(text, name, interview, decimal)


def _not_a_table(name: str, kind: str) -> DataError:
    holds = "The clipboard holds" if name == "the clipboard" else f"{name} is"
    return DataError(f"{holds} {kind}, which cannot be read as data. {SAVE_AS}")
