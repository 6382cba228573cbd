"""How hard the method works at each level and what it favours, by quality and kind of problem."""

from dataclasses import dataclass, replace

import numpy as np

from ..problem import Problem
from ..shared.masks import thickness
from ..shared.windows import dilate

COARSEST_THICKNESS = 3
"""The pixels across that a hole keeps at the coarsest level, so that one patch spans it."""

_LARGE_AREA = 200_000  # A level with more pixels to fill is only touched up, to bound the time.
_SETTLED = 28  # Where a hole is thicker than this, the coarser levels have settled its layout.
_SPECKS_AREA = 8_000  # Thin holes with more pixels than this are a crowd of specks.
_SPECK_GAIN = 1.3  # With more of its contrast put back, a speck is grainier than its rim.
_DEEP = 130  # In a thinner hole, a reward for coherence only harms the layout.
_OPEN_SHARE = 0.4  # A hole is open if the picture's edge makes about a fifth of its outline.
_EVEN_USE = 1.5  # With neither a map nor a rim to follow, no part of a sample should recur.
_SAMPLE_BIAS = 0.05  # A chosen source keeps its colours to within this share of white.


@dataclass(frozen=True)
class LevelSchedule:
    """The work at one level."""

    size: int  # The side of a patch.
    stride: int  # The distance between patches, which divides the size.
    iterations: int  # Each is one search and one vote.
    global_search: bool = True  # Otherwise only sources near the upsampled matches are tried.


_ONCE = LevelSchedule(8, 4, 1, global_search=False)


@dataclass(frozen=True)
class Schedule:
    """The numbers that differ between problems. They were tuned on benchmarks/quality.py."""

    levels: tuple[LevelSchedule, ...]  # From the finest level up; the last entry repeats.
    touch_up: LevelSchedule = _ONCE  # For a large level that inherits its layout.
    settled: LevelSchedule | None = None  # For a level, but the finest, that need find no layout.
    initial_iterations: int = 3  # The confidence in the initial guess rises over these.
    starts: int = 1  # How many coarse solutions are averaged.
    brute_force_pairs: int = 400_000  # Pairs of patches compared by matrix product in a search.
    nearby_radii: tuple[int, ...] = (2, 4)  # In patch sides: a photo's best sources lie close by.
    prior_thickness: float = 56  # The priors are fitted where the hole is at most this thick.
    follows_rim: bool = True  # Whether large biases need the rim's backing.
    shuns_rare: bool = True  # Whether rare sources do.

    gradient_weight: float = 1.5  # The weight of the gradient-magnitude channel.
    mean_gradient_weight: float = 15  # The further weight of its mean over a patch.
    bias_discount: float = 0.3  # The share of a difference in mean colour that adaptation excuses.
    reuse_penalty: float = 0.1  # The cost of each extra use of a source.
    coherence: float = 0  # The reward for each further neighbour that a source continues.
    falloff: float = 2  # How quickly a patch's vote weakens with its distance from the boundary.
    # How much of the contrast that voting cancels is put back: in a cell's slopes, and finer.
    contrast_gains: tuple[float, float] = (0.65, 1.85)

    bias_limit: float = 0.4  # The most that adaptation changes a colour.
    stiffness: float = 0.03  # How strongly a textured patch keeps its own colour.
    smooth_gradient: float = 0.05  # Below this gradient magnitude a patch hardly resists a bias.
    bias_steps: tuple[int, int] = (2, 9)  # The solver's steps in an ordinary vote and the last.
    seam_width: int = 3  # The pixels over which the last step at the boundary is blended away.

    def at(self, number: int, area: int, thickness: float, coarsest: bool) -> LevelSchedule:
        """The work at level `number`, where the hole has this area and thickness."""
        work = self.levels[min(number, len(self.levels) - 1)]
        if coarsest:
            return replace(work, global_search=True)
        if area > _LARGE_AREA:
            return self.touch_up
        return self.settled if self.settled and number and thickness > _SETTLED else work


def _levels(*rows: tuple[int, int, int]) -> tuple[LevelSchedule, ...]:
    return tuple(LevelSchedule(*row) for row in rows)


_LOCAL = LevelSchedule(6, 3, 1, global_search=False)
_INPAINTING = {
    "draft": Schedule(
        (_ONCE, _LOCAL, *_levels((6, 3, 1), (6, 2, 2))), initial_iterations=2,
        brute_force_pairs=150_000, prior_thickness=44, mean_gradient_weight=5,
        contrast_gains=(1, 1), bias_steps=(1, 6), seam_width=0,
    ),
    "normal": Schedule((_LOCAL, LevelSchedule(6, 2, 3)), settled=LevelSchedule(6, 3, 2)),
    "best": Schedule(
        _levels((6, 3, 3), (6, 2, 4)), touch_up=replace(_LOCAL, iterations=2), starts=4,
        brute_force_pairs=1_500_000, mean_gradient_weight=20,
    ),
}  # fmt: skip
"""For a hole that is filled from its own context."""

_TEXTURE = Schedule(
    (_ONCE, *_levels((8, 2, 2), (8, 2, 6), (6, 1, 5))), touch_up=replace(_ONCE, iterations=2),
    brute_force_pairs=1_000_000, gradient_weight=1.0, mean_gradient_weight=3, bias_discount=0,
    reuse_penalty=0.5, coherence=0.02, falloff=0, contrast_gains=(1, 1), bias_limit=_SAMPLE_BIAS,
    stiffness=1, smooth_gradient=0.001, bias_steps=(0, 6), seam_width=0, follows_rim=False,
    shuns_rare=False,
)  # fmt: skip
_SYNTHESIS = {
    "draft": replace(
        _TEXTURE, levels=(_ONCE, *_levels((8, 4, 1), (8, 2, 2), (6, 2, 3))), touch_up=_ONCE,
        brute_force_pairs=300_000,
    ),
    "normal": _TEXTURE,
    "best": replace(
        _TEXTURE, levels=_levels((8, 4, 4), (8, 2, 8), (8, 2, 12), (6, 1, 12)),
        touch_up=LevelSchedule(8, 4, 3), brute_force_pairs=4_000_000,
    ),
}  # fmt: skip
"""For a target that is filled from a sample, or from a chosen part of the picture."""


def is_inpainting(problem: Problem) -> bool:
    """Whether the fill is made of what surrounds it: a quarter of the rim may be copied."""
    if not problem.in_place or problem.source_is_target:
        return problem.in_place
    rim = dilate(problem.mask, 1) & problem.known
    if problem.filled is not None:  # What an earlier step made is never usable, whoever chose.
        rim &= ~problem.filled
    return bool(4 * np.count_nonzero(rim & problem.usable) >= np.count_nonzero(rim))


def choose_schedule(problem: Problem, quality: str, inpainting: bool) -> Schedule:
    """The schedule for a quality, adjusted for specks, the picture's edge, sketches and maps."""
    schedule, mask = (_INPAINTING if inpainting else _SYNTHESIS)[quality], problem.mask
    if inpainting and thickness(mask) < 2 * COARSEST_THICKNESS and mask.sum() > _SPECKS_AREA:
        # Every patch of a speck holds known pixels, so there is no layout to work out.
        seam_width = min(schedule.seam_width, 1)
        schedule = replace(
            schedule, initial_iterations=1, brute_force_pairs=0, seam_width=seam_width
        )
    elif inpainting and problem.packed:
        # Brute force mostly draws from other holes' contexts, so each looks harder in its own.
        schedule = replace(
            schedule, levels=_levels((6, 3, 1), (6, 2, 2)), nearby_radii=(1, 2, 3, 4)
        )
    elif inpainting and _is_open(problem):
        # With no far rim to hold it, adaptation would drift, and one patch repeat outward.
        schedule = replace(schedule, stiffness=0.3, reuse_penalty=0.4)
    elif inpainting and thickness(mask) * problem.reduction > _DEEP:
        # Its middle would be stamped with the blandest source, in rows that a second heal sharpens.
        schedule = replace(schedule, coherence=0.3)
    if inpainting and (problem.packed or thickness(mask) < 2 * COARSEST_THICKNESS):
        # Known pixels keep a speck's sources from being smoother than its rim, so less is lost.
        slopes, finer = schedule.contrast_gains
        schedule = replace(schedule, contrast_gains=(slopes, min(finer, _SPECK_GAIN)))
    if problem.sketch is not None:
        # What the sketch asks for must be copied, however rare, and not be stained into a sky.
        finest, *coarser = schedule.levels  # Each vote is one more pull toward it.
        coarser = [LevelSchedule(6, 2, max(each.iterations, 2)) for each in coarser]
        levels = (finest, *coarser)
        schedule = replace(
            schedule, levels=levels, shuns_rare=False, bias_limit=_SAMPLE_BIAS, bias_discount=0,
            mean_gradient_weight=3,
        )  # fmt: skip
    if problem.guide is None:
        return schedule if problem.known.any() else replace(schedule, reuse_penalty=_EVEN_USE)
    # The map settles the layout, so the coarse levels need fewer iterations; its borders need more.
    finest, *coarser = schedule.levels
    finest = replace(finest, iterations=max(finest.iterations, 2))
    coarser = [replace(each, iterations=each.iterations - each.iterations // 3) for each in coarser]
    levels = (finest, *coarser)
    schedule = replace(
        schedule, levels=levels, bias_limit=_SAMPLE_BIAS, seam_width=0, starts=1, follows_rim=False,
        shuns_rare=False, settled=None,
    )  # fmt: skip
    if problem.guide.cell is not None:
        # Matches come down in phase, so one search trues them. Only reuse tells cells apart.
        touch_up = replace(schedule.touch_up, iterations=max(schedule.touch_up.iterations - 1, 1))
        return replace(schedule, touch_up=touch_up, reuse_penalty=2)
    if problem.guide.layout is None:
        return schedule
    # A layout pulls neighbours toward different sources. Coherence keeps the copies large, so that
    # voting does not blur them, and freer biases hide the joins between them in a sky.
    # A whole picture may have its sun again, but a part of one must not get a second.
    bias_limit = _SAMPLE_BIAS if problem.known.any() else 0.2  # A rim must not recolour the sample.
    return replace(
        schedule, coherence=0.6, gradient_weight=1.5, mean_gradient_weight=15,
        contrast_gains=(1.5, 1.5), bias_limit=bias_limit, smooth_gradient=0.03, stiffness=0.5,
        bias_steps=(2, 8), shuns_rare=bool(problem.known.any()),
    )  # fmt: skip


def _is_open(problem: Problem) -> bool:
    """Whether a good part of the hole's outline is the edge of the picture."""
    mask = problem.mask
    edge = sum(mask.take((0, -1), axis).sum() for axis in (0, 1) if not problem.wrap[axis])
    return bool(edge * thickness(mask) > _OPEN_SHARE * np.count_nonzero(mask))
