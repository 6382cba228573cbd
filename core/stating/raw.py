"""A problem in the caller's own pixels, and the one road from there to a method and back."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..problem import Layout, Problem, Sketch, Solution
from ..regions.painting import Painter
from ..regions.strokes import without_slivers
from ..shared.masks import bounds
from ..shared.pacing import paced
from ..shared.pixels import has_alpha
from .call import Call
from .coding import Coding, choose_coding
from .flat_colors import has_flat_colors
from .maps import make_guide, with_sketch


@dataclass(frozen=True)
class RawProblem:
    """Like a Problem, but in the caller's dtype and with plain maps."""

    target: np.ndarray  # (rows, cols, channels)
    mask: np.ndarray
    known: np.ndarray
    source: np.ndarray
    usable: np.ndarray
    source_map: np.ndarray | None = None
    target_map: np.ndarray | None = None
    wrap: tuple[bool, bool] = (False, False)
    layout: Layout | None = None
    filled: np.ndarray | None = None
    reduction: int = 1
    in_place: bool = False
    packed: bool = False
    sketch: Sketch | None = None  # Its colours are float64, in the units of the pixels.
    cell: np.ndarray | None = None  # As in a Guide.
    old_map: np.ndarray | None = None  # The labels that the target has now, under the mask too.

    @classmethod
    def in_one_picture(
        cls,
        pixels: np.ndarray,
        mask: np.ndarray,
        *,
        known: np.ndarray,
        usable: np.ndarray,
        regions: np.ndarray | None = None,
        **fields: Any,
    ) -> "RawProblem":
        """The problem of filling a picture from itself."""
        return cls(pixels, mask, known, pixels, usable, regions, regions, in_place=True, **fields)


def encode(raw: RawProblem, call: Call) -> tuple[Problem, Coding]:
    """The problem that `raw` poses, and the coding that turns its answer back."""
    alpha = call.alpha and has_alpha(raw.source)
    same = raw.in_place and np.array_equal(raw.known, raw.usable)
    coding = choose_coding(raw.source, raw.usable, alpha, None if same else (raw.target, raw.known))
    call.job.check()
    source = coding.encode(raw.source, raw.usable)
    call.job.check()
    target = source if same else coding.encode(raw.target, raw.known)
    guide = None
    if raw.source_map is not None and raw.target_map is not None:
        weight = call.options["map_weight"]
        guide = make_guide(raw.source_map, raw.usable, raw.target_map, raw.mask, weight, call.job)
        guide = guide and replace(guide, layout=raw.layout, cell=raw.cell)
    sketch = raw.sketch and replace(
        raw.sketch, colors=coding.encode(raw.sketch.colors, raw.sketch.weight > 0)
    )
    if sketch is not None and not call.method.follows_sketch:
        guide, sketch = with_sketch(guide, sketch, target, raw.known, call.job), None
    problem = Problem(
        target, raw.mask, raw.known, source, raw.usable, guide, wrap=raw.wrap,
        in_place=raw.in_place, structure=call.structure, filled=raw.filled, reduction=raw.reduction,
        packed=raw.packed, sketch=sketch, flat_colors=has_flat_colors(raw.source, raw.usable),
    )  # fmt: skip
    return problem, coding


def solve(
    raw: RawProblem,
    call: Call,
    top_left: tuple[int, int] | None = None,
    shown: RawProblem | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The masked pixels (n, channels) in raster order, and their flat indices in the source.

    `top_left` is where the raw lies in the result. Without one there are no previews.
    They are of `shown`, if `raw` is a smaller copy of that.
    With an `old_map`, a pixel that was kept has the index -1.
    """
    if raw.old_map is not None and raw.target_map is not None:
        raw = replace(raw, target_map=without_slivers(raw.old_map, raw.target_map, raw.mask))
    problem, coding = encode(raw, call)
    job = call.job
    if call.preview is not None and top_left is not None:
        show = paced(lambda rough: _show(rough, shown or raw, coding, call, top_left))
        job = replace(job, show_draft=show)
    job.report(0)
    if problem.guide is None or problem.guide.layout is None:
        return _decoded(call.method.solve(problem, job), raw, coding)
    assert raw.source_map is not None and raw.target_map is not None
    solid = not coding.alpha or coding.lowest[-1] == coding.highest[-1]  # A tint would fog gaps.
    tints = solid and job.options.get("adapt_color", True)
    painter = Painter(call.method, raw.source_map, raw.target_map, coding.alpha, tints)
    if raw.old_map is None:
        return _decoded(painter.paint(problem, job), raw, coding)
    old = coding.encode(raw.target, raw.known | raw.mask)
    solution, changed = painter.repaint(problem, old, raw.old_map, job)
    pixels, origins = _decoded(solution, raw, coding)
    return np.where(changed[raw.mask][:, None], pixels, raw.target[raw.mask]), origins


def _decoded(solution: Solution, raw: RawProblem, coding: Coding) -> tuple[np.ndarray, np.ndarray]:
    indices = np.flatnonzero(raw.mask)
    origins = solution.origins.take(indices)
    if solution.verbatim:  # Decoding would round floats, and lose the colour of clear pixels.
        return raw.source[np.divmod(origins, raw.source.shape[1])], origins
    pixels = solution.pixels.reshape(-1, raw.source.shape[2]).take(indices, axis=0)
    return coding.decode(pixels), origins


def _show(
    rough: np.ndarray, raw: RawProblem, coding: Coding, call: Call, top_left: tuple[int, int]
) -> None:
    """Send the caller the box around the mask, filled from a rough picture of any size."""
    box = bounds(raw.mask)
    assert box is not None and call.preview is not None
    rows, cols = (
        np.arange(box[axis].start, box[axis].stop) * rough.shape[axis] // raw.mask.shape[axis]
        for axis in (0, 1)
    )
    coarse = coding.decode(rough[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1])
    block = coarse.take(rows - rows[0], axis=0).take(cols - cols[0], axis=1)
    np.copyto(block, raw.target[box], where=~raw.mask[box][..., None])
    call.preview(top_left[0] + box[0].start, top_left[1] + box[1].start, block)
