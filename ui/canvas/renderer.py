"""Draws a canvas's content."""

from collections.abc import Collection, Sequence

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QTransform

from texweave.files import to_display

from ..model.document.image import NamedImage
from ..model.document.raster import Offset, Raster, Rect
from ..model.tools.moving import Lifted
from .content import Content, Overlay, color_table
from .crop_painter import turning
from .mipmap import Colorize, Mipmap
from .outline import Outline
from .qimages import NATIVE
from .viewport import Viewport

_SQUARE = 8  # This is the side of a square of the checkerboard, in screen pixels.
_SHARP_ZOOM = 2.0  # From this zoom on, the user is inspecting pixels, so they are not smoothed.
_FLIPS = ("across", "down")
_SMOOTH = QPainter.RenderHint.SmoothPixmapTransform


def _checkerboard() -> QBrush:
    image = QImage(2 * _SQUARE, 2 * _SQUARE, QImage.Format.Format_RGB32)
    image.fill(QColor("#f2f2f2"))
    with QPainter(image) as painter:
        for at in (0, _SQUARE):
            painter.fillRect(at, at, _SQUARE, _SQUARE, QColor("#cfcfcf"))
    return QBrush(image)


def _has_alpha(image: NamedImage | None) -> bool:
    return image is None or (image.raster.shape[2:] in ((2,), (4,)) and not image.format.cmyk)


class Renderer:
    """Keeps a mipmap for each thing in the content."""

    def __init__(self, view: Viewport) -> None:
        self._view = view
        self._mipmaps: dict[str, tuple[object, Mipmap]] = {}
        self._outlines: dict[str, Outline] = {}
        self._checks = _checkerboard()
        self.complete = True  # The last frame was drawn from mipmaps that were up to date.

    def clear(self, shown: Collection[Raster] = ()) -> None:
        """Forget all but the upcoming photo, if that is now among what is `shown`."""
        upcoming = self._mipmaps.get("upcoming")
        kept = upcoming and upcoming[1].raster in shown and self._mipmaps.pop("upcoming")
        for _, mipmap in self._mipmaps.values():
            mipmap.drop()
        self._mipmaps.clear()
        self._outlines.clear()
        if kept:
            self._mipmaps["image"] = kept

    def draw(
        self, painter: QPainter, content: Content, dirty: QRectF, divide: float | None
    ) -> None:
        """Draw the part `dirty` of the screen. The original shows to the left of `divide`."""
        self.complete = True
        original, right = content.original, dirty
        if original is not None and divide is not None:
            left = dirty.intersected(QRectF(0, 0, divide, self._view.window.height()))
            self._draw_original(painter, content, original, left)
            right = dirty.adjusted(left.width(), 0, 0, 0)
        self._draw_result(painter, content, right)
        if content.image and content.dragged:
            self._draw_dragged(painter, content.image, content.overlays[0], content.dragged)
        if not right.isEmpty():  # Overlays cross a split, but stay off the whole original.
            self._draw_overlays(painter, content.overlays, dirty)
        if content.lifted:
            self._draw_lifted(painter, content.lifted, content.overlays[0])
        edited = original and content.image and original.raster is not content.image.raster
        if original and edited and self.complete:  # It is then ready when the user compares.
            self._image_mipmap("original", original).prepare(original.raster)
        if content.upcoming and self.complete:
            self._prepare(content.upcoming)

    def _prepare(self, upcoming: NamedImage) -> None:
        """A mipmap of another photo is no start, since it may be shown before it is finished."""
        if (old := self._mipmaps.get("upcoming")) and old[1].raster is not upcoming.raster:
            self._mipmaps.pop("upcoming")[1].drop()
        self._image_mipmap("upcoming", upcoming).prepare(upcoming.raster)

    def draw_source(
        self, painter: QPainter, image: NamedImage, offset: Offset, within: QPainterPath
    ) -> None:
        """Draw what lies `offset` away, `within` a shape on the screen."""
        view = self._view
        painter.save()
        painter.setClipRect(view.transform.mapRect(view.extent))
        painter.setClipPath(within, Qt.ClipOperation.IntersectClip)
        painter.setTransform(view.transform)
        self._draw_shifted(painter, image, offset, view.rect_under(within.boundingRect()))
        painter.restore()

    def _draw_shifted(
        self, painter: QPainter, image: NamedImage, offset: Offset, rect: Rect
    ) -> None:
        painter.setRenderHint(_SMOOTH, self._view.zoom < _SHARP_ZOOM)
        painter.translate(-offset[1], -offset[0])
        self._draw(painter, self._image_mipmap("image", image), image.raster, rect.moved(*offset))

    def _draw_dragged(
        self, painter: QPainter, image: NamedImage, selection: Overlay, offset: Offset
    ) -> None:
        """Show the source through the selection, and outline where the source lies."""
        view = self._view
        self._draw_through(painter, image, selection, view.transform, offset)
        painter.save()
        painter.translate(round(offset[1] * view.scale), round(offset[0] * view.scale))
        self._draw_outline(painter, selection)
        painter.restore()

    def _draw_lifted(self, painter: QPainter, lifted: Lifted, selection: Overlay) -> None:
        """Show the selected part where it is going, flipped and scaled about its middle."""
        if (bounds := lifted.selected.bounds) is None:
            return
        x, y = (bounds.left + bounds.right) / 2, (bounds.top + bounds.bottom) / 2
        sides = (lifted.factor * (-1 if lifted.flip in (way, "both") else 1) for way in _FLIPS)
        place = QTransform().translate(x + lifted.offset[1], y + lifted.offset[0]).scale(*sides)
        self._draw_through(
            painter,
            lifted.picture,
            selection,
            place.translate(-x, -y) * self._view.transform,
            (0, 0),
        )

    def _draw_through(
        self, painter: QPainter, image: NamedImage, mask: Overlay, place: QTransform, offset: Offset
    ) -> None:
        """Draw what lies `offset` away through a mask, which `place` puts on the screen."""
        view, (top, left, bottom, right) = self._view, mask.raster.tile_bounds
        shown = view.transform.mapRect(view.extent).intersected(QRectF(QPointF(), view.window))
        area = place.mapRect(QRectF(left, top, right - left, bottom - top)).intersected(shown)
        if (whole := area.toAlignedRect()).isEmpty():
            return
        patch = QImage(whole.size() * view.pixel_ratio, NATIVE)
        rect = view.rect_under((place.inverted()[0] * view.transform).mapRect(QRectF(whole)))
        patch.setDevicePixelRatio(view.pixel_ratio)
        patch.fill(0)
        with QPainter(patch) as stencil:
            stencil.translate(-whole.topLeft())
            stencil.setTransform(place, combine=True)
            self._draw(stencil, self._overlay_mipmap(mask), mask.raster, rect)
            stencil.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceIn)
            self._draw_shifted(stencil, image, offset, rect)
        painter.drawImage(whole.topLeft(), patch)

    def _draw_outline(self, painter: QPainter, overlay: Overlay) -> None:
        if overlay.line is not None and overlay.raster.tiles:
            outline = self._outlines.setdefault(overlay.name, Outline(self._view))
            outline.draw(painter, overlay, overlay.line)

    def _draw_result(self, painter: QPainter, content: Content, dirty: QRectF) -> None:
        view = self._view
        rows, cols = view.size
        self._enter(painter, dirty, view.extent, _has_alpha(content.image))
        rect, beside = view.rect_under(dirty), view.copies // 2
        if content.framing and content.framing.angle:
            painter.setClipping(False)
            painter.setTransform(turning(view.size, content.framing.angle), combine=True)
            rect = Rect.whole(view.size)
        if content.image is not None:
            mipmap = self._image_mipmap("image", content.image)
            for down in range(-beside * rows, (beside + 1) * rows, rows):
                for across in range(-beside * cols, (beside + 1) * cols, cols):
                    painter.translate(across, down)
                    self._draw(painter, mipmap, content.image.raster, rect.moved(-down, -across))
                    painter.translate(-across, -down)
        painter.restore()

    def _draw_overlays(self, painter: QPainter, overlays: Sequence[Overlay], dirty: QRectF) -> None:
        view = self._view
        self._enter(painter, dirty, view.extent)
        rect = view.rect_under(dirty)
        for overlay in (each for each in overlays if each.opacity):
            painter.setOpacity(overlay.opacity)
            self._draw(painter, self._overlay_mipmap(overlay), overlay.raster, rect)
        painter.restore()
        for overlay in overlays:
            self._draw_outline(painter, overlay)

    def _draw_original(
        self, painter: QPainter, content: Content, original: NamedImage, dirty: QRectF
    ) -> None:
        (rows, cols), (x, y, width, height) = self._view.size, content.frame
        place = QRectF(x * cols, y * rows, width * cols, height * rows)
        self._enter(painter, dirty, place, _has_alpha(original))
        raster = original.raster
        stretch = place.width() / raster.size[1], place.height() / raster.size[0]
        painter.translate(place.topLeft())
        painter.scale(*stretch)
        rect = self._view.rect_under(dirty) if raster.size == (rows, cols) else raster.rect
        same = content.image is not None and content.image.raster is raster
        mipmap = self._image_mipmap("image" if same else "original", original)
        self._draw(painter, mipmap, raster, rect, stretch[0])
        painter.restore()

    def _enter(self, painter: QPainter, dirty: QRectF, place: QRectF, checks: bool = False) -> None:
        """Save the painter, clip it to `place`, and go over to the image's pixels."""
        view = self._view
        painter.save()
        ground = view.transform.mapRect(place).intersected(dirty).toRect()
        painter.setClipRect(ground)
        if checks:
            painter.setBrushOrigin(view.origin)
            painter.fillRect(ground, self._checks)
        painter.setTransform(view.transform)
        painter.setRenderHint(_SMOOTH, view.zoom < _SHARP_ZOOM)

    def _draw(
        self, painter: QPainter, mipmap: Mipmap, raster: Raster, rect: Rect, stretch: float = 1
    ) -> None:
        rect = rect.overlap(raster.tile_bounds)
        self.complete &= mipmap.draw(painter, raster, rect, self._view.zoom * stretch)

    def _image_mipmap(self, name: str, shown: NamedImage) -> Mipmap:
        fmt = shown.format
        look = (fmt.icc, fmt.cmyk, fmt.cicp, fmt.encoding)
        return self._mipmap(name, shown.raster, look, lambda tile: to_display(tile, fmt))

    def _overlay_mipmap(self, overlay: Overlay) -> Mipmap:
        table = color_table(overlay.colors)

        def colorize(tile: np.ndarray) -> np.ndarray:
            return table.take(tile)[..., None].view(np.uint8)

        return self._mipmap(overlay.name, overlay.raster, overlay.colors, colorize)

    def _mipmap(self, name: str, raster: Raster, look: object, colorize: Colorize) -> Mipmap:
        known, mipmap = self._mipmaps.get(name, (None, None))
        if mipmap is None or known != (raster.size, look):
            if mipmap is not None:
                mipmap.drop()
            mipmap = Mipmap(raster.size, colorize)
            self._mipmaps[name] = ((raster.size, look), mipmap)
        return mipmap
