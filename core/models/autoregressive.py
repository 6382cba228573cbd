"""The autoregressive model (Chen and Chen, section 2): each pixel follows three earlier ones."""

from typing import Any

import numpy as np
from scipy.linalg.blas import dtbsv

from ..errors import OptionError
from ..job import Job, watch
from ..shared.checks import check_shape
from .common import BAND_PIXELS, Cancel, Progress, random_source, regress, sample_windows
from .parameters import settle

_ROUNDING = 1e-9  # the paper's own parameters lie exactly on the edge of stability
_FIT_LIMIT = 0.999


def ar(
    shape: tuple[int, int],
    *,
    seed: int = 0,
    progress: Progress = None,
    cancel: Cancel = None,
    **parameters: Any,
) -> np.ndarray:
    """A field that follows Eq. 1 about its mean: float32 (rows, cols), in unclipped greys.

    `parameters` are `preset`, `a`, `b`, `c`, `s` and `mean`. A model that explodes is an
    OptionError.
    """
    rows, cols = check_shape(shape)
    values = settle("ar", parameters)
    a, b, c = values["a"], values["b"], values["c"]
    if reason := _explosion(a, b, c):
        raise OptionError(f"the AR model with a={a:g}, b={b:g}, c={c:g} explodes: {reason}")
    rng, job = random_source(seed), watch(progress, cancel)
    field = np.empty((rows, cols), np.float32)
    if rows > cols:  # Eq. 1 is symmetric, so loop over the shorter side
        _scan(field.T, (c, b, a), values["s"], values["mean"], rng, job)
    else:
        _scan(field, (a, b, c), values["s"], values["mean"], rng, job)
    return field


def fit_ar(sample: np.ndarray) -> dict[str, float]:
    """The least-squares `a`, `b`, `c`, `s` and `mean` of a picture, to pass to `ar` or `generate`.

    Weights that would explode are scaled down until they do not, and `s` is chosen so that the
    model has the sample's variance.
    """
    windows, mean = sample_windows(sample)
    earlier = np.array([windows[1, 0], windows[0, 0], windows[0, 1]])
    a, b, c = regress(earlier, windows[1, 1])
    reach = max(abs(a), abs(b), abs(c), abs(a + c) + b, abs(a - c) - b, _FIT_LIMIT)
    a, b, c = (float(weight * _FIT_LIMIT / reach) for weight in (a, b, c))
    s = float(windows[1, 1].std() / np.sqrt(_variance(a, b, c)))
    return {"a": a, "b": b, "c": c, "s": min(s, 255.0), "mean": mean}


def _explosion(a: float, b: float, c: float) -> str | None:
    """Why 1 - a x - b x y - c y has a zero for some |x|, |y| < 1, or None if it has none."""
    if max(abs(a), abs(b), abs(c)) >= 1:
        return "each of a, b and c must be above -1 and below 1"
    for formula, value in (("|a + c| + b", abs(a + c) + b), ("|a - c| - b", abs(a - c) - b)):
        if value > 1 + _ROUNDING:
            return f"{formula} is {value:.10g}, and must be at most 1"
    return None


def _variance(a: float, b: float, c: float) -> float:
    """The variance of a stable field whose noise has variance 1."""
    return ((1 - b - a - c) * (1 - b + a + c) * (1 + b - a + c) * (1 + b + a - c)) ** -0.5


def _scan(
    field: np.ndarray,
    weights: tuple[float, float, float],
    s: float,
    mean: float,
    rng: np.random.Generator,
    job: Job,
) -> None:
    """Fill `field` row by row. The scan starts in a margin, where the variance builds up unseen."""
    a, b, c = weights
    rows, cols = field.shape
    margin = int(np.clip(rows, 32, 512))
    height, width = rows + margin, cols + margin
    edge = np.zeros(height + 1)  # the column left of this strip, from the row above the first
    for left in range(0, width, BAND_PIXELS):
        right = min(left + BAND_PIXELS, width)
        hidden = max(margin - left, 0)
        line = np.zeros(right - left + 1)  # the row above, with its pixel of `edge` in front
        subdiagonal = np.full((2, len(line)), -a, order="F")
        for row in range(height):
            line[1:] = s * rng.standard_normal(right - left) + b * line[:-1] + c * line[1:]
            line[0] = edge[row + 1]
            line = dtbsv(1, subdiagonal, line, lower=1, diag=1)  # line[j] += a line[j - 1], in turn
            edge[row + 1] = line[-1]
            if row >= margin:
                columns = slice(left + hidden - margin, right - margin)
                field[row - margin, columns] = line[1 + hidden :] + mean
            if row % max(1, BAND_PIXELS // width) == 0:
                job.report((left + (right - left) * row / height) / width)
    job.report(1)
