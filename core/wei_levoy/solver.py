"""Wei and Levoy's algorithm: analyse the sample, then synthesise from the coarsest level down."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from ..job import Job
from ..options import resolve
from ..problem import Problem, Solution
from ..shared.strips import strips
from . import matchers, order, tuning
from .level import NeighborhoodShape
from .model import TextureModel, fingerprint, quantizers_for
from .options import OPTIONS
from .quantizer import Quantizer, name_of, train_quantizers
from .search import CodewordSearch
from .source import SourcePyramid
from .target import TargetLevel, target_pyramid

_TRAINING_SHARE = 0.25  # Training takes about this much of a run, and so of the progress bar.
_LEVEL_OVERHEAD = 2000  # However small, a level takes about as long as this many pixels.


def train(problem: Problem, job: Job, sample: np.ndarray) -> TextureModel:
    """Analyse the source of `problem`, which was stated from the image `sample`."""
    problem, job = _normalized(problem, job)
    source = SourcePyramid(problem, job, any_target=True)
    quantizers = train_quantizers(source, job)
    job.report(1)
    return TextureModel(np.array(sample), dict(job.options), fingerprint(source, job), quantizers)


def solve(problem: Problem, job: Job, model: TextureModel | None = None) -> Solution:
    """Fill the problem's mask. A `model` that fits it saves the training, and changes no pixel."""
    problem, job = _normalized(problem, job)
    job.report(0)

    # Analysis builds the source's pyramid, and quantises the neighbourhoods of each level.
    source = SourcePyramid(problem, job)
    schedule = source.schedule
    quantizers = None if model is None else quantizers_for(model, source, job)
    if quantizers is None:
        share = 0 if schedule.search == "exhaustive" else _TRAINING_SHARE
        quantizers = train_quantizers(source, job.part(0, share))
        job = job.part(share, 1)

    # Synthesis starts each level from the one before, and matches every pixel in each pass.
    inputs = target_pyramid(problem, source, job)
    work = [np.count_nonzero(level.mask) + _LEVEL_OVERHEAD for level in inputs]
    tiled = job.options["start"] == "tiled" and not problem.known.any()
    coarser, done = None, 0.0
    for level in reversed(range(schedule.levels)):
        square = schedule.square(level)
        target = TargetLevel(inputs.pop(), source.levels[level], square, problem.wrap)
        if coarser is None:
            _start(target, square, problem, job)
        else:
            target.start_from(coarser, copy=not schedule.averages)
        passes = schedule.passes(level, job.quality, tiled=tiled)
        sets_layout = level >= schedule.levels - tuning.LAYOUT_LEVELS
        pixel_share = work[level] / sum(work) / len(passes) / len(target.masked)
        for shape, repeats in groupby(passes):
            quantizer = quantizers.get(name_of(level, shape))
            match = _matcher(target, shape, quantizer, problem, job, sets_layout=sets_layout)
            scan = order.raster if shape.causal else order.interleaved
            for targets in scan(target, shape) * len(list(repeats)):
                match(targets)
                done += len(targets) * pixel_share
                job.report(done)
        if job.show_draft is not None:
            pixels = target.grid.crop(target.pixels)[..., : len(source.scale.centre)]
            job.show_draft(
                (pixels / np.float32(source.scale.gain) + source.scale.centre).clip(0, 1)
            )
        coarser = target
    solution = _solution(problem, source, target)
    job.report(1)
    return solution


def _normalized(problem: Problem, job: Job) -> tuple[Problem, Job]:
    """Drop a map that has no weight, and make a whole target a torus unless a map lays it out."""
    if problem.guide is not None and not (problem.guide.strength and problem.guide.painted.any()):
        problem = replace(problem, guide=None)
    if problem.guide is None and problem.mask.all():
        problem = replace(problem, wrap=(True, True))
    return problem, replace(job, options=resolve(OPTIONS, job.options, "wei-levoy"))


def _start(target: TargetLevel, square: NeighborhoodShape, problem: Problem, job: Job) -> None:
    """Start the coarsest level: a hole from its rim, and a whole target as noise or tiles."""
    if target.known.any():
        match = matchers.from_rim(target, square, in_place=problem.in_place)
        for targets in order.onion(target, square):
            match(targets)
    else:
        target.start_from_noise(np.random.default_rng(job.seed))
        if job.options["start"] == "tiled":
            target.start_from_tiles()


def _matcher(
    target: TargetLevel,
    shape: NeighborhoodShape,
    quantizer: Quantizer | None,
    problem: Problem,
    job: Job,
    *,
    sets_layout: bool,
) -> matchers.Matcher:
    """The matcher that the options ask for. Only exhaustive search has no quantiser."""
    if quantizer is None:
        return matchers.exhaustive(target, shape)
    rates = tuning.LAYOUT if sets_layout else tuning.JOINS
    if problem.in_place or (problem.guide is not None and not problem.guide.labelled):
        rates = tuning.FIT
    budget, probes = tuning.BUDGETS[job.quality], job.options["probes"]
    if job.options["search"] == "tsvq" and job.options["coherence"]:
        search = CodewordSearch(target, quantizer, probes or budget.probes)
        return matchers.coherent(search, shape, rates, in_place=problem.in_place)
    search = CodewordSearch(target, quantizer, probes or budget.lone_probes)
    return matchers.quantized(search, shape, rates.codeword_reuse)


def _solution(problem: Problem, source: SourcePyramid, target: TargetLevel) -> Solution:
    """Copy from the source at its full depth, and add what averaging changed."""
    finest = target.source
    pixels, origins = problem.target.copy(), np.zeros(target.grid.shape, np.int32)
    for part in strips(target.masked.shape, target.job):
        targets = target.masked[part]
        rows, cols = finest.grid.position(target.nnf[targets])
        values = problem.source[rows, cols]
        if source.schedule.averages:
            change = target.pixels[targets] - finest.pixels[target.nnf[targets]]
            values = (values + change / np.float32(source.scale.gain)).clip(0, 1)
        at = target.grid.position(targets)
        pixels[at], origins[at] = values, rows * finest.grid.shape[1] + cols
    return Solution(pixels, origins)
