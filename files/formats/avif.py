"""AVIF. Pillow stops at 8 bits, so imagecodecs decodes deeper files and encodes all."""

import io
import os
from dataclasses import replace
from typing import BinaryIO

import numpy as np
from PIL.AvifImagePlugin import AvifImageFile

from texweave.files.encoding import Encoding
from texweave.files.metadata import exif
from texweave.files.picture import Picture, check_size, frames_note
from texweave.files.pixels import channels, narrow, widen

from . import boxes, budget, heif, pillow

_QUALITIES = (88, 95)  # These are the usual one and the highest worth using.
_LOSSLESS = 100
_DEEP, _TWELVE_BITS, _HALF_ACROSS, _HALF_DOWN = 0x40, 0x20, 0x08, 0x04  # flags in `av1C`

SETTINGS = heif.HeifSettings


def read(stream: BinaryIO) -> Picture:
    """The first frame, cropped. Only the container's own rotation counts, as in every viewer."""
    data = stream.read()
    properties, extras, notes, coded_size = heif.survey(data)
    image = AvifImageFile(io.BytesIO(data))  # It puts that rotation into the EXIF.
    check_size(*image.size)
    nclx = properties.get(b"nclx", bytes([0, 2, 0, 2, 0, 2]))
    flags = properties.get(b"av1C", bytes(3))[2]
    chroma = "4:2:0" if flags & _HALF_DOWN else "4:2:2" if flags & _HALF_ACROSS else "4:4:4"
    encoding = Encoding(
        "AVIF",
        lossy=nclx[5] != heif.IDENTITY_MATRIX,
        orientation=exif.orientation(exif.load(image.info.get("exif"))) or 1,
        settings=SETTINGS(heif.picture_size(coded_size, image.info, image.n_frames), chroma),
        extras=extras,
    )
    if flags & _DEEP:
        bits = 12 if flags & _TWELVE_BITS else 10
        picture = Picture(_decode(data, bits), encoding=replace(encoding, bits=bits))
    else:
        picture = pillow.decode(image, encoding)
    if shown := heif.crop(properties.get(b"clap", b""), picture.pixels.shape):
        picture = picture.with_pixels(picture.pixels[shown])
    notes = frames_note(image.n_frames) + notes
    return pillow.with_metadata(picture, image.info, cicp=(nclx[1], nclx[3]), notes=notes)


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
            np.ascontiguousarray(narrow(pixels, bits) if bits > 8 else pixels),
            level=_LOSSLESS if lossless else min(quality, _LOSSLESS - 1),
            speed=8,
            bitspersample=bits,
            pixelformat="yuv400" if gray else "yuv" + chroma.replace(":", ""),
            primaries=primaries,
            transfer=transfer,
            matrix=heif.IDENTITY_MATRIX if lossless and not gray else heif.BT601_MATRIX,
            numthreads=max(2, min(8, os.cpu_count() or 2)),  # One thread would give other bytes.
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

    pixels = imagecodecs.avif_decode(data, index=0)
    return widen(pixels, bits) if bits > 8 else pixels
