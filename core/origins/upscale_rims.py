"""Where the full size of a draft meets what was there before: a crisp outline, or a fade."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..regions.matting import cut_out
from ..shared.masks import fill_nearest
from ..shared.resize import resize_large
from ..shared.strips import strips

RIM = 3
"""The cells around a draft's copies in which the full size may differ from what was there."""

_NEARBY = 2  # A draft is compared with its sources over about so many cells each way.
_GRAIN = 0.03  # Less contrast than this tells nothing of a gain.
_RELIT = 1.6  # Voting alone changes the contrast by less than this factor.
_ROUNDING = 1  # A blur of so many cells takes the steps out of an outline.
_ALIKE = 0.03  # Broad colours that differ by less than this can be faded into each other unseen.


def carried_on(
    draft: np.ndarray, plain: np.ndarray, copied: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The draft with its copies carried on beyond their outlines, and each cell's light.

    That is the colour that was added to the sample's, and then the gain that was put on it first.
    `plain` holds the pixels at the origins, carried on likewise, as the sample has them.
    """
    share = copied[..., None].astype(np.float32)

    def nearby(values: np.ndarray) -> np.ndarray:
        sums = ndimage.gaussian_filter(np.dstack([values * share, share]), _NEARBY, axes=(0, 1))
        return fill_nearest(sums[..., :-1] / (sums[..., -1:] + 1e-9), copied)

    means = nearby(draft), nearby(plain)
    new, old = (
        (nearby(each * each) - mean * mean).mean(axis=2).clip(0) + _GRAIN**2
        for each, mean in zip((draft, plain), means, strict=True)
    )
    gains = np.sqrt(new / old)
    gains[(gains < _RELIT) & (gains > 1 / _RELIT)] = 1
    biases = means[0] - gains[..., None] * means[1]
    beyond = biases + gains[..., None] * plain
    return np.where(copied[..., None], draft, beyond), np.dstack([biases, gains])


def lay_over(
    new: np.ndarray, old: np.ndarray, distance: np.ndarray, cell: int, job: Job
) -> np.ndarray:
    """Put `old` back around the copies in `new`, and return where it is not all of a pixel.

    `distance` is each cell's from the nearest that was copied.
    """

    def enlarged(cells: np.ndarray) -> np.ndarray:
        shape = len(cells) * cell, cells.shape[1] * cell
        return resize_large(cells[..., None], shape, job)[: len(new), : new.shape[1], 0]

    copied = (distance == 0).astype(np.float32)
    inside = enlarged((copied + 6 * ndimage.gaussian_filter(copied, _ROUNDING)) / 7) > 0.5
    step = ndimage.gaussian_filter(new[::cell, ::cell] - old[::cell, ::cell], 1, axes=(0, 1))
    alike = 1 / (1 + np.square(np.square(step).mean(axis=2) / _ALIKE**2))
    fade = enlarged(((RIM - distance) / (RIM - 1)).clip(0, 1).astype(np.float32) * alike)
    opacity = np.maximum(cut_out(new, inside, ~inside, cell), fade.clip(0, 1), out=fade)
    opacity *= (
        (distance < RIM).repeat(cell, axis=0).repeat(cell, axis=1)[: len(new), : new.shape[1]]
    )
    for rows in strips(new.shape, job):
        new[rows] += (1 - opacity[rows, :, None]) * (old[rows] - new[rows])
    return opacity > 0
