"""Metadata that names places in the picture, which a new size or a turn makes untrue.

A picture of another size may have been scaled, extended or grown anew from the old one, and its
pixels do not tell which. So such metadata is left out, and named.
"""

from dataclasses import replace

import numpy as np

from .metadata import exif, photoshop, xmp
from .picture import Picture, list_names


def reframed(picture: Picture, pixels: np.ndarray) -> Picture:
    """`with_pixels` for pixels that were turned, cropped or shifted, even if to the same size."""
    moved = replace(picture, edited=None, encoding=replace(picture.encoding, reframed=True))
    return moved.with_pixels(pixels)


def without_places(picture: Picture, resized: bool, notes: list[str]) -> Picture:
    """A picture that was `resized`, or else is to be stored another way up, without them."""
    tags = exif.load(picture.exif)
    lost = exif.remove_places(tags, resized) if tags else []
    if tags and not resized:
        exif.turn_subject(tags, picture.encoding.orientation, picture.pixels.shape[:2])
    packet, in_xmp = xmp.without_places(picture.xmp, resized)
    resources, in_resources = photoshop.without_places(picture.photoshop)
    extras = picture.encoding.extras
    lost += in_xmp + in_resources + [name for name, _, placed in extras if placed]
    change = "has another size" if resized else "is now stored upright"
    if picture.encoding.reframed:
        change = "was turned or cropped"
    if names := list_names(lost):
        notes.append(f"the picture {change}, so this no longer fits and was left out: {names}")
    encoding = replace(picture.encoding, extras=tuple(each for each in extras if not each[2]))
    return replace(
        picture, exif=exif.dump(tags), xmp=packet, photoshop=resources, encoding=encoding
    )
