"""HEIC, through pillow-heif, at 8, 10 or 12 bits. That library cannot write a gain map."""

import io
from typing import Any, BinaryIO

import numpy as np
import pillow_heif

from texweave.core.shared.pixels import split_alpha
from texweave.files.encoding import Encoding
from texweave.files.picture import Picture, check_size, frames_note
from texweave.files.pixels import (
    channels,
    join_alpha,
    narrow_bits,
    turn_back,
    unpremultiply,
    widen_bits,
)

from . import boxes, budget, heif, pillow

_QUALITIES = (80, 90)  # These are the usual one and the highest worth using.
_LOSSLESS = -1
_TILE_SIZES = range(64, 4097, 8)  # Phones have 512.

SETTINGS = heif.HeifSettings


def read(stream: BinaryIO) -> Picture:
    """The primary picture. libheif crops and turns it; its EXIF orientation is only a record."""
    data = stream.read()
    properties, extras, notes, coded_size, tile_size = heif.survey(data)
    file = _open(data)
    info, pixels = file.info, _pixels(file)
    nclx = info.get("nclx_profile") or {}
    stated = properties.get(b"nclx", b"")  # Beside a profile, the library passes over these codes.
    encoding = Encoding(
        "HEIC",
        lossy=nclx.get("matrix_coefficients") != heif.IDENTITY_MATRIX,
        orientation=heif.orientation(properties),
        bits=info["bit_depth"] if pixels.dtype != np.uint8 else 0,
        settings=SETTINGS(
            coded_size=heif.picture_size(coded_size, info, len(file)),
            subsampling=":".join(str(info.get("chroma", 420))),
            tile_size=tile_size if tile_size in _TILE_SIZES else 0,
        ),
        extras=extras,
    )
    cicp = (nclx["color_primaries"], nclx["transfer_characteristics"]) if nclx else None
    cicp = cicp or ((stated[1], stated[3]) if len(stated) > 3 else None)
    picture = Picture(turn_back(pixels, encoding.orientation), encoding=encoding)
    notes = frames_note(len(file), "pictures") + notes
    return pillow.with_metadata(picture, info, cicp=cicp, notes=notes)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Lossless only for a picture that came from a lossless HEIC: phones cannot show those."""
    encoding, native = picture.encoding, picture.encoding.format == "HEIC"
    bits = 8 if picture.pixels.dtype == np.uint8 else 12 if encoding.bits == 12 else 10
    mode = ("L", "LA", "RGB", "RGBA")[channels(picture.pixels) - 1] + (f";{bits}" * (bits > 8))
    primaries, transfer = heif.color_codes(picture)
    lossless = native and not (encoding.lossy or encoding.quality)
    chroma = "4:4:4" if lossless else encoding.settings_of(SETTINGS).subsampling or "4:2:0"
    options: dict[str, Any] = {
        "chroma": chroma.replace(":", ""),
        "bit_depth": bits,
        "color_primaries": primaries,
        "transfer_characteristics": transfer,
        "matrix_coefficients": heif.IDENTITY_MATRIX if lossless else heif.BT601_MATRIX,
        "full_range_flag": 1,
        "tile_size": encoding.settings_of(SETTINGS).tile_size,
    }

    def encode(pixels: np.ndarray, quality: int) -> bytes:
        buffer, data = io.BytesIO(), (narrow_bits(pixels, bits) if bits > 8 else pixels).tobytes()
        own = {"quality": quality, "enc_params": {"preset": "fast"}}
        pillow_heif.encode(mode, pixels.shape[1::-1], data, buffer, **own, **options)
        return buffer.getvalue()

    if lossless:
        encoded = encode(picture.pixels, _LOSSLESS)
    else:
        encoded = budget.encode(picture, encode, lambda at: _pixels(_open(at)), _QUALITIES, notes)
    encoded = heif.with_extras(encoded, picture)
    stream.write(boxes.with_metadata(encoded, picture.icc, picture.exif, picture.xmp))


def _open(data: bytes) -> pillow_heif.HeifFile:
    return pillow_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False, hdr_to_16bit=False)


def _pixels(file: pillow_heif.HeifFile) -> np.ndarray:
    check_size(*file.size)
    pixels = np.array(file[file.primary_index])
    if pixels.dtype != np.uint8:
        pixels = widen_bits(pixels, file.info["bit_depth"])
    color, alpha = split_alpha(pixels)
    if file.premultiplied_alpha and alpha is not None:
        return join_alpha(*unpremultiply(color, alpha))
    return pixels
