"""The last step toward a layout: tint the result, broadly, where copying alone fell short."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..problem import Layout, Problem
from ..shared.resize import resize_large, scale_map

_WIDTH = 0.03  # The tint varies over this share of the picture's side, so textures keep their own.
_MOST = 0.1  # A pixel that is further off than this is a detail, or lies across a border.
_SHARE = 0.8  # The layout is only a guess, so some of the colour that was copied stays.


def tint(picture: np.ndarray, problem: Problem, layout: Layout, job: Job) -> None:
    """Move the broad colour of `picture` toward the layout's in place. It fades out at the rim."""
    shape, colors = layout.weight.shape, picture.shape[2]
    if (units := layout.units(problem)) is None:
        return
    if colors in (2, 4) and np.ptp(problem.source[problem.usable, -1]) > 0:
        return  # The last channel may be opacity, and a tint would fog the gaps of a cut-out.
    wanted = units[0] + layout.target[..., :colors] * units[1]
    mask = scale_map(problem.mask, shape)
    sigma = _WIDTH * np.sqrt(mask.size)
    modes = ["wrap" if wraps else "nearest" for wraps in problem.wrap]
    errors = (wanted - scale_map(picture, shape)).clip(-_MOST, _MOST)
    errors *= (_SHARE * layout.weight * mask)[..., None]
    change = ndimage.gaussian_filter(errors, sigma, mode=modes, axes=(0, 1))
    if not mask.all():
        change *= ((ndimage.distance_transform_edt(mask) - 1) / (2 * sigma)).clip(0, 1)[..., None]
    picture += resize_large(change, problem.mask.shape, job)
