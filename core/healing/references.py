"""Other shots of the scene: checking them, and asking them for what lies behind each hole."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import ReferenceWarning
from ..job import Job
from ..limits import heal_reach
from ..registration.reference import Shot, copy_from_shots, place_shots
from ..registration.transfer import Transfer
from ..shared.checks import as_several, check_image
from ..shared.masks import Box, bounds, extent, shift, widen
from ..shared.pixels import has_alpha
from ..shared.threads import chunks, parallel_map
from .holes import Hole, find_holes

_PLACING = 0.5  # The share of the progress that finding the shots takes.
_HOLES_AT_ONCE = 16  # So many are shared among the threads between two reports.
_CALLER = 4  # A warning points this many frames up, at the call of `heal`.


def check_references(value: Any) -> list[np.ndarray]:
    """`value` as a list of images: none, one or several."""
    several = [] if value is None else as_several(value)
    return [
        check_image(each, "reference" if len(several) == 1 else f"reference {number}")
        for number, each in enumerate(several, 1)
    ]


def transfers_from(
    references: Sequence[np.ndarray], image: np.ndarray, mask: np.ndarray, alpha: bool, job: Job
) -> Iterator[tuple[Transfer, Box]]:
    """What the references show of the holes. Each transfer lies over its box of `image`."""
    if (everything := bounds(mask)) is None:
        return
    near = widen(everything, heal_reach(extent(everything), None), mask.shape)
    picture = Shot.of(image, alpha, mask, job).ranged(near)
    shots = [Shot.of(each, alpha, None, job) for each in references]
    placements = {}
    for index, found in enumerate(place_shots(picture, near, shots, job.part(0, _PLACING))):
        if found is None:
            warnings.warn(ReferenceWarning(index, len(shots)), stacklevel=_CALLER)
        else:
            placements[1 + index] = found

    picture, image, mask = picture.cropped(near), image[near], mask[near]

    def copy(hole: Hole) -> tuple[Box, list[Transfer]]:
        return copy_from_shots(picture, placements, hole.box, hole.mask, hole.thickness, job)

    # No homography spans a panorama's join, so each side of one is registered by itself.
    holes = find_holes(mask) if placements else []
    for part in chunks(len(holes), _HOLES_AT_ONCE):
        for box, transfers in parallel_map(copy, holes[part], job):
            for transfer in transfers:
                if alpha and has_alpha(image) and len(transfer.pixels):
                    transfer = _with_opacity(transfer, image[box], mask[box])
                yield transfer, shift(box, near[0].start, near[1].start)
        job.part(_PLACING, 1).report(part.stop / len(holes))


def _with_opacity(transfer: Transfer, image: np.ndarray, mask: np.ndarray) -> Transfer:
    """A transfer of colour, made as opaque as most of what is visible round it."""
    around = image[..., -1][~mask]
    opacity = np.quantile(around[around > 0], 0.5, method="higher")
    column = np.full((len(transfer.pixels), 1), opacity, image.dtype)
    return replace(transfer, pixels=np.hstack([transfer.pixels, column]))
