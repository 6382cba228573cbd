"""Writing a TIFF, always without loss."""

import contextlib
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from texweave.core.shared.pixels import has_alpha, white
from texweave.files import palette
from texweave.files.companions import heal_companions
from texweave.files.encoding import PREMULTIPLIED
from texweave.files.measurements import holds_labels
from texweave.files.metadata import directory, exif, photoshop
from texweave.files.metadata.directory import Directory, Value
from texweave.files.picture import Picture, edited_area, list_names
from texweave.files.pixels import channels, join_alpha, premultiply, turn_upright

from . import reading
from . import samples as convert
from .reading import LAB, NO_DATA, TiffSettings

_NONE, _LZW, _DEFLATE, _PACKBITS, _ZSTD = 1, 5, 8, 32773, 50000
_CLASSIC_LIMIT = 2**31  # With more bytes of pixels, 32-bit offsets might not reach.
_SPACER = 65535  # This private tag holds the maker note's place until the note is written.
_ABOUT_YCBCR = (529, 531, 532)

Layout = tuple[np.ndarray, dict[str, Any]]  # samples, and what tifffile must know of them


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """With the compression that the picture came with, or else Deflate."""
    tags = exif.without_layout(exif.load(picture.exif) or Directory())
    samples, options = _patched_source(picture, notes) or _layout(picture, notes)
    if options["photometric"] != "palette":
        _set_no_data(tags, picture, options["photometric"] == PHOTOMETRIC.MINISWHITE)
    compression = picture.encoding.settings_of(TiffSettings).compression
    if compression not in (_NONE, _LZW, _PACKBITS, _ZSTD):
        compression = _DEFLATE
    predictable = samples.dtype.kind in "ui" and samples.itemsize <= 4 and "colormap" not in options
    big = samples.nbytes > _CLASSIC_LIMIT
    place = range(0) if big else directory.maker_note_place(tags)
    tifffile.imwrite(
        tifffile.FileHandle(stream, name="picture.tif"),
        samples,
        byteorder="<" if tags.order == "<" else ">",
        bigtiff=big,
        compression=compression,
        predictor=predictable and compression in (_LZW, _DEFLATE, _ZSTD),
        metadata=None,
        software=False,
        resolution=picture.dpi,
        extratags=_blocks(picture, place),
        **options,
    )
    if not big:
        _add_tags(stream, tags, place)
    elif tags.children or len(tags.values) > 3:
        notes.append("EXIF cannot be written to a TIFF of more than 2 GB, so it was left out")


def _layout(picture: Picture, notes: list[str]) -> Layout:
    pixels, encoding = picture.pixels, picture.encoding
    if (is_white := palette.restore_one_bit(picture, notes)) is not None:
        return ~is_white, {"photometric": "miniswhite"}
    if indexed := palette.restore_palette(picture, notes, alpha=False):
        colormap = convert.to_colormap(indexed.palette, encoding.settings_of(TiffSettings).colormap)
        return indexed.indices, {"photometric": "palette", "colormap": colormap}
    count = channels(pixels)
    kind = "separated" if picture.cmyk else "rgb" if count > 2 else "minisblack"
    options: dict[str, Any] = {"photometric": kind, "planarconfig": "contig" if count > 1 else None}
    if has_alpha(pixels) and not picture.cmyk:
        options["extrasamples"] = [encoding.extra_sample]
        if encoding.extra_sample == PREMULTIPLIED:
            pixels = premultiply(pixels)
    return convert.from_working(pixels, encoding.sample_type), options


def _patched_source(picture: Picture, notes: list[str]) -> Layout | None:
    """The source's own samples with the edited pixels put in, where those differ from pixels."""
    encoding = picture.encoding
    layout = _patched(reading.read_page(encoding.source), picture) if encoding.source else None
    names = list_names(name for name, data, _ in encoding.extras if not data)
    if layout is None and names:
        notes.append(f"this no longer fits the picture, so it was left out: {names}")
    return layout


def _patched(page: reading.Page, picture: Picture) -> Layout | None:
    pixels, encoding = picture.pixels, picture.encoding
    old = turn_upright(page.picture.pixels, encoding.orientation)
    converted = page.photometric in (PHOTOMETRIC.PALETTE, PHOTOMETRIC.YCBCR) or page.bits == 1
    if converted or (old.shape, old.dtype) != (pixels.shape, pixels.dtype):
        return None
    samples = np.array(turn_upright(page.samples, encoding.orientation))
    if samples.dtype.kind == "u" and page.bits < 8 * samples.itemsize:
        samples = convert.from_working(convert.to_working(samples, page.bits), samples.dtype.name)
    edited = edited_area(picture, old)
    spare = [channel for channel in range(samples.shape[2]) if channel not in page.used]
    if spare:
        planes = [convert.to_working(samples[..., at], 8 * samples.itemsize) for at in spare]
        exact = [*map(holds_labels, planes)]
        healed = heal_companions(planes, pixels, edited, exact=exact, no_data=picture.no_data)
        if healed is None:
            return None
        for channel, plane in zip(spare, healed, strict=True):
            samples[..., channel][edited] = convert.from_working(plane[edited], samples.dtype.name)
    new = np.atleast_3d(pixels)[edited]
    if has_alpha(pixels) and not picture.cmyk and encoding.extra_sample == PREMULTIPLIED:
        new = premultiply(new)
    if page.photometric in LAB:
        new[:, :3] = convert.to_lab(new[:, :3], signed=page.photometric == PHOTOMETRIC.CIELAB)
    elif page.photometric == PHOTOMETRIC.MINISWHITE:
        new[:, 0] = white(new.dtype) - new[:, 0]
    new = convert.from_working(new, samples.dtype.name)
    for own, channel in enumerate(page.used):
        samples[..., channel][edited] = new[:, own]
    options: dict[str, Any] = {"photometric": page.photometric}
    if samples.shape[2] > 1:
        options |= {"planarconfig": "contig", "extrasamples": page.kinds}
    return join_alpha(samples, None), options


def _set_no_data(tags: Directory, picture: Picture, inverted: bool) -> None:
    """Record the no-data value as the samples have it, unless the tag says so already."""
    if picture.no_data is None:
        return
    with contextlib.suppress(OverflowError, ValueError):  # No pixel can have such a value.
        working = np.array([picture.no_data], picture.pixels.dtype)
        if inverted:
            working = working.dtype.type(white(working.dtype)) - working
        stored = convert.from_working(working, picture.encoding.sample_type)
        with contextlib.suppress(KeyError, ValueError), np.errstate(over="ignore"):
            said = float(tags.values[NO_DATA].data.split(b"\0")[0])
            if np.array_equal(np.array([said], stored.dtype), stored, equal_nan=True):
                return
        tags.values[NO_DATA] = Value(directory.ASCII, f"{stored.item()!r}\0".encode())


def _blocks(picture: Picture, place: range) -> list[tuple[int, int, int, bytes, bool]]:
    extras = {name: data for name, data, _ in picture.encoding.extras}
    resources = photoshop.kept(picture.photoshop, extras.get(reading.SECOND_IPTC))
    blocks = (
        (exif.XMP, directory.BYTE, picture.xmp),
        (exif.IPTC, directory.UNDEFINED, photoshop.iptc(picture.photoshop)),
        (exif.PHOTOSHOP, directory.BYTE, resources),
        (exif.ICC, directory.UNDEFINED, picture.icc),
        (_SPACER, directory.UNDEFINED, bytes(place.stop)),
    )
    return [(tag, kind, len(data), data, True) for tag, kind, data in blocks if data]


def _add_tags(stream: BinaryIO, tags: Directory, place: range) -> None:
    """tifffile writes no EXIF or GPS directory, so a fuller first directory is appended.

    That frees all that lies before the pixels, and the maker note goes to its old offset there.
    """
    if tags.values or tags.children:
        written = directory.parse(stream).values
        written.pop(_SPACER, None)
        values = {tag: value for tag, value in tags.values.items() if tag not in _ABOUT_YCBCR}
        directory.append(stream, Directory(tags.order, written | values, tags.children), place)
