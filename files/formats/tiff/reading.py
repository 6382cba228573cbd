"""Reading a TIFF's main page."""

import contextlib
import io
from dataclasses import dataclass, replace
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np
import tifffile
from tifffile import COMPRESSION, PHOTOMETRIC

from texweave.core.shared.pixels import white
from texweave.files.encoding import (
    PREMULTIPLIED,
    STRAIGHT,
    CodecSettings,
    Encoding,
    Extra,
    saved_as,
)
from texweave.files.errors import RAW_ADVICE, Refusal
from texweave.files.metadata import directory, exif, photoshop
from texweave.files.metadata.directory import Directory
from texweave.files.picture import CREDENTIALS_NOTE, Picture, check_size, frames_note, unsaved_note
from texweave.files.pixels import join_alpha, to_depth, turn_upright, unpremultiply

from . import samples as convert

NO_DATA = 42113
SECOND_IPTC = "the second set of IPTC captions"
UNSPECIFIED = 0  # ExtraSamples has this value for a channel that is no alpha.
LAB = (PHOTOMETRIC.CIELAB, PHOTOMETRIC.ICCLAB)
_DESCRIPTION, _INK_SET = 270, 332
_REDUCED, _MASK = 0b001, 0b100  # bits of NewSubfileType
_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG, COMPRESSION.JPEG_LOSSY)
_COLOR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1, PHOTOMETRIC.MINISBLACK: 1, PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3, PHOTOMETRIC.YCBCR: 3, PHOTOMETRIC.SEPARATED: 4,
    PHOTOMETRIC.CIELAB: 3, PHOTOMETRIC.ICCLAB: 3,
}  # fmt: skip
_RAW_TAGS = (33421, 33422, 50706, 50752)  # the sensor's pattern, DNG's version, Canon's slices
_RAW_COMPRESSIONS = (32767, 32769, 32770, 32772, 34713, 65000, 65535)
_MOST_PAGES = 10_000  # Counting stops here.
_MOST_SAMPLES = 4 * 10**9  # A header can claim any number of channels, and tiles of any size.


@dataclass(frozen=True)
class TiffSettings(CodecSettings):
    """How a TIFF stored its samples."""

    compression: int = saved_as("compression", 0)  # the Compression tag
    colormap: bytes = saved_as("colormap", b"")  # the palette at its full 16 bits


class Page(NamedTuple):
    """A picture, and the samples that it was made from."""

    picture: Picture
    samples: np.ndarray  # (rows, cols, channels), as stored
    used: list[int]  # the channels that became the picture's
    kinds: list[int]  # what each channel after the colours is
    photometric: int
    bits: int


def read(stream: BinaryIO) -> Picture:
    """The first page that is no preview."""
    with tifffile.TiffFile(stream, name="picture.tif") as tiff:
        pages = list(islice(tiff.pages, _MOST_PAGES))
        page = _main_page(pages, tiff)
        stored = _decode(page, stream)
        notes = _further_pages(pages, page)
    tags = directory.parse(stream, page.offset)
    blocks = {tag: value.data for tag, value in tags.values.items()}
    encoding = stored.picture.encoding
    if _needs_source(stored):
        stream.seek(0)
        encoding = replace(encoding, source=stream.read())
    resources = photoshop.kept(blocks.get(exif.PHOTOSHOP), blocks.get(exif.IPTC))
    second = photoshop.iptc(photoshop.kept(blocks.get(exif.PHOTOSHOP)))
    if second and second != photoshop.iptc(resources):  # Photoshop's copy disagrees with the tag.
        encoding = replace(encoding, extras=(*encoding.extras, Extra(SECOND_IPTC, second)))
    notes += _left_out(tags, page)
    return replace(
        stored.picture,
        encoding=encoding,
        icc=None if stored.photometric in LAB else blocks.get(exif.ICC),
        xmp=blocks.get(exif.XMP),
        photoshop=resources,
        exif=exif.dump(exif.without_layout(exif.without_pictures(tags))),
        notes=notes + exif.maker_note_note(tags),
        no_data=_no_data(blocks.get(NO_DATA, b""), stored),
    )


def read_page(source: bytes) -> Page:
    """The main page of a file that was read before."""
    stream = io.BytesIO(source)
    with tifffile.TiffFile(stream, name="picture.tif") as tiff:
        return _decode(_main_page(list(islice(tiff.pages, _MOST_PAGES)), tiff), stream)


def _needs_source(page: Page) -> bool:
    """Whether the pixels alone would not give back every stored sample."""
    inexact = PREMULTIPLIED in page.kinds or page.photometric in LAB
    inverted = page.photometric == PHOTOMETRIC.MINISWHITE and page.bits > 1
    return inexact or inverted or len(page.used) < page.samples.shape[2]


def _main_page(pages: list, tiff: tifffile.TiffFile) -> tifffile.TiffPage:
    if not pages:
        raise Refusal("the file is truncated")
    pages = [page.aspage() for page in pages[:8]]
    below = list(islice(pages[0].pages or (), 8))
    if any(map(_is_raw, pages + below)):
        raise Refusal(RAW_ADVICE)
    whole = (page for page in pages + below if not _kind(page) & (_REDUCED | _MASK))
    page = next(whole, pages[0])
    _check(page, tiff.filehandle.size)
    return page


def _kind(page: object) -> int:
    kind = getattr(page, "subfiletype", 0)
    return kind if isinstance(kind, int) else 0


def _is_raw(page: tifffile.TiffPage | tifffile.TiffFrame) -> bool:
    page = page.keyframe or page.aspage()
    return (
        page.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
        or page.compression in _RAW_COMPRESSIONS
        or any(tag in page.tags for tag in _RAW_TAGS)
    )


def _further_pages(pages: list, main: tifffile.TiffPage) -> tuple[str, ...]:
    kinds = [_kind(page) for page in (*pages, *islice(main.pages or (), _MOST_PAGES))]
    whole = sum(not kind & (_REDUCED | _MASK) for kind in kinds)
    masks = unsaved_note("its transparency mask" for kind in kinds if kind & _MASK)
    return frames_note(max(whole, main.imagedepth), "pages") + masks


def _left_out(tags: Directory, page: tifffile.TiffPage) -> tuple[str, ...]:
    """Notes on the tags that no result keeps, which are taken out of `tags`."""
    names = exif.unsaved(tags)
    description = tags.values[_DESCRIPTION].data if _DESCRIPTION in tags.values else b""
    if description.startswith((b'{"shape"', b"ImageJ=")) or b"<OME" in description[:1000]:
        del tags.values[_DESCRIPTION]  # It would make a reader expect the old file's layout.
        if not description.startswith(b'{"shape"') or b'], "' in description:
            names.append("the description of its layout")
    return unsaved_note(names) + ((CREDENTIALS_NOTE,) if exif.CREDENTIALS in page.tags else ())


def _check(page: tifffile.TiffPage, file_size: int) -> None:
    check_size(page.imagewidth, page.imagelength * page.imagedepth)
    if page.photometric not in _COLOR_CHANNELS:
        name = getattr(page.photometric, "name", page.photometric)
        raise Refusal(f"TIFF in {name} colour is not supported; convert it to RGB first")
    colors = _COLOR_CHANNELS[PHOTOMETRIC(page.photometric)]
    if page.samplesperpixel < colors or (colors == 4 and page.tags.valueof(_INK_SET, 1) != 1):
        raise Refusal(f"TIFF of {page.samplesperpixel} inks or colours is not supported")
    if page.dtype is None or page.dtype.kind not in "buif":
        kind = getattr(page.sampleformat, "name", page.sampleformat)
        raise Refusal(f"TIFF of {page.bitspersample}-bit samples of type {kind} is not supported")
    if page.dtype.kind != "f" and page.dtype.itemsize > 4:
        raise Refusal("TIFF of 64-bit integers is not supported")
    if page.dtype.kind == "i" and page.bitspersample != 8 * page.dtype.itemsize:
        raise Refusal(f"TIFF of signed {page.bitspersample}-bit integers is not supported")
    if page.photometric in LAB and (page.dtype.kind == "f" or page.bitspersample not in (8, 16)):
        raise Refusal(f"TIFF in Lab colour of {page.bitspersample} bits is not supported")
    if page.compression not in tifffile.TIFF.DECOMPRESSORS and not _needs_libtiff(page):
        name = getattr(page.compression, "name", page.compression)
        raise Refusal(f"TIFF with the compression {name} is not supported")
    largest = max(page.imagewidth * page.imagelength, page.tilewidth * page.tilelength)
    if largest * page.imagedepth * page.samplesperpixel > _MOST_SAMPLES:
        raise Refusal(f"with {page.samplesperpixel} channels or its tiles' size, it is too large")
    ends = [at + size for at, size in zip(page.dataoffsets, page.databytecounts, strict=False)]
    if not ends or max(ends) > file_size:
        raise Refusal("the file is truncated")


def _needs_libtiff(page: tifffile.TiffPage) -> bool:
    """tifffile reads neither subsampled chroma nor the reference levels of YCbCr."""
    plain = page.photometric == PHOTOMETRIC.YCBCR and page.compression not in _JPEG
    usual = page.bitspersample == 8 and page.samplesperpixel == 3
    return page.compression == COMPRESSION.OJPEG or (plain and (usual or page.is_subsampled))


def _through_libtiff(page: tifffile.TiffPage, stream: BinaryIO) -> np.ndarray:
    import imagecodecs

    stream.seek(0)
    try:
        rgba = imagecodecs.tiff_decode(stream.read(), index=page.index, asrgb=True)
    except (imagecodecs.TiffError, ValueError, IndexError) as error:
        old = page.compression == COMPRESSION.OJPEG
        feature = "old-style JPEG compression" if old else "YCbCr colour"
        raise Refusal(f"this variant of TIFF's {feature} is not supported") from error
    # libtiff mirrors the picture as its orientation asks, but never transposes it.
    orientation = page.tags.valueof(exif.ORIENTATION, 1)
    mirrored = (orientation - 1) % 4 + 1 if orientation in range(1, 9) else 1
    return turn_upright(rgba[..., :3], mirrored)


def _samples(page: tifffile.TiffPage) -> tuple[np.ndarray, int]:
    """(rows, cols, channels), and the bits that each takes."""
    planes = page.asarray(squeeze=False)[:, 0]  # (planes, rows, cols, interleaved samples)
    samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
    if not isinstance(page.bitspersample, int):  # tifffile has stretched 5-6-5 and its like.
        return samples, 8 * samples.itemsize
    bits = page.bitspersample
    if samples.dtype.kind == "u" and bits < 8 * samples.itemsize:
        # Packed samples have no byte order, but tifffile swaps those of a big-endian file.
        if int(samples.max()) >> bits:
            samples = samples.byteswap()
        # Whole bytes do follow the file's order, but tifffile takes three for packed bits.
        if bits == 24 and page.parent.byteorder == "<":
            samples = samples.byteswap() >> 8
    return samples, bits


def _decode(page: tifffile.TiffPage, stream: BinaryIO) -> Page:
    photometric = PHOTOMETRIC(page.photometric)
    if _needs_libtiff(page):
        samples, bits, photometric = _through_libtiff(page, stream), 8, PHOTOMETRIC.RGB
    else:
        samples, bits = _samples(page)
    if photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG:
        photometric = PHOTOMETRIC.RGB  # The JPEG decoder has converted it.
    if photometric in LAB:
        samples = samples.view(f"u{samples.itemsize}")
    count, cmyk = _COLOR_CHANNELS[photometric], photometric == PHOTOMETRIC.SEPARATED
    said = [
        kind if kind in (PREMULTIPLIED, STRAIGHT) else UNSPECIFIED for kind in page.extrasamples
    ]
    kinds = [*map(int, said), *[UNSPECIFIED] * samples.shape[2]][: samples.shape[2] - count]
    alphas = [] if cmyk else [count + at for at, kind in enumerate(kinds) if kind][:1]
    settings = TiffSettings(int(page.compression))
    encoding = Encoding("TIFF", lossy=page.compression in _JPEG, settings=settings)
    color, encoding = _colors(page, samples[..., :count], bits, photometric, encoding)
    alpha = None
    if alphas:
        alpha = to_depth(convert.to_working(samples[..., alphas], bits), color.dtype)
        encoding = replace(encoding, extra_sample=kinds[alphas[0] - count])
        if encoding.extra_sample == PREMULTIPLIED:
            color, alpha = unpremultiply(color, alpha)
    if samples.dtype not in (color.dtype, bool) and photometric != PHOTOMETRIC.PALETTE:
        encoding = replace(encoding, sample_type=samples.dtype.name)
    extras = [Extra("the Lab colour space, which became sRGB")] if photometric in LAB else []
    if spare := len(kinds) - len(alphas):
        extras.append(Extra("the extra channel" if spare == 1 else f"{spare} extra channels"))
    encoding = replace(encoding, extras=tuple(extras))
    picture = Picture(join_alpha(color, alpha), cmyk=cmyk, encoding=encoding)
    return Page(picture, samples, [*range(count), *alphas], kinds, photometric, bits)


def _colors(
    page: tifffile.TiffPage, samples: np.ndarray, bits: int, photometric: int, encoding: Encoding
) -> tuple[np.ndarray, Encoding]:
    """Grey, RGB or inks, and the encoding with any palette."""
    if photometric == PHOTOMETRIC.PALETTE:
        color, entries = convert.look_up(samples[..., 0], np.asarray(page.colormap))
        colormap = np.asarray(page.colormap, "<u2").tobytes() if entries else b""
        settings = TiffSettings(int(page.compression), colormap)
        return color, replace(encoding, palette=entries, settings=settings)
    color = convert.to_working(samples, bits)
    if photometric == PHOTOMETRIC.MINISWHITE:
        color = color.dtype.type(white(color.dtype)) - color
    elif photometric == PHOTOMETRIC.YCBCR:
        color = convert.from_ycbcr(color)
    elif photometric in LAB:
        color = convert.from_lab(color, signed=photometric == PHOTOMETRIC.CIELAB)
    return color, replace(encoding, bits=1 if bits == color.shape[2] == 1 else 0)


def _no_data(text: bytes, page: Page) -> float | None:
    """GDAL's no-data value, as the pixels have it."""
    dtype = page.samples.dtype
    with contextlib.suppress(ValueError, OverflowError, IndexError), np.errstate(all="ignore"):
        value = float(text.split(b"\0")[0])
        if dtype.kind != "f" and not value.is_integer():
            return None
        stored = np.array([value if dtype.kind == "f" else int(value)], dtype)
        if page.photometric == PHOTOMETRIC.PALETTE:  # Only a colour's three values could tell it.
            return None
        working = convert.to_working(stored, page.bits)
        if page.photometric == PHOTOMETRIC.MINISWHITE:
            working = working.dtype.type(white(working.dtype)) - working
        return float(working[0])
    return None
