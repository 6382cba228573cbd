"""Finding a lattice among the peaks of a picture's likeness to itself (Liu et al. 2004)."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .likeness import Likeness
from .relief import Relief

_SHORTEST = 3.5  # A shorter repeat is the picture's grain, which any method keeps.
_PEAKS = 10  # So many of the highest peaks are tried as sides of a cell, and as many short ones.
_FLATTEST = 0.2  # The sine of the least angle between those sides.
_PARSIMONY = 0.1  # A cell twice as large must explain so much more of the picture.
_SAME = 0.02  # Of cells that explain as much as each other to within this, the smallest wins.
_NEARLY = 0.75  # Rows of the shortest height win if they gain this share of the most.
_CHANCE = 4.5  # A pattern gains so many times what chance gives, which grass and gravel never do,
_GAINS = 0.2, 0.6  # but it always needs the first of these, and never more than the second.
_JOINTS = 0.07  # Beside the rows, the joints between long bricks are only so much of a wall.
_WAYS = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, 1), (2, -1), (1, 2), (1, -2)])
_NEIGHBORS = np.vstack([_WAYS, [(2, 0), (0, 2)]])
_DOUBLINGS = np.array([[(2, 0), (0, 1)], [(1, 0), (0, 2)], [(1, 1), (1, -1)]])
_HALVES = np.array([[(1, 0), (1, 1), (1, -1)], [(0, 1), (1, 1), (1, -1)], [(1, 0), (0, 1), (1, 0)]])
_UNLIKE = 0.15  # Neighbours that are so much less alike than the next but one are two motifs.
_BETWEEN = np.array([-0.5, -0.3, 0.3, 0.5])  # Places on the way from one peak to the next.


class _Guess(NamedTuple):
    waves: np.ndarray
    share: float  # How much of the relief's variance repeats so.
    gain: float  # How much of it does not merely run on, as a line does.


def find_waves(relief: Relief) -> np.ndarray | None:
    """A first guess at a lattice's `waves`, in the relief's pixels, if it has a pattern."""
    likeness = Likeness(relief)
    needed = np.clip(_CHANCE * likeness.noise, *_GAINS)
    rows, cell = _best_rows(likeness), _best_cell(likeness)
    if rows is None or rows.gain < needed:
        return cell.waves if cell is not None and cell.gain >= needed else None
    return cell.waves if cell is not None and cell.share >= rows.share + _JOINTS else rows.waves


def shortest_sides(cells: np.ndarray) -> np.ndarray:
    """Gauss's reduction of (..., 2, 2) cells, whose rows are their sides."""
    first, second = np.moveaxis(cells, -2, 0)
    for _ in range(8):
        times = np.rint(np.vecdot(first, second) / np.vecdot(first, first))
        first, second = second - times[..., None] * first, first
    return np.stack([first, second], axis=-2)


def _best_cell(likeness: Likeness) -> _Guess | None:
    cells = _cells(*likeness.peaks())
    points = _NEIGHBORS @ cells  # (cells, neighbours, 2)
    shares, counts = likeness.mean(points)
    whole = (likeness.mean(cells)[1] == 2) & (counts >= 4)
    if not len(cells):
        return None
    # Planks are like themselves all along a ridge. Bricks are less so between its peaks.
    sides = np.sqrt(np.abs(np.linalg.det(cells)))
    ways = np.hstack([_WAYS @ cells, sides[:, None, None] * likeness.along])
    between = ways[:, :, None, None] * _BETWEEN[:, None] + points[:, None, :, None]
    gains = shares - likeness.mean(between.reshape(*ways.shape[:2], -1, 2))[0].max(axis=1)
    merits = shares + gains - 2 * _PARSIMONY * np.log2(sides)
    if not (sound := whole & (gains >= _JOINTS)).any():
        return None
    best = np.where(sound, merits, -np.inf).argmax()
    cell = cells[np.where(sound & (shares > shares[best] - _SAME), sides, np.inf).argmin()]
    return _Guess(np.linalg.inv(_alternating(cell, likeness)).T, shares[best], gains[best])


def _alternating(cell: np.ndarray, likeness: Likeness) -> np.ndarray:
    """The cell of two, if two motifs take turns. Or else `cell`."""
    doubled = shortest_sides(_DOUBLINGS @ cell)
    within = likeness.mean(_NEIGHBORS[:4] @ doubled)
    between = likeness.mean(_HALVES @ cell)[0]
    gains = (within[0] - between) * (within[1] >= 3)
    return doubled[gains.argmax()] if gains.max() >= _UNLIKE else cell


def _cells(shifts: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """(n, 2, 2): the cells that pairs of the likeliest peaks span."""
    strong = np.flatnonzero(heights > 0.5 * heights.max(initial=0))
    shortest = strong[np.argsort(np.hypot(*shifts[strong].T))]
    chosen = np.union1d(np.argsort(-heights)[:_PEAKS], shortest[:_PEAKS])
    cells = shifts[chosen][np.transpose(np.triu_indices(len(chosen), 1))]
    lengths, areas = np.linalg.norm(cells, axis=2), np.abs(np.linalg.det(cells))
    cells = shortest_sides(cells[areas > _FLATTEST * lengths.prod(axis=1)])
    return cells[np.linalg.norm(cells, axis=2).min(axis=1) >= _SHORTEST]


def _best_rows(likeness: Likeness) -> _Guess | None:
    """The shortest step across the strongest lines that is about as good as any."""
    steps = np.arange(0, likeness.reach.max(), 0.25)
    profile, counts = likeness.mean(likeness.line(steps[:, None] * likeness.normal))
    tops = np.flatnonzero((profile == ndimage.maximum_filter(profile, 13)) & (steps >= _SHORTEST))
    tops = tops[2 * tops < np.count_nonzero(counts)]
    if not len(tops):
        return None
    sums = np.cumsum(profile)
    floors = ((sums[2 * tops] - sums[tops]) / tops).clip(0)
    gains = np.minimum(profile[tops], 2 * profile[2 * tops]) - floors
    best = (gains >= _NEARLY * gains.max()).argmax()
    return _Guess(likeness.normal[None] / steps[tops[best]], profile[tops].max(), gains[best])
