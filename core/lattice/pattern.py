"""A sample's pattern, and the same pattern found again around a hole."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..job import Job
from .drift import fit_lattice
from .finding import find_waves
from .lattice import Lattice, completed
from .likeness import Likeness
from .relief import relief_of, step_for

_ZOOMS = np.geomspace(0.8, 1.25, 31)  # Another wall may be so much smaller or larger,
_TURNS = np.radians(np.linspace(-8, 8, 17))  # or turned so far, and still be joined.
_RELUCTANCE = 0.3  # Zooming or turning by a tenth must add a tenth of this to the likeness.
_FINEST = 6  # A picture is not reduced so far that a cell is narrower than this,
_LEAST_REDUCTION = 3  # unless it would have this many times the usual side.
_LEAST_MATCH = 0.3  # A motif that correlates less with a picture is not in it.
_NEIGHBORS = np.array([(1, 0), (0, 1), (1, 1), (1, -1), (2, 0), (0, 2)])


class Pattern(NamedTuple):
    """What repeats in a picture, and where."""

    lattice: Lattice
    motif: np.ndarray  # As in a `Fit`.
    axis: np.ndarray  # As in a `Relief`.


def find_pattern(pixels: np.ndarray, usable: np.ndarray, job: Job) -> Pattern | None:
    """The pattern in the usable part of (rows, cols, channels) pixels, if they are regular."""
    relief = relief_of(pixels, usable, step_for(usable.size), job)
    if relief is None or (waves := find_waves(relief)) is None:
        return None
    fit = fit_lattice(relief, waves, _nearest_middle(relief.seen), job)
    return Pattern(fit.lattice, fit.motif, relief.axis)


def find_again(pattern: Pattern, pixels: np.ndarray, seen: np.ndarray, job: Job) -> Lattice | None:
    """The lattice of `pattern` in another picture, which runs on through what is not `seen`."""
    usual = step_for(seen.size)
    step = min(usual, int(pattern.lattice.periods.min() / _FINEST))
    step = max(step, -(-usual // _LEAST_REDUCTION))
    if (relief := relief_of(pixels, seen, step, job, pattern.axis)) is None:
        return None
    waves = _likeliest_pose(pattern.lattice.waves * step, Likeness(relief))
    fit = fit_lattice(relief, waves, _nearest_middle(relief.seen), job, pattern.motif)
    return fit.lattice if fit.match >= _LEAST_MATCH else None


def _likeliest_pose(waves: np.ndarray, likeness: Likeness) -> np.ndarray:
    """`waves`, zoomed and turned to where the picture is most like itself."""
    poses = np.outer(_ZOOMS, np.exp(1j * _TURNS)).ravel()
    matrices = np.moveaxis(np.array([[poses.real, -poses.imag], [poses.imag, poses.real]]), 2, 0)
    cells = np.linalg.inv(completed(waves)).T @ matrices
    if len(waves) == 2:
        points = _NEIGHBORS @ cells
    else:
        along = cells[:, 1] / np.linalg.norm(cells[:, 1], axis=1, keepdims=True)
        points = np.hstack([likeness.line(times * cells[:, 0], along) for times in (1, 2)])
    best = (likeness.mean(points)[0] - _RELUCTANCE * np.abs(np.log(poses))).argmax()
    return np.linalg.inv(cells[best]).T[: len(waves)]


def _nearest_middle(seen: np.ndarray) -> np.ndarray:
    """The seen pixel that is nearest to the middle of them all."""
    places = np.argwhere(seen)
    return places[np.square(places - ndimage.center_of_mass(seen)).sum(axis=1).argmin()]
