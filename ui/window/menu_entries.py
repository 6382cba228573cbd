"""What a menu is declared with."""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class Command(NamedTuple):
    name: str
    text: str
    act: Callable[[], object]
    keys: str = ""  # Several shortcuts have spaces between them.
    icon: str = ""
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], bool] | None = None
    tip: str = ""


class Submenu(NamedTuple):
    """A menu that is filled each time it opens. `act` gets the value beside the chosen text."""

    title: str
    entries: Callable[[], Iterable[tuple[str, object]]]
    act: Callable[..., object]


Entries = list[Command | Submenu | None]
"""None stands for a separator."""


class Menu(NamedTuple):
    title: str
    entries: Entries
    section: str = "Commands"  # The sheet of shortcuts lists its keys under this heading.
    at_once: bool = False  # It leaves the document alone, so its commands wait for nothing.
