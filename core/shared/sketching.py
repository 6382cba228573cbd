"""A sketch beside a picture: both are blurred alike, since only broad colour can be compared."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..problem import Sketch
from .pyramid import block_means, halve


def halved_sketch(sketch: Sketch) -> Sketch:
    """The sketch at the next coarser level."""
    weight = halve(sketch.weight)
    colors = halve(sketch.colors * sketch.weight[..., None]) / np.maximum(weight, 1e-6)[..., None]
    return Sketch(colors, weight, 2 * sketch.reduction, sketch.blur / 2)


def smoothed(values: np.ndarray, weight: np.ndarray, sigma: float) -> np.ndarray:
    """A Gaussian mean of (rows, cols, channels) values, each of which counts by its weight."""
    terms = np.dstack([values * weight[..., None], weight]).astype(np.float32, copy=False)
    terms = ndimage.gaussian_filter(terms, (sigma, sigma, 0), truncate=3)
    return terms[..., :-1] / np.maximum(terms[..., -1:], 1e-6)


def broad_colors(
    sketch: Sketch, pixels: np.ndarray, known: np.ndarray, job: Job
) -> tuple[np.ndarray, np.ndarray]:
    """At the sketch's size: what the picture offers, and what is wanted where it is not known."""
    own, share = block_means(pixels, known, sketch.reduction, job)
    drawn = sketch.weight * (1 - share)
    both = own * share[..., None] + sketch.colors * drawn[..., None]
    both /= np.maximum(share + drawn, 1e-6)[..., None]
    return smoothed(own, share, sketch.blur), smoothed(both, share + drawn, sketch.blur)
