"""DirectDraw Surface. Pillow codes the compressed blocks; the header and mipmaps are made here.

From DDS to DDS, only the blocks that an edit touches are coded again, in every mipmap.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np
from PIL import Image

from texweave.core.shared.masks import block_any
from texweave.core.shared.pixels import split_alpha
from texweave.files.encoding import CodecSettings, Encoding, Extra, saved_as
from texweave.files.errors import Refusal
from texweave.files.picture import Picture, check_size, edited_area, frames_note
from texweave.files.pixels import (
    channels,
    premultiply,
    straightened,
    to_depth,
    to_rgba,
)

from . import bit_fields, pillow

_HEADER, _DX10_HEADER = 128, 148
_ALPHA, _ALPHA_ONLY, _FOUR_CC, _RGB, _LUMINANCE = 0x1, 0x2, 0x4, 0x40, 0x20000  # pixel flags
_CUBE, _VOLUME = 0x200, 0x200000
_RGBA, _BGRA = (0xFF, 0xFF00, 0xFF0000, 0xFF000000), (0xFF0000, 0xFF00, 0xFF, 0xFF000000)
_SRGB_RGBA, _SRGB_FORMATS = 29, (29, 72, 75, 78, 91, 93, 99)  # DXGI's numbers
_PREMULTIPLIED, _CUSTOM = 2, 4  # the alpha modes of the DX10 header
_MIPMAPS = "the mipmaps"


@dataclass(frozen=True)
class DdsSettings(CodecSettings):
    """How a DDS was laid out."""

    header: bytes = saved_as("header", b"")  # all that precedes the pixels


SETTINGS = DdsSettings


class _DdsPixelFormat(NamedTuple):
    """How pixels are stored: in blocks of BC1 to BC7, or else under bit masks."""

    compression: int = 0
    bits: int = 0
    masks: tuple[int, ...] = ()
    premultiplied: bool = False

    @property
    def side(self) -> int:
        return 4 if self.compression else 1

    @property
    def block_bytes(self) -> int:
        return {0: self.bits // 8, 1: 8, 4: 8}.get(self.compression, 16)

    @property
    def channels(self) -> int:
        return {0: len(self.masks), 4: 1, 5: 3}.get(self.compression, 4)

    def grid(self, shape: tuple[int, ...]) -> tuple[int, int, int]:
        """The rows and columns of blocks that cover `shape`, and the bytes of each."""
        return -(-shape[0] // self.side), -(-shape[1] // self.side), self.block_bytes


_FOUR_CCS = {b"DXT1": 1, b"DXT3": 2, b"DXT5": 3, b"ATI1": 4, b"BC4U": 4, b"ATI2": 5, b"BC5U": 5}
_PREMULTIPLIED_CCS = {b"DXT2": 2, b"DXT4": 3}
_DXGI = {
    number: layout
    for numbers, layout in {
        (70, 71, 72): _DdsPixelFormat(1),
        (73, 74, 75): _DdsPixelFormat(2),
        (76, 77, 78): _DdsPixelFormat(3),
        (79, 80): _DdsPixelFormat(4),
        (82, 83): _DdsPixelFormat(5),
        (97, 98, 99): _DdsPixelFormat(7),
        (27, 28, 29): _DdsPixelFormat(0, 32, _RGBA),
        (87, 90, 91): _DdsPixelFormat(0, 32, _BGRA),
        (88, 92, 93): _DdsPixelFormat(0, 32, _BGRA[:3]),
        (60, 61, 65): _DdsPixelFormat(0, 8, (0xFF,)),
        (48, 49): _DdsPixelFormat(0, 16, (0xFF, 0xFF00, 0)),
        (85,): _DdsPixelFormat(0, 16, (0xF800, 0x7E0, 0x1F)),
        (53, 56): _DdsPixelFormat(0, 16, (0xFFFF,)),
        (23, 24): _DdsPixelFormat(0, 32, (0x3FF, 0xFFC00, 0x3FF00000, 0xC0000000)),
    }.items()
    for number in numbers
}
_NEW = {
    1: _DdsPixelFormat(0, 8, (0xFF,)),
    2: _DdsPixelFormat(0, 16, (0xFF, 0xFF00)),
    3: _DdsPixelFormat(0, 32, _BGRA[:3]),  # Direct3D 10 and later have no format of 24 bits.
    4: _DdsPixelFormat(0, 32, _BGRA),
}


def read(stream: BinaryIO) -> Picture:
    """The largest level of the first surface."""
    data = stream.read()
    header = data[: _DX10_HEADER if data[84:88] == b"DX10" else _HEADER]
    height, width, depth, levels = struct.unpack_from("<II4xII", header, 12)
    check_size(width, height)
    layout, (kinds,) = _layout(header), struct.unpack_from("<I", header, 112)
    count = 6 if kinds & _CUBE else depth if kinds & _VOLUME else 1
    if len(header) == _DX10_HEADER:
        count *= int.from_bytes(header[140:144], "little")
    encoding = Encoding(
        "DDS",
        lossy=bool(layout.compression),
        settings=DdsSettings(header),
        extras=(Extra(_MIPMAPS),) if levels > 1 else (),
        # A volume's second slice lies where its second level would.
        source=data if not kinds & _VOLUME else b"",
    )
    pixels = _decode(memoryview(data)[len(header) :], (height, width), layout)
    notes = frames_note(count, "faces or layers")
    if _alpha_mode(header) == _CUSTOM and layout.channels == 4:
        notes += ("the file's fourth channel is no transparency, but is worked on as if it were",)
    return Picture(pixels, encoding=encoding, notes=notes)


def write(stream: BinaryIO, picture: Picture, notes: list[str]) -> None:
    """In the source's layout where that can be written, and else uncompressed."""
    encoding, pixels = picture.encoding, picture.pixels
    old = encoding.settings_of(DdsSettings).header
    layout = _layout(old) if old else None
    kept = layout is not None and layout.compression != 7 and layout.channels == channels(pixels)
    levels = max(int.from_bytes(old[28:32], "little"), 1)
    if layout is None or not kept:
        if layout is not None and layout.compression:
            notes.append(
                f"BC{layout.compression} cannot be written here, so the file is uncompressed"
            )
        old, layout, pixels = _new_header(old, pixels)
    if all(mask.bit_count() <= 8 for mask in layout.masks) and pixels.dtype != np.uint8:
        notes.append("this DDS cannot hold 16-bit depth, so it was reduced to 8 bits")
        pixels = to_depth(pixels, np.uint8)
    most = max(pixels.shape[:2]).bit_length()
    levels = min(levels, most) if pixels.shape[:2] == encoding.size or levels == 1 else most
    stream.write(_updated(old, layout, pixels.shape, levels))
    source = memoryview(encoding.source if kept else b"")[len(old) :]
    stream.writelines(_levels(picture.with_pixels(pixels), layout, levels, source))


def _layout(header: bytes) -> _DdsPixelFormat:
    flags, name, bits, *masks = struct.unpack_from("<I4s5I", header, 80)
    if name == b"DX10" and flags & _FOUR_CC:
        (number,) = struct.unpack_from("<I", header, _HEADER)
        if number not in _DXGI:
            known_as = "BC6H" if number in (94, 95, 96) else f"DXGI format {number}"
            raise Refusal(f"DDS in {known_as} is not supported")
        multiplied = _alpha_mode(header) == _PREMULTIPLIED and _DXGI[number].channels == 4
        return _DXGI[number]._replace(premultiplied=multiplied)
    if flags & _FOUR_CC:
        if name in _PREMULTIPLIED_CCS:
            return _DdsPixelFormat(_PREMULTIPLIED_CCS[name], premultiplied=True)
        if name not in _FOUR_CCS:
            known_as = name.decode() if name.isalnum() else str(int.from_bytes(name, "little"))
            raise Refusal(f"DDS in the format {known_as} is not supported")
        return _DdsPixelFormat(_FOUR_CCS[name])
    if bits not in (8, 16, 24, 32) or not flags & (_RGB | _LUMINANCE | _ALPHA_ONLY):
        raise Refusal("DDS with a palette, YUV or signed values is not supported")
    if bits <= 16 and flags & _LUMINANCE and masks[0] >> bits:  # Pillow writes such masks.
        return _NEW[1]
    if flags & _LUMINANCE and bits == 16 and masks[3] >> bits:
        return _NEW[2]
    colors = masks[:3] if flags & _RGB else masks[:1] if flags & _LUMINANCE else []
    return _DdsPixelFormat(
        0, bits, (*colors, *(masks[3:] if flags & (_ALPHA | _ALPHA_ONLY) else ()))
    )


def _alpha_mode(header: bytes) -> int:
    return int.from_bytes(header[144:_DX10_HEADER], "little") & 7


def _new_header(old: bytes, pixels: np.ndarray) -> tuple[bytes, _DdsPixelFormat, np.ndarray]:
    """A header for uncompressed pixels, which still says sRGB if the old one did."""
    header = bytearray(b"DDS |".ljust(_HEADER, b"\0"))
    if int.from_bytes(old[_HEADER : _HEADER + 4], "little") in _SRGB_FORMATS:
        struct.pack_into("<II4s", header, 76, 32, _FOUR_CC, b"DX10")
        header += struct.pack("<5I", _SRGB_RGBA, 3, 0, 1, 0)
        return bytes(header), _DXGI[_SRGB_RGBA], to_rgba(to_depth(pixels, np.uint8))
    count = channels(pixels)
    layout, alpha = _NEW[count], split_alpha(pixels)[1] is not None
    colors = layout.masks[:3] if count > 2 else (layout.masks[0], 0, 0)
    flags = (_RGB if count > 2 else _LUMINANCE) | _ALPHA * alpha
    struct.pack_into(
        "<II4x5I", header, 76, 32, flags, layout.bits, *colors, layout.masks[-1] * alpha
    )
    return bytes(header), layout, pixels


def _updated(old: bytes, layout: _DdsPixelFormat, shape: tuple[int, ...], levels: int) -> bytes:
    """The header of one flat surface of this size."""
    header, (rows, cols, size) = bytearray(old), layout.grid(shape)
    flags = 0x1007 | (0x80000 if layout.compression else 0x8) | 0x20000 * (levels > 1)
    pitch = cols * size * (rows if layout.compression else 1)
    struct.pack_into("<6I", header, 8, flags, *shape[:2], pitch, 0, levels)
    struct.pack_into("<II", header, 108, 0x1000 | 0x400008 * (levels > 1), 0)
    if len(header) == _DX10_HEADER:
        struct.pack_into("<III", header, 132, 3, 0, 1)
    return bytes(header)


def _decode(data: memoryview, shape: tuple[int, int], layout: _DdsPixelFormat) -> np.ndarray:
    rows, cols, size = layout.grid(shape)
    if not layout.compression:
        pixels = bit_fields.unpack(data, shape, cols * size, layout.bits, layout.masks)
    elif len(data) < rows * cols * size:
        raise Refusal("the file is truncated")
    else:
        mode, number = {1: "L", 3: "RGB", 4: "RGBA"}[layout.channels], layout.compression
        pixels = np.array(Image.frombytes(mode, shape[::-1], data, "bcn", (number, f"BC{number}")))
    return straightened(pixels) if layout.premultiplied else pixels


def _encode(blocks: np.ndarray, layout: _DdsPixelFormat) -> np.ndarray:
    """(n, side, side, channels) pixels as (n, bytes)."""
    if not layout.compression:
        return bit_fields.pack(blocks[:, 0, 0], layout.bits, layout.masks)
    column = blocks.reshape(-1, 4, blocks.shape[3])
    if layout.compression == 4:  # A block of BC5 is two of BC4.
        return _encode(blocks.repeat(3, axis=3), _DdsPixelFormat(5))[:, :8]
    coded = pillow.to_image(column).tobytes("bcn", layout.compression)
    packed = np.frombuffer(coded, np.uint8, len(blocks) * layout.block_bytes).reshape(
        len(blocks), -1
    )
    if layout.compression == 2:  # Pillow lets each alpha spill into its neighbour's four bits.
        alpha = np.rint(blocks[..., 3].reshape(-1, 16) / 17).astype(np.uint8)
        return np.hstack([alpha[:, ::2] | alpha[:, 1::2] << 4, packed[:, 8:]])
    return packed


def _levels(
    picture: Picture, layout: _DdsPixelFormat, count: int, source: memoryview
) -> Iterator[bytes]:
    """Each level's blocks: the source's where the picture is as it was, and else new ones."""
    pixels = picture.pixels
    edited = np.ones(pixels.shape[:2], bool)
    if source:
        old = _decode(source, (len(pixels), pixels.shape[1]), layout)
        edited = edited_area(picture, old) if old.dtype == pixels.dtype else edited
    if layout.premultiplied:
        pixels = premultiply(pixels)
    for level in range(count):
        shape = max(len(pixels) >> level, 1), max(pixels.shape[1] >> level, 1)
        (rows, cols, size), side = layout.grid(shape), layout.side
        stored, source = source[: rows * cols * size], source[rows * cols * size :]
        blocks, due = np.zeros((rows, cols, size), np.uint8), np.ones((rows, cols), bool)
        if len(stored) == blocks.size:
            blocks = np.array(stored).reshape(blocks.shape)
            due = block_any(_shrunk(edited.astype(np.float32), shape)[..., 0] > 0, side)
        if due.any():
            padding = (0, rows * side - shape[0]), (0, cols * side - shape[1]), (0, 0)
            padded = np.pad(_shrunk(pixels, shape), padding, "edge")
            tiles = padded.reshape(rows, side, cols, side, -1).swapaxes(1, 2)
            blocks[due] = _encode(tiles[due], layout)
        yield blocks.tobytes()


def _shrunk(pixels: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """Each channel is averaged by itself, since a texture's alpha need not be opacity."""
    planes = np.atleast_3d(pixels)
    if planes.shape[:2] == shape:
        return planes
    images = (Image.fromarray(to_depth(each, np.float32)) for each in np.moveaxis(planes, 2, 0))
    small = [np.asarray(image.resize(shape[::-1], Image.Resampling.BOX)) for image in images]
    return to_depth(np.dstack(small), pixels.dtype)
