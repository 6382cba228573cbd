"""The target while it is being made, one level at a time."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..problem import Problem
from ..shared.strips import strips
from . import pyramid, tuning
from .layer import Layer, Window
from .sample import Sample, SampleLayer, map_levels

NOWHERE = 0
"""The origin of a pixel that was not copied. It lies in the margin, so it is never usable."""


@dataclass(frozen=True)
class TargetLevel:
    """What the problem says about one level of the target."""

    mask: np.ndarray  # true if any child is masked
    known: np.ndarray
    pixels: np.ndarray | None  # None if nothing is known
    guide: np.ndarray | None
    painted: np.ndarray | None


def target_levels(problem: Problem, sample: Sample, job: Job) -> list[TargetLevel]:
    """The target's pyramid, finest first."""
    count, guide = sample.plan.levels, problem.guide
    pixels = maps = None
    if problem.known.any():
        quantized = sample.scale.quantize(problem.target, job)
        pixels = pyramid.build(quantized, problem.known, count, job)
    if guide is not None:
        maps = map_levels(guide.target, guide.painted, count, job)
    mask, known, painted = problem.mask, problem.known, None if guide is None else guide.painted
    levels = []
    for level in range(count):
        level_pixels, level_map = (None if x is None else x[level] for x in (pixels, maps))
        levels.append(TargetLevel(mask, known, level_pixels, level_map, painted))
        mask = pyramid.halve_mask(mask, every=False)
        known = pyramid.halve_mask(known, every=False) & ~mask
        painted = None if painted is None else pyramid.halve_mask(painted, every=False)
    return levels


class Canvas(Layer):
    """One level of the target, with the origin in `source` of each pixel made so far."""

    def __init__(
        self, target: TargetLevel, source: SampleLayer, window: Window, wrap: tuple[bool, bool]
    ) -> None:
        blank = np.zeros((*target.mask.shape, source.channels), np.int16)
        pixels = blank if target.pixels is None else target.pixels
        super().__init__(pixels, window, source.job, wrap)
        self.source = source
        self.known = target.known
        self.origins = np.full(len(self.pixels), NOWHERE, np.int32)
        self.present = self.pad(target.mask | target.known, outside=False)
        inside = pyramid.erode(self.present.reshape(-1, self.stride), window.radius)
        self.complete = inside.ravel()  # where every entry of the neighbourhood counts
        self.todo = np.flatnonzero(np.pad(target.mask, self._margins()))
        self.painted: np.ndarray | None = None
        if target.guide is not None and target.painted is not None:
            self.guide = self.pad(source.weigh_map(target.guide))
            self.painted = self.pad(target.painted)
            self.complete &= self.painted
        self._margin_places, self._margin_twins = self._twins(target.mask)

    def _margins(self) -> list[tuple[int, int]]:
        right = self.stride - self.shape[1] - self.margin
        return [(self.margin, self.margin), (self.margin, right)]

    def _twins(self, mask: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places in the margin that repeat a masked pixel, and the places they repeat."""
        margin = np.pad(np.zeros(self.shape, bool), self._margins(), constant_values=True)
        places = np.flatnonzero(self.pad(mask) & margin.ravel())
        rows, cols = (
            at % side if wraps else at.clip(0, side - 1)
            for at, side, wraps in zip(self.position(places), self.shape, self.wrap, strict=True)
        )
        return places, self.place(rows, cols)

    def paint(
        self, places: np.ndarray, origins: np.ndarray, values: np.ndarray | None = None
    ) -> None:
        """Copy pixels from `origins`, or record those and paint `values`."""
        if values is None:
            values = self.source.pixels.take(origins, axis=0)
        whole_pixel = f"V{self.pixels.strides[0]}"
        pixels = self.pixels.view(whole_pixel)[:, 0]
        pixels[places] = np.ascontiguousarray(values).view(whole_pixel)[:, 0]
        self.origins[places] = origins
        self.refresh_margin(pixels)
        self.refresh_margin(self.origins)
        if self.guide is not None and self.source.guide is not None and self.painted is not None:
            free = ~self.painted[places]  # the indexes need a value, so follow the origin's
            self.guide[places[free]] = self.source.guide[origins[free]]

    def refresh_margin(self, plane: np.ndarray) -> None:
        """Carry changes to masked pixels into the margin."""
        plane[self._margin_places] = plane[self._margin_twins]

    def weights(self, window: Window, places: np.ndarray) -> np.ndarray | None:
        """1 for the entries of each neighbourhood that count and 0 for the rest; None if all do."""
        if self.complete[places].all():
            return None
        return self.weights_within(self.present, window, places)

    def weights_within(self, present: np.ndarray, window: Window, places: np.ndarray) -> np.ndarray:
        """The weights if only the `present` pixels of this level count."""
        steps = np.arange(window.side) - window.radius
        offsets = (steps[: window.height, None] * self.stride + steps).ravel()
        own = present[places[:, None] + offsets].repeat(self.channels, axis=1)
        weights = np.ones((len(places), self.length(window)), np.float32)
        weights[:, : own.shape[1]] = own
        if self.guide is not None and self.painted is not None:
            weights[:, -self.guide.shape[1] :] = self.painted[places, None]
        return weights

    def start_from_noise(self, rng: np.random.Generator) -> None:
        """White noise with the sample's own colours."""
        choices = self.source.training_places(tuning.TRAINING_WINDOWS)
        for part in strips(self.todo.shape, self.job):
            self.paint(self.todo[part], rng.choice(choices, part.stop - part.start))

    def start_from_tiles(self) -> None:
        """Repeat the sample over the noise, as Parada and Ruiz-del-Solar do in section 4."""
        usable = self.source.crop(self.source.usable)
        spans = np.flatnonzero(usable.any(axis=1)), np.flatnonzero(usable.any(axis=0))
        rows, cols = self.position(self.todo)
        origins = self.source.place(spans[0][rows % len(spans[0])], spans[1][cols % len(spans[1])])
        good = self.source.usable[origins]
        self.paint(self.todo[good], origins[good])

    def start_from(self, coarser: "Canvas", *, copy: bool) -> None:
        """Expand the level before: its origins, and with them fresh copies or else its pixels."""
        expanded = coarser.expanded(self.shape)
        self.set_parent(expanded)
        for part in strips(self.todo.shape, self.job):
            places = self.todo[part]
            rows, cols = self.position(places)
            top, left = coarser.source.position(
                coarser.origins[coarser.place(rows >> 1, cols >> 1)]
            )
            origins = self.source.place(2 * top + (rows & 1), 2 * left + (cols & 1))
            self.paint(places, origins, None if copy else expanded[rows, cols, : self.channels])
