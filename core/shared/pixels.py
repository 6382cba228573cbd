"""Conversions between the dtypes and channel layouts of images."""

import numpy as np

LUMA = np.array([0.299, 0.587, 0.114], np.float32)


def white(dtype: np.dtype | type) -> float:
    """The value of full brightness, and of full opacity."""
    return float(np.iinfo(dtype).max) if np.dtype(dtype).kind == "u" else 1.0


def has_alpha(image: np.ndarray) -> bool:
    """Whether the layout ends in an alpha channel."""
    return image.ndim == 3 and image.shape[2] in (2, 4)


def to_unit(image: np.ndarray) -> np.ndarray:
    """A new float32 (rows, cols, channels) array in which white is 1."""
    return np.divide(np.atleast_3d(image), white(image.dtype), dtype=np.float32)


def cast(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """`values` in `dtype`: rounded and clipped for whole numbers, not rescaled."""
    if dtype.kind != "f":
        values = np.clip(np.rint(values), 0, white(dtype))
    return values.astype(dtype)


def from_unit(unit: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """The inverse of `to_unit`, apart from the shape."""
    return cast(unit * white(dtype), dtype)


def split_alpha(image: np.ndarray, alpha: bool = True) -> tuple[np.ndarray, np.ndarray | None]:
    """Views of the colour (rows, cols, n) and of the opacity (rows, cols, 1), if there is any."""
    if alpha and has_alpha(image):
        return image[..., :-1], image[..., -1:]
    return np.atleast_3d(image), None


def visible(image: np.ndarray, alpha: bool = True) -> np.ndarray:
    """Where the image is not fully transparent, as bool (rows, cols)."""
    return image[..., -1] > 0 if alpha and has_alpha(image) else np.ones(image.shape[:2], bool)


def brightness(color: np.ndarray) -> np.ndarray:
    """(rows, cols, 1) from colour channels without alpha."""
    if color.shape[2] == 3:
        return (color * LUMA).sum(axis=2, keepdims=True)
    return color.mean(axis=2, keepdims=True)


def conform(sample: np.ndarray, like: np.ndarray, alpha: bool = True) -> np.ndarray:
    """`sample` as (rows, cols, channels) in the dtype and channels of `like`."""
    sample, like = np.atleast_3d(sample), np.atleast_3d(like)
    if sample.dtype == like.dtype and sample.shape[2] == like.shape[2]:
        return sample
    color, opacity = split_alpha(to_unit(sample), alpha)
    wanted, wants_opacity = split_alpha(like, alpha)
    if color.shape[2] != wanted.shape[2]:
        color = np.repeat(brightness(color), wanted.shape[2], axis=2)
    if wants_opacity is not None:
        color = np.dstack([color, np.ones_like(color[..., :1]) if opacity is None else opacity])
    return from_unit(color, like.dtype)


def blend(under: np.ndarray, over: np.ndarray, share: np.ndarray, alpha: bool) -> np.ndarray:
    """Mix two (n, channels) sets of pixels, `share` (n,) of `over`. Colour counts by its alpha."""
    share = share[:, None].astype(np.float64)
    below = np.where(share < 1, under, over).astype(np.float64)
    mixed = below + share * (over - below)
    if alpha:
        seen = np.divide(
            share * over[:, -1:], mixed[:, -1:], out=share.copy(), where=mixed[:, -1:] > 0
        )
        mixed[:, :-1] = below[:, :-1] + seen * (over[:, :-1] - below[:, :-1])
    return np.where(share < 1, cast(mixed, over.dtype), over)


def signed_type(dtype: np.dtype) -> np.dtype:
    """The narrowest type that holds sums and differences of a few pixels."""
    return np.result_type(dtype, np.float32 if dtype.kind == "f" else np.int8)


def without_inks(colors: np.ndarray) -> np.ndarray:
    """One or three channels of light, from colours without alpha that run from 0 to 1."""
    if colors.shape[2] == 4:
        return (1 - colors[..., :3]) * (1 - colors[..., 3:])
    return colors[..., :1] if colors.shape[2] == 2 else colors
