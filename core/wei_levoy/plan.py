"""Choosing the levels and neighbourhoods when the caller leaves them open."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..problem import Problem
from . import pyramid, tuning
from .layer import Window


@dataclass(frozen=True)
class Plan:
    """The settings that training depends on."""

    search: str
    sides: tuple[int, ...]  # of the neighbourhood on each level, finest first
    parent_side: int
    words: int | None
    causal: bool

    @property
    def levels(self) -> int:
        """The height of the pyramid."""
        return len(self.sides)

    @property
    def averages(self) -> bool:
        """Whether pixels are the means of cells, not copies."""
        return self.search in ("codebook", "som")

    def square(self, level: int) -> Window:
        """The non-causal neighbourhood of a level."""
        return Window(self.sides[level], self.parent_side, causal=False)

    def windows(self, level: int) -> tuple[Window, ...]:
        """The neighbourhoods of a level, in the order in which they are used."""
        ell = Window(self.sides[level], self.parent_side, causal=True)
        return (ell, self.square(level)) if self.causal else (self.square(level),)


def usable_levels(usable: np.ndarray) -> list[np.ndarray]:
    """The usable pixels of every level that has some. Their children are all usable too."""
    levels = [usable]
    while (coarser := pyramid.halve_mask(levels[-1], every=True)).any():
        levels.append(coarser)
    return levels


def _fits(usable: np.ndarray, side: int) -> bool:
    """Whether a level has enough whole neighbourhoods of this size to choose among."""
    whole = np.count_nonzero(pyramid.erode(usable, side // 2))
    return bool(whole >= ((tuning.SAMPLE_SIDES - 1) * side) ** 2)


def _fitting_side(usable: np.ndarray, side: int) -> int:
    while side > 3 and not _fits(usable, side):
        side -= 2
    return side


def _hole_levels(problem: Problem, job: Job) -> int:
    """How many levels it takes for a neighbourhood to reach from a hole's centre to its rim."""
    mask, levels = problem.mask, 1
    while pyramid.erode(mask, tuning.HOLE_DEPTH).any():
        job.check()
        mask, levels = pyramid.halve_mask(mask, every=False), levels + 1
    return max(levels, 2)


def _texture_levels(pixels: list[np.ndarray], usable: list[np.ndarray], job: Job) -> int:
    """How many levels show structure: the grain of sand is gone sooner than a wall's bricks."""
    faded = tuning.FADED * pyramid.variance(pixels[0], usable[0], job)
    channels, levels = pixels[0].shape[2], 1
    while levels < min(len(pixels), tuning.TEXTURE_LEVELS):
        if pyramid.variance(pixels[levels][..., :channels], usable[levels], job) < faded:
            break
        levels += 1
    return levels


def choose(
    problem: Problem,
    job: Job,
    pixels: list[np.ndarray],
    usable: list[np.ndarray],
    *,
    any_target: bool,
) -> Plan:
    """Plan from the sample's pyramid and, unless it is to suit `any_target`, the target's size."""
    options = job.options
    has_rim = not any_target and bool(problem.known.any())
    side = options["neighborhood"] or _fitting_side(usable[0], tuning.NEIGHBORHOOD)
    levels = options["levels"]
    if levels is None:
        levels = _hole_levels(problem, job) if has_rim else _texture_levels(pixels, usable, job)
        if not any_target:
            room = (max(problem.mask.shape) // tuning.TARGET_SIDE).bit_length()
            levels = min(levels, max(room, 1))
        levels = min(levels, len(usable))
        while levels > 1 and not _fits(usable[levels - 1], min(side, tuning.NEIGHBORHOOD)):
            levels -= 1
    levels = min(levels, len(usable))
    sides = [side] * levels
    if options["search"] == "som":  # Parada, 3.5: two pixels more on each finer level
        sides = [max(side - 2 * level, min(side, 5)) for level in range(levels)]
    for level in range(levels):
        job.check()
        if level > 0 or not pyramid.erode(usable[0], side // 2).any():
            sides[level] = _fitting_side(usable[level], sides[level])
    causal = options["causal"] and not has_rim
    return Plan(
        options["search"], tuple(sides), options["parent_neighborhood"], options["words"], causal
    )
