"""Repeating structure: shifts under which the hole's rim finds itself again nearby.

Like the dominant offsets of He and Sun (Statistics of patch offsets for image completion, 2012),
but found for the whole rim at once, by FFT. Each is trusted near the parts of the rim it fits.
"""

import numpy as np
from scipy import fft, ndimage

from ...job import Job
from ...shared.masks import bounds, widen
from ...shared.resize import resize
from ..pyramid import Level
from .sketch import Layer, draw_layer, fade

_RIM = 4  # pixels
_SHIFTS = 7  # and their opposites
_TESTED = 0.35  # the least share of the rim's detail that a shift must land on usable pixels
_FLAT = 2e-5  # variance below which a rim says nothing
_WORST = 0.2  # the misfit over the whole rim at which a shift is not worth a closer look
_TIGHT, _LOOSE = 0.05, 0.15  # local misfits that are wholly trusted, and not at all
_MOST_RIM = 1000
_MESH = 4  # pixels between the points at which each shift's fit is judged


def repeat_surroundings(level: Level, job: Job) -> list[Layer]:
    """A blend of shifted copies of the surroundings, trusted where they fit the rim."""
    box = bounds(level.mask)
    assert box is not None
    box = widen(box, _RIM, level.mask.shape)
    mask = level.mask[box]
    rim = ndimage.maximum_filter(mask, 2 * _RIM + 1) & (level.free[box] == 0)
    if not rim.any():
        return []
    detail = _detail(level.fixed[box][..., : level.colors], level.free[box] == 0) * rim
    inland = ndimage.minimum_filter(level.usable, 5, mode="constant")  # both sides of an edge show
    corners = _best_corners(level, level.fixed[box], mask, rim, detail, inland)
    if not len(corners):
        return []
    job.check()
    corners = np.vstack([corners, 2 * np.array([box[0].start, box[1].start]) - corners])
    pad = max(mask.shape)
    corners = corners[((corners >= -pad) & (corners < level.usable.shape)).all(axis=1)]
    source = np.pad(level.source, ((pad, pad), (pad, pad), (0, 0)))
    usable = np.pad(level.usable, pad)
    views = [np.s_[y : y + mask.shape[0], x : x + mask.shape[1]] for y, x in corners + pad]
    copies = np.stack([source[view] for view in views])  # (shifts, rows, cols, features)
    present = np.stack([usable[view] for view in views])
    misfit, offset = _local_fit(level.fixed[box], copies, present, rim, detail, level.colors)
    inland = np.pad(inland, pad)
    present &= (np.array([detail[inland[view]].sum() for view in views]) >= _TESTED * detail.sum())[
        :, None, None
    ]
    misfit = np.where(present, misfit, np.float32(1e3))
    best = misfit.min(axis=0)
    weights = (best / misfit) ** 4
    weights /= weights.sum(axis=0)
    blend = np.einsum("srcf,src->rcf", copies, weights)
    blend[..., : level.colors] += np.einsum("srcf,src->rcf", offset, weights)
    return draw_layer(level, box, blend, fade(best, _TIGHT, _LOOSE))


def _detail(colors: np.ndarray, known: np.ndarray) -> np.ndarray:
    """The squared error of slipping by a pixel or two, which misfits are set against."""
    detail = np.zeros(known.shape, np.float32)
    for before, after in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        step = colors[after] - colors[before]
        detail[before] += 4 * np.einsum("rcf,rcf->rc", step, step) * (known[before] & known[after])
    return detail


def _best_corners(
    level: Level,
    target: np.ndarray,
    mask: np.ndarray,
    rim: np.ndarray,
    detail: np.ndarray,
    inland: np.ndarray,
) -> np.ndarray:
    """(shifts, 2): where in the source to lay the hole's box so that its rim fits best."""
    size = [
        fft.next_fast_len(side + own // 2, real=True)
        for side, own in zip(level.usable.shape, mask.shape, strict=True)
    ]

    def spectrum(plane: np.ndarray) -> np.ndarray:
        return fft.rfft2(plane.astype(np.float32, copy=False), size)

    def picture(product: np.ndarray) -> np.ndarray:
        return fft.irfft2(product, size)

    # One plane stands for the colours: the mix of them that varies most along the rim.
    colors = target[rim][:, : level.colors]
    mean = colors.mean(axis=0)
    axis = np.linalg.eigh(np.einsum("na,nb->ab", colors - mean, colors - mean))[1][:, -1]
    ours, theirs = (
        sum((image[..., c] - mean[c]) * axis[c] for c in range(level.colors)) * where
        for image, where in ((target, rim), (level.source, level.usable))
    )
    ring, ring1, ring2 = (spectrum(each).conj() for each in (rim, ours, ours * ours))
    there, there1, there2 = (spectrum(each) for each in (level.usable, theirs, theirs * theirs))
    overlap = np.maximum(picture(ring * there), 1)
    own, own2 = picture(ring1 * there) / overlap, picture(ring2 * there) / overlap
    gap = own - picture(ring * there1) / overlap
    error = own2 + picture(ring * there2 - 2 * ring1 * there1) / overlap - gap * gap
    covered = picture(spectrum(mask).conj() * there) / mask.sum()
    tested = picture(spectrum(detail).conj() * spectrum(inland))
    score = (np.maximum(error, 0) + _FLAT) / (np.maximum(tested, 0) / overlap + _FLAT)
    score = (score + 0.01) / np.maximum(covered, 0.01) ** 1.5
    score[(overlap < 0.4 * rim.sum()) | (tested < _TESTED * detail.sum()) | (covered < 0.3)] = (
        np.inf
    )

    corners = []
    for _ in range(_SHIFTS):
        row, col = np.unravel_index(score.argmin(), score.shape)
        if score[row, col] > _WORST:
            break
        score[max(row - 4, 0) : row + 5, max(col - 4, 0) : col + 5] = np.inf
        corners.append((row, col))
    found = np.array(corners, int).reshape(-1, 2)
    return np.where(
        found > np.subtract(size, mask.shape) + np.array(mask.shape) // 4, found - size, found
    )


def _local_fit(
    target: np.ndarray,
    copies: np.ndarray,
    present: np.ndarray,
    rim: np.ndarray,
    detail: np.ndarray,
    colors: int,
) -> tuple[np.ndarray, np.ndarray]:
    """For each shift and pixel: the share of the nearby rim's detail that the shift leaves
    unexplained (shifts, rows, cols), and the colour that it lacks there (..., colors)."""
    rows, cols = np.nonzero(rim)
    rows, cols = (each[:: 1 + len(each) // _MOST_RIM] for each in (rows, cols))
    mesh = [-(-side // _MESH) for side in rim.shape]
    y, x = ((np.arange(n) + 0.5) * side / n - 0.5 for n, side in zip(mesh, rim.shape, strict=True))
    away = (y[:, None, None] - rows) ** 2 + (x[:, None] - cols) ** 2
    nearness = (1 / (away.reshape(-1, len(rows)) + 36)).astype(np.float32)
    gaps = target[rows, cols, :colors] - copies[:, rows, cols, :colors]
    squares = np.vecdot(gaps, gaps)
    terms = np.dstack(
        [np.ones_like(squares), squares, np.broadcast_to(detail[rows, cols], squares.shape), gaps]
    )
    terms *= present[:, rows, cols, None]
    terms = np.ascontiguousarray(terms.transpose(0, 2, 1))
    sums = np.vecdot(nearness[:, None, None], terms)  # (mesh points, shifts, terms)
    means = sums[..., 1:] / np.maximum(sums[..., :1], 1e-12)
    gap = means[..., 2:]
    error = np.maximum(means[..., 0] - np.vecdot(gap, gap), 0)
    fits = np.dstack([np.log((error + _FLAT) / (means[..., 1] + _FLAT)), gap])
    fits = resize(fits.reshape(*mesh, -1), rim.shape).reshape(*rim.shape, len(copies), -1)
    fits = fits.transpose(2, 0, 1, 3)
    return np.exp(fits[..., 0]), fits[..., 1:]
