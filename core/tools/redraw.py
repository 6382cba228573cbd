"""Tools that redraw a whole picture, with the picture itself as the map."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import ndimage

from ..errors import OptionError
from ..shared.checks import check_finite, check_image, check_shape
from ..shared.pixels import brightness, from_unit, split_alpha, to_unit
from ..shared.resize import resize
from .request import Request, read_request
from .samples import read_samples
from .synthesize import grow_texture

_GRAIN = 3.0  # pixels: style takes what is finer than this from the sample
_SHADING = 0.35  # of the light and shade stays at full strength, so that the picture can be read


def style(image: np.ndarray, sample: np.ndarray, **options: Any) -> np.ndarray:
    """Redraw `image` in the texture of `sample`. Its alpha channel is kept.

    At `strength` 1 the result has the sample's colours, placed as `match` says.
    Lower strengths keep more of the picture's own colours, and 0 returns a copy.
    """
    request = read_request("style", **options)
    image = check_image(image, "image")
    check_finite(image, "image")
    result = image.copy()
    color, opacity = split_alpha(result, request.alpha)
    picture = to_unit(color)
    samples = read_samples(sample, None, None, request.alpha, like=picture)
    visible = np.ones(image.shape[:2], bool) if opacity is None else opacity[..., 0] > 0
    strength = request.options["strength"]
    if not visible.any() or (strength == 0 and request.sources is None):
        return request.finish(result)
    picture[~visible] = picture[visible].mean(axis=0)
    source_map, target_map = _blur(samples.pixels, 2), _blur(picture, 1)
    if request.options["match"] == "brightness":
        source_map, target_map = brightness(source_map), brightness(target_map)
    target_map = _match_spread(target_map, source_map[samples.usable])
    samples = replace(samples, map=source_map)
    weight = request.options["map_weight"] ** 2  # a picture is a far busier map than a ramp
    drawn = grow_texture(
        samples, image.shape[:2], target_map, _ingredient(request, map_weight=weight)
    )
    lost = _blur(picture - drawn, _GRAIN)
    shading = brightness(lost)
    drawn += (1 - strength) * lost + _SHADING * strength * (shading - shading.mean())
    drawn = picture + min(1.0, 3 * strength) * (drawn - picture)
    color[visible] = from_unit(_within(drawn, picture, samples.pixels), image.dtype)[visible]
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
    picture = to_unit(image)
    color, opacity = split_alpha(picture, request.alpha)
    if opacity is not None:
        color *= opacity
    soft = resize(
        resize(picture, (round(rows / factor) or 1, round(cols / factor) or 1)), (rows, cols)
    )
    large = resize(picture, shape)
    samples = read_samples(picture - soft, None, None, alpha=False)
    samples = replace(samples, map=_shapes(soft, factor))
    request = _ingredient(request, alpha=False, map_weight=request.options["map_weight"] ** 0.05)
    large += grow_texture(samples, shape, _shapes(large, factor), request)
    large += resize(picture - resize(large, (rows, cols)), shape)
    if opacity is not None:
        large[..., :-1] /= np.maximum(large[..., -1:], 1e-3)
        large[..., -1] = large[..., -1].clip(opacity.min(), opacity.max())
        color /= np.maximum(opacity, 1e-6)
    enlarged = from_unit(_within(large, picture), image.dtype)
    return request.finish(enlarged.reshape(shape + image.shape[2:]))


def _ingredient(request: Request, **options: Any) -> Request:
    """What these tools synthesise is an ingredient, not a picture to show."""
    return replace(request, preview=None, options={**request.options, **options})


def _blur(image: np.ndarray, sigma: float) -> np.ndarray:
    return ndimage.gaussian_filter(image, (sigma, sigma, 0))


def _shapes(image: np.ndarray, factor: float) -> np.ndarray:
    """The finest band of a soft picture's brightness, with strong edges compressed."""
    grey = image.mean(axis=2, keepdims=True)
    band = grey - _blur(grey, factor)
    return np.sign(band) * np.sqrt(np.abs(band))


def _match_spread(values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """Give each channel of `values` the mean and spread of `reference` (n, channels)."""
    spread = np.maximum(values.std(axis=(0, 1), dtype=np.float64), 1e-6)
    scores = (values - values.mean(axis=(0, 1), dtype=np.float64)) / spread
    return (scores * reference.std(axis=0) + reference.mean(axis=0)).astype(np.float32)


def _within(values: np.ndarray, *pictures: np.ndarray) -> np.ndarray:
    """`values`, clipped to the range that `pictures` span."""
    return values.clip(min(map(np.nanmin, pictures)), max(map(np.nanmax, pictures)))
