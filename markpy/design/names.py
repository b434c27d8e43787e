"""What each word in a formula refers to: an axis, the groups or a data column."""

from collections.abc import Iterable

import numpy as np

from markpy.arrays import Array
from markpy.data.column import Column, parse_number
from markpy.data.dataset import Dataset, named
from markpy.design.expression import FUNCTIONS, FUNCTIONS_OF_TWO, is_text
from markpy.design.parameters import MIX, STEADY, Cells
from markpy.design.syntax import (
    WORD,
    Call,
    Dot,
    Kind,
    Name,
    Node,
    Number,
    Operation,
    Text,
    Variable,
    rewrite,
    spelled,
)
from markpy.errors import DataError, ModelError, listing, quoted, suggestion

TERM_FUNCTIONS = ("bs", "cut", "factor", "pim")
"""Functions that make whole columns of the design, and so cannot be used in arithmetic."""
ALL_FUNCTIONS = (*TERM_FUNCTIONS, *FUNCTIONS, *FUNCTIONS_OF_TWO)

_SHORT_FOR = {"t": "time", "c": "category"}
_AXIS_WORDS = frozenset(
    {"t", "time", "T", "g", "age", "cohort", "b", "mix", "c", "category"}
    | {"state", "to", "session", "visit", "release", "tag", "side"}
)


def column_word(name: str) -> str:
    """How to write a column in a formula."""
    plain = WORD.fullmatch(name) and name not in {*_AXIS_WORDS, "and", "or", "not"}
    return name if plain else f"`{name}`"


def axis_word(axis: str) -> str:
    return next((word for word, full in _SHORT_FOR.items() if full == axis), axis)


def group_names(data: Dataset) -> list[str]:
    return [", ".join(label.values()) for label in data.group_labels()]


class Names:
    """The words that one parameter's formula can use."""

    def __init__(self, cells: Cells, data: Dataset, *, covariates: bool) -> None:
        self._cells = cells
        self._data = data
        self._covariates = covariates
        self.shadowed: set[str] = set()
        """Words that were read as an axis, though a column has that name too."""

    def words(self) -> list[str]:
        """Everything that can stand alone as a term."""
        columns = [c for c in self._data.columns if self._covariates or c.name in self._data.groups]
        return [
            *map(axis_word, self._cells.axes),
            *(["T"] if "time" in self._cells.axes else []),
            *([STEADY] if self._cells.lengths is not None else []),
            *(["g"] if self._data.groups else []),
            *(column_word(column.name) for column in columns),
            *(
                column_word(each.name)
                for each in self._data.by_occasion
                if self._cells.has_occasions
            ),
        ]

    def resolve(self, node: Node) -> Node:
        """The tree with a `Variable` for each name. Unknown words and functions are refused."""
        return rewrite(rewrite(rewrite(node, _protect_settings), _plain_mix), self._resolve_one)

    def condition_for(self, level: str) -> Node:
        """What the `M` of `M=0.4` picks out: a category, or else a group."""
        if list(self._cells.axes) == [MIX] and level.isdecimal():
            return Operation("==", (Variable(Kind.AXIS, MIX, MIX), Number(float(level))))
        candidates = [Variable(Kind.AXIS, axis, axis) for axis in self._cells.axes]
        candidates += [Variable(Kind.GROUP, "", "g")] if self._data.groups else []
        known: list[str] = []
        for variable in candidates:
            labels = self._labels(variable) or []
            alike = [label for label in labels if label.casefold() == level.casefold()]
            if level in labels or len(alike) == 1:
                return Operation("==", (variable, Text(level if level in labels else alike[0])))
            known += labels
        hint = suggestion(level, known) or "To fix one occasion, write I(t==2)=0.5."
        raise ModelError(f"There is no category or group {quoted(level)} to fix. {hint}")

    def _resolve_one(self, node: Node) -> Node:
        match node:
            case Name(word, False) if word == STEADY and self._cells.lengths is not None:
                return _steady(self._cells.lengths)
            case Name():
                return self._variable(node)
            case Call(function) if function not in ALL_FUNCTIONS:
                hint = suggestion(function, ALL_FUNCTIONS)
                raise ModelError(f"There is no function {quoted(function)}. {hint}")
            case Call("pim", indices):
                axes = self._cells.axes
                along = "t" if "time" in axes or len(axes) != 1 else next(iter(axes))
                return Call("pim", (self._variable(Name(along)), *indices))
            case Operation("==" | "!=" as symbol, (left, right)):
                return Operation(symbol, (self._level(left, right), self._level(right, left)))
        return node

    def _variable(self, name: Name) -> Variable:
        word, axis = name.word, _SHORT_FOR.get(name.word, name.word)
        column = named((*self._data.columns, *self._data.by_occasion), word)
        if not name.in_backticks:
            found = None
            if axis in self._cells.axes:
                found = Variable(Kind.AXIS, axis, word)
            elif word == "T" and "time" in self._cells.axes:
                found = Variable(Kind.TREND, "time", word)
            elif word == "g" and self._data.groups:
                found = Variable(Kind.GROUP, "", word)
            if found:
                if column and column.name == word and (word,) != self._data.groups:
                    self.shadowed.add(word)
                return found
        if column is None:
            raise ModelError(self._unknown(name))
        if column in self._data.by_occasion:
            return self._occasion_variable(column, spelled(name))
        return self._column_variable(column, spelled(name))

    def _occasion_variable(self, column: Column, word: str) -> Variable:
        if not self._cells.has_occasions:
            raise ModelError(
                f"{quoted(column.name)} has a value for each occasion, so it can stand only in "
                "the formula of a parameter that varies by time."
            )
        kind = Kind.OCCASION_NUMBER if column.is_numeric else Kind.OCCASION_TEXT
        return Variable(kind, column.name, word)

    def _column_variable(self, column: Column, word: str) -> Variable:
        self._data.require_complete(column)
        if column.name in self._data.groups:
            return Variable(
                Kind.GROUP_NUMBER if column.is_numeric else Kind.TEXT, column.name, word
            )
        if not self._covariates:
            raise ModelError(
                f"{quoted(column.name)} is not known for the animals never caught, so this data "
                "type can use it only as a group. Make it one of the data set's groups."
            )
        return Variable(Kind.COVARIATE if column.is_numeric else Kind.TEXT, column.name, word)

    def _unknown(self, name: Name) -> str:
        if name.word == "g" and not name.in_backticks:
            return (
                "g stands for the groups, and this data set has none. Choose its group columns "
                "on the Data tab, or with --groups on the command line."
            )
        if name.word in _AXIS_WORDS and not name.in_backticks:
            choices = listing(self.words()) or "only a dot or a fixed value"
            return f"This parameter has no {quoted(name.word)}. It can use {choices}."
        columns = (column_word(column.name) for column in self._data.columns)
        known = dict.fromkeys([*self.words(), *self._cells.axes, *columns])
        return f"There is no column {quoted(name.word)}. {suggestion(name.word, known)}".strip()

    def _level(self, side: Node, other: Node) -> Node:
        """One side of a comparison. A misspelt level would otherwise be silently never true."""
        if not isinstance(side, Text | Number) or not isinstance(other, Variable):
            return side
        labels = self._labels(other)
        text = side.value if isinstance(side, Text) else spelled(side)
        if labels is None:
            return side if np.isnan(parse_number(text)) else Number(parse_number(text))
        if text not in labels:
            hint = suggestion(text, labels)
            raise ModelError(f"{other.word} is never {quoted(text)} in these data. {hint}")
        return Text(text)

    def _labels(self, variable: Variable) -> list[str] | None:
        if variable.kind is Kind.GROUP:
            return group_names(self._data)
        if variable.kind is Kind.TEXT:
            return list(self._data.column(variable.key).levels)
        if variable.kind is Kind.OCCASION_TEXT:
            return list(self._data.occasion_column(variable.key).levels)
        axis: Array | None = self._cells.axes[variable.key] if variable.kind is Kind.AXIS else None
        return np.unique(axis).tolist() if axis is not None and is_text(axis) else None


def _steady(lengths: Array) -> Node:
    """Shares in proportion to the lengths of their intervals."""
    if np.ptp(lengths) == 0:
        return Dot()
    return Call("offset", (Call("log", (Variable(Kind.INTERVAL, "time", "interval"),)),))


def _plain_mix(node: Node) -> Node:
    """The 3 of `mix(3)` has already gone into the cells."""
    return Name(MIX) if isinstance(node, Call) and node.function == MIX else node


def _protect_settings(node: Node) -> Node:
    """The `df` of `bs(x, df=4)` is not a column."""
    if isinstance(node, Operation) and node.symbol == "=" and isinstance(node.operands[0], Name):
        return Operation("=", (Text(node.operands[0].word), node.operands[1]))
    return node


def refuse_typing_errors(data: Dataset, factors: Iterable[Node]) -> None:
    """One slip in a measurement makes its column text, and so a factor with a level per value."""
    for factor in factors:
        if not isinstance(factor, Variable) or factor.kind not in (Kind.TEXT, Kind.OCCASION_TEXT):
            continue
        of_animals = factor.kind is Kind.TEXT
        column = data.column(factor.key) if of_animals else data.occasion_column(factor.key)
        if column.is_mostly_numeric and column.name not in data.groups:
            slips = np.isnan(column.numbers) & ~column.missing
            row = data.first_of(slips) if of_animals else int(np.argmax(slips))
            place = data.place(row) if of_animals else f"occasion {row + 1}"
            raise DataError(
                f"{quoted(column.name)} holds numbers, but {place} has "
                f"{quoted(column.cell(row))}. Correct it, or write factor({factor.word}) "
                "if the values are labels."
            )
