"""The first screen: the four workspaces with an example each, recent files, and recovery."""

from datetime import datetime
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QRectF, QSize, Qt
from PyQt6.QtGui import QIcon, QImage, QPainter, QPainterPath, QPaintEvent
from PyQt6.QtWidgets import QLayout, QPushButton, QScrollArea, QSizePolicy, QWidget

from texweave.files import sample_path

from ..model.editor import Editor
from ..model.jobs.worker import Task
from ..model.storage.recovery import read_copy
from ..panels.widgets import button, column, label, named, plain_tip, row, set_content
from ..workspaces import WORKSPACES
from .file_commands import FileCommands

ICON = Path(__file__).parent.parent / "icon.png"
_COVER = QSize(184, 124)
_MOST_RECENT = 4  # No more names fit under the four cards.


class _Cover(QWidget):
    """A bundled picture, cropped to fill the widget."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self._image = QImage(str(sample_path(name)))
        self.setFixedSize(_COVER)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        ratio = self.devicePixelRatioF()
        image = self._image.scaled(
            self.size() * ratio,
            Qt.AspectRatioMode.KeepAspectRatioByExpanding,
            Qt.TransformationMode.SmoothTransformation,
        )
        image.setDevicePixelRatio(ratio)
        outline = QPainterPath()
        outline.addRoundedRect(QRectF(self.rect()), 6, 6)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setClipPath(outline)
            painter.drawImage(0, 0, image)


def _card(name: str, files: FileCommands) -> QPushButton:
    workspace, tip = WORKSPACES[name], f"Try {WORKSPACES[name].title} on an example"
    card = button("", tip, partial(files.open_example, name), role="card")
    summary = label(workspace.summary, "muted", wrap=True)
    summary.setFixedSize(_COVER.width(), 2 * summary.fontMetrics().lineSpacing() + 2)
    summary.setAlignment(Qt.AlignmentFlag.AlignTop)
    cover, title = _Cover(workspace.cover), label(workspace.title, "strong")
    content = column(cover, 2, title, summary, margins=(10, 10, 10, 14), gap=4)
    content.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    set_content(card, content).setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    return card


class StartScreen(QScrollArea):
    """It scrolls, so that its row of cards does not hold the window wider than a small screen."""

    def __init__(self, editor: Editor, files: FileCommands) -> None:
        super().__init__()
        logo = label()
        logo.setPixmap(QIcon(str(ICON)).pixmap(QSize(64, 64), self.devicePixelRatioF()))
        about = label("Remove objects, fill selections, and paint with textures.", "muted")
        choose = button(
            "Open a picture…", "Or drop one here", files.open, "folder-open-outline", "primary"
        )
        recent = [
            button(
                self._short(path), plain_tip(str(path)), partial(files.open_paths, [path]),
                "history", "flat",
            )
            for path in editor.settings.recent[:_MOST_RECENT]
        ]  # fmt: skip
        content = column(
            None,
            row(logo, column(label("Texweave", "title"), about, gap=0), None, choose, gap=16),
            18,
            label("Try an example", "heading"),
            row(*(_card(name, files) for name in WORKSPACES), gap=14),
            8,
            column(label("Recent", "heading"), row(*recent, None, gap=14)) if recent else 0,
            None,
            gap=8,
        )
        self.setWidget(row(None, content, None, margins=(8,)))
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def _short(self, path: Path) -> str:
        name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 190)
        return name.replace("&", "&&")


class RecoveryOffer(QWidget):
    """A strip that offers the work left by a crash. It is hidden if there is none."""

    def __init__(self, editor: Editor, files: FileCommands) -> None:
        super().__init__()
        self._session, self._recovery, self._files = editor.session, editor.recovery, files
        self._copies = editor.recovery.orphans()
        self._text = label(wrap=True)
        self._text.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        recover = button("Recover", "Open it as it was", self._recover, role="primary")
        delete = button("Delete it", "Throw that work away for good", self._delete)
        later = button("Later", "Ask again next time", self._put_off)
        strip = named("banner", row(self._text, recover, delete, later, margins=(14, 6)))
        set_content(self, row(strip, margins=(8,)))
        self._offer()
        editor.scheduler.tasks_changed.connect(self._offer_next_if_taken)

    def _offer(self) -> None:
        self._copies = [copy for copy in self._copies if copy.exists()]
        if not self._copies:
            self.hide()
            return
        copy, choices = self._copies[0], self._session.choices
        when = datetime.fromtimestamp(copy.stat().st_mtime)

        def say(source: Path | None, what: str = "an untitled picture") -> None:
            what = source.name if source else what
            text = f"Texweave stopped with unsaved work on {what}, from {when:%H:%M on %d %B}."
            self._text.setText(text)

        say(None, "a picture")
        task = Task("Reading", lambda _: read_copy(copy, choices)[1], say)
        self._session.scheduler.derive(self, copy, task)

    def _offer_next_if_taken(self) -> None:
        if self._copies and not self._copies[0].exists():
            self._offer()

    def _recover(self) -> None:
        self._files.recover(self._copies[0])

    def _delete(self) -> None:
        self._recovery.discard(self._copies.pop(0))
        self._offer()

    def _put_off(self) -> None:
        self._copies.clear()
        self.hide()
