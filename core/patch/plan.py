"""Every tuned number of the method, for each quality."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Plan:
    """How hard to work. Tuples run from the finest level up, and their last entry repeats."""

    sizes: tuple[int, ...] = (6,)  # side of a patch
    strides: tuple[int, ...] = (3, 2)  # distance between patches; divides the size
    rounds: tuple[int, ...] = (2, 3, 4)  # of search and vote
    start_rounds: int = 5
    coarsest: float = 3.0  # halve until the hole is about this thick
    shortlist: int = 1_500_000  # pairs of patches compared by matrix product, in one round
    texture: float = 1.5  # weight of the gradient-magnitude channel
    reach: float = 100.0  # pixels away at which a source counts as twice as unlike
    crowding: float = 0.05  # penalty for each extra use of a source
    forgiven: float = 0.5  # share of a difference in mean colour that adaptation excuses
    stiffness: float = 0.05  # how much a patch resists a change of colour
    fussiness: float = 1.0  # how much more a good match counts in the vote
    inward: float = 1.0  # how much more a patch near the rim counts
    crispness: tuple[float, float] = (1.0, 1.0)  # how much of the contrast lost in voting is put back
    crisp_early: float = 0.0
    hole_weight: float = 1.0
    shifts: float = 1.0
    edges: float = 1.0
    study: float = 48
    repeat_fit: tuple[float, float] = (0.1, 0.5)
    edge_skew: float = 4
    edge_bend: float = 1.0
    edge_unlike: float = 0.25
    edge_wobble: float = 0.35
    smooth: float = 0.03
    anchor: float = 0.05
    repeat_tight: tuple[float, float] = (0.05, 0.15)
    loose_up: int = 2
    fine_levels: int = 0
    jitter: tuple[int, ...] = (1, 1, 3, 10)
    fine_jitter: tuple[int, ...] = (1, 3)
    fine_near: bool = False
    fine_shortlist: bool = False
    shortlist_every: int = 2
    upright: float = 1
    final_fussiness: float = 1
    steps: int = 6
    final_steps: int = 20
    starts: int = 1
    merge: int = 1
    merge_rounds: int = 2
    start_trust: float = 0.06
    crowd_cap: float = 4
    spread: float = 0.3
    chance: float = 0.15
    overlap: float = 0.33
    coherence: float = 0
    rim_steps: int = 0
    rim_reach: float = 0.95
    tex_power: float = 1
    grain: float = 0
    repeat_score: float = 1.5
    soft: float = 1
    block: float = 0.4
    quilt_side: float = 24

    def at(self, values: tuple[int, ...], level: int) -> int:
        """The entry of one of the tuples for a level."""
        return values[min(level, len(values) - 1)]


_NORMAL = Plan(fussiness=0,final_fussiness=0,rim_steps=3,forgiven=.3,fine_levels=1,rounds=(1,3,3),inward=2,shortlist=400000,start_rounds=3,edge_unlike=.4,steps=3,final_steps=12,smooth=.05,repeat_score=.2,coherence=.05,grain=10,study=56,reach=70,crowding=.1)
HEALING = {
    "draft": replace(_NORMAL, sizes=(8, 6), strides=(4, 3), rounds=(1, 1, 2), shortlist=150_000, shifts=0, fine_levels=2, start_rounds=2, steps=1, final_steps=8, rim_steps=0, study=40),
    "normal": _NORMAL,
    "best": replace(_NORMAL, strides=(2,), rounds=(3, 4, 4), shortlist=1_500_000, starts=4),
}
_GROWN = Plan(quilt_side=14,block=.6,strides=(4,2,2,1),rounds=(1,2,4),fussiness=.3,final_fussiness=.3,sizes=(8,8,8,6), forgiven=0, crowding=.4, fine_levels=1, steps=2, final_steps=8, shortlist=600_000, grain=5, coherence=.1)
GROWING = {
    "draft": replace(_GROWN, rounds=(1, 1, 3), strides=(4,4,2,1), shortlist=300_000),
    "normal": _GROWN,
    "best": replace(_GROWN, strides=(2,2,2,1), rounds=(4, 6,10), shortlist=6_000_000),
}
