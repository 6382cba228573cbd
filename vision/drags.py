"""The things that a drag means: all that a box or a loop encloses, or that a stroke covers."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from texweave.core.job import Cancel, Job, watch
from texweave.core.shared.masks import bounds, widen

from .logits import area, pieces_within, share, stability, tidy
from .parts import MaskPart
from .things import Reading, Thing, read_click
from .view import CELLS, EncodedView

_ENCLOSED = 0.9  # This share of a thing must lie in a loop,
_MOSTLY = 0.5  # or this share, if the model took the loop's whole box for that thing.
_SLACK = 0.25  # A thing that leaves this share of a box empty at one end is not all that it holds.
_VAGUE = 0.3  # A box's mask that is less stable may be the ground between its things.
_TRUSTED, _DISTINCT = 0.4, 0.7  # The least trust and stability of a thing that no one clicked.

_PROBES = 12  # So many clicks are tried in search of further things.
_SETTING = 6  # The colours within so many cells of a loop are those of the ground.
_RARE = 0.02  # A colour that a smaller share of them has is not the ground's.
_FOREIGN = 0.08  # Only a colour this far from the ground's is clicked.
_SPACING = 3  # No two probes lie within so many cells.

_PAINTED = 0.75  # A stroke was meant for a thing of which it covers this share.
_STROKE_PROBES = 4  # So many clicks are tried on it.


def thing_in(view: EncodedView, loop: MaskPart, *, cancel: Cancel | None = None) -> Thing | None:
    """Everything inside a box or a filled loop, as one thing. A group takes up to a second."""
    return _enclosed(loop, view, watch(None, cancel))


def thing_under(
    view: EncodedView, stroke: MaskPart, *, cancel: Cancel | None = None
) -> Thing | None:
    """The whole of whatever a brush stroke mostly covers. Plain ground is no thing."""
    return _covered(stroke, view, watch(None, cancel))


def _enclosed(loop: MaskPart, view: EncodedView, job: Job) -> Thing | None:
    """The model takes a box for one thing, so any others are found by clicking on what is left."""
    job.check()
    inside = loop.on_grid(view.box, CELLS)
    if not inside.any():
        return None
    near, boxed = ndimage.binary_dilation(inside), view.ask_around(loop.box).logits[0]
    kept = tidy(pieces_within(boxed, near, _MOSTLY))
    found = [kept] if area(kept) else []
    is_vague = stability(boxed) < _VAGUE
    if not found or is_vague or not _spans(kept > 0, inside):
        left = inside & ((kept <= 0) | is_vague)
        others = [*_search(view, left, near, job)]
        if others and is_vague and share(np.max(others, axis=0) > 0, boxed > 0) < _MOSTLY:
            found = []
        found += others
    return Thing(view, np.max(found, 0), partial(_enclosed, loop), loop.box) if found else None


def _spans(mask: np.ndarray, inside: np.ndarray) -> bool:
    """Whether a mask comes near every side of the box around `inside`."""
    return all(
        max(own.start - run.start, run.stop - own.stop) < _SLACK * (run.stop - run.start)
        for own, run in zip(bounds(mask) or (), bounds(inside) or (), strict=True)
    )


def _search(
    view: EncodedView, left: np.ndarray, near: np.ndarray, job: Job
) -> Iterator[np.ndarray]:
    """The things within `near` that clicks on the most foreign colours of `left` find."""
    foreignness = _foreignness(view, left, near)
    for _ in range(_PROBES):
        job.check()
        row, col = divmod(int(foreignness.argmax()), CELLS)
        if foreignness[row, col] < _FOREIGN:
            return
        foreignness[widen(np.s_[row : row + 1, col : col + 1], _SPACING, left.shape)] = 0
        readings = read_click(view, np.add((col, row), 0.5))
        if (logits := _first_within(readings, near, _ENCLOSED)) is not None:
            foreignness[ndimage.binary_dilation(logits > 0)] = 0
            yield logits


def _foreignness(view: EncodedView, left: np.ndarray, near: np.ndarray) -> np.ndarray:
    """How far the colour of each cell that is `left` lies from those around `near`."""
    colors, distances = view.mean_colors(CELLS), np.zeros(left.shape)
    ring = ndimage.binary_dilation(near, iterations=_SETTING)
    ring &= ~ndimage.binary_erosion(near)  # A loop round the whole view still has its own rim.
    ground = colors[ring]
    distances[left] = KDTree(ground).query(colors[left], [int(_RARE * len(ground)) + 1])[0][:, 0]
    return ndimage.uniform_filter(distances, 3) * left


def _first_within(readings: list[Reading], where: np.ndarray, least: float) -> np.ndarray | None:
    """The first mask that is clearly a thing, and has the share `least` in `where`."""
    for logits, trust in readings:
        if trust > _TRUSTED and stability(logits) > _DISTINCT and share(logits > 0, where) >= least:
            return logits
    return None


def _covered(stroke: MaskPart, view: EncodedView, job: Job) -> Thing | None:
    """A box cuts a thing off where the stroke ends, so clicks are asked how far it goes on."""
    painted = stroke.on_grid(view.box, CELLS)
    if not painted.any():
        return None
    (boxed, *_), (trust, *_) = view.ask_around(stroke.box)
    answers = [[Reading(tidy(boxed), trust)]]
    for place in _spread(painted):
        job.check()
        answers.append(read_click(view, place))
    masks = (_first_within(readings, painted, _PAINTED) for readings in answers)
    found = [mask for mask in masks if mask is not None]
    return Thing(view, np.max(found, 0), partial(_covered, stroke), stroke.box) if found else None


def _spread(painted: np.ndarray) -> Iterator[np.ndarray]:
    """A few (x, y) places that lie deep in a mask, and apart from each other."""
    depth = ndimage.distance_transform_edt(np.pad(painted, 1))[1:-1, 1:-1]
    rows, cols = np.indices(depth.shape)
    for _ in range(_STROKE_PROBES):
        row, col = divmod(int(depth.argmax()), CELLS)
        yield np.add((col, row), 0.5)
        depth = np.minimum(depth, np.hypot(rows - row, cols - col) / 2)
