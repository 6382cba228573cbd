"""Registering a picture onto itself, to rebuild what repeats: floors, façades, stairs and rails.

A repeated thing on a plane is mapped onto its neighbour by a homography. So homographies are
fitted to the ring around the hole, and each part of the hole is copied through those that fit best
near it. No vanishing point is needed.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...job import Job
from ...shared.outcomes import Skipped, Transfer
from .congealing import congeal
from .costs import forecast
from .fits import fit_ring
from .gates import DENSE, THIN, Gates
from .matches import Look, Matcher
from .mesh import Mesh
from .render import SMALL, render
from .ring import Ring
from .weights import shortlist, weigh


@dataclass(frozen=True)
class _Thoroughness:
    """How widely one registration looks. The numbers were tuned on buildings and rooms."""

    seeds: int  # Windows along the rim.
    looks: tuple[Look, ...]  # In perspective, a thing's neighbours are larger and smaller.
    weighed: int  # The homographies that are looked at closely.
    blended: int  # The most homographies that are mixed at one place.


_LOOKS = (
    Look(4), Look(2, mirrored=True), Look(2, 1.3), Look(2, 1 / 1.3), Look(1, 1.7), Look(1, 1 / 1.7),
)  # fmt: skip
_QUALITIES = {
    "normal": _Thoroughness(seeds=26, looks=_LOOKS, weighed=100, blended=12),
    "best": _Thoroughness(seeds=40, looks=_LOOKS, weighed=160, blended=12),
}
_BRIEF = _Thoroughness(seeds=12, looks=_LOOKS[:2], weighed=40, blended=6)
# For each registration, the hole is reduced to about so many pixels.
_AREAS = {"normal": (7000,), "best": (7000, 16_000) * 2}
_MOST_PIXELS = 250_000  # A long hole's surroundings are reduced to this, to bound the time.


def reductions(
    area: int, shape: tuple[int, int], thickness: float, quality: str
) -> list[int] | Skipped:
    """For each registration of a picture of `shape`, how many times smaller to make it.

    There is only one for a hole that merging would blur.
    """
    if quality not in _AREAS:
        return Skipped(f"the quality is {quality}")
    least = int(np.ceil(np.sqrt(shape[0] * shape[1] / _MOST_PIXELS)))
    sides = [max(round(np.sqrt(area / each)), least) for each in _AREAS[quality]]
    if thickness < DENSE.thinnest * sides[0]:
        return THIN
    return sides if sides[0] <= SMALL else sides[:1]


def register_onto_itself(
    ring: Ring, gates: Gates, pixels: np.ndarray, mask: np.ndarray, job: Job
) -> Transfer | Skipped:
    """What the ring's picture, whose full-size `pixels` and `mask` are given, can copy."""
    effort, matcher = _BRIEF if gates.brief else _QUALITIES[job.quality], Matcher(ring)
    seeds = matcher.seeds(effort.seeds)
    if not len(seeds):
        return Skipped("nothing near it may be copied")
    homographies = fit_ring(ring, *matcher.find(seeds, effort.looks, job), job)
    if not len(homographies):
        return Skipped("no homography fits its ring")
    mesh = Mesh(ring.hole)
    expected = shortlist(forecast(ring, mesh, homographies), effort.weighed)
    job.check()
    least = expected.costs.min(axis=0)
    if np.mean(least < gates.proof_cost) < gates.proof_share:
        return Skipped("too little of it has a close fit")
    # An opening leaves only areas of some size, since patches could not join scattered bits.
    trusted = ~mesh.is_node
    trusted[mesh.is_node] = least < gates.most_cost
    trusted = ndimage.binary_opening(trusted, iterations=2, border_value=1)[mesh.is_node]
    if not trusted.any():
        return Skipped("its close fits are scattered")
    weights = weigh(ring, mesh, expected, effort.blended, job)
    used = weights.any(axis=1)
    sources = congeal(ring, mesh, expected.sources[:, used], weights[used], job)
    return render(ring, mesh, sources, weights[used], trusted, pixels, mask, job)
