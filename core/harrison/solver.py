"""From a problem to its solution: the procedure on each level, then Poisson blending."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..job import Job
from ..options import resolve
from ..problem import Problem, Solution
from ..shared.strips import strips
from . import tuning
from .blending import poisson_correction, smooth_fill
from .options import OPTIONS
from .procedure import Resynthesis
from .pyramid import ScaledProblem, build_pyramid, finest_level
from .target import PaddedTarget

_PREVIEW_SECONDS = 0.25  # This looks live, and takes little time from the search.
_PREVIEW_SIDE = 1024  # A larger preview would cost more than a passing picture is worth.
_BLENDING_SHARE = 0.1  # Blending takes about this share of the time.


def solve(problem: Problem, job: Job) -> Solution:
    """Fill the problem's mask by Harrison's procedure.

    The exhaustive search, and the fast one with `passes=0`, keep to the paper's distance, work on
    one level and copy pixels unchanged. Otherwise the procedure is extended: it runs from coarse
    to fine, and in a photo it blends the seams at the end, unless the palette is to be kept.
    """
    options = resolve(OPTIONS, job.options, "harrison")
    job = replace(job, options=options)
    fast, passes = options["search"] == "fast", options["passes"]
    if passes is None:
        passes = tuning.BUDGETS[job.quality].passes if fast else 0
    extended = fast and passes > 0
    blends = extended and problem.in_place and not options["keep_palette"]
    filling_ends = 1 - _BLENDING_SHARE if blends else 1

    finest = finest_level(problem, job)
    levels = build_pyramid(finest, options["neighborhood"] // 2, job) if extended else [finest]
    target = _coarse_to_fine(levels, passes, extended, job.part(0, filling_ends))
    correction = poisson_correction(target, job.part(filling_ends, 1)) if blends else None
    solution = _copy_pixels(problem, target, correction, job)
    job.report(1)
    return replace(solution, verbatim=options["keep_palette"])


def _coarse_to_fine(
    levels: list[ScaledProblem], passes: int, extended: bool, job: Job
) -> PaddedTarget:
    """Run the procedure on each level. Each result is the coarse initialisation of the next."""
    budget, rng = tuning.BUDGETS[job.quality], np.random.default_rng(job.seed)
    sizes = [int(np.count_nonzero(level.mask)) for level in levels]
    schedule = [passes + (budget.coarse_passes if level.scale > 1 else 0) for level in levels]
    visits = [size * (1 + count) for size, count in zip(sizes, schedule, strict=True)]
    affordable = budget.restarts * tuning.RESTART_PIXELS // sizes[0] if len(levels) > 1 else 1
    restarts = max(min(budget.restarts, affordable), 1)
    progress = _FillProgress(restarts * visits[0] + sum(visits[1:]), job)

    # One early mistake spreads through a greedy fill, so the best of several is kept.
    procedure, results = Resynthesis(levels[0], extended, None, rng, job), []
    target = procedure.target
    for restart in range(restarts):
        if restart:  # Every other fill starts from a blur, in which nothing striking grows.
            smooth = restart % 2 and target.level.in_place and target.known.any()
            target.reset(smooth_fill(target, job) if smooth else None)
        progress.follow(procedure.run(schedule[0]), target)
        if restarts > 1:
            results.append((procedure.total_distance(), target.nnf[target.masked]))
    if results:
        target.put(target.masked, min(results, key=lambda result: result[0])[1])

    for level, count in zip(levels[1:], schedule[1:], strict=True):
        progress.show(target)
        procedure = Resynthesis(level, extended, target, rng, job)
        target = procedure.target
        progress.follow(procedure.run(count), target)
    return target


def _copy_pixels(
    problem: Problem, target: PaddedTarget, correction: np.ndarray | None, job: Job
) -> Solution:
    """The matched source pixels at their full depth, plus the `correction` of each."""
    pixels = np.zeros(problem.target.shape, np.float32)
    origins = np.zeros(problem.mask.shape, np.int32)
    for part in strips(target.masked.shape, job):
        to = target.grid.position(target.masked[part])
        rows, cols = target.source.grid.position(target.nnf[target.masked[part]])
        copied = problem.source[rows, cols]
        pixels[to] = copied if correction is None else np.clip(copied + correction[part], 0, 1)
        origins[to] = rows * problem.source.shape[1] + cols
    return Solution(pixels, origins)


class _FillProgress:
    """Turns counts of pixels into progress reports and previews."""

    def __init__(self, total: int, job: Job) -> None:
        self._total, self._job, self._done, self._shown = total, job, 0, time.monotonic()

    def follow(self, work: Iterator[int], target: PaddedTarget) -> None:
        for count in work:
            self._done += count
            self._job.report(self._done / self._total)
            if time.monotonic() - self._shown > _PREVIEW_SECONDS:
                self.show(target)

    def show(self, target: PaddedTarget) -> None:
        if self._job.show_draft is not None:
            self._job.show_draft(target.picture(_PREVIEW_SIDE))
        self._shown = time.monotonic()
