"""Skies and gradients: where all around a hole is smooth, a thin plate bent to fit its rim."""

from dataclasses import replace

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from ...shared.masks import Box
from ...shared.pyramid import halve
from ...shared.resize import resize
from ...shared.windows import dilate
from ..levels import Level
from .agreement import Agreement
from .prior import Prior, draw_prior, fade

_MOST_UNKNOWNS = 600  # A plate is smooth, so a small one will do, and is quick to factorise.
_SMOOTH, _ROUGH = 1.0 / 255, 2.5 / 255  # Rounding to 8 bits alone gives second differences of 1.
_MARGIN, _RIM = 7, 3  # The plate takes in this many known pixels, and the nearest must be smooth.
_RIM_POINTS = 32  # So many stand for the whole rim.
_MAJORITY = 0.75  # With less of the rim smooth, what the rest shows belongs in the hole.
_NEARER = 0.5, 0.65  # The plate fades out where the rest is nearer, short of any chord across it.


def continue_trend(level: Level, agreement: Agreement) -> list[Prior]:
    """The plate, as far as the rim is smooth. It keeps clear of a small part that is not."""
    area = max(level.mask.sum(), level.free[level.around_hole(_MARGIN)].sum() / 2)
    halvings = max(0, int(np.ceil(np.log2(area / _MOST_UNKNOWNS) / 2)))
    box = level.around_hole(_MARGIN << halvings)
    fixed, free = level.fixed[box], level.free[box]
    shape = free.shape
    for _ in range(halvings):
        fixed, free = halve(fixed), halve(free)
    if min(free.shape) < 3:
        return []
    known, colors = free == 0, fixed[..., : level.colors]
    curvature = _curvature(colors, known)
    confidence = fade(_on_rim(curvature, known), _SMOOTH, _ROUGH)
    unknown, whole = ~known, confidence > 0
    if not whole:
        unknown, confidence = _majority(curvature, known)
    if not np.any(confidence) or unknown.sum() > 4 * _MOST_UNKNOWNS:
        return []
    inside, values = np.flatnonzero(unknown), fixed.reshape(free.size, -1).astype(np.float64)
    values[inside] = 0
    rows = _bending(free.shape)[inside]
    values[inside] = splu(rows[:, inside].tocsc()).solve(-(rows @ values))
    plate = np.dstack([values.reshape(fixed.shape), np.broadcast_to(confidence, free.shape)])
    plate[..., level.colors] = fixed[~unknown][:, level.colors].mean()
    plate = resize(plate.astype(np.float32), (len(plate) << halvings, plate.shape[1] << halvings))
    plate = plate[: shape[0], : shape[1]]
    agreed = _agreed(level, box, agreement)
    drawn = draw_prior(level, box, plate[..., :-1], plate[..., -1].clip(0, 1) * agreed)
    priors = [replace(prior, smooth=bool(whole)) for prior in drawn]
    # The plate has no fine detail, so it stays off the levels at which the picture has some.
    known = level.free[box] == 0
    if _on_rim(_curvature(level.fixed[box][..., : level.colors], known), known) > _ROUGH:
        return [prior.at(level.number + max(halvings, 1)) for prior in priors]
    return priors


def _agreed(level: Level, box: Box, agreement: Agreement) -> np.ndarray:
    """How far what is wanted in `box` is some mixture of what the rim offers."""
    rows, cols = np.ogrid[box]
    points, known = rows + 1j * cols, level.free[box] == 0
    rim = points[known & dilate(~known, _RIM)]
    return agreement(points, rim[:: 1 + len(rim) // _RIM_POINTS, None, None], level)


def _curvature(colors: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each pixel's largest second difference among known pixels, or -1 if it has none."""
    curvature = np.full(known.shape, -1, np.float32)
    for axis in (0, 1):
        seen, found = known.swapaxes(0, axis), curvature.swapaxes(0, axis)
        steps = np.abs(np.diff(colors.swapaxes(0, axis), 2, axis=0)).max(axis=2)
        np.maximum(found[1:-1], steps, out=found[1:-1], where=seen[:-2] & seen[1:-1] & seen[2:])
    return curvature


def _on_rim(curvature: np.ndarray, known: np.ndarray) -> float:
    """Nearly the largest curvature near the hole."""
    steps = curvature[dilate(~known, _RIM) & (curvature >= 0)]
    return float(np.quantile(steps, 0.99)) if len(steps) >= 8 else np.inf


def _majority(curvature: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """All but the one smooth region that makes most of the rim, and the confidence in that."""
    rim = known & dilate(~known, 1)
    regions = ndimage.label(known & ~dilate(curvature > _ROUGH, 1))[0]
    sizes = np.bincount(regions[rim], minlength=2)[1:]
    if sizes.max() <= _MAJORITY * np.count_nonzero(rim):
        return ~known, np.zeros(known.shape, np.float32)
    kept = regions == 1 + sizes.argmax()
    to_kept, to_rest = (ndimage.distance_transform_edt(~each) for each in (kept, known & ~kept))
    return ~kept, fade(to_kept / (to_kept + to_rest), *_NEARER)


def _bending(shape: tuple[int, ...]) -> sparse.csr_array:
    """The matrix of a thin plate's energy, with a trace of a membrane's to pin a lone side."""

    def energy(side: int, order: int) -> sparse.csr_array:
        steps = sparse.eye_array(side, format="csr")
        for _ in range(order):
            steps = steps[1:] - steps[:-1]
        return steps.T @ steps

    down, across = ([energy(side, order) for order in range(3)] for side in shape)
    terms = [(2, 0, 1.0), (1, 1, 2.0), (0, 2, 1.0), (1, 0, 1e-6), (0, 1, 1e-6)]
    return sum(weight * sparse.kron(down[a], across[b], format="csr") for a, b, weight in terms)
