"""How hard the method works and what it favours, for each quality."""

from dataclasses import dataclass, replace

_LARGE = 200_000  # pixels to fill at a level, beyond which it is only touched up


@dataclass(frozen=True)
class Effort:
    """The work at one level."""

    size: int  # side of a patch
    stride: int  # distance between patches; divides the size
    rounds: int  # of search and vote
    wide: bool = True  # look all over the source, and not just near the inherited matches


_ONCE = Effort(8, 4, 1, wide=False)


@dataclass(frozen=True)
class Plan:
    """The tuned numbers that differ between qualities, or between healing and growing."""

    efforts: tuple[Effort, ...]  # from the finest level up; the last entry repeats
    touch_up: Effort = _ONCE  # for a large level that inherits a layout
    start_rounds: int = 3  # in which the first guess goes from barely trusted to trusted
    starts: int = 1  # coarse solutions that are averaged
    shortlist: int = 400_000  # pairs of patches compared by matrix product in one round
    study: float = 56  # structure is sketched at the level where the hole is at most this thick
    repeats: bool = True  # whether that includes repeating structure

    texture: float = 1.5  # weight of the gradient-magnitude channel
    grain: float = 15  # further weight of its mean over a patch
    forgiven: float = 0.3  # share of a difference in mean colour that adaptation excuses
    crowding: float = 0.1  # penalty for each extra use of a source
    coherence: float = 0.1  # reward for each further neighbour that a source continues
    inward: float = 2  # how much more a patch near the rim counts in the vote
    crispness: float = 1.3  # how much of the contrast lost in voting is put back

    bias_limit: float = 0.4  # the most that adaptation changes a colour
    stiffness: float = 0.03  # how strongly a textured patch keeps its own colour
    smooth: float = 0.05  # gradient magnitude below which a patch hardly resists
    bias_steps: tuple[int, int] = (3, 12)  # of the solver, in an ordinary vote and in the last
    rim: int = 3  # pixels over which the last hairline at the rim is spread

    def effort(self, number: int, area: int, coarsest: bool) -> Effort:
        """The work at a level that has `area` pixels to fill."""
        if area > _LARGE and not coarsest:
            return self.touch_up
        effort = self.efforts[min(number, len(self.efforts) - 1)]
        return replace(effort, wide=True) if coarsest else effort


HEALING = {
    "draft": Plan(
        (_ONCE, Effort(6, 3, 1, wide=False), Effort(6, 3, 1), Effort(6, 2, 2)),
        shortlist=150_000, start_rounds=2, repeats=False, grain=5, crispness=1,
        study=44, bias_steps=(1, 6), rim=0,
    ),
    "normal": Plan((Effort(6, 3, 1, wide=False), Effort(6, 2, 3))),
    "best": Plan(
        (Effort(6, 3, 3), Effort(6, 2, 4)),
        touch_up=Effort(6, 3, 2, wide=False), starts=4, shortlist=1_500_000, grain=20,
        crispness=1.4,
    ),
}  # fmt: skip
"""For a hole that is filled from its own rim."""

_GROWN = Plan(
    (_ONCE, Effort(8, 2, 2), Effort(8, 2, 6), Effort(6, 1, 5)),
    touch_up=Effort(8, 4, 2, wide=False),
    shortlist=1_000_000, texture=1.0, grain=3, forgiven=0, crowding=0.5, coherence=0.02, inward=0,
    crispness=1, bias_limit=0.05, stiffness=1, smooth=0.001, bias_steps=(0, 6), rim=0,
)  # fmt: skip
GROWING = {
    "draft": replace(
        _GROWN,
        efforts=(_ONCE, Effort(8, 4, 1), Effort(8, 2, 2), Effort(6, 2, 3)),
        touch_up=_ONCE,
        shortlist=300_000,
    ),
    "normal": _GROWN,
    "best": replace(
        _GROWN,
        efforts=(Effort(8, 4, 4), Effort(8, 2, 8), Effort(8, 2, 12), Effort(6, 1, 12)),
        touch_up=Effort(8, 4, 3),
        shortlist=4_000_000,
    ),
}
"""For a target that is filled from a sample, or from a chosen part of the picture."""
