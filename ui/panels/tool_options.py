"""The row above the canvas, with the options of the tool in hand."""

import math
from bisect import bisect_left
from functools import partial

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QSizePolicy, QSlider, QWidget

from ..model.choices import GROUPS
from ..model.document.state import LABELS, LAYERS, MASK
from ..model.editor import Editor
from ..model.session import Session
from ..model.tools.catalog import TOOLS
from ..model.tools.paint import ADD, INTERSECT, REPLACE, SUBTRACT
from .controls import make_control, show_value
from .widgets import Panel, Segments, label, named, row, set_content

_STOPS = 200  # A slider has more stops than pixels.
_MODES = {
    REPLACE: ("New", "Replace what is there", "square-rounded-outline"),
    ADD: ("Add", "Add to what is there (Shift)", "vector-union"),
    SUBTRACT: ("Subtract", "Take away from what is there (Alt or Ctrl)", "vector-difference-ab"),
    INTERSECT: ("Intersect", "Keep only the overlap (Shift+Alt)", "vector-intersection"),
}


class _Field(QWidget):
    """An option on one line. A number gets a slider, geometric if it spans a wide range."""

    def __init__(self, session: Session, group: str, name: str) -> None:
        super().__init__()
        self._session, self._key, option = session, (group, name), GROUPS[group][name]
        choose = partial(session.choose, group, name)
        self._control = make_control(option, choose)
        self._slider: QSlider | None = None
        session.updated.connect(self.refresh)
        if option.type is bool:
            set_content(self, self._control)
            return
        if option.choices:
            set_content(self, row(label(option.label), self._control, gap=8))
            return
        low, high = option.low or 0, option.high or 1
        digits = None if option.type is int else 2
        shares = [stop / _STOPS for stop in range(_STOPS + 1)]
        self._values = [
            round(low * math.pow(high / low, s) if low > 0 else low + (high - low) * s, digits)
            for s in shares
        ]
        self._slider = slider = QSlider(Qt.Orientation.Horizontal)
        slider.setRange(0, _STOPS)
        slider.setMinimumWidth(40)
        slider.setMaximumWidth(110)
        slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        slider.setToolTip(self._control.toolTip())
        slider.valueChanged.connect(lambda stop: choose(self._values[stop]))
        self._control.setFixedWidth(68)
        set_content(self, row(label(option.label), slider, self._control, gap=8))

    def refresh(self) -> None:
        value = self._session.choices[self._key]
        show_value(self._control, value)
        if self._slider is not None and not self._slider.isSliderDown():
            with QSignalBlocker(self._slider):
                self._slider.setValue(bisect_left(self._values, value))


class ToolOptions(Panel):
    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._toolbox, session = editor.toolbox, editor.session
        self._title = label(role="strong")
        self._help = label(role="muted")
        self._help.setMinimumWidth(1)  # In a narrow window, it gives way first.
        self._modes = Segments(_MODES, editor.toolbox.set_mode)
        self._modes.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        used = {key for tool in TOOLS.values() for layer in LAYERS for key in tool.fields(layer)}
        keys = [
            (group, name) for group in GROUPS for name in GROUPS[group] if (group, name) in used
        ]
        keys.sort(key=lambda key: GROUPS[key[0]][key[1]].type is bool)
        self._fields = {key: _Field(session, *key) for key in keys}
        parts = (self._title, self._modes, *self._fields.values(), self._help, None)
        set_content(self, named("options", row(*parts, margins=(12, 0), gap=18)))
        self.setFixedHeight(self.fontMetrics().height() + 28)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def refresh(self) -> None:
        tool, layer = self._toolbox.tool, self._toolbox.layer
        kind = LAYERS[layer].kind if layer else None
        shown = tool.fields(layer) if layer else ()
        for key, field in self._fields.items():
            field.setVisible(key in shown)
        self._modes.setVisible(tool.modes and (kind == MASK or LABELS in tool.works))
        mode = self._toolbox.mode
        self._modes.show_value(mode if kind == MASK or mode == SUBTRACT else ADD)
        for name in (REPLACE, INTERSECT):
            self._modes.buttons[name].setVisible(kind == MASK)
        self._title.setText(tool.title)
        self._help.setText(tool.help)
        self._help.setVisible(not shown)
