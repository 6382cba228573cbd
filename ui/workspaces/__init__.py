"""The table of workspaces, in the order of their tabs. A new one is a module, and a name here."""

from .fill import Fill
from .regions import PaintByRegions
from .remove import Remove
from .tab import Tab
from .texture import Texture

WORKSPACES: dict[str, Tab] = {}


def add(tab: Tab) -> None:
    tab.declare()
    WORKSPACES[tab.name] = tab


for _kind in (Remove, Fill, PaintByRegions, Texture):
    add(_kind())
