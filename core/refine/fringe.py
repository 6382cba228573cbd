"""The soft rim that a tight mask leaves: found where its outline runs along an edge."""

import numpy as np

from ..shared.masks import bounds, widen
from .colors import unit_planes
from .morphology import widened
from .neighbors import sample_of
from .site import Site

# Lengths are in steps: pixels, or more for a large object, whose rim is softer.
_SIZE_PER_STEP = 260
_WIDTH = 4  # This holds a soft rim, and a selection that wanders a little inside the edge.
_WIDEST_SHARE = 0.12  # Of its size, the most by which a small hole grows.
_POINTS = 240  # The outline is judged at no more points than this.
_STRETCH = 22  # Points this near are judged together, as texture has edges too, but short ones.
_OFFSETS = np.arange(-10, 12, 1.5)  # Where colours are read along the normal; outward is positive.
_INSIDE, _AT_OUTLINE, _OUTSIDE = slice(0, 4), slice(5, 9), slice(10, 13)  # Among their edges.
# One stretch is judged more narrowly, since an edge a few pixels outside it may be a neighbour's.
_UNDER, _BEYOND = slice(5, 7), slice(8, 13)
_NOISE = 8  # An edge of fewer levels than this says little.
_FAINT = 12  # An outline with no stronger edge than this leaves no fringe that shows.

# These are thresholds of the score. All were tuned on pasted and real objects under sloppy masks.
_TIGHT = 2.5  # A stretch with this score is tight, whatever the rest of the outline is like.
_WHOLE_WEIGHT = 7  # The median score lowers that by so much, as one tool drew the whole outline.
_LONG_OUTLINE = 300  # In pixels. A shorter one's median counts for less, as chance sways it more.

_ANGLES = np.arange(12) * np.pi / 6
_DIRECTIONS = np.column_stack([np.sin(_ANGLES), np.cos(_ANGLES)])


def find_fringe(site: Site) -> np.ndarray | None:
    """The stretches of the hole whose outline is tight, made wider. None if there are none."""
    step = max(site.size / _SIZE_PER_STEP, 1)
    outline = site.hole & widened(~site.painted, 1)
    length = int(np.count_nonzero(outline))
    chosen = sample_of(outline, min(length // 2, _POINTS))
    points = np.column_stack(np.divmod(chosen, outline.shape[1]))
    if not points.size:
        return None
    stretch = max(_STRETCH * step, 3 * length / _POINTS)
    whole_weight = _WHOLE_WEIGHT * min(length / _LONG_OUTLINE, 1)
    tight = _are_tight(points, _edges(site, points, step), stretch, whole_weight)
    if not tight.any():
        return None
    width = int(np.clip(_WIDEST_SHARE * site.size, 2, round(_WIDTH * step)))
    rim = site.hole if tight.all() else site.hole & _around(points[tight], stretch, outline.shape)
    box = bounds(rim)
    assert box is not None
    box, fringe = widen(box, width, rim.shape), np.zeros_like(rim)
    fringe[box] = widened(rim[box], width)
    return fringe


def _edges(site: Site, points: np.ndarray, step: float) -> np.ndarray:
    """The (points, offsets) changes of colour along the normal of the outline, in levels."""
    rings = np.vstack([3 * step * _DIRECTIONS, 5 * step * _DIRECTIONS])
    inward = (_read(site.painted, points[:, None] + rings)[..., None] * rings).sum(axis=1)
    length = np.hypot(*inward.T)[:, None]
    normals = np.where(length > 1e-6, -inward / np.maximum(length, 1e-6), (1, 0)) * step
    line = points[:, None] + normals[:, None] * _OFFSETS[:, None]  # (points, offsets, 2)
    along = normals[:, None, ::-1] * (1, -1)
    pixels = _read(site.pixels, np.array([line - along, line + along]))
    colors = site.exposure.levels(unit_planes(pixels, site.exposure.alpha)).mean(axis=1)
    return np.nan_to_num(np.sqrt(np.square(colors[..., 2:] - colors[..., :-2]).sum(axis=0)))


def _are_tight(
    points: np.ndarray, edges: np.ndarray, stretch: float, whole_weight: float
) -> np.ndarray:
    """Whether the edge at each point's stretch of outline is stronger than those beside it."""
    rows, cols = points.T.astype(np.float32)
    near = np.square(rows[:, None] - rows) + np.square(cols[:, None] - cols) <= stretch**2
    inside, here, outside, under, beyond = (
        (near * np.log(edges[:, part].max(axis=1) + _NOISE)).sum(axis=1) / near.sum(axis=1)
        for part in (_INSIDE, _AT_OUTLINE, _OUTSIDE, _UNDER, _BEYOND)
    )
    needed = _TIGHT - whole_weight * max(float(np.median(2 * here - inside - outside)), 0)
    return (2 * under - inside - beyond > needed) & (here > np.log(_FAINT + _NOISE))


def _around(points: np.ndarray, radius: float, shape: tuple[int, ...]) -> np.ndarray:
    """The squares of about this radius around some points."""
    near, reach = np.zeros(shape, bool), int(0.7 * radius)
    for row, col in points.tolist():
        near[max(row - reach, 0) : row + reach + 1, max(col - reach, 0) : col + reach + 1] = True
    return near


def _read(array: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The pixels nearest to (..., 2) places."""
    rows, cols = np.moveaxis(np.floor(places + 0.5).astype(np.intp), -1, 0)
    return array[rows.clip(0, array.shape[0] - 1), cols.clip(0, array.shape[1] - 1)]
