"""The menus, and the actions behind them."""

from functools import partial

from PyQt6.QtGui import QAction, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QMenu, QMenuBar, QWidget

from ..model.document.state import LAYERS
from ..model.editor import Editor
from ..panels.controls import sentence
from ..panels.theme import set_icon
from ..panels.widgets import finish_typing
from . import dialogs
from .menu_entries import Command, Entries, Menu, Submenu

_HELD_KEYS = {
    "Enter": "Run the job, or apply its result",
    "Esc": "Cancel, or discard the result",
    "Hold \\ or V": "See the original",
    "Tab": "Hide or show the panels",
    "Wheel": "Zoom at the cursor",
    "Space+drag, arrows": "Pan",
    "Middle drag": "Pan",
    "Shift+click": "Paint a straight line",
    "Right drag": "Erase",
    "Shift": "Add a shape",
    "Alt or Ctrl": "Subtract",
    "Alt+click": "Pick where to clone from, or take a thing away",
    "Backspace": "Take a corner back",
    "1 to 9": "Choose a region",
}


class MenuBar(QMenuBar):
    def __init__(self, window: QWidget, editor: Editor, menus: list[Menu]) -> None:
        super().__init__(window)
        self._window, self._editor = window, editor
        self._commands: list[Command] = []
        self.by_name: dict[str, QAction] = {}
        help_menu: Entries = [
            Command("shortcuts", "&Shortcuts", self._show_shortcuts, "F1 ?", "keyboard-outline"),
            Command("about", "&About Texweave", partial(dialogs.show_about, window)),
        ]
        self._menus = [*menus, Menu("&Help", help_menu, at_once=True)]
        for title, entries, _, at_once in self._menus:
            menu = QMenu(title, self)
            self.addMenu(menu)
            for entry in entries:
                if entry is None:
                    menu.addSeparator()
                elif isinstance(entry, Submenu):
                    submenu = QMenu(entry.title, menu)
                    submenu.aboutToShow.connect(partial(self._fill, submenu, entry))
                    menu.addMenu(submenu)
                else:
                    menu.addAction(self._action(entry, at_once))
        editor.session.updated.connect(self.refresh)

    def refresh(self) -> None:
        for command in self._commands:
            action = self.by_name[command.name]
            action.setEnabled(bool(command.enabled()))
            if command.checked is not None:
                action.setChecked(command.checked())
        history = self._editor.session.document.history
        for name, steps in (("undo", history.done), ("redo", history.undone)):
            what = f" {steps[-1].title.lower()}" if steps else ""
            self.by_name[name].setText(f"&{sentence(name)}{what}")
        layer = self._editor.toolbox.layer or "selection"
        clear = "Select &none" if layer == "selection" else f"&Clear the {LAYERS[layer].title}"
        self.by_name["none"].setText(clear)

    def press(self, event: QKeyEvent) -> None:
        """Take the key of a command that is greyed out. By its turn, it may be usable."""
        keys = QKeySequence(event.keyCombination())
        for command in self._commands:
            if keys in self.by_name[command.name].shortcuts():
                self._trigger(command)

    def _show_shortcuts(self) -> None:
        sections = {"Canvas": _HELD_KEYS}
        for _, entries, section, _ in self._menus:
            for command in entries:
                if isinstance(command, Command) and command.keys:
                    key = self._key_text(self.by_name[command.name])
                    sections.setdefault(section, {})[key] = self._plain(command)
        dialogs.show_shortcuts(self._window, sections)

    @staticmethod
    def _plain(command: Command) -> str:
        return command.text.replace("&", "").partition("\t")[0].rstrip("…")

    @staticmethod
    def _key_text(action: QAction) -> str:
        return action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)

    def _action(self, command: Command, at_once: bool) -> QAction:
        action = self.by_name[command.name] = QAction(command.text, self._window)
        action.setShortcuts([QKeySequence(keys) for keys in command.keys.split()])
        action.setCheckable(command.checked is not None)
        keys = f" ({self._key_text(action)})" if command.keys else ""
        action.setToolTip(f"{self._plain(command)}{keys}\n{command.tip}".strip())
        action.triggered.connect(partial(self._act if at_once else self._trigger, command))
        if command.icon:
            set_icon(action, command.icon)
        self._window.addAction(action)
        self._commands.append(command)
        return action

    def _trigger(self, command: Command) -> None:
        finish_typing()
        self._editor.scheduler.in_turn(partial(self._act, command))

    def _act(self, command: Command) -> None:
        finish_typing()
        if command.enabled():
            command.act()
        else:
            self._editor.session.noted.emit(f"“{self._plain(command)}” cannot be used just now.")
        self.refresh()

    def _fill(self, menu: QMenu, submenu: Submenu) -> None:
        menu.clear()
        for text, value in submenu.entries():
            menu.addAction(text.replace("&", "&&"), partial(submenu.act, value))
        if menu.isEmpty() and (nothing := menu.addAction("Nothing yet")):
            nothing.setEnabled(False)
