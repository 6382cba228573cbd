"""Whether a copy agrees with a map or a sketch, so that lines and repeats go on where it does."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..problem import Guide, Sketch
from .sketching import broad_colors

_MAP_TOLERANCE = 0.25  # This share of a continuous map's range costs 1.
_SKETCH_TOLERANCE = 0.1  # So does this share of white.
_WRONG_LABEL = 100  # No fit is good enough to make up for this.


@dataclass(frozen=True)
class Judge:
    """What a picture offers and what is wanted of it, as labels or as (rows, cols, k) values."""

    offered: np.ndarray
    wanted: np.ndarray
    weight: np.ndarray  # float32 (rows, cols): the cost of a wrong label, or a squared difference
    reduction: float  # How many pixels of the picture lie along one of these.

    @classmethod
    def of_guide(cls, guide: Guide, reduction: float) -> "Judge":
        """For maps that are `reduction` times smaller than the picture."""
        weight = guide.painted * np.float32(guide.strength)
        if not guide.labelled:
            return cls(guide.source, guide.target, weight / _MAP_TOLERANCE**2, reduction)
        offered, wanted = (each.argmax(axis=2) for each in (guide.source, guide.target))
        return cls(offered, wanted, weight * _WRONG_LABEL, reduction)

    @classmethod
    def of_sketch(
        cls, sketch: Sketch, pixels: np.ndarray, known: np.ndarray, span: float, job: Job
    ) -> "Judge":
        """For a picture in which black and white lie `span` apart."""
        offered, wanted = (
            each / np.float32(span) for each in broad_colors(sketch, pixels, known, job)
        )
        return cls(offered, wanted, sketch.weight / _SKETCH_TOLERANCE**2, sketch.reduction)

    def costs(self, targets: np.ndarray, sources: np.ndarray, scale: float) -> np.ndarray:
        """How far each target is from what some mixture of its sources offers; 1 is plainly wrong.

        Both are points, row + 1j * col, in a picture that is `scale` times smaller. `sources` has
        one more axis, the first.
        """
        at, offered = self._pixels(targets, scale), self.offered[self._pixels(sources, scale)]
        wanted = self.wanted[at]
        if self.offered.ndim == 2:
            return self.weight[at] * (offered != wanted).all(axis=0)
        beyond = wanted - np.clip(wanted, offered.min(axis=0), offered.max(axis=0))
        return self.weight[at] * np.vecdot(beyond, beyond) / beyond.shape[-1]

    def _pixels(self, points: np.ndarray, scale: float) -> tuple[np.ndarray, ...]:
        return tuple(
            np.nan_to_num((lines + 0.5) * (scale / self.reduction))
            .clip(0, side - 1)
            .astype(np.intp)
            for lines, side in zip((points.real, points.imag), self.weight.shape, strict=True)
        )
