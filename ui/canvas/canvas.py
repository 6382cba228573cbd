"""The widget that shows its content and hands the pointer to the toolbox."""

import sys

from PyQt6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt
from PyQt6.QtGui import (
    QInputDevice,
    QMouseEvent,
    QNativeGestureEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QPointingDevice,
    QResizeEvent,
    QSinglePointEvent,
    QTabletEvent,
    QWheelEvent,
)
from PyQt6.QtWidgets import QWidget

from ..model.document.raster import Rect
from ..model.editor import Editor
from ..model.signals import signal, single_shot
from ..model.tools.boxes import handle_at
from ..model.tools.gestures import Pointer
from ..model.tools.paint import SUBTRACT
from .content import Content
from .crop_painter import HANDLE_CURSORS
from .marks import draw_outlined, draw_tag
from .renderer import Renderer
from .tool_painter import ToolPainter
from .viewport import Viewport

ZOOM_STEP = 1.25  # Three notches of the wheel about double the zoom.
_HANDLE = 8  # A press within so many screen pixels of the split takes hold of it.
_RETRY_MS = 30  # A frame drawn from stale mipmaps is drawn again about two frames later.
_Button, _Key = Qt.MouseButton, Qt.KeyboardModifier


def _is_trackpad(event: QWheelEvent) -> bool:
    """X11 names the device, and macOS and Wayland give a scroll its phases.

    Windows reports a trackpad as a wheel, so there only a sideways part tells it from one.
    macOS has one device for both, which a single swipe names a trackpad for good.
    """
    named = event.deviceType() == QInputDevice.DeviceType.TouchPad and sys.platform != "darwin"
    phased = event.phase() != Qt.ScrollPhase.NoScrollPhase
    return phased or (named and not event.pixelDelta().isNull()) or event.angleDelta().x() != 0


class Canvas(QWidget):
    """Shows one image with its overlays."""

    zoomed = signal()
    used = signal()

    def __init__(self, editor: Editor, name: str) -> None:
        super().__init__()
        self._editor = editor
        self.content, self.view = Content(), Viewport()
        self.renderer = Renderer(self.view)
        self._tool = ToolPainter(editor, self.view, self.renderer)
        self.peeking = self.space_held = False
        self.split: float | None = None  # It is a share of the width.
        self._hover: QPointF | None = None
        self.keys = Pointer(0, 0)  # It is the pointer, with its modifier keys, as last seen.
        self._drag: tuple[str, Qt.MouseButton] | None = None  # It says what a held button does.
        self._layer = ""  # The last press fell on this layer.
        self._retry = single_shot(self.update, self)
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setTabletTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(160, 160)

    def show_content(self, content: Content) -> None:
        self.content, view = content, self.view
        layout = (content.size or (1, 1), 3 if content.repeat else 1)
        if layout != (view.size, view.copies):
            view.size, view.copies = layout
            self.fit()
        box = content.framing and content.framing.box
        if box != view.box and self._editor.toolbox.gesture is None:
            view.box = box
            if view.fitted:
                self.fit()
        self.refresh()

    def refresh(self) -> None:
        """Repaint, and set the cursor for what a press would do."""
        shapes, action = Qt.CursorShape, self._drag[0] if self._drag else self._action()
        if action == "pan":
            shape = shapes.ClosedHandCursor if self._drag else shapes.OpenHandCursor
        else:
            shape = shapes.SplitHCursor if action == "split" else shapes.CrossCursor
        if action == "paint" and (framing := self.content.framing) and self._hover is not None:
            shape = HANDLE_CURSORS.get(handle_at(framing.box, self.keys), shape)
        shape = shapes.ArrowCursor if self.content.size is None else shape
        if shape != self.cursor().shape():
            self.setCursor(shape)
        self._report_view()
        self.update()

    def fit(self) -> None:
        self.view.fit()
        self._moved()

    def zoom_to(self, zoom: float, about: QPointF | None = None) -> None:
        self.view.zoom_to(zoom, about)
        self._moved()

    def show_actual_size(self, focus: Rect | None) -> None:
        """Go to 100% at the pointer if that is on the image, or else at `focus`."""
        view = self.view
        if self._hover is not None and view.extent.contains(view.to_image(self._hover)):
            self.zoom_to(1, self._hover)
        elif focus is not None:
            self.zoom_on(focus, 1)
        else:
            self.zoom_to(1)

    def zoom_on(self, rect: Rect, zoom: float | None = None) -> None:
        """Put `rect` in the middle, by default as large as shows it with what is round it."""
        self.view.centre_on(rect, zoom)
        self._moved()

    def pan(self, by: QPointF) -> None:
        self.view.pan(by)
        self.refresh()

    def _moved(self) -> None:
        self.refresh()
        self.zoomed.emit()

    def _report_view(self) -> None:
        """Tell Select object what is on the screen, and where the pointer is."""
        toolbox, layer, view = self._editor.toolbox, self.content.layer, self.view
        if layer is not None and toolbox.tool.points:
            seen = view.rect_under(QRectF(self.rect())).overlap(Rect.whole(view.size))
            idle = self._hover is not None and self._drag is None and self._action() == "paint"
            at = view.to_image(self._hover or QPointF())
            pointer = self.keys._replace(x=at.x(), y=at.y())
            erases = toolbox.mode_for(pointer) == SUBTRACT
            toolbox.kit.pointing.show(layer, seen, pointer if idle else None, erases)

    def _divide(self) -> float | None:
        if self.content.original is None or (self.split is None and not self.peeking):
            return None
        return self.width() if self.peeking else round((self.split or 0) * self.width())

    def _action(self) -> str:
        """What the left button does where the pointer is."""
        divide = None if self.peeking else self._divide()
        if divide is not None and self._hover and abs(self._hover.x() - divide) <= _HANDLE:
            return "split"
        free = self.space_held or self.content.layer is None or not self._editor.toolbox.tool.begin
        return "pan" if free else "paint"

    def _pointer(self, event: QSinglePointEvent) -> Pointer:
        at, keys = self.view.to_image(event.position()), event.modifiers()
        pen = isinstance(event, QTabletEvent)
        subtract = (
            bool(keys & (_Key.AltModifier | _Key.ControlModifier))
            or event.button() == _Button.RightButton
            or event.pointerType() == QPointingDevice.PointerType.Eraser
        )
        pressure = event.points()[0].pressure() if pen else 1.0
        shift = bool(keys & _Key.ShiftModifier)
        return Pointer(at.x(), at.y(), pressure, shift, subtract, self.view.scale)

    def _press(self, event: QSinglePointEvent) -> None:
        if self._drag or self.content.size is None:
            return
        self._hover = event.position()
        self.setFocus()
        self.used.emit()
        action = "pan" if event.button() == _Button.MiddleButton else self._action()
        self._drag = (action, event.button())
        if action == "paint" and self.content.layer:
            self._layer = self.content.layer
            self._editor.toolbox.press(self._layer, self._pointer(event))
        self.refresh()

    def _move(self, event: QSinglePointEvent) -> None:
        if self._drag and not event.buttons() & self._drag[1]:  # A dialog took the release.
            self._drag = None
            self._editor.scheduler.end_gesture()
        last, self._hover, self.keys = self._hover, event.position(), self._pointer(event)
        action = self._drag[0] if self._drag else None
        if action == "pan" and last is not None:
            self.view.pan(self._hover - last)
        elif action == "split":
            self.split = min(max(self._hover.x() / self.width(), 0.01), 0.99)
        elif action == "paint" or self._editor.toolbox.gesture:
            self._editor.toolbox.move(self._layer, self._pointer(event))
        self.refresh()

    def _release(self, event: QSinglePointEvent) -> None:
        if self._drag is None or event.button() != self._drag[1]:
            return
        action, self._drag = self._drag[0], None
        if action == "paint":
            self._editor.toolbox.release(self._layer, self._pointer(event))
        self.refresh()

    def event(self, event: QEvent | None) -> bool:
        kinds = QEvent.Type
        kind = event.type() if event else None
        if isinstance(event, QMouseEvent | QTabletEvent):
            if kind in (kinds.MouseButtonPress, kinds.MouseButtonDblClick, kinds.TabletPress):
                self._press(event)
            elif kind in (kinds.MouseMove, kinds.TabletMove):
                self._move(event)
            elif kind in (kinds.MouseButtonRelease, kinds.TabletRelease):
                self._release(event)
            event.accept()
            return True
        if isinstance(event, QNativeGestureEvent):
            if event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture and self.content.size:
                self.used.emit()
                self.zoom_to(self.view.zoom * (1 + event.value()), event.position())
            return True
        if kind == kinds.Leave and not self._drag:
            self._hover = None
            self.refresh()
        elif kind == kinds.DevicePixelRatioChange:
            self.resizeEvent(None)
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is None or self.content.size is None:
            return
        self.used.emit()
        # Windows sends a pinch as a scroll with Ctrl held.
        if _is_trackpad(event) and not event.modifiers() & _Key.ControlModifier:
            exact = event.pixelDelta()
            self.pan(QPointF(event.angleDelta()) / 2 if exact.isNull() else QPointF(exact))
        else:
            notches = event.angleDelta().y() / 120  # Qt counts 120 units to a notch.
            self.zoom_to(self.view.zoom * ZOOM_STEP**notches, event.position())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self.view.window, self.view.pixel_ratio = QSizeF(self.size()), self.devicePixelRatioF()
        if self.view.fitted:
            self.fit()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        dirty, content = event.rect() if event else self.rect(), self.content
        with QPainter(self) as painter:
            painter.fillRect(dirty, self.palette().color(QPalette.ColorRole.Dark))
            if content.size is None:
                painter.setPen(self.palette().color(QPalette.ColorRole.PlaceholderText))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect(), flags, content.placeholder)
            else:
                self.renderer.draw(painter, content, QRectF(dirty), self._divide())
                if not self.renderer.complete:
                    self._retry.start(_RETRY_MS)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if content.repeat:
                self._mark_joins(painter)
            self._draw_labels(painter)
            brush = self._hover if self._action() == "paint" else None
            self._tool.draw(painter, content, brush, self.peeking)

    def _mark_joins(self, painter: QPainter) -> None:
        """Ticks outside the tiled preview, in line with its joins."""
        outer = self.view.transform.mapRect(self.view.extent)
        painter.setPen(QPen(self.palette().color(QPalette.ColorRole.Link), 2))
        for share in (1 / 3, 2 / 3):
            x, y = outer.left() + share * outer.width(), outer.top() + share * outer.height()
            for start in (outer.top() - 12, outer.bottom() + 3):
                painter.drawLine(QPointF(x, start), QPointF(x, start + 9))
            for start in (outer.left() - 12, outer.right() + 3):
                painter.drawLine(QPointF(start, y), QPointF(start + 9, y))

    def _draw_labels(self, painter: QPainter) -> None:
        divide = self._divide()
        if self.content.caption and divide is None:
            draw_tag(painter, self.content.caption, QPointF(10, 10))
        elif divide is not None and self.peeking:
            draw_tag(painter, "Original", QPointF(10, 10))
        elif divide is not None:
            line = QPointF(divide, 0), QPointF(divide, self.height())
            draw_outlined(painter, lambda: painter.drawLine(*line))
            draw_tag(painter, "Before", QPointF(divide - 10, 10), to_the_left=True)
            draw_tag(painter, "After", QPointF(divide + 10, 10))
            draw_tag(painter, "↔", QPointF(divide - 15, self.height() / 2 - 12))
