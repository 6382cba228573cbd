"""Cropping a sample where it is chosen, and making a wall in it flat."""

from contextlib import suppress

import numpy as np
from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import (
    QColor,
    QImage,
    QMouseEvent,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPen,
    QPixmap,
    QPolygonF,
    QTransform,
)
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QSlider, QVBoxLayout, QWidget

from texweave.core import InputError
from texweave.core.tools.rectify import check_corners, flat_shape, from_square

from ..model.document.raster import Rect, Size
from ..model.jobs.materials import Corners
from ..model.signals import signal
from .widgets import column, label, row

_SHADE, _GRID = QColor(0, 0, 0, 150), QColor(0, 213, 255, 190)
_SLIP = 3  # A drag of fewer screen pixels than this is a slip of a click.
_HANDLE, _REACH = 5, 11  # A corner's radius on the screen, and how near a press must be to take it.
_CELLS = 8  # The grid has so many each way, to lay along courses and joints.
_STEPS = 50  # The slider has so many each way, to half or twice the proportions.
_PREVIEW = 260
_HINT = "For a wall or a floor seen at an angle, drag the corners until the grid follows its rows."


def _box(left: float, top: float, right: float, bottom: float) -> np.ndarray:
    return np.array([(left, top), (right, top), (right, bottom), (left, bottom)], float)


def _from_square(corners: np.ndarray) -> QTransform:
    return QTransform(*from_square(corners).T.ravel())


class CropArea(QWidget):
    """Shows a small `image` of a picture of `size`, on which a rectangle can be dragged.

    If it `flattens`, each corner can then be moved by itself.
    """

    changed = signal()

    def __init__(self, image: QImage, size: Size, flattens: bool) -> None:
        super().__init__()
        self._image, self._size, self._flattens = image, size, flattens
        self._limits = np.array([image.width(), image.height()])
        self._corners = self._whole = _box(0, 0, *self._limits)  # On the screen, as x and y.
        self._anchor, self._held = np.zeros(2), -1
        self._widening = 1.0
        self.setFixedSize(image.size())
        self.setMouseTracking(True)

    @property
    def corners(self) -> Corners:
        """The corners in the picture's own pixels."""
        return [(x, y) for x, y in (self._corners / self._limits * self._size[::-1]).tolist()]

    @property
    def chosen(self) -> Rect | None:
        """The picture's pixels within the corners, if those are an upright rectangle's."""
        if not np.array_equal(self._corners, _box(*self._corners[0], *self._corners[2])):
            return None
        corners = np.round(self.corners, 6)
        (left, top), (right, bottom) = np.floor(corners[0]), np.ceil(corners[2])
        return Rect(int(top), int(left), int(bottom), int(right))

    @property
    def kept_size(self) -> Size:
        if (chosen := self.chosen) is not None:
            return chosen.size
        rows, cols = flat_shape(np.array(self.corners), self._size)
        return max(round(rows / self._widening), 1), max(round(cols * self._widening), 1)

    def widen(self, steps: int) -> None:
        """Correct the proportions of a flat sample, which a photo does not always settle."""
        self._widening = 2 ** (steps / _STEPS / 2)
        self.changed.emit()

    def flat_view(self, side: int) -> QPixmap:
        """What is kept, fitted into a square of `side`."""
        rows, cols = (max(side * each // max(self.kept_size), 1) for each in self.kept_size)
        view = QPixmap(cols, rows)
        view.fill(Qt.GlobalColor.transparent)
        outline = QPainterPath()
        outline.addPolygon(self._polygon())
        with QPainter(view) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            to_square = _from_square(self._corners).inverted()[0]
            painter.setTransform(to_square * QTransform.fromScale(cols, rows))
            box = outline.boundingRect()  # What lies beyond may be past the horizon.
            painter.drawImage(box, self._image, box)
        return view

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None:
            self._anchor, self._held = self._place(event), self._corner_at(event)
            if self._held < 0:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event is None:
            return
        if not event.buttons():
            shapes = Qt.CursorShape
            self.setCursor(
                shapes.CrossCursor if self._corner_at(event) < 0 else shapes.SizeAllCursor
            )
            return
        if self._held < 0:
            low, high = np.sort([self._anchor, self._place(event)], axis=0)
            box = _box(*low, *np.minimum(high + 1, self._limits))
            self._corners = box if min(high - low) + 1 >= _SLIP else self._whole
        else:
            before, self._corners = self._corners, self._corners.copy()
            self._corners[self._held] = self._place(event)
            if not self._is_sound():  # A corner stops short of denting the outline.
                self._corners = before
        self.changed.emit()
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        outside = QPainterPath()
        outside.addRect(QRectF(self.rect()))
        outside.addPolygon(self._polygon())
        with QPainter(self) as painter:
            painter.drawImage(0, 0, self._image)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillPath(outside, _SHADE)
            if self._flattens:
                painter.setPen(QPen(_GRID, 1))
                to_screen = _from_square(self._corners)
                for at in np.arange(1, _CELLS) / _CELLS:
                    for line in (QLineF(at, 0, at, 1), QLineF(0, at, 1, at)):
                        painter.drawLine(to_screen.map(line))
            painter.setPen(QColor("white"))
            painter.drawPolygon(self._polygon())
            painter.setBrush(_GRID)
            for x, y in self._corners.clip(2, self._limits - 2) if self._flattens else ():
                painter.drawEllipse(QPointF(x, y), _HANDLE, _HANDLE)

    def _polygon(self) -> QPolygonF:
        return QPolygonF([QPointF(x, y) for x, y in self._corners])

    def _place(self, event: QMouseEvent) -> np.ndarray:
        return np.clip([event.position().x(), event.position().y()], 0, self._limits)

    def _corner_at(self, event: QMouseEvent) -> int:
        """The number of the corner under the pointer, or -1."""
        distances = np.hypot(*(self._corners - self._place(event)).T)
        return int(distances.argmin()) if self._flattens and distances.min() <= _REACH else -1

    def _is_sound(self) -> bool:
        with suppress(InputError):
            check_corners(self.corners, self._size)
            return True
        return False


class CropDialog(QDialog):
    """Asks for the part of a sample to keep, which `area` then describes."""

    def __init__(self, image: QImage, size: Size, flattens: bool, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Crop the sample")
        self.area, self._caption = CropArea(image, size, flattens), label("", "muted")
        self._preview, slider = label(center=True), QSlider(Qt.Orientation.Horizontal)
        self._preview.setFixedSize(_PREVIEW, _PREVIEW)
        slider.setRange(-_STEPS, _STEPS)
        slider.setAccessibleName("Proportions")
        slider.valueChanged.connect(self.area.widen)
        self._proportions = row(label("Taller", "muted"), slider, label("Wider", "muted"))
        beside = column(self._preview, label(_HINT, "muted", wrap=True), self._proportions, None)
        beside.setFixedWidth(_PREVIEW)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (row(None, self.area, beside, None, gap=12), self._caption, buttons):
            layout.addWidget(widget)
        beside.setVisible(flattens)
        self.area.changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        rows, cols = self.area.kept_size
        self._caption.setText(f"Drag over the part to keep: {cols} × {rows}")
        self._preview.setPixmap(self.area.flat_view(_PREVIEW))
        self._proportions.setEnabled(self.area.chosen is None)
