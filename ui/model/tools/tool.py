"""What every tool declares. `catalog` has the table of them."""

from collections.abc import Callable
from typing import NamedTuple

from ..document.state import COLORS, LABELS, MASK, RAMP, State
from ..jobs.operations import Operation
from .cropping import Cropping
from .dusting import Dusting
from .gestures import Gesture, Press
from .marking import Marking
from .moving import Moving
from .picking import Picking
from .pointing import Pointing
from .retouching import Retouching
from .spots import Spots

Field = tuple[str, str]
"""An option's group and name."""
MARKED = (MASK, LABELS, RAMP)
EVERY_KIND = (*MARKED, COLORS)  # Only a stroke has a start at which to pick a colour.


class Kit(NamedTuple):
    """What the tools work with, and remember from one gesture to the next."""

    marking: Marking
    spots: Spots
    retouching: Retouching
    pointing: Pointing
    picking: Picking
    dusting: Dusting
    moving: Moving
    cropping: Cropping


class Tool(NamedTuple):
    """`begin` starts a gesture. A tool that needs only a click does its work, and returns None.

    It `works` on some kinds of layer, and the rail shows it for those that it `suits`. One that
    `retouches` makes an edit of the picture at once, and marks no layer.
    """

    title: str
    key: str
    icon: str
    help: str
    begin: Callable[[Kit, Press], Gesture | None] | None = None  # With none, it pans.
    works: tuple[str, ...] = MARKED
    suits: tuple[str, ...] = EVERY_KIND
    retouches: bool = False
    fields: Callable[[str], tuple[Field, ...]] = lambda layer: ()  # These go above the canvas.
    hint: Callable[[Kit, State], str | None] = lambda kit, state: None
    operation: Callable[[Kit], Operation] | None = None  # Enter does this, and not the workspace's.
    modes: bool = False  # It adds, subtracts, intersects or replaces, as the user chooses.
    round: bool = False  # It is a brush, whose outline follows the pointer.
    erases: bool = False
    shows_source: bool = False  # The brush shows what it would copy.
    corrects: bool = False  # Its user needs to see where the result under review lies.
    points: bool = False  # It needs the selecting model, which outlines what the pointer is on.
    refines: bool = True  # What refining would add is shown while it is in hand.
