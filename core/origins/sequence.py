"""Healing the frames of a shot so that a fill holds still for as long as its scene does.

A hole keeps the fill that it was first given. Each later frame adds to it what has changed at the
pixels that it was copied from, so that it has the same live grain and exposure as the rest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from ..shared.checks import check_image, check_mask
from ..shared.masks import Box, grow, widen
from ..shared.pixels import cast, has_alpha, white
from ..tools.heal import soften
from .sources import Sources

_RIM = 8  # The scene is judged on so many pixels around a hole.
_MOST_GAIN = 1.25  # A greater change of exposure is another scene.
_SMOOTHING = 5  # Changes are averaged over a square of this side, which divides noise by as much.
_VISIBLE = 0.015  # An average change of this share of white shows, where there is no noise.
_MOST_NOISE = 0.05  # More than this share of white is no noise, but another texture.
_DEVIATIONS = 4  # A change of more than so many times the noise is something that moves.
_MOVED = 0.1  # The scene has changed once this share of the rim has.


class SteadyHealer:
    """Heals one frame after another. It remembers each hole's fill, and little else."""

    def __init__(self) -> None:
        self._fills: list[_HeldFill] = []
        self._kind: tuple[object, ...] = ()

    def heal(
        self, tool: Callable[..., np.ndarray], image: np.ndarray, mask: np.ndarray, **keywords: Any
    ) -> np.ndarray:
        """What `tool`, which is `heal` or wraps it, makes of the next frame, but steady."""
        image = check_image(image, "image")
        mask = check_mask(mask, "mask", image.shape, "image")
        if self._kind != (image.shape, image.dtype):
            self._fills, self._kind = [], (image.shape, image.dtype)
        frame, hard, result = np.atleast_3d(image), mask > 0, image.copy()
        left = hard.copy()
        held = [
            fill for fill in self._fills if fill.paste(frame, hard, np.atleast_3d(result), left)
        ]
        if left.any():
            sources = Sources()
            result = tool(result, left, sources=sources, **keywords)
            holes = ndimage.label(left, np.ones((3, 3), bool))[0]
            for number, box in enumerate(ndimage.find_objects(holes), start=1):
                box = widen(box, _RIM, hard.shape)
                hole = holes[box] == number
                held.append(_HeldFill.of(box, hole, hard, np.atleast_3d(result), sources))
        self._fills = held
        soften(result, image, mask, keywords.get("alpha", True) and has_alpha(image))
        return result


@dataclass(frozen=True)
class _HeldFill:
    """One hole as it was in the frame that it was filled in."""

    box: Box
    hole: np.ndarray  # bool, over the box
    rim: np.ndarray  # bool, over the box
    pixels: np.ndarray  # the healed box, (rows, cols, channels)
    origins: tuple[np.ndarray, np.ndarray]  # the rows and columns that the hole was copied from
    copied: np.ndarray  # (n, channels): what lay there, or NaN for what a reference gave

    @classmethod
    def of(
        cls, box: Box, hole: np.ndarray, mask: np.ndarray, healed: np.ndarray, sources: Sources
    ) -> "_HeldFill":
        samples, *places = sources.coordinates[box][hole].T
        rows, cols = (place * (samples == 0) for place in places)
        is_own = (samples == 0) & ~mask[rows, cols]
        copied = np.where(is_own[:, None], healed[rows, cols], np.nan)
        rim = grow(hole, _RIM) & ~mask[box]
        return cls(box, hole, rim, healed[box].astype(np.float64), (rows, cols), copied)

    def paste(
        self, frame: np.ndarray, mask: np.ndarray, result: np.ndarray, left: np.ndarray
    ) -> bool:
        """Fill what is `left` of this hole in `result`, unless its scene has changed."""
        wanted = self.hole & left[self.box]
        with np.errstate(all="ignore"):  # NaN counts as a change.
            match = (
                self._match(frame[self.box], self.rim & ~mask[self.box]) if wanted.any() else None
            )
            if match is None:
                return False
            gain, noise = match
            grain = frame[self.origins] - gain * self.copied
            is_grain = (np.abs(grain) <= noise).all(axis=1) & ~mask[self.origins]
        fill = gain * self.pixels[self.hole] + np.where(is_grain[:, None], grain, 0)
        result[self.box][wanted] = cast(fill[wanted[self.hole]], result.dtype)
        left[self.box] &= ~wanted
        return True

    def _match(self, now: np.ndarray, rim: np.ndarray) -> tuple[np.ndarray, float] | None:
        """If the scene is the same: each channel's gain, and the most that noise changes."""
        if not rim.any():
            return None
        then = self.pixels[rim]
        unit = white(now.dtype) if now.dtype.kind != "f" else 2 * np.abs(then).mean()
        floor = _VISIBLE * unit  # It keeps the gain of a black rim near 1.
        gain = np.median((now[rim] + floor) / (then + floor), axis=0)
        change = np.where(rim[..., None], now - gain * self.pixels, 0)
        smooth = _mean(change)[rim] / _mean(rim[..., None].astype(float))[rim]
        noise = _DEVIATIONS * min(float((change[rim] - smooth).std()), _MOST_NOISE * unit)
        is_still = (np.abs(smooth) <= floor + noise / _SMOOTHING).all(axis=1)
        if is_still.mean() > 1 - _MOVED and (np.abs(np.log(gain)) < np.log(_MOST_GAIN)).all():
            return gain, floor + noise
        return None


def _mean(values: np.ndarray) -> np.ndarray:
    return ndimage.uniform_filter(values, _SMOOTHING, axes=(0, 1))
