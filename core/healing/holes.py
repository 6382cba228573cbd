"""A mask as separate holes, so that work follows the holes and not the image."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import KDTree

from ..shared.masks import Box, block_any, bounds, extent, shift, thickness
from .domain import Domain

SPECK = 24  # Patches that touch the rim span a hole that is no longer than this.
SPOT = 64  # A hole no longer than this is quickest to fill together with others like it.
_CELL = 4  # Parts of a mask in touching cells of this size share patches, so they are one hole.
_LONG = 400_000  # A thin hole with a larger box is cut into lengths, as the box is mostly empty.
_LENGTH, _LONGEST = 384, 800  # Between these, a length grows with the thickness, to have few joins.


@dataclass(frozen=True)
class Hole:
    """Pixels that are filled together."""

    box: Box  # In the image, from which it may run on over a join.
    mask: np.ndarray  # bool, over the box
    thickness: float
    filled: np.ndarray | None = None  # bool, over the box: what a stage has taken out of the mask

    @property
    def length(self) -> int:
        """The longer side of its box."""
        return max(self.mask.shape)

    @property
    def top_left(self) -> tuple[int, int]:
        """The row and column at which its box starts."""
        return self.box[0].start, self.box[1].start

    @cached_property
    def area(self) -> int:
        """How many pixels it has."""
        return int(np.count_nonzero(self.mask))


Batch = list[Hole]
"""Holes that are solved as one problem: a single hole, or a crowd of specks or spots."""


def find_holes(mask: np.ndarray, wrap: tuple[bool, bool] = (False, False)) -> list[Hole]:
    """The holes of a bool mask. They do not depend on how much image surrounds it."""
    domain = Domain(mask.shape, wrap)
    holes = _components(mask, domain)
    if any(wrap):
        holes = _across_joins(holes, domain)
    return [piece for hole in holes for piece in _lengths(hole)]


def _components(mask: np.ndarray, domain: Domain) -> list[Hole]:
    whole = bounds(mask)
    if whole is None:
        return []
    cells, count = ndimage.label(block_any(mask[whole], _CELL), np.ones((3, 3)))
    holes: list[Hole] = []
    for number, (rows, cols) in enumerate(ndimage.find_objects(cells), 1):
        top, left = whole[0].start + rows.start * _CELL, whole[1].start + cols.start * _CELL
        height, width = extent((rows, cols))
        part = mask[top : top + height * _CELL, left : left + width * _CELL]
        if count > 1:
            own = (cells[rows, cols] == number).repeat(_CELL, axis=1).repeat(_CELL, axis=0)
            part = part & own[: part.shape[0], : part.shape[1]]
        tight = bounds(part)
        assert tight is not None
        box, part = shift(tight, top, left), part[tight]
        holes.append(Hole(box, part, _thickness(part, box, domain)))
    return holes


def _across_joins(holes: list[Hole], domain: Domain) -> list[Hole]:
    """The holes, with those that meet at a join made one."""
    edges = [_at_joins(hole, domain) for hole in holes]
    owners = np.repeat(np.arange(len(holes)), [len(points) for points in edges])
    if len(owners) == 0:
        return holes
    periods = np.multiply(domain.shape, domain.wrap)  # A period of zero does not wrap.
    tree = KDTree(np.vstack(edges), boxsize=periods)
    pairs = owners[tree.query_pairs(_CELL, np.inf, output_type="ndarray")]
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(holes), len(holes)))
    groups: dict[int, list[Hole]] = {}
    for hole, number in zip(holes, sparse.csgraph.connected_components(links)[1], strict=True):
        groups.setdefault(number, []).append(hole)

    def merged(group: list[Hole]) -> Hole:
        whole = join(group, domain)
        return Hole(whole.box, whole.mask, _thickness(whole.mask, whole.box, domain))

    return [group[0] if len(group) == 1 else merged(group) for group in groups.values()]


def _at_joins(hole: Hole, domain: Domain) -> np.ndarray:
    """The (n, 2) pixels of a hole that lie within a cell of a join."""
    near = [
        wraps & ((lines < _CELL) | (lines >= side - _CELL))
        for span, side, wraps in zip(hole.box, domain.shape, domain.wrap, strict=True)
        for lines in [np.arange(span.start, span.stop)]
    ]
    if not (near[0].any() or near[1].any()):
        return np.empty((0, 2), np.intp)
    return np.argwhere(hole.mask & (near[0][:, None] | near[1])) + hole.top_left


def join(holes: list[Hole], domain: Domain) -> Hole:
    """Several holes as one, in the smallest box."""
    rows, cols = (
        _span([hole.box[axis] for hole in holes], domain.shape[axis], domain.wrap[axis])
        for axis in (0, 1)
    )
    mask = np.zeros(extent((rows, cols)), bool)
    for hole in holes:
        for there, here in domain.pieces(shift(hole.box, -rows.start, -cols.start)):
            mask[there] |= hole.mask[here]
    return Hole((rows, cols), mask, max(hole.thickness for hole in holes))


def _span(spans: list[slice], side: int, wraps: bool) -> slice:
    """The shortest run that holds all of `spans`. Round a circle, it leaves out the widest gap."""
    if not wraps:
        return slice(min(span.start for span in spans), max(span.stop for span in spans))
    lines = np.unique(np.concatenate([np.arange(span.start, span.stop) for span in spans]) % side)
    steps = np.diff(lines, prepend=lines[-1] - side)
    start = int(lines[steps.argmax()])
    return slice(start, start + side + 1 - int(steps.max()))


def _thickness(part: np.ndarray, box: Box, domain: Domain) -> float:
    """A hole's thickness, in which the image's edge is no outline: nothing lies beyond it."""
    if max(part.shape) <= SPECK:
        return min(part.shape) / 2
    frame = domain.widen(box, 1)
    framed = np.zeros(extent(frame), bool)
    framed[shift(box, -frame[0].start, -frame[1].start)] = part
    return thickness(framed)


def _lengths(hole: Hole) -> list[Hole]:
    """The hole itself, or its pieces if it is a wire or a frame across a large box."""
    step = max(_LENGTH, int(min(24 * hole.thickness, _LONGEST + hole.thickness * 2)))
    if hole.mask.size < max(_LONG, 4 * step**2):
        return [hole]
    pieces = []
    for row in range(0, hole.mask.shape[0], step):
        for col in range(0, hole.mask.shape[1], step):
            piece = hole.mask[row : row + step, col : col + step]
            if (tight := bounds(piece)) is not None:
                box = shift(tight, hole.box[0].start + row, hole.box[1].start + col)
                pieces.append(Hole(box, piece[tight], hole.thickness))
    return pieces
