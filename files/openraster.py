"""The part of a project that other programs read: its layers, merged image and thumbnail."""

import zipfile
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from texweave.core.shared.masks import Box
from texweave.core.shared.pixels import split_alpha

from . import archive
from .color import profile_of, to_display
from .formats import png, png_metadata
from .formats.ora import MERGED, MIMETYPE
from .picture import Picture, split_picture
from .pixels import join_alpha

ORIGINAL, _RESULT = "data/original.png", "data/result.png"
_THUMBNAIL_SIDE = 256


def is_exact(picture: Picture) -> bool:
    """Whether the picture's layer holds its pixels as they are."""
    return picture.pixels.dtype == np.uint8 and not picture.cmyk


def changes(original: np.ndarray, result: np.ndarray) -> tuple[Box, np.ndarray] | None:
    """The box around the pixels whose bits differ, and which in it do; None if not comparable."""
    if (original.shape, original.dtype) != (result.shape, result.dtype):
        return None
    old, new = (np.atleast_3d(pixels).view(f"u{pixels.itemsize}") for pixels in (original, result))
    differs = old != new
    rows = np.flatnonzero(differs.reshape(len(differs), -1).any(axis=1))
    if not len(rows):
        return (slice(0, 1), slice(0, 1)), np.zeros((1, 1), bool)
    down = slice(int(rows[0]), int(rows[-1]) + 1)
    cols = np.flatnonzero(differs[down].any(axis=0).any(axis=1))
    box = down, slice(int(cols[0]), int(cols[-1]) + 1)
    return box, np.logical_or.reduce([differs[box][..., k] for k in range(differs.shape[2])])


def write_layers(
    bundle: zipfile.ZipFile,
    original: Picture,
    result: Picture,
    changed: tuple[Box, np.ndarray] | None,
) -> None:
    """Start the archive. The result's layer holds only the changed pixels, where it can."""
    archive.write_member(bundle, "mimetype", MIMETYPE)
    with ThreadPoolExecutor(1) as pool:
        below = pool.submit(lambda: encode(*_layer(original)))
        merged, icc = _layer(result)
        whole = above = encode(merged, icc)
        alpha = split_alpha(merged)[1]
        if changed and alpha is not None and (alpha[changed[0]][changed[1]] < 255).any():
            changed = None  # The original would show through.
        if changed:
            patch = join_alpha(split_alpha(merged[changed[0]])[0], changed[1] * np.uint8(255))
            above = encode(patch, icc)
        stack = _stack(result, changed[0] if changed else None)
        archive.write_member(bundle, "stack.xml", stack)
        archive.write_member(bundle, "Thumbnails/thumbnail.png", _thumbnail(result))
        archive.write_member(bundle, MERGED, whole)
        archive.write_member(bundle, _RESULT, above)
        archive.write_member(bundle, ORIGINAL, below.result())


def encode(pixels: np.ndarray, icc: bytes | None = None) -> bytes:
    """uint8 or uint16 pixels as PNG, for speed rather than size."""
    import imagecodecs

    encoded = imagecodecs.png_encode(
        np.ascontiguousarray(join_alpha(pixels, None)),
        level=1,
        strategy=imagecodecs.PNG.STRATEGY.RLE,
        filter=imagecodecs.PNG.FILTER.UP,
    )
    return b"".join(
        png.with_chunks(bytes(encoded), [png_metadata.profile_chunk(icc)] if icc else [])
    )


def _layer(picture: Picture) -> tuple[np.ndarray, bytes | None]:
    """8-bit pixels, which every program takes, and their profile."""
    if is_exact(picture):
        return picture.pixels, profile_of(picture)
    shown = to_display(picture.pixels, picture)
    opaque = split_picture(picture)[1] is None
    return shown[..., :3] if opaque else shown, None


def _stack(result: Picture, box: Box | None) -> bytes:
    rows, cols = result.pixels.shape[:2]
    image = ElementTree.Element("image", version="0.0.5", w=str(cols), h=str(rows))
    if result.dpi:
        image.attrib |= {"xres": str(round(result.dpi[0])), "yres": str(round(result.dpi[1]))}
    stack = ElementTree.SubElement(image, "stack")
    top, left = (box[0].start, box[1].start) if box else (0, 0)
    layers = (("Result", _RESULT, left, top, True), ("Original", ORIGINAL, 0, 0, box is not None))
    for name, source, x, y, visible in layers:
        attributes = {"name": name, "src": source, "x": str(x), "y": str(y), "opacity": "1.0"}
        attributes["visibility"] = "visible" if visible else "hidden"
        ElementTree.SubElement(stack, "layer", attributes | {"composite-op": "svg:src-over"})
    return ElementTree.tostring(image, "UTF-8", xml_declaration=True)


def _thumbnail(result: Picture) -> bytes:
    sides = result.pixels.shape[:2]
    step = max(1, min(max(sides) // (4 * _THUMBNAIL_SIDE), *sides))
    image = Image.fromarray(to_display(result.pixels[::step, ::step], result))
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    return encode(np.asarray(image))
