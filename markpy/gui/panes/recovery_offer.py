"""The strip that offers unsaved work back after a crash."""

from PySide6.QtWidgets import QMessageBox, QWidget

from markpy.gui.dialogs.messages import ask
from markpy.gui.files import Files
from markpy.gui.recovery import Recovery
from markpy.gui.widgets.banner import Banner
from markpy.gui.widgets.buttons import button
from markpy.gui.widgets.layout import column


class RecoveryOffer(QWidget):
    """Work that is neither recovered nor discarded is offered again at the next start."""

    def __init__(self, recovery: Recovery, files: Files) -> None:
        super().__init__()
        self._files = files
        self._copies = recovery.abandoned()
        self.recover_button = button("Recover", self._recover, primary=True)
        self.discard_button = button("Discard…", self._discard)
        self.banner = Banner(self.recover_button, self.discard_button)
        self.setLayout(column(self.banner, margin=8))
        self._offer_next()

    def _offer_next(self) -> None:
        self._copies = [copy for copy in self._copies if copy.file.exists()]
        if not self._copies:
            self.hide()
            return
        copy = self._copies[0]
        name = copy.origin.name if copy.origin else "a new project"
        self.banner.say(
            f"markpy did not close properly. It kept your unsaved work on {name}, "
            f"from {copy.written:%d %B %Y at %H:%M}."
        )

    def _recover(self) -> None:
        self._files.recover(self._copies[0])
        self._offer_next()

    def _discard(self) -> None:
        buttons = QMessageBox.StandardButton
        question, detail = "Discard the unsaved work?", "This cannot be undone."
        if ask(self, question, detail, buttons.Cancel, buttons.Discard) == buttons.Discard:
            self._copies[0].discard()
            self._offer_next()
