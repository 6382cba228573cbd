"""Painting under a map of labels: the method copies, and then outlines and light are put right."""

import warnings
from dataclasses import dataclass, replace

import numpy as np

from ..errors import ScarceLabelWarning
from ..job import Job
from ..problem import Method, Problem, Solution
from ..shared.pixels import split_alpha
from .bands import Band, grown_bands
from .collage import Collage
from .joining import anchored, join
from .light import relight
from .matting import cut_out
from .strokes import read_strokes

_FRINGE = 2  # A map may miss an outline by so many pixels.


@dataclass(frozen=True)
class Painter:
    """A method, with the plain maps of the problem that it is to solve."""

    method: Method
    offered: np.ndarray  # The source's labels.
    wanted: np.ndarray  # The target's.
    alpha: bool  # Whether the last channel is opacity.
    tints: bool  # Whether the colours that are copied may be changed.

    def paint(self, problem: Problem, job: Job) -> Solution:
        """Fill all of the mask."""
        solution = self._copy(problem, job)
        if self.tints and not solution.verbatim:
            relight(self._collage(problem, solution), job)
        return solution

    def repaint(
        self, problem: Problem, old: np.ndarray, old_map: np.ndarray, job: Job
    ) -> tuple[Solution, np.ndarray]:
        """Lay what was painted anew over the `old` picture, which is whole under the mask.

        Return also where that changed it. A pixel that is mostly the old one has the origin -1.
        """
        strokes = read_strokes(old_map, self.wanted, problem.mask)
        mask, known = strokes.mask, problem.known | (problem.mask & ~strokes.mask)
        if not mask.any():
            return Solution(old, np.full(mask.shape, -1)), mask
        old_map = np.where(problem.mask, old_map, self.wanted)
        problem = replace(problem, mask=mask, known=known, target=old * known[..., None])
        if (guide := problem.guide) and guide.layout:
            layout = anchored(guide.layout, problem, self.wanted)
            problem = replace(problem, guide=replace(guide, layout=layout))
        solution = self._copy(problem, job)
        collage, pixels = self._collage(problem, solution), solution.pixels
        kept = mask & strokes.optional & (collage.labels != strokes.nearest)
        if solution.verbatim:
            changed = mask & ~kept
            return replace(solution, origins=np.where(changed, solution.origins, -1)), changed
        opacity = cut_out(pixels, mask & ~kept, kept, _FRINGE) * mask
        changed = opacity > 0
        if self.tints:
            np.copyto(pixels, old, where=~changed[..., None])
            labels = np.where(changed, np.where(kept, strokes.nearest, collage.labels), old_map)
            known = (known | mask) & ~changed
            collage = replace(collage, labels=labels, copied=changed, known=known, one_scene=True)
            relight(collage, job)
            join(collage, job)
        pixels = old + opacity[..., None] * (pixels - old)
        return Solution(pixels, np.where(opacity >= 0.5, solution.origins, -1)), changed

    def _copy(self, problem: Problem, job: Job) -> Solution:
        """The method's solution, in which each band that grew is made again from its inside."""
        bands = grown_bands(self.offered, problem.usable, self.wanted, problem.mask, job)
        done = np.cumsum([np.count_nonzero(problem.mask), *(band.grown.sum() for band in bands)])
        done = done / done[-1]
        solution = self.method.solve(problem, job.part(0, done[0]))
        np.copyto(solution.pixels, problem.target, where=~problem.mask[..., None])
        for band, start, end in zip(bands, done, done[1:], strict=False):
            if band.is_scarce:
                warnings.warn(ScarceLabelWarning(band.label), stacklevel=2)
            quiet = replace(job.part(start, end), show_draft=None)
            inner = self.method.solve(self._inside(problem, solution, band), quiet)
            solution.pixels[band.grown] = inner.pixels[band.grown]
            solution.origins[band.grown] = inner.origins[band.grown]
        return solution

    def _inside(self, problem: Problem, solution: Solution, band: Band) -> Problem:
        known = (self.wanted == band.label) & ~band.grown & (problem.mask | problem.known)
        return replace(
            problem, target=solution.pixels * known[..., None], mask=band.grown, known=known,
            source=problem.source * band.inside[..., None], usable=band.inside, guide=None,
        )  # fmt: skip

    def _collage(self, problem: Problem, solution: Solution) -> Collage:
        origins = solution.origins * problem.mask
        labels = np.where(problem.mask, self.offered.take(origins), self.wanted)
        pixels, source = (split_alpha(x, self.alpha)[0] for x in (solution.pixels, problem.source))
        return Collage(
            pixels, labels, problem.mask, problem.known, origins, source, self.offered,
            problem.usable, problem.wrap,
        )  # fmt: skip
