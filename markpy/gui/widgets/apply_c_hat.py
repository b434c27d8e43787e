"""The button that makes an estimate of c-hat the data set's own."""

from PySide6.QtWidgets import QPushButton

from markpy.gui import edits
from markpy.gui.c_hat_offers import Offer
from markpy.gui.session import Session
from markpy.gui.widgets.text import plain_tip
from markpy.inference.finding import Finding
from markpy.reporting.dispersion_report import as_applied


class ApplyCHat(QPushButton):
    def __init__(self, session: Session) -> None:
        super().__init__(autoDefault=False)
        self._session = session
        self._value = 1.0
        self._finding: Finding | None = None
        self.clicked.connect(self._apply)

    def offer(self, offer: Offer) -> None:
        """To be called again whenever the session changes."""
        estimate, self._finding = offer.usable, offer.finding
        self.setVisible(estimate is not None)
        analysis, self._value = self._session.analysis, as_applied(estimate or 1.0)
        is_applied = analysis is not None and analysis.c_hat == self._value
        self.setEnabled(not is_applied)
        self.setText(f"c-hat is {self._value:g}" if is_applied else f"Apply c-hat {self._value:g}")
        tip = "Rank every model of these data by QAICc, and widen its intervals."
        if self._value == 1:
            tip = "An estimate below 1 is taken as 1, which makes no allowance."
        self.setToolTip(plain_tip("This is the c-hat in use." if is_applied else tip))

    def _apply(self) -> None:
        fit, found = self._session.shown_fit, self._finding
        if analysis := self._session.analysis:
            if entry := self._session.shown_entry:  # or a new best model would take its place
                self._session.select(analysis.key, entry.key)
            edits.set_c_hat(self._session, analysis, self._value)
            if fit and found:
                self._session.inquire(fit, found.kind, "Keeping c-hat", lambda _: found)
