"""A workspace with its widgets, and the parts that its panel is built from."""

from functools import partial

from PyQt6.QtWidgets import QPushButton, QWidget

from ..canvas.content import Content, picture_content
from ..model.choices import Choices
from ..model.document.state import LAYERS
from ..model.editor import Editor
from ..model.jobs import regions
from ..model.workspace import Workspace
from ..panels.controls import OptionForm
from ..panels.widgets import Panel, Segments, button, column, label

heading = partial(label, role="heading")
note = partial(label, role="muted", wrap=True)


class Tab(Workspace):
    def panel(self, editor: Editor) -> QWidget:
        """Its controls, at the top of the sidebar."""
        raise NotImplementedError

    def lower_panel(self, editor: Editor) -> QWidget | None:
        """Its controls that are less used, under the method."""
        return None

    def advanced(self, editor: Editor) -> QWidget | None:
        """Its part of Advanced."""
        return None

    def uses_method(self, choices: Choices) -> bool:
        return True

    def contents(self, editor: Editor) -> tuple[Content | None, Content]:
        """What the sample's canvas shows, if it has one, and what the main canvas shows."""
        return None, picture_content(editor)


class WorkspacePanel(Panel):
    def _layer_buttons(self, *layers: str) -> Segments:
        choices = {name: (LAYERS[name].button, LAYERS[name].tip) for name in layers}
        return Segments(choices, self._editor.toolbox.set_layer, columns=2)

    def _mode_buttons(self, name: str, **modes: tuple[str, str]) -> Segments:
        return Segments(modes, partial(self._session.choose, "mode", name))

    def _clear_button(self, text: str, tip: str, layer: str) -> QPushButton:
        clear = partial(self._scheduler.change, text, lambda state: state.cleared(layer))
        return button(text, tip, clear)

    def _retouch_button(self) -> QPushButton:
        tip = "Make this result the picture, to remove from it or to finish it by hand"
        return button("Retouch it", tip, self._editor.retouch_result, "stamper")

    def _perspective(self, *layers: str) -> QWidget:
        def lay() -> None:
            horizon = self._session.choices["regions", "horizon"]
            change = partial(regions.with_perspective, layers=layers, horizon=horizon)
            self._scheduler.change("Perspective", change)

        tip = "Lay the ramp of level ground that runs up to the horizon"
        make = button("Perspective", tip, lay, "road-variant")
        return column(OptionForm(self._session, "regions", "horizon"), make)
