"""Finding a picture's dust, and the rings that the user has kept of it."""

import math
import threading
from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from texweave.core import dust
from texweave.core.dust import DustSpot
from texweave.files import Picture
from texweave.files.no_data import find_voids

from ..document.conversions import mask_bytes
from ..document.image import NamedImage
from ..document.raster import Raster, Rect, Size
from .cloning import bridged
from .worker import Task

_known: WeakKeyDictionary[Raster, list["DustRing"]] = WeakKeyDictionary()
_finding = threading.Lock()  # A job waits for the canvas's answer, and does not race it.


class DustRing(NamedTuple):
    """A spot, and the circle round it in the picture's pixels."""

    spot: DustSpot
    x: float
    y: float
    radius: float

    @classmethod
    def around(cls, spot: DustSpot) -> "DustRing":
        return cls(spot, *spot.centre, spot.radius)

    @classmethod
    def drawn(cls, x: float, y: float, radius: float, size: Size) -> "DustRing":
        """A disc about a point of a picture of this `size`."""
        rect = Rect.around(np.array([(x, y)]), radius).overlap(Rect.whole(size))
        rows, cols = np.ogrid[rect.slices]
        disc = np.hypot(cols + 0.5 - x, rows + 0.5 - y) <= radius
        return cls(DustSpot(rect.slices, disc, 0), x, y, radius)

    def distance(self, x: float, y: float) -> float:
        return math.hypot(x - self.x, y - self.y)


def rings_of(image: NamedImage, task: Task) -> list[DustRing]:
    """Every spot that the highest sensitivity finds, so that the slider needs no other search."""
    with _finding:
        if image.raster not in _known:
            pixels, alpha = image.raster.read(), not image.format.cmyk
            spots = dust.find_spots(
                bridged(pixels, image.format), sensitivity=1, alpha=alpha, progress=task.progress,
                cancel=task.cancel,
            )  # fmt: skip
            if (voids := find_voids(pixels, image.format)) is not None:
                spots = [spot for spot in spots if not voids[spot.box][spot.mask].any()]
            _known[image.raster] = [*map(DustRing.around, spots)]
        return _known[image.raster]


def revealed(image: NamedImage, task: Task) -> NamedImage:
    pixels = bridged(image.raster.read(), image.format)
    grey = dust.reveal_dust(pixels, alpha=not image.format.cmyk, cancel=task.cancel)
    return NamedImage("dust", Raster.image(grey), Picture(grey))


def mask_of(rings: Iterable[DustRing], size: Size) -> Raster:
    return Raster.layer(mask_bytes(dust.mask_of_spots((ring.spot for ring in rings), size)))
