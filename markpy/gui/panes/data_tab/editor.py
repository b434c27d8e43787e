"""The way from a pane to the project: each change is checked, and is one step of undo."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from markpy.data.dataset import Dataset
from markpy.data.editing.columns import delete_column, rename_column
from markpy.errors import MarkpyError, quoted
from markpy.families.registry import family_for
from markpy.gui import edits
from markpy.gui.dialogs.messages import ask_to_change
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.menu_button import offer
from markpy.gui.widgets.unfinished import refuse


class Editor:
    def __init__(self, session: Session, problem: Banner) -> None:
        self._session = session
        self._problem = problem
        self.refusal = ""
        """The latest reason why a change was not made."""

    def apply(self, title: str, change: Callable[[Dataset], Dataset]) -> bool:
        """False, with the reason on screen, if the change is refused."""
        if (analysis := self._session.analysis) is None:
            return False
        try:
            data = change(analysis.data)
            data = family_for(data.type).accept(data)
        except MarkpyError as error:
            self.refusal = str(error)
            self._problem.say(f"{error} Nothing was changed.", "problem")
            refuse(self._problem, self._problem.text())
            return False
        self._problem.say("")
        edits.replace_data(self._session, analysis, data, title)
        return True

    def offer_column(self, menu: QMenu, name: str | None) -> None:
        """Commands for the column that the cursor is in."""
        obstacle = "" if name else "Click in one of your own columns first."
        shown, name = quoted(name, 30) if name else "Column", name or ""
        delete = partial(self.apply, "Delete Column", partial(delete_column, name=name))
        offer(menu, f"Rename {shown}…", partial(self._rename, menu, name), obstacle=obstacle)
        offer(menu, f"Delete {shown}", delete, obstacle=obstacle)

    def _rename(self, over: QWidget, old: str) -> None:
        parent = over.parentWidget() or over
        new = ask_to_change(parent, "Rename Column", "Formulas use a column by its name.", old)
        if new is not None:
            self.apply("Rename Column", partial(rename_column, old=old, new=new))
