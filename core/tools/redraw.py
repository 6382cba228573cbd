"""Tools that redraw a whole picture, with the picture itself as the map."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ..errors import InputError, OptionError
from ..job import Cancel, Job, Progress
from ..options import FACTOR, METHOD, QUALITY, SEED, STRENGTH
from ..shared.checks import check_finite, check_image, check_shape
from ..shared.pixels import brightness, from_unit, has_alpha, split_alpha, to_unit
from ..shared.resize import resize_large
from ..shared.strips import by_strips, strips
from ..stating.call import Call, check_call
from ..stating.samples import read_samples
from .synthesize import grow_texture

_DETAIL_SIGMA = 3.0  # Style takes what is finer than this many pixels from the sample.
_SHADING = 0.6  # This share of the light and shade always stays, so that the picture can be read.
_EDGE = 0.1  # An edge is half kept at this share of the picture's own deviation,
_EDGE_QUANTILE = 0.7  # or at this quantile of its detail, so that a busy picture is still redrawn.
_FRAYED = 0.4  # At full strength this share of an edge is texture, or it would look pasted in.
_BUSY = 1.5  # Enlarge measures detail over this many pixels, so that it stops at an edge.
_LARGEST = 1e15  # These tools square values in float32.
_SUBSAMPLE = 1 << 18  # So many pixels give a picture's mean and deviation well enough.


def style(
    image: np.ndarray,
    sample: np.ndarray,
    *,
    strength: float = STRENGTH.default,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Redraw `image` in the texture of `sample`, and keep its strong edges.

    Parameters
    ----------
    image, sample : ndarray
        The picture, whose opacity is kept, and the texture.
    strength : float
        At 1 the result has the sample's colours, lower strengths keep more of the picture's, and
        0 returns a copy.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `match` places the texture by "color" or "brightness".
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A new array like `image`.

    References
    ----------
    .. [1] A. Efros and W. Freeman, "Image quilting for texture synthesis and transfer", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import style
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> style(np.zeros((32, 32, 3), np.uint8), sand, strength=1).shape
    (32, 32, 3)
    """
    options["strength"] = strength
    call = check_call("style", method, quality, seed, progress, cancel, options)
    image, job = check_image(image, "image"), call.job
    check_finite(image, "image")
    result = image.copy()
    color, opacity = split_alpha(result, call.alpha)
    picture = _working_copy(color, job)
    samples = read_samples(sample, None, None, call, like=picture)
    visible = np.ones(image.shape[:2], bool) if opacity is None else opacity[..., 0] > 0
    strength = call.options["strength"]
    if not visible.any() or (strength == 0 and call.sources is None):
        return call.finish(result)
    if not visible.all():
        np.copyto(picture, _subsample(picture, visible).mean(axis=0), where=~visible[..., None])
    source_map, target_map = _blur(samples.pixels, 2, job), _blur(picture, 1, job)
    if call.options["match"] == "brightness":
        source_map, target_map = (by_strips(brightness, job, m) for m in (source_map, target_map))
    target_map = _match_moments(target_map, _subsample(source_map, samples.usable), job)
    samples = replace(samples, map=source_map)
    weight = call.options["map_weight"] ** 2  # A picture is a far busier map than a ramp.
    drawn = grow_texture(samples, image.shape[:2], target_map, _ingredient(call, map_weight=weight))
    lost = _blur(by_strips(np.subtract, job, picture, drawn), _DETAIL_SIGMA, job)
    level = brightness(_subsample(lost)[None]).mean()
    edges, given = _strong_edges(picture, job), strength**2  # Half of two hues would be mud.
    low = min(picture.min(), samples.pixels.min())
    high = max(picture.max(), samples.pixels.max())
    for rows in strips(image.shape, job):
        fine = (1 - _FRAYED * strength) * edges[rows] * (picture[rows] - drawn[rows] - lost[rows])
        shading = _SHADING * (brightness(lost[rows]) - level) + brightness(fine)
        mixed = drawn[rows] + (1 - given) * (lost[rows] + fine) + given * shading
        mixed = picture[rows] + min(1.0, 3 * strength) * (mixed - picture[rows])
        pixels = from_unit(mixed.clip(low, high), image.dtype)
        np.copyto(color[rows], pixels, where=visible[rows, :, None])
    return call.finish(result)


def enlarge(
    image: np.ndarray,
    *,
    factor: float = FACTOR.default,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Scale the picture up, with fine detail resynthesised from its own.

    The picture, shrunk and scaled back, shows what detail goes with which soft shapes. That
    detail is laid over the smooth enlargement wherever it has the same shapes.

    Parameters
    ----------
    image : ndarray
        As for `heal`.
    factor : float
        How many times wider and taller the result is.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A larger picture, with the dtype and channels of `image`.

    References
    ----------
    .. [1] A. Hertzmann et al., "Image analogies", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import enlarge
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> enlarge(sand, factor=1.5).shape
    (72, 72, 3)
    """
    options["factor"] = factor
    call = check_call("enlarge", method, quality, seed, progress, cancel, options)
    if call.sources is not None:
        raise OptionError("enlarge has no sources to replay: it adds detail, and copies no pixel")
    image = check_image(image, "image")
    check_finite(image, "image")
    factor = call.options["factor"]
    rows, cols = image.shape[:2]
    shape = check_shape((round(rows * factor), round(cols * factor)))
    if shape == (rows, cols):
        return call.finish(image.copy())
    job, alpha = call.job, call.alpha and has_alpha(image)
    picture = _working_copy(image, job)
    if alpha:
        for part in strips(image.shape, job):
            picture[part, :, :-1] *= picture[part, :, -1:]
    large = resize_large(picture, shape, job)
    large += _detail(picture, large, call)
    error = picture - resize_large(large, (rows, cols), job)
    large += resize_large(error, shape, job)
    own = np.atleast_3d(image)
    low, high = own.min(axis=0).min(axis=0), own.max(axis=0).max(axis=0)

    def restore(unit: np.ndarray) -> np.ndarray:
        if alpha:
            unit[..., :-1] /= np.maximum(unit[..., -1:], 1e-3)
        with np.errstate(over="ignore"):  # A float16 may overshoot, and is clipped next.
            return from_unit(unit, image.dtype).clip(low, high)

    return call.finish(by_strips(restore, job, large).reshape(shape + image.shape[2:]))


def _detail(picture: np.ndarray, large: np.ndarray, call: Call) -> np.ndarray:
    """Detail to add to `large`, nowhere stronger than `picture` has it: a clear sky stays clear."""
    job, factor = call.job, call.options["factor"]
    (rows, cols), shape = picture.shape[:2], (large.shape[0], large.shape[1])
    small = resize_large(picture, (round(rows / factor) or 1, round(cols / factor) or 1), job)
    soft = resize_large(small, (rows, cols), job)
    own = picture - soft
    call = _ingredient(call, alpha=False, map_weight=call.options["map_weight"] ** 0.05)
    samples = replace(read_samples(own, None, None, call), map=_shapes(soft, factor, job))
    detail = grow_texture(samples, shape, _shapes(large, factor, job), call)
    allowed = resize_large(_amplitude(own, _BUSY, job), shape, job)
    found = _amplitude(detail, _BUSY * factor, job)
    for part in strips(shape, job):
        detail[part] *= allowed[part].clip(0, found[part]) / np.maximum(found[part], 1e-20)
    return detail


def _strong_edges(picture: np.ndarray, job: Job) -> np.ndarray:
    """(rows, cols, 1): near 1 on the lines by which a picture is read, such as eyes and lips."""
    detail = _blur(picture, 1, job)
    detail -= _blur(picture, _DETAIL_SIGMA, job)
    amplitude = _amplitude(detail, _BUSY, job)
    deviation = np.sqrt(_subsample(picture).var(axis=0).mean())
    half = max(_EDGE * deviation, np.quantile(_subsample(amplitude), _EDGE_QUANTILE), 1e-6)
    return by_strips(lambda part: 1 - 1 / (1 + (part / np.float32(half)) ** 3), job, amplitude)


def _ingredient(call: Call, **options: Any) -> Call:
    """What these tools synthesise is an ingredient, not a picture to show."""
    return replace(call, preview=None, options={**call.options, **options})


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


def _subsample(image: np.ndarray, chosen: np.ndarray | None = None) -> np.ndarray:
    """(n, channels) in float64: the `chosen` pixels, or a fair draw of them if they are many."""
    pixels = image.reshape(-1, image.shape[2])
    indices = np.arange(len(pixels)) if chosen is None else np.flatnonzero(chosen)
    if len(indices) > _SUBSAMPLE:
        indices = np.random.default_rng(0).choice(indices, _SUBSAMPLE)
    return pixels[indices].astype(np.float64)


def _match_moments(values: np.ndarray, reference: np.ndarray, job: Job) -> np.ndarray:
    """Give each channel of `values` the mean and deviation of `reference` (n, channels)."""
    own = _subsample(values)
    gain = reference.std(axis=0) / np.maximum(own.std(axis=0), 1e-6)
    old, new = own.mean(axis=0), reference.mean(axis=0)
    return by_strips(lambda part: ((part - old) * gain + new).astype(np.float32), job, values)
