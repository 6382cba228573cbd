"""Region maps as callers give them, turned into a problem's guide."""

from typing import Any

import numpy as np

from ..errors import InputError, MissingLabelError
from ..job import Job
from ..limits import MAX_LABELS
from ..problem import Guide, Sketch
from ..shared.checks import as_array, check_size
from ..shared.pixels import brightness, split_alpha, to_unit
from ..shared.poisson import membrane
from ..shared.resize import resize_large
from ..shared.sketching import broad_colors
from ..shared.strips import by_strips

_MAX_STRENGTH = 30.0
_SKETCH_STRENGTH = 4.0  # A blurred picture differs less from place to place than a ramp does.
_FAINT_SKETCH = 0.25  # A map is painted or not, so a fainter sketch is left out.


def check_map(value: Any, name: str, shape: tuple[int, ...] | None, owner: str) -> np.ndarray:
    """`value` as a map over the picture called `owner`, if that has a `shape` yet."""
    array = as_array(value, name)
    if array.size == 0 or array.ndim not in (2, 3) or np.atleast_3d(array).shape[2] > 4:
        raise InputError(
            f"{name} must have shape (rows, cols) or (rows, cols, 1..4), not {array.shape}"
        )
    if holds_labels(array) and array.dtype == np.uint64 and int(array.max()) >= 2**63:
        raise InputError(f"{name} has the label {array.max()}, but labels must be under 2**63")
    if shape is not None:
        check_size(array, name, shape, owner)
    return array


def check_pair(sample_map: Any, target_map: Any) -> None:
    """Require both maps or neither."""
    if (sample_map is None) != (target_map is None):
        missing = "sample_map" if sample_map is None else "target_map"
        raise InputError(f"sample_map and target_map go together, but {missing} is missing")


def holds_labels(region_map: np.ndarray) -> bool:
    """Whether a map holds labels, as against continuous values."""
    return region_map.ndim == 2 and region_map.dtype.kind != "f"


def plain_map(region_map: np.ndarray) -> np.ndarray:
    """Labels as int64, or values as float32 (rows, cols, 1 or 3) with NaN where unpainted."""
    if holds_labels(region_map):
        return region_map.astype(np.int64, copy=False)
    if region_map.dtype.kind != "u":
        with np.errstate(over="ignore"):  # A "no data" value beyond float32 is unpainted.
            region_map = region_map.astype(np.float32)
    values, opacity = split_alpha(to_unit(region_map))
    values = np.where(np.isfinite(values), values, np.float32("nan"))
    return values if opacity is None else np.where(opacity > 0, values, np.float32("nan"))


def missing_labels(
    source: np.ndarray, usable: np.ndarray, target: np.ndarray, mask: np.ndarray
) -> np.ndarray:
    """The labels wanted under `mask` that no usable pixel has."""
    wanted = np.unique(target[mask]).astype(np.int64)
    return np.setdiff1d(wanted[wanted >= 0], source[usable])


def make_guide(
    source: np.ndarray,
    usable: np.ndarray,
    target: np.ndarray,
    mask: np.ndarray,
    weight: float,
    job: Job,
) -> Guide | None:
    """The guide for two plain maps, or None if they ask for nothing."""
    if holds_labels(source) != holds_labels(target):
        raise InputError(
            "one map holds labels (whole numbers) and the other is continuous (float or colour): "
            "they must be of one kind"
        )
    strength = min(weight / max(1 - weight, 1e-6), _MAX_STRENGTH)
    painted = by_strips(_painted, job, target)
    if strength == 0 or not painted.any():
        return None
    if not holds_labels(target):
        return Guide(*_rescale(source, target, job), painted, False, strength)
    labels = np.unique(target[painted])
    if len(labels) > MAX_LABELS:
        raise InputError(
            f"the map has {len(labels)} labels, and the limit is {MAX_LABELS}; "
            "pass a depth or brightness map as float"
        )
    for label in missing_labels(source, usable, target, mask):
        raise MissingLabelError(int(label))
    other = by_strips(lambda part: ~np.isin(part, labels), job, source)
    spare = int(other.any(where=usable))  # One more channel marks what the target does not ask for.

    def one_hot(part: np.ndarray) -> np.ndarray:
        return part[..., None] == np.r_[labels, labels[:spare]]

    source_hot, target_hot = (by_strips(one_hot, job, each) for each in (source, target))
    if spare:
        source_hot[..., -1], target_hot[..., -1] = other & usable, False
    return Guide(source_hot, target_hot, painted, True, strength)


def with_sketch(
    guide: Guide | None, sketch: Sketch, pixels: np.ndarray, known: np.ndarray, job: Job
) -> Guide:
    """A guide in which the picture's broad colour is the source's map, and a sketch the target's.

    Another `guide` joins it as further channels.
    """
    large = len(sketch.weight) * sketch.reduction, sketch.weight.shape[1] * sketch.reduction
    offered, wanted = broad_colors(sketch, pixels, known, job)
    source, target, weight = (
        resize_large(each, large, job)[: len(known), : known.shape[1]].clip(0, 1)
        for each in (offered, wanted, sketch.weight[..., None])
    )
    painted = weight[..., 0] > _FAINT_SKETCH
    if guide is None:
        return Guide(source, target, painted, False, _SKETCH_STRENGTH)
    target = membrane(target * painted[..., None], (~painted).astype(np.float32))
    source, target = np.dstack([source, guide.source]), np.dstack([target, guide.target])
    return Guide(source, target, painted | guide.painted, False, guide.strength)


def _painted(region_map: np.ndarray) -> np.ndarray:
    return region_map >= 0 if holds_labels(region_map) else ~np.isnan(region_map).any(axis=2)


def _rescale(source: np.ndarray, target: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Bring two continuous maps to 0..1 together, with the same channels and no NaN."""
    unpainted = np.isnan(source)
    if unpainted.all():
        raise InputError("the sample's map is unpainted everywhere")
    if source.shape[2] != target.shape[2]:
        source, target = (by_strips(brightness, job, each) for each in (source, target))
    low = min(np.nanmin(source), np.nanmin(target))
    span = max(np.nanmax(source), np.nanmax(target)) - low or 1
    middle = (np.nanmean(source) - low) / span if unpainted.any() else 0
    return (
        by_strips(lambda part: np.nan_to_num((part - low) / span, nan=middle), job, source),
        by_strips(lambda part: np.nan_to_num((part - low) / span), job, target),
    )
