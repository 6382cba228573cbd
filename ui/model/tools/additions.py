"""What refining adds, kept up to date for the canvas to show."""

from PyQt6.QtCore import QObject

from ..document.raster import Raster
from ..document.state import REFINING
from ..edits.kinds import kind_of
from ..edits.laying import beneath
from ..jobs.refining import missed_by_selection
from ..jobs.review import Reviewer
from ..jobs.worker import Task
from ..session import Session
from ..signals import signal, single_shot

_FLASH_MS = 1200  # The eye has time to find it, and then it is out of the way of the result.


class Additions(QObject):
    """A selection's addition shows before it is removed, and a spot's for a moment as it heals."""

    found_for_spot = signal(object)  # The spot's job emits it, from its own thread.

    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        super().__init__()
        self._session, self._reviewer = session, reviewer
        # It may be a stroke behind, so that it does not blink while it is found again.
        self.to_selection: Raster | None = None
        self.to_spot: Raster | None = None
        self._fade = single_shot(lambda: self._flash(None), self)
        self.found_for_spot.connect(self._flash)
        session.changed.connect(self._update)
        session.document.replaced.connect(self._forget)

    @property
    def wanted(self) -> bool:
        """Whether there is a selection that Enter would refine."""
        session, state = self._session, self._session.state
        edit = state.opened and state.edit(state.opened.number)
        if edit and edit.recipe.frame != state.stack.frame:
            return False  # What it was made on has another size than the selection.
        groups = (kind_of(edit) if edit else session.workspace.operation(session.choices)).groups
        selected = "selection" in session.paintable and session.document.settled.painted(
            "selection"
        )
        return selected and "refine" in groups and session.choices["refine", "refine"]

    def _flash(self, added: Raster | None) -> None:
        self.to_spot = added
        if added is not None:
            self._fade.start(_FLASH_MS)
        self._session.changed.emit()

    def _forget(self) -> None:
        self.to_selection = self.to_spot = None

    def _keep(self, added: Raster) -> None:
        self.to_selection = added

    def _update(self) -> None:
        session, state = self._session, self._session.state
        if not state.opened and (unfilled := self._reviewer.unfilled):
            state = state.with_raster("picture", unfilled["picture"])
        if not self.wanted:
            self.to_selection = None
            session.scheduler.stop_deriving(self)
        elif not session.document.mid_stroke:
            number = state.opened and state.opened.number
            task = Task(
                "Refining", lambda t: missed_by_selection(beneath(state, number), t), self._keep
            )
            inputs = [state[name] for name in ("picture", "selection", *REFINING)]
            session.scheduler.derive(self, inputs, task)
