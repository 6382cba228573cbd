"""Choosing a sample."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QPixmap
from PyQt6.QtWidgets import QMenu

from texweave import files
from texweave.core.stating.samples import looks_cut_out

from ..canvas.qimages import to_qimage
from ..model.document.image import NamedImage
from ..model.editor import Editor
from ..model.jobs.worker import Task
from ..model.storage.storage import selected_part, with_cropped_sample
from . import pictures
from .cropping import CropDialog
from .generator import GeneratorDialog
from .widgets import Panel, button, column, label, row, set_content

_BUNDLED = {
    "Brick": "brick.png",
    "Gravel": "gravel.png",
    "Lawn": "lawn.png",
    "Meadow": "meadow.jpg",
}
_OFFERS = ("Use the open picture", "Use the picture's selection")
_CUT_OUT_HINT = "This sample has gaps, and will grow solid unless you tick Cut-out."
_SIDE, _CROP_SIDE = 104, 560
_OVERSAMPLING = 4  # Skipping pixels down to so many times the size does not show as aliasing.


def thumbnail_of(image: NamedImage, side: int) -> QImage:
    step = max(1, max(image.raster.size) // (_OVERSAMPLING * side))
    shown = to_qimage(image.to_display(step=step))
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return shown.scaled(side, side, keep, smooth)


class SamplePicker(Panel):
    """Sets the image called `image` from a file, the clipboard, the picture or a generator."""

    def __init__(self, editor: Editor, image: str, thumbnail: bool = True) -> None:
        super().__init__(editor)
        self._image = image
        self._thumbnail = label("No sample", "thumbnail", center=True) if thumbnail else None
        self._use = partial(editor.storage.set_sample, image)
        paste = partial(pictures.paste, self._session, self._use)
        self._use_picture = partial(self._use, selected_part)
        more = button("More", "Crop the sample, or take one from elsewhere", None)
        more.setMenu(self._menu())
        buttons = (
            button("File…", "Choose an image file", self._choose_file, "folder-open-outline"),
            button("Paste", "Use the picture on the clipboard", paste, "content-paste"),
            more,
        )
        tip = "Take the selection, or else the whole picture, as the sample"
        self._offer = button(_OFFERS[False], tip, self._use_picture)
        if self._thumbnail is None:
            choices = row(*buttons, gap=4)
        else:
            self._thumbnail.setFixedSize(_SIDE, _SIDE)
            choices = row(self._thumbnail, column(*buttons, gap=4), gap=10)
        self._hint = label(_CUT_OUT_HINT, "muted", wrap=True)
        self._has_gaps = False
        set_content(self, column(choices, self._offer, self._hint, gap=4))
        self.refresh()

    def _menu(self) -> QMenu:
        menu = QMenu(self)
        self._own = menu.addAction("The open picture, or its selection", self._use_picture)
        menu.addAction("A generator…", self._generate)
        menu.addSeparator()
        self._cropper = menu.addAction("Crop the sample…", self._crop)
        menu.addSeparator()
        for title, name in _BUNDLED.items():
            menu.addAction(title, partial(self._use, pictures.from_file(files.sample_path(name))))
        return menu

    def refresh(self) -> None:
        state = self._session.state
        if self._own is not None:
            self._own.setEnabled("picture" in state)
        raster = state.rasters.get(self._image)
        if self._cropper is not None:
            self._cropper.setEnabled(raster is not None)
        self._refresh_hint()
        can_offer = "picture" in state and self._image != "fill_sample"
        self._offer.setVisible(raster is None and can_offer)
        self._offer.setText(_OFFERS[state.painted("selection")])
        if self._thumbnail is None:
            return
        if raster is None:
            self._scheduler.stop_deriving(self)
            self._thumbnail.setText("No sample")
            return
        self._thumbnail.setToolTip(f"{raster.size[1]} × {raster.size[0]}")
        side, image = round(_SIDE * self.devicePixelRatioF()), state.image(self._image)
        task = Task("Thumbnail", lambda _: thumbnail_of(image, side), self._show)
        self._scheduler.derive(self, raster, task)

    def stop(self) -> None:
        """Call this before deleting the picker."""
        self._session.updated.disconnect(self.refresh)
        self._scheduler.stop_deriving(self)
        self._scheduler.stop_deriving(self._hint)

    def _refresh_hint(self) -> None:
        """Point to Cut-out in Texture, if the sample has gaps that would grow solid."""
        state, name = self._session.state, self._image
        due = name == "texture_sample" and name in state and not state.formats[name].cmyk
        if due and state[name].shape[2:] in ((2,), (4,)):
            task = Task("Cut-out", lambda _: looks_cut_out(state[name].read()), self._note_gaps)
            self._scheduler.derive(self._hint, state[name], task)
        else:
            self._scheduler.stop_deriving(self._hint)
            self._has_gaps = False
        self._hint.setVisible(self._has_gaps and not self._session.choices["synthesize", "cutout"])

    def _note_gaps(self, has_gaps: bool) -> None:
        self._has_gaps = has_gaps
        self._refresh_hint()

    def _crop(self) -> None:
        image = self._session.state.image(self._image)
        dialog = CropDialog(thumbnail_of(image, _CROP_SIDE), image.raster.size, self)
        if dialog.exec():
            crop = partial(with_cropped_sample, image=self._image, rect=dialog.area.chosen)
            self._editor.storage.change_sample("Crop the sample", self._image, crop)
        dialog.deleteLater()

    def _show(self, image: QImage) -> None:
        assert self._thumbnail is not None
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self._thumbnail.setPixmap(QPixmap.fromImage(image))

    def _choose_file(self) -> None:
        if path := pictures.ask_for_file(self, "Choose a sample", self._editor.settings):
            self._use(pictures.from_file(path))

    def _generate(self) -> None:
        dialog = GeneratorDialog(self._session, self)
        if dialog.exec() and (picture := dialog.picture):
            self._use(lambda _: picture)
        dialog.deleteLater()
