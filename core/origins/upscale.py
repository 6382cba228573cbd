"""The full size of a draft, made from the full sample with the draft's own composition.

A draft is painted from a small copy of the sample, and its origins say what was copied where. At
each doubling of the size, patches take their offsets from the level before, those along a seam
look for a better one, and all vote. Each is tinted to the level before, so the colours stay too.
What the draft mirrored, turned or scaled is read from the full sample in the same way.
"""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import Box, bounds, widen
from ..shared.pixels import has_alpha
from ..shared.resize import resize_large
from ..shared.strips import by_strips, strips
from ..stating.coding import choose_coding
from ..stating.scaling import scale_picture
from .upscale_level import SIZE, UpscaleLevel
from .upscale_rims import RIM, carried_on, lay_over
from .upscale_warps import find_warps, transform, zoomed

_LEAST_ZOOM = 1.4  # A level that is nearer than this to the full size is not worth its time.


def shrink(image: np.ndarray, cell: int, alpha: bool, job: Job) -> np.ndarray:
    """A small copy of `image`, with a pixel for each `cell`×`cell` block or part of one."""
    whole = _padded(np.atleast_3d(image), cell)
    shape = whole.shape[0] // cell, whole.shape[1] // cell
    small = scale_picture(whole, np.isfinite(whole).all(axis=2), shape, alpha, job)[0]
    return small.reshape(shape + image.shape[2:])


def upscale(
    result: np.ndarray,
    draft: np.ndarray,
    origins: np.ndarray,
    sample: np.ndarray,
    cell: int,
    alpha: bool,
    job: Job,
) -> None:
    """Redraw `result` in place, wherever its `draft` was copied and `RIM` cells around that.

    The draft is `cell` times smaller, and was made from `shrink(sample, cell)`. `origins`,
    (rows, cols, 2), holds the row and column that each of its pixels came from, or -1.
    """
    copied = origins[..., 0] >= 0
    if (box := bounds(copied)) is None:
        return
    box = widen(box, RIM + SIZE, copied.shape)
    copied, sample = copied[box], np.atleast_3d(sample)
    distance = ndimage.distance_transform_edt(~copied)
    offsets, matrices = find_warps(origins[box], copied)

    everywhere = np.ones(sample.shape[:2], bool)
    coding = choose_coding(sample, everywhere, alpha and has_alpha(sample))

    def encoded(image: np.ndarray) -> np.ndarray:
        return coding.encode(image, np.ones(image.shape[:2], bool))

    def source_at(zoom: int) -> np.ndarray:
        """The sample, with a border. The full size is padded first, which saves a copy."""
        whole, border = _padded(sample, cell), ((SIZE, SIZE), (SIZE, SIZE), (0, 0))
        if zoom == cell:
            return by_strips(encoded, job, np.pad(whole, border, "symmetric"))
        size = len(whole) // cell * zoom, whole.shape[1] // cell * zoom
        return np.pad(resize_large(by_strips(encoded, job, whole), size, job), border, "symmetric")

    area = np.atleast_3d(result)[_scaled(box, cell)]
    small = source_at(1)
    places = transform(
        matrices[offsets[..., 2].astype(int)], np.moveaxis(np.indices(copied.shape), 0, 2) + 0.5
    )
    places = (places + offsets[..., :2] + SIZE).clip(0, np.subtract(small.shape[:2], 1))
    plain = small[tuple(np.moveaxis(places.astype(int), 2, 0))]
    canvas, light = carried_on(encoded(np.atleast_3d(draft)[box]), plain, copied)
    zooms = [2**n for n in range(1, cell.bit_length()) if _LEAST_ZOOM * 2**n <= cell] + [cell]
    done, last = np.cumsum([0, *np.square(zooms)]) / np.square(zooms).sum(), 1
    for number, zoom in enumerate(zooms):
        shape = copied.shape[0] * zoom, copied.shape[1] * zoom
        level = UpscaleLevel.start(
            source_at(zoom),
            resize_large(canvas, shape, job),
            zoomed(offsets, matrices, zoom / last),
            matrices,
            light,
            distance <= RIM + 1,
            job,
        )
        level.refine(job.part(done[number], done[number + 1]))
        canvas, offsets, last = level.picture, level.offsets, zoom
        del level  # The next level needs its memory.
    canvas = canvas[: len(area), : area.shape[1]]
    changed = np.ones(area.shape[:2], bool)
    if not copied.all():
        changed = lay_over(canvas, by_strips(encoded, job, area), distance, cell, job)
    for rows in strips(area.shape, job):
        area[rows][changed[rows]] = coding.decode(canvas[rows][changed[rows]])


def _padded(image: np.ndarray, cell: int) -> np.ndarray:
    """`image` in whole cells."""
    return np.pad(image, [(0, -len(image) % cell), (0, -image.shape[1] % cell), (0, 0)], "edge")


def _scaled(box: Box, cell: int) -> Box:
    rows, cols = (slice(run.start * cell, run.stop * cell) for run in box)
    return rows, cols
