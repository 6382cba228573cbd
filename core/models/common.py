"""What the models share: seeding, working in bands, and reading a sample."""

from collections.abc import Callable, Iterator
from threading import Event

import numpy as np

from ..errors import InputError
from ..job import Job
from ..options import SEED
from ..shared.checks import check_finite, check_image
from ..shared.pixels import brightness, split_alpha, to_unit

Progress = Callable[[float], object] | None
Cancel = Callable[[], bool] | Event | None

BAND_PIXELS = 1 << 18
"""Work between two looks at `cancel`."""

_FIT_SIDE = 400
_FEWEST_WINDOWS = 16


def random_source(seed: int) -> np.random.Generator:
    """The generator for a checked `seed`."""
    return np.random.default_rng(SEED.check(seed))


def bands(length: int, width: int, job: Job) -> Iterator[slice]:
    """Cut `length` lines of `width` pixels into short jobs, and report after each."""
    step = max(1, BAND_PIXELS // width)
    for start in range(0, length, step):
        stop = min(start + step, length)
        yield slice(start, stop)
        job.report(stop / length)


def sample_windows(sample: np.ndarray) -> tuple[np.ndarray, float]:
    """The sample's visible 3x3 windows less their mean, as (3, 3, count), and that mean.

    Greys run from 0 to 255. A large sample is read through an even grid of windows.
    """
    sample = check_image(sample, "sample")
    check_finite(sample, "sample")
    rows, cols = sample.shape[:2]
    windows = np.empty((3, 3, 0))
    if min(rows, cols) >= 3:
        # An odd step meets both phases of a pattern that alternates.
        step = int(np.sqrt(rows * cols) / _FIT_SIDE + 0.5) | 1
        windows = np.array(
            [
                [_gray(sample[y : rows - 2 + y : step, x : cols - 2 + x : step]) for x in range(3)]
                for y in range(3)
            ]
        )
        windows = windows[..., np.isfinite(windows).all(axis=(0, 1))]
    if windows.shape[2] < _FEWEST_WINDOWS:
        raise InputError(
            f"the {cols}x{rows} sample has too few visible pixels to fit a model to; "
            "it needs 6x6 or more"
        )
    mean = float(windows[1, 1].mean())
    return windows - mean, float(np.clip(mean, 0, 255))


def _gray(image: np.ndarray) -> np.ndarray:
    """Brightness from 0 to 255, flattened; NaN where the image is transparent."""
    color, opacity = split_alpha(to_unit(image))
    gray = 255 * brightness(color).astype(np.float64)
    return (gray if opacity is None else np.where(opacity > 0, gray, np.nan)).ravel()


def regress(predictors: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Least-squares weights of `predictors`, (terms, count), for `values`, (count,)."""
    return np.linalg.lstsq(predictors @ predictors.T, predictors @ values, rcond=1e-10)[0]
