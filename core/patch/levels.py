"""The problem's pyramid, as the features that patches are compared by."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..job import Job
from ..problem import Guide, Problem
from ..shared.masks import Box, block_any, bounds, thickness, widen
from ..shared.pyramid import gradient_magnitude, halve, halve_large, halve_mask
from ..shared.strips import parallel_strips
from ..shared.windows import whole_windows
from .schedule import COARSEST_THICKNESS, LevelSchedule, Schedule
from .variants import with_variants

# The pixels across that these keep at the coarsest level, so that each still holds some patches.
_SAMPLE_SIDE, _GUIDED_SAMPLE_SIDE, _REGION_SIDE = 14, 30, 12
_FEWEST_PATCHES = 60  # A level with fewer whole source patches offers too little choice.
_LEAST_COVER = 0.05  # Patches shrink until this share of the usable pixels can start one.


@dataclass(frozen=True)
class Level:
    """One level of the pyramid. A target pixel is `fixed + free * (what is voted for it)`."""

    number: int  # Level 0 is the full size.
    colors: int  # The features are this many colour channels, and then the gradient magnitude.
    source: np.ndarray  # float32 (source rows, source cols, features)
    usable: np.ndarray  # bool (source rows, source cols)
    origins: np.ndarray | None  # int32 (source rows, source cols), as `with_variants` gives them
    fixed: np.ndarray  # float32 (rows, cols, features)
    free: np.ndarray  # float32 (rows, cols): the share of the pixel that is not known
    mask: np.ndarray  # bool (rows, cols)
    guide: Guide | None
    source_is_fixed: bool = False  # Whether the two are equal, so that one need be halved.

    @cached_property
    def thickness(self) -> float:
        """The hole's thickness at this level."""
        return thickness(self.mask)

    def around_hole(self, margin: int) -> Box:
        """The mask's box, with a margin."""
        box = bounds(self.mask)
        assert box is not None
        return widen(box, margin, self.mask.shape)

    def halved(self, job: Job) -> "Level":
        """The next coarser level."""
        source = halve_large(self.source, job)
        guide = self.guide and replace(
            self.guide,
            source=_halve_map(self.guide.source),
            target=_halve_map(self.guide.target),
            painted=~block_any(~self.guide.painted, 2),
        )
        return Level(
            self.number + 1,
            self.colors,
            source,
            halve_mask(self.usable, every=True),
            None if self.origins is None else self.origins[::2, ::2].copy(),
            source if self.source_is_fixed else halve_large(self.fixed, job),
            halve(self.free),
            halve_mask(self.mask, every=False),
            guide,
            self.source_is_fixed,
        )


def build_pyramid(
    problem: Problem, schedule: Schedule, inpainting: bool, job: Job
) -> list[tuple[Level, LevelSchedule]]:
    """The levels from fine to coarse, each with the work to do there."""

    def work_at(level: Level, coarsest: bool) -> LevelSchedule:
        area = int(np.count_nonzero(level.mask))
        return schedule.at(level.number, area, level.thickness, coarsest)

    finest = _finest_level(problem, schedule, job)
    size = wanted = work_at(finest, False).size
    enough = _LEAST_COVER * np.count_nonzero(finest.usable)
    while size > 1 and np.count_nonzero(whole_windows(finest.usable, size)) < enough:
        size = max(size - 2, 1)
    if size < wanted:  # The source is too scattered or too tiny to be halved.
        return [(finest, LevelSchedule(size, max(size // 2, 1), 3))]
    most, levels = _largest_reduction(problem, inpainting), [finest]
    while 2 ** len(levels) <= most:
        job.check()
        level = levels[-1].halved(job)
        size = max(work_at(level, coarsest).size for coarsest in (False, True))
        if np.count_nonzero(whole_windows(level.usable, size)) < _FEWEST_PATCHES:
            break
        levels.append(level)
    return [(level, work_at(level, level is levels[-1])) for level in levels]


def sample_side(usable: np.ndarray) -> float:
    """About the side of the source, or of each of its parts: a square's is 1.6 thicknesses."""
    return 1.6 * thickness(np.pad(usable, 1))


def _halve_map(values: np.ndarray) -> np.ndarray:
    """`halve`, which counts one-hot labels in bytes, so that no full-size floats are needed."""
    if values.dtype != bool:
        return halve(values)
    counts = np.pad(values, [(0, len(values) % 2), (0, values.shape[1] % 2), (0, 0)], "edge")
    counts = counts[::2].view(np.uint8) + counts[1::2]
    return (counts[:, ::2] + counts[:, 1::2]) * np.float32(0.25)


def _finest_level(problem: Problem, schedule: Schedule, job: Job) -> Level:
    problem, origins = with_variants(problem, job)
    weight = schedule.gradient_weight / problem.reduction  # Slopes are per pixel of the picture.
    source = fixed = _features(problem.source, problem.usable, weight, job)
    job.check()
    if not problem.source_is_target:
        fixed = _features(problem.target, problem.known, weight, job)
    colors, free = problem.source.shape[2], (~problem.known).astype(np.float32)
    return Level(
        0, colors, source, problem.usable, origins, fixed, free, problem.mask, problem.guide,
        problem.source_is_target,
    )  # fmt: skip


def _features(pixels: np.ndarray, valid: np.ndarray, weight: float, job: Job) -> np.ndarray:
    """The colours, and the gradient magnitude that keeps smooth patches out of rough parts."""
    rows, cols, colors = pixels.shape
    features = np.zeros((rows, cols, colors + 1), np.float32)
    weight = 2 * weight / (3 * colors) ** 0.5

    def describe(strip: slice) -> None:
        wider = slice(max(strip.start - 1, 0), strip.stop + 1)
        gradient = gradient_magnitude(pixels[wider], valid[wider])[strip.start - wider.start :]
        for channel in range(colors):
            features[strip, :, channel] = pixels[strip, :, channel]
        features[strip, :, colors] = gradient[: strip.stop - strip.start] * weight

    if valid.any():
        parallel_strips(describe, rows, features[0].size, job)
    return features


def _largest_reduction(problem: Problem, inpainting: bool) -> float:
    """How many times smaller than the picture the coarsest level may be."""
    most, guide = thickness(problem.mask) / COARSEST_THICKNESS, problem.guide
    if not inpainting:
        side = _SAMPLE_SIDE if guide is None else _GUIDED_SAMPLE_SIDE
        most = min(most / 2, sample_side(problem.usable) / side)
    if guide is not None and guide.labelled:
        for label in range(guide.target.shape[2]):
            if guide.target[..., label].any(where=problem.mask):
                area = np.count_nonzero(guide.source[..., label][problem.usable])
                most = min(most, max(np.sqrt(area) / _REGION_SIDE, 2))
    return most
