"""One round of search: every patch tries a handful of sources at once, and keeps the best."""

import numpy as np

from ..shared.threads import chunks, spread
from .shortlist import nearest
from .stage import Stage
from .windows import Windows, per_channel

_PATCHES_AT_ONCE = 4096  # one thread's share of work
_VALUES_AT_ONCE = 150_000  # floats compared in one step, few enough to stay in the cache
_NOISE = 1e-5  # cost per pixel below which all matches are equally good
LABEL_COST = 1.2  # per pixel and squared difference of the maps, at the default map_weight
RAMP_COST = 60
_SHORTLIST = 128, 4096  # the fewest and the most sources to look through


def search(stage: Stage, turn: int, trust: float = 1.0) -> None:
    """Improve the stage's matches. `trust` is the weight of pixels that are only guessed."""
    grid = stage.grid
    weights = None
    if trust < 1:
        sureness = 1 - np.float32(1 - trust) * grid.free
        weights = Windows(sureness[..., None], stage.size)[grid.corners]
    guide = _GuideCost(stage) if stage.level.guide else None
    candidates = _candidates(stage, turn, weights, guide)
    crowding = _crowding(stage)

    def settle(part: slice) -> tuple[np.ndarray, np.ndarray]:
        tried = np.sort(candidates[part], axis=1)
        fresh = np.ones(tried.shape, bool)
        np.not_equal(tried[:, 1:], tried[:, :-1], out=fresh[:, 1:])
        slots = np.flatnonzero(fresh)
        owners, corners = slots // tried.shape[1], tried.take(slots)
        costs = _unlikeness(stage, part, owners, corners, weights) + np.float32(_NOISE)
        owners += part.start
        scores = costs if guide is None else costs + guide.costs(owners, corners)
        scores = scores * _handicap(stage, owners, corners, crowding)
        table = np.full(tried.shape, np.inf, np.float32)
        table.ravel()[slots] = scores
        best = table.argmin(axis=1) + np.arange(len(tried)) * tried.shape[1]
        table.ravel()[slots] = costs
        return tried.take(best), table.take(best)

    settled = spread(settle, chunks(grid.count, _PATCHES_AT_ONCE), stage.job)
    stage.matches, stage.costs = (np.concatenate(each) for each in zip(*settled, strict=True))


def _candidates(
    stage: Stage, turn: int, weights: np.ndarray | None, guide: "_GuideCost | None"
) -> np.ndarray:
    """(patches, k) source corners: the match, its neighbours' continuations, and guesses."""
    grid, rng = stage.grid, stage.rng

    def jitter(corners: np.ndarray, radius: int) -> np.ndarray:
        rows, cols = rng.integers(-radius, radius + 1, (2, grid.count))
        return corners + rows * stage.width + cols

    far = (2, 4, 3)[turn % 3]
    steps = [(0, 1), (1, 0), (0, -1), (-1, 0), (0, far), (far, 0), (0, -far), (-far, 0)]
    columns = [stage.matches, *(stage.continued(*step) for step in steps)]
    columns += [jitter(stage.matches, radius) for radius in (1, 1, 3, 10)]
    if stage.problem.in_place:
        here = grid.places @ (stage.width, 1)
        columns += [jitter(here, radius * stage.size) for radius in (2, 4)]
    if turn % 2 == 0 or weights is not None:
        columns += _lookalikes(stage, weights, guide)
    candidates = np.column_stack(columns).clip(0, stage.valid.size - 1)
    return np.where(stage.valid.take(candidates), candidates, stage.matches[:, None])


def _lookalikes(
    stage: Stage, weights: np.ndarray | None, guide: "_GuideCost | None"
) -> list[np.ndarray]:
    """Each patch's nearest among a random draw of sources, judged by a thumbnail of each."""
    grid = stage.grid
    count = min(stage.plan.shortlist // grid.count, _SHORTLIST[1])
    if count < _SHORTLIST[0] and guide is None and stage.level.number == 0:
        return []
    count = max(count, _SHORTLIST[0])
    drawn = stage.choices if count >= len(stage.choices) else stage.random(count)
    sources = _thumbnails(stage, stage.patches[drawn])
    if guide is not None:
        sources = np.hstack([sources, guide.source(drawn)])
    found = []
    for part in chunks(grid.count, 4 * _PATCHES_AT_ONCE):
        targets = _thumbnails(stage, grid.patches[grid.corners[part]])
        sureness = None
        if weights is not None:
            sureness = _pool(weights[part], stage.size).repeat(stage.features, axis=1)
        if guide is not None:
            if sureness is not None or not guide.painted.all():
                sureness = np.ones_like(targets) if sureness is None else sureness
                sureness = np.hstack([sureness, guide.painted[part]])
            targets = np.hstack([targets, guide.target[part]])
        found.append(drawn[nearest(targets, sources, sureness, stage.job)])
    return [np.concatenate(found)]


def _pool(windows: np.ndarray, size: int) -> np.ndarray:
    """Windows at half their size."""
    if size % 2:
        return windows
    rows = windows.reshape(len(windows), size // 2, 2, -1)
    pairs = (rows[:, :, 0] + rows[:, :, 1]).reshape(len(windows), (size // 2) ** 2, 2, -1)
    return (pairs[:, :, 0] + pairs[:, :, 1]).reshape(len(windows), -1) * np.float32(0.25)


def _thumbnails(stage: Stage, patches: np.ndarray) -> np.ndarray:
    small = _pool(patches, stage.size)
    if stage.adapts and stage.plan.forgiven:
        means = per_channel(small, stage.features) * (1 - (1 - stage.plan.forgiven) ** 0.5)
        means[:, stage.level.colors :] = 0
        small = small - np.tile(means, small.shape[1] // stage.features)
    return small


def _unlikeness(
    stage: Stage, part: slice, owners: np.ndarray, corners: np.ndarray, weights: np.ndarray | None
) -> np.ndarray:
    """The mean squared difference between patches `owners` of `part` and source patches."""
    targets = stage.grid.patches[stage.grid.corners[part]]
    pixels, features = stage.size**2, stage.features
    forgiven = stage.plan.forgiven * stage.adapts
    costs = np.empty(len(corners), np.float32)
    means = np.zeros((len(corners), features), np.float32)
    if weights is not None:
        shares = weights[part] / weights[part].sum(axis=1, keepdims=True)
        spread_shares = shares.repeat(features, axis=1)
    for run in chunks(len(corners), _VALUES_AT_ONCE // targets.shape[1]):
        gaps = stage.patches[corners[run]]
        gaps -= targets.take(owners[run], axis=0)
        if weights is None:
            costs[run] = np.vecdot(gaps, gaps) / pixels
            if forgiven:
                means[run] = per_channel(gaps, features)
        else:
            weighted = gaps * spread_shares.take(owners[run], axis=0)
            costs[run] = np.vecdot(gaps, weighted)
            if forgiven:
                means[run] = per_channel(weighted, features) * pixels
    for channel in range(stage.level.colors if forgiven else 0):
        costs -= forgiven * np.square(means[:, channel])
    return np.maximum(costs, 0)


def _crowding(stage: Stage) -> np.ndarray:
    """For each patch-sized square of the source, a factor that grows as it is copied again."""
    use = np.bincount(_squares(stage, stage.matches), minlength=stage.valid.size // stage.size + 1)
    once = stage.grid.span**2
    fair = once * max(1.0, stage.grid.count * stage.grid.stride**2 / len(stage.choices))
    return (1 + stage.plan.crowding * np.maximum(use / fair - 1, 0)).astype(np.float32)


def _squares(stage: Stage, corners: np.ndarray) -> np.ndarray:
    rows = corners // stage.width
    across = stage.width // stage.size
    return rows // stage.size * across + (corners - rows * stage.width) // stage.size


def _handicap(
    stage: Stage, owners: np.ndarray, corners: np.ndarray, crowding: np.ndarray
) -> np.ndarray:
    """A factor against sources that are far away or already much used."""
    factor = crowding.take(_squares(stage, corners))
    if stage.problem.in_place:
        rows, cols = stage.homes(corners)
        down = (rows - stage.grid.places[:, 0].take(owners)).astype(np.float32)
        across = (cols - stage.grid.places[:, 1].take(owners)).astype(np.float32)
        away = np.sqrt(down * down + across * across)
        factor *= 1 + away * (2**stage.level.number / stage.plan.reach)
    return factor


def guide_scale(stage):
    guide = stage.level.guide
    some = stage.choices[:: 1 + len(stage.choices) // 2000]
    variance = stage.level.source.reshape(-1, stage.features)[some].var(axis=0).sum() + 1e-4
    cost = LABEL_COST if guide.labelled else RAMP_COST
    return np.float32(np.sqrt(cost * guide.strength * variance * min(1, 0.3 * 2**stage.level.number)))


class _GuideCost:
    """How far a source patch's map is from what a target patch asks for."""

    def __init__(self, stage: Stage) -> None:
        guide, grid = stage.level.guide, stage.grid
        assert guide is not None
        taps = np.arange(stage.size // 2 % 2, stage.size, 2) if stage.size > 2 else np.arange(1)
        taps = np.unique(np.linspace(0.1, 0.9, 3) * stage.size // 1).astype(int)
        self._taps = (taps[:, None] * stage.width + taps).ravel()
        self._source = guide.source.reshape(-1, guide.source.shape[2])
        self._scale = guide_scale(stage)
        places = grid.corners[:, None] + (taps[:, None] * grid.width + taps).ravel()
        target = grid.cut(guide.target).reshape(-1, guide.target.shape[2]).take(places, axis=0)
        self.target = target.reshape(grid.count, -1) * self._scale
        painted = grid.cut(guide.painted).take(places).astype(np.float32)
        self.painted = painted.repeat(guide.target.shape[2], axis=1)

    def source(self, corners: np.ndarray) -> np.ndarray:
        values = self._source.take(corners[:, None] + self._taps, axis=0)
        return values.reshape(len(corners), -1) * self._scale

    def costs(self, owners: np.ndarray, corners: np.ndarray) -> np.ndarray:
        gaps = self.source(corners)
        gaps -= self.target.take(owners, axis=0)
        gaps *= self.painted.take(owners, axis=0)
        return np.vecdot(gaps, gaps) / len(self._taps)
