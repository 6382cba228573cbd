"""Fading a copy out round its area, so that no straight cut runs through what it covers.

The fade lies outside the area, whose own pixels are the ones to be got rid of. It stops short of
whatever stands out in only one of the two pictures, since half of that would be a ghost.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .masks import block_any
from .pixels import cast

_BAND = 0.5  # As a share of the area's thickness, this is about as long as a wave or a stone.
_NARROWEST, _WIDEST = 4, 96
_CELLS_ACROSS = 24  # A fade over this many cells looks smooth.
_LIGHT = 0.6  # A difference that is broader than this share of the band is light.
_STANDS_OUT = 3.0  # Waves and grass that are out of step differ by less, against their median.


class Join(NamedTuple):
    share: np.ndarray  # It is the copy's, as float32 from 0 to 1.
    lit: np.ndarray  # It is the copy in the broad light round the area: the rim for it to meet.


def join_reach(thickness: float) -> int:
    """How many pixels round an area of that thickness the copy may cover."""
    return round(min(max(_BAND * thickness, _NARROWEST), _WIDEST))


def fade_out(
    under: np.ndarray, over: np.ndarray, area: np.ndarray, barred: np.ndarray, reach: int
) -> Join:
    """`over` covers `area` wholly, and nothing that is `barred` or lies `reach` beyond it."""
    step, (rows, cols) = math.ceil(reach / _CELLS_ACROSS), area.shape
    inside = block_any(area, step)
    usable = ~inside & ~block_any(barred, step)
    if not (inside.any() and usable.any()):
        return Join(area.astype(np.float32), under)
    here, there = (np.atleast_3d(each)[::step, ::step].astype(np.float32) for each in (under, over))
    difference = np.nan_to_num(here - there, posinf=0, neginf=0)
    misfit = np.abs(difference - np.median(difference[usable], axis=0)).sum(axis=2)
    misfit = _broad(misfit[..., None], usable, 1)[..., 0]
    striking = usable & (misfit > _STANDS_OUT * np.median(misfit[usable]))
    inward = ndimage.distance_transform_edt(~inside)
    near = inward < reach / step
    covered = inside | (usable & near & ~_things(striking, inward <= 1, ~near))
    outward = (
        np.full(covered.shape, np.inf) if covered.all() else ndimage.distance_transform_edt(covered)
    )
    share = (1 - inward / (inward + outward)).astype(np.float32)
    share = ndimage.zoom(share**2 * (3 - 2 * share), step, order=1, mode="nearest", grid_mode=True)
    light = (
        _broad(difference, usable & ~striking, _LIGHT * reach / step)
        .repeat(step, 0)
        .repeat(step, 1)
    )
    lit = cast(over + light[:rows, :cols].reshape(over.shape), over.dtype)
    return Join(np.where(area, np.float32(1), share[:rows, :cols] * ~barred), lit)


def _things(striking: np.ndarray, beside: np.ndarray, beyond: np.ndarray) -> np.ndarray:
    """What stands out, less the ends of what the area's edge cuts through, which are to go too."""
    parts, count = ndimage.label(striking)
    ends = np.zeros(count + 1, bool)
    ends[parts[beside]] = True
    ends[parts[beyond]] = False
    return striking & ~ends[parts]


def _broad(values: np.ndarray, known: np.ndarray, width: float) -> np.ndarray:
    """The blur of (rows, cols, channels) `values`, taken only where they are `known`."""
    weights = known[..., None].astype(np.float32)
    blur = partial(ndimage.gaussian_filter, sigma=(width, width, 0))
    return blur(values * weights) / np.maximum(blur(weights), 1e-9)
