"""Colour management: showing a picture, and bringing one picture into another's colour space."""

import functools
import io
from collections.abc import Callable

import numpy as np
from PIL import Image, ImageCms

from texweave.core.job import Job
from texweave.core.shared.pixels import split_alpha
from texweave.core.shared.strips import strips

from . import icc, tone
from .picture import Picture, split_picture
from .pixels import join_alpha, over_white, to_depth, to_rgba
from .spaces import LINEAR, ColorSpace

_MODES = {1: "L", 3: "RGB", 4: "CMYK"}
_LUMA = np.array([0.2126, 0.7152, 0.0722], np.float32)


def to_display(pixels: np.ndarray, picture: Picture) -> np.ndarray:
    """Convert pixels in `picture`'s colour space for the screen.

    An HDR picture is tone-mapped, and a raster of measurements is stretched from black to white.

    Parameters
    ----------
    pixels : ndarray
        The picture's pixels, or any block of them.
    picture : Picture
        The picture whose profile describes them.

    Returns
    -------
    ndarray of uint8, shape (rows, cols, 4)
        sRGB with straight alpha.

    Examples
    --------
    >>> from texweave import files
    >>> picture = files.read_image(files.sample_path("sky.jpg"))
    >>> files.to_display(picture.pixels[:20, :30], picture).shape
    (20, 30, 4)
    """
    block = picture.with_pixels(pixels)
    color, alpha = split_picture(block)
    if block.space.is_hdr or block.encoding.levels:
        color = tone.shown(color, block)
    rgba = to_rgba(_convert(to_depth(color, np.uint8), profile_of(block), None, 3))
    if alpha is not None:
        rgba[..., 3:] = to_depth(alpha, np.uint8)
    return rgba


def convert_like(sample: Picture, picture: Picture) -> np.ndarray:
    """Bring the pixels of `sample` into the colour space of `picture`.

    No profile means sRGB. The sample's alpha is kept, except in CMYK, which has none: there, the
    sample is laid over white.

    Parameters
    ----------
    sample : Picture
        The picture to convert.
    picture : Picture
        The picture whose colour space is wanted.

    Returns
    -------
    ndarray
        The sample's pixels, at their own depth; or float, if one of the two is HDR or linear.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> red = files.Picture(np.uint8([[[255, 0, 0]]]))
    >>> ink = files.Picture(np.zeros((1, 1, 4), np.uint8), cmyk=True)
    >>> files.convert_like(red, ink).tolist()
    [[[0, 255, 255, 0]]]
    """
    own, wanted = sample.space, picture.space
    if (own.primaries, own.transfer) != (wanted.primaries, wanted.transfer):
        if wanted.is_hdr:
            light, alpha = split_alpha(linearized(sample))
            return join_alpha(tone.from_light(_plain_from(light, wanted.channels), wanted), alpha)
        if own.is_hdr:  # Linear light keeps its values above white, which a float picture can take.
            curve = curved(linearized(sample)) if own.is_linear else as_shown(sample, np.float32)
            sample = Picture(curve)
    color, alpha = split_picture(sample)
    source, target = profile_of(sample), profile_of(picture)
    if source == target and sample.cmyk == picture.cmyk:
        return sample.pixels
    if picture.cmyk and alpha is not None:
        color, alpha = over_white(color, alpha), None
    return join_alpha(_convert(color, source, target, wanted.channels), alpha)


def linearized(picture: Picture) -> np.ndarray:
    """The pixels, with any alpha, as float32 light in sRGB's primaries, with none of it clipped."""
    space, profile = picture.space, profile_of(picture)

    def convert(color: np.ndarray) -> np.ndarray:
        if not (space.profile or picture.cmyk):
            return tone.to_light(color, space)
        target = ColorSpace(transfer=LINEAR).as_profile()
        return _convert(to_depth(color, np.float32), profile, target, 3)

    return _by_strips(picture, convert, np.float32)


def curved(light: np.ndarray) -> np.ndarray:
    """Linear sRGB, with any alpha, as float32 with sRGB's curve."""
    color, alpha = split_alpha(to_depth(light, np.float32))
    return join_alpha(tone.to_srgb_curve(color), alpha)


def as_shown(picture: Picture, dtype: type) -> np.ndarray:
    """An HDR picture's pixels, with any alpha, tone-mapped as `to_display` maps them."""
    return _by_strips(picture, lambda color: tone.shown(color, picture), dtype)


def _by_strips(
    picture: Picture, convert: Callable[[np.ndarray], np.ndarray], dtype: type
) -> np.ndarray:
    """A curve makes several float copies of what it is given, so it gets a strip at a time."""
    color, alpha = split_picture(picture)
    parts = [to_depth(convert(color[rows]), dtype) for rows in strips(color.shape, Job())]
    return join_alpha(np.concatenate(parts), None if alpha is None else to_depth(alpha, dtype))


def to_srgb(picture: Picture) -> np.ndarray:
    """The pixels of a picture that is not HDR, as sRGB or sRGB+alpha at their own depth."""
    color, alpha = split_picture(picture)
    return join_alpha(_convert(color, profile_of(picture), None, 3), alpha)


def painted_channels(picture: Picture) -> tuple[np.ndarray, np.ndarray | None]:
    """The grey or RGB of a mask or a map, (rows, cols, 1|3), and any alpha, (rows, cols)."""
    color, alpha = split_alpha(to_srgb(picture) if picture.cmyk else picture.pixels)
    return color, None if alpha is None else alpha[..., 0]


def profile_of(picture: Picture) -> bytes | None:
    """A sound ICC profile for the picture's space, unless that is sRGB or HDR."""
    return _sound_profile(picture.space)


def has_sound_profile(picture: Picture) -> bool:
    """Whether the picture has a profile that a colour engine takes."""
    return bool(picture.icc and _transform(picture.icc, None, picture.space.channels, 3))


@functools.lru_cache(maxsize=16)
def _sound_profile(space: ColorSpace) -> bytes | None:
    profile = None if space.is_hdr else space.as_profile()
    if not profile or is_srgb(profile) or _transform(profile, None, space.channels, 3) is None:
        return None
    return profile


@functools.lru_cache(maxsize=16)
def is_srgb(profile: bytes) -> bool:
    """Whether leaving this profile out would change no colour by more than a level or two."""
    transform = _transform(profile, None, 3, 3) if icc.fits(profile, 3) else None
    if transform is None:
        return False
    probe = (np.indices((6, 6, 6)).reshape(3, 6, 36).transpose(1, 2, 0) * 51).astype(np.uint8)
    return bool(np.abs(_apply(transform, probe, 3).astype(int) - probe).max() <= 2)


def _convert(
    color: np.ndarray, source: bytes | None, target: bytes | None, count: int
) -> np.ndarray:
    """Colour (rows, cols, 1|3|4) from one profile to another that has `count` channels."""
    if source is None:
        color = _plain_rgb(color)
    if (source or target) and color.size:
        wanted = count if target else 3
        transform = _transform(source, target, color.shape[2], wanted)
        if transform is None:  # The target describes a device that only reads colour.
            return _convert(color, source, None, count)
        if color.dtype == np.uint8:
            color = _apply(transform, color, wanted)
        else:
            color = _apply_deep(color, source, target, wanted)
    return color if color.shape[2] == count else _plain_from(color, count)


@functools.lru_cache(maxsize=16)
def _transform(
    source: bytes | None, target: bytes | None, count_in: int, count_out: int
) -> ImageCms.ImageCmsTransform | None:
    try:
        return ImageCms.buildTransform(
            ImageCms.ImageCmsProfile(io.BytesIO(source or _srgb_profile())),
            ImageCms.ImageCmsProfile(io.BytesIO(target or _srgb_profile())),
            _MODES[count_in],
            _MODES[count_out],
            ImageCms.Intent.RELATIVE_COLORIMETRIC,
            ImageCms.Flags.BLACKPOINTCOMPENSATION | ImageCms.Flags.NOCACHE,  # NOCACHE: for threads
        )
    except (OSError, ImageCms.PyCMSError):
        return None


@functools.cache
def _srgb_profile() -> bytes:
    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def _apply(transform: ImageCms.ImageCmsTransform, color: np.ndarray, count: int) -> np.ndarray:
    rows, cols = color.shape[:2]
    image = Image.frombytes(transform.input_mode, (cols, rows), np.ascontiguousarray(color).data)
    return np.array(transform.apply(image)).reshape(rows, cols, count)


def _apply_deep(
    color: np.ndarray, source: bytes | None, target: bytes | None, count: int
) -> np.ndarray:
    """Pillow's transforms stop at 8 bits, so deeper pixels go through imagecodecs."""
    import imagecodecs

    inked = 4 in (color.shape[2], count)  # Little CMS takes float inks as percentages.
    working = np.float32 if color.dtype.kind == "f" and not inked else np.uint16
    names = {1: "gray", 3: "rgb", 4: "cmyk"}
    converted = imagecodecs.cms_transform(
        np.ascontiguousarray(join_alpha(to_depth(color, working), None)),
        source or _srgb_profile(),
        target or _srgb_profile(),
        colorspace=names[color.shape[2]],
        outcolorspace=names[count],
        intent=int(ImageCms.Intent.RELATIVE_COLORIMETRIC),
        flags=int(ImageCms.Flags.BLACKPOINTCOMPENSATION),
    )
    return to_depth(converted.reshape(*color.shape[:2], count), color.dtype)


def _plain_rgb(color: np.ndarray) -> np.ndarray:
    """Grey or ink as RGB, with no profile to go by."""
    if color.shape[2] == 4:
        paper = 1 - to_depth(color, np.float32)
        return to_depth(paper[..., :3] * paper[..., 3:], color.dtype)
    return color if color.shape[2] == 3 else color.repeat(3, axis=2)


def _plain_from(color: np.ndarray, count: int) -> np.ndarray:
    rgb = _plain_rgb(color)
    if count == 3:
        return rgb
    light = to_depth(rgb, np.float32)
    if count == 1:
        return to_depth((light @ _LUMA)[..., None], rgb.dtype)
    brightest = light.max(axis=2, keepdims=True)
    inks = (brightest - light) / np.maximum(brightest, 1e-6)
    return to_depth(np.dstack([inks, 1 - brightest]), rgb.dtype)
