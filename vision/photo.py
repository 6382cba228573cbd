"""A picture as a model sees it: sRGB from 0 to 1, whatever its depth and its channels."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from texweave.core.shared.masks import Box, extent
from texweave.core.shared.pixels import split_alpha, to_unit, without_inks
from texweave.core.shared.resize import resize

Show = Callable[[np.ndarray], np.ndarray]
"""Turns any block of a picture's pixels into sRGB, with or without alpha, as a screen shows it."""

_OVERSAMPLING = 2  # Pixels are skipped while this many each way are left for each that is made.
_PROBES = 256  # Levels are measured on a grid of about this many pixels a side.
_DIM = 0.25  # A picture whose highlights are darker is stretched, as are 12 bits kept in 16.
_OVERSHOOT = 0.05  # Sharpening takes an ordinary float picture this far outside 0..1.
_MIDDLE_GRAY, _GAMMA = 0.18, 2.2
_BACKDROP = 0.5  # What is transparent is seen against this grey.


class Pixels(Protocol):
    """An array, or whatever else gives one when it is sliced by rows and columns."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    def __getitem__(self, box: Box, /) -> np.ndarray: ...


class ShownPhoto:
    """A picture of any size, of which only what is looked at is ever converted.

    `show` knows the picture's colour space, as `files.to_display` does. Without it, the pixels are
    taken for sRGB, or for CMYK if they have four channels and no `alpha`, and their range is
    measured. The pixels are not copied, and must not change while this is in use.
    """

    def __init__(self, pixels: Pixels, *, alpha: bool = True, show: Show | None = None) -> None:
        self._pixels, self._show, self._alpha = pixels, show, alpha or show is not None
        self.shape: tuple[int, int] = pixels.shape[0], pixels.shape[1]
        self.whole: Box = slice(0, self.shape[0]), slice(0, self.shape[1])
        down, across = (side // _PROBES + 1 for side in self.shape)
        self._tone = _choose_tone(self._split(pixels[::down, ::across])[0])

    def colors(self, box: Box) -> np.ndarray:
        """The (rows, cols, 3) float32 colours in `box`."""
        return self._develop(self._pixels[box])

    def scaled(self, box: Box, side: int) -> np.ndarray:
        """`colors`, scaled to a square of `side` pixels."""
        down, across = (_sampled(length, side) for length in extent(box))
        block = self._pixels[box].take(down, axis=0).take(across, axis=1)
        return resize(self._develop(block), (side, side)).clip(0, 1)

    def _split(self, block: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """One or three channels of colour in which white is 1, and any opacity."""
        with np.errstate(over="ignore", invalid="ignore"):
            unit = to_unit(self._show(block) if self._show else block)
            color, opacity = split_alpha(unit, self._alpha)
            color = without_inks(color) if color.shape[2] == 4 else color
        return color[..., :1] if color.shape[2] == 2 else color, opacity

    def _develop(self, block: np.ndarray) -> np.ndarray:
        color, opacity = self._split(block)
        if block.dtype.kind == "f":
            color = np.nan_to_num(color, posinf=1e30, neginf=-1e30)
        color = self._tone(color).clip(0, 1)
        if opacity is not None and not (opacity == 1).all():
            color = _BACKDROP + (color - _BACKDROP) * np.nan_to_num(opacity).clip(0, 1)
        return np.broadcast_to(color, (*color.shape[:2], 3))


def _sampled(length: int, side: int) -> np.ndarray:
    """Evenly spaced pixels along an axis, enough of them to make `side` from."""
    count = min(length, _OVERSAMPLING * side)
    return (2 * np.arange(count) + 1) * length // (2 * count)


def _choose_tone(probes: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A curve that brings values like the `probes` between black and white."""
    values = probes[np.isfinite(probes)]
    low, high = map(float, np.percentile(values, (0.1, 99.9))) if values.size else (0.0, 0.0)
    if low == high or (low >= -_OVERSHOOT and _DIM <= high <= 1 + _OVERSHOOT):
        return lambda color: color
    if high <= 1 + _OVERSHOOT or low < -_OVERSHOOT:
        return lambda color: (color.clip(low, high) - low) / (high - low)
    # Values far above white are linear light. This is Reinhard's operator (2002).
    knee = float(np.exp(np.log(values[values > 0]).mean())) / _MIDDLE_GRAY
    return lambda color: (1 - knee / (color.clip(0) + knee)) ** (1 / _GAMMA)
