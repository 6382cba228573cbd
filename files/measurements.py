"""Telling the numbers that must never be blended: labels, and the marks of voids."""

import numpy as np

from texweave.core.stating.flat_colors import has_flat_colors

from .picture import Picture

_FEW = 16  # So few levels are no smooth map, and copying them exactly leaves no seam to blend.
_FLAT = 0.5  # In a map of labels, at least this share of the pixels equal all their neighbours.
_LEAP = 2  # From one terrace of a smooth map to the next, at most so many of its levels are passed.
_LEAPING = 0.25  # Tiles that are numbered in rows still leap at half of their borders.
_LONE = 0.5  # An anti-aliased border leaves under this share of its pixels unlike all neighbours.
_MOST_ROWS = 128  # The rows that are judged; they are spread over the picture.
_ULPS = 4  # GDAL takes floats that are this near for equal.
_NEAR_LIMIT = 3.39e38  # Programs round the largest float32 to any number of digits.


def holds_labels(pixels: np.ndarray) -> bool:
    """Whether these are the numbers or flat colours of objects, and not a smooth map or a photo."""
    values = np.atleast_3d(pixels)
    if min(values.shape[:2]) < 3:
        return False
    rows = np.arange(1, len(values) - 1, len(values) // _MOST_ROWS + 1)
    bands = values[rows + np.arange(-1, 2)[:, None]]  # (above, own and below; rows; cols; channels)
    planes = [np.unique(plane, return_inverse=True)[1] for plane in np.moveaxis(bands, 3, 0)]
    ranks = np.stack([plane.reshape(bands.shape[:3]) for plane in planes])
    if ranks.max() < _FEW:
        return True
    own = ranks[:, 1, :, 1:-1]
    around = ranks[:, 0, :, 1:-1], ranks[:, 2, :, 1:-1], ranks[:, 1, :, :-2], ranks[:, 1, :, 2:]
    steps = np.stack([np.abs(each - own).max(axis=0) for each in around])
    border = steps.any(axis=0)
    if not 0 < border.mean() <= 1 - _FLAT:
        return False
    leaping, lone = (steps[steps > 0] > _LEAP).mean(), steps[:, border].all(axis=0).mean()
    return bool(leaping > _LEAPING and lone < _LONE)


def is_id_map(picture: Picture) -> bool:
    """Whether a picture holds labels that the core would blend, as it would not pixel art's.

    It may well be a photo, and a poor JPEG has flat areas too, so only lossless grey counts.
    """
    pixels = picture.pixels
    if pixels.ndim != 2 or picture.encoding.lossy or not holds_labels(pixels):
        return False
    return not has_flat_colors(pixels[..., None], np.ones(pixels.shape, bool))


def equals_no_data(values: np.ndarray, no_data: float | None) -> np.ndarray:
    """Which values are the mark of a void. A file gives it as text, which may be rounded."""
    if no_data is None:
        return np.zeros(values.shape, bool)
    if values.dtype.kind != "f" or values.dtype == np.float16:
        return np.asarray(values == no_data)
    if abs(no_data) >= _NEAR_LIMIT:
        return np.asarray(values * np.sign(no_data) >= _NEAR_LIMIT)
    tolerance = _ULPS * float(np.finfo(values.dtype).eps) * abs(no_data)
    return np.asarray((values >= no_data - tolerance) & (values <= no_data + tolerance))


def find_sentinels(values: np.ndarray) -> np.ndarray:
    """Which values stand for "nothing here", though no tag says so, as the sky of a depth pass.

    They are not finite, or else an extreme that lies further from the rest than those reach.
    """
    found = ~np.isfinite(values)
    levels = np.unique(values[~found]).astype(np.float64)
    if len(levels) > 2:
        spread = levels[-2] - levels[1]
        for extreme, next_to_it in (levels[:2], levels[:-3:-1]):
            if abs(extreme - next_to_it) > spread:
                found |= values == extreme
    return found
