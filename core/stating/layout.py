"""What each part of a painted region should look like, going by its place among the others.

A label says "sky", but not which part of the sky. So each place in the target is matched with the
places in the sample that have its label and lie as it does: as high, as far from the middle, and
with the same regions around, above and below. It should have their broad colour and coarseness.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..problem import Layout
from ..shared.nearest import BruteForce
from ..shared.pixels import split_alpha
from ..shared.resize import centres, scale_map
from .call import Call
from .maps import holds_labels
from .samples import Samples

_CELLS, _PROBES = 40, 4  # A picture has about so many cells a side, and each so many probes.
_MOST_LABELS = 12  # Only the commonest labels describe a place, which bounds the cost.
_SURROUNDINGS = (0.03, 1.0), (0.1, 1.5)  # The width of each blur of the labels, and its weight.
_HEIGHT, _OFF_CENTRE = 2.0, 2.0  # Perspective follows the first, and a vignette the second.
_NEIGHBORS = 5  # Averaging over a few places keeps one odd spot from being asked for.
_COARSENESS = 2.0  # Fine detail counts so many times its size, as it varies less than colour.
_UNLIKE = 0.8  # A place this far from any in the sample gets half the weight.
_STEPS = 100  # Distances are taken between whole numbers, so that no thread changes a tie.


@dataclass(frozen=True)
class _Places:
    """Every pair of a cell and a label that occurs in it."""

    labels: np.ndarray  # (places,)
    features: np.ndarray  # (places, n): where each lies, in whole numbers
    of_probe: np.ndarray  # (rows, cols): the place of each probe, or -1 if it is unpainted


def predict_layout(samples: Samples, target_map: np.ndarray, call: Call) -> Layout | None:
    """The layout that a map of labels asks for. A continuous map says all that by itself."""
    if samples.map is None or not (holds_labels(samples.map) and holds_labels(target_map)):
        return None
    wanted = scale_map(target_map, _probe_shape(target_map.shape)).astype(np.int64)
    labels, counts = np.unique(wanted[wanted >= 0], return_counts=True)
    if not len(labels):
        return None
    common = labels[np.argsort(-counts, kind="stable")[:_MOST_LABELS]]
    target = _places(wanted, common, call.wrap)
    if (source := _describe(samples, samples.map, common, call)) is None:
        return None

    predicted = np.zeros((len(target.labels) + 1, source.looks.shape[1]), np.float32)
    weights = np.zeros(len(predicted), np.float32)  # The last entry serves unpainted probes.
    for label in np.intersect1d(labels, source.labels):
        call.job.check()
        asking, giving = np.flatnonzero(target.labels == label), source.labels == label
        nearest, distances = _nearest(target.features[asking], source.features[giving])
        shares = 1 / (distances + 1e-3)
        shares /= shares.sum(axis=1, keepdims=True)
        predicted[asking] = np.einsum("nk,nkc->nc", shares, source.looks[giving][nearest])
        weights[asking] = 1 / (1 + (distances.min(axis=1) / _UNLIKE**2) ** 2)
    return Layout(source.probe_looks, predicted[target.of_probe], weights[target.of_probe])


def crop_layout(layout: Layout, box: tuple[slice, slice], shape: tuple[int, ...]) -> Layout:
    """The layout of one box of a target of `shape`."""
    size = np.minimum([run.stop - run.start for run in box], layout.weight.shape)
    rows, cols = (
        centres(run.start + centres(np.arange(count), count, run.stop - run.start), side, probes)
        for run, count, side, probes in zip(box, size, shape, layout.weight.shape, strict=True)
    )
    return Layout(layout.source, layout.target[rows][:, cols], layout.weight[rows][:, cols])


class _SamplePlaces(NamedTuple):
    """The places of all the samples, and what each looks like."""

    probe_looks: np.ndarray  # (rows, cols, k): each probe has the look of its place
    labels: np.ndarray  # (places,)
    features: np.ndarray  # (places, n)
    looks: np.ndarray  # (places, k)


def _describe(
    samples: Samples, sample_map: np.ndarray, common: np.ndarray, call: Call
) -> _SamplePlaces | None:
    """Describe each sample by itself. Return None if no usable probe has a label."""
    shape = _probe_shape(samples.usable.shape)
    looks = _looks(samples, shape, call.alpha)
    offered = np.where(scale_map(samples.usable, shape), scale_map(sample_map, shape), -1)
    probe_looks, found, means = np.zeros_like(looks), [], []
    for box in samples.atlas.boxes:
        call.job.check()
        part = tuple(
            slice(*np.searchsorted(centres(np.arange(new), new, old), (run.start, run.stop)))
            for run, new, old in zip(box, shape, samples.usable.shape, strict=True)
        )
        if (offered[part] >= 0).any():
            found.append(_places(offered[part], common, call.wrap))
            means.append(_means(looks[part], found[-1].of_probe))
            probe_looks[part] = means[-1][found[-1].of_probe]
    if not found:
        return None
    labels = np.concatenate([each.labels for each in found])
    features = np.vstack([each.features for each in found])
    return _SamplePlaces(probe_looks, labels, features, np.vstack(means))


def _probe_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    scale = min(_CELLS * _PROBES / np.sqrt(shape[0] * shape[1]), 1)
    rows, cols = (int(np.clip(side * scale, 1, 4 * _CELLS * _PROBES)) for side in shape[:2])
    return rows, cols


def _looks(samples: Samples, shape: tuple[int, int], alpha: bool) -> np.ndarray:
    """Each probe's colour and gradient magnitude, scaled so that the colours' variance is 1."""
    sides = samples.usable.shape
    rows, cols = (centres(np.arange(n), n, side) for n, side in zip(shape, sides, strict=True))

    def read(down: int, across: int) -> tuple[np.ndarray, np.ndarray]:
        at = np.ix_((rows + down).clip(0, sides[0] - 1), (cols + across).clip(0, sides[1] - 1))
        usable = samples.usable[at][..., None]
        pixels = np.where(usable, samples.pixels[at], 0).astype(np.float64)
        color, opacity = split_alpha(pixels, alpha)
        if opacity is not None:
            color *= opacity / max(opacity.max(), 1e-30)
        return pixels, usable

    pixels, usable = read(0, 0)
    if not usable.any():
        return np.zeros((*shape, pixels.shape[2] + 1), np.float32)
    steps = sum(np.abs(other - pixels) * both for other, both in (read(0, 1), read(1, 0)))
    known = pixels[usable[..., 0]]
    looks = np.dstack([pixels - known.mean(axis=0), _COARSENESS * np.mean(steps, axis=2)])
    return (looks / max(np.sqrt(known.var(axis=0).sum()), 1e-30)).astype(np.float32)


def _places(probes: np.ndarray, common: np.ndarray, wrap: tuple[bool, bool]) -> _Places:
    """The places of a small map, described by how they lie among the `common` labels."""
    rows, cols = -(-np.array(probes.shape) // _PROBES)
    cell = np.add.outer(
        np.arange(probes.shape[0]) // _PROBES * cols, np.arange(probes.shape[1]) // _PROBES
    )
    sizes = np.bincount(cell.ravel())
    shares = np.stack([np.bincount(cell.ravel(), probes.ravel() == k) / sizes for k in common], 1)
    shares = shares.reshape(rows, cols, -1)
    # Along an axis that wraps, no place is higher or more central than another.
    height, across = np.meshgrid(
        np.linspace(0, 1, rows), np.linspace(-0.5, 0.5, cols), indexing="ij"
    )
    planes = [_HEIGHT * height * (not wrap[0]), _OFF_CENTRE * np.abs(across) * (not wrap[1])]
    planes.append(shares / 2)
    for width, weight in _SURROUNDINGS:
        sigma = width * np.sqrt(rows * cols)
        for down in (0, 1):  # The derivative tells what lies above from what lies below.
            blurred = ndimage.gaussian_filter(shares, sigma, (down, 0), mode="nearest", axes=(0, 1))
            planes.append(weight * sigma**down * blurred)
    features = np.rint(_STEPS * np.dstack(planes)).astype(np.float32).reshape(rows * cols, -1)

    painted = probes >= 0
    labels, numbers = np.unique(probes[painted], return_inverse=True)
    pairs, inverse = np.unique(cell[painted] * len(labels) + numbers, return_inverse=True)
    of_probe = np.full(probes.shape, -1)
    of_probe[painted] = inverse
    return _Places(labels[pairs % len(labels)], features[pairs // len(labels)], of_probe)


def _means(looks: np.ndarray, of_probe: np.ndarray) -> np.ndarray:
    """(places, channels): the mean of each place's probes."""
    painted = of_probe >= 0
    sums = [np.bincount(of_probe[painted], plane) for plane in looks[painted].T]
    return np.transpose(sums / np.bincount(of_probe[painted]))


def _nearest(queries: np.ndarray, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The numbers of each query's few nearest sources, and their squared distances."""
    relative = BruteForce(sources).relative_distances(queries, None)
    count = min(_NEIGHBORS, len(sources))
    nearest = np.argpartition(relative, count - 1, axis=1)[:, :count]
    return nearest, np.square(sources[nearest] - queries[:, None]).sum(axis=2) / _STEPS**2
