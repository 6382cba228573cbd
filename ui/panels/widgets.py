"""Small parts that the panels are built from."""

from collections.abc import Callable, Mapping
from html import escape

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QApplication,
    QBoxLayout,
    QButtonGroup,
    QFrame,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QToolButton,
    QWidget,
)

from ..model.editor import Editor
from .theme import set_icon

Part = QWidget | int | None
"""A widget, a gap in pixels, or None for a gap that stretches."""


def finish_typing() -> bool:
    """Make a field that is being typed in take its value. Say whether there was one."""
    focused = QApplication.focusWidget()
    if not isinstance(focused, QAbstractSpinBox | QLineEdit):
        return False
    focused.clearFocus()
    return True


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is. Qt would take a name such as <b>.jpg for markup."""
    return f'<p style="white-space: pre">{escape(text)}</p>'


def _leave_keys_to_the_canvas(button: QAbstractButton) -> None:
    """A click must not take the focus, or Space would press the button again instead of panning."""
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.pressed.connect(finish_typing)


def button(
    text: str, tip: str, act: Callable[[], object] | None, icon: str = "", role: str = ""
) -> QPushButton:
    made = QPushButton(f" {text}" if icon and text else text)
    made.setToolTip(tip)
    made.setAccessibleName(text or tip)
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.setIconSize(QSize(18, 18))
    _leave_keys_to_the_canvas(made)
    if icon:
        set_icon(made, icon, "white" if role == "primary" else "text")
    if act is not None:
        made.clicked.connect(lambda: act())
    return made


def action_button(action: QAction, side: int = 22) -> QToolButton:
    made = QToolButton()
    made.setDefaultAction(action)
    made.setAccessibleName(action.iconText())
    made.setIconSize(QSize(side, side))
    _leave_keys_to_the_canvas(made)
    return made


def label(text: str = "", role: str = "", wrap: bool = False, center: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setProperty("role", role)
    made.setWordWrap(wrap)
    made.setIndent(0)
    if center:
        made.setAlignment(Qt.AlignmentFlag.AlignCenter)
    return made


def _box(
    direction: QBoxLayout.Direction, parts: tuple[Part, ...], margins: tuple[int, ...], gap: int
) -> QFrame:
    frame = QFrame()
    layout = QBoxLayout(direction, frame)
    layout.setContentsMargins(*(margins * 4)[:4])
    layout.setSpacing(gap)
    for part in parts:
        if isinstance(part, QWidget):
            layout.addWidget(part)
        elif part is None:
            layout.addStretch(1)
        else:
            layout.addSpacing(part)
    return frame


def row(*parts: Part, margins: tuple[int, ...] = (0,), gap: int = 6) -> QFrame:
    """`margins` are left, top, right and bottom, repeated if there are fewer."""
    return _box(QBoxLayout.Direction.LeftToRight, parts, margins, gap)


def column(*parts: Part, margins: tuple[int, ...] = (0,), gap: int = 6) -> QFrame:
    return _box(QBoxLayout.Direction.TopToBottom, parts, margins, gap)


def stretch(box: QFrame, *parts: QWidget) -> None:
    """Let these parts of a row or a column take the room that the others do not ask for."""
    layout = box.layout()
    assert isinstance(layout, QBoxLayout)
    for part in parts:
        layout.setStretchFactor(part, 1)


def named(name: str, frame: QFrame) -> QFrame:
    """Give a frame the name by which the theme knows it."""
    frame.setObjectName(name)
    frame.setFrameShape(QFrame.Shape.StyledPanel)
    return frame


def set_content(widget: QWidget, content: QWidget) -> QBoxLayout:
    """Make `content` fill the whole of `widget`."""
    layout = QBoxLayout(QBoxLayout.Direction.TopToBottom, widget)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(content)
    return layout


def show_only(pages: Mapping[str, QWidget], chosen: str) -> None:
    for name, page in pages.items():
        page.setVisible(name == chosen)


class Panel(QWidget):
    """A widget that shows some of the editor, and is refreshed after each burst of changes."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._session, self._scheduler = editor, editor.session, editor.scheduler
        editor.session.updated.connect(self.refresh)

    def refresh(self) -> None:
        raise NotImplementedError


class Segments(QWidget):
    """Buttons of which one is down. `choices` gives each value's text, tip and perhaps icon."""

    def __init__(
        self,
        choices: Mapping[str, tuple[str, ...]],
        chosen: Callable[[str], object],
        columns: int = 4,
        role: str = "",
    ) -> None:
        super().__init__()
        self._group, layout = QButtonGroup(self), QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        self.buttons: dict[str, QPushButton] = {}
        for index, (value, (text, tip, *icon)) in enumerate(choices.items()):
            made = self.buttons[value] = button(text, tip, None, "".join(icon), role)
            made.setCheckable(True)
            made.clicked.connect(lambda _, value=value: chosen(value))
            self._group.addButton(made)
            layout.addWidget(made, *divmod(index, columns))

    def show_value(self, value: str | None) -> None:
        self._group.setExclusive(False)
        for name, made in self.buttons.items():
            made.setChecked(name == value)
        self._group.setExclusive(True)


class Fold(QWidget):
    """A heading that shows and hides what is under it."""

    def __init__(self, title: str, tip: str, content: QWidget) -> None:
        super().__init__()
        self._content = content
        self._heading = button(title, tip, self._toggle, "chevron-right", "flat")
        set_content(self, column(self._heading, content))
        content.hide()

    def set_open(self, opening: bool) -> None:
        self._content.setVisible(opening)
        set_icon(self._heading, "chevron-down" if opening else "chevron-right")

    def _toggle(self) -> None:
        self.set_open(self._content.isHidden())
