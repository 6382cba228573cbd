"""Pixels of any dtype and range, to and from the 0..1 floats that methods work on."""

from dataclasses import dataclass

import numpy as np

from ..shared.pixels import cast, white
from ..shared.windows import whole_pixels

_DIM = 0.1  # A deep image darker than this is stretched, as the methods are tuned for 0..1.
_RARE = 0.1  # Up to this share of the pixels may be a highlight far beyond the rest.


@dataclass(frozen=True)
class Coding:
    """The mapping for one problem. Decoded pixels stay within the source's range."""

    dtype: np.dtype
    alpha: bool
    offset: np.ndarray  # (channels,), as are the rest
    span: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    def encode(self, image: np.ndarray, keep: np.ndarray) -> np.ndarray:
        """Premultiplied float32 pixels, zero where `keep` is false."""
        if not keep.any():
            return np.zeros(image.shape, np.float32)
        rows, cols, channels = image.shape
        flat = image.reshape(rows, -1)  # Long rows broadcast much faster than single pixels.
        with np.errstate(invalid="ignore", over="ignore"):
            if self.offset.any():
                flat = flat - np.tile(self.offset, cols)
            exact = np.result_type(flat.dtype, np.float32)
            unit = (flat / np.tile(self.span, cols).astype(exact)).astype(np.float32, copy=False)
        unit = np.ascontiguousarray(unit).reshape(image.shape)
        whole_pixels(unit)[~keep] = whole_pixels(np.zeros(channels, np.float32))
        if self.alpha:
            unit[..., :-1] *= unit[..., -1:]
        return unit

    def decode(self, unit: np.ndarray) -> np.ndarray:
        """The caller's pixels from (..., channels) floats."""
        if self.alpha:
            unit = unit.copy()
            unit[..., :-1] /= np.maximum(unit[..., -1:], 1e-6)
        pixels = np.empty(unit.shape, self.dtype)
        for at, limits in enumerate(zip(self.lowest, self.highest, strict=True)):
            plane = unit[..., at] * self.span[at] + self.offset[at]
            pixels[..., at] = cast(np.clip(plane, *limits, out=plane), self.dtype)
        return pixels


def choose_coding(
    source: np.ndarray,
    usable: np.ndarray,
    alpha: bool,
    joined: tuple[np.ndarray, np.ndarray] | None = None,
) -> Coding:
    """Fit a coding to the pixels that a problem will see.

    `joined` is the target and what is known of it, if that differs. It has the source's dtype.
    """
    full = white(source.dtype)
    lowest, highest = visible_range(source, usable, alpha)
    colors = slice(0, -1) if alpha else slice(None)
    offset, span = np.zeros(len(lowest)), np.full(len(lowest), full)
    if source.dtype != np.uint8:
        low, high = lowest[colors].min(), highest[colors].max()
        if joined is not None and joined[1].any():
            context = visible_range(*joined, alpha)
            low, high = min(low, context[0][colors].min()), max(high, context[1][colors].max())
        if low < 0 or not _DIM * full <= high <= full:
            offset[colors], span[colors] = low, high - low or full
    if alpha:
        span[-1] = max(full, highest[-1])
    return Coding(source.dtype, alpha, offset, span, lowest, highest)


def usual_range(pixels: np.ndarray, dtype: np.dtype) -> tuple[float, float]:
    """The black and the span up to white that suit most of `pixels`, whatever a few of them are."""
    full = white(dtype)
    if dtype == np.uint8:
        return 0.0, full
    low, high = np.quantile(pixels.astype(np.float64), (_RARE, 1 - _RARE), method="nearest")
    if low >= 0 and _DIM * full <= high <= full:
        return 0.0, full
    return min(float(low), 0.0), float(high - min(low, 0)) or full


def visible_range(
    image: np.ndarray, chosen: np.ndarray, alpha: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Each channel's least and greatest value among `chosen` pixels, hidden colour apart."""
    visible = chosen & (image[..., -1] > 0) if alpha else chosen
    pixels = image.copy()
    flat = pixels.reshape(-1, image.shape[2])
    stand_in = flat[[visible.argmax()]] if visible.any() else np.zeros_like(flat[:1])
    whole_pixels(pixels)[~visible] = whole_pixels(stand_in)
    lowest = pixels.min(axis=0).min(axis=0).astype(np.float64)
    if alpha and (chosen != visible).any():
        lowest[-1] = 0
    return lowest, pixels.max(axis=0).max(axis=0).astype(np.float64)
