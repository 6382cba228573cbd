"""An image together with what its values mean."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from texweave.files import Picture, to_display

from .raster import Raster, Rect

_rasters: WeakKeyDictionary[Picture, Raster] = WeakKeyDictionary()


def raster_of(picture: Picture) -> Raster:
    """A picture always has the same tiles, so what has been drawn of them serves any document."""
    return _rasters.get(picture) or _rasters.setdefault(picture, Raster.image(picture.pixels))


class NamedImage(NamedTuple):
    """One of the document's images, or a job's preview of it."""

    name: str
    raster: Raster
    format: Picture

    def to_display(self, rect: Rect | None = None, step: int = 1) -> np.ndarray:
        """Every `step`th pixel in `rect`, or in the whole image, as 8-bit sRGB with alpha."""
        return to_display(self.raster.read(rect)[::step, ::step], self.format)


Inputs = dict[str, Raster | NamedImage]
"""Some of a document's layers and images, by name."""
