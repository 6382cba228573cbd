"""The specks and hairs of a scan: marks that stand alone, and hide the picture with white or black.

One such mark may as well be a pebble, a glint or a star. So the picture is judged too: it is dusty
if many of its marks are beyond doubt, and otherwise they all need a higher sensitivity.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..job import Job
from ..shared.masks import Box, bounds, shift, widen
from ..shared.windows import dilate
from .cues import Cue
from .light import Light
from .marks import RADIUS, Mark, find_marks
from .spots import DustSpot

_SOFT_RIM = 3  # In cells. A mark's ground begins so far from it.
_MARGIN = 2  # In cells, around each mark.
_STRAYS = 3  # So many percent of the ground may be something else, such as a line under a hair.
_GRAIN = 0.5  # Grain alone strays by about this share of its range, and is no clutter.

_CLUTTER = Cue(strict=0.04, usual=0.3, loose=0.5)  # How far the ground strays, over the contrast.
_OPACITY = Cue(strict=0.4, usual=0.25, loose=0.08)  # The share of the way to white or black.
_TINT = Cue(strict=0.06, usual=0.15, loose=0.8)  # The sine of its colour's angle to that way.
_STRAIGHTNESS = Cue(strict=8, usual=16, loose=60)  # Its length over its breadth, curves and all.
_SOLIDITY = Cue(strict=0.92, usual=0.85, loose=0.1)  # The share of its oval that a speck fills,
_ELONGATION = Cue(strict=1.7, usual=2.3, loose=8)  # and that oval's length over its breadth.
_SLIMNESS = Cue(strict=14, usual=7, loose=1)  # A hair's length over its thickness.

_PLAIN = 0.25  # A mark that needs no more sensitivity than this is beyond doubt,
_NIGHT = 70  # unless it is a light speck on a ground of fewer levels than this, as a star is,
_WINGSPAN = 50  # or a hair of fewer cells than this, as the wings of a bird are.
_HAIR_WITNESS = 3  # A scene has far fewer things like a hair than like a speck.
_CHANCE = 0.1  # Up to this share of a scene's own marks are beyond doubt by chance.
_CLEAN, _DUSTY = 1, 3  # The witnesses beyond chance in a clean picture, and in a dusty one.
_CLEAN_NEEDS = 0.55  # The least sensitivity that takes anything from a clean picture.


@dataclass(frozen=True)
class _Suspect:
    mark: Mark
    sensitivity: float  # What it needs in a dusty picture.
    witness: int  # How much it says that the picture is one.


def find_specks_and_hairs(light: Light, sensitivity: float, job: Job) -> list[DustSpot]:
    """Light and dark dust are weighed apart, since a negative has one and a slide the other."""
    suspects = [each for mark in find_marks(light, job) if (each := _judge_mark(light, mark))]
    spots = []
    for sign in (1, -1):
        alike = [each for each in suspects if each.mark.sign == sign]
        witnesses = sum(each.witness for each in alike) - _CHANCE * len(alike)
        least = float(np.interp(witnesses, (_CLEAN, _DUSTY), (_CLEAN_NEEDS, 0)))
        for each in alike:
            job.check()
            if (needed := least + (1 - least) * each.sensitivity) <= sensitivity:
                spots.append(_spot_of(each.mark, light.shape, needed))
    return spots


def _judge_mark(light: Light, mark: Mark) -> _Suspect | None:
    """What a mark needs to be taken for dust, or None if no sensitivity takes it."""
    ring = dilate(mark.own, RADIUS) & ~dilate(mark.own, _SOFT_RIM)
    around = np.sort(mark.levels[ring]).astype(int)
    if not around.size:
        return None
    ground, strays = around[len(around) // 2], len(around) * _STRAYS // 200
    contrast = (mark.sign * (mark.levels[mark.core] - ground)).max()
    furthest = max(ground - around[strays], around[-1 - strays] - ground)
    clutter = (furthest - _GRAIN * mark.grain) / max(contrast, 1)
    if contrast <= 0 or clutter > _CLUTTER.loose:
        return None
    colors = light.colors(_in_pixels(mark), mark.side)
    if np.isnan(colors[0, ring | mark.own]).any():
        return None
    opacity, tint = _covering(colors[:, mark.core], colors[:, ring].mean(axis=1), mark.sign)
    any_shape = max(
        map(float, (_CLUTTER.needs(clutter), _OPACITY.needs(opacity), _TINT.needs(tint)))
    )
    as_speck, as_hair, length = _shapes(mark.core)
    # Lint has every shape, but a dark thing with wings is a bird.
    needed = any_shape if mark.sign > 0 else max(any_shape, min(as_speck, as_hair))
    witness = 0
    if max(any_shape, as_hair) <= _PLAIN and length >= _WINGSPAN:
        witness = _HAIR_WITNESS
    elif max(any_shape, as_speck) <= _PLAIN and (mark.sign < 0 or ground >= _NIGHT):
        witness = 1
    return _Suspect(mark, needed, witness) if needed <= 1 else None


def _covering(colors: np.ndarray, ground: np.ndarray, sign: int) -> tuple[float, float]:
    """The opacity and the tint of (channels, n) colours, as white or black laid over a ground."""
    way = (sign > 0) - ground + 1e-4 * sign
    change = colors.mean(axis=1) - ground
    opacity = way @ change / (way @ way)
    tint = np.linalg.norm(change - opacity * way) / (np.linalg.norm(change) + 1e-9)
    return float(opacity), float(tint)


def _shapes(core: np.ndarray) -> tuple[float, float, float]:
    """The sensitivities at which a shape passes for a speck and for a hair, and a hair's length."""
    places = np.argwhere(core)
    offsets = places - places.mean(axis=0)
    spread = offsets.T @ offsets / len(places) + np.eye(2) / 12  # A cell has a spread of its own.
    narrow, wide = np.sqrt(np.linalg.eigvalsh(spread))
    solidity = len(places) / (4 * np.pi * narrow * wide)
    thickness = 2 * ndimage.distance_transform_edt(core).max()
    length = len(places) / thickness
    as_speck = np.maximum(_SOLIDITY.needs(solidity), _ELONGATION.needs(wide / narrow))
    as_hair = np.maximum(_SLIMNESS.needs(length / thickness), _STRAIGHTNESS.needs(wide / narrow))
    return float(as_speck), float(as_hair), float(length)


def _in_pixels(mark: Mark) -> Box:
    """A mark's box in the picture, beyond which it may reach by a part of a cell."""
    rows, cols = (slice(span.start * mark.side, span.stop * mark.side) for span in mark.cells)
    return rows, cols


def _spot_of(mark: Mark, shape: tuple[int, int], sensitivity: float) -> DustSpot:
    rows, cols = widen(_in_pixels(mark), 0, shape)
    mask = dilate(mark.own, _MARGIN).repeat(mark.side, axis=0).repeat(mark.side, axis=1)
    mask = mask[: rows.stop - rows.start, : cols.stop - cols.start]
    tight = bounds(mask)
    assert tight is not None
    return DustSpot(shift(tight, rows.start, cols.start), mask[tight], sensitivity)
