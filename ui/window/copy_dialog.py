"""Choosing which edits to copy, and to which photos of the filmstrip."""

from collections.abc import Iterable
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QWidget

from ..model.editor import Editor
from ..model.edits.kinds import title_of
from ..model.storage.copying import TITLE, Copying, can_copy
from ..panels.widgets import button, column, label, row, set_content

_ABOUT = (
    "Each is healed afresh from the other photo's own pixels. It keeps its place on the sensor, "
    "also where the camera was turned."
)
_Check = Qt.CheckState


class _Checklist(QListWidget):
    def __init__(self, title: str, entries: Iterable[tuple[str, bool]]) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self._entries = []
        for text, ticked in entries:
            self._entries.append(item := QListWidgetItem(text, self))
            item.setCheckState(_Check.Checked if ticked else _Check.Unchecked)

    @property
    def ticked(self) -> list[int]:
        return [n for n, item in enumerate(self._entries) if item.checkState() == _Check.Checked]

    def with_heading(self) -> QWidget:
        title = self.accessibleName()
        every = button("All", f"Tick all {title.lower()}", partial(self._tick, True), role="flat")
        none = button("None", f"Tick no {title.lower()}", partial(self._tick, False), role="flat")
        return column(row(label(title, "strong"), None, every, none, gap=0), self)

    def _tick(self, ticked: bool) -> None:
        for item in self._entries:
            item.setCheckState(_Check.Checked if ticked else _Check.Unchecked)


def has_edits_to_copy(editor: Editor) -> bool:
    several = editor.folder.current is not None and len(editor.folder.photos) > 1
    return several and any(map(can_copy, editor.session.state.edits))


def copy_edits(parent: QWidget, editor: Editor) -> None:
    """At first, the edit that is chosen in the list is ticked, with all the other photos."""
    folder, edits = editor.folder, list(filter(can_copy, editor.session.state.edits))
    photos = [photo for photo in folder.photos if photo is not folder.current]
    first = editor.edits.chosen if editor.edits.chosen in edits else edits[-1]
    lists = (
        _Checklist("Edits", ((f"{title_of(edit)} {edit.number}", edit is first) for edit in edits)),
        _Checklist("Photos", ((photo.path.name, not photo.problem) for photo in photos)),
    )
    dialog = QDialog(parent)
    dialog.setWindowTitle(TITLE)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    copy = buttons.addButton("Copy", QDialogButtonBox.ButtonRole.AcceptRole)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    assert copy is not None
    for each in lists:
        each.itemChanged.connect(lambda: copy.setEnabled(all(n.ticked for n in lists)))
    both = row(*(each.with_heading() for each in lists), gap=14)
    set_content(
        dialog, column(label(_ABOUT, "muted", wrap=True), both, buttons, margins=(16,), gap=14)
    )
    if dialog.exec():
        numbers = [edits[place].number for place in lists[0].ticked]
        Copying(editor.session, folder, numbers, [photos[n] for n in lists[1].ticked]).start()
    dialog.deleteLater()
