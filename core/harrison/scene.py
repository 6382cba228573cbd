"""A problem in the whole numbers that the search compares, at full size or reduced."""

from dataclasses import dataclass, replace

import numpy as np

from ..job import Job
from ..problem import Problem
from ..shared.strips import strips
from . import tuning
from .arrays import spread

WORST = 255
"""The most that two values differ by. Anything further apart counts as this."""

LABEL_STEP = WORST + 1
"""Labels are stored this far apart, so that any two are equally different."""

_LABELS_IN_CHANNEL = 126  # what int16 has room for


@dataclass(frozen=True)
class Scene:
    """The channels are the colours, then the map's, then in a reduced scene the roughness."""

    source: np.ndarray  # int16 (source rows, source cols, channels)
    usable: np.ndarray
    target: np.ndarray  # int16 (rows, cols, channels)
    known: np.ndarray
    mask: np.ndarray
    painted: np.ndarray  # where the target's map counts
    colors: int  # how many channels hold colour
    maps: slice  # the channels that hold the map
    labels: int  # how many labels the map has; 0 if it is continuous
    strength: float
    wrap: tuple[bool, bool]
    in_place: bool
    scale: int = 1  # full-size pixels along the side of one of these

    @property
    def guided(self) -> bool:
        """Whether there is a map."""
        return self.maps.stop > self.maps.start


def to_scene(problem: Problem, job: Job) -> Scene:
    """The problem at full size, rescaled to the 8 bits that the paper's equations assume."""
    guide = problem.guide if problem.guide is not None and problem.guide.strength > 0 else None
    labels = guide.source.shape[2] if guide and guide.labelled else 0
    source = _levels(problem.source, guide.source if guide else None, labels, job)
    target = _levels(problem.target, guide.target if guide else None, labels, job)
    colors = problem.source.shape[2]
    return Scene(
        source=source,
        usable=problem.usable,
        target=target,
        known=problem.known & ~problem.mask,
        mask=problem.mask,
        painted=guide.painted if guide else np.zeros_like(problem.mask),
        colors=colors,
        maps=slice(colors, source.shape[2]),
        labels=labels,
        strength=guide.strength if guide else 0.0,
        wrap=problem.wrap,
        in_place=problem.in_place,
    )


def _levels(pixels: np.ndarray, regions: np.ndarray | None, labels: int, job: Job) -> np.ndarray:
    """A picture and its map as the channels of one int16 array."""
    parts = []
    for rows in strips(pixels.shape, job):
        layers = [_to_8_bits(pixels[rows])]
        if regions is not None:
            layers.append(_numbered(regions[rows]) if labels else _to_8_bits(regions[rows]))
        parts.append(np.concatenate(layers, axis=2))
    return np.concatenate(parts)


def _to_8_bits(values: np.ndarray) -> np.ndarray:
    return np.rint(np.clip(values, 0, 1) * WORST).astype(np.int16)


def _numbered(one_hot: np.ndarray) -> np.ndarray:
    """One-hot labels as spaced numbers, in one channel unless there are very many."""
    high, low = np.divmod(one_hot.argmax(axis=2), _LABELS_IN_CHANNEL)
    digits = [low] if one_hot.shape[2] <= _LABELS_IN_CHANNEL else [low, high]
    return (np.stack(digits, axis=2) * LABEL_STEP).astype(np.int16)


def reductions(scene: Scene, radius: int, job: Job) -> list[Scene]:
    """`scene` and its halves, until a window sees across the holes or the source runs out."""
    scenes = [scene]
    while min(scene.mask.shape) > 1 and _is_deep(scene):
        usable = _all_of_block(scene.usable)
        whole = ~spread(np.pad(~usable, 1, constant_values=True), radius)
        if np.count_nonzero(whole) < tuning.SKETCH_WINDOWS:
            break
        scene = _halved(scene, usable, job)
        scenes.append(scene)
    return scenes


def _is_deep(scene: Scene) -> bool:
    if max(scene.mask.shape) <= 4 * tuning.SKETCH_DEPTH:
        return False
    return bool((scene.mask & ~spread(scene.known, tuning.SKETCH_DEPTH)).any())


def _corners(image: np.ndarray) -> np.ndarray:
    """The four pixels of each 2×2 block, along a new first axis. Odd sides gain zeros."""
    if image.shape[0] % 2 or image.shape[1] % 2:
        padding = [(0, side % 2) for side in image.shape[:2]] + [(0, 0)] * (image.ndim - 2)
        image = np.pad(image, padding)
    return np.stack([image[row::2, col::2] for row in (0, 1) for col in (0, 1)])


def _all_of_block(mask: np.ndarray) -> np.ndarray:
    return np.logical_and.reduce(_corners(mask))


def _halved(scene: Scene, usable: np.ndarray, job: Job) -> Scene:
    return replace(
        scene,
        source=_halved_picture(scene.source, scene, job),
        usable=usable,
        target=_halved_picture(scene.target, scene, job),
        known=_all_of_block(scene.known),
        mask=np.logical_or.reduce(_corners(scene.mask)),
        painted=scene.painted[::2, ::2] if scene.labels else _all_of_block(scene.painted),
        scale=scene.scale * 2,
    )


def _halved_picture(picture: np.ndarray, scene: Scene, job: Job) -> np.ndarray:
    """Block means. The first halving adds the roughness that it averages away as a channel."""
    parts = []
    for rows in strips(picture.shape, job, even=True):
        a, b, c, d = _corners(picture[rows])
        half = (a + b + c + d + 2) >> 2
        if scene.labels:
            half[..., scene.maps] = a[..., scene.maps]
        if scene.scale == 1:
            steps = abs(a - b) + abs(c - d) + abs(a - c) + abs(b - d)
            total = np.einsum("ijk->ij", steps[..., : scene.colors])
            rough = np.minimum(total * (tuning.ROUGHNESS_GAIN / 4 / scene.colors), WORST)
            half = np.dstack([half, np.rint(rough).astype(np.int16)])
        parts.append(half)
    return np.concatenate(parts)
