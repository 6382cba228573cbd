"""What a method is told besides the problem: its settings, and how to report to the caller."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from threading import Event, RLock
from typing import Any

import numpy as np

from .errors import Cancelled, OptionError

Progress = Callable[[float], object]
Cancel = Callable[[], bool] | Event


@dataclass(frozen=True)
class Job:
    """One run of a method."""

    options: Mapping[str, Any] = field(default_factory=dict)  # Checked, with defaults added.
    quality: str = "normal"
    seed: int = 0
    threads: int = 1
    progress: Progress | None = None
    cancel: Callable[[], bool] | None = None
    show_draft: Callable[[np.ndarray], object] | None = None
    """Takes the target so far: float32 (rows, cols, channels), at full size or any smaller one."""
    _turn: AbstractContextManager[object] = field(default_factory=RLock, repr=False, compare=False)

    def alone(self, needed: bool = True) -> AbstractContextManager[object]:
        """A stretch of short numpy calls, which no other of the job's threads is in meanwhile.

        Two such stretches at once would hand the GIL to and fro, and take longer than in turn.
        """
        return self._turn if needed else nullcontext()

    def check(self) -> None:
        """Raise Cancelled if the caller wants to stop. Call it at least every 0.1 s."""
        if self.cancel is not None and self.cancel():
            raise Cancelled("cancelled")

    def report(self, done: float) -> None:
        """Tell the caller what share of the work is done, and stop if asked to."""
        if self.progress is not None:
            self.progress(min(float(done), 1.0))
        self.check()

    def part(self, start: float, end: float) -> "Job":
        """The same job, for a stage whose 0..1 is `start`..`end` of the whole."""
        if self.progress is None:
            return self
        progress = self.progress
        return replace(self, progress=lambda done: progress(start + done * (end - start)))


def watch(progress: Any = None, cancel: Any = None) -> Job:
    """A job that reports to a caller's `progress` and obeys `cancel`, a callable or an event."""
    cancel = getattr(cancel, "is_set", cancel)
    for name, value in (("progress", progress), ("cancel", cancel)):
        if value is not None and not callable(value):
            raise OptionError(f"{name} must be a function, not {value!r}")
    return Job(progress=progress, cancel=cancel)
