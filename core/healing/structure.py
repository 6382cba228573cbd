"""The part of a hole that the picture, registered onto itself, can fill before `patch` runs."""

from dataclasses import replace

import numpy as np

from ..job import Job
from ..registration.repeats.consensus import merge
from ..registration.repeats.gates import SPARSE, Gates, choose_gates, repeats
from ..registration.repeats.itself import reductions, register_onto_itself
from ..registration.repeats.ring import BRIGHTEST, WIDTH, Ring
from ..registration.transfer import Transfer
from ..shared.masks import Box, block_any, extent, overlap
from ..shared.pixels import split_alpha, white
from ..shared.pyramid import block_means
from ..shared.threads import parallel_map
from ..shared.windows import dilate
from ..stating.coding import usual_range
from ..stating.raw import RawProblem
from .context import Surroundings
from .holes import Hole
from .outliers import without_outliers


def carry_on_structure(hole: Hole, around: Surroundings, job: Job) -> tuple[Transfer, Box] | None:
    """What repeats around the hole, copied into it, and the box that this was done in."""
    box, alpha = around.reach(hole), around.alpha
    sides = reductions(hole.area, extent(box), hole.thickness, job.quality)
    if not sides or any(around.domain.closes(hole.box, box)):
        return None
    if (gates := _screen(hole, around, sides, job)) is None:
        return None
    raw = around.cut(hole, box)
    whole = _reduced(raw, sides[0], alpha, job)
    if whole is None or not repeats(whole, gates, job):
        return None
    # What is foreign to the rim is not copied, so one window of a row, wholly masked, stays gone.
    clean = without_outliers(raw, hole.thickness, around, job)
    colors, opacity = split_alpha(raw.target, alpha)

    def register(number: int) -> Transfer | None:
        side = sides[number]
        if (ring := whole if side == whole.side else _reduced(raw, side, alpha, job)) is None:
            return None
        known, usable = _whole_blocks(clean, side, alpha)
        ring = replace(ring, known=known, usable=usable, seed=job.seed + (number << 32))
        return register_onto_itself(ring, gates, colors, raw.mask, job)

    found = [each for each in parallel_map(register, range(len(sides)), job) if each is not None]
    if 2 * len(found) < len(sides):
        return None
    transfer = merge(found, whole, colors, clean.known, job)
    if opacity is not None:
        solid = np.full_like(transfer.pixels[:, :1], white(opacity.dtype))
        transfer = replace(transfer, pixels=np.hstack([transfer.pixels, solid]))
    return transfer, box


def _screen(hole: Hole, around: Surroundings, sides: list[int], job: Job) -> Gates | None:
    """The hole's gates, unless its ring alone turns it away, as in most scenes it does."""

    def within(margin: int) -> Ring | None:
        near = overlap(around.domain.widen(hole.box, margin * sides[0]), around.reach(hole))
        return near and _reduced(around.cut(hole, near), sides[0], around.alpha, job)

    ring = within(WIDTH + 2)
    if ring is None or (gates := choose_gates(ring, hole.thickness, len(sides) > 1)) is None:
        return None
    if ring.coherence > gates.least_coherence:
        return gates
    close = within(2 * WIDTH)  # A fine mesh is a jumble of edges too, but it repeats close by.
    return gates if close is not None and repeats(close, SPARSE, job) else None


def _reduced(raw: RawProblem, side: int, alpha: bool, job: Job) -> Ring | None:
    """The problem's picture, `side` times smaller, unless it cannot be registered."""
    colors, opacity = split_alpha(raw.target, alpha)
    if opacity is not None:
        clear = opacity[..., 0] != white(opacity.dtype)
        if (dilate(raw.mask, 2) & raw.known & clear).any():
            return None  # An outline must run on through the hole, which is a job for patches.
    known, usable = _whole_blocks(raw, side, alpha)
    means, hole = block_means(colors, raw.known, side, job)[0], block_any(raw.mask, side)
    near = known & dilate(hole, 4)
    if not near.any() or not np.isfinite(means[near]).all():
        return None
    black, span = (np.float32(each) for each in usual_range(means[near], colors.dtype))
    if not 0 < span < 1e30:
        return None  # These values are beyond float32.
    with np.errstate(over="ignore"):
        means -= black
        means /= span
    np.clip(means, -BRIGHTEST, BRIGHTEST, out=means)
    means[np.isnan(means)] = 0
    return Ring(means, known, usable, hole, side, black, span, job.seed)


def _whole_blocks(raw: RawProblem, side: int, alpha: bool) -> tuple[np.ndarray, np.ndarray]:
    """The blocks that are opaque and wholly known, and those that are opaque and wholly usable."""

    def whole(chosen: np.ndarray) -> np.ndarray:
        if alpha:
            chosen = chosen & (raw.target[..., -1] == white(raw.target.dtype))
        blocks = ~block_any(~chosen, side)
        blocks[len(chosen) // side :] = blocks[:, chosen.shape[1] // side :] = False
        return blocks

    known = whole(raw.known)
    return known, known if raw.usable is raw.known else whole(raw.usable)
