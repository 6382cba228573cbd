"""Running the core's tools on rasters with voids: pixels that hold NaN or the no-data value."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from texweave.core.framing.turning import Turn
from texweave.core.job import Job
from texweave.core.shared.checks import as_several
from texweave.core.shared.masks import fill_nearest
from texweave.core.shared.pixels import split_alpha, white

from .measurements import equals_no_data
from .picture import Picture
from .pixels import join_alpha

Tool = TypeVar("Tool", bound=Callable[..., Any])


def spare_no_data(tool: Tool, *pictures: Picture) -> Tool:
    """Make a tool of the core leave a raster's voids alone, and never copy them.

    A void is a pixel that holds NaN, infinity or its picture's `no_data` value. One under the
    mask is filled like any other pixel.

    Parameters
    ----------
    tool : callable
        A function of `texweave.core`, such as `heal`, `fill` or `synthesize`.
    *pictures : Picture
        The pictures whose pixels, or blocks of them, the tool will be given, in that order.
        References that are not among them are taken to have the first one's `no_data`.

    Returns
    -------
    callable
        It takes the tool's arguments, with the pixels and the mask by position.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import core, files
    >>> heights = np.full((32, 32), 800, np.float32)
    >>> heights[:, :16] = -9999
    >>> mask = files.mask_from_box(heights.shape, 12, 12, 8, 8)
    >>> heal = files.spare_no_data(core.heal, files.Picture(heights, no_data=-9999))
    >>> heal(heights, mask)[16, [11, 12]].tolist()
    [-9999.0, 800.0]
    """
    name = getattr(tool, "__name__", "")
    way = _WAYS.get(name, _Way())

    @functools.wraps(tool)
    def spared(*given: Any, **keywords: Any) -> Any:
        if name == "synthesize":
            return _synthesize(tool, pictures, given, keywords)
        arguments = list(given)
        arguments[0], voids = bridge_voids(given[0], pictures[0])
        shunned = None if way.sample else voids
        if way.sample and len(pictures) > 1:
            arguments[way.sample], shunned = bridge_voids(given[way.sample], pictures[1])
        if shunned is not None and way.takes_sample_from:
            keywords["sample_from"] = _outside(shunned, keywords.get("sample_from"))
        if keywords.get("reference") is not None:
            shots = as_several(keywords["reference"])
            owners = [*pictures[1:], *pictures[:1] * len(shots)]
            keywords["reference"] = [*map(_with_clear_voids, shots, owners)]
        result = tool(*arguments, **keywords)
        if voids is None:
            return result
        return way.restore(result, _Bridged(given, keywords, arguments[0], voids))

    return cast(Tool, spared)


def find_voids(pixels: np.ndarray, picture: Picture) -> np.ndarray | None:
    """Where a block of `picture` has voids, as bool (rows, cols), or None if it has none."""
    if pixels.dtype.kind != "f" and picture.no_data is None:
        return None
    values = np.atleast_3d(pixels)
    voids = ~np.isfinite(values).all(axis=2)
    if picture.no_data is not None:
        marked = equals_no_data(values, picture.no_data)
        # In an 8-bit photo the value is 0 or 255, which one channel of a real pixel may have too.
        voids |= marked.all(axis=2) if pixels.dtype == np.uint8 else marked.any(axis=2)
    return voids if voids.any() else None


def bridge_voids(pixels: Any, picture: Picture) -> tuple[Any, np.ndarray | None]:
    """The pixels with each void like the nearest real pixel, and where the voids are, if any.

    A fill beside a void then has real values to join, and the void's do not set its range.
    """
    voids = find_voids(pixels, picture) if isinstance(pixels, np.ndarray) else None
    return (pixels, None) if voids is None else (fill_nearest(pixels, ~voids), voids)


def _with_clear_voids(shot: Any, picture: Picture) -> Any:
    """A reference whose voids are transparent, which is how `heal` knows not to copy them."""
    pixels, voids = bridge_voids(shot, picture)
    if voids is None or picture.cmyk:
        return pixels
    color, alpha = split_alpha(pixels)
    opacity = white(color.dtype) if alpha is None else alpha
    return join_alpha(color, np.where(voids[..., None], 0, opacity).astype(color.dtype))


def _outside(voids: np.ndarray, allowed: np.ndarray | None) -> np.ndarray:
    if allowed is None:
        return ~voids
    fits = np.shape(allowed) == voids.shape  # The tool itself refuses one that does not.
    return ~voids & (np.asarray(allowed) > 0) if fits else allowed


def _synthesize(
    tool: Callable[..., Any], pictures: tuple[Picture, ...], given: tuple, keywords: dict[str, Any]
) -> Any:
    samples = given[0] if isinstance(given[0], list | tuple) else [given[0]]
    bridged = [bridge_voids(*pair) for pair in zip(samples, pictures, strict=True)]
    if all(voids is None for _, voids in bridged):
        return tool(*given, **keywords)
    limits = keywords.get("sample_from")
    limits = limits if isinstance(limits, list | tuple) else [limits] * len(samples)
    keywords["sample_from"] = [
        _outside(np.zeros(pixels.shape[:2], bool) if voids is None else voids, limit)
        for (pixels, voids), limit in zip(bridged, limits, strict=True)
    ]
    return tool([pixels for pixels, _ in bridged], *given[1:], **keywords)


class _Bridged(NamedTuple):
    """A call as it was `given`, and its first picture with the `voids` bridged."""

    given: tuple[Any, ...]
    keywords: dict[str, Any]
    pixels: np.ndarray
    voids: np.ndarray


def _put_back(result: np.ndarray, old: np.ndarray, voids: np.ndarray) -> np.ndarray:
    """Give `result` the `old` pixels' voids, in place. It may have lost their alpha."""
    pixels = np.atleast_3d(result)
    pixels[voids] = np.atleast_3d(old)[voids][:, : pixels.shape[2]]
    return result


def _everywhere(result: np.ndarray, call: _Bridged) -> np.ndarray:
    return _put_back(result, call.given[0], call.voids)


def _outside_the_mask(result: np.ndarray, call: _Bridged) -> np.ndarray:
    return _put_back(result, call.given[0], call.voids & (np.asarray(call.given[1]) == 0))


def _unless_covered(result: np.ndarray, call: _Bridged) -> np.ndarray:
    bare = (np.atleast_3d(result) == np.atleast_3d(call.pixels)).all(axis=2)
    return _outside_the_mask(result, call._replace(voids=call.voids & bare))


def _within_margins(result: np.ndarray, call: _Bridged) -> np.ndarray:
    rows, cols = call.voids.shape
    top, left = (len(result) - rows) // 2, (result.shape[1] - cols) // 2
    if (margins := call.keywords.get("margins")) is not None:
        top, left = margins[0], margins[3]
    _everywhere(result[top : top + rows, left : left + cols], call)
    return result


def _scaled(result: np.ndarray, call: _Bridged) -> np.ndarray:
    sides = zip(result.shape, call.voids.shape, strict=False)
    nearest = np.ix_(*(np.arange(new) * side // new for new, side in sides))
    return _put_back(result, call.given[0][nearest], call.voids[nearest])


def _turned(result: np.ndarray, call: _Bridged) -> np.ndarray:
    old, angle = call.given[0], call.keywords.get("angle", call.given[-1])
    turn = Turn((len(old), old.shape[1]), (len(result), result.shape[1]), angle)
    return _put_back(result, turn.nearest(old, Job()), turn.nearest(call.voids, Job()))


def _unrefined(mask: np.ndarray, call: _Bridged) -> np.ndarray:
    return np.where(call.voids, call.given[1], mask).astype(mask.dtype)


class _Way(NamedTuple):
    """How one tool is kept off voids, and how its result gets them back."""

    restore: Callable[[Any, _Bridged], Any] = _everywhere
    takes_sample_from: bool = False
    sample: int = 0  # The place among its arguments of the picture that it copies from.


_WAYS = {
    "heal": _Way(_outside_the_mask, takes_sample_from=True),
    "fill": _Way(_outside_the_mask, takes_sample_from=True, sample=2),
    "uncrop": _Way(_within_margins, takes_sample_from=True),
    "style": _Way(sample=1),
    "move": _Way(_unless_covered),
    "straighten": _Way(_turned),
    "enlarge": _Way(_scaled),
    "refine_mask": _Way(_unrefined),
    "analyze": _Way(lambda model, _: model),
}
"""By the name of the tool's function."""
