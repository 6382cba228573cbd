"""Kriging: what a fill gets wrong on the rim is carried along the lines that cross the rim.

The error is taken to have the picture's own local spectrum, as in the Gaussian inpainting of
Galerne, Leclaire and Moisan. So a line that the fill draws a little aside is bent to its true end.
"""

import numpy as np
from scipy import fft

from ...job import Job
from ...shared.poisson import conjugate_gradients
from .tiles import Tiles

_NUGGET = 1.5  # This share of an error's variance is noise, which tells nothing about the hole.
_WHITENING = 0.6  # The spectrum is tilted by this power of the squared frequency, to favour edges.
_TILE = 64  # The spectrum is taken over this many pixels, within which perspective hardly shows.
_STEPS = 8


def krige(picture: np.ndarray, errors: np.ndarray, rim: np.ndarray, job: Job) -> np.ndarray:
    """The likeliest error all over a grey `picture`, given the `errors` on its `rim`."""
    tiles = Tiles(picture.shape, _TILE)
    power = np.square(np.abs(tiles.spectra(tiles.pad(picture), flat=True)))
    power *= (fft.fftfreq(_TILE)[:, None] ** 2 + fft.rfftfreq(_TILE) ** 2 + 1e-4) ** _WHITENING
    power /= power.mean(axis=(2, 3), keepdims=True) + 1e-9
    at, plane = np.flatnonzero(tiles.pad(rim)), tiles.pad(np.zeros_like(picture))

    def covary(values: np.ndarray) -> np.ndarray:
        plane.put(at, values)
        return tiles.overlap(tiles.spectra(plane) * power)

    loads = np.zeros(len(at), np.float32)
    conjugate_gradients(
        lambda values: covary(values).take(at) + _NUGGET * values,
        loads,
        errors[rim],
        None,
        _STEPS,
        job,
    )
    return covary(loads)[tiles.inside]
