"""Giving a copy the light of its new place.

The blend is the seamless cloning of Pérez, Gangnet and Blake (2003): a membrane that meets the
difference between the two places along the rim is added to the copy. Here the rim pulls on the
membrane with robust weights, so that a scrap of something else on the rim tints nothing.
"""

import math

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

from ..job import Job
from .masks import block_any, thickness
from .pixels import cast, split_alpha, visible, white
from .strips import strips

_CELLS = 5000  # Light varies slowly, so this many cells hold it, and are solved in a moment.
_ROUNDS = 4  # The rim's weights have settled by then.
_INLIERS = 0.75  # What a quarter of the rim agrees on is light, and not dirt.
_CUTOFF = 2.5  # A misfit this many times the inliers' largest has no weight.
_LEAST_CUTOFF = 0.02  # This share of white cannot be seen as a stain, so it is never dirt.
_STIFF_PULL = 3.0  # Over the area's thickness: the membrane follows a gradient but not a scrap.
_CLOSE_PULL = 2.0  # The last membrane meets the rim to within a cell's own noise.
_ANCHOR = 1e-6  # A part with no rim at all takes the others' plane.
_LEAST_SPREAD = 0.03  # A rim that lies along one line says nothing of the slope across it.


def rim_reach(area: int) -> int:
    """How many pixels round a copy of `area` pixels `relight` needs to see."""
    return 2 * _cell_side(area)


def relight(under: np.ndarray, over: np.ndarray, area: np.ndarray, alpha: bool, job: Job) -> None:
    """Change the colours of `over` where `area` is true, in place, to meet `under` round it."""
    step = _cell_side(int(np.count_nonzero(area)))
    light = _light(under, over, area, step, alpha, job.part(0, 0.5))
    color = split_alpha(over, alpha)[0]
    for rows in strips(under.shape, job):
        job.report(0.5 + 0.5 * rows.start / len(under))
        where = np.nonzero(area[rows])
        cells = (np.array([where[0] + rows.start, where[1]]) + 0.5) / step - 0.5
        gain = [ndimage.map_coordinates(plane, cells, order=1, mode="nearest") for plane in light]
        copied = color[rows][where]
        lit = np.maximum(copied + np.transpose(gain), np.minimum(copied, 0))
        color[rows][where] = cast(lit, color.dtype)


def _cell_side(area: int) -> int:
    return max(math.ceil(math.sqrt(area / _CELLS)), 1)


def _light(
    under: np.ndarray, over: np.ndarray, area: np.ndarray, step: int, alpha: bool, job: Job
) -> np.ndarray:
    """What to add to `over` in `area`, as (colours, rows, cols) in cells of `step` pixels."""
    inside = block_any(area, step)
    domain = ndimage.binary_dilation(inside, np.ones((3, 3), bool))
    rim = np.nonzero(domain & ~inside)
    difference, usable = _rim_difference(under, over, rim, step, alpha)
    light = np.zeros((difference.shape[1], *inside.shape), np.float32)
    if usable.any():
        on_rim = np.flatnonzero(~inside[domain])[usable]
        stiff = _STIFF_PULL / max(thickness(inside), _STIFF_PULL)
        least = _LEAST_CUTOFF * white(under.dtype)
        light[:, domain] = _membrane(domain, on_rim, difference[usable], stiff, least, job).T
    return light


def _rim_difference(
    under: np.ndarray, over: np.ndarray, rim: tuple[np.ndarray, ...], step: int, alpha: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The mean of `under` less `over` in each cell of the rim, and whether it means anything."""
    within = np.arange(step)
    rows = np.minimum(rim[0][:, None] * step + within, under.shape[0] - 1).repeat(step, axis=1)
    cols = np.tile(np.minimum(rim[1][:, None] * step + within, under.shape[1] - 1), step)
    here, there = under[rows, cols], over[rows, cols]  # Each is (cells, step², channels).
    difference = split_alpha(here, alpha)[0].astype(float) - split_alpha(there, alpha)[0]
    means = difference.mean(axis=1)
    seen = (visible(here, alpha) & visible(there, alpha)).all(axis=1)
    return means, seen & np.isfinite(means).all(axis=1)


def _laplacian(domain: np.ndarray) -> sparse.csc_array:
    """The graph Laplacian of the cells in `domain`, in reading order."""
    count = int(np.count_nonzero(domain))
    numbers = np.zeros(domain.shape, np.int32)
    numbers[domain] = np.arange(count)
    down, across = domain[:-1] & domain[1:], domain[:, :-1] & domain[:, 1:]
    first = np.concatenate([numbers[:-1][down], numbers[:, :-1][across]])
    second = np.concatenate([numbers[1:][down], numbers[:, 1:][across]])
    links = sparse.csc_array((np.ones(len(first)), (first, second)), (count, count))
    links = links + links.T
    return sparse.diags_array(links.sum(axis=0)) - links


def _membrane(
    domain: np.ndarray,
    rim: np.ndarray,
    wanted: np.ndarray,
    stiff_pull: float,
    least_cutoff: float,
    job: Job,
) -> np.ndarray:
    """A smooth (cells, colours) field that meets `wanted` at the cells `rim`, but for outliers.

    It is iteratively reweighted least squares with Tukey's biweight, started from the median. A
    plane is fitted first, because a membrane alone flattens a gradient where the rim has a gap.
    """
    laplacian, places = _laplacian(domain), np.argwhere(domain)
    places = places - places[rim].mean(axis=0)
    basis = np.column_stack([np.ones(len(places)), places / max(np.abs(places).max(), 1)])
    field = np.broadcast_to(np.median(wanted, axis=0), (len(places), wanted.shape[1]))
    for done, pull in enumerate([stiff_pull] * _ROUNDS + [_CLOSE_PULL]):
        job.report(done / (_ROUNDS + 1))
        misfit = np.abs(wanted - field[rim]).max(axis=1)
        cutoff = max(_CUTOFF * np.quantile(misfit, _INLIERS), least_cutoff)
        root = np.clip(1 - (misfit / cutoff) ** 2, 0, 1)[:, None]  # Its square is the weight.
        plane = basis @ np.linalg.lstsq(root * basis[rim], root * wanted, _LEAST_SPREAD)[0]
        weights, load = np.full(len(field), _ANCHOR), np.zeros(field.shape)
        weights[rim] += pull * root[:, 0] ** 2
        load[rim] = weights[rim, None] * (wanted - plane[rim])
        field = plane + splu((laplacian + sparse.diags_array(weights)).tocsc()).solve(load)
    return field
