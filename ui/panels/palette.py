"""The named, coloured labels that regions are painted with."""

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtGui import QColor, QIcon, QPainter, QPixmap
from PyQt6.QtWidgets import QColorDialog, QListWidget, QListWidgetItem, QWidget

from ..model import edits
from ..model.editor import Editor
from ..model.state import MAX_LABELS, Label, new_label
from . import theme
from .widgets import button, column, fill_window, label, row

_MOST_ROWS = 5


def _swatch(color: int, warn: bool) -> QIcon:
    pixmap = QPixmap(64, 64)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(color))
        painter.drawRoundedRect(0, 0, 64, 64, 16, 16)
        if warn:
            theme.icon("alert", "white").paint(painter, 4, 2, 56, 56)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon


class Palette(QWidget):
    """`where` finishes the warning about a label that is painted on nothing to copy."""

    def __init__(self, editor: Editor, where: str) -> None:
        super().__init__()
        self._editor, self._where = editor, where
        self._shown: tuple[object, ...] = ()
        self.list = QListWidget()
        self.list.setAccessibleName("Palette")
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.currentRowChanged.connect(editor.toolbox.set_label)
        self.list.itemChanged.connect(self._renamed)
        self.warning = label(role="warning", wrap=True)
        self._add = button("Add", "Add a region to the palette", self._add_label, "plus")
        self._remove = button("", "Delete this region", self._remove_label, "delete-outline")
        rename = button("", "Rename this region", self._rename, "pencil-outline")
        recolor = button("", "Change this region's colour", self._recolor, "palette-outline")
        buttons = row(self._add, None, rename, recolor, self._remove, gap=4)
        fill_window(self, column(self.list, self.warning, buttons))
        editor.session.updated.connect(self.refresh)

    def refresh(self) -> None:
        palette, missing = self._editor.session.state.palette, self._editor.survey.missing
        with QSignalBlocker(self.list):
            if self._shown != (shown := (palette, missing, theme.color("danger"))):
                self._shown = shown
                self._list(palette, missing)
            self.list.setCurrentRow(self._editor.toolbox.label)
        self._add.setEnabled(len(palette) < MAX_LABELS)
        self._remove.setEnabled(len(palette) > 1)

    def _list(self, palette: tuple[Label, ...], missing: frozenset[int]) -> None:
        self.list.clear()
        for index, entry in enumerate(palette):
            item = QListWidgetItem(_swatch(entry.color, index in missing), entry.name)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setToolTip("Double-click to rename. The keys 1 to 9 choose a region.")
            if index in missing:
                item.setForeground(theme.color("danger"))
            self.list.addItem(item)
        rows = min(len(palette), _MOST_ROWS + 0.5)
        self.list.setFixedHeight(int(rows * self.list.sizeHintForRow(0)) + 10)
        names = [entry.name for index, entry in enumerate(palette) if index in missing]
        verb = "is" if len(names) == 1 else "are"
        self.warning.setText(f"{', '.join(names)} {verb} not painted {self._where}.")
        self.warning.setVisible(bool(names))

    def _change(self, title: str, index: int, entry: Label) -> None:
        self._editor.session.edit(title, lambda state: edits.with_label(state, index, entry))

    def _add_label(self) -> None:
        session = self._editor.session
        session.edit(
            "Add a region", lambda s: edits.with_label(s, len(s.palette), new_label(s.palette))
        )
        session.in_turn(lambda: self._editor.toolbox.set_label(len(session.state.palette) - 1))

    def _remove_label(self) -> None:
        index = self._editor.toolbox.label
        self._editor.session.edit(
            "Delete a region", lambda s: edits.without_label(s, index) if s.palette[1:] else s
        )

    def _rename(self) -> None:
        self.list.editItem(self.list.currentItem())

    def _renamed(self, item: QListWidgetItem) -> None:
        index = self.list.row(item)
        entry = self._editor.session.state.palette[index]
        self._shown = ()
        self._change(
            "Rename a region", index, entry._replace(name=item.text().strip() or entry.name)
        )

    def _recolor(self) -> None:
        index, palette = self._editor.toolbox.label, self._editor.session.state.palette
        chosen = QColorDialog.getColor(QColor(palette[index].color), self, palette[index].name)
        color = chosen.rgb() & 0xFFFFFF
        if not chosen.isValid() or color == palette[index].color:
            return
        if any(entry.color == color for entry in palette):
            self._editor.session.failed.emit("Another region has that colour: choose another.")
        else:
            self._change("Recolour a region", index, palette[index]._replace(color=color))
