"""Healing what a file holds beside its picture: a gain map, an infrared channel, a depth pass.

Such a companion would still show what was removed. Nearby, its values go with the picture's
colours, so each edited pixel takes those of the unedited pixels that are most like it in colour
and place. The result is then smoothed, but not across the picture's edges, as in "Colorization
using optimization" by Levin, Lischinski and Weiss (2004). That lines the companion up with the
fill, whichever tool or program made the fill. Labels and voids are copied, and never smoothed.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from PIL import Image
from scipy import ndimage, sparse

from texweave.core.shared.masks import bounds, widen
from texweave.core.shared.pixels import cast

from .edges import NEIGHBORS
from .measurements import equals_no_data, find_sentinels

_NEIGHBORS = 6  # Their median ignores a stray match, and is still a value that occurs.
_MOST_EXAMPLES = 60_000  # More would be slower and no truer.
_MOST_EDITED = 0.9  # Beyond this share, too little is left to learn from.
_FAR = 1.0  # Being one reach away counts as much as a colour that is off by this many deviations.
_EDGE = 0.4  # Smoothing stops at a step in colour of about this many deviations.
_FIDELITY = 0.002  # The smoothing reaches about 1 / sqrt of this, or 22 pixels.
_MOST_STEPS = 150  # Conjugate gradients spread about a pixel a step, so these are enough.
_AT_ONCE = 1 << 18

Places = tuple[np.ndarray, ...]  # rows and columns


def heal_companions(
    planes: Sequence[np.ndarray],
    pixels: np.ndarray,
    edited: np.ndarray,
    *,
    exact: Sequence[bool] = (),
    no_data: float | None = None,
) -> list[np.ndarray] | None:
    """Copies of (rows, cols) `planes` that suit `pixels` where those were `edited`.

    The `exact` planes hold labels. At each pixel they all take their values from one place, so
    that an ID stays with its coverage. The planes may have another size than the picture, if that
    is uint8. The result is None if nearly all of the picture was edited.
    """
    if planes[0].shape != edited.shape:
        size = planes[0].shape[::-1]
        own = (np.ascontiguousarray(each) for each in np.moveaxis(np.atleast_3d(pixels), 2, 0))
        pixels = np.dstack([_resized(channel, size) for channel in own])
        # A companion of another size is blurred by a pixel or two, and so is the object in it.
        edited = ndimage.maximum_filter(_resized(edited * np.uint8(255), size) > 0, 5)
    if edited.mean() > _MOST_EDITED:
        return None
    healed, box = [plane.copy() for plane in planes], bounds(edited)
    if box is None:
        return healed
    # The fill was copied from about as far away as the hole is thick.
    reach = 8 + 2 * int(ndimage.distance_transform_cdt(np.pad(edited[box], 1)).max())
    box = widen(box, reach, edited.shape)
    near = ndimage.maximum_filter(edited[box], 2 * reach + 1) & ~edited[box]
    colors = _guide(np.atleast_3d(pixels)[box], near, no_data)
    parts = list(zip(healed, exact or [False] * len(planes), strict=True))
    labels = [plane[box] for plane, is_exact in parts if is_exact]
    smooth = [plane[box] for plane, is_exact in parts if not is_exact]
    for places, alike in _matches(colors, edited[box], near, reach):
        for plane in smooth:
            plane[places] = plane[_median(plane, alike)]
        if labels:
            chosen = _median(labels[0], alike)
            for plane in labels:
                plane[places] = plane[chosen]
    for plane in smooth:
        _smooth(plane, colors, edited[box], find_sentinels(plane) | equals_no_data(plane, no_data))
    return healed


def _guide(pixels: np.ndarray, near: np.ndarray, no_data: float | None) -> np.ndarray:
    """The picture in float32, in deviations of the `near` pixels. Its voids count as 0."""
    real = np.isfinite(pixels) & ~equals_no_data(pixels, no_data)
    colors = np.where(real, pixels, 0).astype(np.float32)
    known = colors[near & real.all(axis=2)]
    if len(known):
        colors /= known.std(axis=0, dtype=np.float64).max() or 1
    return colors


def _resized(plane: np.ndarray, size: tuple[int, ...]) -> np.ndarray:
    return np.asarray(Image.fromarray(plane).resize((size[0], size[1]), Image.Resampling.BOX))


def _matches(
    colors: np.ndarray, wanted: np.ndarray, known: np.ndarray, reach: int
) -> Iterator[tuple[Places, np.ndarray]]:
    """Batches of `wanted` places, with the (places, neighbours, 2) `known` ones most like each."""
    from scipy.spatial import KDTree

    examples = np.argwhere(known)
    if len(examples) > _MOST_EXAMPLES:
        examples = np.random.default_rng(0).choice(examples, _MOST_EXAMPLES, replace=False)

    def features(places: np.ndarray) -> np.ndarray:
        return np.hstack([colors[*places.T], places * (_FAR / reach)])

    tree, places = KDTree(features(examples)), np.argwhere(wanted)
    ranks = list(range(1, min(_NEIGHBORS, len(examples)) + 1))
    for start in range(0, len(places), _AT_ONCE):
        part = places[start : start + _AT_ONCE]
        yield tuple(part.T), examples[tree.query(features(part), ranks, eps=1)[1]]


def _median(plane: np.ndarray, alike: np.ndarray) -> Places:
    """Of each place's neighbours, the one whose value in `plane` is their median."""
    middle = plane[alike[..., 0], alike[..., 1]].argsort(axis=1)[:, alike.shape[1] // 2]
    return tuple(alike[np.arange(len(alike)), middle].T)


def _smooth(plane: np.ndarray, colors: np.ndarray, wanted: np.ndarray, voids: np.ndarray) -> None:
    """Even the `wanted` values out with their neighbours, as far as their colours are alike."""
    from scipy.sparse.linalg import cg

    numbers, wanted = np.arange(wanted.size).reshape(wanted.shape), wanted & ~voids
    if not wanted.any():
        return
    firsts, seconds = [], []
    for first, second in NEIGHBORS:
        linked = (wanted[first] | wanted[second]) & ~(voids[first] | voids[second])
        firsts.append(numbers[first][linked])
        seconds.append(numbers[second][linked])
    one, other = np.concatenate(firsts + seconds), np.concatenate(seconds + firsts)
    flat = colors.reshape(wanted.size, -1)
    likeness = np.exp(-np.square((flat[one] - flat[other]) / _EDGE).mean(axis=1, dtype=np.float64))
    free = np.flatnonzero(wanted)
    links = sparse.csr_array((likeness, (one, other)), shape=(wanted.size,) * 2)[free]
    system = sparse.diags_array(links.sum(axis=1) + _FIDELITY) - links[:, free]
    guess = plane[wanted].astype(np.float64)
    fixed = links @ np.where(wanted | voids, 0, plane).ravel()
    solved = cg(system, fixed + _FIDELITY * guess, guess, maxiter=_MOST_STEPS)[0]
    plane[wanted] = cast(solved, plane.dtype)
