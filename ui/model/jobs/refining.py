"""What a selection missed of its object. It is found once, for the canvas and for the job."""

import threading
from weakref import WeakKeyDictionary, ref

import numpy as np

from texweave import core
from texweave.core.limits import refine_reach
from texweave.files import spare_no_data

from ..document.conversions import core_mask, mask_bytes
from ..document.image import NamedImage
from ..document.raster import Raster
from ..document.state import State
from .worker import Task

_known: WeakKeyDictionary[Raster, tuple[ref[Raster], Raster]] = WeakKeyDictionary()
_finding = threading.Lock()  # A job waits for the canvas's answer, and does not race it.


def _find(holes: Raster, image: NamedImage, task: Task) -> Raster:
    if holes.bounds is None:
        return Raster.blank(holes.size)
    rect = holes.bounds.grown(refine_reach(holes.bounds.size)).overlap(holes.rect)
    pixels, alpha = image.raster.read(rect), not image.format.cmyk
    refine = spare_no_data(core.refine_mask, image.format)
    found = refine(pixels, core_mask(holes, rect), alpha=alpha, cancel=task.cancel)
    values = mask_bytes(found)
    return Raster.blank(holes.size).write(rect, values * (values > holes.read(rect)))


def missed_by(holes: Raster, image: NamedImage, task: Task) -> Raster:
    """What refining adds to `holes`: the new coverage where it is higher, and zero elsewhere."""
    with _finding:
        picture, missed = _known.get(holes, (lambda: None, holes))
        if picture() is not image.raster:
            missed = _find(holes, image, task)
            _known[holes] = (ref(image.raster), missed)
        return missed


def missed_by_selection(state: State, task: Task) -> Raster:
    """The same for the selection, less what the user has rubbed out."""
    missed, spared = missed_by(state["selection"], state.image("picture"), task), state["spared"]
    if missed.bounds is None or spared.bounds is None:
        return missed
    rect = missed.bounds
    return missed.write(rect, np.minimum(missed.read(rect), 255 - spared.read(rect)))


def refine_selection(state: State, task: Task) -> State:
    return state.with_raster(
        "selection", state["selection"].joined(missed_by_selection(state, task))
    )
