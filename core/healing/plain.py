"""A plain rim gets a plain fill: on paper, a sky or a backdrop, only that surface is copied.

Otherwise a surface that is narrow beside a large hole has no whole patch at the coarse levels, and
whatever lies beyond it is planted in the hole.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import block_any
from ..shared.pyramid import block_means
from ..shared.windows import dilate
from ..stating.coding import usual_range
from ..stating.raw import RawProblem

_CELL = 4  # Grain averages out over cells of this side, and an edge does not.
RIM = 2 * _CELL  # The cells of the rim lie within so many pixels of the hole.
_THINNEST = 12  # Patches that overlap the rim span a thinner hole, and keep it plain by themselves.
# Steps between cells are in 8-bit levels.
_GRAIN = 2.5  # A rim whose median step is larger has texture.
_EDGE, _OVER_GRAIN = 3, 4  # An edge is a step of so many levels, and so many times that median.


def plain_surface(raw: RawProblem, thickness: float, job: Job) -> RawProblem | None:
    """The problem with only the surface that surrounds its hole, if no edge meets the rim."""
    if thickness < _THINNEST:
        return None
    colors, share = block_means(raw.target, raw.known, _CELL, job)
    seen = share > 0.5
    rim = seen & dilate(block_any(raw.mask, _CELL), 1)
    if not rim.any() or not np.isfinite(colors).all():
        return None
    level = usual_range(colors[rim], raw.target.dtype)[1] / 255
    on_rim = _steps(colors, rim)[rim] / level
    edge = _EDGE + _OVER_GRAIN * (grain := np.median(on_rim))
    if grain > _GRAIN or on_rim.max() > edge:
        return None
    surfaces = ndimage.label(rim | (seen & (_steps(colors, seen) <= edge * level)))[0]
    kept = np.isin(surfaces, surfaces[rim]) | (~seen & dilate(rim, 1))
    kept = kept.repeat(_CELL, axis=0).repeat(_CELL, axis=1)[: len(raw.mask), : raw.mask.shape[1]]
    usable = raw.usable & kept
    return replace(raw, known=raw.known & kept, usable=usable) if usable.any() else None


def _steps(colors: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Each cell's largest step in any channel to a neighbour, where both are `among` the chosen."""
    steps, flat = np.zeros(among.size), colors.reshape(among.size, -1)
    padded, width = np.pad(among, ((0, 1), (0, 1))), among.shape[1]
    for beside, offset in ((padded[1:, :-1], width), (padded[:-1, 1:], 1)):
        first = np.flatnonzero(among & beside)
        step = np.abs(flat[first].astype(float) - flat[first + offset]).max(axis=1)
        for end in (first, first + offset):
            steps[end] = np.maximum(steps[end], step)
    return steps.reshape(among.shape)
