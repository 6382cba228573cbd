"""An OpenRaster file as one picture: its merged image, or else its layers laid over each other."""

import io
from dataclasses import replace
from typing import BinaryIO
from xml.etree import ElementTree

import numpy as np
from PIL import Image

from texweave.files import archive
from texweave.files.errors import Refusal
from texweave.files.picture import Picture, check_size
from texweave.files.pixels import to_depth, to_rgba

from . import NAMES, pillow, png

MIMETYPE = "image/openraster"
MERGED = "mergedimage.png"
_NOTE = "the file's layers are merged into one, and are not saved"
_MOST_LAYERS = 2000


def read(stream: BinaryIO) -> Picture:
    """The flattened picture."""
    if not archive.has_member(stream, "mimetype", MIMETYPE.encode()):
        raise Refusal(f"it is a model or another ZIP archive, not an image in {NAMES} format")
    with archive.unpacking(stream, "project") as bundle:
        return flatten(bundle)


def flatten(bundle: archive.Reader) -> Picture:
    """The picture in an open archive."""
    image = ElementTree.fromstring(bundle.read_text("stack.xml")) if "stack.xml" in bundle else None
    if MERGED in bundle:
        picture = png.read(io.BytesIO(bundle.read_png(MERGED)))
    elif image is None:
        raise Refusal("it is not a Texweave project")
    else:
        size = int(image.attrib["w"]), int(image.attrib["h"])
        check_size(*size)
        if sum(1 for _ in image.iter()) > _MOST_LAYERS:
            raise Refusal(f"it has more than {_MOST_LAYERS} layers and no merged picture")
        pixels = np.array(_composite(bundle, image, size))
        picture = Picture(pixels if pixels[..., 3].min() < 255 else pixels[..., :3])
    dpi = picture.dpi
    if image is not None and {"xres", "yres"} <= image.attrib.keys():
        dpi = float(image.attrib["xres"]), float(image.attrib["yres"])
    return replace(picture, dpi=dpi, notes=(*picture.notes, _NOTE))


def _composite(
    bundle: archive.Reader, stack: ElementTree.Element, size: tuple[int, int]
) -> Image.Image:
    """Files from before 2013 have no merged image. The first element of a stack lies on top."""
    bundle.charge(4 * size[0] * size[1])
    canvas = Image.new("RGBA", size)
    for element in reversed(stack):
        if element.get("visibility") == "hidden" or element.tag not in ("stack", "layer"):
            continue
        if (mode := element.get("composite-op", "svg:src-over")) != "svg:src-over":
            raise Refusal(f"OpenRaster in the blend mode {mode[:40]!r} needs its merged picture")
        if element.tag == "stack":
            layer = _composite(bundle, element, size)
        else:
            pixels = png.read(io.BytesIO(bundle.read_png(element.attrib["src"]))).pixels
            layer = pillow.to_image(to_rgba(to_depth(pixels, np.uint8)))
        opacity = min(max(float(element.get("opacity", 1)), 0), 1)
        layer.putalpha(layer.getchannel("A").point([round(n * opacity) for n in range(256)]))
        canvas.alpha_composite(layer, (int(element.get("x", 0)), int(element.get("y", 0))))
    return canvas
