"""A set of models: every combination of the formulas ticked for each parameter."""

import math
from functools import partial
from itertools import product

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListWidget, QListWidgetItem, QWidget

from markpy.design.editing.draft import Draft
from markpy.design.editing.study import Study
from markpy.design.model import Model
from markpy.design.parameters import Parameter
from markpy.families.suggestions import presets
from markpy.gui.dialogs.waiting import wait_for
from markpy.gui.names import learn_names
from markpy.gui.panes.builder.drafts import Drafts
from markpy.gui.panes.builder.view import DraftView
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, empty, holding, row, scrolling
from markpy.gui.widgets.text import Label, plain_tip

_MOST_MODELS = 1000
_State = Qt.CheckState


class ModelSet(DraftView):
    run_requested = Signal(list)

    def __init__(self, drafts: Drafts) -> None:
        super().__init__(drafts)
        self.choices: dict[str, Choices] = {}
        self._study: Study | None = None
        self._lists = row()
        self.problem = Banner()
        self.count = Label(short=True)
        self.run_button = button("Run Every Combination", self._run)
        area = scrolling(holding(self._lists))
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.lay_out(column((area, 1), self.problem, row((self.count, 1), self.run_button)))

    def display(self, draft: Draft) -> None:
        if self._study and draft.study.source is self._study.source:
            return
        self._study = study = draft.study
        empty(self._lists)
        self.choices = {
            each.name: Choices(each, study) for each in study.declared if not each.is_mixture
        }
        for choices in self.choices.values():
            self._lists.addWidget(choices, 1)
            choices.list.itemChanged.connect(self._recount)
            choices.refused.connect(self.problem.say)
        self._recount()

    def _recount(self) -> None:
        sizes = [len(choices.ticked()) for choices in self.choices.values()]
        total, many = math.prod(sizes), [str(size) for size in sizes if size > 1]
        text = " × ".join(many) + " = " if len(many) > 1 else ""
        text += f"{total:,} model{'s' * (total > 1)}"
        text += f". The limit is {_MOST_MODELS:,} at a time." * (total > _MOST_MODELS)
        self.count.setText(text if total else "Tick at least one formula for each parameter.")
        self.run_button.setEnabled(0 < total <= _MOST_MODELS)
        self.problem.say("")

    def _run(self) -> None:
        if not all(each.add_own() for each in self.choices.values() if each.own.text().strip()):
            return
        self._recount()
        if not self.run_button.isEnabled():
            return
        study, names = self.drafts.draft.study, list(self.choices)
        combinations = product(*(choices.ticked() for choices in self.choices.values()))
        texts = (study.spell(dict(zip(names, each, strict=True))) for each in combinations)
        models = list(map(Model, texts))
        wait_for(self, "Adding the models…", partial(learn_names, models, study.source))
        self.run_requested.emit(models)


class Choices(QWidget):
    refused = Signal(str)

    def __init__(self, parameter: Parameter, study: Study) -> None:
        super().__init__()
        self._parameter = parameter
        self._study = study
        self.list = QListWidget()
        self.list.setSpacing(1)
        self.list.setAccessibleName(f"Formulas for {parameter.name}")
        self.list.setMinimumWidth(120)
        self.own = QLineEdit(placeholderText="Add a formula")
        self.own.setAccessibleName(f"Another formula for {parameter.name}")
        self.own.returnPressed.connect(self.add_own)
        for at, (formula, meaning) in enumerate(presets(parameter, study.data).items()):
            self._add(formula, meaning, _State.Unchecked if at else _State.Checked)
        title = Label(f"{parameter.symbol}  {parameter.meaning}", bold=True, short=True)
        self.setLayout(column(title, (self.list, 1), self.own, spacing=6))

    def ticked(self) -> list[str]:
        items = (self.list.item(at) for at in range(self.list.count()))
        return [i.data(Qt.ItemDataRole.UserRole) for i in items if i.checkState() == _State.Checked]

    def _add(self, formula: str, meaning: str, state: _State) -> QListWidgetItem:
        item = QListWidgetItem(f"{self._parameter.symbol}({formula})")
        item.setData(Qt.ItemDataRole.UserRole, formula)
        item.setToolTip(plain_tip(meaning))
        item.setCheckState(state)
        self.list.addItem(item)
        return item

    def add_own(self) -> bool:
        """False if the typed formula is refused."""
        formula = self.own.text().strip()
        draft = Draft.of(self._study, None).with_formula(self._parameter.name, formula)
        if isinstance(draft.design, str):
            self.refused.emit(draft.design)
            return False
        if formula not in self.ticked():
            self._add(formula, "your own formula", _State.Unchecked).setCheckState(_State.Checked)
        self.own.clear()
        return True
