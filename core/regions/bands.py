"""A thin band that is painted large must be copied from its inside, or its edges would stack."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import bounds, perimeter, thickness, widen
from ..shared.windows import erode
from .collage import probes

_THIN, _THIN_SHARE = 24, 0.05  # A band is thinner than these pixels, or this share of the sample.
_GROWN = 2  # A band that is painted so many times thicker no longer looks like itself.
_EDGE = 0.25  # This share of a band's thickness, on each side, belongs to its edge.
_MOST_REPEATS = 8  # An inside that must be copied more often than this visibly repeats.


class Band(NamedTuple):
    """A label that is thin in the sample and thick in the target."""

    label: int
    inside: np.ndarray  # bool, over the sample
    grown: np.ndarray  # bool, over the target: what is to be made of the inside alone

    @property
    def is_scarce(self) -> bool:
        """Whether there is too little of it for a good result."""
        return bool(np.count_nonzero(self.grown) > _MOST_REPEATS * np.count_nonzero(self.inside))


def grown_bands(
    offered: np.ndarray, usable: np.ndarray, wanted: np.ndarray, mask: np.ndarray, job: Job
) -> list[Band]:
    """The bands among the `usable` of the `offered` labels, for the `wanted` ones under `mask`."""
    bands, thin = [], max(_THIN, _THIN_SHARE * np.sqrt(usable.size))
    blank = offered < 0  # A scribble is thin too, but it has no edges.
    for label in np.unique(probes(wanted)[probes(mask)]).tolist():
        job.check()
        region = offered == label
        if label < 0 or not (own := region & usable).any():
            continue
        edges = (perimeter(region) + perimeter(region | blank) - perimeter(blank)) / 2
        width = thickness(region) * perimeter(region) / max(edges, 1) if edges else np.inf
        if width > thin:
            continue
        radius = round(_GROWN * width / 2)
        had, needed = erode(region, radius) & own, erode(wanted == label, radius) & mask
        # A ragged outline makes a region thin on average, though it has thick parts to copy.
        if np.count_nonzero(needed) <= _GROWN * np.count_nonzero(had):
            continue
        depth = _depth(region | blank, own, width)
        edge = min(_EDGE * width, np.median(depth[own]) - 0.5)
        grown = _depth(wanted == label, mask, width) > edge + 1
        if grown.any():
            bands.append(Band(label, depth > edge, grown))
    return bands


def _depth(region: np.ndarray, chosen: np.ndarray, most: float) -> np.ndarray:
    """How far each `chosen` pixel lies inside a region, up to the `most` that matters."""
    depth, box = np.zeros(region.shape, np.float32), bounds(region & chosen)
    if box is not None:
        box = widen(box, int(most) + 1, region.shape)
        whole = region[box].all()
        depth[box] = chosen[box] * (most if whole else ndimage.distance_transform_edt(region[box]))
    return depth
