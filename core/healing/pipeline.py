"""The way of every hole: through the stages, each of which fills what it can or says why not.

Every outcome is logged to `texweave.heal`, at the level DEBUG.
"""

import logging
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..shared.masks import Box, bounds, extent, shift
from ..shared.outcomes import Outcome, Skipped, Transfer
from ..shared.threads import ahead
from ..stating.call import Call
from .context import Surroundings
from .holes import SPECK, Batch, Hole
from .poles import Pole, near_pole
from .references import References
from .repeats import copy_repeats
from .rounds import rounds
from .solving import solve_rest

Stages = Mapping[str, Callable[[Batch, Surroundings, Call], Outcome]]

STAGES: Stages = {"repeats": copy_repeats, "solver": solve_rest}
"""What fills a hole from its own picture, in order. The last one never stands aside."""

_PLACING, _REFERRING = 0.3, 0.6  # The progress when references are placed, and when copied from.
_LEAST_SHARED = 5000  # A smaller hole is all short calls, which two threads only slow down.
_log = logging.getLogger("texweave.heal")


def fill_holes(
    holes: list[Hole], around: Surroundings, references: Sequence[np.ndarray], call: Call
) -> None:
    """Fill the holes of `around.pixels` in place."""
    for bottom in (False, True) if call.options.get("wrap") == "sphere" else ():
        if batch := near_pole(holes, len(around.mask), bottom):
            share = sum(hole.area for hole in batch) / sum(hole.area for hole in holes)
            stage = Pole(bottom, references, fill_holes).heal
            _run({"pole": stage}, batch, around, call.part(0, share))
            around.finish(batch)
            holes, call = around.unfilled(holes), call.part(share, 1)
    if references and holes:
        # What other shots show is true, so it goes into every hole first, for all fills to join.
        shots = References.place(references, around, call.part(0, _PLACING))
        batches = [[hole] for hole in holes]
        parts = list(call.part(_PLACING, _REFERRING).parts([hole.area for hole in holes]))
        _side_by_side({"references": shots.copy}, batches, around, parts, [*range(len(holes))])
        around.finish(holes)
        holes, call = around.unfilled(holes), call.part(_REFERRING, 1)
    plan = rounds(holes, around, call)
    calls = call.parts([sum(hole.area for hole in batch) for each in plan for batch in each])
    for batches in plan:
        parts = [next(calls) for _ in batches]
        _side_by_side(STAGES, batches, around, parts, _worth_sharing(batches, call))
        if batches is not plan[-1]:
            around.finish([hole for batch in batches for hole in batch])


def _run(stages: Stages, batch: Batch, around: Surroundings, call: Call) -> None:
    for name, stage in stages.items():
        if not (batch := around.unfilled(batch)):
            break
        outcome = stage(batch, around, call)
        _explain(name, batch, outcome)
        for transfer in () if isinstance(outcome, Skipped) else outcome:
            _write_back(transfer, around, call)


def _write_back(transfer: Transfer, around: Surroundings, call: Call) -> None:
    """Put a transfer into the picture, the record of origins and the preview."""
    domain, box, covered = around.domain, transfer.box, transfer.covered
    around.write(box, covered, transfer.pixels)
    if call.sources is not None:
        origins = transfer.origins if transfer.sample else domain.fold(transfer.origins)
        entries = np.insert(origins, 0, transfer.sample, axis=1)
        domain.write(call.sources.coordinates, box, covered, entries)
    if call.preview is not None and (tight := bounds(covered)) is not None:
        _show(shift(tight, *transfer.top_left), around, call)


def _show(box: Box, around: Surroundings, call: Call) -> None:
    """Preview a box, unless it is a speck's: those come in thousands, and are not waited for."""
    if call.preview is not None and max(extent(box)) > SPECK:
        call.preview(box[0].start, box[1].start, around.domain.read(around.pixels, box).copy())


def _explain(stage: str, batch: Batch, outcome: Outcome) -> None:
    if not _log.isEnabledFor(logging.DEBUG):
        return
    (rows, cols), (height, width) = batch[0].box, batch[0].mask.shape
    which = f"hole {cols.start},{rows.start},{width},{height}"
    if isinstance(outcome, Skipped):
        what = f"stood aside: {outcome.reason}"
    else:
        filled = sum(len(transfer.pixels) for transfer in outcome)
        what = f"filled {filled} of {sum(hole.area for hole in batch)} pixels"
    which = which if len(batch) == 1 else f"{len(batch)} holes"
    _log.debug("%s: %s %s", which, stage, what, extra={"stage": stage, "outcome": outcome})


def _worth_sharing(batches: list[Batch], call: Call) -> list[int]:
    """Which of a round's batches other threads may fill."""
    if len(batches) < 2 or call.job.threads < 2 or not call.method.shares_cores:
        return []
    areas = (sum(hole.area for hole in batch) for batch in batches)
    return [number for number, area in enumerate(areas) if area > _LEAST_SHARED]


def _side_by_side(
    stages: Stages, batches: list[Batch], around: Surroundings, calls: list[Call], shared: list[int]
) -> None:
    """The caller's thread fills what is not `shared`, and it alone may call the caller back."""
    own = sorted(set(range(len(batches))) - set(shared))
    tasks = [own] * bool(own) + [[number] for number in shared]

    def run(task: list[int]) -> None:
        for number in task:
            call = calls[number]
            if task is not tasks[0]:
                call = replace(call, job=replace(call.job, progress=None), preview=None)
            _run(stages, batches[number], around, call)

    if not tasks:
        return
    with ahead(run, tasks, calls[0].job) as filled:
        for task, _ in zip(tasks, filled, strict=True):
            for hole in () if task is tasks[0] else batches[task[0]]:
                _show(hole.box, around, calls[task[0]])
            calls[task[-1]].job.report(1)
