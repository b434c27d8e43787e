"""What the checks that simulate share: their settings, Run and Stop, and their progress."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QProgressBar, QWidget

from markpy.gui.jobs import Job
from markpy.gui.names import shown_name
from markpy.gui.session import Session
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column, row
from markpy.gui.widgets.number_box import NumberBox
from markpy.gui.widgets.text import Label, caption, plain_tip
from markpy.inference import bootstrap
from markpy.inference.finding import Finding
from markpy.inference.result import Fit


@dataclass(frozen=True, kw_only=True)
class Simulation:
    kind: str
    run: Callable[..., Finding]
    command: str
    doing: str
    """Comes before the model's name, in the status bar."""
    replicates: int
    fewest: int


class SimulationPane(QWidget):
    def __init__(self, session: Session, simulation: Simulation) -> None:
        super().__init__()
        self._session = session
        self._simulation = simulation
        self._fit: Fit | None = None
        most = bootstrap.MOST_REPLICATES
        self.replicates = NumberBox("Replicates", simulation.fewest, most, step=100)
        self.replicates.setValue(simulation.replicates)
        self.replicates.setToolTip(
            plain_tip("How many data sets to simulate. With more, the result is more precise.")
        )
        self.seed = NumberBox("The seed", 0, bootstrap.LARGEST_SEED)
        self.seed.setValue(bootstrap.SEED)
        self.seed.setToolTip(plain_tip("The same seed gives the same simulated data sets."))
        self.run_button = button(simulation.command, self.run, primary=True)
        self.stop_button = button("Stop", self._stop)
        self.progress = QProgressBar(textVisible=False)
        self.progress.setAccessibleName("Progress of the simulation")
        self.progress.setFixedSize(160, 12)
        self.stage = Label(muted=True, short=True)
        self.problem = Banner()
        settings = row(
            *(caption("Rep&licates", self.replicates), self.replicates, 8),
            *(caption("&Seed", self.seed), self.seed, 8),
            *(self.run_button, self.stop_button, self.progress, self.stage, None),
        )
        self._settings = column(settings, self.problem)
        for box in (self.replicates, self.seed):
            box.refused.connect(partial(self.problem.say, tone="problem"))
        session.queue.progressed.connect(self._show_progress)

    def run(self) -> None:
        if (fit := self._session.shown_fit) is None:
            return
        fault = self.replicates.take_fault() or self.seed.take_fault()
        self.problem.say(fault, "problem")
        if fault:
            return
        simulation, replicates, seed = self._simulation, self.replicates.whole(), self.seed.whole()
        self._session.inquire(
            fit,
            simulation.kind,
            f"{simulation.doing} {shown_name(fit.model, fit.data)}",
            lambda say: simulation.run(fit, replicates=replicates, seed=seed, progress=say),
        )

    def _state(self) -> Job | str | None:
        """The job while it is under way, or the reason if it failed."""
        return self._session.inquiry(self._fit, self._simulation.kind) if self._fit else None

    def _stop(self) -> None:
        if isinstance(job := self._state(), Job):
            self._session.queue.cancel(job.key)
            self._session.changed.emit()

    def _show_progress(self) -> None:
        job = state if isinstance(state := self._state(), Job) else None
        on, off = (self.stop_button, self.run_button)[:: 1 if job else -1]
        on.show()
        if off.hasFocus():
            on.setFocus()
        off.hide()
        for widget in (self.progress, self.stage):
            widget.setVisible(job is not None)
        stage = (job.stage or "Waiting for its turn") if job else ""
        self.stage.setText(stage)
        show_count(self.progress, stage)


def show_count(bar: QProgressBar, stage: str) -> None:
    """From words such as "200 of 1,000"."""
    counts = re.search(r"(\d+) of (\d+)", stage.replace(",", ""))
    bar.setRange(0, int(counts[2]) if counts else 1)
    bar.setValue(int(counts[1]) if counts else 0)
