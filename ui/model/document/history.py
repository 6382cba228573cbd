"""Undo and redo. States share their tiles, so a step costs only what it changed."""

from typing import NamedTuple

from .state import State

DEFAULT_LIMIT = 512 * 2**20
# These estimate Python's own objects, so that steps which hold no pixels still count.
_BYTES_PER_TILE_ENTRY = 40
_BYTES_PER_STEP = 2048


class Step(NamedTuple):
    title: str
    before: State
    after: State
    nbytes: int


def _own_bytes(state: State, other: State) -> int:
    """The memory that `state` does not share with `other`. One raster may have several names."""
    rasters = {raster: name for name, raster in reversed(list(state.rasters.items()))}
    stamps = {edit.stamp for edit in other.edits}
    return sum(edit.nbytes for edit in state.edits if edit.stamp not in stamps) + sum(
        raster.bytes_apart_from(other.rasters.get(name)) + len(raster.tiles) * _BYTES_PER_TILE_ENTRY
        for raster, name in rasters.items()
        if other.rasters.get(name) is not raster
    )


class History:
    """Steps in order. The oldest go once `limit` bytes are held; the newest always stays."""

    def __init__(self, limit: int = DEFAULT_LIMIT) -> None:
        self.limit = limit
        self.done: list[Step] = []
        self.undone: list[Step] = []

    @property
    def nbytes(self) -> int:
        return sum(step.nbytes for step in self.done + self.undone)

    def record(self, title: str, before: State, after: State) -> None:
        self.undone.clear()
        self._push(title, before, after)

    def amend(self, after: State) -> None:
        """Let the newest step end in `after`, without disturbing what can be redone."""
        if self.done:
            step = self.done.pop()
            self._push(step.title, step.before, after)
        if self.undone:
            self.undone[-1] = self.undone[-1]._replace(before=after)

    def undo(self) -> State:
        self.undone.append(self.done.pop())
        return self.undone[-1].before

    def redo(self) -> State:
        self.done.append(self.undone.pop())
        return self.done[-1].after

    def _push(self, title: str, before: State, after: State) -> None:
        nbytes = max(_own_bytes(before, after), _own_bytes(after, before)) + _BYTES_PER_STEP
        self.done.append(Step(title, before, after, nbytes))
        excess = self.nbytes - self.limit
        while excess > 0 and len(self.done) > 1:
            excess -= self.done.pop(0).nbytes
