"""Moving the model's smooth outline onto the edge that the photo's own pixels show.

Near the outline, the mask is fitted as a linear function of colour, as in the fast guided filter
(He and Sun 2015). What colour adds to that fit is then added to the model's logits, pixel by pixel.
Where the two sides look alike it adds nothing, and the model's outline stands.
"""

import numpy as np
from scipy import ndimage

from texweave.core.job import Job
from texweave.core.shared.masks import extent, shift, widen
from texweave.core.shared.strips import strips

from .logits import centres, pinholes, resample
from .parts import MaskPart
from .things import Thing
from .view import CELLS

_FINER = 2  # The fit is made on a grid so many times finer than the model's.
_WINDOW = 9  # Its window has so many steps a side: two of the model's cells each way.
_NOISE = 0.03**2  # Colours that vary less than this tell nothing.
_PULL = 12.0  # A colour that belongs wholly to one side is worth half so many logits.
_SCRAP = 0.002  # A piece under this share of the largest is noise.


def snap(thing: Thing, job: Job) -> MaskPart:
    """The thing's mask at the photo's size, with no stray island and no pinhole."""
    view = thing.view
    fit, seen = _fit(thing), extent(view.box)
    reach = 2 * max(seen) // CELLS + 1  # Colour moves the outline by up to two cells.
    corner = view.box[0].start, view.box[1].start
    box = widen(shift(thing.box, -corner[0], -corner[1]), reach, seen)
    ys, xs = (centres(length, CELLS)[part] for part, length in zip(box, seen, strict=True))
    box = shift(box, *corner)
    drawn, snapped = np.empty(extent(box), bool), np.empty(extent(box), bool)
    for rows in strips(drawn.shape, job):
        job.report(rows.start / len(drawn))
        logits = resample(thing.logits, ys[rows], xs)
        terms = resample(fit, _FINER * ys[rows], _FINER * xs)
        colors = view.photo.colors(shift((rows, slice(0, len(xs))), box[0].start, box[1].start))
        evidence = np.einsum("rcn,rcn->rc", terms[..., :3], colors) + terms[..., 3]
        drawn[rows], snapped[rows] = logits > 0, logits + _PULL * evidence.clip(-0.5, 0.5) > 0
    return MaskPart(box, _without_specks(snapped, drawn)).trimmed()


def _fit(thing: Thing) -> np.ndarray:
    """(side, side, 4): a factor for each colour, and a constant."""
    side = _FINER * CELLS
    colors = thing.view.mean_colors(side)
    inside = thing.preview((side, side))[..., None].astype(np.float32)

    def mean(values: np.ndarray) -> np.ndarray:
        return ndimage.uniform_filter(values, _WINDOW, axes=(0, 1))

    usual = mean(colors)
    spread = mean(colors[..., None] * colors[..., None, :]) - usual[..., None] * usual[..., None, :]
    together = mean(colors * inside) - usual * mean(inside)
    factors = np.linalg.solve(spread + _NOISE * np.eye(3, dtype=np.float32), together[..., None])
    constant = -(factors[..., 0] * usual).sum(axis=2)
    return mean(np.dstack([factors[..., 0], constant]))


def _without_specks(snapped: np.ndarray, drawn: np.ndarray) -> np.ndarray:
    """`snapped` without the specks that colour alone made, and without pinholes."""
    pieces, count = ndimage.label(snapped, np.ones((3, 3), bool))
    sizes = np.bincount(pieces[drawn], minlength=count + 1)
    sizes[0] = 0
    mask = (sizes > _SCRAP * sizes.max())[pieces]
    return mask | pinholes(mask)
