"""Resampling of images and maps."""

import numpy as np
from scipy import sparse

from ..job import Job
from .strips import strips


def resize(image: np.ndarray, shape: tuple[int, int]) -> np.ndarray:
    """A (rows, cols, channels) image at another size, by Lanczos filtering, in float32."""
    for size in shape:
        flat = _weights(len(image), size) @ image.reshape(len(image), -1)
        image = flat.reshape(size, *image.shape[1:]).swapaxes(0, 1)
    return np.ascontiguousarray(image, np.float32)


def resize_large(image: np.ndarray, shape: tuple[int, int], job: Job) -> np.ndarray:
    """`resize` for a picture of any size, which stops promptly when `job` is cancelled."""
    down, across = _weights(len(image), shape[0]), _weights(image.shape[1], shape[1])
    flat, channels = image.reshape(len(image), -1), image.shape[2]
    result = np.empty((*shape, channels), np.float32)
    for rows in strips((shape[0], max(shape[1], image.shape[1])), job):
        columns = (down[rows] @ flat).reshape(-1, image.shape[1], channels).swapaxes(0, 1)
        part = across @ columns.reshape(len(columns), -1)
        result[rows] = part.reshape(shape[1], -1, channels).swapaxes(0, 1)
    return result


def centres(indices: np.ndarray, new: int, old: int) -> np.ndarray:
    """The old pixels under the centres of new ones, along an axis whose length has changed."""
    return (2 * indices.astype(np.int64) + 1) * old // (2 * new)


def scale_map(values: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    """A map or mask at another size, with no value that it did not have."""
    for axis in (0, 1):
        values = values.take(centres(np.arange(shape[axis]), shape[axis], values.shape[axis]), axis)
    return values


def lanczos_taps(places: np.ndarray, stretch: float) -> tuple[np.ndarray, np.ndarray]:
    """The (n, taps) pixels and weights that give n places on an axis, `stretch` pixels apart."""
    reach = int(np.ceil(3 * stretch))
    taps = np.floor(places[:, None]).astype(int) + np.arange(1 - reach, reach + 1)
    away = (taps - places[:, None]) / stretch
    weights = np.sinc(away) * np.sinc(away / 3) * (np.abs(away) < 3)
    return taps, (weights / weights.sum(axis=1, keepdims=True)).astype(np.float32)


def taps_matrix(taps: np.ndarray, weights: np.ndarray, length: int) -> sparse.csr_array:
    """The (n, length) matrix that applies taps to an axis, and holds them at its ends."""
    starts = np.arange(len(taps) + 1) * taps.shape[1]
    entries = weights.ravel(), taps.clip(0, length - 1).ravel(), starts
    return sparse.csr_array(entries, (len(taps), length))


def _weights(old: int, new: int) -> sparse.csr_array:
    """The (new, old) matrix that resamples one axis."""
    places = (np.arange(new) + 0.5) * old / new - 0.5
    return taps_matrix(*lanczos_taps(places, max(old / new, 1.0)), old)
