"""Where a picture lies, so that edits keep their places when its size changes."""

import uuid
from typing import NamedTuple

from ..document.raster import Offset, Raster, Rect, Size


class Frame(NamedTuple):
    """The picture is `rect` on a `grid` of pixels, on which the original spans `original`.

    The original's own grid is "", and a margin or a crop only moves `rect` on it. Resampling starts
    another grid, on which the edits of the last cannot be laid.
    """

    rect: Rect
    original: tuple[float, float, float, float]  # It is top, left, bottom and right.
    grid: str = ""

    @classmethod
    def of(cls, size: Size) -> "Frame":
        return cls(Rect.whole(size), (0, 0, *size))

    @property
    def shares(self) -> tuple[float, float, float, float]:
        """The original's x, y, width and height, as shares of the picture's size."""
        (top, left, bottom, right), (rows, cols) = self.original, self.rect.size
        x, y = (left - self.rect.left) / cols, (top - self.rect.top) / rows
        return x, y, (right - left) / cols, (bottom - top) / rows

    def shift_to(self, other: "Frame") -> Offset:
        """From a pixel of this picture to the same one in `other`, which is on the same grid."""
        return self.rect.top - other.rect.top, self.rect.left - other.rect.left

    def carry(self, layer: Raster, other: "Frame") -> Raster:
        """A layer of this picture as a layer of `other`."""
        if other.rect == self.rect:
            return layer
        down, across = other.shift_to(self)
        return Raster.layer(layer.read(Rect.whole(other.rect.size).moved(down, across)))

    def padded_to(self, size: Size) -> "Frame":
        """The frame of the picture with equal margins on opposite sides."""
        down, across = ((new - old) // 2 for new, old in zip(size, self.rect.size, strict=True))
        corner = self.rect.top - down, self.rect.left - across
        return self._replace(rect=Rect.whole(size).moved(*corner))

    def turned(self, size: Size) -> "Frame":
        """The frame of the picture when it is turned about its centre, and cut to `size`."""
        (top, left, bottom, right), (down, across) = self.original, self.padded_to(size).rect[:2]
        original = top - down, left - across, bottom - down, right - across
        return Frame(Rect.whole(size), original, uuid.uuid4().hex)

    def resampled(self, size: Size) -> "Frame":
        """The frame of the picture when it is stretched to `size`."""
        (x, y, width, height), (rows, cols) = self.shares, size
        original = y * rows, x * cols, (y + height) * rows, (x + width) * cols
        return Frame(Rect.whole(size), original, uuid.uuid4().hex)
