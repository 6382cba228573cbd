"""The first stage: other shots of the scene are asked for what lies behind each hole."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..errors import ReferenceWarning
from ..limits import heal_reach
from ..registration.reference import Placement, Shot, copy_from_shots, place_shots
from ..shared.checks import as_several, check_image
from ..shared.masks import Box, bounds, extent, shift, widen
from ..shared.outcomes import Outcome, Skipped, Transfer
from ..stating.call import Call
from .context import Surroundings
from .holes import Batch

_CALLER = 5  # A warning points this many frames up, at the call of `heal`.


def check_references(value: Any) -> list[np.ndarray]:
    """`value` as a list of images: none, one or several."""
    several = [] if value is None else as_several(value)
    return [
        check_image(each, "reference" if len(several) == 1 else f"reference {number}")
        for number, each in enumerate(several, 1)
    ]


@dataclass(frozen=True)
class References:
    """The shots that show the scene, by their numbers from 1, placed over a crop of the picture."""

    picture: Shot
    crop: Box
    placements: dict[int, Placement]

    @classmethod
    def place(cls, images: Sequence[np.ndarray], around: Surroundings, call: Call) -> "References":
        """Find the picture in each of the images, and warn of those that do not show it."""
        everything, job = bounds(around.mask), call.job
        assert everything is not None
        crop = widen(everything, heal_reach(extent(everything), None), around.mask.shape)
        picture = Shot.of(around.original, call.alpha, around.mask, job).ranged(crop)
        shots = [Shot.of(each, call.alpha, None, job) for each in images]
        placements = {}
        for index, found in enumerate(place_shots(picture, crop, shots, job)):
            if found is None:
                warnings.warn(ReferenceWarning(index, len(shots)), stacklevel=_CALLER)
            else:
                placements[1 + index] = found
        return cls(picture.cropped(crop), crop, placements)

    def copy(self, batch: Batch, around: Surroundings, call: Call) -> Outcome:
        """What the shots show of one hole."""
        if not self.placements:
            return Skipped("no reference shows this scene")
        (hole,), transfers = batch, []
        # No homography spans a panorama's join, so each side of one is registered by itself.
        for there, here in around.domain.pieces(hole.box):
            if (tight := bounds(hole.mask[here])) is None:
                continue
            top, left = (
                piece.start - crop.start for piece, crop in zip(there, self.crop, strict=True)
            )
            box, mask = shift(tight, top, left), hole.mask[here][tight]
            found = copy_from_shots(
                self.picture, self.placements, box, mask, hole.thickness, call.job
            )
            transfers += [each.out_of(self.crop) for each in found if len(each.pixels)]
        if not transfers:
            return Skipped("no reference both fits its rim and has a clear view of it")
        return [_with_opacity(each, around) for each in transfers] if around.alpha else transfers


def _with_opacity(transfer: Transfer, around: Surroundings) -> Transfer:
    """A transfer of colour, made as opaque as most of what is visible round it."""
    seen = around.original[transfer.box][..., -1][~around.mask[transfer.box]]
    opacity = np.quantile(seen[seen > 0], 0.5, method="higher")
    column = np.full((len(transfer.pixels), 1), opacity, seen.dtype)
    return replace(transfer, pixels=np.hstack([transfer.pixels, column]))
