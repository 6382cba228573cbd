"""One open editor, without its window: the document, the options and the work in hand."""

from collections.abc import Mapping
from typing import Any

from PyQt6.QtCore import QObject

from .choices import Choices
from .document.document import Document
from .document.state import State
from .jobs.scheduler import Scheduler
from .signals import signal, single_shot
from .workspace import Workspace


class Session(QObject):
    """What the parts of an editor share, and the signals by which they hear of changes to it."""

    updated = signal()  # It follows a burst of `changed`, but never comes in mid-stroke.
    chosen = signal(str, str)  # It carries the group and name of an option that the user changed.
    exported = signal(object)  # It carries the path of an image that has just been written.
    withdrawn = signal(str)  # It carries an earlier note that no longer holds.

    def __init__(self, choices: Choices, workspaces: Mapping[str, Workspace]) -> None:
        super().__init__()
        self.document, self.choices, self.workspaces = Document(), choices, workspaces
        self.workspace = self.home = next(iter(workspaces.values()))  # It works on the picture.
        self.scheduler = Scheduler(self.document)
        self.changed, self.failed = self.scheduler.changed, self.scheduler.failed
        self.noted = self.scheduler.noted
        self._update = single_shot(self.updated.emit, self)
        self.changed.connect(self._update_soon)

    @property
    def state(self) -> State:
        return self.document.state

    @property
    def output(self) -> str:
        """The image that the workspace shows, which may not exist yet."""
        return self.workspace.output(self.state)

    @property
    def paintable(self) -> tuple[str, ...]:
        return self.workspace.paintable(self.choices)

    def workspace_for(self, state: State, wanted: Workspace) -> Workspace:
        """The `wanted` workspace, unless `state` has work that only another can go on with."""
        return next((each for each in self.workspaces.values() if each.holds(state)), wanted)

    def choose(self, group: str, name: str, value: Any) -> None:
        """Set an option, as the user does."""
        if value != self.choices[group, name]:
            self.set_choices(self.choices.with_value(group, name, value))
            self.chosen.emit(group, name)

    def set_choices(self, choices: Choices) -> None:
        self.choices = choices
        self.changed.emit()

    def close(self) -> None:
        self._update.stop()
        self.scheduler.close()

    def _update_soon(self) -> None:
        if not self.document.mid_stroke or self.scheduler.change_task:
            self._update.start(0)
