"""Homographies, many at once: applying them, fitting them to pixels, and sampling through them.

A homography is a (3, 3) matrix that takes a target's (row, col, 1) to a source's.
"""

from functools import cache

import numpy as np

from ..shared.threads import chunks
from ..shared.windows import Windows

_UNIT = 50  # Fits are made in units of this many pixels, so that all eight parameters are near 1.
_FEWEST_POINTS = 24  # A fit that keeps fewer points on known pixels is lost.
_NOISE = 0.01  # Residuals this small are never outliers.
_AREAS = 0.35, 2.8  # A fit that shrinks or grows areas more than this would blur or alias.
_STEEPEST = 3  # A fit is steeper than this only near its horizon, where it is of no use.
_RESTRAINT = np.array([1, 1, 0, 1, 1, 0, 24, 24], np.float32)  # Perspective is the least likely.
_PHASES = 64  # Positions between pixels are rounded to this many steps, which is too fine to see.
_POINTS_AT_ONCE = 4096  # The windows of so many fit the processor's cache.
_DAMPING = 0.01  # A shift along a straight edge is free, and must not run away.


def project(
    homographies: np.ndarray, rows: np.ndarray, cols: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Where (..., 3, 3) homographies take (..., n) points; far outside, past the horizon."""
    h = homographies.astype(np.float32)[..., None]
    depth = np.maximum(h[..., 2, 0, :] * rows + h[..., 2, 1, :] * cols + h[..., 2, 2, :], 1e-6)
    down, across = (
        h[..., i, 0, :] * rows + h[..., i, 1, :] * cols + h[..., i, 2, :] for i in (0, 1)
    )
    return down / depth, across / depth


def jacobians(homographies: np.ndarray, row: float, col: float) -> np.ndarray:
    """(n, 2, 2): how the source's row and column change with the target's, at one point."""
    points = np.array([[row, row + 1, row], [col, col, col + 1]], np.float32)
    sources = np.stack(project(homographies, *points), axis=1)
    return (sources[..., 1:] - sources[..., :1]).clip(-_STEEPEST, _STEEPEST)


def similarity(
    zoom: float | np.ndarray, rows: np.ndarray | float, cols: np.ndarray | float
) -> np.ndarray:
    """(..., 3, 3) homographies that scale by `zoom` and then shift."""
    matrices = np.zeros((*np.shape(rows), 3, 3))
    matrices[..., 0, 0] = matrices[..., 1, 1] = zoom
    matrices[..., 0, 2], matrices[..., 1, 2], matrices[..., 2, 2] = rows, cols, 1
    return matrices


class Bilinear:
    """A grey picture that gives its value and slopes at any point; NaN where it is unknown."""

    def __init__(self, grey: np.ndarray, known: np.ndarray) -> None:
        plane = np.pad(np.where(known, grey, np.float32("nan")), (1, 2), constant_values=np.nan)
        self._last = plane.shape[0] - 2, plane.shape[1] - 2
        down, across = np.diff(plane, axis=0), np.diff(plane, axis=1)
        twist = np.diff(down, axis=1)
        terms = plane[:-1, :-1], down[:, :-1], across[:-1], twist
        self._table = np.stack(terms, axis=2).reshape(-1, 4)  # One gather reads all four.

    def __call__(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, ...]:
        """The values at these points, and the slopes down and across."""
        rows, cols = (rows + 1).clip(0, self._last[0]), (cols + 1).clip(0, self._last[1])
        top, left = np.floor(rows), np.floor(cols)
        terms = self._table.take(
            top.astype(np.intp) * (self._last[1] + 1) + left.astype(np.intp), 0
        )
        rows -= top
        cols -= left
        down = terms[..., 1] + terms[..., 3] * cols
        value = terms[..., 0] + terms[..., 2] * cols + down * rows
        return value, down, terms[..., 2] + terms[..., 3] * rows


def fit(
    homographies: np.ndarray,
    points: tuple[np.ndarray, np.ndarray, np.ndarray],
    source: Bilinear,
    steps: int,
    stiffness: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Improve (n, 3, 3) homographies by robust Gauss–Newton steps (Lucas and Kanade 1981).

    `points` holds float32 (n, m) rows, columns and target values. A change of brightness is
    allowed for. `stiffness` is the pull toward a plain shift, or a mirrored one.
    Returns the fits, and the share of the points' variance that each left; infinite if it is lost.
    """
    rows, cols, wanted = points
    centres = rows.mean(axis=1, keepdims=True), cols.mean(axis=1, keepdims=True)
    u, v = (rows - centres[0]) / _UNIT, (cols - centres[1]) / _UNIT
    to_source = similarity(_UNIT, *(each[:, 0] for each in project(homographies, *centres)))
    to_target = similarity(_UNIT, *(each[:, 0] for each in centres))
    local = np.linalg.inv(to_source) @ homographies @ to_target
    h = (local / local[:, 2:, 2:]).reshape(-1, 9)[:, :8].astype(np.float32)
    rest = np.zeros_like(h)
    rest[:, 0], rest[:, 4] = np.sign(h[:, 0]), np.sign(h[:, 4])
    origin = to_source[:, :2, 2:].astype(np.float32)
    jacobian = np.empty((len(h), 9, u.shape[1]), np.float32)  # The last row is the residual.
    for _ in range(steps):
        scale = 1 / np.maximum(h[:, 6:7] * u + h[:, 7:8] * v + 1, 0.1)
        y, x = (
            (h[:, i, None] * u + h[:, i + 1, None] * v + h[:, i + 2, None]) * scale for i in (0, 3)
        )
        values, down, across = source(y * _UNIT + origin[:, 0], x * _UNIT + origin[:, 1])
        lost = np.isnan(values)
        residual = wanted - values
        residual[lost] = down[lost] = across[lost] = 0
        seen = (~lost).astype(np.float32)
        count = np.maximum(seen.sum(axis=1, keepdims=True), 1)
        residual -= residual.sum(axis=1, keepdims=True) / count * seen
        deviation = 1.5 * np.abs(residual).sum(axis=1, keepdims=True) / count + _NOISE
        weights = 1 / np.sqrt(1 + np.square(residual / deviation))  # Cauchy's, under a root.
        scale *= weights * _UNIT
        down *= scale
        across *= scale
        depth = -(down * y + across * x)
        for at, slope in ((0, down), (3, across), (6, depth)):
            np.multiply(slope, u, out=jacobian[:, at])
            np.multiply(slope, v, out=jacobian[:, at + 1])
        jacobian[:, 2], jacobian[:, 5], jacobian[:, 8] = down, across, residual * weights
        normal = jacobian @ jacobian.transpose(0, 2, 1)
        pull = stiffness * deviation**2
        normal[:, range(8), range(8)] += pull * (_RESTRAINT + _DAMPING)
        gradient = normal[:, :8, 8] - pull * _RESTRAINT * (h - rest)
        h = h + np.linalg.solve(normal[:, :8, :8].astype(float), gradient[..., None])[
            ..., 0
        ].astype("f4")
    mean = np.vecdot(wanted, seen)[:, None] / count
    misfit = np.vecdot(residual, residual) / (np.vecdot(np.square(wanted - mean), seen) + 1e-4)
    area = np.abs(h[:, 0] * h[:, 4] - h[:, 1] * h[:, 3])
    sound = (count[:, 0] >= _FEWEST_POINTS) & (area > _AREAS[0]) & (area < _AREAS[1])
    local = np.column_stack([h, np.ones(len(h))]).reshape(-1, 3, 3)
    fitted = np.where(
        sound[:, None, None], to_source @ local @ np.linalg.inv(to_target), homographies
    )
    return fitted, np.where(sound, misfit, np.inf)


def sample_cubic(image: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """The float32 (n, channels) values of a C-ordered image of at least 4×4, held at its edges.

    Keys's cubic, in its sharper form, keeps the fine detail that bilinear sampling would blur.
    """
    top, left = (
        (np.floor(each) - 1).clip(0, side - 4)
        for each, side in zip((rows, cols), image.shape, strict=False)
    )
    corners = top.astype(np.intp) * image.shape[1] + left.astype(np.intp)
    phases = (np.array([rows - top, cols - left]) * _PHASES + 0.5).astype(np.intp)
    windows, values = Windows(image, 4), np.empty((image.shape[2], len(rows)), np.float32)
    for part in chunks(len(rows), _POINTS_AT_ONCE):
        down, across = (_cubic_table().take(each[part], axis=1, mode="clip") for each in phases)
        planes = windows[corners[part]].T.astype(np.float32, order="C")
        lines = np.einsum("ijcn,in->jcn", planes.reshape(4, 4, len(values), -1), down)
        np.einsum("jcn,jn->cn", lines, across, out=values[:, part])
    return values.T


@cache
def _cubic_table() -> np.ndarray:
    """(4, phases): the weights of a window's pixels, for points so far past its first."""
    away = np.abs(np.arange(3 * _PHASES + 1)[:, None] / _PHASES - np.arange(4)).clip(0, 2)
    near, far = (1.25 * away - 2.25) * away * away + 1, ((3.75 - 0.75 * away) * away - 6) * away + 3
    weights = np.where(away < 1, near, far)
    return (weights / weights.sum(axis=1, keepdims=True)).T.astype(np.float32, order="C")
