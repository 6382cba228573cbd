"""Choosing a material: its samples, and the maps beside each."""

from functools import partial

from PyQt6.QtWidgets import QMenu

from texweave import files

from ..model.choices import Choices
from ..model.document import material
from ..model.document.material import COLOR, MAPS, MOST_SAMPLES, SAMPLE, image_name
from ..model.document.state import State
from ..model.editor import Editor
from ..model.jobs import materials
from ..model.storage.storage import PictureLoader
from . import pictures
from .samples import SamplePicker
from .widgets import Panel, Segments, button, column, row, set_content

_TITLES = {COLOR: "Colour", "normal": "Normal", "height": "Height", "roughness": "Roughness"}


def in_hand(state: State, choices: Choices) -> tuple[int, str]:
    """The number of the sample that is shown, and the kind of its map."""
    number = min(choices["mode", "texture_sample"], max(material.count(state, SAMPLE) - 1, 0))
    kind = choices["mode", "texture_map"]
    return number, kind if image_name(SAMPLE, number, kind) in state else COLOR


class _MapPicker(SamplePicker):
    """A picker for whichever sample and map are in hand."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor, SAMPLE, options="synthesize")

    @property
    def _image(self) -> str:
        return image_name(SAMPLE, in_hand(self._session.state, self._session.choices)[0])

    @property
    def _shown(self) -> str:
        return image_name(SAMPLE, *in_hand(self._session.state, self._session.choices))

    def _use(self, loader: PictureLoader) -> None:
        if (kind := in_hand(self._session.state, self._session.choices)[1]) == COLOR:
            super()._use(loader)
        else:
            self.use_map(kind, loader)

    def use_map(self, kind: str, loader: PictureLoader) -> None:
        """Put a map beside the sample in hand, and show it."""
        image, session = self._image, self._session

        def show() -> None:
            if kind in material.maps_of(session.state, image):
                session.choose("mode", "texture_map", kind)

        self._scheduler.change(
            f"Choose a {kind} map", lambda old: materials.with_map(old, image, kind, loader(old))
        )
        self._scheduler.in_turn(show)

    def _menu(self) -> QMenu:
        menu = super()._menu()
        menu.addSeparator()
        self._remover = menu.addAction("Remove", self._remove)
        return menu

    def refresh(self) -> None:
        super().refresh()
        kind = in_hand(self._session.state, self._session.choices)[1]
        if self._remover is not None:
            self._remover.setText(f"Remove the {'sample' if kind == COLOR else kind + ' map'}")
            several = material.count(self._session.state, SAMPLE) > 1
            self._remover.setEnabled(kind != COLOR or several)

    def _remove(self) -> None:
        (number, kind), shown = in_hand(self._session.state, self._session.choices), self._shown
        if kind == COLOR:
            change = partial(materials.without_sample, number=number)
            self._scheduler.change("Remove the sample", change)
        else:
            self._scheduler.change(f"Remove the {kind} map", lambda state: state.without(shown))


class MaterialPicker(Panel):
    """A sample picker, under a button for each sample and over one for each kind of map."""

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._picker = _MapPicker(editor)
        numbers = {str(n): (str(n + 1), f"Show sample {n + 1}") for n in range(MOST_SAMPLES)}
        self._numbers = Segments(numbers, self._show_sample, columns=MOST_SAMPLES)
        self._add = button("Add a sample…", "Grow from several samples", self._add_samples, "plus")
        kinds = {
            kind: (title, f"Show or add the {title.lower()} map") for kind, title in _TITLES.items()
        }
        self._kinds = Segments(kinds, self._show_map, columns=2)
        for kind, title in _TITLES.items():
            self._kinds.buttons[kind].setAccessibleName(f"{title} map")
        self._extras = column(self._kinds, row(self._numbers, self._add, gap=4), gap=4)
        set_content(self, column(self._picker, self._extras, gap=4))
        self.refresh()

    def refresh(self) -> None:
        state, choices = self._session.state, self._session.choices
        (number, kind), count = in_hand(state, choices), material.count(state, SAMPLE)
        self._extras.setVisible(count > 0 and choices["mode", "texture"] == "grow")
        self._numbers.setVisible(count > 1)
        self._numbers.show_value(str(number))
        for name, numbered in self._numbers.buttons.items():
            numbered.setVisible(int(name) < count)
        self._add.setVisible(count < MOST_SAMPLES)
        self._add.setText("Add…" if count > 1 else "Add a sample…")
        self._kinds.show_value(kind)
        for each in MAPS:
            absent = image_name(SAMPLE, number, each) not in state
            self._kinds.buttons[each].setText(f"+ {_TITLES[each]}…" if absent else _TITLES[each])

    def _show_sample(self, number: str) -> None:
        self._session.choose("mode", "texture_sample", int(number))

    def _show_map(self, kind: str) -> None:
        number = in_hand(self._session.state, self._session.choices)[0]
        if image_name(SAMPLE, number, kind) in self._session.state:
            self._session.choose("mode", "texture_map", kind)
        elif path := pictures.ask_for_file(self, f"Choose a {kind} map", self._editor.settings):
            self._picker.use_map(kind, pictures.from_file(path))
        self.refresh()

    def _add_samples(self) -> None:
        def add(state: State) -> State:
            return materials.with_more_samples(state, [*map(files.read_image, paths)])

        if paths := pictures.ask_for_files(self, "Add samples", self._editor.settings):
            self._scheduler.change("Add a sample", add)
            self._show_sample(
                str(min(material.count(self._session.state, SAMPLE), MOST_SAMPLES - 1))
            )
