"""The page that an empty project shows."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QWidget

from markpy.examples import all_examples
from markpy.gui.files import Files
from markpy.gui.widgets.buttons import Card
from markpy.gui.widgets.layout import column, empty, holding, row, scrolling
from markpy.gui.widgets.text import Label, heading
from markpy.paths import resource

_MOST_RECENT = 5


class StartPage(QWidget):
    def __init__(self, files: Files) -> None:
        super().__init__()
        self._files = files
        own = [
            Card("Import data", "A CSV file of capture histories", files.choose_data),
            Card("Type counts", "n1, n2 and m2, or a count for each history", files.type_counts),
            Card("Open a project", "Data, models and results that you saved", files.choose_project),
        ]
        examples = [
            Card(example.title, example.summary, partial(files.add_example, example.key))
            for example in all_examples().values()
        ]
        self._recent = column()
        lists = row(
            (column(heading("Your data"), *own, None), 1),
            (column(heading("Examples"), *examples, None), 1),
            (column(heading("Recent projects"), self._recent, None), 1),
            spacing=24,
        )
        icon = QLabel()
        icon.setPixmap(QIcon(str(resource("icons", "markpy.svg"))).pixmap(60, 60))
        name = Label("markpy", bold=True, scale=2.1)
        purpose = Label("Abundance and survival from capture-recapture data", muted=True, scale=1.1)
        title = row(icon, column(name, purpose, spacing=0), None, spacing=16)
        content = holding(column(None, title, 24, lists, None, None, margin=24))
        content.setMaximumWidth(1140)
        page = scrolling(holding(row(None, (content, 100), None)))
        page.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(page))
        files.recent_changed.connect(self._list_recent)
        self._list_recent()

    def _list_recent(self) -> None:
        empty(self._recent)
        paths = self._files.recent()[:_MOST_RECENT]
        for path in paths:
            self._recent.addWidget(
                Card(path.stem, str(path.parent), partial(self._files.open, path))
            )
        if not paths:
            self._recent.addWidget(Label("Projects that you save appear here.", muted=True))
