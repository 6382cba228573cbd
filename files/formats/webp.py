"""WebP: lossless, unless the picture came from a lossy file."""

import io
import struct
from typing import Any, BinaryIO

import numpy as np
from PIL.WebPImagePlugin import WebPImageFile

from texweave.files.encoding import Encoding
from texweave.files.errors import Refusal
from texweave.files.picture import CREDENTIALS_NOTE, Picture, check_size, frames_note, unsaved_note

from . import budget, pillow

_QUALITIES = (92, 98)  # These are the usual one and the highest worth using.
_UNDERSTOOD = (b"VP8X", b"VP8 ", b"VP8L", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP ")
_HAS_ICC, _HAS_ALPHA, _HAS_EXIF, _HAS_XMP = 0x20, 0x10, 0x08, 0x04

SETTINGS = budget.LossySettings
Chunks = list[tuple[bytes, memoryview]]


def read(stream: BinaryIO) -> Picture:
    """The first frame."""
    data = stream.read()
    end = 8 + int.from_bytes(data[4:8], "little")
    if end > len(data):
        raise Refusal("the file is truncated")
    chunks = _split(memoryview(data)[12:end])
    first = dict(reversed(chunks))
    if canvas := first.get(b"VP8X"):
        check_size(*(int.from_bytes(canvas[k : k + 3], "little") + 1 for k in (4, 7)))
    frame = dict(_split(first[b"ANMF"][16:])) if b"ANMF" in first else first
    lossy = b"VP8 " in frame
    coded_size = sum(len(frame.get(kind, b"")) + 16 for kind in (b"VP8 ", b"ALPH")) * lossy
    image = WebPImageFile(io.BytesIO(data))
    picture = pillow.decode(image, Encoding("WebP", lossy=lossy, settings=SETTINGS(coded_size)))
    lost = [
        f"the chunk {kind.decode('latin-1')}"
        for kind in first
        if kind not in (*_UNDERSTOOD, b"C2PA")
    ]
    lost += ["its trailer"] if data[end:].strip(b"\0") else []
    notes = frames_note(image.n_frames) + unsaved_note(lost)
    notes += (CREDENTIALS_NOTE,) if b"C2PA" in first else ()
    # Pillow passes over a chunk that the header's flags do not announce.
    kinds = {"icc_profile": b"ICCP", "exif": b"EXIF", "xmp": b"XMP "}
    info = {name: bytes(first[kind]) for name, kind in kinds.items() if kind in first}
    return pillow.with_metadata(picture, info, notes=notes)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Colour under transparency is kept."""
    if picture.encoding.lossy or picture.encoding.quality:
        encoded = budget.encode(picture, _lossy, _decode, _QUALITIES, notes)
    else:
        # Without loss, the quality and the method set only the effort.
        encoded = _save(picture.pixels, lossless=True, quality=40, method=2)
    stream.write(_with_metadata(encoded, picture))


def _lossy(pixels: np.ndarray, quality: int) -> bytes:
    return _save(pixels, quality=quality, method=4)


def _save(pixels: np.ndarray, **options: Any) -> bytes:
    buffer = io.BytesIO()
    pillow.to_image(pixels).save(buffer, "WEBP", exact=True, **options)
    return buffer.getvalue()


def _decode(data: bytes) -> np.ndarray:
    return pillow.decode(WebPImageFile(io.BytesIO(data)), Encoding()).pixels


def _split(data: memoryview) -> Chunks:
    chunks, at = [], 0
    while at + 8 <= len(data):
        kind, size = struct.unpack_from("<4sI", data, at)
        if not any(kind):  # The rest is padding.
            break
        chunks.append((kind, data[at + 8 : at + 8 + size]))
        at += 8 + size + size % 2
    return chunks


def _with_metadata(encoded: bytes, picture: Picture) -> bytes:
    if not (picture.icc or picture.exif or picture.xmp):
        return encoded
    coded = {
        kind: bytes(data) for kind, data in _split(memoryview(encoded)[12:]) if kind != b"VP8X"
    }
    has_alpha = b"ALPH" in coded or (b"VP8L" in coded and coded[b"VP8L"][4] & 0x10)
    present = {_HAS_ICC: picture.icc, _HAS_ALPHA: has_alpha, _HAS_EXIF: picture.exif}
    flags = sum(flag for flag, there in (present | {_HAS_XMP: picture.xmp}).items() if there)
    sides = b"".join((side - 1).to_bytes(3, "little") for side in picture.pixels.shape[1::-1])
    chunks = {b"VP8X": struct.pack("<I", flags) + sides, b"ICCP": picture.icc, **coded}
    chunks |= {b"EXIF": picture.exif, b"XMP ": picture.xmp}
    body = b"".join(
        struct.pack("<4sI", kind, len(data)) + data + bytes(len(data) % 2)
        for kind, data in chunks.items()
        if data
    )
    return struct.pack("<4sI4s", b"RIFF", len(body) + 4, b"WEBP") + body
