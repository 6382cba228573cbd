"""Which part of an image a canvas shows, and how large."""

import math

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, QSizeF
from PyQt6.QtGui import QTransform

from ..model.document.raster import Rect, Size

_LARGEST, _LARGEST_FIT = 64.0, 3.0  # Fit enlarges a small sample, but not into a mosaic.
_FOCUS_SHARE, _LARGEST_FOCUS = 0.6, 2.0  # A fill is judged by what is round it, and not by pixels.
_MARGIN = 16  # So many screen pixels round a fitted image let a stroke start outside it.
_BOX_ROOM = 0.1  # It is a share of the shorter side.
_GRIP = 48  # So many screen pixels of the image stay in view, so that it cannot be lost.


class Viewport:
    """`zoom` counts device pixels to one of the image's, so 1 is sharp on any screen."""

    def __init__(self) -> None:
        self.size: Size = (1, 1)
        self.copies = 1  # So many copies show each way, with the real image in the middle.
        self.window, self.pixel_ratio = QSizeF(1, 1), 1.0
        self.zoom, self.origin = 1.0, QPointF()
        self.fitted = True
        self.box: Rect | None = None  # Fitting takes this in too, with room to drag it outward.

    @property
    def scale(self) -> float:
        """Logical screen pixels to one of the image's."""
        return self.zoom / self.pixel_ratio

    @property
    def transform(self) -> QTransform:
        return QTransform(self.scale, 0, 0, self.scale, self.origin.x(), self.origin.y())

    @property
    def extent(self) -> QRectF:
        """The image with its copies, in the image's pixels."""
        (rows, cols), beside = self.size, self.copies // 2
        return QRectF(-beside * cols, -beside * rows, self.copies * cols, self.copies * rows)

    def to_image(self, point: QPointF) -> QPointF:
        return (point - self.origin) / self.scale

    def to_screen(self, x: float, y: float) -> QPointF:
        return QPointF(x, y) * self.scale + self.origin

    def rect_under(self, area: QRectF) -> Rect:
        """The image's pixels under a rectangle of the screen, and enough more to smooth them."""
        low, high = self.to_image(area.topLeft()), self.to_image(area.bottomRight())
        rect = Rect.around(np.array([(low.x(), low.y()), (high.x(), high.y())]))
        return rect.grown(math.ceil(2 / min(self.zoom, 1)))

    def fit(self) -> None:
        self.fitted = True
        self.zoom = self._fitting_zoom()
        self._place(self._middle() - self._wanted().center() * self.scale)

    def zoom_to(self, zoom: float, about: QPointF | None = None) -> None:
        """Zoom, keeping still the point of the image that is under `about`."""
        about = self._middle() if about is None else about
        anchor = self.to_image(about)
        self.fitted = False
        self.zoom = min(max(zoom, min(self._fitting_zoom() / 4, 1)), _LARGEST)
        self._place(about - anchor * self.scale)

    def centre_on(self, rect: Rect, zoom: float | None = None) -> None:
        (rows, cols), window = rect.size, self.window * self.pixel_ratio
        filling = min(window.width() / cols, window.height() / rows) * _FOCUS_SHARE
        self.zoom_to(zoom or max(min(filling, _LARGEST_FOCUS), self._fitting_zoom()))
        self._place(
            self._middle() - QPointF(rect.left + cols / 2, rect.top + rows / 2) * self.scale
        )

    def pan(self, by: QPointF) -> None:
        self.fitted = False
        self._place(self.origin + by)

    def _middle(self) -> QPointF:
        return QPointF(self.window.width(), self.window.height()) / 2

    def _wanted(self) -> QRectF:
        """What fitting shows, in the image's pixels."""
        if self.box is None:
            return self.extent
        rect = self.box.union(Rect.whole(self.size))
        rect = rect.grown(round(_BOX_ROOM * min(rect.size)))
        return QRectF(rect.left, rect.top, *rect.size[::-1])

    def _fitting_zoom(self) -> float:
        wanted = self._wanted()
        room = max(self.window.width() - 2 * _MARGIN, 1), max(self.window.height() - 2 * _MARGIN, 1)
        scale = min(room[0] / wanted.width(), room[1] / wanted.height(), _LARGEST_FIT)
        return scale * self.pixel_ratio

    def _place(self, origin: QPointF) -> None:
        """Move the image, keeping some of it in view and its corner on a device pixel."""
        extent, ratio = self.extent, self.pixel_ratio

        def held(at: float, low: float, high: float, room: float) -> float:
            grip = min(_GRIP, (high - low) * self.scale)
            at = min(max(at, grip - high * self.scale), room - grip - low * self.scale)
            return round(at * ratio) / ratio

        self.origin = QPointF(
            held(origin.x(), extent.left(), extent.right(), self.window.width()),
            held(origin.y(), extent.top(), extent.bottom(), self.window.height()),
        )
