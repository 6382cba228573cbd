"""The optional models, as the editor knows them.

`texweave.vision` is imported on first use, so that a user who never asks for it pays nothing.
"""

from PyQt6.QtCore import QObject

from .jobs.scheduler import Action
from .jobs.worker import explain
from .session import Session
from .signals import signal

SELECT, GUESS = "select", "guess"


class Models(QObject):
    """Whether each can be used. The window offers to download one that is `wanted`."""

    wanted = signal(str, object)  # It carries the model's name, and what to do once it is there.

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.damaged: set[str] = set()  # Their files have the right size, but would not load.

    def has(self, name: str) -> bool:
        from texweave.vision import catalog, store

        return name not in self.damaged and store.is_present(catalog.MODELS[name])

    def require(self, name: str, then: Action) -> None:
        """Call `then` now if the model is there, or else if the user goes on to get it."""
        if self.has(name):
            then()
        else:
            self.wanted.emit(name, then)

    def report(self, error: Exception) -> None:
        """Tell of a failure in the background. A damaged model is offered at its next use."""
        from texweave.vision.errors import MissingModelError

        if isinstance(error, MissingModelError):
            self.damaged.add(error.name)
        self._session.failed.emit(explain(error))
