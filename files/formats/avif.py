"""AVIF, through imagecodecs. Pillow stops at 8 bits, and on some systems has no AVIF at all."""

import os
from typing import BinaryIO

import numpy as np

from texweave.files.encoding import Encoding
from texweave.files.picture import Picture, check_size, frames_note
from texweave.files.pixels import channels, narrow_bits, widen_bits

from . import boxes, budget, heif, pillow

_QUALITIES = (88, 95)  # These are the usual one and the highest worth using.
_LOSSLESS = 100
_THREADS = max(2, min(8, os.cpu_count() or 2))  # One thread would give other bytes.
_DEEP, _TWELVE_BITS, _HALF_ACROSS, _HALF_DOWN = 0x40, 0x20, 0x08, 0x04  # flags in `av1C`

SETTINGS = heif.HeifSettings


def read(stream: BinaryIO) -> Picture:
    """The first frame, cropped. Only the container's own rotation counts, as in every viewer."""
    data = stream.read()
    properties, extras, notes, coded_size, _ = heif.survey(data)
    track = boxes.descend(data, b"moov", b"trak")
    frames = _count_frames(track)
    info = heif.metadata(data, properties)
    nclx = properties.get(b"nclx", bytes([0, 2, 0, 2, 0, 2]))
    flags = (properties.get(b"av1C") or track.partition(b"av1C")[2][:3] or bytes(3))[2]
    bits = 12 if flags & _TWELVE_BITS else 10 if flags & _DEEP else 8
    chroma = "4:2:0" if flags & _HALF_DOWN else "4:2:2" if flags & _HALF_ACROSS else "4:4:4"
    encoding = Encoding(
        "AVIF",
        lossy=nclx[5] != heif.IDENTITY_MATRIX,
        orientation=heif.orientation(properties),
        bits=bits if bits > 8 else 0,
        extras=extras,
        settings=SETTINGS(heif.picture_size(coded_size, info, frames), chroma),
    )
    if track and b"av1C" not in properties:  # With no still picture, all frames are decoded.
        header = boxes.descend(track, b"tkhd")
        check_size(int.from_bytes(header[-8:-6]), int.from_bytes(header[-4:-2]) * frames)
        pixels = _decode(data, bits)[0 if frames > 1 else ...]
    else:
        pixels = _decode(_as_still(data) if track else data, bits)
    pixels = pixels[heif.crop(properties.get(b"clap", b""), pixels.shape) or ...]
    picture = Picture(pixels, cicp=(nclx[1], nclx[3]), encoding=encoding)
    return pillow.with_metadata(picture, info, notes=frames_note(frames) + notes)


def _count_frames(track: bytes) -> int:
    """An animation's table of sample sizes counts them."""
    sizes = boxes.descend(track, b"mdia", b"minf", b"stbl", b"stsz")
    return max(int.from_bytes(sizes[8:12]), 1)


def _as_still(data: bytes) -> bytes:
    """An animation that says it is only its still picture, which is its first frame.

    Asked for one frame of several, imagecodecs 2026.3.6 writes past the end of its array.
    """
    brands = int.from_bytes(data[:4])
    return b"".join([data[:8], b"avif", data[12:brands].replace(b"avis", b"avif"), data[brands:]])


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Lossless only for a picture that came from a lossless AVIF."""
    import imagecodecs

    encoding, gray = picture.encoding, channels(picture.pixels) < 3
    bits = 8 if picture.pixels.dtype == np.uint8 else 12 if encoding.bits == 12 else 10
    native = encoding.format == "AVIF"
    lossless = native and not (encoding.lossy or encoding.quality)
    chroma = (not lossless and encoding.settings_of(SETTINGS).subsampling) or "4:4:4"
    primaries, transfer = heif.color_codes(picture)

    def encode(pixels: np.ndarray, quality: int) -> bytes:
        encoded = imagecodecs.avif_encode(
            np.ascontiguousarray(narrow_bits(pixels, bits) if bits > 8 else pixels),
            level=_LOSSLESS if lossless else min(quality, _LOSSLESS - 1),
            speed=8,
            bitspersample=bits,
            pixelformat="yuv400" if gray else "yuv" + chroma.replace(":", ""),
            primaries=primaries,
            transfer=transfer,
            matrix=heif.IDENTITY_MATRIX if lossless and not gray else heif.BT601_MATRIX,
            numthreads=_THREADS,
        )
        return bytes(encoded)

    if lossless:
        encoded = encode(picture.pixels, _LOSSLESS)
    else:
        encoded = budget.encode(picture, encode, lambda at: _decode(at, bits), _QUALITIES, notes)
    encoded = heif.with_extras(encoded, picture)
    stream.write(boxes.with_metadata(encoded, picture.icc, picture.exif, picture.xmp))


def _decode(data: bytes, bits: int) -> np.ndarray:
    import imagecodecs

    pixels = imagecodecs.avif_decode(data, numthreads=_THREADS)
    return widen_bits(pixels, bits) if bits > 8 else pixels
