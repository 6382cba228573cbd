"""The first stage on a sphere: holes near a pole are healed in a view that looks straight at it.

In the stretched picture, a straight floorboard near the pole is a wide arc, which no patch follows.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..job import Job
from ..limits import HEAL_REACH, panorama_wrap
from ..origins.sources import Sources, start_record
from ..shared.interpolation import MARGIN, interpolate
from ..shared.masks import Box, extent
from ..shared.outcomes import Outcome, Transfer
from ..shared.pixels import cast
from ..shared.strips import in_chunks, strips
from ..shared.windows import dilate
from ..stating.call import Call
from .context import Steering, Surroundings
from .domain import Domain
from .holes import Batch, Hole, find_holes

# Angles are in degrees from the pole.
_NEAR = 30  # A hole that comes this near is stretched to twice its width or more.
_FILLED = 55  # The view fills it out to here. Beyond, the picture itself is the less distorted.
_SEEN = 70  # The view is a square that reaches no further, as it stretches without bound.
_CONTEXT = 0.6  # The view adds this share of the holes' longer side all round.
_POINTS_AT_ONCE = 1 << 18

Fill = Callable[[list[Hole], Surroundings, Sequence[np.ndarray], Call], None]


def near_pole(holes: list[Hole], rows: int, bottom: bool) -> Batch:
    """The holes that come near the top or `bottom` of a picture of so many rows."""
    gaps = (rows - hole.box[0].stop if bottom else hole.box[0].start for hole in holes)
    return [hole for hole, gap in zip(holes, gaps, strict=True) if gap < rows * _NEAR / 180]


@dataclass(frozen=True)
class _PolarView:
    """A `box` of the plane that touches a sphere of this `shape` at a pole, which is its origin."""

    shape: tuple[int, ...]
    bottom: bool
    box: Box = np.s_[0:0, 0:0]

    @property
    def focal(self) -> float:
        """At the pole, a pixel of the view is as long as the picture's are high."""
        return self.shape[0] / np.pi

    def from_pole(self, rows: np.ndarray) -> np.ndarray:
        """The angle of rows of the picture, in radians."""
        return (self.shape[0] - rows - 0.5 if self.bottom else rows + 0.5) / self.focal

    def to_view(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """(2, n): where pixels of the picture lie in the box."""
        turn = (cols + 0.5) * 2 * np.pi / self.shape[1]
        places = self.focal * np.tan(self.from_pole(rows)) * np.array([np.sin(turn), np.cos(turn)])
        places[0] *= 1 if self.bottom else -1  # A mirrored view would match no other shot.
        return places - [[self.box[0].start], [self.box[1].start]]

    def to_picture(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Where pixels of the box lie in the picture, as shares of its height and width."""
        down, across = rows + self.box[0].start, cols + self.box[1].start
        away = np.arctan(np.hypot(down, across) / self.focal) / np.pi
        turn = np.arctan2(down if self.bottom else -down, across) / (2 * np.pi) % 1
        return np.array([1 - away if self.bottom else away, turn])

    def nearest(self, places: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        """The pixels of a sphere of any `shape` that lie under (2, ...) `places` in the box."""
        shares = self.to_picture(*places)
        return np.array([(shares[k] * shape[k]).clip(0, shape[k] - 1) for k in (0, 1)], np.int32)

    def around(self, holes: Batch) -> "_PolarView":
        """The view of these holes and their context."""
        places = np.hstack([self.to_view(*self.pixels_of(hole)) for hole in holes])
        margin = max(HEAL_REACH, _CONTEXT * np.ptp(places, axis=1).max())
        most = max(self.focal * np.tan(np.radians(_SEEN)), np.abs(places).max() + 1)
        ends = np.array([places.min(axis=1) - margin, places.max(axis=1) + margin]).clip(
            -most, most
        )
        rows, cols = (slice(int(first), int(last) + 1) for first, last in ends.T)
        return replace(self, box=(rows, cols))

    def part_of(self, hole: Hole) -> np.ndarray:
        """What the view is to fill of a hole's mask."""
        rows = np.arange(hole.box[0].start, hole.box[0].stop)
        return hole.mask & (self.from_pole(rows) < np.radians(_FILLED))[:, None]

    def pixels_of(self, hole: Hole) -> np.ndarray:
        return (np.argwhere(self.part_of(hole)) + hole.top_left).T

    def of_map(self, values: np.ndarray, job: Job) -> np.ndarray:
        """The view of a map or mask of any size, with no value that it did not have."""
        seen = np.empty(extent(self.box) + values.shape[2:], values.dtype)
        for rows in strips(seen.shape, job):
            seen[rows] = values[tuple(self.nearest(np.mgrid[rows, : seen.shape[1]], values.shape))]
        return seen

    def of_picture(self, image: np.ndarray, hidden: np.ndarray | None, job: Job) -> np.ndarray:
        """The view of a (rows, cols, channels) sphere of any size. Nothing `hidden` shows."""
        size, (height, width) = extent(self.box), image.shape[:2]
        corners = self.nearest(np.array(np.meshgrid([0, size[0]], [0, size[1]])), image.shape)[0]
        cap = slice(corners.min(), height) if self.bottom else slice(0, corners.max() + 1)
        source = image[cap].astype(np.float32)
        if hidden is not None:
            shown = source[~hidden[cap]]
            source[hidden[cap]] = shown[:: 1 + len(shown) // 1000].mean(axis=0) if len(shown) else 0
        source = np.pad(source, [(MARGIN, MARGIN), (0, 0), (0, 0)], "symmetric")
        source = np.pad(source, [(0, 0), (MARGIN, MARGIN), (0, 0)], "wrap")
        seen = np.empty(size + image.shape[2:], image.dtype)
        for rows in strips(size, job):
            down, across = self.to_picture(*np.mgrid[rows, : size[1]]).reshape(2, -1)
            places = down * height - 0.5 - cap.start, (across * width - 0.5) % width
            seen[rows] = cast(interpolate(source, *places), image.dtype).reshape(seen[rows].shape)
        return seen


@dataclass(frozen=True)
class Pole:
    """The stage for one pole. `fill` is the whole pipeline, which the view is then given to."""

    bottom: bool
    references: Sequence[np.ndarray]
    fill: Fill

    def heal(self, batch: Batch, around: Surroundings, call: Call) -> Outcome:
        """The holes' parts that lie near the pole."""
        view = _PolarView(around.mask.shape, self.bottom).around(batch)
        inner, sources = _seen_from_above(around, view, call.job), Sources()
        # A shot that is no sphere may have been taken by hand, to show what the tripod stood on.
        spheres = [panorama_wrap(each.shape) == "sphere" for each in self.references]
        shots = [
            view.of_picture(np.atleast_3d(each), None, call.job) if is_sphere else each
            for each, is_sphere in zip(self.references, spheres, strict=True)
        ]
        start_record(sources, inner.mask, [], in_place=True)
        flat = replace(call, options=call.options | {"wrap": "none"}, preview=None, sources=sources)
        self.fill(find_holes(inner.mask), inner, shots, flat)
        healed = np.pad(inner.pixels.astype(np.float32), [(MARGIN, MARGIN)] * 2 + [(0, 0)], "edge")
        low, high = inner.pixels.min(axis=(0, 1)), inner.pixels.max(axis=(0, 1))
        transfers = []
        for hole in batch:
            covered, places = view.part_of(hole), view.to_view(*view.pixels_of(hole))
            parts = [
                interpolate(healed, *p.T) for p in in_chunks(places.T, _POINTS_AT_ONCE, call.job)
            ]
            pixels = cast(np.vstack(parts).clip(low, high), around.pixels.dtype)
            copied = sources.coordinates[tuple(np.rint(places).astype(np.intp))]
            for sample in np.unique(copied[:, 0]).tolist():
                own, part = copied[:, 0] == sample, np.zeros_like(covered)
                part[covered], origins = own, copied[own, 1:]
                if not sample or spheres[sample - 1]:
                    shape = self.references[sample - 1].shape if sample else view.shape
                    origins = view.nearest(origins.T, shape).T
                transfers.append(Transfer(part, pixels[own], origins, sample, hole.top_left))
        return transfers


def _seen_from_above(around: Surroundings, view: _PolarView, job: Job) -> Surroundings:
    """The picture, its mask and its steering in the view. Every hole that shows there is masked."""
    original = view.of_picture(around.original, around.mask, job)
    mask = dilate(view.of_map(around.mask, job), MARGIN // 2)  # The filter spreads a hole so far.
    domain, steering = Domain(mask.shape), around.steering
    sample_from, regions = (
        None if each is None else view.of_map(each, job)
        for each in (steering.sample_from, steering.regions)
    )
    sketch = steering.sketch
    if sketch is not None:
        sketch = replace(sketch, array=view.of_map(sketch.array, job), domain=domain)
    return replace(
        around, original=original, pixels=original.copy(), mask=mask, domain=domain,
        state=np.zeros(mask.shape, np.uint8), steering=Steering(sample_from, regions, sketch),
    )  # fmt: skip
