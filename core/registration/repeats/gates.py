"""The tests by which registration steps aside, quickly, where patches would do better.

Patches fail where edges are dense, so there a rough fit beats them. Where edges are sparse, patches
and linked lines do well, and only a nearly exact fit is worth copying through.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...job import Job
from ...shared.outcomes import Skipped
from .matches import Matcher
from .render import SMALL
from .ring import Ring


@dataclass(frozen=True, kw_only=True)
class Gates:
    """What a hole and its ring must show. Lengths are in the ring's pixels."""

    thinnest: float  # Patches alone cross a hole that is thinner.
    least_coherence: float  # Gravel and foliage lie under this.
    probe_misfit: float  # The probes must match this well.
    proof_share: float  # This share of the hole must then have fits that cost under `proof_cost`.
    proof_cost: float
    most_cost: float  # That proves a repeat, which is copied wherever it costs less than this.
    brief: bool = False  # A nearly exact fit is soon found, or is not there.


SPARSE = Gates(
    thinnest=20, least_coherence=0.78, probe_misfit=0.04, proof_share=0.5, proof_cost=0.15,
    most_cost=0.5, brief=True,
)  # fmt: skip
DENSE = Gates(
    thinnest=9, least_coherence=0.58, probe_misfit=0.4, proof_share=0.25, proof_cost=0.35,
    most_cost=2,
)  # fmt: skip
_BOLD = replace(DENSE, most_cost=3)
_UNMIXED = replace(DENSE, proof_share=0.5, proof_cost=0.45, most_cost=1)
THIN = Skipped("it is thin enough for patches to cross")

_LEAST_EDGES = 0.1  # With a smaller share of the ring on edges, nothing is tried.
_THICK, _BOLD_EDGES = 55, 0.14  # In a hole so many full-size pixels thick, fewer edges are dense,
_PARALLEL = 0.9  # unless they are this coherent: lines alone are drawn better by their prior.
_PROBES = 8  # So many seeds tell whether anything repeats.


def choose_gates(ring: Ring, thickness: float, merged: bool) -> Gates | Skipped:
    """The gates for a ring, unless it has too few edges for patches to lose their way.

    Where several registrations will be `merged`, their errors fade, so rougher fits will do. In a
    large hole the fits are not mixed, so rough ones would meet in hard seams.
    """
    if ring.edge_share <= _LEAST_EDGES:
        return Skipped("its ring has few edges")
    dense = DENSE if ring.side <= SMALL else _UNMIXED
    gates = dense if ring.is_dense else SPARSE
    thick = thickness >= _THICK and ring.edge_share > _BOLD_EDGES
    if merged and (ring.is_dense or (thick and ring.coherence < _PARALLEL)):
        gates = _BOLD
    return gates if thickness >= gates.thinnest * ring.side else THIN


def finds_itself(ring: Ring, gates: Gates, job: Job) -> bool:
    """Whether the rim finds itself again."""
    matcher = Matcher(ring)
    seeds = matcher.seeds(_PROBES)
    return bool(len(seeds) and np.median(matcher.least_misfits(seeds, job)) < gates.probe_misfit)
