"""Fill holes from their own surroundings."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..healing.context import Steering, Surroundings
from ..healing.domain import Domain
from ..healing.holes import find_holes
from ..healing.pipeline import fill_holes
from ..healing.references import check_references
from ..healing.sketches import check_sketch
from ..job import Cancel, Progress
from ..options import METHOD, QUALITY, SEED, STRUCTURE, WRAP
from ..origins.sources import start_record
from ..shared.checks import check_finite, check_image, check_mask
from ..shared.masks import bounds
from ..shared.pixels import blend, has_alpha
from ..shared.strips import parallel_copy
from ..stating.call import Call, check_call
from ..stating.maps import check_map


def heal(
    image: np.ndarray,
    mask: np.ndarray,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    sample_from: np.ndarray | None = None,
    regions: np.ndarray | None = None,
    sketch: np.ndarray | None = None,
    reference: np.ndarray | Sequence[np.ndarray] | None = None,
    structure: bool = STRUCTURE.default,
    wrap: str | None = WRAP.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Remove what lies under `mask`, and fill the holes from the picture around them.

    Parameters
    ----------
    image : ndarray of uint8, uint16 or float, shape (rows, cols) or (rows, cols, 1..4)
        The picture. A second or fourth channel is opacity, unless `alpha` is false.
    mask : ndarray, shape (rows, cols)
        True or non-zero where to fill. A float mask runs from 0 to 1, and also blends.
    method : {"patch", "harrison", "wei-levoy"}
        How to fill. "patch" suits photos, and the others follow their papers.
    quality : {"draft", "normal", "best"}
        How long to search.
    sample_from : ndarray, shape (rows, cols), optional
        A mask of what may be copied.
    regions : ndarray, optional
        A map over the image, holes included, that says what belongs where.
    sketch : ndarray, optional
        A rough picture of what belongs in the holes, stretched over the whole image from any size.
        The fill follows its layout and broad colour. It says nothing where it is transparent.
    reference : ndarray or list of ndarray, optional
        Other shots of the scene, of any size and depth. What they show behind the object is
        copied, and the rest is filled as usual.
    structure : bool
        Whether "patch" carries lines and repeats on through a hole. Turn it off to remove one
        wire or window of several.
    wrap : {"none", "across", "down", "both", "sphere"}
        Which edges join: "across" for a 360° panorama. An object across a join is one hole.
        "sphere" is for one that reaches both poles, near which holes are healed as seen head-on.
    seed : int
        Another seed gives another variation. One seed gives the same pixels on any number of
        threads.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1.
    cancel : callable or threading.Event, optional
        Once it returns true, or is set, the work stops with `Cancelled`.
    **options
        `context` is how many pixels around a hole to copy from, and `direction` is "around",
        "sides" or "above-below". Every tool also takes `map_weight`, `threads`, `alpha`,
        `preview`, `sources` and its method's options, which docs/library.md describes.

    Returns
    -------
    ndarray
        A new array like `image`, which is identical to it outside the mask.

    Raises
    ------
    InputError
        If an array is unusable, or there is nothing to copy from.
    OptionError
        If a keyword is unknown, or its value is not allowed.

    Warns
    -----
    ReferenceWarning
        For each reference that is ignored because it shows another scene.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.
    .. [2] Y. Wexler, E. Shechtman and M. Irani, "Space-time completion of video", 2007.
    .. [3] C. Barnes, E. Shechtman, A. Finkelstein and D. Goldman, "PatchMatch: a randomized
       correspondence algorithm for structural image editing", 2009.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import heal
    >>> photo = np.full((64, 64), 200, np.uint8)
    >>> photo[20:30, 20:30] = 0
    >>> int(heal(photo, photo == 0).min())
    200
    """
    options |= {"structure": structure, "wrap": wrap}
    call = check_call("heal", method, quality, seed, progress, cancel, options)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    if sample_from is not None:
        sample_from = check_mask(sample_from, "sample_from", image.shape, "image") > 0
    if regions is not None:
        regions = check_map(regions, "regions", image.shape, "image")
    drawn = None if sketch is None else check_sketch(sketch, image, call)
    steering, references = Steering(sample_from, regions, drawn), check_references(reference)
    return call.finish(heal_holes(image, mask, call, steering=steering, references=references))


def heal_holes(
    image: np.ndarray,
    mask: np.ndarray,
    call: Call,
    *,
    steering: Steering | None = None,
    references: Sequence[np.ndarray] = (),
    removes: bool = True,
) -> np.ndarray:
    """`heal`, for arguments that are already checked. Unless it `removes`, no rim is dirty."""
    hard = mask.astype(bool, copy=False)
    check_finite(image, "image", hard)
    holes = find_holes(hard, call.wrap)
    result = parallel_copy(image, call.job)
    around = Surroundings(
        original=np.atleast_3d(image),
        pixels=np.atleast_3d(result),
        mask=hard,
        state=np.zeros(hard.shape, np.uint8),
        domain=Domain(hard.shape, call.wrap),
        steering=steering or Steering(),
        alpha=call.alpha and has_alpha(image),
        context=call.options.get("context"),
        direction=call.options.get("direction", "around"),
        removes=removes,
    )
    if call.sources is not None:
        shapes = [each.shape for each in (image, *references)]
        start_record(call.sources, mask, shapes, in_place=True, wrap=call.wrap)
    if call.preview is not None and any(call.wrap):
        call = replace(call, preview=_cut_at_joins(call.preview, around.domain))
    fill_holes(holes, around, references, call)
    soften(result, image, mask, around.alpha)
    return result


def soften(result: np.ndarray, image: np.ndarray, mask: np.ndarray, alpha: bool) -> None:
    """Let `image` show through `result` where a float mask lies between 0 and 1."""
    if mask.dtype.kind != "f" or (box := bounds(mask)) is None:
        return
    share, filled = mask[box], np.atleast_3d(result)[box]
    soft = (share > 0) & (share < 1)
    under, over = np.atleast_3d(image)[box][soft], filled[soft]
    filled[soft] = blend(np.where(np.isfinite(under), under, over), over, share[soft], alpha)


def _cut_at_joins(
    preview: Callable[[int, int, np.ndarray], object], domain: Domain
) -> Callable[[int, int, np.ndarray], None]:
    """`preview`, for blocks that may run over a join."""

    def show(top: int, left: int, block: np.ndarray) -> None:
        box = slice(top, top + block.shape[0]), slice(left, left + block.shape[1])
        for (rows, cols), part in domain.pieces(box):
            preview(rows.start, cols.start, block[part])

    return show
