"""Filling the selection with a texture."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from texweave import core
from texweave.core import InputError
from texweave.files import convert_like, spare_no_data

from ..choices import Choices
from ..document.conversions import core_mask
from ..document.state import HALF, State
from ..edits.extract import Extract
from ..edits.laying import Made
from .operations import call_keywords, origins_in, previewer, selected_bounds
from .worker import Task

_OPEN_EDGES = (
    "Tileable changes only what is selected, so the edges may not join. "
    "Picture › Make tileable joins them all."
)


def sample_like_picture(state: State) -> np.ndarray:
    if "fill_sample" not in state:
        raise InputError("there is no sample yet: choose a file, paste one or use a generator")
    return convert_like(state.picture("fill_sample"), state.formats["picture"])


def fill(state: State, choices: Choices, _: Mapping[str, Any], task: Task) -> Made:
    picture, selection = state["picture"], state["selection"]
    inner, part = selected_bounds(selection), None
    keywords = call_keywords("fill", state.formats["picture"], choices, task)
    if choices["mode", "fill"] == "sample":
        sample = sample_like_picture(state)
    elif (part := state["source"].bounds) is None:
        raise InputError("no part is marked to copy from: choose “Part to copy” and paint it")
    else:
        sample, keywords["sample_from"] = picture.read(part), state["source"].read(part) >= HALF
        keywords["sources"] = core.Sources()
    preview = previewer(task, state.image("picture"))
    mask = core_mask(selection)
    if choices["fill", "tile"] and not _can_join(mask, choices["fill", "axes"]):
        task.notes.append(_OPEN_EDGES)
    origin = state.formats["picture" if part else "fill_sample"]
    spared = spare_no_data(core.fill, state.formats["picture"], origin)
    filled = spared(picture.read(), mask, sample, preview=preview, **keywords)
    origins = origins_in(keywords["sources"], selection, (0, 0), part[:2]) if part else Extract({})
    return Made(picture.write(inner, filled[inner.slices]), selection, origins)


def _can_join(mask: np.ndarray, axes: str) -> bool:
    """Two opposite edge pixels can be made to join only if one of them may change."""
    edges = {"down": mask[[0, -1]], "across": mask.T[[0, -1]]}
    return all(pair.any(axis=0).all() for axis, pair in edges.items() if axes in (axis, "both"))
