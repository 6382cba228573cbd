"""The part of a project that other programs read: its layers, merged image and thumbnail."""

import zipfile
from functools import partial, reduce
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from texweave.core.shared.masks import Box, bounds
from texweave.core.shared.pixels import split_alpha

from . import archive
from .color import profile_of, to_display
from .formats.ora import MERGED, MIMETYPE
from .picture import Picture, split_picture
from .pixels import join_alpha
from .project_bands import Blocks, bands, write_png

ORIGINAL, _RESULT = "data/original.png", "data/result.png"
_THUMBNAIL_SIDE = 256


def is_exact(picture: Picture) -> bool:
    """Whether the picture's layer holds its pixels as they are."""
    return picture.pixels.dtype == np.uint8 and not picture.cmyk


def format_of(result: Blocks, original: Picture) -> Picture:
    """What the values of `result` mean, as a picture of its first pixel."""
    return original.with_pixels(result[slice(0, 1), slice(0, 1)])


def changed_box(original: np.ndarray, result: Blocks) -> Box | None:
    """The box around the pixels whose bits differ, of at least one; None if not comparable."""
    if (original.shape, original.dtype) != (result.shape, result.dtype):
        return None
    rows, cols = (np.zeros(side, bool) for side in original.shape[:2])
    for band in bands(result):
        if found := bounds(_changes(original[band], result[band])):
            rows[band[0]][found[0]] = cols[found[1]] = True
    spans = (np.flatnonzero(each).tolist() or [0] for each in (rows, cols))
    down, across = (slice(span[0], span[-1] + 1) for span in spans)
    return down, across


def write_layers(
    bundle: zipfile.ZipFile, original: Picture, result: Blocks, changed: Box | None
) -> None:
    """Start the archive. The result's layer holds only the changed pixels, where it can."""
    fmt = format_of(result, original)
    merged, icc = partial(_shown, result, fmt), _profile(fmt)

    def patch(band: Box) -> np.ndarray:
        """Colours that are not shown are black, which takes no room."""
        shown = _changes(original.pixels[band], result[band])[..., None].view(np.uint8)
        return join_alpha(split_alpha(merged(band))[0] * shown, shown * np.uint8(255))

    def shows_through(band: Box) -> bool:
        alpha = np.atleast_3d(merged(band))[..., -1]
        return bool((alpha[_changes(original.pixels[band], result[band])] < 255).any())

    if changed and split_picture(fmt)[1] is not None:
        changed = None if any(map(shows_through, bands(result, changed))) else changed
    archive.write_member(bundle, "mimetype", MIMETYPE)
    archive.write_member(bundle, "stack.xml", _stack(result, fmt.dpi, changed))
    thumbnail = _thumbnail(result, fmt)
    write_png(bundle, "Thumbnails/thumbnail.png", thumbnail.__getitem__, bands(thumbnail))
    write_png(bundle, MERGED, merged, bands(result), icc)
    write_png(bundle, _RESULT, patch if changed else merged, bands(result, changed), icc)
    below = partial(_shown, original.pixels, original)
    write_png(bundle, ORIGINAL, below, bands(original.pixels), _profile(original))


def _changes(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The pixels whose bits differ."""
    old, new = (np.atleast_3d(pixels).view(f"u{pixels.itemsize}") for pixels in (old, new))
    if not (differs := old != new).any():
        return np.zeros(old.shape[:2], bool)
    return reduce(np.logical_or, np.moveaxis(differs, 2, 0))


def _shown(blocks: Blocks, fmt: Picture, band: Box) -> np.ndarray:
    """A band in 8 bits, which every program takes."""
    if is_exact(fmt):
        return blocks[band]
    shown = to_display(blocks[band], fmt)
    return shown[..., :3] if split_picture(fmt)[1] is None else shown


def _profile(fmt: Picture) -> bytes | None:
    return profile_of(fmt) if is_exact(fmt) else None


def _stack(result: Blocks, dpi: tuple[float, float] | None, box: Box | None) -> bytes:
    rows, cols = result.shape[:2]
    image = ElementTree.Element("image", version="0.0.5", w=str(cols), h=str(rows))
    if dpi:
        image.attrib |= {"xres": str(round(dpi[0])), "yres": str(round(dpi[1]))}
    stack = ElementTree.SubElement(image, "stack")
    top, left = (box[0].start, box[1].start) if box else (0, 0)
    layers = (("Result", _RESULT, left, top, True), ("Original", ORIGINAL, 0, 0, box is not None))
    for name, source, x, y, visible in layers:
        attributes = {"name": name, "src": source, "x": str(x), "y": str(y), "opacity": "1.0"}
        attributes["visibility"] = "visible" if visible else "hidden"
        ElementTree.SubElement(stack, "layer", attributes | {"composite-op": "svg:src-over"})
    return ElementTree.tostring(image, "UTF-8", xml_declaration=True)


def _thumbnail(result: Blocks, fmt: Picture) -> np.ndarray:
    rows, cols = result.shape[:2]
    step = max(1, min(max(rows, cols) // (4 * _THUMBNAIL_SIDE), rows, cols))
    parts = (result[band][-band[0].start % step :: step, ::step].copy() for band in bands(result))
    image = Image.fromarray(to_display(np.concatenate(list(parts)), fmt))
    image.thumbnail((_THUMBNAIL_SIDE, _THUMBNAIL_SIDE))
    return np.asarray(image)
