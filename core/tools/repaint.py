"""The editor's fill after a stroke on a map, when the picture is not the sample itself."""

from typing import Any

import numpy as np

from ..options import METHOD, QUALITY, SEED
from ..stating.call import check_call
from ..stating.samples import read_samples
from .fill import fill_checked


def repaint(
    image: np.ndarray,
    mask: np.ndarray,
    sample: np.ndarray,
    *,
    old_map: np.ndarray,
    sample_map: np.ndarray,
    target_map: np.ndarray,
    sample_from: np.ndarray | None = None,
    **options: Any,
) -> np.ndarray:
    """`fill`, of an image that is made of the sample's regions as its `old_map` says."""
    method, quality, seed = (options.pop(o.name, o.default) for o in (METHOD, QUALITY, SEED))
    progress, cancel = options.pop("progress", None), options.pop("cancel", None)
    call = check_call("fill", method, quality, seed, progress, cancel, options)
    samples = read_samples(sample, sample_from, sample_map, call, like=image)
    return fill_checked(image, mask, samples, target_map, old_map, call)
