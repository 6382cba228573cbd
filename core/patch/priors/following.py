"""Links followed down the pyramid: at each level their course and profile are measured again."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...job import Job
from ..levels import Level
from .agreement import Agreement
from .lines import Line, rasterize, uppermost
from .links import Links
from .prior import fade
from .tracking import HALF_WIDTH, Measured, match_slopes, measure, stretch_lengths

_WORTH_FOLLOWING = 0.45  # A link with less confidence is left to the patches at finer levels.
# So many are followed, by how much smaller than the picture their level is. Up to two times, the
# patches keep a line true by themselves.
_MOST_FOLLOWED, _ALL_FOLLOWED = {1: 0, 2: 0, 4: 12}, 40
_WORTH_DRAWING = 0.2  # A weaker line would change no match.
_CLEARLY_BETTER = 0.15  # An end moves to another edge if that correlates so much better.
_MINOR = 0.02  # A slope with under this share of the main edge's energy is texture beside it.
_WIDEST = 40  # A profile doubles its half width at each finer level, up to so many pixels.
_FAINTEST = 0.002  # A slope of half an 8-bit level a pixel is no edge.
_SHARED = 0.6, 0.3  # An edge fades out as the share of its slope that both ends show falls so.
_FITTING = 0.3  # A segment that agrees so well with the course is worth copying from.
_SOURCES = 13  # So many points of a segment meet the pixel grid in enough ways.
_SLACK = 2  # The pixels beside an edge that are drawn too, to cover a misplaced copy of it.


def follow_links(
    links: Links, levels: list[Level], reduction: int, agreement: Agreement, job: Job
) -> tuple[Links, list[Line]]:
    """The truest course of each link, and the lines to draw at the levels below the last.

    The links are at the last of `levels`. An edge that is ragged at some level is left to the
    patches from there on.
    """
    lines: list[Line] = []
    offsets, lengths = links.offset.copy(), stretch_lengths(links)
    active = np.flatnonzero(links.confidence.mean(axis=1) > _WORTH_FOLLOWING)
    longest = np.argsort(-np.abs(links.half[active]), kind="stable")
    active = active[longest[: _MOST_FOLLOWED.get(reduction << levels[-1].number, _ALL_FOLLOWED)]]
    for level in levels[-2::-1]:
        if not len(active):
            break
        job.check()
        scale = 1 << (levels[-1].number - level.number)
        here = replace(links, offset=offsets)[active].scaled(scale)
        reach = scale * lengths[active], min(scale * HALF_WIDTH, _WIDEST)
        measured = measure(here, level, *reach)
        if (jumps := _jumps(measured)).any():
            moved = measured.links.offset + jumps[:, None] * (0.5, 0.5, 0, 0)
            measured = measure(replace(here, offset=moved), level, *reach)
        measured = measure(measured.links, level, *reach)
        strengths = _strengths(measured)
        kept = np.flatnonzero(strengths.max(axis=1) > _WORTH_DRAWING)
        found = [_line(measured, at, level, strengths[at], agreement) for at in kept]
        ribbons = uppermost([line.ribbon for line in found], level.mask.shape)
        lines += [replace(line, ribbon=each) for line, each in zip(found, ribbons, strict=True)]
        active = active[kept]
        offsets[active] = measured.links.offset[kept] / scale
    return replace(links, offset=offsets), lines


def _jumps(measured: Measured) -> np.ndarray:
    """How far aside each link's end must move, if finer detail shows it to be on the wrong edge."""
    slopes = measured.near_ends(measured.stretches.slopes)
    most = slopes.shape[2] * 3 // 8
    scores = match_slopes(slopes[:, 0], slopes[:, 1:], most)[:, 0]
    near = scores[:, most - 2 : most + 3].max(axis=1)
    return (scores.argmax(axis=1) - most) * (scores.max(axis=1) > near + _CLEARLY_BETTER)


def _line(
    measured: Measured, at: np.intp, level: Level, strengths: np.ndarray, agreement: Agreement
) -> Line:
    """One of the links, ready to be drawn."""
    link, places = measured.links[np.array([at])], measured.stretches.places[at]
    path, shape = link.paths()[0], level.mask.shape
    ribbon = rasterize(shape, *path, measured.profiles[at], strengths, link.confidence[0])
    ribbon = ribbon.where(level.mask[ribbon.rows, ribbon.cols]).agreed(path[0], level, agreement)
    within = (places[0, 1] - places[0, 0]) * np.linspace(-0.5, 0.5, _SOURCES)
    outside = link.course((places[measured.fits[at] > _FITTING, None] + within).reshape(1, -1))
    points, headings = (np.append(*both) for both in zip(path, outside, strict=True))
    return Line(level.number, ribbon, points, headings, len(path[0]))


def _strengths(measured: Measured) -> np.ndarray:
    """(links, across): how strongly to draw each profile.

    This is high only beside an edge that runs all along both stretches, so that the texture on
    either side of it is left alone.
    """
    slopes = measured.stretches.slopes
    means, squares = measured.near_ends(slopes), measured.near_ends(slopes**2).sum(axis=3)
    shared = (means[:, 0] * means[:, 1]).sum(axis=2), np.sqrt(squares[:, 0] * squares[:, 1])
    common, total = ndimage.uniform_filter1d(shared, 3)
    total += slopes.shape[4] * _FAINTEST**2 + _MINOR * total.max(axis=1, keepdims=True)
    strengths = fade(common / total, *_SHARED)
    strengths = np.pad(ndimage.maximum_filter1d(strengths, 2 * _SLACK + 1), ((0, 0), (1, 1)))
    return ndimage.uniform_filter1d(strengths[:, 1:] + strengths[:, :-1], 3, mode="constant") / 2
