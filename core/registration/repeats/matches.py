"""First guesses: where windows on the rim find themselves again, also mirrored or resized."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.products import product
from ...shared.pyramid import halve, halve_mask
from ...shared.threads import chunks
from ...shared.windows import Windows, dilate, reduce_windows
from ..homography import similarity
from .ring import Ring

_SIDE = 10  # A window's side, at half the ring's scale; a larger one would feel the perspective.
_LEVELS = 60  # Grey is rounded to this many steps each way, so that float32 sums are exact.
_LEAST_KNOWN, _LEAST_USABLE = 0.7, 0.8  # These shares of a pixel, and of a source window, will do.
_DOUBLING_DISTANCE = 35  # A match this far away, at half scale, counts as twice as unlike.
_MISFIT_FLOOR = 0.02  # Among matches that are all this good, the nearest win.
_CELL = 3  # Each cell of this side gives at most one match.
_SHOULDER = 3  # A cell beside a better one is seldom another repeat, so it ranks this much lower.
_RIM_POINTS = 300  # Seeds are chosen from so many.
_WINDOWS_AT_ONCE = 2048  # So many fit the processor's cache.


@dataclass(frozen=True)
class Look:
    """One way to look for a seed: `zoom` times as large, perhaps mirrored, for `count` matches."""

    count: int
    zoom: float = 1
    mirrored: bool = False

    @property
    def scales(self) -> np.ndarray:
        """The factors down and across."""
        return np.array([self.zoom, -self.zoom if self.mirrored else self.zoom])


class Matcher:
    """A ring's picture at half its scale, ready to be searched."""

    def __init__(self, ring: Ring) -> None:
        share, half = halve(ring.known.astype(np.float32)), _SIDE // 2
        grey = halve(ring.soft * ring.known) / np.maximum(share, np.float32(1e-3))
        known, hole = share > _LEAST_KNOWN, halve_mask(ring.hole, every=False)
        around = grey[known & dilate(hole, _SIDE)]
        if len(around):
            grey = (grey - around.mean()) * (_LEVELS / (3.5 * around.std() + 0.02))
        # With this padding, a window's index is that of the pixel at its centre.
        self._known = np.pad(known, half)
        self._grey = np.pad(np.rint(grey.clip(-_LEVELS, _LEVELS)), half) * self._known
        usable = np.pad(halve_mask(ring.usable, every=True), half).astype(np.uint8)
        self._valid = reduce_windows(usable, _SIDE, np.add) >= _LEAST_USABLE * _SIDE**2
        rim = np.argwhere(dilate(hole, 2) & ~dilate(hole, 1) & known)
        self._rim = np.random.default_rng(ring.seed).permutation(rim)[:_RIM_POINTS]

    def seeds(self, count: int) -> np.ndarray:
        """(n, 2): points that lie far apart along the rim, where there is something to match."""
        rim = self._rim
        if not (len(rim) and self._valid.any()):
            return rim[:0]
        values, weights = self._windows(rim)
        merit = (np.vecdot(values, values) / weights.sum(axis=1)) ** 0.25 + 0.5
        chosen, distance = [], np.full(len(rim), 1e4)
        for _ in range(min(count, len(rim))):
            chosen.append(np.argmax(distance * merit))
            distance = np.minimum(distance, np.hypot(*(rim - rim[chosen[-1]]).T))
        return rim[chosen]

    def least_misfits(self, seeds: np.ndarray, job: Job) -> np.ndarray:
        """Roughly how well each seed's best match fits, from every other window."""
        indices = np.flatnonzero(self._valid)[::2]
        values, weights = self._windows(seeds)
        runs = self._misfits(values, weights, indices, job)
        return np.min([misfits.min(axis=0) for _, misfits in runs], axis=0)

    def find(
        self, seeds: np.ndarray, looks: Sequence[Look], job: Job
    ) -> tuple[np.ndarray, np.ndarray]:
        """The seeds' matches, as homographies at the ring's scale, and the seed of each."""
        values, weights = np.hstack([self._windows(seeds, look.scales) for look in looks])
        misfits = np.full((self._grey.size, len(values)), np.inf, np.float32)
        for indices, found in self._misfits(values, weights, np.flatnonzero(self._valid), job):
            misfits[indices] = found
        homographies, owners = [], []
        for look, among in zip(looks, np.split(misfits, len(looks), axis=1), strict=True):
            among = among.reshape(*self._grey.shape, len(seeds))
            numbers, *matches = _best_matches(among, seeds, look.count)
            # A window's centre lies half a pixel before its index, at either scale.
            target, source = 2 * seeds[numbers] - 0.5, 2 * np.column_stack(matches) - 0.5
            homographies.append(similarity(1, *(source - target * look.scales).T))
            homographies[-1][:, :2, :2] *= look.scales
            owners.append(2 * seeds[numbers])
        return np.concatenate(homographies), np.concatenate(owners)

    def _windows(self, centres: np.ndarray, scales: np.ndarray | None = None) -> np.ndarray:
        """(2, n, pixels): the known pixels of some windows less their mean, and which those are."""
        planes = self._grey, self._known.astype(np.float32)
        if scales is None:
            indices = centres @ (self._grey.shape[1], 1)
            values, weights = (Windows(each[..., None], _SIDE)[indices] for each in planes)
        else:
            middle = (_SIDE - 1) / 2
            steps = (np.indices((_SIDE, _SIDE)).reshape(2, -1) - middle) / scales[:, None]
            at = centres.T[..., None] + middle + steps[:, None]
            values, weights = (ndimage.map_coordinates(each, at, order=1) for each in planes)
            weights = (weights > 0.99).astype(np.float32)
            values = np.rint(values) * weights
        means = values.sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True).clip(1)
        return np.array([(values - np.rint(means)) * weights, weights])

    def _misfits(
        self, values: np.ndarray, weights: np.ndarray, indices: np.ndarray, job: Job
    ) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Runs of `indices`, and their mean-free squared differences over each seed's variance."""
        windows, both = Windows(self._grey[..., None], _SIDE), np.vstack([-2 * values, weights]).T
        counts = weights.sum(axis=1).clip(1)
        sums, squares = values.sum(axis=1), np.vecdot(values, values)
        for part in chunks(len(indices), _WINDOWS_AT_ONCE):
            job.check()
            theirs = windows[indices[part]]
            products = product(theirs, both)
            errors = product(np.square(theirs, out=theirs), weights.T)
            errors += products[:, : len(values)] + squares
            errors -= np.square(products[:, len(values) :] - sums) / counts
            yield indices[part], errors / (squares + counts)


def _best_matches(misfits: np.ndarray, seeds: np.ndarray, count: int) -> tuple[np.ndarray, ...]:
    """The seed's number, row and column of the `count` best dips in each of (rows, cols, seeds)."""
    rows, cols = (side // _CELL for side in misfits.shape[:2])
    cells = misfits[: rows * _CELL, : cols * _CELL].reshape(rows, _CELL, cols, _CELL, len(seeds))
    least = np.moveaxis(cells.min(axis=1).min(axis=2), 2, 0).copy()
    down, across = (
        (np.arange(side, dtype=np.float32) + 0.5) * _CELL - at[:, None].astype(np.float32)
        for side, at in zip((rows, cols), seeds.T, strict=True)
    )
    distance = np.sqrt(np.square(down)[:, :, None] + np.square(across)[:, None])
    ranks = (least + _MISFIT_FLOOR) * (1 + distance / _DOUBLING_DISTANCE)
    padded = np.pad(least, ((0, 0), (1, 1), (1, 1)), "edge")
    around = np.minimum(np.minimum(padded[:, :-2], padded[:, 1:-1]), padded[:, 2:])
    ranks[least > np.minimum(np.minimum(around[..., :-2], around[..., 1:-1]), around[..., 2:])] *= (
        _SHOULDER
    )
    best = np.argpartition(ranks.reshape(len(seeds), -1), min(count, rows * cols - 1))[:, :count]
    numbers, (row, col) = np.arange(len(seeds)).repeat(best.shape[1]), np.divmod(best.ravel(), cols)
    inside = cells[row, :, col, :, numbers].reshape(len(numbers), -1)
    found, at = np.isfinite(inside.min(axis=1)), inside.argmin(axis=1)
    return numbers[found], (row * _CELL + at // _CELL)[found], (col * _CELL + at % _CELL)[found]
