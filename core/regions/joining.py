"""Poisson blending of each copied region with its own kind alone, so that no outline bleeds."""

from dataclasses import replace

import numpy as np

from ..job import Job
from ..problem import Layout, Problem
from ..shared.masks import bounds, widen
from ..shared.resize import scale_map
from ..shared.windows import dilate
from .collage import Collage, probes
from .spreading import spread

_REACH = 60  # A step at the rim is spread over about so many pixels.
_MIXED = 2  # So near another region, a pixel may hold some of its colour.
_ROUGH = 0.05  # A pair of pixels this far apart is texture, and says half as much of the light.
_ODD, _ODD_MEDIANS = 0.04, 5  # A step that is so much unlike the others is a twig, and not light.
_ALIKE = 0.08  # A sky changes by about so much across a thing that stands in it.
_SIDES = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])


def anchored(layout: Layout, problem: Problem, labels: np.ndarray) -> Layout:
    """The layout, bent so that each region's broad colour carries on from its known pixels."""
    colors, labels, known, mask = (
        scale_map(each, layout.weight.shape)
        for each in (problem.target, labels, problem.known, problem.mask)
    )
    if (units := layout.units(problem)) is None:
        return layout
    channels, looks = colors.shape[2], layout.target.copy()
    errors = (colors - units[0]) / units[1] - looks[..., :channels]
    reach = _REACH * len(mask) / len(problem.mask)
    for label in np.unique(labels[mask]):
        own = labels == label
        looks[own, :channels] += spread(errors, known & ~dilate(~own, 1), problem.wrap, reach)[own]
    return replace(layout, target=looks)


def join(collage: Collage, job: Job) -> None:
    """Remove the step between each copied region and the known pixels that have its label."""
    for label in collage.present:
        job.check()
        own = collage.labels == label
        chosen = own & collage.copied
        rim = collage.known & ~dilate(~own, _MIXED)
        if (box := bounds(chosen)) is None or not (rim & dilate(chosen, 1)).any():
            continue
        places, steps, weights = _steps(collage, chosen, rim | _lookalikes(collage, chosen, rim))
        if not len(steps):
            continue
        off = np.linalg.norm(steps - np.median(steps, axis=0), axis=1)
        weights *= np.square((1 - np.square(off / (_ODD + _ODD_MEDIANS * np.median(off)))).clip(0))
        errors, trust = np.zeros_like(collage.pixels), np.zeros(own.shape, np.float32)
        errors[places], trust[places] = steps, weights
        box = widen(box, max(own.shape) * any(collage.wrap), own.shape)
        change = spread(errors[box], trust[box], collage.wrap, _REACH)
        collage.pixels[box] += change * chosen[box][..., None]


def _lookalikes(collage: Collage, chosen: np.ndarray, rim: np.ndarray) -> np.ndarray:
    """The known pixels beside the `chosen` that have the colour of the `rim`, whatever their label.

    A map often gives a thing some of the sky around it.
    """
    found = collage.known & dilate(chosen, 1)
    usual = scale_map(spread(probes(collage.pixels), probes(rim)), found.shape)[found]
    found[found] = np.abs(collage.pixels[found] - usual).max(axis=1) < _ALIKE
    return found


def _steps(
    collage: Collage, chosen: np.ndarray, rim: np.ndarray
) -> tuple[tuple[np.ndarray, ...], np.ndarray, np.ndarray]:
    """The `chosen` pixels beside the `rim`, the step to it that the source lacks, and a weight."""
    edge = np.argwhere(chosen & dilate(rim, 1))
    origins = np.column_stack(np.divmod(collage.origins[tuple(edge.T)], collage.usable.shape[1]))
    beside, onward = (
        tuple(np.moveaxis((places + _SIDES[:, None]).clip(0, np.subtract(shape, 1)), 2, 0))
        for places, shape in ((edge, rim.shape), (origins, collage.usable.shape))
    )
    rise = collage.source[onward] - collage.source[tuple(origins.T)]  # (sides, n, colours)
    weights = (rim[beside] & collage.usable[onward]) / (1 + np.vecdot(rise, rise) / _ROUGH**2)
    steps = collage.pixels[beside] - collage.pixels[tuple(edge.T)] - rise
    total = weights.sum(axis=0)
    paired = total > 0
    steps = np.einsum("sn,snc->nc", weights, steps)[paired] / total[paired, None]
    return tuple(edge[paired].T), steps, total[paired]
