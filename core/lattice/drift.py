"""Measuring how a photographed lattice drifts, by bending it until every cell shows one motif.

The fit starts in a small disc, where the drift is far less than a cell, and grows outward.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ..job import Job
from .lattice import Lattice, splines
from .relief import Relief

_MOST_SPANS = 10  # Knots are a cell apart, or as far as leaves so many spans to a side.
_STIFFNESS = 0.05  # Bending costs this share of what leaving the motif does. Less follows flaws.
_DAMPING = 1e-4  # This keeps a step finite where no pixel says anything.
_FIRST_RADIUS, _GROWTH = 1.5, 1.35  # In cells; and how much wider the disc is at each step.
_BLUR = 1 / 14  # While it grows, edges are blurred by this share of a cell, to be found from afar.
_LAST_STEPS, _LAST_BLUR = 2, 1.0  # These then place them to a fraction of a pixel.
_RIM = 3  # Blurring moves an edge that lies within so many pixels of the unseen.
_MOST_BINS = 96  # A motif has a bin for each pixel of a cell's side, up to so many.


class Fit(NamedTuple):
    """A lattice on a picture."""

    lattice: Lattice  # In the picture's own pixels.
    motif: np.ndarray  # The mean relief of a cell, with an axis for each direction.
    match: float  # The correlation of the motif with the relief.


def fit_lattice(
    relief: Relief, waves: np.ndarray, start: np.ndarray, job: Job, motif: np.ndarray | None = None
) -> Fit:
    """Bend `waves`, which are in the relief's pixels, from its pixel `start` outward.

    The cells are brought into line with `motif`, or else with their own mean.
    """
    periods = Lattice.straight(waves).periods
    bending = _Bending(relief, waves, motif)
    distances = np.hypot(*(np.indices(relief.seen.shape, np.float32).T - start).T)
    radius, furthest = _FIRST_RADIUS * periods.max(), distances[relief.seen].max()
    if motif is not None:
        bending.slide(relief.seen & (distances < radius))
    blur = max(_BLUR * periods.min(), _LAST_BLUR)
    values, skip = ndimage.gaussian_filter(relief.values, blur), round(1.5 * blur)
    while radius < furthest * _GROWTH**2:
        job.check()
        bending.step(values, relief.seen & (distances < radius), blur, skip)
        radius *= _GROWTH
    values = ndimage.gaussian_filter(relief.values, _LAST_BLUR)
    inner = ndimage.minimum_filter(relief.seen, 2 * _RIM + 1, mode="constant")
    for _ in range(_LAST_STEPS):
        job.check()
        bending.step(values, inner, _LAST_BLUR, 1)
    return bending.result(values)


class _Bending:
    """Gauss–Newton steps on a spline of phases, which bends as a thin plate does."""

    def __init__(self, relief: Relief, waves: np.ndarray, motif: np.ndarray | None) -> None:
        self._relief, self._motif = relief, motif
        self._periods = Lattice.straight(waves).periods
        spacing = max(self._periods.max(), max(relief.seen.shape) / _MOST_SPANS) * relief.step
        self._places = [(np.arange(n) + 0.5) * relief.step - 0.5 for n in relief.seen.shape]
        counts = [int(places[-1] / spacing) + 4 for places in self._places]
        self._lattice = Lattice(waves / relief.step, np.zeros((len(waves), *counts)), spacing)
        self._splines = [splines(p / spacing, n) for p, n in zip(self._places, counts, strict=True)]
        self._plate = _thin_plate(*counts)
        own = tuple(np.rint(self._periods).astype(int).clip(4, _MOST_BINS))
        self._bins = own if motif is None else motif.shape

    def slide(self, chosen: np.ndarray) -> None:
        """Shift the whole lattice to where the motif best matches the `chosen` pixels."""
        assert self._motif is not None
        bins = self._binned(1)[0][chosen]
        sums = np.bincount(bins, self._relief.values[chosen], self._motif.size).reshape(self._bins)
        likeness = fft.ifftn(fft.fftn(self._motif) * fft.fftn(sums).conj()).real
        shift = np.divide(np.unravel_index(likeness.argmax(), self._bins), self._bins)
        self._lattice.drift[:] += shift[:, None, None]

    def step(self, values: np.ndarray, chosen: np.ndarray, blur: float, skip: int) -> None:
        """Fit every `skip`th of the `chosen` pixels of a relief that has been blurred so far."""
        values, chosen = values[::skip, ::skip], chosen[::skip, ::skip]
        bins, beyond = self._binned(skip)
        if self._motif is None:
            motif = self._mean_cell(bins[chosen], values[chosen], skip)
        else:
            motif = ndimage.gaussian_filter(self._motif, self._in_bins(blur), mode="wrap")
        slopes = [
            ((np.roll(motif, -1, axis) - np.roll(motif, 1, axis)) * (count / 2)).take(bins) * chosen
            for axis, count in enumerate(self._bins)
        ]
        errors = values - motif.take(bins) - sum(map(np.multiply, slopes, beyond))
        down, across = (each[::skip] for each in self._splines)
        normal = np.block([[_weighed(a * b, down, across) for b in slopes] for a in slopes])
        pull = np.concatenate([(down.T @ (slope * errors) @ across).ravel() for slope in slopes])
        knot = (self._lattice.spacing / self._relief.step / skip) ** 2 / max(chosen.sum(), 1)
        weights = np.diag([knot * np.square(slope).sum() + 1e-6 for slope in slopes])
        plate, drift = np.kron(weights, _STIFFNESS * self._plate), self._lattice.drift
        damping = np.kron(weights, _DAMPING * np.eye(len(self._plate)))
        change = np.linalg.solve(normal + plate + damping, pull - plate @ drift.ravel())
        drift += change.reshape(drift.shape).round(6)  # Threads may differ in the last bits.

    def result(self, values: np.ndarray) -> Fit:
        """The fit as it stands, with the drift's mean slope moved into the waves."""
        seen, lattice = self._relief.seen, self._lattice
        bins = self._binned(1)[0][seen]
        motif = self._mean_cell(bins, values[seen], 1) if self._motif is None else self._motif
        wanted, found = motif.take(bins), values[seen]
        match = np.sum(wanted * found) / np.sqrt(np.sum(wanted**2) * np.sum(found**2) + 1e-12)
        weights = np.sqrt(self._splines[0].T @ seen @ self._splines[1]).reshape(-1, 1)
        knots = (np.indices(lattice.drift.shape[1:]).reshape(2, -1).T - 1) * lattice.spacing
        terms = np.column_stack([knots, np.ones(len(knots))]) * weights
        slope = np.linalg.lstsq(terms, lattice.drift.reshape(len(lattice.waves), -1).T * weights)[0]
        slope = slope[:2].T.round(9)
        drift = lattice.drift - (slope @ knots.T).reshape(lattice.drift.shape)
        return Fit(replace(lattice, waves=lattice.waves + slope, drift=drift), motif, float(match))

    def _binned(self, skip: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """The flat bin of every `skip`th pixel, and how far its phases are beyond the bin's."""
        phases = self._lattice.phases(*(places[::skip] for places in self._places))
        flat, beyond = np.zeros(phases.shape[1:], np.int32), []
        for plane, count in zip(phases, self._bins, strict=True):
            nearest = np.rint(plane * np.float32(count))
            beyond.append(plane - nearest / np.float32(count))
            flat = flat * np.int32(count) + nearest.astype(np.int32) % np.int32(count)
        return flat, beyond

    def _mean_cell(self, bins: np.ndarray, values: np.ndarray, skip: int) -> np.ndarray:
        sums, counts = (
            ndimage.gaussian_filter(
                np.bincount(bins, weights, np.prod(self._bins)).reshape(self._bins).astype("f4"),
                np.maximum(self._in_bins(0.6 * skip), 0.5),
                mode="wrap",
            )
            for weights in (values, None)
        )
        return sums / np.maximum(counts, np.float32(1e-3))

    def _in_bins(self, pixels: float) -> np.ndarray:
        return pixels * np.divide(self._bins, self._periods)


def _weighed(weights: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
    """The sum over the pixels of `weights` times the product of each pair of splines."""
    rows, cols = (
        (each[:, :, None] * each[:, None]).reshape(len(each), -1) for each in (down, across)
    )
    tall, wide = down.shape[1], across.shape[1]
    sums = (rows.T @ weights @ cols).reshape(tall, tall, wide, wide)
    return sums.swapaxes(1, 2).reshape(tall * wide, -1)


def _thin_plate(rows: int, cols: int) -> np.ndarray:
    """The quadratic form of a grid's squared second differences."""

    def form(count: int, order: int) -> np.ndarray:
        differences = np.diff(np.eye(count), order, axis=0)
        return differences.T @ differences

    terms = [np.kron(form(rows, down), form(cols, 2 - down)) for down in range(3)]
    return terms[0] + 2 * terms[1] + terms[2]
