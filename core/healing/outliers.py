"""What a heal should overlook: scraps of the object at the rim, and things foreign to the rim.

Both are found by colour, on a copy reduced to cells. They stay in the picture, but the fill
neither joins them nor copies them, so they tint nothing and are not planted in the hole.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from ..job import Job
from ..shared.masks import block_any, bounds, fill_nearest
from ..shared.nearest import squared_lengths
from ..shared.palettes import distances_from
from ..shared.pyramid import block_means
from ..shared.windows import dilate, erode
from ..stating.coding import usual_range
from ..stating.raw import RawProblem
from .context import Surroundings

# Colour differences are in 8-bit levels, as the root mean square over the channels.
_CELLS_ACROSS = 10  # A hole is about this many cells thick, so the cost hardly grows with its size.
_FINER_AT_MARGINS = 4  # A margin's rim must be thin, or a subject near the edge would lie on it.
_BAND = 5  # A scrap lies within this many cells of the hole; a band as wide beyond is trusted.
_LEAST_CONTRAST = 7  # A fainter scrap cannot be told from noise, and its tint does not show.
_TEXTURE_CONTRAST = 2.5  # In texture, a scrap must also stand out by this many typical steps.
_LEVELS_PER_CELL = 1.5  # A like colour excuses a scrap less, the further away it lies.
_NOVEL = 0.45  # A blob much more like another region than its ground is a piece of that region.
_RUNS_ON = 0.4  # A neighbour that differs by less than this share of a blob's contrast is its own.
_LARGEST = 24  # A blob with more inner cells than this is part of the scene, as a strip of sky is.
_RIM = 2  # The colours within this many cells of the hole are the ones that it calls for.
_LEAST_FOREIGN = 24  # Colour adaptation can bring a source that is nearer than this into line.
_MIXTURES = 0.4  # A varied rim also calls for mixtures, up to this share of its deviation away.
_LEAST_KEPT = 0.25  # With less of the source left, the fill would turn into a stamp.


@dataclass(frozen=True)
class _Reduced:
    """A problem's target, reduced. Every array is (cell rows, cell cols, ...)."""

    colors: np.ndarray  # The mean of each cell's known pixels, in levels.
    seen: np.ndarray  # Whether it has any known pixel.
    hole: np.ndarray  # Whether it has any masked pixel.


def without_outliers(
    raw: RawProblem, thickness: float, around: Surroundings, job: Job
) -> RawProblem:
    """The problem less its outliers. What the caller has chosen to copy stays usable."""
    keep_source = around.steered
    thickness /= 1 if around.removes else _FINER_AT_MARGINS
    side = 1 << max(round(np.log2(max(thickness, 1) / _CELLS_ACROSS)), int(thickness > _BAND))
    colors, share = block_means(raw.target, raw.known, side, job)
    cells = _Reduced(colors, share > 0, block_any(raw.mask, side))
    near = cells.seen & dilate(cells.hole, _BAND)
    if not near.any() or not np.isfinite(colors).all():  # A float64 may be beyond float32.
        return raw
    low, span = usual_range(colors[near], raw.target.dtype)
    gain = np.float32(255 / span / np.sqrt(colors.shape[2]))
    with np.errstate(over="ignore"):  # A huge value is an outlier, however huge.
        colors -= low
        colors *= gain
        np.clip(colors, -1e4, 1e4, out=colors)
    scraps = _scraps(cells) if around.removes else np.zeros_like(near)
    sketched = (
        colors[:0, 0]
        if raw.sketch is None
        else (raw.sketch.colors[raw.sketch.weight > 0] - low) * gain
    )
    job.check()
    for outliers in (
        (scraps,) if keep_source else (scraps | _foreign(cells, scraps, sketched, job), scraps)
    ):
        if not outliers.any():
            break
        # One more cell takes in the soft fringe, which is too faint to be found.
        kept = ~dilate(outliers, 1).repeat(side, axis=1).repeat(side, axis=0)
        kept = kept[: raw.mask.shape[0], : raw.mask.shape[1]]
        known = raw.known & kept
        if keep_source:
            return replace(raw, known=known)
        usable = raw.usable & kept
        if np.count_nonzero(usable) >= _LEAST_KEPT * np.count_nonzero(raw.usable):
            return replace(raw, known=known, usable=usable)
    return raw


def _scraps(cells: _Reduced) -> np.ndarray:
    """Blobs beside the hole, or in gaps within it, whose colour nothing further out has."""
    found, bands = np.zeros_like(cells.seen), dilate(cells.hole, 2 * _BAND)
    box = bounds(bands)
    colors, seen = np.ascontiguousarray(cells.colors[box]), cells.seen[box]
    inner = seen & dilate(cells.hole[box], _BAND)
    outer = seen & bands[box] & ~inner
    if outer.any():
        contrast = _contrast(colors, inner, outer)
        if contrast.any():
            found[box] = _isolated(colors, seen, contrast)
    return found


def _contrast(colors: np.ndarray, inner: np.ndarray, outer: np.ndarray) -> np.ndarray:
    """How far each inner cell's colour is from the outer ones near it; zero if within texture."""
    flat, width = colors.reshape(inner.size, -1), inner.shape[1]
    ours, theirs = np.flatnonzero(inner), np.flatnonzero(outer)

    def points(indices: np.ndarray) -> np.ndarray:
        positions = np.column_stack(np.divmod(indices, width)) * _LEVELS_PER_CELL
        return np.hstack([positions, flat.take(indices, axis=0)])

    threshold = _LEAST_CONTRAST + _TEXTURE_CONTRAST * _typical_steps(flat, outer, ours, theirs)
    nearest = fill_nearest(np.arange(outer.size).reshape(outer.shape), outer)
    queries = points(ours)
    steps = queries - points(nearest.take(ours))
    local, contrast = squared_lengths(steps[:, 2:]) ** 0.5, np.zeros(inner.shape, np.float32)
    if (odd := local > threshold).any():  # The others are like the very nearest outer cell.
        tree = KDTree(points(theirs), compact_nodes=False, balanced_tree=False)
        joint = tree.query(queries[odd], eps=0.5)[0]
        # A gap deep in the hole is far from every outer cell, which is no fault of its.
        excess = np.sqrt(np.maximum(joint**2 - squared_lengths(steps[odd, :2]), 0))
        least = np.maximum(threshold, _NOVEL * local)[odd]
        contrast.ravel()[ours[odd]] = excess * (excess > least)
    return contrast


def _typical_steps(
    colors: np.ndarray, outer: np.ndarray, ours: np.ndarray, theirs: np.ndarray
) -> np.ndarray:
    """The mean difference between adjacent outer cells, around each of the cells `ours`."""
    width, side = outer.shape[1], 2 * _BAND
    shape = len(outer) // side + 1, width // side + 1

    def bins(indices: np.ndarray) -> np.ndarray:
        return indices // width // side * shape[1] + indices % width // side

    first, second = np.tile(theirs, 2), np.r_[theirs - 1, theirs - width].clip(0)
    first, second = (each[outer.take(second)] for each in (first, second))
    steps = np.linalg.norm(colors.take(first, axis=0) - colors.take(second, axis=0), axis=1)
    total, count = (
        ndimage.uniform_filter(np.bincount(bins(first), each, np.prod(shape)).reshape(shape), 3)
        for each in (steps, np.ones_like(steps))
    )
    return ((total + steps.sum() / (len(steps) + 1)) / (count + 1)).take(bins(ours))


def _isolated(colors: np.ndarray, seen: np.ndarray, contrast: np.ndarray) -> np.ndarray:
    """The blobs of `contrast` that lie on a plain ground, and do not run on into it.

    The others are parts of lines, of gradients, or highlights on an edge, or are too large.
    """
    blobs, count = ndimage.label(contrast, np.ones((3, 3)))
    members = np.flatnonzero(blobs)
    members = members[np.argsort(contrast.take(members), kind="stable")]
    peaks = np.zeros(count + 1, np.intp)
    peaks[blobs.take(members)] = members  # The last one written is the strongest.
    strength, flat = contrast.take(peaks), colors.reshape(seen.size, -1)

    rows, cols = np.nonzero(dilate(blobs > 0, 2) & (blobs == 0) & seen)
    padded = np.pad(blobs, 2)
    owners = np.max([padded[rows + r, cols + c] for r in range(5) for c in range(5)], axis=0)
    border = colors[rows, cols]
    unlike = np.linalg.norm(border - flat[peaks[owners]], axis=1)
    sizes = np.maximum(np.bincount(owners, minlength=count + 1), 1)
    means = np.array([np.bincount(owners, each, count + 1) for each in border.T]) / sizes
    variance = np.bincount(owners, np.square(border - means.T[owners]).sum(axis=1), count + 1)
    isolated = strength > np.sqrt(variance / sizes)
    isolated[owners[unlike < _RUNS_ON * strength[owners]]] = isolated[0] = False
    isolated &= np.bincount(blobs[erode(blobs > 0, 1)], minlength=count + 1) <= _LARGEST
    return isolated[blobs]


def _foreign(cells: _Reduced, scraps: np.ndarray, sketched: np.ndarray, job: Job) -> np.ndarray:
    """Whatever has a colour that is far from all those on the rim, and from the `sketched`."""
    rim = cells.seen & dilate(cells.hole, _RIM) & ~dilate(scraps, 1)
    if not rim.any():
        return scraps
    on_rim = cells.colors[rim]
    threshold = _LEAST_FOREIGN + _MIXTURES * np.sqrt(on_rim.var(axis=0).sum())
    return (
        distances_from(cells.colors, np.vstack([on_rim, sketched]), job) > threshold
    ) & cells.seen
