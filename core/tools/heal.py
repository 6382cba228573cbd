"""Fill holes from their own surroundings."""

from typing import Any

import numpy as np

from ..job import Job
from ..shared.atlas import Atlas
from ..shared.checks import check_finite, check_image, check_mask
from ..shared.masks import Box, bounds
from ..shared.pixels import blend, has_alpha
from .context import Surroundings, margin_around
from .holes import SPECK, Hole, find_holes, join
from .maps import check_map
from .request import Request, read_request
from .scene import Scene, solve
from .sources import start_record

_CROWD = 8  # how many specks it takes for solving them together to pay
_SPECKS_AT_ONCE = 1024


def heal(
    image: np.ndarray,
    mask: np.ndarray,
    *,
    method: str = "patch",
    quality: str = "normal",
    sample_from: np.ndarray | None = None,
    regions: np.ndarray | None = None,
    seed: int = 0,
    **options: Any,
) -> np.ndarray:
    """Remove what lies under `mask`, and fill the holes from the picture around them.

    `image` is (rows, cols) or (rows, cols, 1..4), of uint8, uint16 or float; the result is a new
    array like it. `mask` is true where to fill, or a float from 0 to 1 that also blends.
    `sample_from` is a mask of what may be copied. `regions` is a map over the image, holes
    included, that says what belongs where. docs/library.md lists the further `options`.

    >>> clean = heal(photo, mask, quality="best", seed=3)
    """
    request = read_request("heal", method=method, quality=quality, seed=seed, **options)
    image = check_image(image, "image")
    mask = check_mask(mask, "mask", image.shape, "image")
    if sample_from is not None:
        sample_from = check_mask(sample_from, "sample_from", image.shape, "image") > 0
    if regions is not None:
        regions = check_map(regions, "regions", image.shape, "image")
    return request.finish(heal_holes(image, mask, request, sample_from, regions))


def heal_holes(
    image: np.ndarray,
    mask: np.ndarray,
    request: Request,
    sample_from: np.ndarray | None = None,
    regions: np.ndarray | None = None,
) -> np.ndarray:
    """`heal`, for arguments that are already checked."""
    hard = mask.astype(bool, copy=False)
    check_finite(image, "image", hard)
    holes = find_holes(hard)
    request.job.check()
    result = image.copy()
    around = Surroundings(
        np.atleast_3d(result),
        hard,
        [],
        sample_from,
        regions,
        request.alpha and has_alpha(image),
        request.options.get("context"),
        request.options.get("direction", "around"),
    )
    if request.sources is not None:
        start_record(request.sources, mask, [image.shape], in_place=True)
    batches = _plan(holes, around, request.job)
    areas = [sum(hole.area for hole in batch) for batch in batches]
    for batch, part in zip(batches, request.parts(areas), strict=True):
        _heal_batch(batch, around, part)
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


def _plan(holes: list[Hole], around: Surroundings, job: Job) -> list[list[Hole]]:
    """The holes that are solved together, in order.

    Holes that must reach far for their source would each take in most of the picture. They stay
    out of crowds, and become one hole if that is less work.
    """
    if len(holes) < 2 or not around.steered:
        return _batches(holes)
    near: list[Hole] = []
    far: list[Hole] = []
    for hole in holes:
        job.check()
        (far if around.is_stranded(hole) else near).append(hole)
    if len(far) > 1 and around.direction == "around":  # a direction belongs to one hole
        joined = join(far)
        spare = around.cost(joined)
        for hole in far:
            job.check()
            if (spare := spare - around.cost(hole)) < 0:
                return [*_batches(near), [joined]]
    return _batches(near) + [[hole] for hole in far]


def _batches(holes: list[Hole]) -> list[list[Hole]]:
    """Each hole alone, except that a crowd of specks shares the cost of setting a problem up."""
    specks = [hole for hole in holes if max(hole.mask.shape) <= SPECK]
    if len(specks) < _CROWD:
        return [[hole] for hole in holes]
    crowds = [specks[at : at + _SPECKS_AT_ONCE] for at in range(0, len(specks), _SPECKS_AT_ONCE)]
    return crowds + [[hole] for hole in holes if max(hole.mask.shape) > SPECK]


def _heal_batch(holes: list[Hole], around: Surroundings, request: Request) -> None:
    scenes: list[Scene] = []
    boxes: list[Box] = []
    for hole in holes:
        request.job.check()
        margin = margin_around(hole, around.context)
        if len(holes) > 1:
            margin = min(margin, max(8, 2 * max(hole.mask.shape) // 3))
        scene, box = around.scene(hole, margin)
        scenes.append(scene)
        boxes.append(box)
    atlas = Atlas([scene.mask.shape for scene in scenes])
    corners = np.array([(box[0].start, box[1].start) for box in boxes])
    alone = len(holes) == 1
    packed = scenes[0] if alone else _pack(scenes, atlas)
    pixels, origins = solve(packed, request, tuple(corners[0].tolist()) if alone else None)

    def in_image(places: np.ndarray) -> tuple[np.ndarray, ...]:
        found = atlas.locate(places)
        return tuple((found[:, 1:] + corners[found[:, 0]]).T)

    filled = in_image(np.flatnonzero(packed.mask))
    around.pixels[filled] = pixels
    if alone:
        around.finished.extend(holes)
    if request.sources is not None:
        request.sources.coordinates[..., 1:][filled] = np.column_stack(in_image(origins))


def _pack(scenes: list[Scene], atlas: Atlas) -> Scene:
    pixels = atlas.pack([scene.target for scene in scenes])
    maps = [scene.target_map for scene in scenes if scene.target_map is not None]
    regions = atlas.pack_maps(maps) if maps else None
    mask = atlas.pack([scene.mask for scene in scenes])
    known = atlas.pack([scene.known for scene in scenes])
    usable = atlas.pack([scene.usable for scene in scenes])
    return Scene(pixels, mask, known, pixels, usable, regions, regions)
