"""One sample or several, checked and packed into a single source."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..options import CUTOUT, EVEN_LIGHT, SAMPLE_SCALE
from ..shared.atlas import Atlas
from ..shared.checks import as_several, check_finite, check_image, check_mask
from ..shared.pixels import conform, has_alpha, split_alpha, visible
from ..shared.resize import scale_map
from .call import Call
from .light import even_light
from .maps import check_map, plain_map
from .remap import Remap
from .scaling import scale_picture, scaled_shape

_HINT_SIDE = 1024  # A copy this large still shows the wires of a fence.
_CUT_OUT_SHARE = 0.1  # Fewer gaps than this are more likely flaws that were erased.


@dataclass(frozen=True)
class Samples:
    """What may be copied."""

    pixels: np.ndarray  # (rows, cols, channels), like the result
    usable: np.ndarray
    map: np.ndarray | None  # As `plain_map` gives it.
    atlas: Atlas
    shapes: list[tuple[int, ...]]  # As they were given, before any scaling.
    flat: bool  # Whether every sample is (rows, cols).
    remaps: tuple[Remap, ...] = ()  # How each was bent after any scaling, if they were.
    cell: np.ndarray | None = None  # As in a Guide, if the map holds the phases of a pattern.

    @property
    def first(self) -> np.ndarray:
        """The first sample's pixels."""
        return self.pixels[self.atlas.boxes[0]]


def read_samples(
    sample: Any, sample_from: Any, sample_map: Any, call: Call, like: np.ndarray | None = None
) -> Samples:
    """Check, prepare and pack samples, in the layout of `like` or else of the richest of them."""
    images = [check_image(each, "sample") for each in as_several(sample)]
    if not images:
        raise InputError("the list of samples is empty")
    alpha, job = call.alpha, call.job
    limits = _one_each(sample_from, "sample_from", len(images))
    allowed = [_allowed(image, limit) for image, limit in zip(images, limits, strict=True)]
    seen = [part & visible(image, alpha) for image, part in zip(images, allowed, strict=True)]
    if not any(each.any() for each in seen):
        cause = "the sample is wholly transparent"
        if sample_from is not None:
            cause = "sample_from allows no visible pixel of the sample"
        raise InputError(f"there is no usable source to copy from: {cause}")
    like = _richest(images, alpha) if like is None else like
    usable = allowed if call.options.get(CUTOUT.name) else seen
    if not has_alpha(like) and not all(map(np.array_equal, usable, seen)):
        raise InputError("cutout needs an image with an alpha channel, to hold the transparency")
    maps = None if sample_map is None else _maps(sample_map, images)
    with np.errstate(invalid="ignore"):
        pixels = [conform(image, like, alpha) for image in images]
    if call.options.get(EVEN_LIGHT.name):
        pixels = [even_light(*pair, alpha, job) for pair in zip(pixels, seen, strict=True)]
    if (scale := call.options.get(SAMPLE_SCALE.name, 1)) != 1:
        sizes = [scaled_shape(image.shape, scale) for image in images]
        scaled = [
            scale_picture(*each, alpha, job) for each in zip(pixels, usable, sizes, strict=True)
        ]
        pixels, usable = map(list, zip(*scaled, strict=True))
        maps = maps and [*map(scale_map, maps, sizes)]
        if not any(each.any() for each in usable):
            raise InputError(f"at a sample_scale of {scale:g}, nothing is left to copy from")
    atlas = Atlas([each.shape for each in pixels])
    packed_map = None if maps is None else atlas.pack_maps(maps)
    shapes = [image.shape for image in images]
    flat = all(image.ndim == 2 for image in images)
    return Samples(atlas.pack(pixels), atlas.pack(usable), packed_map, atlas, shapes, flat)


def looks_cut_out(image: np.ndarray) -> bool:
    """Whether transparency runs all through a picture, as against lying around its outline."""
    step = 1 + max(image.shape[:2]) // _HINT_SIDE
    solid = visible(image[::step, ::step])
    among = np.ones_like(solid)
    for axis in (0, 1):
        among &= np.logical_or.accumulate(solid, axis)
        among &= np.flip(np.logical_or.accumulate(np.flip(solid, axis), axis), axis)
    return bool(np.count_nonzero(among & ~solid) > _CUT_OUT_SHARE * np.count_nonzero(among))


def _one_each(value: Any, name: str, count: int) -> list[Any]:
    if value is None:
        return [None] * count
    values = as_several(value)
    if len(values) != count:
        raise InputError(f"{name} needs one array for each of {count} samples, not {len(values)}")
    return values


def _allowed(image: np.ndarray, limit: Any) -> np.ndarray:
    allowed = np.ones(image.shape[:2], bool)
    if limit is not None:
        allowed = check_mask(limit, "sample_from", image.shape, "sample") > 0
    check_finite(image, "sample", ~allowed)
    return allowed


def _maps(sample_map: Any, images: list[np.ndarray]) -> list[np.ndarray]:
    given = zip(_one_each(sample_map, "sample_map", len(images)), images, strict=True)
    maps = [
        plain_map(check_map(each, "sample_map", image.shape, "sample")) for each, image in given
    ]
    if len({each.shape[2:] for each in maps}) > 1:
        raise InputError("the sample maps must all be of one kind: labels, grey or colour")
    return maps


def _richest(images: list[np.ndarray], alpha: bool) -> np.ndarray:
    """A pixel with the depth and the channels to hold any of `images`."""
    parts = [split_alpha(image, alpha) for image in images]
    channels = max(color.shape[2] for color, _ in parts)
    channels += any(opacity is not None for _, opacity in parts)
    dtypes = {image.dtype for image in images}
    return np.empty((1, 1, channels), dtypes.pop() if len(dtypes) == 1 else np.result_type(*dtypes))
