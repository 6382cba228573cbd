"""What a selection missed of its object. It is found once, for the canvas and for the job."""

import threading
from weakref import WeakKeyDictionary, ref

import numpy as np
from scipy import ndimage

from texweave import core
from texweave.core.limits import refine_reach
from texweave.files import spare_no_data

from ..document.conversions import core_mask, mask_bytes
from ..document.image import NamedImage
from ..document.raster import Raster
from ..document.state import State
from .groups import groups
from .worker import Task

_MEANT = 0.4  # A thing is no longer meant once less than this share of it is selected.
_known: WeakKeyDictionary[Raster, tuple[ref[Raster], Raster]] = WeakKeyDictionary()
_finding = threading.Lock()  # A job waits for the canvas's answer, and does not race it.


def _find(holes: Raster, image: NamedImage, task: Task) -> Raster:
    missed = blank = Raster.blank(holes.size)
    refine, alpha = spare_no_data(core.refine_mask, image.format), not image.format.cmyk
    for part in groups(holes, refine_reach):
        if inner := part.bounds:
            rect = inner.grown(refine_reach(inner.size)).overlap(holes.rect)
            pixels, mask = image.raster.read(rect), core_mask(part, rect)
            values = mask_bytes(refine(pixels, mask, alpha=alpha, cancel=task.cancel))
            missed = missed.joined(blank.write(rect, values * (values > part.read(rect))))
    return missed


def missed_by(holes: Raster, image: NamedImage, task: Task) -> Raster:
    """What refining adds to `holes`: the new coverage where it is higher, and zero elsewhere."""
    with _finding:
        picture, missed = _known.get(holes, (lambda: None, holes))
        if picture() is not image.raster:
            missed = _find(holes, image, task)
            _known[holes] = (ref(image.raster), missed)
        return missed


def _completion(state: State) -> Raster:
    """What the selection lacks of the things that its strokes were meant for."""
    things = state["completed"]
    if (rect := things.bounds) is None:
        return things
    parts, selected = ndimage.label(things.read(rect))[0], state["selection"].read(rect)
    meant = np.bincount(parts.ravel(), selected.ravel() > 0) >= _MEANT * np.bincount(parts.ravel())
    meant[0] = False
    return things.write(rect, mask_bytes(meant[parts] & (selected < 255)))


def missed_by_selection(state: State, task: Task) -> Raster:
    """The same for the selection, with its completion, less what the user has rubbed out."""
    missed, spared = missed_by(state["selection"], state.image("picture"), task), state["spared"]
    missed = missed.joined(_completion(state))
    if missed.bounds is None or spared.bounds is None:
        return missed
    rect = missed.bounds
    return missed.write(rect, np.minimum(missed.read(rect), 255 - spared.read(rect)))


def refine_selection(state: State, task: Task) -> State:
    return state.with_raster(
        "selection", state["selection"].joined(missed_by_selection(state, task))
    )
