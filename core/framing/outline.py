"""Along a thing's outline, each pixel is parted into the thing's colour and the background's."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..shared.masks import block_all

_BLUR = 3  # A lens mixes the two over up to so many pixels.
_SURE = 0.1  # Grain moves a pixel's share of the thing by up to this much.
_GRAIN = 4  # A colour that is further than this and that share from every mixture is the thing's.
_LEAST_CONTRAST = 10  # Colours fewer 8-bit levels apart cannot be parted, so the outline is faded,
_FEATHER = 3  # over so many cells to either side.


class ThingCells(NamedTuple):
    """A picture reduced to cells of `side` pixels: their colours, the thing's, and the ground's."""

    means: np.ndarray
    kept: np.ndarray
    clear: np.ndarray
    side: int

    def in_pixels(self, cells: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
        return cells.repeat(self.side, axis=0).repeat(self.side, axis=1)[: shape[0], : shape[1]]

    def at(self, values: np.ndarray, pixels: tuple[np.ndarray, ...]) -> np.ndarray:
        """(n, k): the cells' (rows, cols, k) `values`, interpolated at n pixels."""
        places = (np.array(pixels) + 0.5) / self.side - 0.5
        planes = np.moveaxis(np.atleast_3d(values), 2, 0)
        return np.transpose(
            [ndimage.map_coordinates(p, places, None, 1, "nearest") for p in planes]
        )

    def pure_colors(self, depth: np.ndarray) -> np.ndarray:
        """The mean colour, near each cell, of those that lie deep enough on one side to be pure."""
        mixed = 1 + _BLUR / self.side
        weight = np.minimum(depth / mixed, 1).astype(np.float32)[..., None] ** 6
        terms = np.dstack([self.means * weight, weight])
        terms = ndimage.gaussian_filter(terms, (mixed / 2 + 0.5, mixed / 2 + 0.5, 0))
        return terms[..., :-1] / np.maximum(terms[..., -1:], 1e-20)


def part_outline(thing: np.ndarray, own: np.ndarray, cells: ThingCells, gain: float) -> np.ndarray:
    """The thing's share of each pixel. The background's colour is taken out of `thing` in place.

    `own` is its mask, and `gain` takes a difference of colours to 8-bit levels.
    """
    inward, outward = (ndimage.distance_transform_edt(each) for each in (cells.kept, ~cells.kept))
    depth, mixed = inward - outward + 0.5 - cells.kept, 0.5 + _BLUR / cells.side  # Both in cells.
    core = (depth > max(mixed + 1, _FEATHER)) & block_all(own, cells.side)
    share = cells.in_pixels(core, own.shape).astype(np.float32)
    edge = np.nonzero(own & cells.in_pixels((depth > -_FEATHER) & ~core, own.shape))
    front, back = (cells.at(cells.pure_colors(d), edge) for d in (inward, outward * cells.clear))
    depth, apart = cells.at(depth, edge)[:, 0], (front - back) * gain
    contrast = np.vecdot(apart, apart)
    parted = np.vecdot((thing[edge] - back) * gain, apart) / (contrast + 1e-6)
    unmixed = np.linalg.norm(
        (thing[edge] - back) * gain - parted.clip(0, 1)[:, None] * apart, axis=1
    )
    its_own = (unmixed / (_GRAIN + _SURE * np.sqrt(contrast)) - 1) * (depth > 0)
    parted = np.maximum((parted - _SURE) / (1 - 2 * _SURE), its_own)
    parted = parted.clip(depth - mixed + 0.5, 1 + depth).clip(0, 1)
    faded = (0.5 + depth / (2 * _FEATHER - 1)).clip(0, 1)
    doubt = (2 - np.sqrt(contrast) / _LEAST_CONTRAST).clip(0, 1)
    share[edge] = found = parted + doubt * (faded - parted)
    thing[edge] += (1 - found)[:, None] * (front - back)
    return share
