"""The method from end to end: Wexler's coarse-to-fine loop of search and vote."""

from dataclasses import dataclass, replace

import numpy as np

from ..job import Job
from ..problem import Problem, Solution
from ..shared.palettes import distances_from
from ..shared.poisson import membrane
from ..shared.pyramid import halve
from ..shared.threads import ahead, parallel_map
from .blending import light_slope
from .creases import iron_creases
from .field import PatchField
from .levels import Level, build_pyramid
from .phases import put_in_phase
from .priors import Prior, structure_priors
from .quilting import quilt
from .schedule import LevelSchedule, Schedule, choose_schedule, is_inpainting
from .search import search
from .sketching import pull_toward
from .tinting import tint
from .variants import unsigned
from .vote import strongest_sources, vote

_FIRST_CONFIDENCE = 0.06  # At first a guessed pixel barely counts, or smooth patches would win.
_CONSENSUS_AREA = 20_000  # Starts are averaged at the finest level with no more pixels to fill.
_WORK_POWER = 0.7  # A level's time grows as this power of its size, since fine ones search less.
_LONG_PATCHES, _LONG_PIXELS = 1000, 100_000  # With fewer, a level's calls are too short to share.
_FOREIGN = 18  # A colour so many 8-bit levels from all of the source's cannot be joined.
_PALETTE = 500  # So many of the source's pixels stand for its colours.


def solve(problem: Problem, job: Job) -> Solution:
    """Fill the problem's mask."""
    inpainting = is_inpainting(problem)
    schedule = choose_schedule(problem, job.quality, inpainting)
    if not inpainting:
        problem = _without_foreign_rim(problem, job)
    pyramid = build_pyramid(problem, schedule, inpainting, job)
    solver = _CoarseToFine(problem, schedule, pyramid, inpainting)
    rng = np.random.default_rng(job.seed)
    field = solver.run(solver.consensus(job, rng) if schedule.starts > 1 else None, 0, job, rng)
    origins = strongest_sources(field)
    if field.level.origins is not None:
        origins = unsigned(field.level.origins.take(origins))
    picture = field.picture()
    if problem.guide is not None and problem.guide.layout is not None and field.adapts:
        tint(picture, problem, problem.guide.layout, job)
    if inpainting and field.adapts:
        iron_creases(picture, problem)
    return Solution(picture, origins, verbatim=problem.flat_colors)


@dataclass
class _CoarseToFine:
    """One problem's pyramid, and the way down it."""

    problem: Problem
    schedule: Schedule
    pyramid: list[tuple[Level, LevelSchedule]]
    inpainting: bool
    priors: list[Prior] | None = None  # They are fitted when first needed.

    def run(
        self, field: PatchField | None, last: int, job: Job, rng: np.random.Generator
    ) -> PatchField:
        """Solve each level below `field`, or from the coarsest, down to level `last`."""
        finer = np.cumsum([0] + [level.mask.size**_WORK_POWER for level, _ in self.pyramid])
        done = 1 - finer / finer[-1]
        levels = self.pyramid[last : field.level.number if field else None][::-1]

        def prepare(step: tuple[Level, LevelSchedule]) -> PatchField:
            return PatchField(self.problem, *step, self.schedule, job)

        is_large = levels[-1][0].mask.size > _LONG_PIXELS
        with ahead(prepare, levels, job if is_large else replace(job, threads=1)) as fields:
            with job.alone():
                priors = self._fit_priors(job)
            for level, work in levels:
                coarse, field = field, next(fields)
                part = job.part(done[level.number + 1], done[level.number])
                with job.alone(field.grid.count < _LONG_PATCHES):
                    field.start(priors, rng)
                    self._solve_level(field, coarse, work, part)
                if job.show_draft is not None and level.number > 0:
                    job.show_draft(field.picture())
        assert field is not None
        return field

    def consensus(self, job: Job, rng: np.random.Generator) -> PatchField | None:
        """Solve the coarse levels several times, and match patches to the mean of the results.

        What the starts agree on stays, and what only one of them invented fades.
        """
        small = [each.number for each, _ in self.pyramid[1:] if each.mask.sum() <= _CONSENSUS_AREA]
        if not small:
            return None
        self._fit_priors(job)
        quiet = replace(job, threads=1, progress=None, show_draft=None)
        seeds = rng.spawn(self.schedule.starts)
        runs = parallel_map(lambda seed: self.run(None, small[0], quiet, seed), seeds, job)
        field = runs[0]
        field.other_nnfs = [run.nnf.copy() for run in runs]
        field.grid.canvas[:] = np.mean([run.grid.canvas for run in runs], axis=0)
        for iteration in (1, 2):
            search(field, iteration)
            vote(field)
        return field

    def _solve_level(
        self, field: PatchField, coarse: PatchField | None, work: LevelSchedule, job: Job
    ) -> None:
        if coarse is None:
            self._initialize(field)
        else:
            field.upsample(coarse)
            if self.problem.guide is not None and self.problem.guide.cell is not None:
                put_in_phase(field, self.problem.guide.cell)
            vote(field, refit=not self.inpainting)
        # No finer level will true a reduced problem's lines, so they get a second search.
        is_last_chance = bool(field.lines) and self.problem.reduction > 1
        iterations = max(work.iterations, 1 + is_last_chance)
        for iteration in range(iterations):
            search(field, iteration)
            vote(field, final=field.level.number == 0 and iteration == iterations - 1)
            job.report((iteration + 1) / iterations)

    def _fit_priors(self, job: Job) -> list[Prior]:
        if self.priors is None:
            problem, self.priors = self.problem, []
            if self.inpainting and not any(problem.wrap):
                levels = [level for level, _ in self.pyramid]
                self.priors = structure_priors(problem, levels, self.schedule, job)
        return self.priors

    def _initialize(self, field: PatchField) -> None:
        """The coarse initialisation: a membrane across a hole, or a quilt for a new texture."""
        if not self.inpainting:
            quilt(field)
            vote(field)
            return
        grid, field.light_slope = field.grid, light_slope(field.level)
        fixed, free = grid.canvas, grid.free
        if field.prior is not None:
            fixed = fixed + free[..., None] * grid.cut(field.prior.values)
            free = free * (1 - grid.cut(field.prior.confidence))
        grid.canvas[:] = membrane(fixed, free)
        if self.problem.sketch is not None:
            pull_toward(self.problem.sketch, field.level, grid)
        rising = np.geomspace(_FIRST_CONFIDENCE, 1, self.schedule.initial_iterations, False)
        for iteration, confidence in enumerate(rising):
            search(field, iteration, confidence)
            vote(field)


def _without_foreign_rim(problem: Problem, job: Job) -> Problem:
    """The problem, less any known 4×4 blocks that are like nothing in the source.

    Trying to join them would draw the source's dullest parts far into the hole.
    """
    if not problem.known.any():
        return problem
    colors, share = halve(halve(problem.target)), halve(halve(problem.known.astype(np.float32)))
    joined = share > 0
    colors = colors[joined] / share[joined, None]
    usable = np.flatnonzero(problem.usable)
    palette = problem.source.reshape(problem.usable.size, -1)[
        usable[:: 1 + len(usable) // _PALETTE]
    ]
    levels = np.float32(255 / np.sqrt(colors.shape[1]))  # Distances are then root mean squares.
    joined[joined] = distances_from(colors * levels, palette * levels, job) < _FOREIGN
    rows, cols = problem.known.shape
    known = problem.known & joined.repeat(4, axis=0).repeat(4, axis=1)[:rows, :cols]
    return replace(problem, known=known, target=problem.target * known[..., None])
