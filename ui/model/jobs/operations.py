"""An operation turns a snapshot into a new state. This is what all of them share."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from texweave.core import InputError, Sources
from texweave.files import Picture

from ..choices import Choices
from ..document.image import NamedImage
from ..document.raster import Raster, Rect, Size
from ..document.state import State
from ..edits.edit import offset_type
from ..edits.extract import Extract
from .worker import Task


class Operation(NamedTuple):
    """What a job does. Its result is redone when its `groups` of options or its `inputs` change.

    `output` names the image that it makes. One that works `in_place` changes only the list of
    edits, so layers can be painted during its review. Applying it clears the layers that it
    `consumes`, and then does `applied`.
    """

    name: str
    title: str
    output: str
    run: Callable[[State, Choices, Task], State]
    groups: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    in_place: bool = False
    consumes: tuple[str, ...] = ()
    applied: Callable[[State], State] = lambda state: state

    @property
    def varies(self) -> bool:
        """Whether another seed gives other pixels."""
        return "common" in self.groups or "common.seed" in self.groups

    @property
    def by_method(self) -> bool:
        """Whether one of the methods makes its result."""
        return "common" in self.groups

    def follows(self, group: str, name: str) -> bool:
        return group in self.groups or f"{group}.{name}" in self.groups


def call_keywords(tool: str | None, fmt: Picture, choices: Choices, task: Task) -> dict[str, Any]:
    """The keywords of a call to one of the core's tools, on pixels in the format `fmt`."""
    control = {"progress": task.progress, "cancel": task.cancel, "alpha": not fmt.cmyk}
    return choices.keywords(tool) | control


def previewer(task: Task, start: NamedImage, corner: Size = (0, 0)) -> Callable[..., None]:
    """A `preview` for the core, which lays its blocks over `start`, moved by `corner`."""
    raster = start.raster

    def show(top: int, left: int, block: np.ndarray) -> None:
        nonlocal raster
        rect = Rect.whole(block.shape).moved(top + corner[0], left + corner[1])
        raster = raster.write(rect, block.reshape(rect.size + raster.shape[2:]))
        task.preview(start._replace(raster=raster))

    return show


def origins_in(sources: Sources, covered: Raster, result: Size, sample: Size) -> Extract:
    """An edit's origins, from the record of a call on two blocks with those top-left corners."""

    def read(rect: Rect) -> np.ndarray:
        found = sources.coordinates[rect.moved(-result[0], -result[1]).slices]
        steps = found[..., 1:] + sample - np.moveaxis(np.mgrid[rect.slices], 0, 2)
        return (steps * (found[..., :1] == 0)).astype(offset_type(covered.size))

    return Extract.take(covered, read)


def selected_bounds(layer: Raster) -> Rect:
    """The rectangle around what is painted on `layer`, which must not be empty."""
    if layer.bounds is None:
        raise InputError("nothing is selected: paint over the part to replace first")
    return layer.bounds
