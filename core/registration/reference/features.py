"""Corners with oriented patches for descriptors, after Brown, Szeliski and Winder 2005."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.pyramid import halve
from ...shared.resize import resize
from ...shared.strips import strips
from ...shared.threads import chunks, parallel_map
from .shot import Shot

_SMALLEST = 40  # A level with a shorter side holds no whole patch.
_GRID = (np.arange(8) - 3.5) * 3.5  # A patch is 8×8 samples, this far apart.
_PATCH = (_GRID[:, None] + 1j * _GRID).ravel().astype(np.complex64)
_DERIVATIVE_SCALE, _INTEGRATION_SCALE = 1.0, 1.5  # These are the blurs of Harris's measure.
_PATCH_BLUR = 0.9  # At half size, this keeps a patch's sparse samples from aliasing.
_DIRECTION_BLUR = 2.0  # A patch is turned to a gradient this broad, which noise hardly moves.
_APART = 9  # A corner is the strongest in a window this wide.
_FAINTEST = 1e-7  # Rounding to 8 bits makes corners that are nearly this strong.
_WHOLE = 0.85  # A patch must have this share of known pixels.
_TILE, _OVERLAP = 512, 24  # Levels are searched in tiles, which bounds memory and lets us cancel.
_UNIT = 256  # Descriptors are whole numbers of this length, so products are exact on any threads.
_SCORES = 1 << 22  # So many pairs are compared at once.


@dataclass(frozen=True)
class Features:
    """Points are complex numbers: the row is the real part, and the column the imaginary."""

    points: np.ndarray  # (n,), in the picture's own pixels
    frames: np.ndarray  # (n,) complex: the level's pixel size, turned to the patch's direction
    descriptors: np.ndarray  # float32 (n, 64)


class FeaturePyramid:
    """A shot's features at `steps` scales to an octave. Fine octaves are searched on demand."""

    def __init__(self, shot: Shot, steps: int) -> None:
        self._shot, self._steps = shot, steps
        self._found: dict[int, list[Features]] = {}

    def up_to(self, pixels: float, job: Job) -> Features:
        """The features of every octave that has no more than so many pixels."""
        found, octave, shape = [], None, np.array(self._shot.shown.shape)
        for number in range(int(shape.min()).bit_length()):
            size = -(-shape // 2**number)
            if size.min() < _SMALLEST or size.prod() > pixels:
                continue
            if number not in self._found:
                octave = self._read(2**number, job) if octave is None else halve(octave)
                self._found[number] = self._search(octave, 2**number, job)
            found += self._found[number]
        return Features(
            np.concatenate([np.empty(0, complex), *(each.points for each in found)]),
            np.concatenate([np.empty(0, complex), *(each.frames for each in found)]),
            np.vstack([np.empty((0, _PATCH.size), "f4"), *(each.descriptors for each in found)]),
        )

    def _read(self, side: int, job: Job) -> np.ndarray:
        """The octave that is `side` times smaller: grey times known, and known."""
        rows, cols = (-(-length // side) for length in self._shot.shown.shape)
        octave = np.empty((rows, cols, 2), np.float32)
        for part in strips(octave.shape, job):
            lines = slice(part.start * side, part.stop * side)
            colors, share = self._shot.read((lines, slice(None)), side, job)
            octave[part, :, 0], octave[part, :, 1] = grey(colors).clip(-1, 2) * share, share
        return octave

    def _search(self, octave: np.ndarray, size: int, job: Job) -> list[Features]:
        found = []
        for step in range(self._steps):
            rows, cols = (round(side / 2 ** (step / self._steps)) for side in octave.shape[:2])
            level = resize(octave, (rows, cols)) if step else octave
            zoom = size * octave.shape[0] / rows, size * octave.shape[1] / cols
            found += _in_level(level, zoom, job)
        return found


def grey(colors: np.ndarray) -> np.ndarray:
    """The mean of the channels, which is much quicker plane by plane."""
    planes = np.moveaxis(colors, -1, 0)
    return sum(planes[1:], planes[0]) / np.float32(len(planes))


def match(ours: Features, theirs: Features, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """For each of our features, the nearest of theirs, and its distance over the runner-up's."""
    count = len(ours.points)
    nearest, ratios = np.empty(count, np.intp), np.empty(count)
    halves = np.square(theirs.descriptors).sum(axis=1) / 2
    for part in chunks(count, _SCORES // len(halves)):
        job.check()
        scores = ours.descriptors[part] @ theirs.descriptors.T
        scores -= halves
        own = np.square(ours.descriptors[part]).sum(axis=1) / 2
        best = np.arange(len(scores)), scores.argmax(axis=1)
        first = own - scores[best]
        scores[best] = -np.inf
        nearest[part], ratios[part] = best[1], (first + 1) / (own - scores.max(axis=1) + 1)
    return nearest, np.sqrt(ratios)


def _in_level(level: np.ndarray, zoom: tuple[float, float], job: Job) -> list[Features]:
    def in_tile(corner: tuple[int, int]) -> Features:
        top, left = (max(each - _OVERLAP, 0) for each in corner)
        tile = level[top : corner[0] + _TILE + _OVERLAP, left : corner[1] + _TILE + _OVERLAP]
        rows, cols = _corners(tile)
        down, across = rows + top - corner[0], cols + left - corner[1]
        own = (down >= 0) & (down < _TILE) & (across >= 0) & (across < _TILE)
        found = _describe(tile, rows[own] + 1j * cols[own])
        at = found.points + complex(top + 0.5, left + 0.5)
        points = at.real * zoom[0] + 1j * at.imag * zoom[1] - (0.5 + 0.5j)
        return Features(points, found.frames * zoom[0], found.descriptors)

    tops, lefts = (range(0, side, _TILE) for side in level.shape[:2])
    return parallel_map(in_tile, [(top, left) for top in tops for left in lefts], job)


def _blur(image: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter(image, sigma, truncate=2.5)


def _known_mean(tile: np.ndarray, sigma: float) -> np.ndarray:
    """The grey, blurred over known pixels alone."""
    blurred = _blur(tile[..., 0], sigma)
    if tile[..., 1].min() > 0.999:
        return blurred
    return blurred / np.maximum(_blur(tile[..., 1], sigma), 0.05)


def _corners(tile: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The peaks of Harris's measure, in the form of a harmonic mean."""
    down, across = np.gradient(_known_mean(tile, _DERIVATIVE_SCALE))
    products = down * down, down * across, across * across
    a, b, c = (_blur(each, _INTEGRATION_SCALE) for each in products)
    strength = (a * c - b * b) / (a + c + 1e-12)
    peaks = strength == ndimage.maximum_filter(strength, _APART)
    rows, cols = np.nonzero(peaks & (strength > _FAINTEST))
    return rows, cols


def _describe(tile: np.ndarray, points: np.ndarray) -> Features:
    """The features at those of `points` whose patch is known."""
    half = halve(tile)
    smooth = _known_mean(half, _PATCH_BLUR)

    def read(plane: np.ndarray, at: np.ndarray, order: int = 1) -> np.ndarray:
        return ndimage.map_coordinates(plane, [at.real / 2 - 0.25, at.imag / 2 - 0.25], order=order)

    down, across = (read(each, points) for each in np.gradient(_blur(smooth, _DIRECTION_BLUR)))
    frames = np.exp(1j * np.arctan2(across, down))
    samples = points[:, None] + frames[:, None] * _PATCH
    whole = read(half[..., 1], samples, 0).mean(axis=1) > _WHOLE
    patches = read(smooth, samples[whole])
    patches -= patches.mean(axis=1, keepdims=True)
    patches *= _UNIT / (np.linalg.norm(patches, axis=1, keepdims=True) + 1e-9)
    return Features(points[whole], frames[whole], np.rint(patches))
