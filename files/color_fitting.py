"""Keeping a picture's colour space in a format, or converting it to one that the format has."""

from dataclasses import replace

import numpy as np

from . import color, icc, tone
from .formats import Format
from .metadata import exif
from .picture import Picture
from .spaces import SCENE_LINEAR


def fit_light(picture: Picture, format: Format, notes: list[str]) -> Picture:
    """Make all colours linear for a format of light, and tone-map HDR for one that has no such.

    Floats that are not known to be colours, such as heights, keep their values.
    """
    space, floating = picture.space, picture.pixels.dtype.kind == "f"
    if picture.icc and not icc.fits(picture.icc, space.channels):
        notes.append("the colour profile does not suit these channels, so it was left out")
        picture = replace(picture, icc=None)
    if format.linear:
        if floating and (space.is_linear or (space.is_plain and not picture.cmyk)):
            return picture
        if picture.cmyk or color.profile_of(picture):
            lost = "CMYK" if picture.cmyk else "a colour profile"
            notes.append(f"{format.name} cannot hold {lost}, so the colours became linear sRGB")
        return _converted(picture, color.linearized(picture), SCENE_LINEAR)
    if not tone.is_light(picture) or _holds_light(picture, format):
        return picture
    mapped = space.needs_cicp or picture.encoding.levels
    notes.append(
        f"{format.name} cannot hold {'HDR' if mapped else 'linear light'}, so it was "
        + ("tone-mapped as it is shown" if mapped else "converted to sRGB")
    )
    pixels = color.as_shown(picture, np.uint16 if format.bits > 8 else np.uint8)
    return replace(_converted(picture, pixels), icc=space.profile)


def fit_color(picture: Picture, format: Format, notes: list[str]) -> Picture:
    """Describe the colours in a way that the format can hold, or else convert them to sRGB."""
    space = picture.space
    if format.linear:
        return picture
    if _implies_profile(picture, format):
        return replace(picture, icc=None)
    if picture.cicp and not _holds_cicp(picture, format):
        picture = replace(picture, icc=picture.icc or space.as_profile(), cicp=None)
    if picture.cmyk and not format.cmyk:
        lost = "CMYK"
    elif picture.icc and not _holds_icc(picture, format):
        lost = "a colour profile"
    elif picture.icc and space.channels == 1 and not format.gray:
        lost = "a grey profile"
    else:
        return picture
    if picture.cmyk or color.profile_of(picture):
        notes.append(f"{format.name} cannot hold {lost}, so the colours were converted to sRGB")
    return _converted(picture, color.to_srgb(picture))


def _implies_profile(picture: Picture, format: Format) -> bool:
    """Whether the profile was made from fields that go back into the file: PNG's own, or EXIF."""
    encoding = picture.encoding
    if not picture.icc or picture.icc != encoding.implied_icc or format.name != encoding.format:
        return False
    return format.name == "PNG" or exif.says_adobe_rgb(exif.load(picture.exif))


def _holds_light(picture: Picture, format: Format) -> bool:
    """Whether an HDR picture can stay as it is. Linear light in 8 bits would show bands."""
    if picture.space.needs_cicp:
        return _holds_cicp(picture, format)
    if picture.pixels.dtype.kind == "f":
        return format.bits > 16
    return _holds_cicp(picture, format) or (_holds_icc(picture, format) and format.bits > 8)


def _holds_icc(picture: Picture, format: Format) -> bool:
    encoding = picture.encoding
    if "own icc" in format.holds:  # Few programs read a GIF's, so only one that had it keeps it.
        return format.name == encoding.format
    if "lossless icc" in format.holds:
        return picture.pixels.dtype.kind == "f" or not (encoding.lossy or encoding.quality)
    return "icc" in format.holds


def _holds_cicp(picture: Picture, format: Format) -> bool:
    if not picture.cicp or "cicp" not in format.holds:
        return False
    return picture.cicp in getattr(format.codec, "CICP_CODES", [picture.cicp])


def _converted(
    picture: Picture, pixels: np.ndarray, cicp: tuple[int, int] | None = None
) -> Picture:
    """The picture with `pixels` in sRGB's primaries, and with no tag of its old colours."""
    encoding = replace(picture.encoding, levels=())
    tags = exif.load(picture.exif)
    block = exif.dump(tags) if tags and exif.forget_color_space(tags) else picture.exif
    return replace(
        picture, pixels=pixels, icc=None, cmyk=False, cicp=cicp, exif=block, encoding=encoding
    )
