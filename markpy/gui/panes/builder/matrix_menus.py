"""The commands on the design matrix."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu

from markpy.data.table import parse_count
from markpy.design.columns import MOST_COLUMNS
from markpy.design.editing import designs
from markpy.design.editing import matrix_edits as edits
from markpy.design.links import MLOGIT
from markpy.design.names import column_word
from markpy.design.worksheet import Beta, Worksheet
from markpy.errors import ModelError, listing
from markpy.gui.dialogs.messages import ask_for_text, ask_until_taken
from markpy.gui.panes.builder.drafts import Drafts
from markpy.gui.panes.builder.matrix_table import FIRST_BETA, MatrixTable
from markpy.gui.widgets.cell_view import CellView
from markpy.gui.widgets.menu_button import offer

_NO_COLUMN = "Select a cell in a beta's column first."
_MOST_COVARIATES = 12


class MatrixMenus:
    """With one cell selected, a command takes all the rows of that cell's parameter."""

    def __init__(self, drafts: Drafts, table: MatrixTable, view: CellView) -> None:
        self._drafts = drafts
        self._table = table
        self._view = view

    def add_designs(self, menu: QMenu) -> None:
        study, names = self._drafts.draft.study, self._parameters()
        scope = listing(study.parameters[name].symbol for name in names)
        identity, full = (partial(f, study, names=names) for f in (edits.identity, edits.full))
        self._offer(menu, f"Identity for {scope}", identity, "A beta for each row.")
        self._offer(menu, f"Full for {scope}", full, "An intercept, effects and interactions.")
        offer(menu, f"Reduced for {scope}…", self._reduce, "Empty columns, for you to fill.")

    def add_fills(self, menu: QMenu) -> None:
        draft, indices = self._drafts.draft, self._indices()
        study, by_parameter = draft.study, draft.study.rows(draft.sheet.pims).factors
        self._fill(menu, "Intercept", lambda _: [designs.constant(designs.INTERCEPT, "1", indices)])
        factors = dict.fromkeys(each for name in self._parameters() for each in by_parameter[name])
        for name in [*factors, *["trend"] * ("time" in factors)]:
            effect = partial(edits.effect, study, indices=indices, name=name)
            self._fill(menu, name.capitalize(), effect)
        covariates = [
            c for c in study.data.columns if c.is_numeric and c.name not in study.data.groups
        ]
        menu.addSeparator()
        for each in covariates[: _MOST_COVARIATES * study.covariates]:
            columns = [designs.constant(each.name, column_word(each.name), indices)]
            self._fill(menu, f"Covariate {each.name}", partial(_given, columns))
        menu.addSeparator()
        chosen = self._betas()

        def multiply(sheet: Worksheet) -> Worksheet:
            return edits.put(sheet, chosen[-1], edits.interactions(sheet, chosen))

        tip = "Multiply the selected columns in pairs, or square a single one."
        self._offer(menu, "Products", multiply, tip, _NO_COLUMN * (not chosen))

    def add_columns(self, menu: QMenu) -> None:
        chosen, count = self._betas(), len(self._drafts.draft.sheet.columns)
        first, obstacle = min(chosen, default=0), _NO_COLUMN * (not chosen)
        offer(menu, "Insert Column Before", partial(self._insert, first))
        offer(
            menu, "Insert Column After", partial(self._insert, max(chosen, default=count - 1) + 1)
        )
        self._offer(menu, "Delete Columns", partial(edits.delete, positions=chosen), "", obstacle)
        for title, to in (("Move Left", first - 1), ("Move Right", first + 1)):
            at_end = "The column is at that end already." * (not 0 <= to < count)
            offer(menu, title, partial(self._move, first, to), obstacle=obstacle or at_end)
        offer(menu, "Rename Column…", partial(self.rename, first), obstacle=obstacle)

    def add_links(self, menu: QMenu) -> None:
        study, indices = self._drafts.draft.study, self._indices()
        parameters = [study.parameters[name] for name in self._parameters()]
        links = [name for name in parameters[0].links if all(name in p.links for p in parameters)]
        if all(parameter.link.is_probability for parameter in parameters):
            sets = (f"{MLOGIT}({number})" for number in range(1, 10_000))
            links.append(next(x for x in sets if x not in self._drafts.draft.sheet.links.values()))
        for link in links:
            typed: dict[edits.Column, dict[int, str]] = {"links": dict.fromkeys(indices, link)}
            tip = "These rows and a remainder add up to 1." * link.startswith(MLOGIT)
            self._offer(menu, link, partial(edits.set_cells, study, typed=typed), tip)
        if not links:
            offer(menu, "No link suits all these rows", list, obstacle="Select fewer rows.")

    def rename(self, position: int) -> None:
        name = self._drafts.draft.sheet.columns[position].name
        if name := ask_for_text(self._view, "Rename Column", "&Name:", name):
            change = partial(edits.rename, position=position, name=name)
            self._drafts.edit_sheet("Rename Column", change)

    def _rows(self) -> list[int]:
        return sorted({row for rows, _ in self._view.ranges() for row in rows}) or [0]

    def _parameters(self) -> list[str]:
        return list(dict.fromkeys(self._table.owner(row).name for row in self._rows()))

    def _indices(self) -> list[int]:
        if len(rows := self._rows()) > 1:
            return [self._table.indices[row] for row in rows]
        study, sheet = self._drafts.draft.study, self._drafts.draft.sheet
        own = sheet.indices_of[self._parameters()[0]]
        return sorted(own - study.rows(sheet.pims).remainders or own)

    def _betas(self) -> list[int]:
        selected = {at for _, columns in self._view.ranges() for at in columns}
        return sorted(at - FIRST_BETA for at in selected if at >= FIRST_BETA)

    def _offer(
        self,
        menu: QMenu,
        title: str,
        change: Callable[[Worksheet], Worksheet],
        tip: str = "",
        obstacle: str = "",
    ) -> None:
        offer(menu, title, partial(self._drafts.edit_sheet, title, change), tip, obstacle)

    def _fill(self, menu: QMenu, title: str, make: Callable[[Worksheet], list[Beta]]) -> None:
        def change(sheet: Worksheet) -> Worksheet:
            return edits.put(sheet, next(iter(self._betas()), None), make(sheet))

        self._offer(menu, title, change, "Fills empty columns from the current one, or adds some.")

    def _insert(self, at: int) -> None:
        self._drafts.edit_sheet("Insert Column", lambda s: edits.insert(s, at, edits.blank(s, 1)))
        self._go_to(at)

    def _move(self, position: int, to: int) -> None:
        self._drafts.edit_sheet("Move Column", partial(edits.move, position=position, to=to))
        self._go_to(to)

    def _go_to(self, beta: int) -> None:
        self._view.setCurrentIndex(self._table.index(self._rows()[0], FIRST_BETA + beta))

    def _reduce(self) -> None:
        def apply(text: str) -> None:
            if not 1 <= (count := parse_count(text.strip())) <= MOST_COLUMNS:
                raise ModelError(f"It must be a whole number from 1 to {MOST_COLUMNS}.")
            change = partial(edits.reduced, names=self._parameters(), count=int(count))
            self._drafts.edit_sheet("Reduced Design", change)

        ask_until_taken(self._view, "Reduced Design", "The number of columns.", "2", apply)


def _given(columns: list[Beta], _: Worksheet) -> list[Beta]:
    return columns
