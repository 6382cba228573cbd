"""The panel that lists the picture's edits."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from PyQt6.QtCore import QAbstractListModel, QEvent, QModelIndex, QPoint, QRect, QSize, Qt
from PyQt6.QtGui import QAction, QContextMenuEvent, QMouseEvent, QPainter, QResizeEvent
from PyQt6.QtWidgets import QListView, QMenu, QStyledItemDelegate, QStyleOptionViewItem

from ..model.editor import Editor
from ..model.edits.kinds import kind_of, title_of
from . import theme
from .widgets import Panel, action_button, button, column, label, named, plain_tip, row, set_content

_BUTTONS = ("edit_zoom", "edit_open", "edit_again", "edit_delete")
_MENU = (
    "edit_zoom",
    "edit_hide",
    "edit_open",
    "edit_again",
    "edit_remake",
    "edit_delete",
    "edit_copy",
)
_MOST_ROWS, _LEAST_ROWS = 6.5, 1.5  # Half a row shows that the list scrolls.
_ICON, _PADDING = 16, 4
_MARK = "refresh-circle", "danger"
_OUTDATED = "What it copied from, or lies on, has changed since. Click the mark to make it again."
_DORMANT = "It was made while the picture had another size, so it does not show."
_USUAL = "Double-click to change its mask or its options."
_Role = Qt.ItemDataRole


class EditRow(NamedTuple):
    number: int
    title: str
    icon: str
    visible: bool
    shown: bool  # It is visible, and takes effect.
    outdated: bool
    chosen: bool
    opened: bool


class EditRows(QAbstractListModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[EditRow] = []

    def show_rows(self, rows: list[EditRow]) -> None:
        if len(rows) != len(self.rows):
            self.layoutAboutToBeChanged.emit()
            self.rows = rows
            self.layoutChanged.emit()
        elif rows != self.rows:
            self.rows = rows
            self.dataChanged.emit(self.index(0), self.index(len(rows) - 1))

    def rowCount(self, parent: QModelIndex | None = None) -> int:
        return len(self.rows)

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        each = self.rows[index.row()]
        if role == _Role.ToolTipRole:
            dormant = each.visible and not each.shown
            return plain_tip(_OUTDATED if each.outdated else _DORMANT if dormant else _USUAL)
        return f"{each.title} {each.number}" if role == _Role.DisplayRole else None


def _slot(rect: QRect, place: int) -> QRect:
    """The square in a row that is so many from its left end, or with -1 at its right end."""
    side = rect.height()
    return QRect(
        rect.left() + place * side if place >= 0 else rect.right() - side, rect.top(), side, side
    )


class _RowPainter(QStyledItemDelegate):
    """Draws one edit: its eye, its icon, its name, and a mark if it is out of date."""

    def __init__(self, view: "EditsView") -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        return QSize(100, self._view.row_height)

    def paint(
        self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> None:
        assert painter is not None
        each, rect = self._view.rows.rows[index.row()], option.rect
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if each.chosen or each.opened or each.number == self._view.pointed:
            painter.setPen(theme.color("accent") if each.opened else Qt.PenStyle.NoPen)
            painter.setBrush(theme.color("tint" if each.chosen else "hover"))
            painter.drawRoundedRect(rect.toRectF().adjusted(0.5, 0.5, -0.5, -0.5), 4, 4)
        shade = "text" if each.shown else "faint"
        icons = {
            0: ("eye-outline" if each.visible else "eye-off-outline", "muted"),
            1: (each.icon, shade),
        }
        for place, icon in (icons | ({-1: _MARK} if each.outdated else {})).items():
            square = QRect(0, 0, _ICON, _ICON)
            square.moveCenter(_slot(rect, place).center())
            theme.icon(*icon).paint(painter, square)
        painter.setPen(theme.color(shade))
        text = rect.adjusted(2 * rect.height() + _PADDING, 0, -rect.height(), 0)
        painter.drawText(text, Qt.AlignmentFlag.AlignVCenter, index.data())
        painter.restore()


class EditsView(QListView):
    def __init__(self, editor: Editor, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._edits, self._actions = editor.edits, actions
        self.rows, self.row_height = EditRows(), self.fontMetrics().height() + 2 * _PADDING
        self.pointed: int | None = None
        self.setModel(self.rows)
        self.setItemDelegate(_RowPainter(self))
        self.setAccessibleName("Edits")
        self.setUniformItemSizes(True)
        self.setMouseTracking(True)
        self.setFrameShape(QListView.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QListView.SelectionMode.NoSelection)
        self.setVerticalScrollMode(QListView.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def sizeHint(self) -> QSize:
        return QSize(100, round(min(len(self.rows.rows), _MOST_ROWS) * self.row_height))

    def minimumSizeHint(self) -> QSize:
        return QSize(100, round(min(len(self.rows.rows), _LEAST_ROWS) * self.row_height))

    def viewportEvent(self, event: QEvent | None) -> bool:
        if event is not None and event.type() == QEvent.Type.Leave:
            self._point_at(None)
        return super().viewportEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        each = event and self._row_at(event.pos())
        self._point_at(each.number if each else None)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and not self._click(event) and (each := self._row_at(event.pos())):
            self._edits.choose(each.number)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        if event is not None and not self._click(event) and (each := self._row_at(event.pos())):
            self._edits.choose(each.number)
            self._actions["edit_open"].trigger()

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event is not None and self._row_at(event.pos()):
            menu = QMenu(self)
            menu.addActions(self._actions[name] for name in _MENU)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            menu.popup(event.globalPos())

    def _click(self, event: QMouseEvent) -> bool:
        """Act on a click on an eye or a mark, and say whether it was one."""
        at, each = event.pos(), self._row_at(event.pos())
        if each is None or event.button() != Qt.MouseButton.LeftButton:
            return False
        rect = self.visualRect(self.indexAt(at))
        if on_eye := _slot(rect, 0).contains(at):
            self._edits.toggle(each.number)
        elif on_mark := each.outdated and _slot(rect, -1).contains(at):
            self._edits.remake(each.number)
        return on_eye or on_mark

    def _row_at(self, point: QPoint) -> EditRow | None:
        index = self.indexAt(point)
        return self.rows.rows[index.row()] if index.isValid() else None

    def _point_at(self, number: int | None) -> None:
        if number != self.pointed and (viewport := self.viewport()):
            self.pointed = number
            self._edits.point_at(number)
            viewport.update()


class EditsPanel(Panel):
    """It is hidden until the picture is shown and has an edit."""

    def __init__(self, editor: Editor, actions: Mapping[str, QAction]) -> None:
        super().__init__(editor)
        self.view, self._chosen = EditsView(editor, actions), 0
        tip = "Make every marked edit again, from the picture as it now is"
        self._remake = button("Make again", tip, editor.edits.remake, role="flat")
        theme.set_icon(self._remake, *_MARK)
        buttons = [action_button(actions[name], 18) for name in _BUTTONS]
        header = row(label("Edits", "muted"), 8, self._remake, None, *buttons, gap=0)
        policy = self._remake.sizePolicy()
        policy.setRetainSizeWhenHidden(True)  # The rows then stay where they are.
        self._remake.setSizePolicy(policy)
        content = column(header, self.view, margins=(14, 2, 10, 6), gap=2)
        set_content(self, named("edits", content))
        self.hide()

    def refresh(self) -> None:
        state, edits = self._session.state, self._editor.edits
        self.setVisible(bool(state.edits) and self._session.output == "picture")
        shown = {edit.number for edit in state.stack.edits} if state.edits else set()
        chosen, outdated, opened = edits.chosen, edits.outdated, edits.open_number
        rows = [
            EditRow(
                edit.number, title_of(edit), kind_of(edit).icon, edit.visible, edit.number in shown,
                edit.number in outdated, edit is chosen, edit.number == opened,
            )
            for edit in state.edits
        ]  # fmt: skip
        self.view.rows.show_rows(rows)
        self.view.updateGeometry()
        self._remake.setVisible(bool(outdated))
        if chosen is not None and chosen.number != self._chosen:
            self._chosen = chosen.number
            self._reveal()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._reveal()

    def _reveal(self) -> None:
        places = (place for place, each in enumerate(self.view.rows.rows) if each.chosen)
        self.view.scrollTo(self.view.rows.index(next(places, 0)))
