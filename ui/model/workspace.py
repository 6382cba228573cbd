"""What the editor needs to know of a workspace. `texweave.ui.workspaces` has the table of them."""

from collections.abc import Mapping
from typing import ClassVar

from texweave.core.options import Option

from .choices import GROUPS, Choices
from .document.state import IMAGES, LAYERS, Layer, State
from .jobs.operations import Operation


class Workspace:
    """One of the things that the editor is for. As it stands, this one works on the picture."""

    name: str  # Projects know it by this.
    title: str
    summary: str
    icon: str
    cover: str  # This bundled picture is on its card.
    example: tuple[str, ...]  # These are the picture to try it on, and then any sample.
    sample: str | None = None  # A sample that is chosen or dropped becomes this image.
    result: str | None = None  # This is an image that it can make apart from the picture.
    selects = "the area"  # The user is asked to paint over this.
    live = False  # Its result follows each stroke, with no Enter.
    layers: ClassVar[Mapping[str, Layer]] = {}
    options: ClassVar[Mapping[str, tuple[Option, ...]]] = {}
    images: ClassVar[tuple[str, ...]] = ()  # These are its own, besides its sample and its result.

    def declare(self) -> None:
        """Make its layers, images and options known, so that they are kept and saved."""
        LAYERS.update(self.layers)
        own = (self.sample, self.result, *self.images)
        IMAGES.extend(name for name in own if name and name not in IMAGES)
        for group, options in self.options.items():
            GROUPS.setdefault(group, {}).update({option.name: option for option in options})

    def output(self, state: State) -> str:
        """The image that it shows, and that Export writes."""
        return self.result or "picture"

    def paintable(self, choices: Choices) -> tuple[str, ...]:
        """The layers that the tools can paint on."""
        return ("selection", *self.layers)

    def operation(self, choices: Choices) -> Operation:
        """What Enter and the main button do."""
        raise NotImplementedError

    def missing(self, state: State, choices: Choices) -> str | None:
        """What must be done first, besides opening a picture and selecting some of it."""
        return None

    def hint(self, state: State, choices: Choices) -> str:
        """What to do next, once nothing is missing."""
        return f"Press Enter to {self.title.lower()}."

    def follows_options(self, choices: Choices) -> bool:
        """Whether its job is quick enough to be done again whenever an option changes."""
        return not self.live

    def starts_unasked(self, choices: Choices) -> bool:
        """Whether a change of an option makes a result, even if there is none yet."""
        return False

    def for_sample(self, choices: Choices) -> Choices:
        """The options that put a pasted or dropped sample to use."""
        return choices

    def for_example(self, choices: Choices) -> Choices:
        """The options that suit its example."""
        return choices

    def holds(self, state: State) -> bool:
        """Whether `state` has unfinished work that no other workspace can go on with."""
        return False
