"""How one sensitivity sets every limit of the search."""

from dataclasses import dataclass

import numpy as np

from ..options import Option

SENSITIVITY = Option(
    "sensitivity", "Sensitivity", float, 0.5,
    "0 takes only the plainest dust; towards 1 it also takes stars, birds and freckles", 0, 1,
)  # fmt: skip


@dataclass(frozen=True)
class Cue:
    """The limits of one measure of a spot, at the sensitivities 0, 0.5 and 1."""

    strict: float
    usual: float
    loose: float

    def needs(self, value: float | np.ndarray) -> np.ndarray:
        """The least sensitivity that lets each value pass: infinite if none does."""
        sign = 1 if self.loose > self.strict else -1
        limits = sign * np.array([self.strict, self.usual, self.loose])
        return np.asarray(np.interp(sign * value, limits, (0, 0.5, 1), right=np.inf))
