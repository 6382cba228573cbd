"""The strip of a folder's photos. Only the thumbnails that come into view are ever made."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QAbstractListModel, QModelIndex, QRect, QSize, Qt
from PyQt6.QtGui import QColorSpace, QImage, QImageReader, QPainter, QWheelEvent
from PyQt6.QtWidgets import QListView, QStyledItemDelegate, QStyleOptionViewItem

from texweave import files

from ..canvas.qimages import to_qimage
from ..model.editor import Editor
from ..model.jobs.worker import Task, explain
from ..model.storage.photos import Photo
from . import theme
from .widgets import Panel, button, column, label, named, plain_tip, row, set_content

_THUMBNAIL = QSize(96, 54)
_PADDING = 4
_MOST_THUMBNAILS = 200  # They fill several screens, and take a few megabytes.
_OVERSAMPLING = 3  # Skipping pixels down to so many times the size does not show as aliasing.
_MARKS = {
    "unreadable": ("alert", "danger", ""),
    "unexported": ("pencil", "accent", "It has work that is not exported yet."),
    "changed": ("file-alert-outline", "danger", "Its file has changed since it was exported."),
    "done": ("check-bold", "success", "It has been exported."),
}
_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag


def read_thumbnail(path: Path, size: QSize) -> QImage:
    """A picture that fits `size`. Qt decodes a JPEG at an eighth of its size, which is quick."""
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    reader, side, image = QImageReader(str(path), b"jpeg"), size.width() * _OVERSAMPLING, QImage()
    reader.setAutoDetectImageFormat(False)
    if reader.canRead():
        reader.setAutoTransform(True)
        reader.setScaledSize(reader.size().scaled(side, side, keep))
        image = reader.read()
        if image.colorSpace().isValid():
            image.convertToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    if image.isNull():
        picture = files.read_image(path)
        step = max(1, max(picture.pixels.shape[:2]) // side)
        image = to_qimage(files.to_display(picture.pixels[::step, ::step], picture))
    return image.scaled(size, keep, smooth)


class PhotoList(QAbstractListModel):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self.photos = editor, editor.folder.photos
        editor.folder.listed.connect(self._reset)

    def mark(self, photo: Photo) -> str | None:
        """The photo's key in `_MARKS`, if it has a mark."""
        marks = (photo.problem, photo.unexported, photo.changed, photo.output)
        return next((name for name, has in zip(_MARKS, marks, strict=True) if has), None)

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.photos)

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        photo = self.photos[index.row()]
        if role == _Role.ToolTipRole:
            about = _MARKS[mark][2] or photo.problem if (mark := self.mark(photo)) else ""
            return plain_tip(f"{photo.path.name}\n{about}".strip())
        return photo.path.name if role == _Role.DisplayRole else None

    def _reset(self) -> None:
        self.beginResetModel()
        self.photos = self._editor.folder.photos
        self.endResetModel()


class _PhotoPainter(QStyledItemDelegate):
    """Draws one photo: its thumbnail, its mark and its name."""

    def __init__(self, strip: "Filmstrip") -> None:
        super().__init__(strip)
        self._strip = strip

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return _THUMBNAIL + QSize(2 * _PADDING, 2 * _PADDING + self._strip.fontMetrics().height())

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        assert painter is not None
        strip, photo = self._strip, self._strip.photos.photos[index.row()]
        inner = option.rect.adjusted(_PADDING, _PADDING, -_PADDING, 0)
        place = QRect(inner.topLeft(), _THUMBNAIL)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if photo is strip.shown:
            painter.setPen(theme.color("accent"))
            painter.setBrush(theme.color("tint"))
            painter.drawRoundedRect(option.rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)
        if (image := strip.thumbnail(photo)) is None:
            painter.fillRect(place, theme.color("hover"))
        else:
            fitted = QRect(place.topLeft(), image.deviceIndependentSize().toSize())
            fitted.moveCenter(place.center())
            painter.drawImage(fitted, image)
        if mark := strip.photos.mark(photo):
            badge = QRect(place.right() - 20, place.top() + 2, 19, 19)
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.color("field"))
            painter.drawEllipse(badge)
            theme.icon(*_MARKS[mark][:2]).paint(painter, badge.adjusted(2, 2, -2, -2))
        painter.setPen(theme.color("text" if photo is strip.shown else "muted"))
        one_line = " ".join(photo.path.name.split())
        name = option.fontMetrics.elidedText(one_line, Qt.TextElideMode.ElideMiddle, inner.width())
        under = inner.adjusted(0, place.height() + 2, 0, 0)
        painter.drawText(under, _Align.AlignTop | _Align.AlignHCenter, name)
        painter.restore()


class _Strip(QListView):
    def wheelEvent(self, event: QWheelEvent | None) -> None:
        """Any wheel scrolls it sideways."""
        if event is not None and (bar := self.horizontalScrollBar()):
            turn = event.angleDelta() if event.pixelDelta().isNull() else event.pixelDelta()
            bar.setValue(bar.value() - turn.x() - turn.y())


class Filmstrip(Panel):
    """It is hidden while no folder is open. `export_next` exports the photo and goes on."""

    def __init__(self, editor: Editor, export_next: Callable[[], object]) -> None:
        super().__init__(editor)
        self.photos, self.shown = PhotoList(editor), editor.folder.current
        self.thumbnails: dict[Path, QImage | None] = {}
        self._loading = False
        self.view = view = _Strip()
        frame = _PhotoPainter(self)
        view.setModel(self.photos)
        view.setItemDelegate(frame)
        view.setAccessibleName("Filmstrip")
        view.setFlow(QListView.Flow.LeftToRight)
        view.setUniformItemSizes(True)
        view.setFrameShape(QListView.Shape.NoFrame)
        view.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        view.setSelectionMode(QListView.SelectionMode.NoSelection)
        view.setHorizontalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setFixedHeight(frame.sizeHint(QStyleOptionViewItem(), QModelIndex()).height() + 10)
        view.clicked.connect(lambda index: editor.folder.go_to(self.photos.photos[index.row()]))
        self._place = label(role="muted", center=True)
        tip = "Export this photo into the output folder, and open the next (N)"
        go_on = button("Export and next", tip, export_next, "page-next-outline")
        parts = (view, column(None, self._place, go_on, None, gap=4))
        set_content(self, named("filmstrip", row(*parts, margins=(6, 4, 10, 0), gap=10)))
        self.setFixedHeight(view.height() + 5)
        editor.session.exported.connect(lambda path: self.thumbnails.pop(path, None))
        self.hide()

    def thumbnail(self, photo: Photo) -> QImage | None:
        """The photo's thumbnail if it is made. If not, it is started, unless another is."""
        exported = photo.output if not photo.changed else None
        gone = exported in self.thumbnails and self.thumbnails[exported] is None
        path = photo.path if exported is None or gone else exported
        if path not in self.thumbnails and not self._loading:
            self._load(photo, path)
        return self.thumbnails.get(path)

    def refresh(self) -> None:
        folder = self._editor.folder
        self.setVisible(folder.current is not None)
        if folder.current is None:
            self.shown = None
            self.thumbnails.clear()
            return
        index = folder.photos.index(folder.current)
        done = sum(self.photos.mark(photo) == "done" for photo in folder.photos)
        self._place.setText(f"{index + 1} of {len(folder.photos)}  ·  {done} done")
        if self.shown is not folder.current:
            self.shown = folder.current
            self.view.scrollTo(self.photos.index(index), QListView.ScrollHint.PositionAtCenter)
        if viewport := self.view.viewport():
            viewport.update()

    def _load(self, photo: Photo, path: Path) -> None:
        ratio = self.devicePixelRatioF()

        def keep(image: QImage | None) -> None:
            if image is not None:
                image.setDevicePixelRatio(ratio)
            self._loading, self.thumbnails[path] = False, image
            if len(self.thumbnails) > _MOST_THUMBNAILS:
                del self.thumbnails[next(iter(self.thumbnails))]

        def failed(error: Exception) -> None:
            if path == photo.path and photo.record is None:
                photo.problem = explain(error)
            keep(None)

        self._loading = True
        task = Task("Thumbnail", lambda _: read_thumbnail(path, _THUMBNAIL * ratio), keep, failed)
        self._scheduler.derive(self, task, task)
