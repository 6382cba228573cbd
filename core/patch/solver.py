"""The method from end to end: coarse to fine, searching and voting at each level."""

from dataclasses import replace
import numpy as np
from ..shared.threads import spread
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
    limit = 0.4 if _copies_rim(problem) and problem.guide is None else 0.05
    work = np.cumsum([0] + [np.count_nonzero(level.mask) ** 0.7 for level in levels[::-1]])

    def descend(stage, numbers, job, rng):
        for number in numbers:
            coarse, stage = stage, Stage(problem, levels[number], shapes[number], prior, plan, job, rng)
            stage.bias_limit = limit
            if coarse is None:
                _start(stage)
            else:
                stage.inherit(coarse)
                vote(stage)
            rounds = plan.at(plan.rounds, number)
            for turn in range(rounds):
                search(stage, turn, plan.hole_weight)
                vote(stage, final=number == 0 and turn == rounds - 1)
                job.report(np.interp(len(levels) - 1 - number + (turn + 1) / rounds, range(len(work)), work) / work[-1])
            if job.preview is not None and number > 0:
                job.preview(_picture(stage))
        return stage

    top, stage = len(levels) - 1, None
    if plan.starts > 1:
        merge = min(plan.merge, top)
        quiet = replace(job, threads=1, progress=None, preview=None)
        runs = spread(lambda r: descend(None, range(top, merge - 1, -1), quiet, r), rng.spawn(plan.starts), job)
        stage, top = runs[0], merge - 1
        stage.job = job
        stage.hints = [run.matches.copy() for run in runs]
        stage.grid.canvas[:] = np.mean([run.grid.canvas for run in runs], axis=0)
        for turn in range(plan.merge_rounds):
            search(stage, turn + 1)
            vote(stage, final=merge == 0 and turn == plan.merge_rounds - 1)
    stage = descend(stage, range(top, -1, -1), job, rng)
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
        room = min(room / 2, 1.6 * thickness(np.pad(problem.usable, 1)) / (plan.quilt_side if problem.guide is None else 30))
    if (guide := problem.guide) is not None and guide.labelled:
        wanted = np.flatnonzero(guide.target[problem.mask].any(axis=0))
        regions = (problem.usable & (guide.source[..., label] > 0) for label in wanted)
        room = min([room, *(max(np.sqrt(np.count_nonzero(region)) / 12, 2) for region in regions)])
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
        vote(stage)
        return
    fixed, free = grid.canvas, grid.free
    if sketch := stage.sketch:
        fixed = fixed + free[..., None] * grid.cut(sketch.paint)
        free = free * (1 - grid.cut(sketch.trust))
    grid.canvas[:] = smooth_fill(fixed, free)
    for turn, trust in enumerate(np.geomspace(stage.plan.start_trust, 1, rounds, endpoint=False)):
        search(stage, turn, trust)
        vote(stage)
