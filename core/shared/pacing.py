"""Passing pictures are sent only as often as the work can afford."""

from collections.abc import Callable
from time import monotonic

import numpy as np

_WORK_PER_DRAFT = 10  # After a draft, the work goes on for so many times as long as that took.


def paced(show: Callable[[np.ndarray], object]) -> Callable[[np.ndarray], None]:
    """`show`, less the drafts that come too soon. A camera-size one takes as long as a level."""
    due = monotonic()

    def show_if_due(draft: np.ndarray) -> None:
        nonlocal due
        if (began := monotonic()) >= due:
            show(draft)
            due = (ended := monotonic()) + _WORK_PER_DRAFT * (ended - began)

    return show_if_due
