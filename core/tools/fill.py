"""Fill a selection from a sample."""

from typing import Any

import numpy as np

from ..healing.domain import Domain
from ..healing.holes import Hole, find_holes, join
from ..job import Cancel, Progress
from ..options import METHOD, QUALITY, SEED
from ..origins.sources import finish_record, start_record
from ..problem import Layout
from ..shared.checks import check_finite, check_image, check_mask
from ..shared.masks import bounds, widen
from ..shared.pixels import has_alpha, visible
from ..stating.call import Call, check_call
from ..stating.layout import crop_layout, predict_layout
from ..stating.maps import check_map, check_pair, plain_map
from ..stating.patterns import Placed, around_holes
from ..stating.raw import RawProblem, solve
from ..stating.samples import Samples, read_samples
from .heal import soften
from .normal_samples import mend_normals, watch_normals

_RIM = 24  # The fill joins this many pixels around a hole, which is enough for coarse patches.
_SPARSE = 8  # Holes are cheaper apart if the box of them all is this much larger than their own.


def fill(
    image: np.ndarray,
    mask: np.ndarray,
    sample: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    sample_from: np.ndarray | None = None,
    sample_map: np.ndarray | None = None,
    target_map: np.ndarray | None = None,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Fill `mask` in `image` with the texture of `sample`, joined to what surrounds it.

    Parameters
    ----------
    image, mask : ndarray
        As for `heal`.
    sample : ndarray
        The picture to copy from. It may have another dtype, or other channels.
    sample_from : ndarray, optional
        A mask over the sample, of what may be copied.
    sample_map, target_map : ndarray, optional
        Maps over the sample and over the image. Each part of the fill comes from where the
        sample's map looks like the target's.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `tile` makes opposite edges join, along the `axes` "both", "across" or "down", wherever
        the mask reaches one of them. `sample_scale`, `even_light`, `cutout` and `keep_pattern` are
        as for `synthesize`; a regular sample also falls in with its pattern around the hole.
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`, which is identical to it outside the mask.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import fill
    >>> paper, ink = np.full((48, 48), 255, np.uint8), np.zeros((16, 16), np.uint8)
    >>> int(fill(paper, np.tri(48, dtype=bool), ink)[40, 8])
    0
    """
    call = check_call("fill", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    check_finite(image, "image", mask.astype(bool, copy=False))
    check_pair(sample_map, target_map)
    if target_map is not None:
        target_map = check_map(target_map, "target_map", image.shape, "image")
    samples = read_samples(sample, sample_from, sample_map, call, like=image)
    own_map = samples.map if np.array_equal(np.atleast_3d(image), samples.pixels) else None
    return fill_checked(image, mask, samples, target_map, own_map, call)


def fill_checked(
    image: np.ndarray,
    mask: np.ndarray,
    samples: Samples,
    target_map: np.ndarray | None,
    old_map: np.ndarray | None,
    call: Call,
) -> np.ndarray:
    """`fill`, for checked arguments. With an `old_map`, the image's own, it is reshaped."""
    hard = mask.astype(bool, copy=False)
    normals, call = watch_normals(samples.first, call)
    if call.sources is not None:
        start_record(call.sources, mask, samples.shapes, in_place=False, wrap=call.wrap)
    result = image.copy()
    pending = hard.copy()
    holes = _holes(hard, together=any(call.wrap))
    layout = None if target_map is None else predict_layout(samples, target_map, call)
    pixels, seen = np.atleast_3d(result), visible(image, call.alpha) & ~hard
    samples, lattices = around_holes(samples, pixels, seen, [hole.box for hole in holes], call)
    for number, part in enumerate(call.parts([hole.area for hole in holes])):
        wanted = lattices[number] if lattices else target_map
        _fill_hole(pixels, pending, holes[number], samples, wanted, old_map, layout, part)
    if call.sources is not None:
        finish_record(call.sources, samples.atlas, samples.remaps)
    soften(result, image, mask, call.alpha and has_alpha(image))
    mend_normals(result, normals, call.sources)
    return call.finish(result)


def _holes(mask: np.ndarray, together: bool) -> list[Hole]:
    """The mask as one hole, which analyses the sample once, unless that would be mostly empty."""
    box = bounds(mask)
    if box is None:
        return []
    holes = find_holes(mask)
    cost = sum((len(hole.mask) + 8 * _RIM) * (hole.mask.shape[1] + 8 * _RIM) for hole in holes)
    if not together and _SPARSE * cost < mask[box].size:
        return holes
    return [join(holes, Domain(mask.shape))]


def _fill_hole(
    pixels: np.ndarray,
    pending: np.ndarray,
    hole: Hole,
    samples: Samples,
    target_map: np.ndarray | Placed | None,
    old_map: np.ndarray | None,
    layout: Layout | None,
    call: Call,
) -> None:
    """Fill one hole of `pixels` in place, and strike it off `pending`."""
    down, across = (max(pending.shape) if wraps else _RIM for wraps in call.wrap)
    box = widen(hole.box, (down, across), pending.shape)
    target, known = pixels[box], ~pending[box]
    pending[hole.box] &= ~hole.mask
    mask = ~known & ~pending[box]
    if call.alpha and has_alpha(target) and not call.options["cutout"]:
        known &= target[..., -1] > 0
    wanted = None
    if isinstance(target_map, Placed):
        wanted = target_map.map_over(box, call)
    elif target_map is not None:
        wanted = plain_map(target_map[box])
    raw = RawProblem(
        target, mask, known, samples.pixels, samples.usable, samples.map, wanted, call.wrap,
        layout and crop_layout(layout, box, pending.shape), cell=samples.cell,
        old_map=None if old_map is None or layout is None else old_map[box],
    )  # fmt: skip
    target[mask], origins = solve(raw, call, (box[0].start, box[1].start))
    if call.sources is not None:
        mask[mask] = origins >= 0  # A reshaping keeps some of what is masked.
        call.sources.coordinates[box][mask] = samples.atlas.locate(origins[origins >= 0])
