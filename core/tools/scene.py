"""A problem in the caller's own pixels, and the one road from there to a method and back."""

from dataclasses import dataclass, replace

import numpy as np

from ..problem import Problem
from ..shared.masks import bounds
from ..shared.pixels import has_alpha
from .coding import Coding, choose_coding
from .maps import make_guide
from .request import Request


@dataclass(frozen=True)
class Scene:
    """Like a Problem, but in the caller's dtype and with plain maps."""

    target: np.ndarray  # (rows, cols, channels)
    mask: np.ndarray
    known: np.ndarray
    source: np.ndarray
    usable: np.ndarray
    source_map: np.ndarray | None = None
    target_map: np.ndarray | None = None
    wrap: tuple[bool, bool] = (False, False)


def state(scene: Scene, request: Request) -> tuple[Problem, Coding]:
    """The problem that `scene` poses, and the coding that turns its answer back."""
    alpha = request.alpha and has_alpha(scene.source)
    coding = choose_coding(scene.source, scene.usable, scene.target, scene.known, alpha)
    in_place = scene.source is scene.target
    request.job.check()
    source = coding.encode(scene.source, scene.usable)
    request.job.check()
    same = in_place and scene.known is scene.usable
    target = source if same else coding.encode(scene.target, scene.known)
    guide = None
    if scene.source_map is not None and scene.target_map is not None:
        weight = request.options["map_weight"]
        guide = make_guide(
            scene.source_map, scene.usable, scene.target_map, scene.mask, weight, request.job
        )
    problem = Problem(
        target, scene.mask, scene.known, source, scene.usable, guide, scene.wrap, in_place
    )
    return problem, coding


def solve(
    scene: Scene, request: Request, corner: tuple[int, int] | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The masked pixels (n, channels) in raster order, and their flat places in the source.

    `corner` is where the scene lies in the result. Without one there are no previews.
    """
    problem, coding = state(scene, request)
    job = request.job
    if request.preview is not None and corner is not None:
        job = replace(job, preview=lambda rough: _show(rough, scene, coding, request, corner))
    job.report(0)
    solution = request.solver(problem, job)
    places = np.flatnonzero(scene.mask)
    pixels = solution.pixels.reshape(-1, scene.source.shape[2]).take(places, axis=0)
    return coding.decode(pixels), solution.origins.take(places)


def _show(
    rough: np.ndarray, scene: Scene, coding: Coding, request: Request, corner: tuple[int, int]
) -> None:
    """Send the caller the box around the mask, filled from a rough picture of any size."""
    box = bounds(scene.mask)
    assert box is not None and request.preview is not None
    rows, cols = (
        np.arange(box[axis].start, box[axis].stop) * rough.shape[axis] // scene.mask.shape[axis]
        for axis in (0, 1)
    )
    coarse = coding.decode(rough[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1])
    block = coarse.take(rows - rows[0], axis=0).take(cols - cols[0], axis=1)
    np.copyto(block, scene.target[box], where=~scene.mask[box][..., None])
    request.preview(corner[0] + box[0].start, corner[1] + box[1].start, block)
