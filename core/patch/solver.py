"""The method from end to end: coarse to fine, searching and voting at each level."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..problem import Problem, Solution
from ..shared.masks import thickness
from .plan import GROWING, HEALING, Plan
from .priors import sketch_structure
from .pyramid import Level, finest_level, smooth_fill
from .quilt import quilt
from .search import search
from .stage import Stage, whole_patches
from .variants import gather_source
from .vote import origins, vote

_FEWEST_PATCHES = 60  # a level with fewer whole source patches is too coarse to use


def solve(problem: Problem, job: Job) -> Solution:
    """Fill the problem's mask."""
    plan = (HEALING if problem.in_place else GROWING)[job.quality]
    rng = np.random.default_rng(job.seed)
    levels, shapes = _pyramid(problem, plan, job)
    plain = problem.guide is None and not any(problem.wrap)
    prior = sketch_structure(levels, plan, job) if plain and _copies_rim(problem) else []
    work = np.cumsum([0] + [np.count_nonzero(level.mask) ** 0.7 for level in levels[::-1]])
    stage = None
    for done, (level, shape) in enumerate(zip(levels[::-1], shapes[::-1], strict=True)):
        coarse, stage = stage, Stage(problem, level, shape, prior, plan, job, rng)
        stage.bias_limit = 0.4 if _copies_rim(problem) and problem.guide is None else 0.05
        if coarse is None:
            _start(stage)
        else:
            stage.inherit(coarse)
            vote(stage, searched=False)
        rounds = plan.at(plan.rounds, level.number)
        for turn in range(rounds):
            search(stage, turn, plan.hole_weight)
            vote(stage, final=level.number == 0 and turn == rounds - 1)
            job.report(np.interp(done + (turn + 1) / rounds, range(len(work)), work) / work[-1])
        if job.preview is not None and level.number > 0:
            job.preview(_picture(stage))
    assert stage is not None
    places = np.zeros(problem.mask.shape, np.int32)
    stage.grid.paste(places, origins(stage))
    homes = stage.level.homes
    return Solution(_picture(stage), places if homes is None else homes.take(places))


def _copies_rim(problem: Problem) -> bool:
    """Whether the fill is made of what surrounds it, and not of something chosen instead."""
    if not problem.in_place or problem.usable is problem.known:
        return problem.in_place
    rim = ndimage.maximum_filter(problem.mask, 3) & problem.known
    return 4 * np.count_nonzero(rim & problem.usable) > np.count_nonzero(rim)


def _picture(stage: Stage) -> np.ndarray:
    colors = stage.level.colors
    picture = np.zeros((*stage.level.mask.shape, colors), np.float32)
    stage.grid.paste(picture, stage.grid.canvas[..., :colors])
    return picture


def _pyramid(problem: Problem, plan: Plan, job: Job) -> tuple[list[Level], list[tuple[int, int]]]:
    """The levels from fine to coarse, and each one's patch size and stride."""
    level = finest_level(problem, gather_source(problem, job), plan, job)
    size, stride = plan.sizes[0], plan.strides[0]
    while size > 1 and whole_patches(level.usable, size).sum() < 0.05 * level.usable.sum():
        size = max(size - 2, 1)
        stride = max(size // 2, 1)
    levels, shapes = [level], [(size, stride)]
    room = thickness(problem.mask) / plan.coarsest
    if not problem.in_place:
        room = min(room / 2, np.sqrt(np.count_nonzero(problem.usable)) / (plan.quilt_side if problem.guide is None else 36))
    while size == plan.sizes[0] and 2 ** len(levels) <= room:
        job.check()
        level = level.halved()
        shape = plan.at(plan.sizes, level.number), plan.at(plan.strides, level.number)
        if np.count_nonzero(whole_patches(level.usable, shape[0])) < _FEWEST_PATCHES:
            break
        levels.append(level)
        shapes.append(shape)
    return levels, shapes


def _start(stage: Stage) -> None:
    """Make the first guess, at the coarsest level."""
    grid, rounds = stage.grid, stage.plan.start_rounds
    if not stage.problem.in_place:
        quilt(stage)
        vote(stage, searched=False)
        return
    fixed, free = grid.canvas, grid.free
    if sketch := stage.sketch:
        fixed = fixed + free[..., None] * grid.cut(sketch.paint)
        free = free * (1 - grid.cut(sketch.trust))
    grid.canvas[:] = smooth_fill(fixed, free)
    for turn, trust in enumerate(np.geomspace(0.06, 1, rounds, endpoint=False)):
        search(stage, turn, trust)
        vote(stage)
