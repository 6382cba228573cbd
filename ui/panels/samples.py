"""Choosing a sample."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QPixmap
from PyQt6.QtWidgets import QMenu

from texweave import files
from texweave.core.job import watch
from texweave.core.stating.samples import looks_cut_out

from ..canvas.qimages import to_qimage
from ..model.document.image import NamedImage
from ..model.document.state import LAYERS, State
from ..model.editor import Editor
from ..model.jobs.materials import with_each_map, with_flat_image
from ..model.jobs.worker import Task
from ..model.storage.storage import PictureLoader, selected_part, with_cropped_sample
from . import lattices, pictures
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


def _view(
    shown: NamedImage, sample: NamedImage | None, side: int, task: Task
) -> tuple[QImage, str]:
    """The thumbnail of `shown` under the lattice of `sample`, if it has one, and a line on that."""
    thumbnail = thumbnail_of(shown, side)
    if (
        sample is None
        or (lattice := lattices.lattice_of(sample, watch(cancel=task.cancel))) is None
    ):
        return thumbnail, ""
    return lattices.with_lattice(thumbnail, lattice, sample.raster.size), lattices.describe(lattice)


class SamplePicker(Panel):
    """Sets the image called `image` from a file, the clipboard, the picture or a generator.

    While the group of `options` keeps a pattern, the thumbnail shows the sample's lattice.
    """

    def __init__(
        self, editor: Editor, image: str, thumbnail: bool = True, options: str | None = None
    ) -> None:
        super().__init__(editor)
        self._own_image, self._options = image, options
        self._thumbnail = label("No sample", "thumbnail", center=True) if thumbnail else None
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
        self._found = label("", "muted", wrap=True)
        set_content(self, column(choices, self._found, self._offer, self._hint, gap=4))
        self._found.hide()
        self.refresh()

    @property
    def _image(self) -> str:
        """The name of the sample."""
        return self._own_image

    @property
    def _shown(self) -> str:
        """The name of the image in the thumbnail."""
        return self._image

    def _use(self, loader: PictureLoader) -> None:
        self._editor.storage.set_sample(self._image, loader)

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
            self._found.hide()
            return
        self._thumbnail.setToolTip(f"{raster.size[1]} × {raster.size[0]}")
        side, shown = round(_SIDE * self.devicePixelRatioF()), state.image(self._shown)
        keeps = self._options and self._session.choices[self._options, "keep_pattern"]
        sample = state.image(self._image) if keeps else None
        task = Task("Thumbnail", partial(_view, shown, sample, side), self._show)
        self._scheduler.derive(self, (raster, shown.raster, keeps), task)

    def stop(self) -> None:
        """Call this before deleting the picker."""
        self._session.updated.disconnect(self.refresh)
        self._scheduler.stop_deriving(self)
        self._scheduler.stop_deriving(self._hint)

    def _refresh_hint(self) -> None:
        """Point to Cut-out in Texture, if the sample has gaps that would grow solid."""
        state, name = self._session.state, self._image
        due = self._options == "synthesize" and name in state and not state.formats[name].cmyk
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
        name, shown = self._image, self._session.state.image(self._image)
        flattens = not any(layer.image == name for layer in LAYERS.values())
        dialog = CropDialog(thumbnail_of(shown, _CROP_SIDE), shown.raster.size, flattens, self)
        if dialog.exec():
            rect, corners, size = dialog.area.chosen, dialog.area.corners, dialog.area.kept_size

            def crop(state: State, image: str) -> State:
                if rect is None:
                    return with_flat_image(state, image, corners, size)
                return with_cropped_sample(state, image, rect)

            change = partial(with_each_map, image=name, change=crop)
            self._editor.storage.change_sample("Crop the sample", name, change)
        dialog.deleteLater()

    def _show(self, view: tuple[QImage, str]) -> None:
        assert self._thumbnail is not None
        image, found = view
        image.setDevicePixelRatio(self.devicePixelRatioF())
        self._thumbnail.setPixmap(QPixmap.fromImage(image))
        self._found.setText(found)
        self._found.setVisible(bool(found))

    def _choose_file(self) -> None:
        if path := pictures.ask_for_file(self, "Choose a sample", self._editor.settings):
            self._use(pictures.from_file(path))

    def _generate(self) -> None:
        dialog = GeneratorDialog(self._session, self)
        if dialog.exec() and (picture := dialog.picture):
            self._use(lambda _: picture)
        dialog.deleteLater()
