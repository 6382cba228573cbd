"""Grow new textures from samples, and analyse a sample ahead of time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import wei_levoy
from ..errors import InputError, OptionError
from ..shared.checks import check_image, check_shape
from ..wei_levoy import TextureModel
from .maps import check_map, check_pair, plain_map
from .request import Request, read_request
from .samples import Samples, read_samples
from .scene import Scene, solve, state
from .sources import start_record

Arrays = np.ndarray | Sequence[np.ndarray]


def synthesize(
    sample: Arrays | TextureModel,
    shape: tuple[int, int] | None = None,
    *,
    method: str = "patch",
    quality: str = "normal",
    tile: bool = False,
    sample_map: Arrays | None = None,
    target_map: np.ndarray | None = None,
    sample_from: Arrays | None = None,
    seed: int = 0,
    **options: Any,
) -> np.ndarray:
    """Make a picture of `shape` (rows, cols) with the texture of `sample`.

    `sample` is an image, a list of images, or a model from `analyze`, which always uses
    wei-levoy. With `tile`, opposite edges of the result join. With maps, each part of the result
    comes from where `sample_map` looks like `target_map`, whose size is the default `shape`.

    >>> wall = synthesize(bricks, (512, 1024), tile=True)
    """
    keywords = dict(method=method, quality=quality, tile=tile, seed=seed, **options)
    if isinstance(sample, TextureModel):
        request, sample = _model_request(sample, keywords), sample.sample
    else:
        request = read_request("synthesize", **keywords)
    check_pair(sample_map, target_map)
    if target_map is None and shape is None:
        raise InputError("give a shape (rows, cols), or a target_map to take it from")
    if shape is not None:
        shape = check_shape(shape)
    if target_map is not None:
        target_map = plain_map(check_map(target_map, "target_map", shape, "result"))
        shape = target_map.shape[:2]
    samples = read_samples(sample, sample_from, sample_map, request.alpha)
    result = grow_texture(samples, check_shape(shape), target_map, request)
    return request.finish(result[..., 0] if samples.flat else result)


def analyze(sample: np.ndarray, **options: Any) -> TextureModel:
    """Train Wei and Levoy's method on `sample` once, for any number of calls to `synthesize`.

    >>> model = analyze(bark, search="codebook")
    >>> planks = [synthesize(model, (256, 256), seed=seed) for seed in range(10)]
    """
    if options.setdefault("method", "wei-levoy") != "wei-levoy":
        raise OptionError(f"only wei-levoy has a model to train, not {options['method']!r}")
    request = read_request("synthesize", **options)
    sample = check_image(sample, "sample")
    samples = read_samples(sample, None, None, request.alpha)
    problem, _ = state(_scene(samples, sample.shape[:2], None, request), request)
    model = wei_levoy.train(problem, request.job, sample.copy())
    request.finish(sample)
    return model


def grow_texture(
    samples: Samples, shape: tuple[int, int], target_map: np.ndarray | None, request: Request
) -> np.ndarray:
    """`synthesize`, for checked arguments. The result is (rows, cols, channels)."""
    scene = _scene(samples, shape, target_map, request)
    pixels, origins = solve(scene, request, (0, 0))
    if request.sources is not None:
        start_record(request.sources, scene.mask, samples.shapes, in_place=False)
        request.sources.coordinates[scene.mask] = samples.atlas.locate(origins)
    return pixels.reshape(*shape, -1)


def _scene(
    samples: Samples, shape: tuple[int, ...], target_map: np.ndarray | None, request: Request
) -> Scene:
    target = np.zeros((*shape, samples.pixels.shape[2]), samples.pixels.dtype)
    mask = np.ones(shape, bool)
    return Scene(
        target, mask, ~mask, samples.pixels, samples.usable, samples.map, target_map, request.wrap
    )


def _model_request(model: TextureModel, keywords: dict[str, Any]) -> Request:
    if keywords["method"] not in ("patch", "wei-levoy"):
        raise OptionError(f"a trained model works with wei-levoy, not {keywords['method']!r}")
    request = read_request("synthesize", **{**model.options, **keywords, "method": "wei-levoy"})
    return replace(request, solver=partial(wei_levoy.solve, model=model))
