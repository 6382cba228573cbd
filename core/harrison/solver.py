"""From a problem to its solution."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..job import Job
from ..options import resolve
from ..problem import Problem, Solution
from . import tuning
from .arrays import pieces
from .canvas import Canvas
from .leveling import correction
from .options import OPTIONS
from .scene import Scene, reductions, to_scene
from .stage import Stage

_PIECE = 1 << 18
_PREVIEW_SECONDS = 0.25
_PREVIEW_SIDE = 1024
_LEVELING_SHARE = 0.1


def solve(problem: Problem, job: Job) -> Solution:
    """Fill the problem's mask by Harrison's procedure.

    The exhaustive search, and the fast one with `passes=0`, keep to the paper's distance and copy
    pixels unchanged. Otherwise the procedure first sketches the result at reduced sizes, and in a
    photo it levels the seams at the end.
    """
    job = replace(job, options=resolve(OPTIONS, job.options, "harrison"))
    fast, passes = job.options["search"] == "fast", job.options["passes"]
    if passes is None:
        passes = tuning.EFFORTS[job.quality].passes if fast else 0
    adapted = fast and passes > 0
    levels_seams = adapted and problem.in_place
    filling_ends = 1 - _LEVELING_SHARE if levels_seams else 1

    scenes = [to_scene(problem, job)]
    if adapted:
        scenes = reductions(scenes[0], job.options["neighborhood"] // 2, job)
    canvas = _fill(scenes[::-1], passes, adapted, job.part(0, filling_ends))
    solution = _copy_pixels(problem, canvas, job)
    if levels_seams:
        change = correction(canvas, job.part(filling_ends, 1))
        solution.pixels[problem.mask] = np.clip(solution.pixels[problem.mask] + change, 0, 1)
    job.report(1)
    return solution


def _fill(scenes: list[Scene], passes: int, adapted: bool, job: Job) -> Canvas:
    """Run the procedure on each scene, smallest first, each result sketching the next."""
    effort, rng = tuning.EFFORTS[job.quality], np.random.default_rng(job.seed)
    sizes = [int(np.count_nonzero(scene.mask)) for scene in scenes]
    rounds = [passes + (effort.sketch_passes if scene.scale > 1 else 0) for scene in scenes]
    if len(scenes) > 1:
        rounds[0] += effort.first_passes
    meter = _Meter(sum(size * (1 + count) for size, count in zip(sizes, rounds, strict=True)), job)
    canvas = None
    for scene, size, count in zip(scenes, sizes, rounds, strict=True):
        pool = min(effort.pool, effort.scouting // size)
        if canvas is None:
            pool = max(pool, effort.pool // 8) if adapted else effort.pool
        stage = Stage(scene, adapted, pool, rng, job)
        if canvas is not None:
            stage.sketch_from(canvas)
        canvas = stage.canvas
        meter.follow(stage.grow(), canvas)
        for _ in range(count):
            meter.follow(stage.refine(), canvas)
        meter.show(canvas)
    assert canvas is not None
    return canvas


class _Meter:
    """Turns counts of pixels into progress reports and previews."""

    def __init__(self, total: int, job: Job) -> None:
        self._total, self._job, self._done = total, job, 0
        self._shown = time.monotonic()

    def follow(self, work: Iterator[int], canvas: Canvas) -> None:
        for count in work:
            self._done += count
            self._job.report(self._done / self._total)
            if time.monotonic() - self._shown > _PREVIEW_SECONDS:
                self.show(canvas)

    def show(self, canvas: Canvas) -> None:
        if self._job.preview is not None:
            self._job.preview(canvas.picture(_PREVIEW_SIDE))
        self._shown = time.monotonic()


def _copy_pixels(problem: Problem, canvas: Canvas, job: Job) -> Solution:
    """The chosen source pixels, at their full depth."""
    pixels, origins = problem.target.copy(), np.zeros(problem.mask.shape, np.int32)
    for places in pieces(canvas.places, _PIECE):
        job.check()
        to, (row, col) = canvas.position(places), canvas.sample.position(canvas.origins[places])
        pixels[to] = problem.source[row, col]
        origins[to] = row * problem.source.shape[1] + col
    return Solution(pixels, origins)
