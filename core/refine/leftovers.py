"""Parts of the object that stick out of the mask.

The evidence for a cell is the log of how much nearer it lies to samples of the object than to
samples of the background. A generous mask holds ground too, so ground beside it may pass for the
object. Each suspect is therefore set against the cells next to it, round after round, and plain
ground is won back from its open side. What remains is a leftover if it ends within reach.
"""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import widen
from ..shared.windows import binomial_blur
from .cells import Cells, to_cells
from .morphology import distance_from, joined_to, parts, widened
from .neighbors import FeatureSpace, sample_of
from .scraps import find_scraps
from .site import Site

# Lengths are shares of the hole's size, with a least value in pixels.
_REACH, _LEAST_REACH = 0.3, 10  # What goes on beyond this is another thing.
_BEYOND = 1.35  # The background is sampled out to this many reaches.
_MARGIN, _LEAST_MARGIN = 0.06, 8  # So much of a generous mask's rim may be background.
_NEAREST_BACKGROUND = 0.13  # Nearer cells are too likely to be leftovers to serve as samples.
_NOTCH_WIDTH = 0.25  # The mask is blurred by this, to find its notches.
_RIM = 4  # An object within so many pixels of the outline has its fringe outside it.
_SPARE = 5  # Pixels added around a leftover, for its own fringe and the cells that it half fills.

_PLACE = 35  # Lying one size apart counts as much as differing by this many levels.
_NOISE = 4  # Distances of fewer levels than this say little.
_UNSEEN = 30  # No colour lies further from the object, whose samples may lack a hand or a shoe.
_LEVEL_COVER = 0.4  # The blurred mask just outside a straight outline, where the prior is nil.
_NOTCH_PRIOR = 2.5  # Strokes leave notches, while objects are mostly convex.
_NOTCH_WEIGHT = 8  # Against the ground beside it, a notch only magnifies a difference in colour.
_BESIDE = 4  # In cells. The ground is sampled so near to a suspect.
_ROUNDS = 8  # Plain ground is nearly always won back in fewer.

# These are thresholds of evidence. All were tuned on pasted and real objects under sloppy masks.
_UNLIKELY = -0.3  # No cell counts for less, or the background would outvote a thin leftover.
_LIKELY = 0.4  # A leftover extends this far.
_LINKING = 0.5  # It must be joined to the middle by this much, across the rim of the mask.
_CERTAIN = 0.85  # It must reach this much somewhere. Such a cell needs no support from others.
_LIMB = 1.2  # A would-be sample of the background with this much is a long leftover instead.
_SAME_COLOR = 0.45  # A thing goes on where colour differs by under this share of its contrast.


def margin_for(size: float) -> int:
    """How many pixels around a hole of this size the search looks at."""
    return int(max(_REACH * size, _LEAST_REACH) * _BEYOND) + 2


def find_leftovers(site: Site, job: Job) -> np.ndarray | None:
    """The leftovers of a site with some pixels to spare, or None if there are none."""
    cells = to_cells(site)
    if cells is None or not (cells.painted & cells.hole).any():
        return None
    zones = _Zones(cells, site.size)
    space = FeatureSpace(cells.colors, _PLACE * cells.side / max(site.size, _PLACE), job)
    found = np.zeros_like(cells.known)
    for suspects in (*_like_the_object(zones, space), find_scraps(cells, site.size)):
        labels, _ = parts(suspects)
        for label, tight in enumerate(ndimage.find_objects(labels), 1):
            job.check()
            box = widen(tight, 2 * zones.reach, labels.shape)
            part = labels[box] == label
            if not _runs_on(part, cells.colors[:, *box], cells.painted[box], zones.limit[box]):
                found[box] |= part
    if not found.any():
        return None
    spare = max(min(_SPARE, round(site.size / 12)), round(1.5 * cells.side))
    return widened(cells.to_pixels(found, site.hole.shape), spare)


class _Zones:
    """Where each cell lies with respect to the mask. Lengths are in cells."""

    def __init__(self, cells: Cells, size: float) -> None:
        painted, hole = cells.painted, cells.hole
        reach = round(max(_REACH * size, _LEAST_REACH) / cells.side)
        furthest = int(reach * _BEYOND)
        distance = distance_from(hole, furthest)
        alone = not (painted & ~hole).any()
        clearance = distance if alone else distance_from(painted | hole, furthest)
        margin = max(2, round(max(_MARGIN * size, _LEAST_MARGIN) / cells.side))
        depth = distance_from(~painted, margin + reach // 2)
        self.margin = min(margin, int(depth[hole].max()) // 2)
        self.reach, self.painted = reach, painted
        self.shallow = depth <= max(_RIM // cells.side, 1)  # The mask's rim, and all outside it.
        self.middle = depth > self.margin
        self.deep = depth > self.margin + 1
        self.limit = (distance >= reach - 1) & ~painted
        within = cells.known & (distance <= reach)
        self.judged = within & ~self.deep
        self.object = within & self.middle & (depth <= margin + reach // 2)
        self.around = within & (clearance > 1)
        clear = clearance > max(_NEAREST_BACKGROUND * size / cells.side, reach // 3)
        self.background = cells.known & clear & (distance <= furthest)
        width = int(_NOTCH_WIDTH * size / cells.side / 2) * 2 + 1
        self.cover = ndimage.uniform_filter(painted.astype(np.float32), width)
        ndimage.uniform_filter(self.cover, width, self.cover)


def _like_the_object(zones: _Zones, space: FeatureSpace) -> list[np.ndarray]:
    """Where the object goes on beyond the mask, and where it only just fits inside."""
    objects, background = sample_of(zones.object), sample_of(zones.background)
    if not objects.size or not background.size:
        return []
    judged = np.flatnonzero(zones.judged)
    to_object = np.full(zones.judged.size, np.inf, np.float32)
    to_object[judged] = np.minimum(space.distances(judged, objects), _UNSEEN) + _NOISE
    notch = ((zones.cover - _LEVEL_COVER) * ~zones.painted).ravel()

    def against(samples: np.ndarray, where: np.ndarray) -> np.ndarray:
        return np.log((space.distances(where, samples) + _NOISE) / to_object[where])

    # A long leftover reaches among the samples of the background, where it would hide itself.
    if (beyond := sample_of(zones.background & ~zones.judged)).size:
        inner = background[zones.judged.ravel()[background]]
        background = np.setdiff1d(background, inner[against(beyond, inner) > _LIMB], True)
        background = background if background.size else beyond
    evidence = np.zeros(zones.judged.shape, np.float32)
    flat = evidence.reshape(-1)
    prior = np.maximum(_NOTCH_PRIOR * notch[judged], _UNLIKELY)
    flat[judged] = against(background, judged) + prior
    suspects = _attached(zones, evidence)
    for _ in range(_ROUNDS):
        own = widened(suspects & ~zones.painted, 1)
        beside = sample_of(zones.around & widened(suspects, _BESIDE) & ~own)
        if not beside.size:
            break
        again = np.flatnonzero((evidence > 0) & widened(suspects, zones.margin + 2))
        weight = 1 + _NOTCH_WEIGHT * np.maximum(notch[again], 0)
        flat[again] = np.minimum(flat[again], weight * against(beside, again))
        before, suspects = suspects, _attached(zones, evidence)
        if np.array_equal(before, suspects):
            break
    certain = suspects & (evidence > _CERTAIN)
    return [joined_to(certain, suspects & ~zones.painted), certain & zones.painted]


def _attached(zones: _Zones, evidence: np.ndarray) -> np.ndarray:
    """The shallow cells that are likely to be of the object, and are joined to its middle."""
    needed = np.where(zones.painted, np.float32(_LINKING), np.float32(_LIKELY))
    likely = binomial_blur(np.maximum(evidence, _UNLIKELY)) > needed
    return joined_to(zones.middle, likely | (evidence > _CERTAIN) | zones.deep) & zones.shallow


def _runs_on(part: np.ndarray, colors: np.ndarray, painted: np.ndarray, limit: np.ndarray) -> bool:
    """Whether a part, or more of its colour, goes on to the limit of the reach."""
    if (part & limit).any():
        return True
    border = widened(part, 1)
    ring = widened(border, 2) & ~border & ~painted
    if not ring.any():
        return False
    color = colors[:, part].mean(axis=1)
    unlike = np.square(colors - color[:, None, None]).sum(axis=0)
    around = np.sort(unlike[ring])
    alike = (unlike < _SAME_COLOR**2 * around[3 * len(around) // 4]) & ~painted
    return bool((joined_to(part, alike | part) & limit).any())
