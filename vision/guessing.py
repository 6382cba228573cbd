"""`heal` with a guessed sketch, for the front ends that have a switch for it."""

from typing import Any

import numpy as np

from texweave import core
from texweave.core.job import Cancel, Progress, watch

from .guess import guess_sketch

_GUESSING = 0.5  # The share of the progress that the guess takes.


def heal(
    image: np.ndarray,
    mask: np.ndarray,
    *,
    alpha: bool = True,
    progress: Progress | None = None,
    cancel: Cancel | None = None,
    **options: Any,
) -> np.ndarray:
    """`core.heal`, after `guess_sketch`. It has that name because `spare_no_data` goes by it."""
    job = watch(progress, cancel)
    guessing, healing = job.part(0, _GUESSING).progress, job.part(_GUESSING, 1).progress
    sketch = guess_sketch(image, mask, alpha=alpha, progress=guessing, cancel=cancel)
    return core.heal(
        image, mask, sketch=sketch, alpha=alpha, progress=healing, cancel=cancel, **options
    )
