"""Making a picture fit a format, and saying what that cost."""

from dataclasses import replace

import numpy as np

from texweave.core.shared.pixels import white

from . import geometry
from .color_fitting import fit_color, fit_light
from .encoding import STRAIGHT, CodecSettings, Encoding
from .errors import Refusal
from .formats import TURNED_BY_CONTAINER, Format
from .metadata import exif, photoshop, xmp
from .metadata.directory import Directory
from .picture import Picture, list_names, split_picture
from .pixels import channels, join_alpha, over_white, to_depth, to_rgb, turn_back
from .scrubbing import without_hidden_pictures

_KEPT_ELSEWHERE = {exif.ORIENTATION, *exif.RESOLUTION}  # Losing only these is no loss of EXIF.


def fit(picture: Picture, format: Format) -> tuple[Picture, list[str]]:
    """The picture as `format` can store it, and a note on each thing that was lost."""
    notes: list[str] = []
    picture = picture.with_pixels(_checked(picture.pixels))
    check_shape(picture.pixels.shape, format)
    picture = without_hidden_pictures(picture, notes)
    for step in (fit_light, fit_color, _fit_alpha, _fit_depth, _fit_metadata):
        picture = step(picture, format, notes)
    return picture, notes


def check_shape(shape: tuple[int, ...], format: Format) -> None:
    """Refuse a picture that is too wide or too tall for the format."""
    if max(shape[:2]) > format.longest_side:
        raise Refusal(
            f"{format.name} holds at most {format.longest_side} pixels a side, "
            f"and the picture is {shape[1]}x{shape[0]}; use PNG or TIFF"
        )


def _checked(pixels: np.ndarray) -> np.ndarray:
    if pixels.ndim not in (2, 3) or channels(pixels) > 4 or pixels.size == 0:
        raise Refusal(f"pixels must be (rows, cols) or (rows, cols, 1..4), not {pixels.shape}")
    pixels = pixels.astype(pixels.dtype.newbyteorder("="), copy=False)
    if pixels.dtype not in (np.uint8, np.uint16) and pixels.dtype.kind != "f":
        raise Refusal(f"pixels must be uint8, uint16 or float, not {pixels.dtype}")
    return join_alpha(pixels, None)


def _fit_alpha(picture: Picture, format: Format, notes: list[str]) -> Picture:
    light, alpha = split_picture(picture)
    if alpha is None or format.alpha:
        return picture
    if (alpha < white(alpha.dtype)).any():
        notes.append(f"{format.name} cannot hold transparency (alpha), so it was filled with white")
        light = over_white(light, alpha)
    return replace(picture, pixels=join_alpha(light, None))


def _fit_depth(picture: Picture, format: Format, notes: list[str]) -> Picture:
    pixels, floating = picture.pixels, picture.pixels.dtype.kind == "f"
    if pixels.dtype != np.uint8 and format.bits <= 16:
        most = 8 if format.name == "DDS" != picture.encoding.format else format.bits
        had = picture.encoding.bits if picture.encoding.bits > 8 else 16
        kept = 10 if most == 12 and had != 12 else most  # Few programs read 12 bits.
        if floating or had > kept:
            clipped = floating and bool(((pixels < 0) | (pixels > 1)).any())
            notes.append(
                f"{format.name} cannot hold {'floating-point' if floating else f'{had}-bit'} "
                f"depth, so it was reduced to {kept} bits"
                + (" and values outside 0..1 were clipped" if clipped else "")
            )
        pixels = to_depth(pixels, np.uint8 if kept == 8 else np.uint16)
    return replace(picture, pixels=to_rgb(pixels) if format.name == "WebP" else pixels)


def _fit_metadata(picture: Picture, format: Format, notes: list[str]) -> Picture:
    encoding = picture.encoding
    native = format.name == encoding.format
    # JPEG goes back the way up that it was stored, so that its 8×8 blocks fall where they did.
    # All else is stored upright.
    turn = encoding.orientation if native and format.name == "JPEG" else 1
    resized = encoding.reframed or encoding.size not in ((), picture.pixels.shape[:2])
    turned = turn != encoding.orientation
    if resized or turned:
        picture = geometry.without_places(picture, resized, notes)
    pixels = turn_back(picture.pixels, turn)
    dpi = picture.dpi[::-1] if picture.dpi and turn > 4 else picture.dpi
    tags = exif.load(picture.exif) or Directory()
    if lost := list_names(_lost(picture, tags, format)):
        notes.append(f"{format.name} cannot hold this metadata, so it was left out: {lost}")
    # A field is set only if what it describes has changed, so that fields which disagreed in the
    # source stay as each was.
    stale = resized or (turned and encoding.orientation > 4) or not encoding.size
    packet = xmp.without_pictures(picture.xmp)
    as_stored = native and not turned and format.name not in TURNED_BY_CONTAINER
    packet = xmp.with_orientation(packet, (as_stored and encoding.xmp_orientation) or turn)
    exif.set_orientation(tags, turn)
    if stale:
        exif.set_size(tags, *pixels.shape[1::-1])
        packet = xmp.with_size(packet, *pixels.shape[1::-1])
    if dpi and _needs_exif_resolution(picture, dpi, tags, format):
        exif.set_resolution(tags, dpi)
    return replace(
        picture,
        pixels=pixels,
        edited=None if picture.edited is None else turn_back(picture.edited, turn),
        dpi=dpi,
        exif=exif.dump(tags),
        xmp=packet,
        photoshop=photoshop.kept(picture.photoshop, resolution=dpi == encoding.dpi),
        encoding=_fit_encoding(picture.encoding, native, resized),
    )


def _needs_exif_resolution(
    picture: Picture, dpi: tuple[float, float], tags: Directory, format: Format
) -> bool:
    """Whether EXIF's resolution is out of date, or there is none and no other field for it."""
    if exif.resolution(tags) is not None:
        return dpi != picture.encoding.dpi
    return "dpi" not in format.holds or picture.cmyk


def _fit_encoding(encoding: Encoding, native: bool, resized: bool) -> Encoding:
    """Drop what only the source's own format can use, and its coded pixels if they are resized."""
    if not native:
        return replace(
            encoding, extras=(), source=b"", extra_sample=STRAIGHT, settings=CodecSettings()
        )
    return replace(encoding, source=b"") if resized else encoding


def _lost(picture: Picture, tags: Directory, format: Format) -> list[str]:
    """Name what the format has no place for, after moving into `tags` the texts that fit there."""
    holds = format.holds
    present = {
        "exif": ("EXIF", tags.children or set(tags.values) - _KEPT_ELSEWHERE),
        "xmp": ("XMP", picture.xmp),
        "photoshop": (
            "IPTC captions, and Photoshop's paths and settings",
            photoshop.matters(picture.photoshop),
        ),
        "dpi": ("resolution", picture.dpi and "exif" not in holds),
        "no_data": ("the no-data value", picture.no_data is not None),
    }
    lost = [name for field, (name, there) in present.items() if there and field not in holds]
    if format.name != picture.encoding.format:
        lost += [name for name, _, _ in picture.encoding.extras]
    for keyword, text in () if "text" in holds else picture.text:
        placed = (keyword == "Comment" and "comment" in holds) or (
            "exif" in holds and exif.adopt_text(tags, keyword, text)
        )
        if not placed:
            lost.append(f"the text {keyword!r}")
    return lost
