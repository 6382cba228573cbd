"""The record of a review: an operation, and the variations that it has made."""

from dataclasses import dataclass, field
from typing import NamedTuple

from texweave.core.options import SEED

from ..choices import Choices
from ..document.state import LAYERS, SKETCH, SKETCH_COLORS, State
from ..edits.laying import with_edits
from .operations import Operation


def next_seed(seed: int) -> int:
    return (seed + 1) % int(SEED.high or 0)


class Variation(NamedTuple):
    """A result, and the options that made it."""

    choices: Choices
    state: State

    @property
    def seed(self) -> int:
        return self.choices["common", "seed"]


@dataclass
class Review:
    operation: Operation
    before: State
    variations: list[Variation] = field(default_factory=list)
    index: int = 0
    recorded: State | None = None  # The state that the review last put in the document.
    steered: bool = False  # Other steps have been taken since the review began.
    earlier: "Review | None" = None  # This one touches up that one's result.
    unfilled: State | None = None  # If so, the first of them began with this state.
    compared: tuple[Choices, ...] = ()  # The results of these options are shown side by side.

    @property
    def images(self) -> list[str]:
        """The samples and second photos that the result is made from."""
        return [name for name in self.operation.inputs if name not in (*LAYERS, SKETCH_COLORS)]

    @property
    def restored(self) -> list[str]:
        """The inputs that come back with a variation: its images, and its sketch."""
        return [name for name in self.operation.inputs if name not in LAYERS or name == SKETCH]

    @property
    def number(self) -> int | None:
        """The number of the edit that is under review, if the result is one."""
        stamps, result = {edit.stamp for edit in self.before.edits}, self.variations[-1].state
        made = (edit.number for edit in result.edits if edit.stamp not in stamps)
        return next(made, result.opened.number if result.opened else result.reshaped)

    def is_open(self, state: State) -> bool:
        """Whether `state` has not moved on from the result."""
        if self.recorded is None or not self.operation.in_place:
            return state is self.recorded
        selection = state.rasters.get("selection")
        return self.shown_in(state) is not None and selection is self.recorded["selection"]

    def shown_in(self, state: State) -> int | None:
        """The index of the variation that `state` has. Undoing a stroke brings back an earlier."""
        indices = (self.index, *range(len(self.variations)))
        return next((n for n in indices if self.variations[n].state.edits is state.edits), None)

    def find(self, choices: Choices, state: State) -> int | None:
        """The index of the variation that these options would make, with the inputs of `state`."""
        groups, names = self.operation.groups, self.operation.inputs
        wanted = choices.only(groups), state.inputs(names)
        made = [(each.choices.only(groups), each.state.inputs(names)) for each in self.variations]
        return made.index(wanted) if wanted in made else None

    def with_output(self, state: State, source: State) -> State:
        """`state` with the operation's output taken from `source`."""
        if not self.operation.in_place:
            return source
        return with_edits(state, source.edits, source["picture"])

    def with_unused_seed(self, choices: Choices) -> Choices:
        seed, used = choices["common", "seed"], {each.seed for each in self.variations}
        while seed in used:
            seed = next_seed(seed)
        return choices.with_value("common", "seed", seed)
