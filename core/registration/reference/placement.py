"""Where the picture lies in each other shot, whatever the sizes of the two."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...job import Job
from ...shared.masks import Box
from ..homography import project
from .exposure import ColorTransform
from .features import FeaturePyramid, Features, grey, match
from .ransac import Matches, consensus
from .shot import Shot

_OUR_PIXELS = 500_000  # The picture's finer octaves are left to the alignment of each hole.
_THEIR_PIXELS = 4e5, 16e5, 64e5, 256e5, 1024e5  # A small crop shows only in a shot's fine octaves.
_STEPS = 3  # With so many scales to our octave, one is within 12% of an octave of theirs.
_RATIO = 0.92  # A match that is barely better than its runner-up says nothing.
_MOST_MATCHES = 2000
_SURE, _LEAST = 24, 10  # Inliers that end the search, and that unrelated photos do not reach.
_NEARBY = 60, 200  # The counts of matches nearest to a hole that may tell its own plane.
_AROUND = (np.arange(-6, 7, 4)[:, None] + 1j * np.arange(-6, 7, 4)).ravel()  # An inlier's colours.


@dataclass(frozen=True)
class Placement:
    """A shot of the same scene."""

    shot: Shot
    homography: np.ndarray  # From the part of the picture that is near the holes, to the shot.
    exposure: ColorTransform  # It is fitted at the inliers, where nothing is in the way.
    support: int
    matches: Matches

    def comparable(self, ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        """Our colours, less any difference in hue from `theirs`, if the shot is grey."""
        if self.shot.color.shape[2] > 1:
            return ours
        return theirs + grey(ours - theirs)[..., None]

    def planes_near(self, box: Box) -> list[np.ndarray]:
        """The homographies of the matches round `box`, which parallax sets apart from the rest."""
        down, across = (
            np.abs(each - each.clip(span.start, span.stop))
            for each, span in zip(
                (self.matches.ours.real, self.matches.ours.imag), box, strict=True
            )
        )
        order = np.argsort(np.hypot(down, across), kind="stable")
        fits = (consensus(self.matches[np.sort(order[:count])]) for count in _NEARBY)
        return [homography for homography, inliers in fits if len(inliers) >= _LEAST]


def place_shots(
    picture: Shot, near: Box, shots: Sequence[Shot], job: Job
) -> list[Placement | None]:
    """Each shot's placement, or None if it shows another scene.

    The picture is read beyond the box `near` only if what lies within it is not enough.
    Its points count from that box's corner, so that a crop rounds them as the whole does.
    """
    boxes = [near] if near == picture.box else [near, picture.box]
    corner = complex(near[0].start, near[1].start)
    ours: list[Features] = []
    placements: list[Placement | None] = []
    for number, shot in enumerate(shots):
        pyramid, best = FeaturePyramid(shot, 1), None
        for at, box in enumerate(boxes):
            if at == len(ours):
                ours.append(_features_in(picture, box, corner, job))
            found = _place(picture, corner, ours[at], shot, pyramid, job)
            if found is not None and (best is None or found.support > best.support):
                best = found
            if best is not None and best.support >= _SURE:
                break
        placements.append(best)
        job.report((number + 1) / len(shots))
    return placements


def _features_in(picture: Shot, box: Box, corner: complex, job: Job) -> Features:
    found = FeaturePyramid(picture.cropped(box), _STEPS).up_to(_OUR_PIXELS, job)
    return Features(
        found.points + (complex(box[0].start, box[1].start) - corner),
        found.frames,
        found.descriptors,
    )


def _place(
    picture: Shot, corner: complex, ours: Features, shot: Shot, pyramid: FeaturePyramid, job: Job
) -> Placement | None:
    if len(ours.points) < _LEAST:
        return None
    best, searched = None, 1
    for pixels in _THEIR_PIXELS:
        theirs = pyramid.up_to(pixels, job)
        if len(theirs.points) <= searched:
            continue
        searched = len(theirs.points)
        nearest, ratios = match(ours, theirs, job)
        kept = np.argsort(ratios, kind="stable")[: min(_MOST_MATCHES, (ratios < _RATIO).sum())]
        frames, paired = ours.frames[kept], nearest[kept]
        matches = Matches(
            ours.points[kept], theirs.points[paired], theirs.frames[paired] / frames, np.abs(frames)
        )
        homography, inliers = consensus(matches)
        if len(inliers) >= (_LEAST if best is None else best.support):
            exposure = _exposure(picture, corner, shot, homography, matches[inliers])
            best = Placement(shot, homography, exposure, len(inliers), matches)
        if len(inliers) >= _SURE:
            break
    return best


def _exposure(
    picture: Shot, corner: complex, shot: Shot, homography: np.ndarray, inliers: Matches
) -> ColorTransform:
    """The colour transform between the patches of the inliers."""
    points = (inliers.ours[:, None] + inliers.sizes[:, None] * _AROUND).ravel()
    (ours, known), (theirs, shown) = (
        picture.nearest(np.rint(points.real) + corner.real, np.rint(points.imag) + corner.imag),
        shot.nearest(*project(homography, points.real, points.imag)),
    )
    both = known & shown
    return ColorTransform.fit(*((theirs[both], ours[both]) if both.any() else (theirs, ours)))
