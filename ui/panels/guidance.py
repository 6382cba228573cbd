"""What the user can tell a removal about the scene."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QImage, QPixmap

from ..model.editor import Editor
from ..model.jobs.worker import Task
from ..model.storage.storage import PictureLoader
from . import pictures
from .controls import OptionForm
from .samples import thumbnail_of
from .widgets import Fold, Panel, button, column, label, row, set_content

_OPTIONS = ("structure", "wrap")
_REFERENCE = "reference"
_SIDE = 72  # The picker is then about as tall as its two buttons.


class ReferencePicker(Panel):
    """The second photo. One that is dropped here does not replace the photo itself."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._thumbnail = label(role="thumbnail", wrap=True, center=True)
        self._thumbnail.setFixedSize(_SIDE * 3 // 2, _SIDE)
        tip = "Another shot of the scene, which shows what is behind the object"
        choose = button("Second photo…", tip, self._choose, "image-multiple-outline")
        drop = partial(
            self._scheduler.change, "Clear the second photo", lambda s: s.without(_REFERENCE)
        )
        self._clear = button("Clear it", "Fill from this photo alone", drop)
        self.setAccessibleName("Second photo")
        self.setAcceptDrops(True)
        set_content(self, row(self._thumbnail, column(choose, self._clear, gap=4), gap=10))

    def refresh(self) -> None:
        state = self._session.state
        self._clear.setEnabled(_REFERENCE in state)
        if _REFERENCE not in state:
            self._scheduler.stop_deriving(self)
            self._thumbnail.setText("Drop another shot here")
            return
        side, image = round(_SIDE * self.devicePixelRatioF()), state.image(_REFERENCE)
        task = Task("Thumbnail", lambda _: thumbnail_of(image, side), self._show)
        self._scheduler.derive(self, image.raster, task)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and pictures.can_drop(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (loader := pictures.from_mime(event.mimeData())):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            self._use(loader)

    def _choose(self) -> None:
        if path := pictures.ask_for_file(self, "Choose a second photo", self._editor.settings):
            self._use(pictures.from_file(path))

    def _use(self, loader: PictureLoader) -> None:
        self._scheduler.change(
            "Choose a second photo", lambda s: s.with_image(_REFERENCE, loader(s))
        )

    def _show(self, image: QImage) -> None:
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self._thumbnail.setPixmap(QPixmap.fromImage(image))


class GuidancePanel(Panel):
    """It unfolds when any of it comes into use, so that nothing steers a fill unseen."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        content = column(OptionForm(editor.session, "heal", *_OPTIONS), ReferencePicker(editor))
        self._fold = Fold(
            "Describe the scene", "Lines and repeats, panoramas, a second photo", content
        )
        self._in_use = False
        set_content(self, self._fold)

    def refresh(self) -> None:
        changed, was_in_use = self._session.choices.changed.get("heal", {}), self._in_use
        self._in_use = _REFERENCE in self._session.state or not changed.keys().isdisjoint(_OPTIONS)
        if self._in_use and not was_in_use:
            self._fold.set_open(True)
