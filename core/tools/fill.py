"""Fill a selection from a sample."""

from typing import Any

import numpy as np

from ..shared.checks import check_finite, check_image, check_mask
from ..shared.masks import bounds, widen
from ..shared.pixels import has_alpha
from .heal import soften
from .holes import Hole, find_holes, join
from .maps import check_map, check_pair, plain_map
from .request import Request, read_request
from .samples import Samples, read_samples
from .scene import Scene, solve
from .sources import start_record

_RIM = 24  # pixels around a hole that the fill has to join
_SPARSE = 8  # holes are solved apart if their boxes cover less than 1/8 of the box of them all


def fill(
    image: np.ndarray,
    mask: np.ndarray,
    sample: np.ndarray,
    *,
    method: str = "patch",
    quality: str = "normal",
    sample_from: np.ndarray | None = None,
    sample_map: np.ndarray | None = None,
    target_map: np.ndarray | None = None,
    seed: int = 0,
    **options: Any,
) -> np.ndarray:
    """Fill `mask` in `image` with the texture of `sample`, joined to what surrounds it.

    The arguments are those of `heal`, but `sample_from` and `sample_map` lie over the sample,
    and `target_map` over the image. The sample may have another dtype or other channels.

    >>> paved = fill(photo, path_mask, gravel)
    """
    request = read_request("fill", method=method, quality=quality, seed=seed, **options)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    hard = mask.astype(bool, copy=False)
    check_finite(image, "image", hard)
    check_pair(sample_map, target_map)
    if target_map is not None:
        target_map = check_map(target_map, "target_map", image.shape, "image")
    samples = read_samples(sample, sample_from, sample_map, request.alpha, like=image)
    if request.sources is not None:
        start_record(request.sources, mask, samples.shapes, in_place=False)
    result = image.copy()
    pending = hard.copy()
    holes = _holes(hard, together=any(request.wrap))
    for hole, part in zip(holes, request.parts([hole.area for hole in holes]), strict=True):
        _fill_hole(np.atleast_3d(result), pending, hole, samples, target_map, part)
    soften(result, image, mask, request.alpha and has_alpha(image))
    return request.finish(result)


def _holes(mask: np.ndarray, together: bool) -> list[Hole]:
    """The mask as one hole, which analyses the sample once, unless that would be mostly empty."""
    box = bounds(mask)
    if box is None:
        return []
    holes = find_holes(mask)
    cost = sum((len(hole.mask) + 8 * _RIM) * (hole.mask.shape[1] + 8 * _RIM) for hole in holes)
    if not together and _SPARSE * cost < mask[box].size:
        return holes
    return [join(holes)]


def _fill_hole(
    pixels: np.ndarray,
    pending: np.ndarray,
    hole: Hole,
    samples: Samples,
    target_map: np.ndarray | None,
    request: Request,
) -> None:
    """Fill one hole of `pixels` in place, and strike it off `pending`."""
    down, across = (max(pending.shape) if wraps else _RIM for wraps in request.wrap)
    box = widen(hole.box, (down, across), pending.shape)
    target, known = pixels[box], ~pending[box]
    pending[hole.box] &= ~hole.mask
    mask = ~known & ~pending[box]
    if request.alpha and has_alpha(target):
        known &= target[..., -1] > 0
    wanted = None if target_map is None else plain_map(target_map[box])
    scene = Scene(
        target, mask, known, samples.pixels, samples.usable, samples.map, wanted, request.wrap
    )
    target[mask], origins = solve(scene, request, (box[0].start, box[1].start))
    if request.sources is not None:
        request.sources.coordinates[box][mask] = samples.atlas.locate(origins)
