"""Analysis and synthesis, from the coarsest level to the finest."""

from dataclasses import dataclass, replace

import numpy as np

from ..job import Job
from ..options import resolve
from ..problem import Problem, Solution
from ..shared.strips import strips
from . import order, painters, tuning
from .canvas import Canvas, target_levels
from .index import Indexes, name_of, train_indexes
from .layer import Window
from .model import TextureModel, indexes_for
from .options import OPTIONS
from .sample import Sample
from .search import Search

_TRAINING_SHARE = 0.25  # of the progress bar


def train(problem: Problem, job: Job, sample: np.ndarray) -> TextureModel:
    """Analyse the source of `problem`, which was stated from the image `sample`."""
    problem, job = _normalized(problem, job)
    source = Sample.of(problem, job, any_target=True)
    indexes = train_indexes(source, job)
    job.report(1)
    return TextureModel(np.array(sample), dict(job.options), source.fingerprint(job), indexes)


def solve(problem: Problem, job: Job, model: TextureModel | None = None) -> Solution:
    """Fill the problem's mask. A `model` that fits it saves the training, and changes no pixel."""
    problem, job = _normalized(problem, job)
    job.report(0)
    sample = Sample.of(problem, job)
    indexes = None if model is None else indexes_for(model, sample, sample.fingerprint(job))
    if indexes is None:
        share = 0 if sample.plan.search == "exhaustive" else _TRAINING_SHARE
        indexes = train_indexes(sample, job.part(0, share))
        job = job.part(share, 1)
    synthesis = _Synthesis(problem, sample, indexes, job)
    solution = synthesis.solution(synthesis.run())
    job.report(1)
    return solution


def _normalized(problem: Problem, job: Job) -> tuple[Problem, Job]:
    """Drop a map that has no say, and make a whole target a torus unless a map lays it out."""
    if problem.guide is not None and not (problem.guide.strength and problem.guide.painted.any()):
        problem = replace(problem, guide=None)
    if problem.guide is None and problem.mask.all():
        problem = replace(problem, wrap=(True, True))
    return problem, replace(job, options=resolve(OPTIONS, job.options, "wei-levoy"))


@dataclass(frozen=True)
class _Synthesis:
    problem: Problem
    sample: Sample
    indexes: Indexes
    job: Job

    def run(self) -> Canvas:
        """Make every level, and return the finest."""
        targets = target_levels(self.problem, self.sample, self.job)
        work = [np.count_nonzero(target.mask) + 2000 for target in targets]
        finished = 1 - np.cumsum([0, *work]) / sum(work)
        coarser = None
        for level in reversed(range(len(targets))):
            self.job.check()
            source, square = self.sample.layers[level], self.sample.plan.square(level)
            canvas = Canvas(targets.pop(), source, square, self.problem.wrap)
            self._start(canvas, coarser, square)
            self._make(canvas, level, self.job.part(finished[level + 1], finished[level]))
            self._preview(canvas)
            coarser = canvas
        return canvas

    def _start(self, canvas: Canvas, coarser: Canvas | None, square: Window) -> None:
        if coarser is not None:
            canvas.start_from(coarser, copy=not self.sample.plan.averages)
        elif canvas.known.any():
            paint = painters.from_rim(canvas, square, self.job, in_place=self.problem.in_place)
            for places in order.rings(canvas, square):
                paint(places)
        else:
            canvas.start_from_noise(np.random.default_rng(self.job.seed))
            if self.job.options["start"] == "tiled":
                canvas.start_from_tiles()

    def _passes(self, level: int) -> dict[Window, int]:
        """How often to go over a level with each neighbourhood."""
        plan, effort = self.sample.plan, tuning.EFFORTS[self.job.quality]
        coarsest = level == plan.levels - 1
        if coarsest and self.job.options["start"] == "tiled" and not self.problem.known.any():
            return {plan.square(level): 1}  # mend the joins; a scan would paint over the tiles
        squares = effort.coarse_passes if coarsest or level >= 2 else effort.fine_passes
        passes = dict.fromkeys(plan.windows(level), 0)
        passes[plan.square(level)] = squares
        passes[plan.windows(level)[0]] += 1
        return {window: count for window, count in passes.items() if count}

    def _make(self, canvas: Canvas, level: int, job: Job) -> None:
        """Scan a level with the L if there is one, then go over it with the square."""
        passes = self._passes(level)
        total, done = sum(passes.values()) * len(canvas.todo), 0
        for window, count in passes.items():
            if window.causal:
                batches = order.fronts(canvas, window, job, many=canvas.parent is not None)
            else:
                batches = order.interleaved(canvas, window, job)
            paint = self._painter(canvas, level, window)
            for places in batches * count:
                paint(places)
                done += len(places)
                job.report(done / total)

    def _painter(self, canvas: Canvas, level: int, window: Window) -> painters.Painter:
        job, plan = self.job, self.sample.plan
        if plan.search == "exhaustive":
            return painters.exhaustive(canvas, window, job)
        index = self.indexes[name_of(level, window)]
        effort = tuning.EFFORTS[job.quality]
        coherent = plan.search == "tsvq" and job.options["coherence"]
        probes = job.options["probes"] or (effort.probes if coherent else effort.lone_probes)
        search = Search(canvas, window, index, probes, self._bias(level))
        if coherent:
            return painters.Coherent(search, in_place=self.problem.in_place)
        return painters.Indexed(search)

    def _bias(self, level: int) -> tuning.Bias:
        guide = self.problem.guide
        if self.problem.in_place or (guide is not None and not guide.labelled):
            return tuning.FIT
        lays_out = level >= self.sample.plan.levels - tuning.LAYOUT_LEVELS
        return tuning.LAYOUT if lays_out else tuning.JOINS

    def _preview(self, canvas: Canvas) -> None:
        if self.job.preview is not None:
            scale = self.sample.scale
            pixels = canvas.crop(canvas.pixels)[..., : len(scale.centre)]
            self.job.preview((pixels / np.float32(scale.gain) + scale.centre).clip(0, 1))

    def solution(self, canvas: Canvas) -> Solution:
        """Copy from the source at its full depth, and add what averaging changed."""
        problem, source = self.problem, canvas.source
        pixels, origins = problem.target.copy(), np.zeros(canvas.shape, np.int32)
        for part in strips(canvas.todo.shape, self.job):
            places = canvas.todo[part]
            rows, cols = source.position(canvas.origins[places])
            values = problem.source[rows, cols]
            if self.sample.plan.averages:
                change = canvas.pixels[places] - source.pixels[canvas.origins[places]]
                values = (values + change / np.float32(self.sample.scale.gain)).clip(0, 1)
            at = canvas.position(places)
            pixels[at], origins[at] = values, rows * source.shape[1] + cols
        return Solution(pixels, origins)
