"""Tools that redraw a whole picture, with the picture itself as the map."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ..errors import InputError, OptionError
from ..job import Job
from ..shared.checks import check_finite, check_image, check_shape
from ..shared.pixels import brightness, from_unit, has_alpha, split_alpha, to_unit
from ..shared.resize import resize_large
from ..shared.strips import by_strips, strips
from .request import Request, read_request
from .samples import read_samples
from .synthesize import grow_texture

_GRAIN = 3.0  # pixels: style takes what is finer than this from the sample
_SHADING = 0.35  # of the light and shade stays at full strength, so that the picture can be read
_BUSY = 1.5  # pixels of the small picture, over which enlarge measures how much detail there is
_LARGEST = 1e15  # these tools square values in float32
_PICKS = 1 << 18  # pixels that are enough for a picture's mean and spread


def style(image: np.ndarray, sample: np.ndarray, **options: Any) -> np.ndarray:
    """Redraw `image` in the texture of `sample`. Its alpha channel is kept.

    At `strength` 1 the result has the sample's colours, placed as `match` says.
    Lower strengths keep more of the picture's own colours, and 0 returns a copy.
    """
    request = read_request("style", **options)
    image, job = check_image(image, "image"), request.job
    check_finite(image, "image")
    result = image.copy()
    color, opacity = split_alpha(result, request.alpha)
    picture = _working_copy(color, job)
    samples = read_samples(sample, None, None, request.alpha, like=picture)
    visible = np.ones(image.shape[:2], bool) if opacity is None else opacity[..., 0] > 0
    strength = request.options["strength"]
    if not visible.any() or (strength == 0 and request.sources is None):
        return request.finish(result)
    if not visible.all():
        np.copyto(picture, _picks(picture, visible).mean(axis=0), where=~visible[..., None])
    source_map, target_map = _blur(samples.pixels, 2, job), _blur(picture, 1, job)
    if request.options["match"] == "brightness":
        source_map, target_map = (by_strips(brightness, job, m) for m in (source_map, target_map))
    target_map = _match_spread(target_map, _picks(source_map, samples.usable), job)
    samples = replace(samples, map=source_map)
    weight = request.options["map_weight"] ** 2  # a picture is a far busier map than a ramp
    drawn = grow_texture(
        samples, image.shape[:2], target_map, _ingredient(request, map_weight=weight)
    )
    lost = _blur(by_strips(np.subtract, job, picture, drawn), _GRAIN, job)
    level = brightness(_picks(lost)[None]).mean()
    low = min(picture.min(), samples.pixels.min())
    high = max(picture.max(), samples.pixels.max())
    for rows in strips(image.shape, job):
        shading = brightness(lost[rows]) - level
        mixed = drawn[rows] + (1 - strength) * lost[rows] + _SHADING * strength * shading
        mixed = picture[rows] + min(1.0, 3 * strength) * (mixed - picture[rows])
        pixels = from_unit(mixed.clip(low, high), image.dtype)
        np.copyto(color[rows], pixels, where=visible[rows, :, None])
    return request.finish(result)


def enlarge(image: np.ndarray, **options: Any) -> np.ndarray:
    """Scale the picture up by `factor`, with fine detail resynthesised from its own.

    The picture, shrunk and scaled back, shows what detail goes with which soft shapes. That
    detail is laid over the smooth enlargement wherever it has the same shapes.
    """
    request = read_request("enlarge", **options)
    if request.sources is not None:
        raise OptionError("enlarge has no sources to replay: it adds detail, and copies no pixel")
    image = check_image(image, "image")
    check_finite(image, "image")
    factor = request.options["factor"]
    rows, cols = image.shape[:2]
    shape = check_shape((round(rows * factor), round(cols * factor)))
    if shape == (rows, cols):
        return request.finish(image.copy())
    job, alpha = request.job, request.alpha and has_alpha(image)
    picture = _working_copy(image, job)
    if alpha:
        for part in strips(image.shape, job):
            picture[part, :, :-1] *= picture[part, :, -1:]
    large = resize_large(picture, shape, job)
    large += _detail(picture, large, request)
    error = picture - resize_large(large, (rows, cols), job)
    large += resize_large(error, shape, job)
    own = np.atleast_3d(image)
    low, high = own.min(axis=0).min(axis=0), own.max(axis=0).max(axis=0)

    def restore(unit: np.ndarray) -> np.ndarray:
        if alpha:
            unit[..., :-1] /= np.maximum(unit[..., -1:], 1e-3)
        with np.errstate(over="ignore"):  # float16 may overshoot, and is clipped next
            return from_unit(unit, image.dtype).clip(low, high)

    return request.finish(by_strips(restore, job, large).reshape(shape + image.shape[2:]))


def _detail(picture: np.ndarray, large: np.ndarray, request: Request) -> np.ndarray:
    """Detail to add to `large`, nowhere stronger than `picture` has it: a clear sky stays clear."""
    job, factor = request.job, request.options["factor"]
    (rows, cols), shape = picture.shape[:2], (large.shape[0], large.shape[1])
    small = resize_large(picture, (round(rows / factor) or 1, round(cols / factor) or 1), job)
    soft = resize_large(small, (rows, cols), job)
    own = picture - soft
    samples = replace(read_samples(own, None, None, alpha=False), map=_shapes(soft, factor, job))
    request = _ingredient(request, alpha=False, map_weight=request.options["map_weight"] ** 0.05)
    detail = grow_texture(samples, shape, _shapes(large, factor, job), request)
    allowed = resize_large(_amplitude(own, _BUSY, job), shape, job)
    found = _amplitude(detail, _BUSY * factor, job)
    for part in strips(shape, job):
        detail[part] *= allowed[part].clip(0, found[part]) / np.maximum(found[part], 1e-20)
    return detail


def _ingredient(request: Request, **options: Any) -> Request:
    """What these tools synthesise is an ingredient, not a picture to show."""
    return replace(request, preview=None, options={**request.options, **options})


def _working_copy(image: np.ndarray, job: Job) -> np.ndarray:
    """`to_unit`, for values that float32 arithmetic can take."""
    if image.dtype.kind == "f" and (peak := float(max(image.max(), -image.min()))) > _LARGEST:
        raise InputError(f"the image has values as large as {peak:.3g}; the limit is {_LARGEST:g}")
    return by_strips(to_unit, job, image)


def _blur(image: np.ndarray, sigma: float, job: Job) -> np.ndarray:
    def blur(part: np.ndarray) -> np.ndarray:
        return ndimage.gaussian_filter(part, (sigma, sigma, 0))

    return by_strips(blur, job, image, reach=int(4 * sigma) + 1)


def _gray(image: np.ndarray) -> np.ndarray:
    return image.mean(axis=2, keepdims=True)


def _amplitude(detail: np.ndarray, sigma: float, job: Job) -> np.ndarray:
    """The root mean square of `detail` around each pixel, (rows, cols, 1)."""
    return np.sqrt(_blur(by_strips(lambda part: _gray(part**2), job, detail), sigma, job))


def _shapes(image: np.ndarray, factor: float, job: Job) -> np.ndarray:
    """The finest band of a soft picture's brightness, with strong edges compressed."""
    band = by_strips(_gray, job, image)
    band -= _blur(band, factor, job)
    return by_strips(lambda part: np.sign(part) * np.sqrt(np.abs(part)), job, band)


def _picks(image: np.ndarray, chosen: np.ndarray | None = None) -> np.ndarray:
    """(n, channels) in float64: the `chosen` pixels, or a fair draw of them if they are many."""
    pixels = image.reshape(-1, image.shape[2])
    places = np.arange(len(pixels)) if chosen is None else np.flatnonzero(chosen)
    if len(places) > _PICKS:
        places = np.random.default_rng(0).choice(places, _PICKS)
    return pixels[places].astype(np.float64)


def _match_spread(values: np.ndarray, reference: np.ndarray, job: Job) -> np.ndarray:
    """Give each channel of `values` the mean and spread of `reference` (n, channels)."""
    own = _picks(values)
    gain = reference.std(axis=0) / np.maximum(own.std(axis=0), 1e-6)
    old, new = own.mean(axis=0), reference.mean(axis=0)
    return by_strips(lambda part: ((part - old) * gain + new).astype(np.float32), job, values)
