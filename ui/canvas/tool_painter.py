"""What the tool in hand draws over a canvas."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ..model.editor import Editor
from ..model.jobs.dust import DustRing
from ..model.tools.dusting import LEAST_RING
from ..model.tools.gestures import Pointer
from .content import Content
from .crop_painter import draw_framing
from .marks import draw_cross, draw_outlined
from .outline import Outline
from .renderer import Renderer
from .viewport import Viewport

# Each is the colour of a thing's line, and the premultiplied ARGB of its inside.
_POINTED, _LEAVING = (0x00D5FF, 0x28002128), (0xFFFFFF, 0x70000000)
_PICKED = 0xFFFFFF, 0x50500E26  # It is a paler selection.
_SHADOW, _RING = QPen(QColor(0, 0, 0, 90), 3), QPen(QColor(0xFF2D78), 1.6)
_DROPPED = QPen(QColor(0xFFFFFF), 1.2, Qt.PenStyle.DotLine)


class ToolPainter:
    def __init__(self, editor: Editor, view: Viewport, renderer: Renderer) -> None:
        self._editor, self._view, self._renderer = editor, view, renderer
        self._outlines: dict[int, Outline] = defaultdict(lambda: Outline(view))

    def draw(
        self, painter: QPainter, content: Content, hover: QPointF | None, peeking: bool
    ) -> None:
        """`hover` is where the pointer is, if a press there would use the tool."""
        toolbox = self._editor.toolbox
        if toolbox.tool.points and content.layer and not peeking:
            self._draw_things(painter, content.layer)
        else:
            self._outlines.clear()
        if content.framing and not peeking:
            draw_framing(painter, self._view, content.framing)
        if toolbox.kit.dusting.showing and not peeking:
            self._draw_rings(painter, toolbox.kit.dusting.kept, _RING)
            self._draw_rings(painter, toolbox.kit.dusting.corrections.dropped, _DROPPED)
        if toolbox.gesture and toolbox.gesture_layer == content.layer:
            self._draw_line(painter, toolbox.gesture.outline())
        if hover is not None and toolbox.tool.round:
            radius = self._editor.session.choices["brush", "size"] / 2 * self._view.scale
            if toolbox.tool.shows_source:
                self._draw_source(painter, content, hover, 0 if peeking else radius)
            draw_outlined(painter, lambda: painter.drawEllipse(hover, radius, radius))

    def _draw_line(self, painter: QPainter, points: np.ndarray | None) -> None:
        if points is not None:
            line = QPolygonF([self._view.to_screen(x, y) for x, y in points.tolist()])
            draw_outlined(painter, lambda: painter.drawPolyline(line))

    def _draw_rings(self, painter: QPainter, rings: Sequence[DustRing], pen: QPen) -> None:
        view, screen = self._view, QRectF(QPointF(), self._view.window)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for ring in rings:
            middle, reach = (
                view.to_screen(ring.x, ring.y),
                max(ring.radius * view.scale, LEAST_RING),
            )
            if screen.adjusted(-reach, -reach, reach, reach).contains(middle):
                for each in (_SHADOW, pen):
                    painter.setPen(each)
                    painter.drawEllipse(middle, reach, reach)

    def _draw_things(self, painter: QPainter, layer: str) -> None:
        """The picks that are still being traced, and the thing under the pointer."""
        kit = self._editor.toolbox.kit
        picks = [pick for pick in kit.picking.waiting if pick.press.layer == layer]
        for place, pick in enumerate(picks, 1):
            if shape := pick.silhouette:
                colors = _LEAVING if shape.erases else _PICKED
                self._outlines[place].draw_silhouette(painter, shape, *colors)
            elif pick.loop is None:
                draw_cross(painter, self._view.to_screen(*pick.press.pointer.point))
            self._draw_line(painter, pick.loop)
        if shape := kit.pointing.outlined(layer):
            colors = _LEAVING if shape.erases else _POINTED
            self._outlines[0].draw_silhouette(painter, shape, *colors)

    def _draw_source(
        self, painter: QPainter, content: Content, hover: QPointF, radius: float
    ) -> None:
        """Mark the source, and show within `radius` what a press would copy."""
        toolbox, at = self._editor.toolbox, self._view.to_image(hover)
        offset = toolbox.kit.retouching.offset_at(Pointer(at.x(), at.y()).pixel)
        if offset is None or content.image is None:
            return
        if toolbox.gesture is None and radius:
            brush = QPainterPath()
            brush.addEllipse(hover, radius, radius)
            self._renderer.draw_source(painter, content.image, offset, brush)
        draw_cross(painter, hover + QPointF(offset[1], offset[0]) * self._view.scale)
