"""Small or faint bits that the outline cuts off, found by how plain the ground around them is.

The pale brim of a hat against the sky is too near the background's colours to count as a
leftover. But nothing close by is like it, and on so plain a ground it would show.
"""

import numpy as np

from ..shared.windows import reduce_windows
from .cells import Cells
from .morphology import distance_from, joined_to, widened

_REACH, _LEAST_REACH = 0.06, 5  # A share of the hole's size, and the least in pixels.
_WINDOW = 3.5  # The ground lies between one reach and two from the mask, and within this many.
_LEAST_GROUND = 3  # In square reaches. Deep in a notch, too little ground is in view to judge by.
_PLAIN = 50  # In levels. Beside a ground of a wider range, a strip of other ground would pass.
_NOISE = 5  # A scrap lies this many levels outside the range of the ground's colours,
_SPREAD = 0.9  # and this share of that range besides, so that grain makes no scraps.


def find_scraps(cells: Cells, size: float) -> np.ndarray:
    """The cells that are unlike the ground, and that go on under the mask."""
    reach = max(round(max(_REACH * size, _LEAST_REACH) / cells.side), 2)
    distance = distance_from(cells.painted | cells.hole, 2 * reach)
    ground = cells.known & (distance > reach) & (distance <= 2 * reach)
    rim = cells.painted & widened(~cells.painted, 1)
    band = np.nonzero(cells.known & widened(cells.hole, reach) & (rim | ~cells.painted))
    radius = round(_WINDOW * reach)
    low, high = _range_near(cells.colors, ground, radius, band)
    colors = cells.colors[:, band[0], band[1]].T
    odd = np.zeros_like(ground)
    odd[band] = (np.maximum(colors - high, low - colors) > _NOISE + _SPREAD * (high - low)).any(1)
    odd[band] &= (high - low).max(axis=1) <= _PLAIN
    counts = reduce_windows(np.pad(ground.astype(np.int16), radius), 2 * radius + 1, np.add)
    odd[band] &= counts[band] >= _LEAST_GROUND * reach**2
    outside = odd & ~cells.painted
    scraps = joined_to(widened(odd & rim, 1), outside)
    return scraps & ~joined_to(distance >= reach, scraps)


def _range_near(
    colors: np.ndarray, ground: np.ndarray, radius: int, places: tuple[np.ndarray, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """The least and greatest (places, channels) colours of the ground in a square around each."""
    channels, rows, cols = colors.shape
    nothing = np.iinfo(np.int16).min // 4
    signed = np.full((rows + 2 * radius, cols + 2 * radius, 2 * channels), nothing, np.int16)
    values = colors[:, ground].T
    signed[radius:-radius, radius:-radius][ground] = np.hstack([-values, values])
    greatest = reduce_windows(signed, 2 * radius + 1, np.maximum)[places]
    return -greatest[:, :channels], greatest[:, channels:]
