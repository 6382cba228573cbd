"""Lines, horizons and outlines: edges that enter a hole, joined to those that leave it."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...job import Job
from ..pyramid import Level
from .sketch import Layer, draw_layer, fade

_MOST_ENDS = 48
_FAINTEST = 0.004  # gradient of the faintest edge that counts
_ALONG = np.arange(0, 16, 2)  # where an edge is sampled, outward from the rim
_ACROSS = np.arange(-4, 5)
_TURNS = np.radians(np.arange(-12, 13, 3))
# How much of each fault adds one point of doubt to a pair of ends; four points rule it out.
_SKEW, _BEND, _UNLIKE, _WOBBLE = np.radians(4), 1.0, 0.4, 0.35


@dataclass(frozen=True)
class _Ends:
    """Edges at the rim. Points and directions are complex numbers, row + 1j * col."""

    points: np.ndarray
    headings: np.ndarray  # into the hole
    profiles: np.ndarray  # (ends, across, features)
    wobble: np.ndarray  # the share of the variance along the edge that its profile leaves


def link_edges(level: Level, job: Job) -> list[Layer]:
    """Strips that carry each matched pair's profile across the hole, on a line or an arc."""
    box = level.around_hole(int(_ALONG[-1]) + 8)
    mask, free = level.mask[box], level.free[box]
    if min(mask.shape) < 3:
        return []
    picture = np.dstack([level.fixed[box], 1 - free])  # premultiplied by the known share
    ends = _trace(picture, *_find_ends(picture, mask, level.colors), level.colors)
    job.check()
    paint, weight = np.zeros(level.fixed[box].shape, np.float32), np.zeros_like(free)
    owner = np.zeros(mask.shape, np.complex64)  # the heading of the link through each pixel
    taken = np.zeros(len(ends.points), bool)
    for first, second, trust in _pairs(ends, level.colors):
        if taken[first] or taken[second]:
            continue
        curve, heading = _curve(ends, first, second)
        at = _pixels(curve, mask.shape)
        crossing = np.abs((owner[at] * heading.conj()).imag) > 0.25
        if mask[at].sum() < max(0.7 * (len(curve) - 16), 2) or crossing.any():
            continue
        taken[[first, second]] = True
        owner[at] = heading
        _draw(paint, weight, curve, heading, ends.profiles[[first, second]], trust)
    return draw_layer(level, box, paint / np.maximum(weight, 1e-6)[..., None], weight)


def _find_ends(picture: np.ndarray, mask: np.ndarray, colors: int) -> tuple[np.ndarray, np.ndarray]:
    """The strongest edges on a ring around the hole: their points and rough headings."""
    known = picture[..., -1] > 0.99
    inner = ndimage.minimum_filter(known, 3, mode="constant")[1:-1, 1:-1, None]
    down = (picture[2:, 1:-1, :colors] - picture[:-2, 1:-1, :colors]) * inner
    across = (picture[1:-1, 2:, :colors] - picture[1:-1, :-2, :colors]) * inner
    dd, aa, da = (np.pad(np.einsum("rcf,rcf->rc", *pair), 1) for pair in
                  ((down, down), (across, across), (down, across)))  # fmt: skip
    depth = ndimage.distance_transform_cdt(~mask, "chessboard")
    rows, cols = np.nonzero((depth == 3) & np.pad(inner[..., 0], 1))
    tensor = dd - aa + 2j * da  # its angle is twice the gradient's
    wide = ndimage.gaussian_filter(tensor, 2, truncate=2.5)[rows, cols]
    ring = np.zeros(mask.shape, np.float32)
    ring[rows, cols] = (
        ndimage.uniform_filter(tensor, 3)[rows, cols] * np.exp(-1j * np.angle(wide))
    ).real
    strength = ring[rows, cols]
    peaks = (strength >= ndimage.maximum_filter(ring, 5)[rows, cols]) & (
        strength > (2 * _FAINTEST) ** 2 * colors
    )
    chosen = np.flatnonzero(peaks)
    chosen = chosen[np.argsort(-strength[chosen], kind="stable")[:_MOST_ENDS]]
    points = rows[chosen] + 1j * cols[chosen]
    headings = 1j * np.exp(0.5j * np.angle(wide[chosen]))
    ahead, behind = (depth[_pixels(points + step * headings, mask.shape)] for step in (4, -4))
    return points, np.where(ahead <= behind, headings, -headings)


def _trace(picture: np.ndarray, points: np.ndarray, headings: np.ndarray, colors: int) -> _Ends:
    """Follow each edge outward, to fix its heading and to average its profile."""

    def strips(turned: np.ndarray, across: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        spots = points[:, None, None, None] + turned[..., None, None] * (
            1j * across - _ALONG[:, None]
        )
        values = _sample(picture, spots)  # (ends, turns, along, across, features + 1)
        seen = values[..., -1:]
        profile = values[..., :-1].sum(axis=2) / np.maximum(seen.sum(axis=2), 1e-3)
        tones = profile[..., :colors]
        stray = np.square(values[..., :colors] - seen * tones[:, :, None]).sum(axis=(2, 3, 4))
        stray = stray / np.maximum(seen.sum(axis=(2, 3, 4)), 1e-3)
        contrast = tones.var(axis=2).sum(axis=2)
        visible = seen.mean(axis=(2, 3, 4)) > 0.4
        return profile, np.where(visible, stray / (stray + contrast + 1e-9), 1)

    _, wobble = strips(headings[:, None] * np.exp(1j * _TURNS), _ACROSS[2:-2] * 1.2)
    best = wobble.argmin(axis=1).clip(1, len(_TURNS) - 2)
    left, middle, right = (wobble[np.arange(len(best)), best + side] for side in (-1, 0, 1))
    between = ((left - right) / (2 * np.maximum(left + right - 2 * middle, 1e-9))).clip(-1, 1)
    headings = headings * np.exp(1j * (_TURNS[best] + between * (_TURNS[1] - _TURNS[0])))
    # Centre each end on its profile's contrast, so that a line's two sides give the same point.
    steps = np.square(np.diff(strips(headings[:, None], _ACROSS)[0][:, 0, :, :colors], axis=1)).sum(
        axis=2
    )
    points = points + 1j * headings * np.vecdot(steps, _ACROSS[1:] - 0.5) / (
        steps.sum(axis=1) + 1e-12
    )
    profiles, wobble = strips(headings[:, None], _ACROSS)
    return _Ends(points, headings, profiles[:, 0], wobble[:, 0])


def _pairs(ends: _Ends, colors: int) -> list[tuple[int, int, float]]:
    """Pairs of ends that could be one edge, the likeliest first, and the trust in each."""
    first, second = np.triu_indices(len(ends.points), 1)
    chord = ends.points[second] - ends.points[first]
    leave = np.angle(ends.headings[first] * chord.conj())
    arrive = np.angle(-ends.headings[second] * chord.conj())
    bend, skew = np.abs(leave - arrive) / 2, np.abs(leave + arrive) / 2  # an arc has no skew
    ours, theirs = ends.profiles[first, :, :colors], ends.profiles[second, ::-1, :colors]
    gaps = ours - theirs
    unlike = (gaps.var(axis=1) + 0.1 * gaps.mean(axis=1) ** 2).sum(axis=1)
    unlike /= (ours.var(axis=1) + theirs.var(axis=1)).sum(axis=1) + 1e-9
    wobble = ends.wobble[first] + ends.wobble[second]
    slack = _SKEW + 2 / np.maximum(np.abs(chord), 1) + 0.25 * bend
    doubt = (skew / slack) ** 2 + bend / _BEND + unlike / _UNLIKE + wobble / _WOBBLE
    trust = fade(doubt, 2, 4) * (np.abs(chord) > 5) * (bend < 1.4)
    order = np.argsort(doubt, kind="stable")
    return [(first[at], second[at], trust[at]) for at in order[trust[order] > 0]]


def _curve(ends: _Ends, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
    """Points half a pixel apart on the cubic between two ends, and its heading at each."""
    start, stop = ends.points[[first, second]]
    chord = stop - start
    angles = np.angle(np.array([ends.headings[first], -ends.headings[second]]) * chord.conj())
    angles = np.sign(angles) * np.maximum(np.abs(angles) - 0.02, 0)  # nearly straight is straight
    leave, arrive = chord * np.exp(1j * angles) / np.cos(angles / 2) ** 2
    t = np.linspace(0, 1, int(abs(leave) + abs(arrive)) + 3)
    curve = start + chord * t * t * (3 - 2 * t) + t * (1 - t) * (leave * (1 - t) - arrive * t)
    return curve, np.exp(1j * np.angle(np.gradient(curve)))


def _draw(
    paint: np.ndarray,
    weight: np.ndarray,
    curve: np.ndarray,
    heading: np.ndarray,
    profiles: np.ndarray,
    trust: float,
) -> None:
    """Lay a strip under those already drawn, its profile changing from one end's to the other's."""
    rows, cols = _pixels(curve[:, None] + 1j * heading[:, None] * _ACROSS, weight.shape)
    places, firsts = np.unique(rows * weight.shape[1] + cols, return_index=True)
    at, step = np.divmod(places, weight.shape[1]), firsts // len(_ACROSS)
    aside = ((at[0] + 1j * at[1] - curve[step]) * heading[step].conj()).imag
    both = np.stack([profiles[0], profiles[1, ::-1]])
    values = _sample(both, step / (len(curve) - 1) + 1j * (aside - _ACROSS[0]))
    share = trust * fade(np.abs(aside), _ACROSS[-1] - 2, _ACROSS[-1] + 0.5) * (1 - weight[at])
    paint[at] += share[:, None] * values
    weight[at] += share


def _pixels(spots: np.ndarray, shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    return (
        np.rint(spots.real).astype(int).clip(0, shape[0] - 1),
        np.rint(spots.imag).astype(int).clip(0, shape[1] - 1),
    )


def _sample(image: np.ndarray, spots: np.ndarray) -> np.ndarray:
    """Bilinear samples of a (rows, cols, channels) image, held at its edges."""
    height, width, channels = image.shape
    rows = spots.real.clip(0, height - 1.001).astype(np.float32)
    cols = spots.imag.clip(0, width - 1.001).astype(np.float32)
    corner = rows.astype(int) * width + cols.astype(int)
    down, across = ((each - np.floor(each))[..., None] for each in (rows, cols))
    a, b, c, d = (
        image.reshape(-1, channels).take(corner + step, axis=0) for step in (0, 1, width, width + 1)
    )
    top, bottom = a + across * (b - a), c + across * (d - c)
    return top + down * (bottom - top)
