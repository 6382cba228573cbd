"""The flattened picture that Photoshop stores after a document's layers.

Pillow stops at 8 bits, and takes a saved selection for transparency, so the few headers are read
here and imagecodecs unpacks the rows.
"""

import struct
from dataclasses import replace
from typing import BinaryIO

import numpy as np

from texweave.files import icc
from texweave.files.encoding import Encoding
from texweave.files.errors import Refusal
from texweave.files.metadata import photoshop
from texweave.files.picture import Picture, check_size, unsaved_note
from texweave.files.pixels import join_alpha, to_depth
from texweave.files.spaces import linear_tags

_BITMAP, _INDEXED, _CMYK, _LAB = 0, 2, 4, 9
_COLOR_CHANNELS = {_BITMAP: 1, 1: 1, _INDEXED: 1, 3: 3, _CMYK: 4, 8: 1, _LAB: 3}
_DUOTONE = 8
_DTYPES = {1: "u1", 8: "u1", 16: ">u2", 32: ">f4"}
_RAW, _PACKBITS = 0, 1
_RESOLUTION, _VERSION_INFO, _TRANSPARENT_INDEX = 0x03ED, 0x0421, 0x0417
_MERGED_TRANSPARENCY = (b"8BIMMtrn", b"8BIMMt16", b"8BIMMt32", b"8B64Mt16", b"8B64Mt32")
_MOST_EXPANSION = 64  # Two bytes of PackBits make at most 128.


def read(stream: BinaryIO) -> Picture:
    """The composite of a PSD or PSB file, with its profile and metadata."""
    version, count, height, width, bits, mode = struct.unpack(">4xH6xHIIHH", stream.read(26))
    check_size(width, height)
    if mode not in _COLOR_CHANNELS or bits not in _DTYPES or count < _COLOR_CHANNELS[mode]:
        raise Refusal("a Photoshop document in multichannel mode is not supported")
    data, wide = memoryview(stream.read()), 4 * min(version, 2)
    palette, data = _section(data, 4)
    block, data = _section(data, 4)
    layers, data = _section(data, wide)
    resources = bytes(block)
    if (photoshop.resource(resources, _VERSION_INFO) or b"")[4:5] == b"\0":
        raise Refusal("it holds no flattened picture; save it with Maximize Compatibility")
    colors = _COLOR_CHANNELS[mode]
    has_alpha = count > colors and mode != _CMYK and _has_transparency(layers, wide)
    samples = _samples(data, (count, height, width), colors + has_alpha, bits, wide // 2)
    color, alpha = _colors(samples[..., :colors], mode, palette), None
    if has_alpha:
        alpha = samples[..., colors:]
        color = _without_white(color, alpha)
    elif mode == _INDEXED and (clear := photoshop.resource(resources, _TRANSPARENT_INDEX)):
        alpha = (samples != int.from_bytes(clear[:2])) * np.uint8(255)
    lost = {
        "its layers, of which only the flattened picture is used": len(layers) > 4 * wide,
        "its extra channels": count > colors + has_alpha,
        "its inks, so that it is grey": mode == _DUOTONE,
        "its Lab colour space, which became sRGB": mode == _LAB,
    }
    picture = Picture(join_alpha(color, alpha), cmyk=mode == _CMYK, encoding=Encoding("PSD"))
    profile = None if mode == _LAB else photoshop.resource(resources, photoshop.ICC)
    # A profile of a 32-bit document gives its primaries only; the light is linear.
    tags = linear_tags(icc.primaries_of(profile or b"")) if bits == 32 else {"icc": profile}
    dots = (photoshop.resource(resources, _RESOLUTION) or b"").ljust(16, b"\0")
    return replace(
        picture,
        dpi=(int.from_bytes(dots[:4]) / 65536, int.from_bytes(dots[8:12]) / 65536),
        exif=photoshop.resource(resources, photoshop.EXIF),
        xmp=photoshop.resource(resources, photoshop.XMP),
        photoshop=photoshop.kept(resources),
        notes=unsaved_note(name for name, there in lost.items() if there),
        **tags,
    )


def _section(data: memoryview, width: int) -> tuple[memoryview, memoryview]:
    """A section that starts with its length, and the rest."""
    end = width + int.from_bytes(data[:width])
    if end > len(data):
        raise Refusal("the file is truncated")
    return data[width:end], data[end:]


def _has_transparency(layers: memoryview, wide: int) -> bool:
    """A negative number of layers says that the first extra channel is the composite's alpha."""
    if any(layers[:wide]):
        return int.from_bytes(layers[wide : wide + 2], signed=True) < 0
    head = bytes(layers[:256])  # Deep documents keep their layers in a tagged block.
    for tag in (b"Lr16", b"Lr32"):
        if (at := head.find(tag)) >= 0 and head[at + 4 + wide : at + 5 + wide] >= b"\x80":
            return True
    return any(tag in head for tag in _MERGED_TRANSPARENCY)


def _samples(
    data: memoryview, shape: tuple[int, int, int], wanted: int, bits: int, count_bytes: int
) -> np.ndarray:
    """The first `wanted` channels, as (rows, cols, wanted)."""
    import imagecodecs

    (count, height, width), compression = shape, int.from_bytes(data[:2])
    size, body = wanted * height * -(-width * bits // 8), data[2:]
    if compression not in (_RAW, _PACKBITS):
        raise Refusal("a Photoshop document whose flattened picture is zipped is not supported")
    if compression == _PACKBITS and size <= _MOST_EXPANSION * len(body):
        lengths = np.frombuffer(body, f">u{count_bytes}", count * height)
        packed = body[lengths.nbytes :][: int(lengths[: wanted * height].sum())]
        body = memoryview(imagecodecs.packbits_decode(bytes(packed), out=size))
    if len(body) < size:
        raise Refusal("the file is truncated")
    planes = np.frombuffer(body[:size], _DTYPES[bits]).reshape(wanted, height, -1)
    if bits == 1:
        planes = np.unpackbits(~planes, axis=2, count=width) * np.uint8(255)
    return np.moveaxis(planes, 0, -1).astype(planes.dtype.newbyteorder("="), order="C")


def _colors(samples: np.ndarray, mode: int, palette: memoryview) -> np.ndarray:
    if mode == _INDEXED:
        return np.frombuffer(palette, np.uint8, 768).reshape(3, 256).T[samples[..., 0]]
    if mode == _LAB:
        from .tiff.samples import from_lab

        return from_lab(samples, signed=False)
    return ~samples if mode == _CMYK else samples  # Inks are stored inverted.


def _without_white(color: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Photoshop lays the composite over white, and keeps its alpha beside it."""
    cover = to_depth(alpha, np.float32)
    straight = (to_depth(color, np.float32) + cover - 1) / np.where(cover > 0, cover, 1)
    return to_depth(straight, color.dtype)
