"""A link at a fine level: a narrow prior along its course, and the sources that continue it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...shared.windows import Windows
from ..grid import PatchGrid
from ..levels import Level
from .agreement import Agreement
from .links import STEP
from .points import nearest_pixels, sample

_RUNS = (48, 6)  # So many points of a course share a shift: many keep detail whole, few can turn.
_PLAIN = 0.02  # Where nothing stands out by more than this, the surer ribbon is uppermost.
_TRIES = 12  # The best of so many random shifts maps a line onto itself within a tenth of a pixel.


class Ribbon(NamedTuple):
    """The pixels along a course. Every array has a row for each."""

    rows: np.ndarray
    cols: np.ndarray
    steps: np.ndarray  # The index of a point of the course that is beside the pixel.
    values: np.ndarray  # float32 (pixels, features)
    confidence: np.ndarray  # float32
    salience: np.ndarray  # float32: how far the pixel stands out from the rest of the profile

    def where(self, chosen: np.ndarray) -> "Ribbon":
        """Only the chosen pixels."""
        indices = np.flatnonzero(chosen)
        return Ribbon(*(each.take(indices, axis=0) for each in self))

    def agreed(self, points: np.ndarray, level: Level, agreement: Agreement) -> "Ribbon":
        """The ribbon of a course's `points`, as far as it may carry on what lies at their ends."""
        if not agreement.judges:
            return self
        here = self.rows + 1j * self.cols
        ends = here - points[self.steps] + points[[0, -1], None]
        return self._replace(confidence=self.confidence * agreement(here, ends, level))


@dataclass(frozen=True)
class Line:
    """One link at one level. Points are complex numbers, row + 1j * col."""

    number: int  # The level that it is drawn at.
    ribbon: Ribbon  # It holds only pixels of the mask.
    points: np.ndarray  # The course across the hole, and then where the edge shows outside it.
    headings: np.ndarray
    inside: int  # So many of the points cross the hole.

    def draw(self, grid: PatchGrid) -> None:
        """Lay the line over the canvas."""
        at = (self.ribbon.rows - grid.rows[0]) * grid.width + self.ribbon.cols - grid.cols[0]
        pixels = Windows(grid.canvas, 1)
        under, share = pixels[at], self.ribbon.confidence * grid.free.take(at)
        pixels[at] = under + share[:, None] * (self.ribbon.values - under)

    def steer(
        self, grid: PatchGrid, sources: np.ndarray, width: int, rng: np.random.Generator
    ) -> None:
        """Give the patches on the line (patches, 2) `sources` that lie on it outside the hole.

        `width` is that of the source, which holds the level at its top left.
        """
        if self.inside == len(self.points):
            return
        rows, below = np.divmod(self.ribbon.rows - grid.rows[0] - grid.size // 2, grid.stride)
        cols, beside = np.divmod(self.ribbon.cols - grid.cols[0] - grid.size // 2, grid.stride)
        centres = np.flatnonzero((below == 0) & (beside == 0) & (rows >= 0) & (cols >= 0))
        patches = grid.numbers[rows[centres], cols[centres]]
        patches, steps = patches[patches >= 0], self.ribbon.steps[centres[patches >= 0]]
        here = grid.positions[patches] @ (width, 1)
        for column, run in enumerate(_RUNS):
            shifts = self._shifts(run, rng)[steps // run]
            sources[patches, column] = here + (shifts.real * width + shifts.imag).astype(int)

    def _shifts(self, run: int, rng: np.random.Generator) -> np.ndarray:
        """For each run of the course, a whole shift that lays it on the edge outside the hole."""
        ours = np.minimum(np.arange(0, self.inside, run) + run // 2, self.inside - 1)[:, None]
        theirs = rng.integers(self.inside, len(self.points), (len(ours), _TRIES))
        exact, across = self.points[theirs] - self.points[ours], self.headings[theirs].conj()
        shifts = np.rint(exact)
        errors = np.abs(((shifts - exact) * across).imag)
        errors += np.abs((self.headings[ours] * across).imag) * run * STEP / 4
        return shifts[np.arange(len(ours)), errors.argmin(axis=1)]


def rasterize(
    shape: tuple[int, ...],
    points: np.ndarray,
    headings: np.ndarray,
    profiles: np.ndarray,
    strengths: np.ndarray,
    confidence: np.ndarray,
) -> Ribbon:
    """The pixels along a course, where the (across,) `strengths` are above zero.

    The (2, across, features) `profiles` and the (2,) `confidence` are those at its two ends.
    """
    width = len(strengths) // 2
    across = np.arange(-width, width + 0.5, STEP)
    across = across[strengths[np.rint(across).astype(int) + width] > 0]
    rows, cols = nearest_pixels(points[:, None] + 1j * headings[:, None] * across, shape)
    indices, firsts = np.unique(rows * shape[1] + cols, return_index=True)
    (rows, cols), steps = np.divmod(indices, shape[1]), firsts // len(across)
    aside = ((rows + 1j * cols - points[steps]) * headings[steps].conj()).imag + width
    along = steps / (len(points) - 1)
    strength = np.interp(aside, np.arange(len(strengths)), strengths)
    strength *= np.interp(along, (0, 1), confidence)
    tones = profiles[0, :, :-1] + profiles[1, :, :-1]
    standing = np.abs(tones - (tones[0] + tones[-1]) / 2).sum(axis=1) + _PLAIN
    salience = strength * np.interp(aside, np.arange(len(strengths)), standing)
    values = sample(profiles, along + 1j * aside)
    return Ribbon(rows, cols, steps, values, strength.astype("f4"), salience.astype("f4"))


def uppermost(ribbons: list[Ribbon], shape: tuple[int, ...]) -> list[Ribbon]:
    """The ribbons, with each pixel left to the one that it stands out in, so that lines cross."""
    if len(ribbons) < 2:
        return ribbons
    most = np.zeros(shape, np.float32)
    for each in ribbons:
        most[each.rows, each.cols] = np.maximum(most[each.rows, each.cols], each.salience)
    return [each.where(each.salience == most[each.rows, each.cols]) for each in ribbons]
