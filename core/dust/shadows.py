"""Sensor dust: a dip is its shadow if it is faint, soft, oval and of the ground's own hue."""

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import bounds, shift, widen
from .cues import Cue
from .dips import BLACK, Dip, find_dips
from .light import Light
from .spots import DustSpot

# Lengths are in the dip's blurs, which are about 0.6 of a spot's radius.
_CORE, _SKIRT, _WINDOW = 1.5, 3.5, 5.5  # The ground is fitted between the last two.
_LEAST_GROUND = 12  # In cells. Fewer leave the ground's five terms to chance.
_BODY = 0.3  # A spot's oval is fitted to what is deeper than this share of its depth.
_RINGS = 3  # Its profile has so many rings to a standard deviation of that oval.
_FOOT, _BEYOND_FOOT = 0.15, 1.3  # The mask goes so much further than this share of the depth.

_DEPTH = Cue(strict=0.12, usual=0.25, loose=1.5)  # In log light. Things take more of it than dust.
_ELONGATION = Cue(strict=1.4, usual=1.65, loose=3)
# These four are shares of the depth.
_MISFIT = Cue(strict=0.07, usual=0.12, loose=0.4)  # From the mean profile.
_ROUGHNESS = Cue(strict=0.08, usual=0.2, loose=0.4)  # Of the ground, about its fit.
_PEAK = Cue(strict=1.7, usual=2.4, loose=12)  # The darkest cell. A bird is small and dark.
_TINT = Cue(strict=0.2, usual=0.35, loose=2)  # A freckle takes more blue than red.


def find_shadows(light: Light, sensitivity: float, job: Job) -> list[DustSpot]:
    """The shadows of sensor dust. One of them may be found at several sizes."""
    spots = []
    for dip in find_dips(light, sensitivity, job):
        job.check()
        spot = _judge_dip(light, dip)
        if spot is not None and spot.sensitivity <= sensitivity:
            spots.append(spot)
    return spots


def _judge_dip(light: Light, dip: Dip) -> DustSpot | None:
    """The spot at a dip, with the sensitivity that it needs. None if it cannot be measured."""
    side = max(int(dip.sigma / 2), 1)
    row, col = round(dip.row), round(dip.col)
    reach = int(np.ceil(_WINDOW * dip.sigma / side)) * side
    box = widen((slice(row, row), slice(col, col)), reach, light.shape)
    colors = light.colors(box, side)
    corner = np.array([box[0].start - dip.row, box[1].start - dip.col])[:, None, None]
    places = ((np.indices(colors.shape[1:]) + 0.5) * side - 0.5 + corner) / dip.sigma
    distance, shown = np.hypot(*places), ~np.isnan(colors[0])
    core, ground = distance < _CORE, shown & (distance > _SKIRT) & (distance < _WINDOW)
    if np.count_nonzero(ground) < _LEAST_GROUND or not shown[core].all():
        return None
    clean = _fit_ground(colors, places, ground).clip(0)
    loss = np.nan_to_num(np.log((clean.mean(axis=0) + BLACK) / (colors.mean(axis=0) + BLACK)))
    smooth = ndimage.gaussian_filter(loss, 0.5 * dip.sigma / side, mode="nearest")
    depth = float(loss[core].mean())
    body = np.maximum(smooth - _BODY * depth, 0) * (distance < _SKIRT)
    if depth <= 0 or not body.any():
        return None
    middle, spread = _moments(places, body)
    rings = (_RINGS * _deviations(places, middle, spread)).astype(np.intp)
    profile = np.bincount(rings.ravel(), smooth.ravel()) / np.bincount(rings.ravel()).clip(1)
    narrow, wide = np.sqrt(np.linalg.eigvalsh(spread))
    peak = loss[distance < _SKIRT].max() - 2 * (loss - smooth)[ground].std()
    needed = (
        dip.sensitivity,
        _DEPTH.needs(depth),
        _ELONGATION.needs(wide / narrow),
        _MISFIT.needs(_rms((smooth - profile[rings])[rings < 3 * _RINGS]) / depth),
        _ROUGHNESS.needs(_rms(smooth[ground]) / depth),
        _PEAK.needs(peak / depth),
        _TINT.needs(_tint(clean[:, core].mean(axis=1), colors[:, core].mean(axis=1))),
    )
    top = int(profile[: 3 * _RINGS].argmax())
    foot = top + np.append(profile[top:] < _FOOT * profile[top], True).argmax() + 0.5
    centre = np.array([dip.row, dip.col]) + middle * dip.sigma
    oval = spread * (_BEYOND_FOOT * foot / _RINGS * dip.sigma) ** 2
    return _oval_spot(centre, oval, light.shape, float(np.array(needed).max()))


def _fit_ground(colors: np.ndarray, places: np.ndarray, ground: np.ndarray) -> np.ndarray:
    """Each channel as it would be with no spot: a slope and a saddle, fitted to the `ground`."""
    down, across = places
    terms = np.stack([np.ones_like(down), down, across, down * across, down**2 - across**2])
    factors = np.linalg.lstsq(terms[:, ground].T, colors[:, ground].T, rcond=None)[0]
    return np.tensordot(factors.T, terms, 1)


def _tint(clean: np.ndarray, shaded: np.ndarray) -> float:
    """How much more of the blue or of the red is lost than a grey shadow would take."""
    lost, bluish = (
        3 * (color[-1] - color[0]) / (color.sum() + 1e-9) for color in (clean - shaded, clean)
    )
    # JPEG drops a small spot's colour, so it may take as many levels of red as of blue from a sky.
    return float(max(lost - bluish, min(bluish, 0) - lost))


def _moments(places: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of (2, rows, cols) places and their covariance, which has an inverse."""
    points, shares = places.reshape(2, -1), weights.ravel() / weights.sum()
    middle = points @ shares
    points = points - middle[:, None]
    return middle, (points * shares) @ points.T + 0.01 * np.eye(2)


def _deviations(places: np.ndarray, middle: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """The Mahalanobis distance of (2, rows, cols) places."""
    offsets = places - middle[:, None, None]
    return np.sqrt((offsets * np.tensordot(np.linalg.inv(spread), offsets, 1)).sum(axis=0))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.square(values).mean()))


def _oval_spot(
    centre: np.ndarray, oval: np.ndarray, shape: tuple[int, int], sensitivity: float
) -> DustSpot | None:
    """The spot of the pixels within one deviation of `centre`, if the picture has any."""
    row, col = np.rint(centre).astype(int).tolist()
    reach = int(np.sqrt(oval.diagonal().max())) + 2
    box = widen((slice(row, row), slice(col, col)), reach, shape)
    mask = _deviations(np.mgrid[box], centre, oval) <= 1
    if (tight := bounds(mask)) is None:
        return None
    return DustSpot(shift(tight, box[0].start, box[1].start), mask[tight], sensitivity)
