"""The editor's window."""

from functools import partial

from PyQt6.QtCore import QByteArray, QEvent, QObject, QPointF, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PyQt6.QtWidgets import (
    QApplication,
    QMainWindow,
    QStackedWidget,
    QWidget,
)

from ..model.editor import Editor
from ..model.signals import signal
from ..model.storage.settings import Settings
from ..panels import pictures
from ..panels.filmstrip import Filmstrip
from ..panels.rail import Rail
from ..panels.sidebar import Sidebar
from ..panels.theme import apply_theme, unstyled
from ..panels.tool_options import ToolOptions
from ..panels.variations import Comparison
from ..panels.widgets import (
    Segments,
    action_button,
    button,
    column,
    finish_typing,
    named,
    row,
    stretch,
)
from ..workspaces import WORKSPACES
from .canvas_area import CanvasArea
from .commands import menus
from .download import offer_download
from .file_commands import FileCommands
from .menu_bar import MenuBar
from .start import ICON, RecoveryOffer, StartScreen
from .status import StatusLine
from .unsaved import HAND_BACK

_Key = Qt.Key
_PEEK_KEYS = (_Key.Key_Backslash, _Key.Key_V)
_ARROWS = {
    _Key.Key_Left: (1, 0),
    _Key.Key_Right: (-1, 0),
    _Key.Key_Up: (0, 1),
    _Key.Key_Down: (0, -1),
}
_PAN_STEP = 60  # A held arrow key crosses the canvas in about half a second.


class MainWindow(QMainWindow):
    """As a `guest`, it edits GIMP's picture, and `handed_back` tells how that ended."""

    closed = signal()

    def __init__(self, settings: Settings, guest: bool = False) -> None:
        super().__init__()
        self.guest, self.handed_back = guest, False
        self._may_close = self._closed = False
        self.editor = editor = Editor(settings, WORKSPACES, guest)
        editor.session.updated.connect(self._refresh)  # It goes before the panels' own.
        self._apply_theme()
        with unstyled():
            self._assemble()
        self.setWindowIcon(QIcon(str(ICON)))
        self.setAcceptDrops(True)
        self._restore_geometry(settings.geometry)
        self._connect()
        on_picture: list[QObject] = [self, self.canvases.main, self.canvases.sample]
        for widget in on_picture:
            widget.installEventFilter(self)
        self.setFocus()

    def _assemble(self) -> None:
        editor = self.editor
        self.files, self.canvases = FileCommands(editor, self), CanvasArea(editor)
        entries = menus(self, editor, self.files, self.canvases, self.toggle_panels)
        self.menus = MenuBar(self, editor, entries)
        self.setMenuBar(self.menus)
        self._pages = QStackedWidget()
        self._pages.addWidget(StartScreen(editor, self.files))
        self._pages.addWidget(self._work_area())
        offer = [] if self.guest else [RecoveryOffer(editor, self.files)]
        self.status = StatusLine(editor, self.canvases, self.menus.by_name)
        self.banner, header = self.status.banner, self._header()
        self._panels.append(header)
        whole = column(header, *offer, self._pages, self.status, gap=0)
        stretch(whole, self._pages)
        self.setCentralWidget(whole)

    def _connect(self) -> None:
        session = self.editor.session
        session.noted.connect(self.banner.show_message)
        session.withdrawn.connect(self.banner.withdraw)
        session.failed.connect(partial(self.banner.show_message, error=True))
        session.document.changed.connect(self.banner.give_way)
        session.chosen.connect(self._apply_theme)
        self.editor.models.wanted.connect(partial(offer_download, self, self.editor))
        if hints := QApplication.styleHints():
            hints.colorSchemeChanged.connect(self._apply_theme)
        session.changed.emit()
        session.updated.emit()

    def _header(self) -> QWidget:
        actions = self.menus.by_name
        tabs = {name: (w.title, w.summary, w.icon) for name, w in WORKSPACES.items()}
        self._tabs = Segments(tabs, self.editor.set_workspace, role="tab")
        if self.guest:
            tip = "Close this window, and put the picture into GIMP"
            self._finish = button(HAND_BACK, tip, self.hand_back, "keyboard-return", "primary")
        else:
            tip = "Write the result as an image file (Ctrl+E)"
            self._finish = button("Export…", tip, self.files.export, "export-variant")
        small = [action_button(actions[n], 20) for n in ("undo", "redo", "split", "open", "save")]
        parts = (self._tabs, None, *small[:3], 14, *small[3:], 6, self._finish)
        return named("header", row(*parts, margins=(8, 2, 12, 6), gap=2))

    def _work_area(self) -> QWidget:
        actions = self.menus.by_name
        self.filmstrip = Filmstrip(self.editor, actions["export_next"].trigger)
        self.comparison, self._middle = Comparison(self.editor), QStackedWidget()
        self._middle.addWidget(self.canvases)
        self._middle.addWidget(self.comparison)
        rail, options, strip = (
            Rail(self.editor, actions),
            ToolOptions(self.editor),
            column(self.filmstrip),
        )
        sidebar = Sidebar(self.editor, actions)
        self._panels: list[QWidget] = [rail, options, strip, sidebar]
        middle = column(options, self._middle, strip, gap=0)
        stretch(middle, self._middle)
        return row(rail, middle, sidebar, gap=0)

    def toggle_panels(self) -> None:
        """Leave the window to the picture and the status line, or bring the panels back."""
        hiding = self.editor.begun and not self._panels[0].isHidden()
        for panel in self._panels:
            panel.setVisible(not hiding)
        self.canvases.main.setFocus()
        if hiding:
            self.editor.session.noted.emit("Press Tab to bring the panels back.")

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        """Tab hides the panels. It is no shortcut, since among controls it moves the focus."""
        tab = isinstance(event, QKeyEvent) and event.key() == _Key.Key_Tab and not event.modifiers()
        if not (tab and event and event.type() == QEvent.Type.KeyPress and self.editor.begun):
            return False
        self.toggle_panels()
        return True

    def _restore_geometry(self, geometry: str) -> None:
        if not self.restoreGeometry(QByteArray.fromBase64(geometry.encode())):
            screen = self.screen()
            room = screen.availableGeometry() if screen else self.rect()
            self.resize(min(1440, room.width() - 24), min(900, room.height() - 48))

    def _apply_theme(self) -> None:
        apply_theme(self.editor.session.choices["view", "theme"])

    def _refresh(self) -> None:
        session = self.editor.session
        document = session.document
        self.editor.begun |= bool(session.state.rasters)
        # The start screen gives way while a file is still opening, so that the progress shows.
        working = self.editor.begun or session.scheduler.change_task is not None
        if self._pages.currentIndex() != working:
            self._pages.setCurrentIndex(working)
            self.canvases.main.setFocus()
        review = self.editor.reviewer.review
        if self._middle.currentIndex() != (comparing := bool(review and review.compared)):
            self._middle.setCurrentIndex(comparing)
            (self if comparing else self.canvases.main).setFocus()
        self._tabs.show_value(session.workspace.name if working else None)
        self._finish.setEnabled(self.guest or self.editor.has_output())
        name = document.path.name if document.path else "From GIMP" if self.guest else "Untitled"
        name = name.replace("[*]", "[*][*]")  # Doubled, it is not taken for Qt's placeholder.
        self.setWindowTitle(f"{name}[*] – Texweave" if session.state.rasters else "Texweave[*]")
        photo = self.editor.folder.current
        self.setWindowModified(photo.unexported if photo else document.modified)

    def hand_back(self) -> None:
        """Close, and let GIMP have the picture."""
        self.files.unsaved.hand_back(self._close_now)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is None or (event.isAutoRepeat() and event.key() not in _ARROWS):
            return
        key, editor = event.key(), self.editor
        if key in _ARROWS:
            editor.scheduler.in_turn(partial(self._arrow, *_ARROWS[_Key(key)]))
        elif key in (_Key.Key_Return, _Key.Key_Enter):
            if not finish_typing() and self.editor.begun:
                editor.confirm()
        elif key == _Key.Key_Escape:
            self.banner.hide()
            if not finish_typing():
                editor.escape()
        elif key == _Key.Key_Backspace:
            editor.toolbox.take_back()
        elif _Key.Key_1 <= key <= _Key.Key_9:
            editor.toolbox.set_label(min(key - _Key.Key_1, len(editor.session.state.palette) - 1))
        else:
            self._hold(key, True)
            self.menus.press(event)

    def _arrow(self, across: int, down: int) -> None:
        """Left and right step between a result's variations. Otherwise the arrows pan."""
        if across and self.editor.reviewer.review:
            self.editor.reviewer.step(-across)
        elif self.canvases.active.content.size:
            self.canvases.active.pan(QPointF(across, down) * _PAN_STEP)

    def keyReleaseEvent(self, event: QKeyEvent | None) -> None:
        if event is not None and not event.isAutoRepeat():
            self._hold(event.key(), False)

    def _hold(self, key: int, down: bool) -> None:
        if key == _Key.Key_Space:
            self.canvases.hold(space=down)
        elif key in _PEEK_KEYS:
            self.canvases.hold(peek=down)
        elif key in (_Key.Key_Alt, _Key.Key_Control):
            self.canvases.hold(subtract=down)

    def changeEvent(self, event: QEvent | None) -> None:
        if event is not None and event.type() == QEvent.Type.ActivationChange:
            self.canvases.hold(space=False, peek=False)  # The key may be let go elsewhere.
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and pictures.can_drop(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (act := self.files.drop(event.mimeData())):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            QTimer.singleShot(0, act)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        assert event is not None
        if not self._may_close:
            unsaved = self.files.unsaved
            (unsaved.close_guest if self.guest else unsaved.settle)(self._close_now)
        event.setAccepted(self._may_close)
        if self._may_close:
            self._shut_down()

    def _close_now(self, hand_back: bool = False) -> None:
        self._may_close, self.handed_back = True, hand_back
        QTimer.singleShot(0, self.close)

    def _shut_down(self) -> None:
        if self._closed:
            return
        self._closed = True
        self.editor.settings.geometry = self.saveGeometry().toBase64().data().decode()
        self.hide()
        self.editor.close()
        self.canvases.clear()
        self.closed.emit()
