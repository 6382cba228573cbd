"""The Crop tool's box, with what it leaves out dimmed and what it must fill hatched."""

from itertools import product

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPainterPath, QPolygonF, QTransform

from ..model.tools.boxes import Handle
from ..model.tools.cropping import Framing
from .marks import draw_outlined, draw_tag
from .viewport import Viewport

_HANDLE = 4  # A handle reaches so many screen pixels each way.
_SHADE, _THIRDS = QColor(0, 0, 0, 130), QColor(255, 255, 255, 110)
_HATCH = QBrush(QColor(0x8A93A6), Qt.BrushStyle.BDiagPattern)
HANDLE_CURSORS: dict[Handle | None, Qt.CursorShape] = {
    (sign * down, sign * across): shape
    for (down, across), shape in {
        (1, 0): Qt.CursorShape.SizeVerCursor,
        (0, 1): Qt.CursorShape.SizeHorCursor,
        (1, 1): Qt.CursorShape.SizeFDiagCursor,
        (1, -1): Qt.CursorShape.SizeBDiagCursor,
    }.items()
    for sign in (1, -1)
}


def turning(size: tuple[int, int], angle: float) -> QTransform:
    """It turns an image of this size anticlockwise, about its centre."""
    rows, cols = size
    return QTransform().translate(cols / 2, rows / 2).rotate(-angle).translate(-cols / 2, -rows / 2)


def _path(polygon: QPolygonF) -> QPainterPath:
    path = QPainterPath()
    path.addPolygon(polygon)
    return path


def draw_framing(painter: QPainter, view: Viewport, framing: Framing) -> None:
    (top, left, bottom, right), (rows, cols) = framing.box, framing.box.size
    box = QRectF(view.to_screen(left, top), view.to_screen(right, bottom))
    placed = turning(view.size, framing.angle) * view.transform
    picture, kept = _path(placed.map(QPolygonF(view.extent))), _path(QPolygonF(box))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.fillPath(picture.subtracted(kept), _SHADE)
    painter.fillPath(kept.subtracted(picture), _HATCH)
    painter.setPen(_THIRDS)
    for share in (1 / 3, 2 / 3):
        x, y = box.left() + share * box.width(), box.top() + share * box.height()
        painter.drawLine(QLineF(x, box.top(), x, box.bottom()))
        painter.drawLine(QLineF(box.left(), y, box.right(), y))
    draw_outlined(painter, lambda: painter.drawRect(box))
    painter.setPen(QColor("black"))
    painter.setBrush(QColor("white"))
    for across, down in product((0, 0.5, 1), repeat=2):
        if (across, down) != (0.5, 0.5):
            x, y = box.left() + across * box.width(), box.top() + down * box.height()
            painter.drawRect(QRectF(x - _HANDLE, y - _HANDLE, 2 * _HANDLE, 2 * _HANDLE))
    painter.restore()
    draw_tag(painter, f"{cols} × {rows}", QPointF(10, 10))
