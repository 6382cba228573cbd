"""Telling a thing from the old background that its mask holds too.

Colours that the surroundings lack are the thing's. From them and from the mask's shape, a graph
cut (Boykov and Jolly 2001) finds its outline, on a copy reduced to cells.
"""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ..job import Job
from ..shared.masks import block_any
from ..shared.pyramid import block_means
from ..shared.windows import dilate
from ..stating.coding import usual_range
from .graph import CellGraph
from .outline import ThingCells, part_outline

# Colour differences are in 8-bit levels, as the root mean square over the channels.
# The weights were tuned on real outlines under generous masks, with a lost part of the thing
# counting four times as much as background that stays.
_CELLS = 9000  # A mask has at most about so many, which bounds the time.
_BAND = 10  # The surroundings are this many cells wide.
_LEVELS_PER_CELL = 0.4  # A like colour says less, the further away it lies.
_NOVEL = 6  # A colour that is further than this from the surroundings' is the thing's.
_FENCE = 0.2  # Background runs on into a mask, so this share of the edges on the way counts too.
_TYPICAL = 0.5  # It stands for the thing if it is this share of the median such distance off.
_TIE = 10  # Colours that are much nearer than this to both sides speak for neither.
_MARGIN = 0.3  # This quantile of the distances from the rim to novel colours is the mask's margin.
_LIMB = 1.6  # In a thin part of a mask, the margin is at most its half width over this.
_SHAPE, _STEEPNESS, _MIDWAY = (
    1.3,
    4,
    0.4,
)  # The weight of depth in the mask, which counts in margins.
_FAIR_SHARE, _WITNESSES = 0.08, 150  # A colour is common if this share of so many cells is near it.
_BEYOND_DOUBT = 14  # A colour so far from the surroundings' is the thing's, however rare in it.
_SECOND_SHAPE = 0.35  # Depth counts for this much of its weight in the second cut.
_LEAST_SHARE = 0.04  # An island with less of the thing's area is a speck of the background.


def matte_reach(area: int) -> int:
    """How many pixels round a mask of `area` pixels `lift` needs to see."""
    return _BAND * _cell_side(area)


def lift(
    pixels: np.ndarray, own: np.ndarray, ground: np.ndarray, trim: bool, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """The thing under the mask `own`, free of the `ground` round it, and its share of each pixel.

    They are float32 or finer: (rows, cols, channels) in the picture's values, and (rows, cols).
    Unless it is to `trim` the mask, only the outline is parted from the ground.
    """
    side = _cell_side(int(np.count_nonzero(own)))
    means, share = block_means(pixels, own | ground, side, job)
    inside = block_any(own, side)
    outside = (share > 0) & ~inside & dilate(inside, _BAND)
    thing = pixels.astype(np.result_type(pixels.dtype, np.float32))
    if not outside.any() or not np.isfinite(means).all():
        return thing, own.astype(np.float32)
    gain = 255 / usual_range(means[share > 0], pixels.dtype)[1] / np.sqrt(pixels.shape[2])
    kept = _cells_of_thing(means * np.float32(gain), inside, outside) if trim else inside
    job.check()
    return thing, part_outline(thing, own, ThingCells(means, kept, (share > 0) & ~kept, side), gain)


def _cell_side(area: int) -> int:
    return max(int(np.ceil(np.sqrt(area / _CELLS))), 1)


def _cells_of_thing(colors: np.ndarray, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """Which cells are the thing's. If nothing stands out, it is a patch of ground: all are."""
    ground = outside & ~dilate(inside, 1)  # A mask often misses a little of its thing.
    ground = ground if ground.any() else outside
    theirs = _unlikeness(colors, inside, ground)
    links = CellGraph.of(colors, inside)
    theirs = np.maximum(theirs, _FENCE * links.fences())
    novel = np.zeros_like(inside)
    novel[inside] = theirs > _NOVEL
    if not (novel := _without_specks(novel)).any():
        return inside
    by_shape, kept = _by_shape(inside, outside, novel), inside.copy()
    typical = novel.copy()  # Grain, and cells that the outline crosses, are only faintly novel.
    typical[inside] &= theirs >= _TYPICAL * np.median(theirs[novel[inside]])
    sure = theirs > _BEYOND_DOUBT
    by_color = _evidence(theirs, _unlikeness(colors, inside, typical) * ~sure)
    kept[inside] = links.cut(by_color + by_shape)
    if kept.any():
        # Pockets of background are left. Their colours are common outside, and rare in the thing.
        rarities = (_rarity(colors, inside, each) for each in (ground | (inside & ~kept), kept))
        by_rarity = np.where(sure, by_color, _evidence(*rarities))
        kept[inside] &= links.cut(by_rarity + _SECOND_SHAPE * by_shape)
    kept = _without_specks(ndimage.binary_fill_holes(kept) & inside)
    return kept if kept.any() else inside


def _evidence(from_ground: np.ndarray, from_thing: np.ndarray) -> np.ndarray:
    """How far a colour at these distances speaks for the thing, or if negative against it."""
    return np.log((from_ground + _TIE) / (from_thing + _TIE))


def _by_shape(inside: np.ndarray, outside: np.ndarray, novel: np.ndarray) -> np.ndarray:
    """A mask is its thing and a margin, so depth speaks for the thing where colour cannot."""
    depth = ndimage.distance_transform_edt(~outside) * inside
    on_rim = ndimage.distance_transform_edt(~novel)[inside & dilate(outside, 1)]
    margin = 1 + np.quantile(on_rim, _MARGIN) if len(on_rim) else 1
    half_widths = ndimage.maximum_filter(depth, 2 * int(margin) + 1)[inside]
    margins = depth[inside] / np.minimum(margin, half_widths / _LIMB)
    return _SHAPE * np.tanh(_STEEPNESS * (margins - _MIDWAY))


def _unlikeness(colors: np.ndarray, these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """How far the colour of each of `these` cells is from the likest of `those` near it."""
    ours, theirs = _points(colors, these), _points(colors, those)
    tree = KDTree(theirs, compact_nodes=False, balanced_tree=False)
    return np.linalg.norm((ours - theirs[tree.query(ours, eps=1)[1]])[:, :-2], axis=1)


def _rarity(colors: np.ndarray, these: np.ndarray, those: np.ndarray) -> np.ndarray:
    """How far the colour of each of `these` cells is from a fair share of `those` near it."""
    ours, theirs = _points(colors, these), _points(colors, those)
    theirs = theirs[:: 1 + len(theirs) // _WITNESSES]
    rank = int(_FAIR_SHARE * len(theirs))
    chosen = np.argpartition(cdist(ours, theirs, "sqeuclidean"), rank, axis=1)[:, rank]
    return np.linalg.norm((ours - theirs[chosen])[:, :-2], axis=1)


def _points(colors: np.ndarray, cells: np.ndarray) -> np.ndarray:
    return np.hstack([colors[cells], np.argwhere(cells) * _LEVELS_PER_CELL])


def _without_specks(cells: np.ndarray) -> np.ndarray:
    islands = ndimage.label(cells, np.ones((3, 3)))[0]
    sizes = np.bincount(islands[cells], minlength=1)
    return cells & (sizes >= _LEAST_SHARE * sizes.sum())[islands]
