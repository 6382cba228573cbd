"""The rail of tools beside the canvas."""

from collections.abc import Mapping

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QFrame, QSizePolicy

from ..model.editor import Editor
from ..model.tools.catalog import TOOL_GROUPS, TOOLS
from .widgets import Panel, action_button, column, named, set_content

_LEAST_HEIGHT = 20  # The buttons close up in a low window.


class Rail(Panel):
    """It shows only the tools that suit the layer in hand. The Tools menu has them all."""

    def __init__(self, editor: Editor, actions: Mapping[str, QAction]) -> None:
        super().__init__(editor)
        self._buttons = {name: action_button(actions[name], 24) for name in TOOLS}
        for button in self._buttons.values():
            button.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Maximum)
            button.setMinimumHeight(_LEAST_HEIGHT)
        self._groups: list[QFrame] = [
            column(*(self._buttons[name] for name in group), gap=0) for group in TOOL_GROUPS
        ]
        set_content(self, named("tools", column(*self._groups, None, margins=(6,), gap=8)))

    def refresh(self) -> None:
        suits = self._editor.toolbox.suits
        for name, button in self._buttons.items():
            button.setVisible(suits(TOOLS[name]))
        for group, frame in zip(TOOL_GROUPS, self._groups, strict=True):
            frame.setVisible(any(map(suits, group.values())))
