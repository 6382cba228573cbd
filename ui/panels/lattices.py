"""Showing the lattice that is found in a sample."""

import numpy as np
from PyQt6.QtGui import QImage, QPainter

from texweave.core.job import Job
from texweave.core.lattice import Lattice, find_pattern
from texweave.core.shared.pixels import visible

from ..canvas.qimages import to_qimage
from ..model.document.image import NamedImage
from ..model.document.raster import Size

_LINE = 0, 213, 255
_CLOSEST = 9  # Lines are left out until they are so many pixels apart, or they would hide it all.


def lattice_of(image: NamedImage, job: Job) -> Lattice | None:
    pixels = np.atleast_3d(image.raster.read())
    usable = visible(pixels, not image.format.cmyk) & np.isfinite(pixels).all(axis=2)
    pattern = find_pattern(pixels, usable, job)
    return pattern and pattern.lattice


def describe(lattice: Lattice) -> str:
    if len(lattice.waves) == 1:
        return f"Regular rows, {lattice.periods[0]:.0f} px apart."
    shorter, longer = np.sort(np.hypot(*lattice.cell))
    return f"A regular pattern, in cells of {longer:.0f} × {shorter:.0f} px."


def with_lattice(thumbnail: QImage, lattice: Lattice, size: Size) -> QImage:
    """The thumbnail of a picture of `size`, with the sides of its cells drawn over it."""
    shape, scale = (thumbnail.height(), thumbnail.width()), size[1] / thumbnail.width()
    phases = lattice.phases(*((np.arange(side) + 0.5) * scale - 0.5 for side in shape))
    periods = lattice.periods[:, None, None] / scale
    every = np.ceil(_CLOSEST / periods)
    away = np.abs((phases + every / 2) % every - every / 2) * periods
    lines = np.empty((*shape, 4), np.uint8)
    lines[..., :3], lines[..., 3] = _LINE, 255 * (1 - away.min(axis=0)).clip(0, 1)
    drawn = thumbnail.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
    with QPainter(drawn) as painter:
        painter.drawImage(0, 0, to_qimage(lines))
    return drawn
