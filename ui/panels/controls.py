"""Controls made from the declarations of options."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from PyQt6.QtCore import QSignalBlocker, Qt, QTimer
from PyQt6.QtGui import QFocusEvent, QWheelEvent
from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QLineEdit,
    QSizePolicy,
    QWidget,
)

from texweave.core.options import Option

from ..model.choices import GROUPS, HEIGHT, WIDTH
from ..model.session import Session
from .widgets import label, row, set_content

Changed = Callable[[Any], object]
_LARGEST = 10**15  # A double holds every whole number up to here.
_LABEL_WIDTH = 116
_NAMES = {
    "wei-levoy": "Wei–Levoy", "tsvq": "TSVQ", "som": "SOM", "color": "Colour",
    "above-below": "Above and below", "ar": "Autoregressive", "ifs": "Fractal (IFS)",
    "ising": "Ising", "gmrf": "Gaussian field", "svd": "Low rank (SVD)",
}  # fmt: skip


def choice_title(value: str) -> str:
    return _NAMES.get(value) or sentence(value)


def sentence(text: str) -> str:
    return text[0].upper() + text[1:]


class _Switch(QCheckBox):
    def __init__(self, option: Option, changed: Changed) -> None:
        super().__init__(option.label)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(changed)

    def show_value(self, value: Any) -> None:
        self.setChecked(bool(value))


class _Dropdown(QComboBox):
    def __init__(self, option: Option, changed: Changed) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setMaxVisibleItems(16)
        if option.default is None:
            self.addItem("Automatic", None)
        values: Iterable[Any] = option.choices or (True, False)
        for value in values:
            text = ("No", "Yes")[value] if isinstance(value, bool) else choice_title(value)
            self.addItem(text, value)
        self.currentIndexChanged.connect(lambda: changed(self.currentData()))

    def show_value(self, value: Any) -> None:
        self.setCurrentIndex(0 if value is None else self.findData(value))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event is not None:
            event.ignore()  # The wheel scrolls the panel instead.


class _Number(QDoubleSpinBox):
    """With `automatic`, one step below the lowest value stands for None."""

    def __init__(self, option: Option, changed: Changed, automatic: bool) -> None:
        super().__init__()
        self._option, self._automatic = option, automatic
        self._low = -_LARGEST if option.low is None else option.low
        high = min(_LARGEST if option.high is None else option.high, _LARGEST)
        step = 1.0 + option.odd if option.type is int else 0.05 if high <= 10 else 1.0
        self.setDecimals(0 if option.type is int else 6)
        self.setSingleStep(step)
        self.setRange(self._low - step * automatic, high)
        self.setSpecialValueText("Automatic" if automatic else "")
        self.setKeyboardTracking(False)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.valueChanged.connect(lambda number: changed(self._allowed(number)))

    def _allowed(self, number: float) -> float | None:
        if number < self._low:
            return None if self._automatic else self._low
        if self._option.type is not int:
            return number
        return math.floor(number) | self._option.odd

    def textFromValue(self, v: float) -> str:
        text, locale = super().textFromValue(v), self.locale()
        return text.rstrip("0").rstrip(locale.decimalPoint()) if self.decimals() else text

    def show_value(self, value: Any) -> None:
        number = self.minimum() if value is None else value
        if number != self.value():  # Setting it needlessly would lose what is being typed.
            self.setValue(number)

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        """What is typed replaces the number after a click too, as it does after Tab."""
        super().focusInEvent(event)
        if event is not None and event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self.selectAll)  # It must come after the click itself.

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        elif event is not None:
            event.ignore()


class _Text(QLineEdit):
    def __init__(self, option: Option, changed: Changed) -> None:
        super().__init__()
        self.textEdited.connect(lambda text: changed(text or option.default))

    def show_value(self, value: Any) -> None:
        if not self.hasFocus():
            self.setText(value or "")
            self.setCursorPosition(0)


Control = _Switch | _Dropdown | _Number | _Text


def make_control(option: Option, changed: Changed, automatic: bool = True) -> Control:
    """The control for an option. Without `automatic`, it never shows or gives None."""
    automatic = automatic and option.default is None
    control: Control
    if option.type is bool and not automatic:
        control = _Switch(option, changed)
    elif option.type is bool or option.choices:
        control = _Dropdown(option, changed)
    elif option.type is str:
        control = _Text(option, changed)
    else:
        control = _Number(option, changed, automatic)
    control.setToolTip(sentence(option.help))
    control.setAccessibleName(option.label)
    return control


def show_value(control: Control, value: Any) -> None:
    """Set a control without its taking that for the user's doing."""
    with QSignalBlocker(control):
        control.show_value(value)


class SizeRow(QWidget):
    """A width and a height on one line. `changed` gets the name of the side, and its length."""

    def __init__(self, changed: Callable[[str, int], object]) -> None:
        super().__init__()
        self._sides = [make_control(side, partial(changed, side.name)) for side in (WIDTH, HEIGHT)]
        for side in self._sides:
            side.setFixedWidth(82)
        set_content(self, row(label("Size"), None, self._sides[0], label("×"), self._sides[1]))

    def show_size(self, rows: int, cols: int) -> None:
        for side, length in zip(self._sides, (cols, rows), strict=True):
            show_value(side, length)


class OptionForm(QWidget):
    """The controls for some or all of a group of the session's options, kept in step with them.

    `fallback` gives the values to show for options that are None.
    """

    def __init__(
        self,
        session: Session,
        group: str,
        *names: str,
        fallback: Callable[[], Mapping[str, Any]] | None = None,
    ) -> None:
        super().__init__()
        self._session, self._group, self._fallback = session, group, fallback
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(6)
        grid.setColumnStretch(1, 1)
        self._controls: dict[str, Control] = {}
        for index, option in enumerate(GROUPS[group][name] for name in names or GROUPS[group]):
            control = make_control(option, partial(self._choose, option.name), fallback is None)
            self._controls[option.name] = control
            if isinstance(control, _Switch):
                grid.addWidget(control, index, 0, 1, 2)
                continue
            title = label(option.label, wrap=True)
            title.setToolTip(control.toolTip())
            title.setFixedWidth(_LABEL_WIDTH)
            control.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            control.setMinimumWidth(100)
            grid.addWidget(title, index, 0)
            grid.addWidget(control, index, 1)
        session.updated.connect(self.refresh)
        self.refresh()

    def _choose(self, name: str, value: Any) -> None:
        self._session.choose(self._group, name, value)
        self.refresh()

    def refresh(self) -> None:
        fallback = self._fallback() if self._fallback else {}
        for name, control in self._controls.items():
            value = self._session.choices[self._group, name]
            show_value(control, fallback.get(name) if value is None else value)
