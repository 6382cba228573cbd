"""JPEG XL, through imagecodecs. What that keeps back of the header is read and written here."""

import io
import itertools
from collections.abc import Collection
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from texweave.core.shared.pixels import has_alpha
from texweave.files import color
from texweave.files.encoding import PREMULTIPLIED, Encoding
from texweave.files.errors import Refusal
from texweave.files.picture import CREDENTIALS_NOTE, Picture, check_size, unsaved_note
from texweave.files.pixels import (
    narrow_bits,
    premultiply,
    premultiply_like,
    straightened,
    to_depth,
    turn_upright,
    widen_bits,
)

from . import boxes, budget, jpeg, jxl_header, jxl_profile
from .jxl_header import ALPHA, BLACK, SRGB

_QUALITIES = (92, 97)  # These are the usual one and the highest worth using.
_EFFORT = 5  # Higher efforts take several times as long for a few percent.
_START = boxes.box(b"JXL ", b"\r\n\x87\n") + boxes.box(b"ftyp", b"jxl \0\0\0\0jxl ")
_UNDERSTOOD = (b"JXL ", b"ftyp", b"jxll", b"jxli", b"jxlc", b"jxlp", b"jbrd", b"Exif", b"xml ")
_MOST_METADATA = 1 << 24  # A compressed box may unpack to this many bytes.

SETTINGS = budget.LossySettings
CICP_CODES = frozenset(itertools.product((1, 9, 11, 12), (1, 8, 13, 16, 17, 18)))
"""The primaries and transfers that it can record."""


def read(stream: BinaryIO) -> Picture:
    """The first frame. Only the codestream's own orientation counts."""
    data = stream.read()
    found = _boxes(data)
    header = jxl_header.parse(_codestream(data))
    check_size(header.width, header.height)
    if b"jbrd" in found:  # It is a repacked JPEG, whose profile and metadata come back with it.
        return jpeg.read(io.BytesIO(imagecodecs.jpegxl_decode_jpeg(data, numthreads=1)))
    if header.extra_channels not in ((), (ALPHA,)):
        kind = "CMYK" if BLACK in header.extra_channels else "extra channels"
        raise Refusal(f"JPEG XL with {kind} is not supported")
    pixels = _decode(data, header)
    encoding = Encoding(
        "JXL",
        lossy=header.lossy,
        orientation=header.orientation,
        bits=header.bits if pixels.dtype == np.uint16 and header.bits < 16 else 0,
        settings=SETTINGS(len(_codestream(data)) * (header.lossy and not header.animated)),
    )
    if header.premultiplied and not header.lossy:
        encoding = replace(encoding, extra_sample=PREMULTIPLIED, source=data)
    exif = found.get(b"Exif", bytes(4))
    is_converted = header.has_profile and header.lossy
    profile = None if header.cicp or is_converted else jxl_profile.read(data)
    return Picture(
        pixels,
        icc=profile,
        exif=exif[4 + int.from_bytes(exif[:4]) :],
        xmp=found.get(b"xml "),
        cicp=header.cicp,
        encoding=encoding,
        notes=_notes(found, header, bool(profile)),
    )


def _notes(kinds: Collection[bytes], header: jxl_header.Header, profiled: bool) -> tuple[str, ...]:
    """What reading leaves out of a file with these `kinds` of box."""
    notes = unsaved_note(_name(kind) for kind in kinds if kind not in (*_UNDERSTOOD, b"jumb"))
    notes += (CREDENTIALS_NOTE,) if b"jumb" in kinds else ()
    if header.animated:
        notes += ("the file is an animation; only the first frame is used and saved",)
    if header.has_profile and header.lossy:
        notes += ("the file is lossy and has a colour profile, so it was converted to sRGB",)
    elif header.cicp is None and not profiled:
        notes += (
            "on this system, reading the file's colour profile needs Python 3.12 or later, "
            "so its colours are taken for sRGB",
        )
    return notes


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Lossless, unless the picture is sRGB in integers and came from a lossy file."""
    pixels, encoding, cicp = picture.pixels, picture.encoding, picture.cicp or SRGB
    lossy = (encoding.lossy or encoding.quality) and cicp == SRGB and pixels.dtype.kind == "u"
    premultiplied = encoding.extra_sample == PREMULTIPLIED and has_alpha(pixels) and not lossy
    if premultiplied:
        pixels = _premultiplied(picture)
    if pixels.dtype == np.float64:
        notes.append("JXL cannot hold 64-bit depth, so it was reduced to 32 bits")
        pixels = pixels.astype(np.float32)
    if lossy:
        coded = budget.encode(replace(picture, pixels=pixels), _lossy, _pixels, _QUALITIES, notes)
    else:
        bits = encoding.bits if pixels.dtype == np.uint16 and encoding.bits > 8 else None
        stored = np.ascontiguousarray(narrow_bits(pixels, bits) if bits else pixels)
        coded = _lossless(stored, bits, notes)
        coded = jxl_header.with_premultiplied_alpha(coded) if premultiplied else coded
        if picture.icc and not picture.space.needs_cicp and color.has_sound_profile(picture):
            coded = jxl_header.with_profile(coded, jxl_profile.fields(picture.icc))
        else:
            coded = jxl_header.with_colors(coded, cicp)
    parts = {
        b"jxll": bytes([10]) if pixels.dtype != np.uint8 else None,  # Deep samples need level 10.
        b"Exif": picture.exif and bytes(4) + picture.exif,
        b"xml ": picture.xmp,
        b"jxlc": coded,
    }
    stream.writelines([_START, *(boxes.box(kind, body) for kind, body in parts.items() if body)])


def _premultiplied(picture: Picture) -> np.ndarray:
    pixels, encoding = picture.pixels, picture.encoding
    if not encoding.source:
        pixels = premultiply(pixels)
        return pixels.astype(np.float32) if pixels.dtype == np.float64 else pixels
    stored = _stored(encoding.source, jxl_header.parse(_codestream(encoding.source)))
    return premultiply_like(pixels, turn_upright(stored, encoding.orientation), picture.edited)


def _lossless(stored: np.ndarray, bits: int | None, notes: list[str]) -> bytes:
    try:
        file = imagecodecs.jpegxl_encode(stored, lossless=True, effort=_EFFORT, bitspersample=bits)
    except imagecodecs.JpegxlError:  # libjxl 0.13 gives up on some floats of both signs.
        if not np.signbit(stored).any():
            raise
        notes.append("JXL cannot hold these negative values, so they were clipped")
        return _lossless(np.abs(stored.clip(0)), bits, notes)
    return _codestream(bytes(file))


def _lossy(pixels: np.ndarray, quality: int) -> bytes:
    if pixels.dtype != np.uint8:  # imagecodecs takes deeper samples for linear light.
        pixels = to_depth(color.linearized(Picture(pixels)), np.uint16)
    # This is how libjxl's own tools turn a quality into a distance.
    distance = 0.1 + (100 - quality) * 0.09 + max(30 - quality, 0) ** 2 * 0.0177
    file = imagecodecs.jpegxl_encode(
        np.ascontiguousarray(pixels), distance=distance, lossless=False, effort=_EFFORT
    )
    return jxl_header.with_colors(_codestream(bytes(file)), SRGB)


def _pixels(codestream: bytes) -> np.ndarray:
    return _decode(codestream, jxl_header.parse(codestream))


def _stored(data: bytes, header: jxl_header.Header) -> np.ndarray:
    pixels = imagecodecs.jpegxl_decode(data, index=0, keeporientation=True)
    shallow = pixels.dtype.kind == "u" and header.bits < 8 * pixels.itemsize
    return widen_bits(pixels, header.bits) if shallow else pixels


def _decode(data: bytes, header: jxl_header.Header) -> np.ndarray:
    pixels = _stored(data, header)
    if header.premultiplied and has_alpha(pixels):
        pixels = straightened(pixels)
    if header.has_profile and header.lossy:  # Without a colour engine, libjxl gives linear sRGB.
        pixels = to_depth(color.curved(pixels), pixels.dtype)
    return pixels


def _codestream(data: bytes) -> bytes:
    if not data.startswith(_START[:12]):
        return data
    skipped = {b"jxlc": 0, b"jxlp": 4}  # A part starts with its number.
    return b"".join(body[skipped[kind] :] for kind, body in boxes.split(data) if kind in skipped)


def _boxes(data: bytes) -> dict[bytes, bytes]:
    """The container's boxes, with compressed EXIF and XMP unpacked."""
    found: dict[bytes, bytes] = {}
    for kind, body in boxes.split(data) if data.startswith(_START[:12]) else ():
        if kind == b"brob":
            kind, body = body[:4], body[4:]
            if kind in (b"Exif", b"xml ") and kind not in found:
                body = bytes(imagecodecs.brotli_decode(body, out=_MOST_METADATA))
        found.setdefault(kind, body)
    return found


def _name(kind: bytes) -> str:
    return "the HDR gain map" if kind == b"jhgm" else f"the box {kind.decode('latin-1')}"
