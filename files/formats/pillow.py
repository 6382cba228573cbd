"""Between Pillow's images and arrays, for the formats that Pillow decodes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from PIL import Image

from texweave.core.job import Job
from texweave.core.shared.strips import strips
from texweave.files.encoding import Encoding
from texweave.files.palette import Indexed, expand
from texweave.files.picture import Picture, check_size
from texweave.files.pixels import channels


def decode(image: Image.Image, encoding: Encoding) -> Picture:
    """The pixels of an opened image, with its palette or single bit noted in the encoding."""
    check_size(*image.size)
    image.load()
    if image.mode == "P":
        palette = _palette(image)
        indices = _to_array(image)
        if indices.max() >= len(palette):  # Viewers show indices past the end as black.
            black = np.tile(np.array([0, 0, 0, 255], np.uint8), (256 - len(palette), 1))
            palette = np.vstack([palette, black])
        return Picture(
            expand(indices, palette), encoding=replace(encoding, palette=palette.tobytes())
        )
    if image.mode == "1":
        return Picture(_to_array(image.convert("L")), encoding=replace(encoding, bits=1))
    if image.mode not in ("L", "LA", "RGB", "RGBA", "CMYK"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    return Picture(_to_array(image), cmyk=image.mode == "CMYK", encoding=encoding)


def with_metadata(picture: Picture, info: Mapping[Any, Any], **fields: Any) -> Picture:
    """`picture` with the profile, EXIF and XMP in an image's `info`, and any other `fields`."""
    icc, exif, xmp = (info.get(key) for key in ("icc_profile", "exif", "xmp"))
    return replace(replace(picture, icc=icc, exif=exif, xmp=xmp), **fields)


def to_image(pixels: np.ndarray, cmyk: bool = False) -> Image.Image:
    """uint8 pixels as a Pillow image."""
    mode = "CMYK" if cmyk else ("L", "LA", "RGB", "RGBA")[channels(pixels) - 1]
    return Image.frombytes(mode, pixels.shape[1::-1], np.ascontiguousarray(pixels).data)


def indexed_image(indexed: Indexed) -> Image.Image:
    """A palette image, without its transparency, which each format stores in its own way."""
    image = to_image(indexed.indices)
    image.putpalette(indexed.palette[:, :3].tobytes())
    return image


def _to_array(image: Image.Image) -> np.ndarray:
    """Copy in strips: np.array(image) holds two more copies of the whole for a moment."""
    width, height = image.size
    bands = len(image.getbands())
    pixels = np.empty((height, width, bands) if bands > 1 else (height, width), np.uint8)
    for rows in strips(pixels.shape, Job()):
        pixels[rows] = np.asarray(image.crop((0, rows.start, width, rows.stop)))
    return pixels


def _palette(image: Image.Image) -> np.ndarray:
    """(entries, 4) RGBA."""
    colors = np.array(image.getpalette("RGB") or [], np.uint8).reshape(-1, 3)
    alpha = np.full(256, 255, np.uint8)
    transparency = image.info.get("transparency")
    if isinstance(transparency, bytes):
        alpha[: len(transparency)] = np.frombuffer(transparency[:256], np.uint8)
    elif isinstance(transparency, int):
        alpha[transparency] = 0
        colors = np.pad(colors, ((0, max(0, transparency + 1 - len(colors))), (0, 0)))
    return np.column_stack([colors, alpha[: len(colors)]])


def decode_text(data: bytes) -> str:
    """A comment, whose encoding the formats leave open."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")
