"""The variations of the result under review: as thumbnails, and side by side."""

import math
from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QRect, QSize, Qt
from PyQt6.QtGui import QIcon, QImage, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QListView, QListWidget, QListWidgetItem, QPushButton, QSizePolicy

from texweave.core.options import METHOD, QUALITY

from ..canvas.qimages import to_qimage
from ..model.document.raster import Rect
from ..model.editor import Editor
from ..model.edits.edit_list import place_of
from ..model.edits.photo_map import RESULT
from ..model.jobs.sketches import GUESSED
from ..model.jobs.variations import Review, Variation
from ..model.jobs.worker import Task
from . import theme
from .controls import choice_title
from .widgets import Panel, named, row, set_content

_THUMBNAIL = QSize(78, 52)
_SURROUNDINGS = 1.4  # A fill is judged by how it meets what is round it.
_LARGEST_ZOOM = 2
_OVERSAMPLING = 2  # Skipping pixels down to so many times the size hardly shows as aliasing.


def close_up(review: Review, variation: Variation, size: QSize, _: Task) -> QImage:
    """The part of a variation that its review is about, as large as fits in `size`."""
    state, first, name = variation.state, review.variations[0].state, review.operation.output
    image = state.image("picture" if name == RESULT and state.reshaping else name)
    focus = image.raster.rect
    if image.name == "picture" and (edit := first.edit(review.number)):
        focus = place_of(edit, first) or focus
    (rows, cols), (height, width) = focus.size, image.raster.size
    scale = max(_SURROUNDINGS * max(cols / size.width(), rows / size.height()), 1 / _LARGEST_ZOOM)
    tall, wide = (
        min(math.ceil(scale * size.height()), height),
        min(math.ceil(scale * size.width()), width),
    )
    top = min(max(focus.top + (rows - tall) // 2, 0), height - tall)
    left = min(max(focus.left + (cols - wide) // 2, 0), width - wide)
    step = max(int(min(tall / size.height(), wide / size.width()) / _OVERSAMPLING), 1)
    shown = to_qimage(image.to_display(Rect(top, left, top + tall, left + wide), step))
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return shown.scaled(size, keep, smooth)


def _names(review: Review, index: int) -> tuple[str, str]:
    """A variation's caption, and its tooltip."""
    choices = review.variations[index].choices
    if not review.operation.by_method:
        return str(index + 1), f"Variation {index + 1}"
    method, quality = (choice_title(choices["common", each.name]) for each in (METHOD, QUALITY))
    tip = f"{method}, {quality.lower()} quality, seed {choices['common', 'seed']}"
    return ("Guessed", f"{tip}, following a guess") if choices[GUESSED] else (method, tip)


class VariationStrip(Panel):
    """It is hidden until there are two to choose from."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._icons: dict[int, tuple[Variation, QIcon]] = {}
        self.list = strip = QListWidget()
        strip.setAccessibleName("Variations")
        strip.setViewMode(QListView.ViewMode.IconMode)
        strip.setMovement(QListView.Movement.Static)
        strip.setWrapping(False)
        strip.setIconSize(_THUMBNAIL)
        strip.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        strip.setHorizontalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        strip.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._cell = _THUMBNAIL + QSize(10, self.fontMetrics().height() + 10)
        strip.setFixedHeight(self._cell.height() + 10)
        strip.pressed.connect(lambda index: editor.reviewer.choose(index.row()))
        set_content(self, strip)

    def refresh(self) -> None:
        review, strip = self._editor.reviewer.review, self.list
        variations = review.variations if review and len(review.variations) > 1 else []
        self.setVisible(bool(variations))
        self._icons = {id(v): self._icons[id(v)] for v in variations if id(v) in self._icons}
        while strip.count() > len(variations):
            strip.takeItem(strip.count() - 1)
        if review is None or not variations:
            self._scheduler.stop_deriving(self)
            return
        for index, variation in enumerate(variations):
            item = strip.item(index) or QListWidgetItem(strip)
            text, tip = _names(review, index)
            item.setText(text)
            item.setToolTip(tip)
            item.setSizeHint(self._cell)
            item.setIcon(self._icons.get(id(variation), (None, QIcon()))[1])
        strip.setCurrentRow(review.index)
        if lacking := [each for each in variations if id(each) not in self._icons]:
            size = _THUMBNAIL * self.devicePixelRatioF()
            task = Task(
                "Thumbnail",
                partial(close_up, review, lacking[0], size),
                partial(self._keep, lacking[0]),
            )
            self._scheduler.derive(self, lacking[0], task)

    def _keep(self, variation: Variation, image: QImage) -> None:
        image.setDevicePixelRatio(self.devicePixelRatioF())
        pixmap: QPixmap = QPixmap.fromImage(image)
        icon = QIcon(pixmap)
        icon.addPixmap(pixmap, QIcon.Mode.Selected)  # Qt would tint it.
        self._icons[id(variation)] = variation, icon


class _MethodCard(QPushButton):
    """One method's result, under its name."""

    def __init__(self, method: str, choose: Callable[[], object]) -> None:
        super().__init__()
        self.image: QImage | None = None
        self.waiting_text, self._title = "", choice_title(method)
        self.setAccessibleName(f"Use {self._title}")
        self.setToolTip(f"Use the result of {self._title}")
        self.setProperty("role", "card")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Expanding)
        self.clicked.connect(lambda: choose())

    @property
    def room(self) -> QRect:
        return self.rect().adjusted(6, self.fontMetrics().height() + 16, -6, -6)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        room, centred = self.room, Qt.AlignmentFlag.AlignCenter
        with QPainter(self) as painter:
            painter.setPen(theme.color("text"))
            painter.drawText(QRect(0, 0, self.width(), room.top()), centred, self._title)
            if self.image is None:
                painter.setPen(theme.color("muted"))
                painter.drawText(room, centred, self.waiting_text)
            else:
                place = QRect(room.topLeft(), self.image.deviceIndependentSize().toSize())
                place.moveCenter(room.center())
                painter.drawImage(place, self.image)


class Comparison(Panel):
    """Each method's result, in the canvas's place. A click takes one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self.cards = [
            _MethodCard(m, partial(self._choose, n)) for n, m in enumerate(METHOD.choices)
        ]
        set_content(self, named("comparison", row(*self.cards, margins=(10,), gap=10)))

    def refresh(self) -> None:
        review, ratio = self._editor.reviewer.review, self.devicePixelRatioF()
        for place, card in enumerate(self.cards):
            index = self._index(place)
            card.setEnabled(index is not None)
            if review is None or index is None:
                self._scheduler.stop_deriving(card)
                card.image, card.waiting_text = (
                    None,
                    "Working…" if self._scheduler.job else "No result",
                )
            else:
                inputs = review.variations[index], card.room.size() * ratio
                task = Task(
                    "Comparing", partial(close_up, review, *inputs), partial(self._show, card)
                )
                self._scheduler.derive(card, inputs, task)
            card.update()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._session.changed.emit()

    def _index(self, place: int) -> int | None:
        review = self._editor.reviewer.review
        if review is None or not review.compared:
            return None
        return review.find(review.compared[place], self._session.state)

    def _choose(self, place: int) -> None:
        if (index := self._index(place)) is not None:
            self._editor.reviewer.choose(index)

    def _show(self, card: _MethodCard, image: QImage) -> None:
        image.setDevicePixelRatio(self.devicePixelRatioF())
        card.image = image
