"""The second stage: the picture is registered onto itself, and what repeats is copied in."""

from dataclasses import replace

import numpy as np

from ..job import Job
from ..problem import Sketch
from ..registration.repeats.consensus import merge
from ..registration.repeats.gates import SPARSE, THIN, Gates, choose_gates, finds_itself
from ..registration.repeats.itself import reductions, register_onto_itself
from ..registration.repeats.ring import BRIGHTEST, WIDTH, Ring
from ..shared.judges import Judge
from ..shared.masks import Box, block_all, block_any, extent, overlap
from ..shared.outcomes import Outcome, Skipped, Transfer
from ..shared.pixels import split_alpha, white
from ..shared.pyramid import block_means
from ..shared.resize import scale_map
from ..shared.threads import parallel_map
from ..shared.windows import dilate
from ..stating.call import Call
from ..stating.coding import usual_range
from ..stating.flat_colors import has_flat_colors
from ..stating.maps import make_guide
from ..stating.raw import RawProblem
from .context import Surroundings
from .holes import SPECK, Batch, Hole
from .outliers import without_outliers
from .plain import RIM, plain_surface

_ONE_LINE = 0.01  # A single edge that crosses a spot lies on more than this share of its ring.
_HUGE = Skipped("the values round it are beyond float32")


def copy_repeats(batch: Batch, around: Surroundings, call: Call) -> Outcome:
    """What the picture's own repeats can fill of a hole."""
    hole, job = batch[0], call.job
    if not call.method.continues_structure:
        return Skipped("this method does not continue structure")
    if not call.structure:
        return Skipped("structure is turned off")
    if len(batch) > 1 or hole.length <= SPECK:
        return THIN
    box = around.reach(hole)
    if any(around.domain.closes(hole.box, box)):
        return Skipped("it runs all the way round the picture")
    if isinstance(
        sides := reductions(hole.area, extent(box), hole.thickness, job.quality), Skipped
    ):
        return sides
    if isinstance(gates := _screen(hole, around, sides, job), Skipped):
        return gates
    if _is_on_plain_ground(hole, around, job):
        return Skipped("its rim is plain")
    found = _register(hole, box, sides, gates, around, call)
    return found if isinstance(found, Skipped) else [found.out_of(box)]


def has_straight_edges(hole: Hole, around: Surroundings, job: Job) -> bool:
    """Whether a small hole lies on lines or on a pattern, and not on plain or rough ground."""
    ring = _within(WIDTH + 2, hole, around, 1, job)
    if isinstance(ring, Skipped) or ring.edge_share <= _ONE_LINE:
        return False
    return ring.coherence > SPARSE.least_coherence


def _register(
    hole: Hole, box: Box, sides: list[int], gates: Gates, around: Surroundings, call: Call
) -> Transfer | Skipped:
    """One registration within `box` at each of the reductions `sides`, merged."""
    raw, alpha, job = around.cut(hole, box), around.alpha, call.job
    if isinstance(whole := _reduced(raw, sides[0], alpha, job), Skipped):
        return whole
    if not finds_itself(whole, gates, job):
        return Skipped("nothing on its rim repeats")
    raw = around.sketched(raw, hole, box)
    colors, opacity = split_alpha(raw.target, alpha)
    judges, sketch = _judges(raw, whole, call), _in_units_of(whole, raw.sketch)

    def register(number: int) -> Transfer | Skipped:
        side = sides[number]
        ring = whole if side == whole.side else _reduced(raw, side, alpha, job)
        if isinstance(ring, Skipped):
            return ring
        # What is foreign to the rim is not copied, so one window of a row stays gone.
        small = RawProblem.in_one_picture(
            ring.colors, ring.hole, known=ring.known, usable=ring.usable, sketch=sketch
        )
        clean = without_outliers(small, hole.thickness / side, around, job)
        seed = job.seed + (number << 32)
        ring = replace(ring, known=clean.known, usable=clean.usable, seed=seed, judges=judges)
        return register_onto_itself(ring, gates, colors, raw.mask, job)

    outcomes = parallel_map(register, range(len(sides)), job)
    found = [each for each in outcomes if isinstance(each, Transfer)]
    if 2 * len(found) < len(sides):
        return next(each for each in outcomes if isinstance(each, Skipped))
    transfer = merge(found, whole, colors, raw.known, job)
    if has_flat_colors(raw.source, raw.usable):
        return replace(transfer, pixels=raw.source[tuple(transfer.origins.T)])
    if opacity is None:
        return transfer
    solid = np.full_like(transfer.pixels[:, :1], white(opacity.dtype))
    return replace(transfer, pixels=np.hstack([transfer.pixels, solid]))


def _judges(raw: RawProblem, ring: Ring, call: Call) -> list[Judge]:
    """What the caller's sketch and regions ask for."""
    judges = []
    if raw.sketch is not None:
        judges.append(
            Judge.of_sketch(raw.sketch, raw.target, raw.known, float(ring.span), call.job)
        )
    if raw.target_map is not None:
        # A label that is wanted but lies out of reach is no error here, so nothing is required.
        regions, nowhere = scale_map(raw.target_map, ring.hole.shape), np.zeros_like(ring.hole)
        guide = make_guide(
            regions, ring.usable, regions, nowhere, call.options["map_weight"], call.job
        )
        judges += [] if guide is None else [Judge.of_guide(guide, ring.side)]
    return judges


def _in_units_of(ring: Ring, sketch: Sketch | None) -> Sketch | None:
    if sketch is None:
        return None
    colors = (sketch.colors[..., : ring.colors.shape[2]] - ring.black) / ring.span
    return replace(sketch, colors=colors)


def _screen(hole: Hole, around: Surroundings, sides: list[int], job: Job) -> Gates | Skipped:
    """The hole's gates, unless its ring alone turns it away, as in most scenes it does."""
    if isinstance(ring := _within(WIDTH + 2, hole, around, sides[0], job), Skipped):
        return ring
    gates = choose_gates(ring, hole.thickness, len(sides) > 1)
    if isinstance(gates, Skipped) or ring.coherence > gates.least_coherence:
        return gates
    if _is_fine_mesh(hole, around, sides[0], job):
        return gates
    return Skipped("the edges on its ring are a jumble")


def _is_on_plain_ground(hole: Hole, around: Surroundings, job: Job) -> bool:
    """Whether the edges on its ring stop short of the hole, as a speech bubble's outline does."""
    if around.says_what_belongs:
        return False
    raw = around.cut(hole, around.domain.widen(hole.box, RIM))
    return plain_surface(raw, hole.thickness, job) is not None


def _is_fine_mesh(hole: Hole, around: Surroundings, side: int, job: Job) -> bool:
    """A fine mesh is a jumble of edges too, but it repeats close by."""
    close = _within(2 * WIDTH, hole, around, side, job)
    return isinstance(close, Ring) and finds_itself(close, SPARSE, job)


def _within(margin: int, hole: Hole, around: Surroundings, side: int, job: Job) -> Ring | Skipped:
    """`_reduced`, for no more than `margin` of its pixels round the hole."""
    near = overlap(around.domain.widen(hole.box, margin * side), around.reach(hole))
    assert near is not None
    return _reduced(around.cut(hole, near), side, around.alpha, job)


def _reduced(raw: RawProblem, side: int, alpha: bool, job: Job) -> Ring | Skipped:
    """The problem's picture, `side` times smaller, unless it cannot be registered."""
    colors, opacity = split_alpha(raw.target, alpha)
    if opacity is not None:
        clear = opacity[..., 0] != white(opacity.dtype)
        if (dilate(raw.mask, 2) & raw.known & clear).any():
            return Skipped("the outline of a cut-out runs through it")
    known, usable = _whole_blocks(raw, side, alpha)
    means, hole = block_means(colors, raw.known, side, job)[0], block_any(raw.mask, side)
    near = known & dilate(hole, 4)
    if not near.any():
        return Skipped("it has no rim")
    if not np.isfinite(means[near]).all():
        return _HUGE
    black, span = (np.float32(each) for each in usual_range(means[near], colors.dtype))
    if not 0 < span < 1e30:
        return _HUGE
    with np.errstate(over="ignore"):
        means -= black
        means /= span
    np.clip(means, -BRIGHTEST, BRIGHTEST, out=means)
    means[np.isnan(means)] = 0
    return Ring(means, known, usable, hole, side, black, span, job.seed)


def _whole_blocks(raw: RawProblem, side: int, alpha: bool) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that are opaque and wholly known, and those that are opaque and wholly usable."""

    known, usable = raw.known, raw.usable
    if alpha:
        opaque = raw.target[..., -1] == white(raw.target.dtype)
        known, usable = known & opaque, usable & opaque
    blocks = block_all(known, side)
    return blocks, blocks if np.array_equal(known, usable) else block_all(usable, side)
