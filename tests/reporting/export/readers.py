"""Reads exported files back, with libraries other than those that wrote them."""

from dataclasses import replace
from functools import cache, partial
from html.parser import HTMLParser

from pypdf import PdfReader
from python_calamine import CalamineWorkbook

import markpy
from markpy.design.model import Model
from markpy.project.document import Analysis, Entry
from tests.support import AWKWARD_LABELS, THREE_OCCASIONS, counts

LABELS = (*AWKWARD_LABELS, "$a_", "<r>x</r>", "{{ 7*7 }}")
COLUMN = "<i>$b_</i>"
NAME = "=2+2 <u>Rödli</u> $c_ λ"
NOTES = '@chao-1987 {x}\n"""\nprint("<script>alert(1)</script>")\\'
TITLE = "=3+3 <s>best</s> $d_"


@cache
def awkward_project():
    """Markup of every kind, in each place that holds a user's text."""
    rows = [
        (history, count + 3 * at, label)
        for at, label in enumerate(LABELS)
        for history, count in {"10": 50, "01": 40, "11": 12}.items()
    ]
    histories, counts, labels = zip(*rows, strict=True)
    data = markpy.make_data(
        histories, "two-sample", counts=counts, columns={COLUMN: labels}, groups=COLUMN, name=NAME
    )
    data = replace(data, about="<h1>credit</h1>", notices=("<img src=x>",))
    first, second = (markpy.fit(data, model) for model in ("p(t)", f"p(t*`{COLUMN}`)"))
    entries = (
        Entry(first.model, first, title=TITLE, notes="<para>noted"),
        Entry(second.model, second),
    )
    return markpy.Project((Analysis(data, entries, notes=NOTES),))


@cache
def edited_fit():
    edited = {
        "pims": {"phi": [1, 2, 2], "p": [3, 4, 4]},
        "columns": [["=a'", {1: 1, 2: 1}], ["<b>", {3: 1}]],
        "offsets": {2: 0.5},
        "links": {3: "sin"},
        "fixed": {4: 0.4},
    }
    return markpy.fit(counts("cjs", THREE_OCCASIONS), Model("", edited=edited))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.addresses = [], [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.texts.append(text)


def pdf_pages(source):
    return [" ".join(page.extract_text().split()) for page in PdfReader(source).pages]


def sheets(path):
    with CalamineWorkbook.from_path(str(path)) as book:
        sheet = partial(book.get_sheet_by_name, load_merged_cells=False)
        return {name: sheet(name).to_python() for name in book.sheet_names}


def records(sheet):
    return [dict(zip(sheet[0], row, strict=True)) for row in sheet[1:]]
