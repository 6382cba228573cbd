"""An image as it goes to a file."""

import numpy as np

from texweave.files import Picture
from texweave.files.geometry import reframed

from ..document.raster import Rect
from ..document.state import State
from ..edits.kinds import kind_of
from ..edits.originals import CROP, STRAIGHTEN
from ..edits.photo_map import RESHAPE

_NOT_REPLACING = ("restore", RESHAPE)  # Their masks say what to keep, or where things are to go.


def exported(state: State, name: str) -> Picture:
    """The image, and for the picture the masks of its edits, under which a gain map is healed."""
    picture = state.picture(name)
    if name != "picture":
        return picture
    stack, size = state.stack, state[name].size
    if any(edit.recipe.kind in (STRAIGHTEN, CROP) for edit in stack.edits):
        return reframed(picture, picture.pixels)
    edited = np.zeros(size, bool)
    for edit in stack.laid:
        recipe = edit.recipe
        if recipe.mask and kind_of(edit).masked and recipe.kind not in _NOT_REPLACING:
            recipe.mask.lay(edited, Rect.whole(size).moved(*stack.frame.shift_to(recipe.frame)))
    return picture.with_pixels(picture.pixels, edited)
