"""Lines, horizons and outlines: edges that enter a hole are carried across it, or into it.

A link is a course across the hole, and a ray is one whose edge shows only at its start. Each guess
is checked outside the hole, where a true edge goes on along it. The odds here are logistic fits to
how much of each guess was borne out by the hidden part of about 120 photos.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit

from ...job import Job
from ..levels import Level
from .agreement import Agreement
from .ends import Ends, find_ends
from .following import follow_links
from .lines import rasterize, uppermost
from .links import Links
from .points import nearest_pixels
from .prior import Prior, draw_prior, fade
from .tracking import HALF_WIDTH, Measured, measure, stretch_lengths

_MOST_PAIRS, _MOST_RAYS = 16, 24  # Checking takes time, and further guesses are nearly all false.
_HOPELESS_COST = 4  # Under a fifth of costlier pairs are true.
_HOPELESS_RESIDUAL = 0.7  # An end that its profile explains so badly is a speck of texture.
_MOST_BEND = 1.4  # In radians; a rounder arc is an object's outline, which is not to be closed.
_LEAST_BEND = 0.1  # Headings at the rim are too rough to tell a flatter arc from a line.
# This much of each fault adds 1 to the cost of a pair of ends.
_SKEW, _BEND, _UNLIKE, _RESIDUAL = np.radians(4), 1.0, 0.4, 0.35
_FIRST_STRETCH = 20  # A rough heading keeps to its edge for about so many pixels.
_RAY_STRETCH = 30  # A ray has no far end to check it, so even a short one is followed this far.
_LONG = 60  # A longer link is no less likely, since far ends seldom line up by chance.
_FAIR_COST, _PAIRED = 3, 0.5  # Ends that match better than this raise the odds, even if ragged.
_DOUBTFUL, _SURE = 0.45, 0.65  # The confidence rises from 0 to 1 between these chances.
_RAY_DOUBTFUL, _RAY_SURE = 0.5, 0.7  # A ray that is drawn further harms natural scenes.
_LEAST_SUPPORT = 0.25  # With less at its far end, a course is only a ray.
_LINK_SUPPORT, _RAY_SUPPORT = 0.53, 0.66  # Blurred noise seldom has so much, as a mean of the ends.
_MAY_CROSS = 0.75  # So likely a link crosses others, as the joints of tiles do.
_CROSSING = 0.25  # The sine of the least angle at which two courses cross, and are not one.
_FAINTER = 0.3  # A ray with less of another's contrast does not stop it, as haze stops no horizon.
_LEAST_INSIDE = 0.7  # A link with less of its length in the hole runs along the rim instead.
_MOST_SHARED = 0.25  # Lines that converge may share this much of their length.
_TIP = 6  # So many points at each end of a course lie outside the hole.
_ACROSS = np.arange(-HALF_WIDTH, HALF_WIDTH + 1)
_STRENGTHS = fade(np.abs(_ACROSS), HALF_WIDTH - 2, HALF_WIDTH + 0.5)


def link_edges(levels: list[Level], reduction: int, agreement: Agreement, job: Job) -> list[Prior]:
    """Strips that carry each edge's profile on, along a line or an arc.

    They are found at the last of `levels`, and followed down through the others, of which the
    first is `reduction` times smaller than the picture.
    """
    level = levels[-1]
    if min(level.mask.shape) < 3:
        return []
    ends = find_ends(level)
    pairs, costs = _pairs(ends, level.mask)
    guesses = pairs + _rays(ends, level.mask)
    if not len(guesses):
        return []
    job.check()
    lengths = stretch_lengths(guesses)
    guesses = measure(guesses, level, np.minimum(lengths, _FIRST_STRETCH)).links
    rays = measure(guesses, level, np.where(guesses.seen[:, 1], lengths, _RAY_STRETCH))
    through = measure(replace(rays.links, seen=np.ones_like(guesses.seen)), level, lengths)
    courses = _Courses(level)
    courses.add_links(through.links, _link_chances(through, costs))
    courses.add_rays(rays)
    if not courses.links:
        return []
    links, lines = follow_links(
        sum(courses.links[1:], courses.links[0]), levels, reduction, agreement, job
    )
    return [replace(prior, lines=lines) for prior in _draw(links, level, agreement)]


def _draw(links: Links, level: Level, agreement: Agreement) -> list[Prior]:
    """The prior that shows each link's profile along its course."""
    measured, ribbons = measure(links, level, stretch_lengths(links)), []
    paths, profiles, shape = links.paths(), measured.profiles, level.mask.shape
    for at in np.flatnonzero(measured.support.any(axis=1)):
        ribbon = rasterize(shape, *paths[at], profiles[at], _STRENGTHS, links.confidence[at])
        ribbons.append(ribbon.agreed(paths[at][0], level, agreement))
    picture, weight = np.zeros_like(level.fixed), np.zeros_like(level.free)
    for ribbon in uppermost(ribbons, shape):
        picture[ribbon.rows, ribbon.cols] = ribbon.values
        weight[ribbon.rows, ribbon.cols] = ribbon.confidence
    return draw_prior(level, np.s_[:, :], picture, weight)


def _pairs(ends: Ends, mask: np.ndarray) -> tuple[Links, np.ndarray]:
    """Arcs through the hole between ends that could be one edge, and how unlikely each is."""
    first, second = np.triu_indices(len(ends.points), 1)
    chord = ends.points[second] - ends.points[first]
    leave = np.angle(ends.headings[first] * chord.conj())
    arrive = np.angle(-ends.headings[second] * chord.conj())
    bend, skew = np.abs(leave - arrive) / 2, np.abs(leave + arrive) / 2  # An arc has no skew.
    residual = ends.residual[first] + ends.residual[second]
    slack = _SKEW + 2 / np.maximum(np.abs(chord), 1) + 0.25 * bend
    cost = (skew / slack) ** 2 + bend / _BEND + residual / _RESIDUAL
    best = np.flatnonzero((cost < _HOPELESS_COST) & (np.abs(chord) > 5) & (bend < _MOST_BEND))
    ours, theirs = ends.profiles[first[best]], ends.profiles[second[best], ::-1]
    differences = ours - theirs
    unlike = (differences.var(axis=1) + 0.1 * differences.mean(axis=1) ** 2).sum(axis=1)
    cost[best] += unlike / ((ours.var(axis=1) + theirs.var(axis=1)).sum(axis=1) + 1e-9) / _UNLIKE
    best = best[cost[best] < _HOPELESS_COST]
    best = best[np.argsort(cost[best], kind="stable")]
    bend = (arrive - leave) / 2 * (bend > _LEAST_BEND)
    arcs = Links.between(ends.points[first[best]], ends.points[second[best]], bend[best])
    inside = mask[nearest_pixels(arcs.course(np.linspace(-0.5, 0.5, 5)[None])[0], mask.shape)]
    kept = np.flatnonzero(inside.mean(axis=1) > 0.5)[:_MOST_PAIRS]
    return arcs[kept], cost[best[kept]]


def _rays(ends: Ends, mask: np.ndarray) -> Links:
    """Lines from the clearest ends, straight on to where they leave the hole or the picture."""
    best = np.argsort(ends.residual, kind="stable")[:_MOST_RAYS]
    starts, headings, steps = ends.points[best], ends.headings[best], np.arange(sum(mask.shape))
    points = starts[:, None] + headings[:, None] * steps
    rows, cols = nearest_pixels(points, mask.shape)
    inside = mask[rows, cols] & (np.abs(rows + 1j * cols - points) < 1)
    enters = inside.argmax(axis=1)
    leaves = (~inside & (steps > enters[:, None])).argmax(axis=1)
    rays = Links.between(starts, starts + headings * (leaves + 2), np.zeros(len(best)))
    rays.seen[:, 1] = False
    clear = ends.residual[best] < _HOPELESS_RESIDUAL
    return rays[clear & (enters < _FIRST_STRETCH / 2) & (leaves - enters > 2)]


def _link_chances(measured: Measured, costs: np.ndarray) -> np.ndarray:
    """How likely each course is to be an edge from end to end. The pairs, with `costs`, lead."""
    links, support = measured.links, measured.support
    points, headings = links.course(np.array([[-1.0, 1.0]]))
    leave, arrive = np.angle(headings * np.diff(points).conj()).T
    odds = (
        1.7 + 1.75 * support.sum(axis=1) - 0.76 * np.log(np.minimum(2 * np.abs(links.half), _LONG))
    )
    odds -= np.abs(leave - arrive) / 2 + 7 * np.abs(leave + arrive) / 2
    odds[: len(costs)] += _PAIRED * (_FAIR_COST - costs).clip(0)
    supported = (support.min(axis=1) > _LEAST_SUPPORT) & (support.mean(axis=1) > _LINK_SUPPORT)
    return expit(odds) * supported


def _ray_confidence(support: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """The confidence that an edge with this support still goes straight on so far from the rim."""
    return fade(expit(2.8 * support - 0.5 * np.log1p(distance)), _RAY_SURE, _RAY_DOUBTFUL)


class _Courses:
    """The courses that have been accepted."""

    def __init__(self, level: Level) -> None:
        self.mask = level.mask
        self.links: list[Links] = []
        self._owner = np.zeros(level.mask.shape, np.complex64)  # The heading of what passes here.

    def add_links(self, links: Links, chances: np.ndarray) -> None:
        """Take the likeliest courses, unless they double or cross a likelier one."""
        order = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances > _DOUBTFUL)]
        links, chances = links[order], chances[order]
        links.confidence[:] = fade(chances, _SURE, _DOUBTFUL)[:, None]
        for at, path in enumerate(links.paths()):
            inside, along, across = self._meets(*path)
            spans = inside.sum() >= max(_LEAST_INSIDE * (len(inside) - 2 * _TIP), 2)
            if spans and not _doubles(along) and (chances[at] > _MAY_CROSS or not across.any()):
                self._accept(links[np.array([at])], *path)

    def add_rays(self, measured: Measured) -> None:
        """Carry each edge that is left over straight on, until it fades or meets another."""
        links, support = measured.links, measured.unbroken_support
        order = np.flatnonzero(~links.seen[:, 1] & (support > _RAY_SUPPORT))
        order, found = order[np.argsort(-support[order], kind="stable")], []
        for at, (points, headings) in zip(order, links[order].paths(), strict=True):
            inside, along, across = self._meets(points, headings)
            faded = _ray_confidence(support[at], np.abs(points - points[0])) == 0
            last = int(np.append(((across & inside) | faded)[:-1], True).argmax())
            if inside[:last].sum() > _TIP and not _doubles(along[:last]):
                found.append((at, points[0], points[last]))
        if not found:
            return
        chosen, starts, stops = map(np.array, zip(*found, strict=True))
        contrasts = np.abs(np.diff(measured.profiles[chosen, 0], axis=1)).max(axis=(1, 2))
        rays = Links.between(
            starts, _first_meetings(starts, stops, contrasts), np.zeros(len(starts))
        )
        rays.seen[:, 1] = False
        distances = np.abs(rays.half)[:, None] * (0.2, 2)
        rays.confidence[:] = _ray_confidence(support[chosen, None], distances)
        for index, path in enumerate(rays.paths()):
            inside, along, _ = self._meets(*path)
            if inside.sum() > 2 * _TIP and not _doubles(along):  # Patches manage a shorter one.
                self._accept(rays[np.array([index])], *path)

    def _meets(self, points: np.ndarray, headings: np.ndarray) -> tuple[np.ndarray, ...]:
        """Whether each point of a course is in the hole, runs along another, and crosses one."""
        at = nearest_pixels(points, self.mask.shape)
        across = np.abs((self._owner[at] * headings.conj()).imag) > _CROSSING
        return self.mask[at], (self._owner[at] != 0) & ~across, across

    def _accept(self, link: Links, points: np.ndarray, headings: np.ndarray) -> None:
        self.links.append(link)
        beside = points + 1j * headings * np.array([[-1], [0], [1]])
        self._owner[nearest_pixels(beside, self.mask.shape)] = headings


def _doubles(along: np.ndarray) -> bool:
    """Whether a course shares an end or a good part of its length with one that is accepted."""
    return bool(
        along[:_TIP].mean() > 0.5 or along[-_TIP:].mean() > 0.5 or along.mean() > _MOST_SHARED
    )


def _first_meetings(starts: np.ndarray, stops: np.ndarray, contrasts: np.ndarray) -> np.ndarray:
    """Where each ray first meets another, as at a corner, or else its stop."""
    spans, apart = stops - starts, starts - starts[:, None]
    sines = (spans[:, None].conj() * spans).imag
    crossing = np.abs(sines) > _CROSSING * np.abs(spans[:, None] * spans)
    shares = (apart.conj() * spans).imag / np.where(crossing, sines, 1)  # Of the row's own ray.
    crossing &= contrasts > _FAINTER * contrasts[:, None]
    within = (shares > 0.05) & (shares < 1)
    return starts + spans * np.where(crossing & within & within.T, shares, 1).min(axis=1)
