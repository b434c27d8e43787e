"""The errors that markpy raises on purpose. Their messages are written for the biologist."""

import difflib
from collections.abc import Iterable


class MarkpyError(Exception):
    """Bad input of any kind. The message names the cause and the place."""


class DataError(MarkpyError):
    """Data that cannot be read, or cannot support the analysis asked for."""


class ModelError(MarkpyError):
    """A model that cannot be understood, fitted to these data, or compared with the others."""


class SettingError(ModelError):
    """A fault that a form can show beside the field with that key."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(key, message)
        self.key = key

    def __str__(self) -> str:
        return str(self.args[1])


class ImpossibleHistoriesError(ModelError):
    """A model whose fixed values rule out some of the animals."""

    def __init__(self, cause: str, can_leave_out: bool = False, remedy: str = "") -> None:
        super().__init__(cause, can_leave_out, remedy)
        self.cause, self.can_leave_out, self._remedy = cause, can_leave_out, remedy

    def __str__(self) -> str:
        return f"{self.cause} {self._remedy}".strip()

    def advising(self, way: str) -> "ImpossibleHistoriesError":
        """With the caller's own way to leave those animals out, if any would remain."""
        remedy = f"Correct the data or the model, or {way}." if self.can_leave_out else ""
        return ImpossibleHistoriesError(self.cause, self.can_leave_out, remedy)


class ProjectError(MarkpyError):
    """A project file that cannot be opened or saved."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence with the known word nearest to `word`, or else with all of them."""
    by_folded = {choice.casefold(): choice for choice in known}
    nearest = difflib.get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.55)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"The choices are {listing(by_folded.values())}." if by_folded else ""


def listing(items: Iterable[object], *, most: int = 12, last: str = "and") -> str:
    """Items as in a sentence: "a, b and c", cut short after `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def quoted(text: str, most: int = 60) -> str:
    """A piece of the user's input, short enough for a message."""
    shown = text if len(text) <= most else text[: most - 3] + "..."
    return "'" + "".join(letter if letter.isprintable() else " " for letter in shown) + "'"


def counted(number: float, noun: str) -> str:
    """A number with its noun: "1 animal", "1,200 animals"."""
    return f"{number:,.0f} {noun}{'' if round(number) == 1 else 's'}"
