"""Grow new textures from samples, and analyse a sample ahead of time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .. import wei_levoy
from ..errors import InputError, OptionError
from ..job import Cancel, Progress
from ..options import METHOD, QUALITY, SAMPLE_OPTIONS, SEED, TILE
from ..origins.sources import finish_record, start_record
from ..shared.checks import check_finite, check_image, check_shape, check_size, size_text
from ..shared.pixels import conform
from ..stating.call import Call, check_call
from ..stating.layout import predict_layout
from ..stating.maps import check_map, check_pair, plain_map
from ..stating.patterns import on_lattice
from ..stating.raw import RawProblem, encode, solve
from ..stating.samples import Samples, read_samples
from ..wei_levoy import TextureModel
from .normal_samples import mend_normals, watch_normals
from .tile import edge_band

Arrays = np.ndarray | Sequence[np.ndarray]

_BORDER = 24  # Tiles that join share so many pixels along each edge, enough for coarse patches,
_SMALLEST_JOINED = 12  # but at most one in so many of their side.


def synthesize(
    sample: Arrays | TextureModel,
    shape: tuple[int, int] | None = None,
    *,
    method: str = METHOD.default,
    quality: str = QUALITY.default,
    tile: bool = TILE.default,
    sample_map: Arrays | None = None,
    target_map: np.ndarray | None = None,
    sample_from: Arrays | None = None,
    joins: np.ndarray | None = None,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """Make a new picture with the texture of `sample`.

    Parameters
    ----------
    sample : ndarray, list of ndarray, or TextureModel
        What to copy from. A model from `analyze` always uses the method "wei-levoy".
    shape : (rows, cols), optional
        The size of the result. It is that of `target_map` by default.
    tile : bool
        Whether opposite edges of the result join.
    sample_map, target_map : ndarray, optional
        Maps over each sample and over the result. Each part of the result comes from where a
        sample's map looks like the target's.
    sample_from : ndarray or list of ndarray, optional
        A mask over each sample, of what may be copied.
    joins : ndarray, optional
        A tile that was grown from the same samples and options. The result keeps its border, so
        with another seed it differs inside and yet joins it. This implies `tile` and `shape`.
    method, quality, seed, progress, cancel
        As for `heal`.
    **options
        `axes` is "both", "across" or "down", and says which edges `tile` joins.
        `sample_scale` resizes the samples and their maps first, `even_light` removes their broad
        light and shade, and `cutout` grows their transparency with their colour.
        `keep_pattern=False` grows a regular sample, such as bricks, with no regard to its rows,
        as a model and a pair of maps do. The options of every tool are listed under `heal`.

    Returns
    -------
    ndarray
        A picture of `shape`, with the sample's dtype and channels.

    References
    ----------
    .. [1] P. Harrison, "A non-hierarchical procedure for re-synthesis of complex textures", 2001.
    .. [2] A. Efros and W. Freeman, "Image quilting for texture synthesis and transfer", 2001.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import synthesize
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> synthesize(sand, (64, 96), tile=True).shape
    (64, 96, 3)
    """
    model = sample if isinstance(sample, TextureModel) else None
    if isinstance(sample, TextureModel):
        if method not in (METHOD.default, "wei-levoy"):
            raise OptionError(f"a trained model works with wei-levoy, not {method!r}")
        method, options, sample = "wei-levoy", sample.options | options, sample.sample
    options["tile"] = tile if joins is None else True
    call = check_call("synthesize", method, quality, seed, progress, cancel, options)
    if model is not None:
        _refuse_preparing(call)
        call = replace(
            call, method=replace(call.method, solve=partial(wei_levoy.solve, model=model))
        )
    check_pair(sample_map, target_map)
    if joins is not None:
        joins = check_image(joins, "joins")
        check_finite(joins, "joins")
        shape = joins.shape[:2] if shape is None else shape
    if target_map is None and shape is None:
        raise InputError("give a shape (rows, cols), or a target_map to take it from")
    if shape is not None:
        shape = check_shape(shape)
    if target_map is not None:
        target_map = plain_map(check_map(target_map, "target_map", shape, "result"))
        shape = target_map.shape[:2]
    shape = check_shape(shape)
    samples = read_samples(sample, sample_from, sample_map, call)
    if joins is not None:
        check_size(joins, "joins", shape, "result")
        joins = conform(joins, samples.pixels, call.alpha)
    normals, call = watch_normals(samples.first, call)
    if model is None:
        samples, target_map = on_lattice(samples, shape, target_map, call)
    result = grow_texture(samples, shape, target_map, call, joins)
    mend_normals(result, normals, call.sources)
    return call.finish(result[..., 0] if samples.flat else result)


def analyze(
    sample: np.ndarray,
    *,
    method: str = "wei-levoy",
    quality: str = QUALITY.default,
    seed: int = SEED.default,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> TextureModel:
    """Train Wei and Levoy's method on `sample` once, for any number of calls to `synthesize`.

    Parameters
    ----------
    sample : ndarray
        The picture to learn from.
    method : {"wei-levoy"}
        No other method has a model to train.
    quality, seed, progress, cancel
        As for `heal`. One model serves every quality and seed.
    **options
        The method's options, such as `search`, which docs/wei-levoy.md describes.

    Returns
    -------
    TextureModel
        The sample, and what was learnt from it.

    References
    ----------
    .. [1] L.-Y. Wei, "Deterministic texture analysis and synthesis using tree structure vector
       quantization".

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import analyze, synthesize
    >>> sand = np.random.default_rng(0).integers(256, size=(48, 48, 3), dtype=np.uint8)
    >>> synthesize(analyze(sand, search="codebook"), (32, 32)).shape
    (32, 32, 3)
    """
    if method != "wei-levoy":
        raise OptionError(f"only wei-levoy has a model to train, not {method!r}")
    call = check_call("synthesize", method, quality, seed, progress, cancel, options)
    _refuse_preparing(call)
    sample = check_image(sample, "sample")
    samples = read_samples(sample, None, None, call)
    problem, _ = encode(_whole_target(samples, sample.shape[:2], None, call), call)
    model = wei_levoy.train(problem, call.job, sample.copy())
    call.finish(sample)
    return model


def grow_texture(
    samples: Samples,
    shape: tuple[int, int],
    target_map: np.ndarray | None,
    call: Call,
    joins: np.ndarray | None = None,
) -> np.ndarray:
    """`synthesize`, for checked arguments. The result is (rows, cols, channels)."""
    raw = _whole_target(samples, shape, target_map, call)
    if joins is not None:
        border = edge_band(shape, _border_width(shape, call.wrap), call.wrap)
        raw = replace(raw, target=joins.copy(), mask=~border, known=border)
    pixels, origins = solve(raw, call, (0, 0))
    if call.sources is not None:
        start_record(call.sources, raw.mask, samples.shapes, in_place=False, wrap=call.wrap)
        call.sources.coordinates[raw.mask] = samples.atlas.locate(origins)
        finish_record(call.sources, samples.atlas, samples.remaps)
    if joins is None:
        return pixels.reshape(*shape, -1)
    raw.target[raw.mask] = pixels
    return raw.target


def _border_width(shape: tuple[int, int], wrap: tuple[bool, bool]) -> int:
    shortest = min(side for side, wraps in zip(shape, wrap, strict=True) if wraps)
    if shortest < _SMALLEST_JOINED:
        raise InputError(f"a {size_text(shape)} tile is too small to vary inside its border")
    return min(shortest // _SMALLEST_JOINED, _BORDER)


def _refuse_preparing(call: Call) -> None:
    for option in SAMPLE_OPTIONS:
        if call.options[option.name] != option.default:
            raise OptionError(f"a model holds its sample as it is, so it takes no {option.name}")


def _whole_target(
    samples: Samples, shape: tuple[int, ...], target_map: np.ndarray | None, call: Call
) -> RawProblem:
    target = np.zeros((*shape, samples.pixels.shape[2]), samples.pixels.dtype)
    mask = np.ones(shape, bool)
    layout = None if target_map is None else predict_layout(samples, target_map, call)
    return RawProblem(
        target, mask, ~mask, samples.pixels, samples.usable, samples.map, target_map, call.wrap,
        layout, cell=samples.cell,
    )  # fmt: skip
