"""A margin has no far rim to hold its layout, so the colours along its near rim are its sketch.

Otherwise each patch strays a little from the last, until the sea lies above the horizon.
"""

from dataclasses import replace

import numpy as np

from ..job import Job
from ..problem import Sketch
from ..shared.masks import fill_nearest
from ..shared.pyramid import block_means
from ..shared.sketching import smoothed
from ..shared.windows import erode
from ..stating.coding import usual_range
from ..stating.raw import RawProblem

_CELLS = 30  # A margin's thickness is from so many cells to twice that. It is 2.5 times its width.
_MOST_CELLS = 90  # A finer sketch of the picture would draw its texture out into streaks.
_THINNEST = 0.09  # A margin with less of the picture's length has no room to stray.
_BLUR = 1.0  # In cells. Finer detail is left to the patches.
# Level or upright bands are held firmly, but a slant should go on, and a texture would stutter.
_ROUGH = 3  # The picture is half rough where it changes both ways by so many 8-bit levels a cell,
_REACH = 3  # within about so many cells.
_LOOSE_BLUR, _LOOSE_WEIGHT = 3.0, 0.5  # With less of a sketch there, a hill would turn into sea.


def with_outward_sketch(
    raw: RawProblem, thickness: float, length: float, job: Job
) -> RawProblem | None:
    """The problem with a sketch in which each pixel is like the nearest known ones.

    `length` is the whole picture's longer side, in the problem's pixels.
    """
    if thickness < max(_CELLS, _THINNEST * length):
        return None
    side = 1 << int(np.log2(max(thickness / _CELLS, length / _MOST_CELLS)))
    colors, share = block_means(raw.target, raw.known, side, job)
    seen = share > 0.5
    if not seen.any() or not np.isfinite(colors).all():
        return None
    levels = colors.mean(axis=2) * (255 / usual_range(colors[seen], raw.target.dtype)[1])
    least = np.minimum(*(np.square(slope) for slope in np.gradient(levels)))
    rough = smoothed(least[..., None], erode(seen, 1), _REACH) / _ROUGH**2
    level = 1 / (1 + rough * rough)
    fine, broad = (smoothed(colors, share, blur) for blur in (_BLUR, _LOOSE_BLUR))
    drawn = np.dstack([broad + level * (fine - broad), _LOOSE_WEIGHT + (1 - _LOOSE_WEIGHT) * level])
    drawn = fill_nearest(drawn, seen)
    weight = np.where(seen, 0, drawn[..., -1]).astype(np.float32)
    return replace(raw, sketch=Sketch(drawn[..., :-1].astype(np.float64), weight, side, _BLUR))
