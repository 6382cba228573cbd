"""A picture with freshly copied regions in it, and the probes at which its light is read."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..shared.resize import centres, scale_map

_PROBES = 128  # Light is smooth, so it is read at no more than about so many places a side.


@dataclass(frozen=True)
class Collage:
    """A picture, part of which was just copied from a source. Its `pixels` are changed in place."""

    pixels: np.ndarray  # float32 (rows, cols, colours)
    labels: np.ndarray  # (rows, cols); a copied pixel has that of its origin
    copied: np.ndarray  # bool (rows, cols)
    known: np.ndarray  # bool (rows, cols): what was there before, and stays
    origins: np.ndarray  # (rows, cols): flat indices in the source
    source: np.ndarray  # float32 (source rows, source cols, colours)
    source_labels: np.ndarray
    usable: np.ndarray
    wrap: tuple[bool, bool]
    one_scene: bool = False  # Whether what is known is made of the source's own regions.

    @cached_property
    def present(self) -> np.ndarray:
        """The labels that were copied."""
        labels = np.unique(probes(self.labels)[probes(self.copied)])
        return labels[labels >= 0]

    @cached_property
    def came_from(self) -> tuple[np.ndarray, ...]:
        """For each probe, the row and column of the source's probe that is nearest its origin."""
        places, sides = np.divmod(probes(self.origins), self.usable.shape[1]), self.usable.shape
        return tuple(map(centres, places, sides, _probe_shape(sides)))


def probes(image: np.ndarray) -> np.ndarray:
    """A small copy of a picture, a map or a mask."""
    return scale_map(image, _probe_shape(image.shape))


def _probe_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    step = 1 + int(np.sqrt(shape[0] * shape[1]) / _PROBES)
    return tuple(-(-side // step) for side in shape[:2])
