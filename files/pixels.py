"""Small conversions of depth, channels and orientation."""

import numpy as np

from texweave.core.shared.pixels import split_alpha, white


def to_depth(pixels: np.ndarray, dtype: np.dtype | type) -> np.ndarray:
    """The same tones in another dtype. Floats are clipped to 0..1 on the way to integers."""
    if pixels.dtype == dtype:
        return pixels
    scaled = pixels.astype(np.result_type(dtype, np.float32))
    if np.dtype(dtype).kind == "f":
        scaled /= white(pixels.dtype)
    else:
        if pixels.dtype.kind == "f":
            np.nan_to_num(scaled, copy=False).clip(0, 1, out=scaled)
        scaled *= white(dtype) / white(pixels.dtype)
        np.rint(scaled, out=scaled)
    return scaled.astype(dtype, copy=False)


def widen_bits(samples: np.ndarray, bits: int) -> np.ndarray:
    """Stretch samples of `bits` bits over the whole of uint8 or uint16."""
    dtype = np.uint8 if bits <= 8 else np.uint16
    table = np.rint(np.linspace(0, white(dtype), 2**bits)).astype(dtype)
    return table.take(samples, mode="clip")


def narrow_bits(pixels: np.ndarray, bits: int) -> np.ndarray:
    """The inverse of `widen_bits`, for uint16."""
    return np.rint(np.linspace(0, 2**bits - 1, 65536)).astype(np.uint16)[pixels]


def channels(pixels: np.ndarray) -> int:
    """How many channels the pixels have."""
    return 1 if pixels.ndim == 2 else pixels.shape[2]


def join_alpha(color: np.ndarray, alpha: np.ndarray | None) -> np.ndarray:
    """The inverse of `split_alpha`. Plain grey comes back as (rows, cols)."""
    if alpha is not None:
        return np.dstack([color, alpha])
    return color[..., 0] if color.shape[2:] == (1,) else color


def over_white(color: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """`color` as it looks on white paper, through an `alpha` of (rows, cols, 1)."""
    cover = to_depth(alpha, np.float32)
    return to_depth(to_depth(color, np.float32) * cover + (1 - cover), color.dtype)


def unpremultiply(color: np.ndarray, alpha: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Floats become float64, in which multiplying again gives back every stored bit."""
    cover = to_depth(alpha, np.float64)
    straight = to_depth(color, np.float64) / np.where(cover > 0, cover, 1)
    if color.dtype.kind == "f":
        return straight, cover
    return to_depth(straight, color.dtype), alpha


def premultiply(pixels: np.ndarray) -> np.ndarray:
    """(..., colours + 1) pixels with their colour multiplied by their alpha."""
    light = to_depth(pixels, np.float64).copy()
    cover = light[..., -1:]
    # Float colour under no alpha is light that adds; integer colour there must be zero.
    light[..., :-1] *= np.where(cover > 0, cover, 1) if pixels.dtype.kind == "f" else cover
    return to_depth(light, pixels.dtype)


def straightened(stored: np.ndarray) -> np.ndarray:
    """`unpremultiply` for whole pixels, whose last channel is alpha."""
    return np.dstack(unpremultiply(stored[..., :-1], stored[..., -1:]))


def premultiply_like(pixels: np.ndarray, stored: np.ndarray, mask: np.ndarray | None) -> np.ndarray:
    """`premultiply`, but exactly as they were `stored` where the pixels are unchanged and unmasked.

    Straight colour in integers cannot hold a glow, which is brighter than its alpha allows.
    """
    old = straightened(stored)
    if (old.shape, old.dtype) != (pixels.shape, pixels.dtype):
        return premultiply(pixels)
    patched, edited = stored.copy(), differences(old, pixels)
    if mask is not None:
        edited |= mask
    patched[edited] = premultiply(pixels[edited])
    return patched


def differences(old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """Where two pictures of one shape and dtype differ, as (rows, cols) bool. NaN equals NaN."""
    old, new = np.atleast_3d(old), np.atleast_3d(new)
    differs = old != new
    if old.dtype.kind == "f":
        differs &= ~(np.isnan(old) & np.isnan(new))
    return np.asarray(differs.any(axis=2))


def to_rgb(pixels: np.ndarray) -> np.ndarray:
    """Grey as RGB, and grey+alpha as RGBA."""
    if channels(pixels) > 2:
        return pixels
    color, alpha = split_alpha(pixels)
    return join_alpha(color.repeat(3, axis=2), alpha)


def to_rgba(pixels: np.ndarray) -> np.ndarray:
    """Any uint8 pixels but CMYK as a new contiguous (rows, cols, 4) array."""
    color, alpha = split_alpha(pixels)
    rgba = np.empty((*color.shape[:2], 4), np.uint8)
    for channel in range(3):  # One assignment with an inner loop of three is much slower.
        rgba[..., channel] = color[..., channel % color.shape[2]]
    rgba[..., 3:] = 255 if alpha is None else alpha
    return rgba


def is_gray(color: np.ndarray) -> bool:
    """Whether all channels of (rows, cols, n) are equal."""
    return all(np.array_equal(color[..., 0], color[..., k]) for k in range(1, color.shape[2]))


# EXIF orientation: (swap the axes, then step down the rows, then step along the columns).
_TURNS = {
    2: (False, 1, -1), 3: (False, -1, -1), 4: (False, -1, 1),
    5: (True, 1, 1), 6: (True, 1, -1), 7: (True, -1, -1), 8: (True, -1, 1),
}  # fmt: skip


def turn_upright(stored: np.ndarray, orientation: int) -> np.ndarray:
    """A view of stored pixels as they are displayed."""
    swap, down, across = _TURNS.get(orientation, (False, 1, 1))
    return (stored.swapaxes(0, 1) if swap else stored)[::down, ::across]


def turn_back(upright: np.ndarray, orientation: int) -> np.ndarray:
    """The inverse of `turn_upright`."""
    return turn_upright(upright, {6: 8, 8: 6}.get(orientation, orientation))
