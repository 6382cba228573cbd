"""From a problem to its solution."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..job import Job
from ..options import resolve
from ..problem import Problem, Solution
from . import tuning
from .canvas import Canvas
from .leveling import correction
from .options import OPTIONS
from .scene import Scene, reductions, to_scene
from .stage import Stage

_PIECE = 1 << 16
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
    change = correction(canvas, job.part(filling_ends, 1)) if levels_seams else None
    solution = _copy_pixels(problem, canvas, change, job)
    job.report(1)
    return solution


def _fill(scenes: list[Scene], passes: int, adapted: bool, job: Job) -> Canvas:
    """Run the procedure on each scene, smallest first, each result sketching the next."""
    effort, rng = tuning.EFFORTS[job.quality], np.random.default_rng(job.seed)
    sizes = [int(np.count_nonzero(scene.mask)) for scene in scenes]
    rounds = [passes + (effort.sketch_passes if scene.scale > 1 else 0) for scene in scenes]
    visits = [size * (1 + count) for size, count in zip(sizes, rounds, strict=True)]
    attempts = 1
    if len(scenes) > 1:
        attempts = max(min(effort.attempts, effort.attempts * tuning.ATTEMPT_PIXELS // sizes[0]), 1)
    meter = _Meter(attempts * visits[0] + sum(visits[1:]), job)

    stage = Stage(scenes[0], adapted, None, rng, job)
    _lay_out(stage, attempts, rounds[0], meter)
    for scene, count in zip(scenes[1:], rounds[1:], strict=True):
        meter.show(stage.canvas)
        stage = Stage(scene, adapted, stage.canvas, rng, job)
        meter.follow(stage.run(count), stage.canvas)
    return stage.canvas


def _lay_out(stage: Stage, attempts: int, passes: int, meter: "_Meter") -> None:
    """Fill the first scene `attempts` times and keep what fits best."""
    canvas, results = stage.canvas, []
    for attempt in range(attempts):
        if attempt:
            canvas.clear()
        if stage.distance.adapted and canvas.scene.in_place and attempt % 2:
            stage.sketch_smoothly()
        meter.follow(stage.run(passes), canvas)
        if attempts == 1:
            return
        results.append((stage.mismatch(), canvas.origins[canvas.places]))
    canvas.put(canvas.places, min(results, key=lambda result: result[0])[1])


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


def _copy_pixels(problem: Problem, canvas: Canvas, change: np.ndarray | None, job: Job) -> Solution:
    """The chosen source pixels at their full depth, plus the `change` for each place."""
    pixels = np.zeros(problem.target.shape, np.float32)
    origins = np.zeros(problem.mask.shape, np.int32)
    for start in range(0, len(canvas.places), _PIECE):
        job.check()
        run = slice(start, start + _PIECE)
        to = canvas.position(canvas.places[run])
        row, col = canvas.sample.position(canvas.origins[canvas.places[run]])
        copied = problem.source[row, col]
        pixels[to] = copied if change is None else np.clip(copied + change[run], 0, 1)
        origins[to] = row * problem.source.shape[1] + col
    return Solution(pixels, origins)
