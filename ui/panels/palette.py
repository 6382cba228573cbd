"""The named, coloured labels that regions are painted with."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtCore import QRect, QRectF, QSignalBlocker, QSize, Qt
from PyQt6.QtGui import QColor, QIcon, QImage, QPainter, QPainterPath, QPixmap
from PyQt6.QtWidgets import QColorDialog, QListWidget, QListWidgetItem
from scipy import ndimage

from ..canvas.qimages import to_qimage
from ..model.choices import Choices
from ..model.document.raster import Rect
from ..model.document.state import LAYERS, MAX_LABELS, Label, State
from ..model.editor import Editor
from ..model.jobs.worker import Task
from ..model.tools import whole_layers
from ..model.tools.sampling import LABEL_LAYERS, missing_labels
from . import theme
from .widgets import Panel, button, column, label, row, set_content

_MOST_ROWS = 5.5  # Half a row shows that the list scrolls.
_SEARCH_SIDE = 128  # A copy of the layer this large is enough to find the middle of a region.
_LEAST_RADIUS, _MOST_RADIUS = 4, 64  # A wider piece would show no texture at the icon's size.


def _thumbnails(state: State, layer: str) -> dict[int, QImage]:
    """A square of the image from well inside each region, by the region's palette index."""
    if not state.painted(layer):
        return {}
    image = state.image(LAYERS[layer].image)
    step = max(1, max(state[layer].size) // _SEARCH_SIDE)
    labels, found = state[layer].read()[::step, ::step], {}
    for value in np.unique(labels[labels > 0]).tolist():
        depth = ndimage.distance_transform_cdt(np.pad(labels == value, 1))[1:-1, 1:-1]
        row, col = (int(at) * step for at in np.unravel_index(depth.argmax(), depth.shape))
        radius = int(np.clip(depth.max() * step, _LEAST_RADIUS, _MOST_RADIUS))
        rect = Rect(row, col, row, col).grown(radius).overlap(image.raster.rect)
        found[value - 1] = to_qimage(image.to_display(rect))
    return found


def _swatch(color: int, thumbnail: QImage | None, warn: bool) -> QIcon:
    """A region's colour, and beside it what the region looks like, or a warning."""
    side = 72
    pixmap, beside = QPixmap(2 * side + 12, side), QRect(side + 12, 0, side, side)
    pixmap.fill(Qt.GlobalColor.transparent)
    outline = QPainterPath()
    outline.addRoundedRect(QRectF(beside), 16, 16)
    with QPainter(pixmap) as painter:
        hints = QPainter.RenderHint
        painter.setRenderHints(hints.Antialiasing | hints.SmoothPixmapTransform)
        painter.fillPath(outline.translated(-beside.left(), 0), QColor(color))
        if warn:
            theme.icon("alert", "danger").paint(painter, beside)
        elif thumbnail is None:
            painter.fillPath(outline, theme.color("hover"))
        else:
            painter.setClipPath(outline)
            painter.drawImage(beside, thumbnail)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


class Palette(Panel):
    """`layer` holds the regions to copy from. `where` ends the warning about one that it lacks.

    `find_scarce` gives the palette indices of those that it has too little of.
    """

    def __init__(
        self,
        editor: Editor,
        layer: str,
        where: str,
        find_scarce: Callable[[State, Choices], list[int]] = lambda *_: [],
    ) -> None:
        super().__init__(editor)
        self._layer, self._where = layer, where
        self._find_scarce = find_scarce
        self._missing: list[int] = []
        self._scarce: list[int] = []
        self._thumbnails: dict[int, QImage] = {}
        self._shown: tuple[object, ...] = ()
        self.list = QListWidget()
        self.list.setIconSize(QSize(52, 24))
        self.list.setAccessibleName("Palette")
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.currentRowChanged.connect(editor.toolbox.set_label)
        self.list.itemChanged.connect(self._renamed)
        self.warning = label(role="warning", wrap=True)
        self._add = button("Add", "Add a region to the palette", self._add_label, "plus")
        self._remove = button("", "Delete this region", self._remove_label, "delete-outline")
        rename = button("", "Rename this region", self._rename, "pencil-outline")
        recolor = button("", "Change this region's colour", self._recolor, "palette-outline")
        buttons = row(self._add, None, rename, recolor, self._remove, gap=4)
        set_content(self, column(self.list, self.warning, buttons))

    def refresh(self) -> None:
        self._inspect_regions()
        palette, missing = self._session.state.palette, self._missing
        with QSignalBlocker(self.list):
            if self._shown != (shown := (palette, missing, self._scarce, theme.color("danger"))):
                self._shown = shown
                self._list(palette, missing)
            self.list.setCurrentRow(self._editor.toolbox.label)
        self._add.setEnabled(len(palette) < MAX_LABELS)
        self._remove.setEnabled(len(palette) > 1)

    def _inspect_regions(self) -> None:
        """Find the thumbnails and the missing labels again, if their layers have changed."""
        scheduler, state, layer = self._scheduler, self._session.state, self._layer
        offered, wanted = state.rasters.get(layer), state.rasters.get(LABEL_LAYERS[layer])
        task = Task("Palette", lambda _: _thumbnails(state, layer), self._set_thumbnails)
        scheduler.derive((self, "thumbnails"), offered, task)
        task = Task("Palette", lambda _: missing_labels(state, layer), self._set_missing)
        scheduler.derive((self, "missing"), (offered, wanted), task)
        choices = self._session.choices
        task = Task("Palette", lambda _: self._find_scarce(state, choices), self._set_scarce)
        scheduler.derive((self, "scarce"), state.painted_from.get(LABEL_LAYERS[layer]), task)

    def _set_scarce(self, scarce: list[int]) -> None:
        self._scarce = scarce

    def _set_thumbnails(self, thumbnails: dict[int, QImage]) -> None:
        self._thumbnails, self._shown = thumbnails, ()

    def _set_missing(self, missing: list[int]) -> None:
        self._missing = missing

    def _list(self, palette: tuple[Label, ...], missing: list[int]) -> None:
        self.list.clear()
        for index, entry in enumerate(palette):
            swatch = _swatch(entry.color, self._thumbnails.get(index), index in missing)
            item = QListWidgetItem(swatch, entry.name)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setToolTip("Double-click to rename. The keys 1 to 9 choose a region.")
            if index in missing:
                item.setForeground(theme.color("danger"))
            self.list.addItem(item)
        rows = min(len(palette), _MOST_ROWS)
        self.list.setFixedHeight(int(rows * self.list.sizeHintForRow(0)) + 10)
        names = [entry.name for index, entry in enumerate(palette) if index in missing]
        verb = "is" if len(names) == 1 else "are"
        warnings = [f"{', '.join(names)} {verb} not painted {self._where}."] * bool(names)
        if scarce := [entry.name for index, entry in enumerate(palette) if index in self._scarce]:
            warnings.append(f"The sample has too little {', '.join(scarce)} for so large an area.")
        self.warning.setText(" ".join(warnings))
        self.warning.setVisible(bool(warnings))

    def _change(self, title: str, index: int, entry: Label) -> None:
        self._scheduler.change(title, lambda state: whole_layers.with_label(state, index, entry))

    def _add_label(self) -> None:
        self._scheduler.change("Add a region", whole_layers.with_new_label)
        toolbox = self._editor.toolbox
        self._scheduler.in_turn(lambda: toolbox.set_label(len(self._session.state.palette) - 1))

    def _remove_label(self) -> None:
        change = partial(whole_layers.without_label, index=self._editor.toolbox.label)
        self._scheduler.change("Delete a region", change)

    def _rename(self) -> None:
        self.list.editItem(self.list.currentItem())

    def _renamed(self, item: QListWidgetItem) -> None:
        index = self.list.row(item)
        entry = self._session.state.palette[index]
        self._shown = ()
        name = item.text().strip() or entry.name
        self._change("Rename a region", index, entry._replace(name=name))

    def _recolor(self) -> None:
        index, palette = self._editor.toolbox.label, self._session.state.palette
        chosen = QColorDialog.getColor(QColor(palette[index].color), self, palette[index].name)
        color = chosen.rgb() & 0xFFFFFF
        if not chosen.isValid() or color == palette[index].color:
            return
        if any(entry.color == color for entry in palette):
            self._session.failed.emit("Another region has that colour: choose another.")
        else:
            self._change("Recolour a region", index, palette[index]._replace(color=color))
