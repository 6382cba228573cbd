"""The source together with its mirrored, rotated and scaled copies."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from ..job import Job
from ..problem import Guide, Problem
from ..shared.atlas import Atlas

_ANGLES = (12, -12, 25, -25, 45, -45, 90, -90, 180)  # degrees
_ZOOMS = (0.8, 1.25, 0.64, 1.56)
_MOST_PIXELS = 12_000_000  # in all; a large source gets only the first variants of each kind


@dataclass(frozen=True)
class Source:
    """All that may be copied, in one picture."""

    pixels: np.ndarray
    usable: np.ndarray
    guide: Guide | None
    homes: np.ndarray | None
    """With variants: each pixel's flat place in the problem's source, or ~place if altered."""


def unaltered(homes: np.ndarray) -> np.ndarray:
    """Flat places in the problem's source, from a Source's `homes`."""
    return np.maximum(homes, ~homes)


def gather_source(problem: Problem, job: Job) -> Source:
    """The problem's source, with the variants that the job's options ask for."""
    transforms = _transforms(job, _MOST_PIXELS // problem.usable.size)
    if len(transforms) == 1:
        return Source(problem.source, problem.usable, problem.guide, None)
    near = ndimage.distance_transform_edt(
        ~problem.usable, return_distances=False, return_indices=True
    )
    planes = np.moveaxis(problem.source[tuple(near)], 2, 0)
    copies = [_transformed(problem, planes, matrix, job) for matrix in transforms]
    atlas = Atlas([usable.shape for _, usable, _ in copies])
    pixels, usable, homes = (atlas.pack(part) for part in zip(*copies, strict=True))
    guide = problem.guide
    if guide is not None:
        guide = replace(guide, source=guide.source.reshape(-1, guide.source.shape[2])[homes])
    altered = np.ones(atlas.shape, bool)
    altered[atlas.boxes[0]] = False
    return Source(pixels, usable, guide, np.where(altered, ~homes, homes))


def _transforms(job: Job, room: int) -> list[np.ndarray]:
    """Matrices from a copy's (row, col) to the source's, as many as there is `room` for."""
    kinds = []
    if job.options["mirror"]:
        kinds.append([np.diag([1.0, -1.0]), np.diag([-1.0, 1.0])])
    if job.options["rotate"]:
        turns = zip(np.cos(np.radians(_ANGLES)), np.sin(np.radians(_ANGLES)), strict=True)
        kinds.append([np.array([[cos, -sin], [sin, cos]]).round(12) for cos, sin in turns])
    if job.options["scale"]:
        kinds.append([np.eye(2) / zoom for zoom in _ZOOMS])
    ranked = [kind[rank] for rank in range(len(_ANGLES)) for kind in kinds if rank < len(kind)]
    return [np.eye(2), *ranked[: max(room - 1, len(kinds))]]


def _transformed(
    problem: Problem, planes: np.ndarray, matrix: np.ndarray, job: Job
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """One copy's pixels, usable mask and homes."""
    shape = np.array(problem.usable.shape)
    size = np.maximum(np.rint(np.abs(np.linalg.inv(matrix)) @ shape), 1).astype(int)
    offset = (shape - 1) / 2 - matrix @ (size - 1) / 2

    def warp(plane: np.ndarray, order: int) -> np.ndarray:
        job.check()
        return ndimage.affine_transform(plane, matrix, offset, tuple(size), order=order)

    homes = warp(np.arange(problem.usable.size, dtype=np.int32).reshape(shape), 0)
    if np.array_equal(matrix, np.rint(matrix)):
        usable = problem.usable.take(homes)
        return problem.source.reshape(-1, problem.source.shape[2])[homes], usable, homes
    usable = warp(problem.usable.astype(np.float32), 1) > 0.999
    # Cubic splines keep the grain; softer copies would win every match. They reach further, so
    # what they read of the unusable part is the nearest usable colour.
    pixels = np.dstack([warp(plane, 3) for plane in planes]).clip(0, 1)
    return pixels * usable[..., None], usable, homes
