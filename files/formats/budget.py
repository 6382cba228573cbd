"""Choosing the quality at which a lossy picture comes back near its old size.

WebP, AVIF and HEIC files do not record their quality, and each encoder has its own scale. So the
highest quality that fits is found by trial: on a mosaic of the picture, and then on the whole.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from texweave.files.encoding import CodecSettings, saved_as
from texweave.files.picture import Picture
from texweave.files.pixels import to_depth

Encoder = Callable[[np.ndarray, int], bytes]  # pixels and a quality; no metadata

_AIM, _MOST = 1.2, 1.3  # Coding at a little more than the old rate hides the second generation.
_TILE, _TILES = 128, 5  # Tiles start on the codecs' own grids, and 25 of them stand for a photo.
_VISIBLE_ERROR = 6 / 255  # RMS. Coding a photo again at its old size costs less than half of this.


@dataclass(frozen=True)
class LossySettings(CodecSettings):
    """What stands in for the quality of a file that does not record one."""

    coded_size: int = saved_as("coded_size", 0)  # the bytes that the picture took


def encode(
    picture: Picture,
    encoder: Encoder,
    decoder: Callable[[bytes], np.ndarray],
    qualities: tuple[int, int],
    notes: list[str],
) -> bytes:
    """The coded picture: at the quality that was asked for, else at the source's size.

    `qualities` are the usual one, for a picture with no such source, and the highest worth using.
    """
    pixels, encoding, (usual, highest) = picture.pixels, picture.encoding, qualities
    coded_size = encoding.settings_of(LossySettings).coded_size
    if encoding.quality or not (coded_size and encoding.size):
        return encoder(pixels, encoding.quality or usual)
    old_size = coded_size * math.prod(pixels.shape[:2]) / math.prod(encoding.size)
    quality, coded = _search(pixels, encoder, old_size, highest)
    if quality < usual and _is_spoiled(decoder(coded), pixels):
        coded = encoder(pixels, usual)
        notes.append("the new pixels would have suffered at the old file's size, so it has grown")
    return coded


def _search(pixels: np.ndarray, encoder: Encoder, old_size: float, high: int) -> tuple[int, bytes]:
    """A quality, and its file, whose size lies from the old one up to the limit."""
    probe = _mosaic(pixels)
    probed = functools.cache(lambda quality: encoder(probe, quality))
    scale, low, best = pixels.size / probe.size, 1, None
    for attempt in itertools.count():
        quality = _highest_within(probed, _AIM * old_size / scale, low, high)
        if attempt and (quality in (low, high) or attempt > 1):  # The mosaic has misled us.
            quality = (low + high + 1) // 2
        coded = probed(quality) if probe is pixels else encoder(pixels, quality)
        if len(coded) <= _MOST * old_size:
            best, low = (quality, coded), quality + 1
        else:
            high = quality - 1
        if low > high or old_size <= len(coded) <= _MOST * old_size:
            break
        scale = len(coded) / len(probed(quality))
    return best or (quality, coded)


def _highest_within(coded: Callable[[int], bytes], size: float, low: int, high: int) -> int:
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if len(coded(middle)) <= size else (low, middle - 1)
    return low


def _mosaic(pixels: np.ndarray) -> np.ndarray:
    """Tiles from all over the picture, or the picture itself if it is small."""
    if math.prod(pixels.shape[:2]) <= 2 * (_TILE * _TILES) ** 2:
        return pixels
    picks = []
    for side in pixels.shape[:2]:
        starts = (np.arange(_TILES) * 2 + 1) * (side // _TILE) // (2 * _TILES) * _TILE
        spread = (starts[:, None] + np.arange(_TILE)).ravel()
        picks.append(spread if side > _TILE * _TILES else np.arange(side))
    return pixels[np.ix_(*picks)]


def _is_spoiled(decoded: np.ndarray, wanted: np.ndarray) -> bool:
    """Judged by green, or grey: subsampling costs the other colours as much at any quality."""
    got, meant = (
        to_depth(each if each.ndim == 2 else each[..., (each.shape[2] - 1) // 2], np.float32)
        for each in (decoded[::3, ::3], wanted[::3, ::3])
    )
    return float(np.sqrt(np.mean((got - meant) ** 2))) > _VISIBLE_ERROR
