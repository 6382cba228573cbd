"""Merging several registrations of one hole, so that what only one of them invented fades."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.masks import bounds, fill_nearest, widen
from ...shared.outcomes import Transfer
from ...shared.pixels import cast
from .ring import BRIGHTEST, Ring
from .tiles import Tiles

_TILE = 32  # Spectra are taken over this many pixels, which is as far as an edge can ring.
_NOISE = 4e-3  # A smaller amplitude is rounding.
_CONTRAST, _MOST_GAIN = 1.06, 2.5  # Each registration is itself a little soft, so aim above 1.
_WINDOW = 2  # The finest contrast is compared over a Gaussian of this sigma.
_FLAT = 2e-4  # With less contrast than this, there is none to restore.


def merge(
    transfers: Sequence[Transfer], ring: Ring, pixels: np.ndarray, known: np.ndarray, job: Job
) -> Transfer:
    """All that any of the `transfers` into `pixels` covers: their mean, with their own contrast."""
    if len(transfers) == 1:
        return transfers[0]
    covered = np.any([each.covered for each in transfers], axis=0)
    box = bounds(covered)
    assert box is not None
    box = widen(box, _TILE // 2, covered.shape)
    inside, known = covered[box], known[box]
    shown = np.array([each.covered[box] for each in transfers])
    pictures = np.zeros((*shown.shape, pixels.shape[2]), np.float32)
    origins = np.zeros((*inside.shape, 2), np.intp)
    for picture, where, transfer in zip(pictures, shown, transfers, strict=True):
        picture[where] = (transfer.pixels - ring.black) / ring.span
        origins[where] = transfer.origins

    # Where a transfer has nothing, it takes the others' mean, the photo, or the nearest of those.
    rest = pictures.sum(axis=0) / shown.sum(axis=0, dtype=np.float32).clip(1)[..., None]
    rest[known] = ((pixels[box][known] - ring.black) / ring.span).clip(-BRIGHTEST, BRIGHTEST)
    pictures = np.where(shown[..., None], pictures, fill_nearest(rest, inside | known))

    mean = _spectral_mean(pictures, job)
    _match_contrast(mean, _CONTRAST * _contrast(pictures).mean(axis=0))
    values, given = mean[inside] * np.float64(ring.span), np.vstack([t.pixels for t in transfers])
    values = (values + ring.black).clip(given.min(axis=0), given.max(axis=0))
    return Transfer(covered, cast(values, pixels.dtype), origins[inside])


def _spectral_mean(pictures: np.ndarray, job: Job) -> np.ndarray:
    """In each tile, every wave has the phase of the pictures' mean, and their mean amplitude."""
    tiles, amplitudes = Tiles(pictures.shape[1:3], _TILE), []
    for grey in pictures.mean(axis=3):
        job.check()
        amplitudes.append(np.abs(tiles.spectra(tiles.pad(grey))))
    spectra = [tiles.spectra(tiles.pad(each)) for each in np.moveaxis(pictures.mean(axis=0), 2, 0)]
    gain = (np.mean(amplitudes, axis=0) + _NOISE) / (np.abs(np.mean(spectra, axis=0)) + _NOISE)
    return np.dstack(
        [tiles.overlap(each * gain.clip(1, _MOST_GAIN))[tiles.inside] for each in spectra]
    )


def _match_contrast(picture: np.ndarray, wanted: np.ndarray) -> None:
    """Scale the finest detail of a picture, in place, until its `_contrast` is as `wanted`."""
    detail = picture - ndimage.gaussian_filter(picture, (1, 1, 0))
    gain = (wanted - _contrast(picture)) / (_contrast(detail) + _FLAT)
    picture += detail * gain.clip(-1, _MOST_GAIN - 1)[..., None]


def _contrast(pictures: np.ndarray) -> np.ndarray:
    """The local mean distance of a pixel from its neighbours, in (..., rows, cols, channels)."""
    grey = pictures.mean(axis=-1)
    away = np.abs(grey - ndimage.uniform_filter(grey, 3, axes=(-2, -1)))
    return ndimage.gaussian_filter(away, _WINDOW, axes=(-2, -1))
