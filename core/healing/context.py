"""What surrounds a hole: how much of the image to look at, and which of it may be copied."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..errors import InputError, MissingLabelError
from ..limits import HEAL_REACH, heal_reach
from ..shared.masks import Box, bounds, extent, shift, widen
from ..shared.windows import whole_pixels
from ..stating.maps import holds_labels, missing_labels, plain_map
from ..stating.raw import RawProblem
from .domain import Domain
from .holes import Hole
from .sketches import WholeSketch

_NEAREST = 40  # Even a speck gets this many pixels of context.
_ENOUGH = 256  # With fewer usable pixels than this, a fill would be a stamp, so the context grows.
_WRITTEN, _FINISHED = 1, 3


def margin_around(hole: Hole, context: int | None) -> int:
    """How many pixels around a hole's box to use, given the caller's `context`."""
    if context is not None:
        return context
    farthest = max(HEAL_REACH, hole.length // 3)
    return int(min(max(24 + 1.3 * hole.thickness, _NEAREST), farthest))


@dataclass(frozen=True)
class Steering:
    """What the caller has painted over the picture, to say what a fill should be made of."""

    sample_from: np.ndarray | None = None  # bool
    regions: np.ndarray | None = None
    sketch: WholeSketch | None = None


@dataclass(frozen=True, kw_only=True)
class Surroundings:
    """A picture that is being healed, and the caller's limits on what to copy."""

    original: np.ndarray  # (rows, cols, channels)
    pixels: np.ndarray  # Its copy, into which the fills are written.
    mask: np.ndarray
    state: np.ndarray  # uint8: 0, then _WRITTEN, and _FINISHED when other holes may join the pixel
    domain: Domain
    steering: Steering
    alpha: bool
    context: int | None
    direction: str
    removes: bool  # Whether the mask hides a thing, of which scraps may be left.

    @property
    def steered(self) -> bool:
        """Whether the caller says what to copy, which may then lie far from a hole."""
        return self.steering.sample_from is not None or self.steering.regions is not None

    @property
    def says_what_belongs(self) -> bool:
        """Whether the caller may be asking for more in a hole than its rim shows."""
        return self.steered or self.steering.sketch is not None

    def is_stranded(self, hole: Hole) -> bool:
        """Whether too little of what the hole may copy lies in its usual context."""
        box = self.domain.widen(hole.box, margin_around(hole, self.context))
        return self._lack(self.cut(hole, box), self._enough(hole)) is not None

    def cost(self, hole: Hole) -> int:
        """How many pixels the hole's problem has."""
        return self.problem(hole, margin_around(hole, self.context))[0].mask.size

    def reach(self, hole: Hole) -> Box:
        """The box of all that `heal` may read around a hole."""
        return self.domain.widen(hole.box, heal_reach(extent(hole.box), self.context))

    def unfilled(self, holes: list[Hole]) -> list[Hole]:
        """What is left of the holes. Each keeps its box and thickness, and so its context."""
        left = []
        for hole in holes:
            written = (self.domain.read(self.state, hole.box) > 0) & hole.mask
            if written.any():
                filled = written if hole.filled is None else written | hole.filled
                hole = replace(hole, mask=hole.mask & ~written, filled=filled)
            left.append(hole)
        return [hole for hole in left if hole.area]

    def write(self, box: Box, where: np.ndarray, pixels: np.ndarray) -> None:
        """Put (n, channels) `pixels` into the picture, `where` a mask over `box` is true."""
        values = whole_pixels(np.ascontiguousarray(pixels, self.pixels.dtype))
        self.domain.write(whole_pixels(self.pixels), box, where, values)
        self.domain.write(self.state, box, where, _WRITTEN)

    def finish(self, holes: list[Hole]) -> None:
        """Let other holes see what has been written into these."""
        for hole in holes:
            for there, _ in self.domain.pieces(hole.box):
                self.state[there] |= (self.state[there] & _WRITTEN) * np.uint8(_FINISHED)

    def problem(self, hole: Hole, margin: int) -> tuple[RawProblem, Box]:
        """The hole and its context, widened until there is something to copy, and their box."""
        whole = self.mask.shape
        while True:
            box = self.domain.widen(hole.box, margin)
            raw = self.cut(hole, box)
            last = extent(box) == whole
            lack = self._lack(raw, 1 if last else self._enough(hole))
            if lack is None:
                return self.sketched(raw, hole, box), box
            if last:
                raise lack
            margin *= 2

    def sketched(self, raw: RawProblem, hole: Hole, box: Box) -> RawProblem:
        """A problem that was cut from `box`, with its part of the sketch."""
        sketch = self.steering.sketch
        return raw if sketch is None else replace(raw, sketch=sketch.around(hole, box))

    def _enough(self, hole: Hole) -> int:
        return max(_ENOUGH, 2 * hole.area) if self.steered and self.context is None else 1

    def cut(self, hole: Hole, box: Box) -> RawProblem:
        """The problem that a hole poses within `box`."""
        read = self.domain.read
        pixels, outside = read(self.pixels, box), ~read(self.mask, box)
        inner = shift(hole.box, -box[0].start, -box[1].start)
        mask = np.zeros(outside.shape, bool)
        mask[inner] = hole.mask
        known = usable = outside
        finished = read(self.state, box) == _FINISHED  # Other threads may be writing the rest.
        if hole.filled is not None:
            finished[inner] |= hole.filled
        if finished.any():
            known = known | finished
        sample_from, regions = self.steering.sample_from, self.steering.regions
        if sample_from is not None:
            usable = usable & read(sample_from, box)
        if self.direction != "around":
            usable = usable & _beside(inner, mask.shape, self.direction)
        if self.alpha and not _borders(mask, clear := known & (pixels[..., -1] <= 0)):
            known, usable = known & ~clear, usable & ~clear
        regions = None if regions is None else plain_map(read(regions, box))
        wrap = self.domain.closes(hole.box, box)
        return RawProblem.in_one_picture(
            pixels, mask, known=known, usable=usable, regions=regions, wrap=wrap, filled=finished
        )

    def _lack(self, raw: RawProblem, enough: int) -> InputError | None:
        """What a problem is short of, if anything."""
        visible = raw.usable & (raw.source[..., -1] > 0) if self.alpha else raw.usable
        if np.count_nonzero(visible) < enough:
            return InputError(f"there is no usable source to copy from: {self._cause()}")
        regions = raw.target_map
        if regions is not None and holds_labels(regions):
            for label in missing_labels(regions, raw.usable, regions, raw.mask):
                return MissingLabelError(int(label))
        return None

    def _cause(self) -> str:
        if self.mask.all():
            return "the mask covers the whole image"
        allowed = self.steering.sample_from
        if allowed is not None and not (allowed & ~self.mask).any():
            return "sample_from allows nothing outside the mask"
        if self.direction != "around":
            return f"nothing lies in direction {self.direction!r} of the hole"
        return "all that may be copied is transparent"


def _beside(inner: Box, shape: tuple[int, ...], direction: str) -> np.ndarray:
    """The band through a hole's box, across or down, at least a few patches wide."""
    band = np.zeros(shape, bool)
    rows, cols = widen(inner, 4, shape)
    band[(rows, slice(None)) if direction == "sides" else (slice(None), cols)] = True
    return band


def _borders(mask: np.ndarray, clear: np.ndarray) -> bool:
    """Whether a hole touches transparency, whose outline must then run on through it."""
    box = bounds(mask)
    if box is None or not clear.any():
        return False
    box = widen(box, 1, mask.shape)
    return bool((ndimage.binary_dilation(mask[box]) & clear[box]).any())
