"""Light and dark colours, and icons that follow them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from string import Template

from PyQt6.QtCore import QObject, Qt
from PyQt6.QtGui import QAction, QColor, QIcon, QPalette
from PyQt6.QtWidgets import QAbstractButton, QApplication, QWidget

from .icon_font import icon_font

_THEMES = {
    "light": {
        "panel": "#f6f7f9", "field": "#ffffff", "backdrop": "#dcdfe5", "line": "#d3d7de",
        "hover": "#e7eaef", "text": "#1d2129", "muted": "#5d6573", "faint": "#a9afba",
        "accent": "#2563d9", "bright": "#3b76e8", "tint": "#dde8fc", "link": "#1d56c4",
        "danger": "#b3261e", "alarm": "#fde7e5", "white": "#ffffff", "success": "#1a7f37",
    },
    "dark": {
        "panel": "#24272e", "field": "#30343d", "backdrop": "#16181d", "line": "#3c414c",
        "hover": "#3a3f4a", "text": "#e7e9ee", "muted": "#a0a7b5", "faint": "#636a78",
        "accent": "#3470e4", "bright": "#4a82f0", "tint": "#2b3d61", "link": "#8db4ff",
        "danger": "#ff9c94", "alarm": "#4d2627", "white": "#ffffff", "success": "#5fd67f",
    },
}  # fmt: skip
_Role = QPalette.ColorRole
_ROLES = {
    "panel": (_Role.Window, _Role.AlternateBase),
    "field": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "muted": (_Role.PlaceholderText,),
    "backdrop": (_Role.Dark,),
    "line": (_Role.Mid,),
    "accent": (_Role.Highlight,),
    "white": (_Role.HighlightedText,),
    "link": (_Role.Link,),
}
_STYLE = Template("""
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
#backButton, #forwardButton, #toParentButton { background: #b9bfca; }
QToolTip { background: $field; color: $text; border: 1px solid $line; padding: 5px; }
QMenuBar { background: $panel; padding: 1px 4px; }
QMenuBar::item { padding: 4px 9px; border-radius: 5px; background: transparent; }
QMenuBar::item:selected { background: $hover; }
QMenu { background: $field; border: 1px solid $line; padding: 5px; }
QMenu::item { padding: 5px 22px 5px 10px; border-radius: 5px; }
QMenu::item:selected { background: $tint; color: $text; }
QMenu::item:disabled { color: $faint; }
QMenu::separator { height: 1px; background: $line; margin: 5px 8px; }
#header, #options, #tools, #sidebar, #edits, #footer, #status, #filmstrip {
    border: 0 solid $line; }
#header, #options { border-bottom-width: 1px; }
#tools { border-right-width: 1px; }
#sidebar { border-left-width: 1px; }
#edits, #footer, #status, #filmstrip { border-top-width: 1px; }
#banner { background: $tint; border-radius: 6px; }
#banner QPushButton[role="flat"] { padding: 2px; }
#footer QListWidget { padding: 0; }
#comparison { background: $backdrop; }
#banner[error="true"] { background: $alarm; }
QSplitter::handle { background: $line; }
QLabel[role="heading"] { color: $muted; font-weight: 600; padding-top: 6px; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="warning"] { color: $danger; }
QLabel[role="title"] { font-size: 24pt; font-weight: 600; }
QLabel[role="strong"] { font-size: 11pt; font-weight: 600; }
QLabel[role="thumbnail"] { background: $backdrop; border-radius: 6px; color: $muted; }
QLabel:disabled, QCheckBox:disabled { color: $faint; }
QPushButton { background: $field; border: 1px solid $line; border-radius: 6px; padding: 6px 10px; }
QPushButton:hover, QToolButton:hover { background: $hover; }
QPushButton:focus, QToolButton:focus { border-color: $link; outline: none; }
QPushButton:checked { background: $tint; border-color: $accent; }
QPushButton:disabled { color: $faint; background: transparent; }
QPushButton::menu-indicator { image: url("$here/down.svg"); width: 13px; height: 13px; right: 6px;
    subcontrol-position: center right; }
QPushButton[role="primary"], QPushButton:default { background: $accent; border-color: $accent;
    color: $white; }
QPushButton[role="primary"] { font-weight: 600; padding: 7px 14px; }
QPushButton[role="primary"]:hover, QPushButton:default:hover { background: $bright; }
QPushButton[role="primary"]:disabled { background: $hover; border-color: $line; color: $faint; }
QPushButton[role="tab"], QPushButton[role="flat"] { background: transparent;
    border-color: transparent; }
QPushButton[role="tab"] { padding: 7px 14px; font-weight: 600; }
QPushButton[role="tab"]:hover, QPushButton[role="flat"]:hover { background: $hover; }
QPushButton[role="tab"]:checked { background: $tint; color: $link; }
QPushButton[role="flat"] { text-align: left; padding: 5px 4px; }
QPushButton[role="tab"]:focus, QPushButton[role="flat"]:focus { border-color: $link; }
QPushButton[role="card"] { border-radius: 10px; padding: 0; }
QPushButton[role="card"]:hover { border-color: $accent; background: $field; }
QToolButton { border: 1px solid transparent; border-radius: 6px; padding: 4px; }
QToolButton:checked { background: $tint; }
QComboBox, QAbstractSpinBox, QLineEdit, QListWidget { background: $field;
    border: 1px solid $line; border-radius: 6px; padding: 4px 6px; }
QAbstractSpinBox { padding: 3px 4px; }
QComboBox:focus, QAbstractSpinBox:focus, QLineEdit:focus { border-color: $accent; }
QComboBox { combobox-popup: 0; }
QComboBox::drop-down { border: none; width: 22px; }
QComboBox::down-arrow { image: url("$here/down.svg"); width: 13px; height: 13px; }
QComboBox QAbstractItemView { background: $field; selection-background-color: $accent; }
QAbstractSpinBox::up-button, QAbstractSpinBox::down-button { border: none; width: 20px; }
QAbstractSpinBox::up-arrow { image: url("$here/up.svg"); width: 11px; height: 11px; }
QAbstractSpinBox::down-arrow { image: url("$here/down.svg"); width: 11px; height: 11px; }
QListWidget { padding: 3px; outline: none; }
QListWidget::item { padding: 2px; border-radius: 4px; }
QListWidget::item:selected { background: $tint; color: $text; }
QListWidget QLineEdit { padding: 0; border-radius: 2px; }
QCheckBox { spacing: 7px; padding: 2px 0; }
QCheckBox::indicator { width: 15px; height: 15px; border: 1px solid $faint; border-radius: 4px;
    background: $field; }
QCheckBox::indicator:checked { background: $accent; border-color: $accent;
    image: url("$here/tick.svg"); }
QSlider::groove:horizontal { height: 4px; background: $line; border-radius: 2px; }
QSlider::sub-page:horizontal { background: $accent; border-radius: 2px; }
QSlider::handle:horizontal { width: 14px; margin: -5px 0; border-radius: 7px; background: $accent; }
QProgressBar { background: $line; border: none; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollArea, #filmstrip QListView, #edits QListView, #footer QListWidget {
    border: none; background: $panel; }
QScrollBar:vertical { background: transparent; width: 9px; margin: 2px; }
QScrollBar::handle:vertical { background: $faint; border-radius: 2px; min-height: 30px; }
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical { height: 0; }
QScrollBar:horizontal { background: transparent; height: 9px; margin: 2px; }
QScrollBar::handle:horizontal { background: $faint; border-radius: 2px; min-width: 30px; }
QScrollBar::add-line:horizontal, QScrollBar::sub-line:horizontal { width: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
""")
_colors = dict(_THEMES["light"])


def apply_theme(name: str) -> None:
    """Dress the application in "light", "dark" or the "system"'s choice."""
    app: object = QApplication.instance()
    hints = QApplication.styleHints()
    assert isinstance(app, QApplication) and hints is not None
    if name == "system":
        name = "dark" if hints.colorScheme() == Qt.ColorScheme.Dark else "light"
    if app.property("theme") == name:
        return
    app.setProperty("theme", name)
    _colors.update(_THEMES[name])
    palette = QPalette(color("field"), color("panel"))
    for shade, roles in _ROLES.items():
        for role in roles:
            palette.setColor(role, color(shade))
    for role in _ROLES["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, color("faint"))
    app.setStyleSheet("")
    app.setStyle("Fusion")
    app.setPalette(palette)
    app.setStyleSheet(_STYLE.substitute(_colors, here=Path(__file__).parent.as_posix()))
    for window in app.topLevelWidgets():
        _retint(window)


@contextmanager
def unstyled() -> Iterator[None]:
    """Nest many widgets quickly: under a style sheet, a new parent restyles all that it holds."""
    app: object = QApplication.instance()
    assert isinstance(app, QApplication)
    sheet = app.styleSheet()
    app.setStyleSheet("")
    try:
        yield
    finally:
        app.setStyleSheet(sheet)


def color(shade: str) -> QColor:
    return QColor(_colors[shade])


def icon(name: str, shade: str = "text") -> QIcon:
    """One of the Material Design Icons, in a colour of the theme."""
    checked = color("link" if shade == "text" else shade)
    return icon_font().icon(
        f"mdi6.{name}", color=color(shade), color_on=checked, color_on_active=checked,
        color_disabled=color("faint"), color_on_disabled=color("faint"),
    )  # fmt: skip


def set_icon(owner: QAction | QAbstractButton, name: str, shade: str = "text") -> None:
    """Give `owner` an icon that changes with the theme."""
    owner.setProperty("themed_icon", f"{name} {shade}")
    owner.setIcon(icon(name, shade))


def _retint(window: QWidget) -> None:
    for owner in window.findChildren(QObject):
        described = owner.property("themed_icon")
        if described and isinstance(owner, QAction | QAbstractButton):
            owner.setIcon(icon(*described.split()))
