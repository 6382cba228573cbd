"""The editor's calls to the selecting model. Import it on first use, as `models` explains."""

import math
import threading
from typing import NamedTuple

import numpy as np

from texweave.core.job import watch
from texweave.files import to_display
from texweave.vision import select
from texweave.vision.drags import thing_in
from texweave.vision.parts import MaskPart
from texweave.vision.photo import ShownPhoto
from texweave.vision.things import Thing, is_cut, things_at
from texweave.vision.tracing import trace
from texweave.vision.view import SIDE, EncodedView, encode_view, frame_for

from ..document.conversions import mask_bytes
from ..document.image import NamedImage
from ..document.raster import Raster, Rect
from ..document.state import HALF
from .worker import Task

_MOST_VIEWS = 4  # Each holds 16 MB. The whole picture's outlasts a few closer looks.
_COARSEST = 1.5  # A view serves for a rectangle if it spans at most so many times as much.
_SLACK = 0.08  # It takes in this share more all round, so that a slight pan needs no new one.
_POLL = 0.05  # A task that waits for another's encoding looks at `cancel` so often, in seconds.
Mark = tuple[Rect, np.ndarray]
"""A rectangle of an image, and the coverage in it."""


class _SlicedRaster:
    """A raster that can be sliced as an array is, so that no view holds a copy of the picture."""

    def __init__(self, raster: Raster) -> None:
        self._raster, self.shape = raster, raster.shape

    def __getitem__(self, box: tuple[slice, slice]) -> np.ndarray:
        (top, bottom, down), (left, right, across) = map(slice.indices, box, self.shape)
        return self._raster.read(Rect(top, left, bottom, right))[::down, ::across]


def _shown(image: NamedImage) -> ShownPhoto:
    return ShownPhoto(
        _SlicedRaster(image.raster), show=lambda block: to_display(block, image.format)
    )


def _span(rect: Rect) -> float:
    return math.sqrt(math.prod(rect.size))


def _part(layer: Raster) -> MaskPart:
    rect = layer.bounds or Rect(0, 0, 0, 0)
    return MaskPart(rect.slices, layer.read(rect) >= HALF)


def _mark(part: MaskPart | None) -> Mark | None:
    return (Rect.of(part.box), mask_bytes(part.mask)) if part and part.mask.any() else None


class Views:
    """The last few parts of images that were encoded. One is made at a time, on any thread."""

    def __init__(self) -> None:
        self._known: list[tuple[Raster, EncodedView]] = []
        self._encoding = threading.Lock()

    def covering(self, image: Raster, rect: Rect) -> EncodedView | None:
        """The closest view that has all of `rect` in it."""
        own = [(Rect.of(view.box), view) for seen, view in self._known if seen is image]
        fitting = [(_span(box), view) for box, view in own if box.overlap(rect) == rect]
        return min(fitting, key=lambda each: each[0])[1] if fitting else None

    def serving(self, image: Raster, rect: Rect) -> EncodedView | None:
        """The same, unless a closer look would show the model much more."""
        view = self.covering(image, rect)
        close = view and _span(Rect.of(view.box)) <= max(_COARSEST * _span(rect), SIDE)
        return view if close else None

    def of(self, image: NamedImage, rect: Rect, task: Task) -> EncodedView:
        """A view that serves for `rect`. If none is known, that takes seconds."""
        while not self._encoding.acquire(timeout=_POLL):
            watch(None, task.cancel).check()
        try:
            box = rect.grown(round(_SLACK * _span(rect))).overlap(image.raster.rect).slices
            view = self.serving(image.raster, rect) or encode_view(
                _shown(image), box, progress=task.progress, cancel=task.cancel
            )
            others = [each for each in self._known if each[1] is not view]
            self._known = [*others, (image.raster, view)][-_MOST_VIEWS:]
            return view
        finally:
            self._encoding.release()


class Click(NamedTuple):
    """A click at an (x, y) `point`, while `seen` is on the screen.

    It means the thing of this `rank` among those there, where 0 is the likeliest.
    """

    point: tuple[int, int]
    seen: Rect
    rank: int = 0


def things_for(view: EncodedView, point: tuple[int, int], erased: Raster | None) -> list[Thing]:
    """What a click may mean, if it adds, or else if it takes away from the mask `erased`."""
    if erased is None:
        return things_at(view, point)
    return select.things_to_leave(view, point, _part(erased))


def clicked(
    views: Views, image: NamedImage, click: Click, erased: Raster | None, task: Task
) -> Thing | None:
    """The thing that was outlined. If it runs off the screen, the whole picture is looked at."""

    def on(view: EncodedView) -> Thing | None:
        things = things_for(view, click.point, erased)
        return things[click.rank % len(things)] if things else None

    thing = on(views.covering(image.raster, click.seen) or views.of(image, click.seen, task))
    if thing is None or not is_cut(thing):
        return thing
    return on(views.of(image, image.raster.rect, task))


def enclosed(views: Views, image: NamedImage, loop: Mark, task: Task) -> Thing | None:
    """All that lies in a box or a loop."""
    rect, coverage = loop
    view = views.of(image, Rect.of(frame_for(image.raster.size, rect.slices)), task)
    return thing_in(view, MaskPart(rect.slices, coverage > 0), cancel=task.cancel)


def traced(thing: Thing, margin: bool, erased: Raster | None, task: Task) -> Mark | None:
    """Its mask at full size, with a removal's `margin` or without, or as taken out of `erased`."""
    if erased is None:
        return _mark(trace(thing, margin=margin, progress=task.progress, cancel=task.cancel))
    return _mark(select.take_away(thing, _part(erased), progress=task.progress, cancel=task.cancel))


def completed(image: NamedImage, stroke: Mark, task: Task) -> Mark | None:
    """The whole of the thing that a stroke mostly covers."""
    part = MaskPart(stroke[0].slices, stroke[1] > 0)
    return _mark(select.complete_stroke(_shown(image), part, cancel=task.cancel))
