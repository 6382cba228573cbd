"""The open work: its present state, its history and where it is saved."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from PyQt6.QtCore import QObject

from ..signals import signal
from .history import History
from .state import State


class Export(NamedTuple):
    """An image that was written, and the state that it was in."""

    state: State
    path: Path


@dataclass(eq=False)
class Record:
    """One piece of work's history and files. A save still finds it when other work is open."""

    saved: State | None
    path: Path | None = None  # The file that it came from or was saved as.
    is_project: bool = False  # Only Texweave's own projects may be saved over.
    history: History = field(default_factory=History)
    exported: dict[str, Export] = field(default_factory=dict)  # By the image's name.

    def holds(self, state: State, name: str) -> bool:
        """Whether one of the state's rasters is in a file as it is."""
        exported = name in self.exported and self.exported[name].state[name] is state[name]
        return exported or (self.saved is not None and self.saved.rasters.get(name) is state[name])


class Document(QObject):
    """Every change goes through here, on the GUI thread."""

    changed = signal()
    replaced = signal()

    def __init__(self) -> None:
        super().__init__()
        self.state = self.settled = State()  # They differ only in the middle of a stroke.
        self.record = Record(self.state)

    @property
    def history(self) -> History:
        return self.record.history

    @property
    def path(self) -> Path | None:
        return self.record.path

    @property
    def is_project(self) -> bool:
        return self.record.is_project

    @property
    def modified(self) -> bool:
        return self.state is not self.record.saved

    @property
    def mid_stroke(self) -> bool:
        return self.state is not self.settled

    def reset(self, state: State, record: Record) -> None:
        """Start on other work, or take it up again."""
        self.record = record
        self._settle(state)
        self.replaced.emit()

    def show(self, state: State) -> None:
        """Show a stroke in progress. `commit` or `abandon` ends it."""
        self.state = state
        self.changed.emit()

    def abandon(self) -> None:
        if self.mid_stroke:
            self.show(self.settled)

    def commit(self, title: str, state: State) -> None:
        """Make `state` the present one, as one step of the history."""
        if state is not self.settled:
            self.history.record(title, self.settled, state)
        self._settle(state)

    def amend(self, state: State) -> None:
        """Make `state` the present one, as part of the last step."""
        self.history.amend(state)
        self._settle(state)

    def undo(self) -> None:
        if self.history.done:
            self._settle(self.history.undo())

    def redo(self) -> None:
        if self.history.undone:
            self._settle(self.history.redo())

    def _settle(self, state: State) -> None:
        self.settled = state
        self.show(state)
