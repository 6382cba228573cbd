"""PNG. Pillow codes up to 8 bits and imagecodecs 16."""

import io
import struct
import zlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import Image, PngImagePlugin

from texweave.core.shared.pixels import split_alpha, white
from texweave.files.encoding import Encoding
from texweave.files.errors import Refusal
from texweave.files.palette import restore_one_bit, restore_palette
from texweave.files.picture import Picture, check_size, frames_note
from texweave.files.pixels import join_alpha

from . import pillow, png_colors, png_metadata
from .png_metadata import Chunks, PngSettings, chunk

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_END = 33  # The signature and IHDR take this many bytes.

SETTINGS = PngSettings


def read(stream: BinaryIO) -> Picture:
    """The first frame, with a colour key turned into alpha."""
    width, height, bits, color_type = struct.unpack(">16xIIBB", stream.read(26))
    check_size(width, height)
    stream.seek(0)
    essential, ancillary, faults = _split(memoryview(stream.read()), indexed=color_type == 3)
    if bits == 16:
        import imagecodecs

        picture = Picture(imagecodecs.png_decode(essential), encoding=Encoding("PNG"))
    else:
        picture = pillow.decode(PngImagePlugin.PngImageFile(io.BytesIO(essential)), Encoding("PNG"))
    first = {kind: bytes(data) for kind, data in reversed(ancillary)}
    if b"tRNS" in first and color_type in (0, 2):
        picture = _key_to_alpha(picture, first[b"tRNS"], bits)
    colors = tuple(
        (kind.decode(), first[kind]) for kind in png_metadata.COLOR_CHUNKS if kind in first
    )
    fields, extras, notes = png_metadata.sort_out(ancillary, faults, bytes([bits, color_type]))
    implied = b"" if fields["icc"] else png_colors.implied_profile(first, color_type in (0, 4))
    fields["icc"] = fields["icc"] or implied
    settings = replace(picture.encoding.settings_of(PngSettings), color_chunks=colors)
    return replace(
        picture,
        encoding=replace(picture.encoding, settings=settings, extras=extras, implied_icc=implied),
        notes=frames_note(int.from_bytes(first.get(b"acTL", b"")[:4])) + notes,
        **fields,
    )


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """Keeps a palette, a single bit or a colour key where the pixels still allow it."""
    encoded = _encode(picture, notes)
    early, late = png_metadata.chunks(picture, encoded[24:26], notes)
    stream.writelines(with_chunks(encoded, early, late))


def with_chunks(
    encoded: bytes, early: Iterable[bytes], late: Iterable[bytes] = ()
) -> list[bytes | memoryview]:
    """The parts of a PNG file with more chunks: `early` before any palette, and `late` after it."""
    at = _HEADER_END
    while encoded[at + 4 : at + 8] != b"IDAT":
        at += 12 + int.from_bytes(encoded[at : at + 4])
    return [encoded[:_HEADER_END], *early, encoded[_HEADER_END:at], *late, memoryview(encoded)[at:]]


def _split(data: memoryview, *, indexed: bool) -> tuple[bytes, Chunks, list[str]]:
    """A file of only what the pixels need, the other sound chunks, and the names of the rest."""
    essential: list[bytes | memoryview] = [_SIGNATURE]
    ancillary, faults, at = [], [], len(_SIGNATURE)
    while at + 12 <= len(data):
        size, kind = struct.unpack_from(">I4s", data, at)
        if kind == b"IEND":
            if bytes(data[at + 12 :]).strip(b"\0"):
                faults.append("its trailer")
            break
        whole, at = data[at : at + size + 12], at + size + 12
        sound = at <= len(data) and zlib.crc32(whole[4:-4]) == int.from_bytes(whole[-4:])
        if kind in (b"IHDR", b"PLTE", b"IDAT") or (kind == b"tRNS" and indexed):
            if not sound:
                raise Refusal(f"the file is {'truncated' if at > len(data) else 'damaged'}")
            essential.append(whole)
        elif sound:
            ancillary.append((kind, whole[8:-4]))
        else:
            faults.append(f"the damaged chunk {kind.decode('latin-1')}")
    return b"".join([*essential, chunk(b"IEND", b"")]), ancillary, faults


def _key_to_alpha(picture: Picture, stored: bytes, bits: int) -> Picture:
    color = np.atleast_3d(picture.pixels)
    if len(stored) != 2 * color.shape[2]:
        return picture
    full = int(white(color.dtype))
    key = (np.frombuffer(stored, ">u2") & (2**bits - 1)) * (full // (2**bits - 1))
    alpha = (color != key).any(axis=2).astype(color.dtype) * full
    encoding = replace(picture.encoding, settings=PngSettings(tuple(key.tolist())), bits=0)
    return replace(picture, pixels=join_alpha(color, alpha), encoding=encoding)


def _encode(picture: Picture, notes: list[str]) -> bytes:
    pixels, key = _alpha_to_key(picture)
    if pixels.dtype == np.uint16:
        import imagecodecs

        encoded = bytes(imagecodecs.png_encode(np.ascontiguousarray(pixels), level=4))
    elif (is_white := restore_one_bit(picture, notes)) is not None:
        encoded = _save(Image.fromarray(is_white))
    elif indexed := restore_palette(picture, notes):
        alpha = indexed.palette[:, 3].tobytes().rstrip(b"\xff")
        encoded = _save(pillow.indexed_image(indexed), **({"transparency": alpha} if alpha else {}))
    else:
        encoded = _save(pillow.to_image(pixels))
    if key:
        transparency = chunk(b"tRNS", struct.pack(f">{len(key)}H", *key))
        encoded = b"".join(with_chunks(encoded, [], [transparency]))
    return encoded


def _save(image: Image.Image, **options: Any) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=4, **options)
    return buffer.getvalue()


def _alpha_to_key(picture: Picture) -> tuple[np.ndarray, tuple[int, ...]]:
    """The colour alone and the old key, if that still says all that the alpha does."""
    key = picture.encoding.settings_of(PngSettings).color_key
    color, alpha = split_alpha(picture.pixels)
    if alpha is not None and len(key) == color.shape[2] and max(key) <= white(color.dtype):
        opaque = (color != np.array(key, color.dtype)).any(axis=2, keepdims=True)
        if np.array_equal(alpha, opaque.astype(color.dtype) * int(white(color.dtype))):
            return join_alpha(color, None), key
    return picture.pixels, ()
