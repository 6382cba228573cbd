"""Finding where a photo has been painted over in one flat colour."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from PIL import ImageColor
from scipy import ndimage

from texweave.core.errors import InputError
from texweave.core.shared.masks import Box, bounds, extent, widen
from texweave.core.shared.pixels import visible

from .color import profile_of, to_display
from .picture import Picture
from .pixels import to_depth, to_rgb
from .wedges import turned_corners

# A distance is the largest difference from the paint in any channel, in 8-bit levels.
_EXACT = 3  # A conversion between profiles or depths moves a colour by no more.
_NEAR = 16  # The inside of a painted area stays this near in a poor JPEG.
_ALIKE = 48  # Its rim stays this near.
_DILUTED = 64  # A thin stroke, whose colour JPEG dilutes, comes this near somewhere.
_RIPPLE = 5  # Flat paint varies by this much in a JPEG, and a real surface by more.
_UNLIKE = 96  # Paint stands out from surroundings that are this far from it.
_VIVID = 128  # A colour whose channels differ by this much is rare in a photo.

_SURROUND = 4  # An area's surroundings are judged this many pixels from it.
_SURE_AREA = 64  # So many flat pixels are paint, whatever they touch.
_SMALLEST_DAB = 16  # In a JPEG, fewer pixels than this cannot be told from a speck in the photo.
_SHORTEST_STROKE = 24
_WIDEST_FRINGE = 128  # Even a large, soft brush fades out within this many pixels.
_BLEED = 2  # JPEG halves the resolution of colour, which then spreads by this many pixels.

_TILE = 32  # The photo's own colours are measured around tiles of this side.
_FAINTEST = 0.07  # A smaller share of paint does not show.
_DEVIATIONS = 3.5  # The photo's own tint strays further than this in too few pixels to join up.
_WIDEST_TIP = 7  # Paint that is any wider reaches its full colour, so a wider tint is the photo's.
_SQUARE = np.ones((3, 3), bool)


def mask_from_color(picture: Picture, color: str) -> np.ndarray:
    """Find where the picture is painted over in `color`.

    The mask takes in the fringe that a soft brush or JPEG leaves around the paint, and follows
    a tapering stroke to its tip. Things in the photo that merely have a like colour are left out.
    The flat corners of a straightened picture are followed to their tips too.

    Parameters
    ----------
    picture : Picture
        The picture with the paint on it.
    color : str
        The paint, written like "#f0f", "ff00ff", "255,0,255" or "magenta".

    Returns
    -------
    ndarray of bool, shape (rows, cols)
        The mask.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave import files
    >>> pixels = np.full((20, 20, 3), 128, np.uint8)
    >>> pixels[5:9, 5:9] = 255, 0, 255
    >>> int(files.mask_from_color(files.Picture(pixels), "magenta").sum())
    16
    """
    paint = _parse_color(color)
    pixels, distance = _nearest_reading(picture, paint)
    corners = turned_corners(distance)
    if corners is None:
        return _painted(picture, pixels, distance, paint)
    if picture.encoding.lossy and max(paint) - min(paint) < _VIVID:
        return corners  # Any more black or white is the photo's own shadow or sky.
    distance[corners] = 255
    return corners | _painted(picture, pixels, distance, paint)


def _painted(
    picture: Picture, pixels: np.ndarray, distance: np.ndarray, paint: tuple[int, ...]
) -> np.ndarray:
    solid = None if picture.encoding.lossy else _exact_paint(distance)
    lossy = solid is None or not solid.any()  # With no exact match, it may once have been a JPEG.
    if solid is None or lossy:
        solid = _lossy_paint(distance, paint)
    mask = np.zeros(distance.shape, bool)
    areas, _ = ndimage.label(solid, _SQUARE)
    for number, box in enumerate(ndimage.find_objects(areas), start=1):
        window = widen(box, max(*extent(box), _TILE) + _TILE, mask.shape)
        own, others = areas[window] == number, solid[window]
        width = _add_fringe(own, distance[window], others)
        if lossy or width:  # A hard pencil in a lossless file leaves nothing faint.
            body = own.copy()
            _add_tips(own, pixels[window], paint, others)
        if lossy:
            tips = own & ~body
            _widen_by(tips, 1)  # JPEG blurs the end of a tip until it is too faint to find.
            own |= tips
            _widen_by(own, _BLEED)
        mask[window] |= own
    return mask


def _parse_color(text: str) -> tuple[int, ...]:
    text = text.strip()
    for spelling in (text, f"#{text}", f"rgb({text})"):
        try:
            rgb = ImageColor.getrgb(spelling)[:3]
        except ValueError:
            continue
        if max(rgb) <= 255:
            return rgb
    raise InputError(f"{text!r} is not a colour; write it like #ff00ff, 255,0,255 or magenta")


def _nearest_reading(picture: Picture, paint: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The picture as 8-bit RGB, and each pixel's distance from the paint.

    Editors pick colours as stored or as shown, so this takes whichever has more of the paint.
    """
    readings = [] if picture.cmyk else [to_rgb(to_depth(picture.pixels, np.uint8))]
    if picture.cmyk or profile_of(picture):
        readings.append(to_display(picture.pixels, picture))
    gaps = [np.abs(np.arange(256) - level).astype(np.uint8) for level in paint]
    hidden = ~visible(picture.pixels, alpha=not picture.cmyk)
    found = []
    for pixels in readings:
        distance = np.maximum.reduce([gaps[k][pixels[..., k]] for k in range(3)])
        distance[hidden] = 255
        found.append((pixels[..., :3], distance))
    return max(found, key=lambda pair: [(pair[1] <= most).sum() for most in (_EXACT, _ALIKE)])


def _exact_paint(distance: np.ndarray) -> np.ndarray:
    """The paint in a lossless picture: areas of the colour that are flat or that stand out."""
    exact = distance <= int(distance.min()) + 1
    solid = np.zeros(distance.shape, bool)
    for window, own in _areas(distance <= _EXACT, exact):
        count = np.count_nonzero(exact[window] & own)
        if count >= _SURE_AREA or _stands_out(own, distance[window]):
            solid[window] |= own
    return solid


def _lossy_paint(distance: np.ndarray, paint: tuple[int, ...]) -> np.ndarray:
    """The paint in a lossy picture: flat areas, and marks that are too small to be flat."""
    solid = np.zeros(distance.shape, bool)
    if (whole := bounds(distance <= _DILUTED)) is not None:
        whole = widen(whole, _TILE, distance.shape)
        solid[whole] = _flat_areas(distance[whole])
        solid[whole] |= _small_marks(distance[whole], vivid=max(paint) - min(paint) >= _VIVID)
    return solid


def _flat_areas(distance: np.ndarray) -> np.ndarray:
    worst = ndimage.maximum_filter(distance, 3)
    flat = worst <= min(int(worst.min()) + _RIPPLE, _NEAR)
    solid = np.zeros(distance.shape, bool)
    for window, own in _areas(distance <= _ALIKE, flat):
        inside, even = _inside(own, _WIDEST_TIP), np.count_nonzero(flat[window] & own)
        is_flat = 4 * even >= inside.sum() and _stands_out(own, distance[window])
        if is_flat or even >= _SURE_AREA:
            # A thing of a like colour may touch the paint, so only the paint's own rim is kept.
            thick = ndimage.maximum_filter(inside, _WIDEST_TIP)
            near = ndimage.maximum_filter(worst[window] <= _NEAR, _WIDEST_TIP)
            solid[window] |= own & (near | ~thick)
    return solid


def _small_marks(distance: np.ndarray, vivid: bool) -> np.ndarray:
    """Dabs and thin strokes, which never reach the paint's full colour in a JPEG."""
    solid = np.zeros(distance.shape, bool)
    for window, own in _areas(distance < _UNLIKE, distance <= _DILUTED):
        part, inside = distance[window], _inside(own, _WIDEST_TIP)
        if inside.any():
            is_mark = np.median(part[inside]) <= _NEAR
        else:
            is_dab = own.sum() >= _SMALLEST_DAB and part[own].min() <= _NEAR
            is_mark = is_dab or max(own.shape) - 2 * _SURROUND >= _SHORTEST_STROKE
        if not vivid:  # JPEG dilutes only colour, so a mark in black or white keeps its shade.
            is_mark = is_mark and np.percentile(part[own], 33) <= _NEAR
        if is_mark and _stands_out(own, part):
            solid[window] |= own
    return solid


def _areas(mask: np.ndarray, seeds: np.ndarray) -> Iterator[tuple[Box, np.ndarray]]:
    """Each connected part of `mask` that holds a seed: a box around it, and its pixels there."""
    areas, _ = ndimage.label(mask, _SQUARE)
    boxes = ndimage.find_objects(areas)
    for number in np.unique(areas[seeds & mask]):
        window = widen(boxes[number - 1], _SURROUND, mask.shape)
        yield window, areas[window] == number


def _inside(mask: np.ndarray, side: int) -> np.ndarray:
    """The middles of the squares of this `side` that fit in `mask`."""
    return ndimage.minimum_filter(mask, side)


def _stands_out(own: np.ndarray, distance: np.ndarray) -> bool:
    """Whether the colour ends around an area. A highlight in the photo fades away instead."""
    ring = ndimage.maximum_filter(own, 2 * _SURROUND + 1) & ~ndimage.maximum_filter(
        own, 2 * _BLEED + 1
    )
    return bool(ring.any() and np.percentile(distance[ring], 25) >= _UNLIKE)


def _add_fringe(own: np.ndarray, distance: np.ndarray, solid: np.ndarray) -> int:
    """Add ring after ring to `own`, while each has more paint than those beyond. Count them."""
    box = bounds(own)
    assert box is not None
    window = widen(box, _WIDEST_FRINGE, own.shape)
    # The mean of these two distances has nearly round contours, and is far quicker to find.
    square, diamond = (
        ndimage.distance_transform_cdt(~own[window], metric) for metric in ("chessboard", "taxicab")
    )
    rings = (square + diamond) // 2
    near = (rings < _WIDEST_FRINGE) & ~solid[window]
    counts = np.bincount(rings[near], minlength=1)
    means = np.bincount(rings[near], distance[window][near], 1) / np.maximum(counts, 1)
    width = 0
    while width + 3 < len(means):
        # A wide fringe fades slowly, so the rings that it is compared with lie further out.
        beyond = means[width + 2 : width + 4 + width // 2].mean()
        if means[width + 1] >= (0.97 if width > 2 else 0.9) * beyond:
            break
        width += 1
    if width > 2:
        # Its faint end is lost in the photo, but a fringe is symmetric about its half-way ring.
        width = max(2 * int(np.argmax(means >= means[width + 1] / 2)) - 1, 3)
    own[window] = rings <= width
    return width


def _widen_by(mask: np.ndarray, steps: int) -> None:
    if (box := bounds(mask)) is not None:
        window = widen(box, steps, mask.shape)
        mask[window] = ndimage.binary_dilation(mask[window], iterations=steps)


def _add_tips(
    own: np.ndarray, pixels: np.ndarray, paint: tuple[int, ...], solid: np.ndarray
) -> None:
    """Add to `own` the thin traces of paint that lead away from it, following them tile by tile."""
    waiting = deque(_tiles_of(own & ~_inside(own, 3)))
    while waiting:
        row, col = waiting.popleft()
        tile = np.s_[row * _TILE : (row + 1) * _TILE, col * _TILE : (col + 1) * _TILE]
        window = widen(tile, _TILE, own.shape)
        known = own[window]
        tinted = _tinted(pixels[window], paint, known | solid[window]) & ~known
        tinted &= ~ndimage.maximum_filter(_inside(tinted, _WIDEST_TIP), _WIDEST_TIP + 4)
        # A trace that is thinner than a pixel comes and goes, so small gaps are bridged.
        parts, _ = ndimage.label(ndimage.maximum_filter(tinted | known, 3), _SQUARE)
        found = tinted & np.isin(parts, np.unique(parts[known]))
        known |= found
        top, left = (side.start // _TILE for side in window)
        reached = {(top + down, left + across) for down, across in _tiles_of(found)}
        waiting.extend(sorted(reached - {(row, col), *waiting}))


def _tiles_of(mask: np.ndarray) -> list[tuple[int, int]]:
    rows, cols = np.nonzero(mask)
    return sorted(set(zip((rows // _TILE).tolist(), (cols // _TILE).tolist(), strict=True)))


def _tinted(pixels: np.ndarray, paint: tuple[int, ...], known: np.ndarray) -> np.ndarray:
    """The pixels that hold more of the paint than the photo's own colours here can explain.

    A matched filter estimates each pixel's share of paint. It looks along the direction in which
    the paint differs from the photo and the photo varies least, so texture does not mislead it.
    """
    colors = pixels.astype(np.float32)
    photo = ~ndimage.maximum_filter(known, 2 * _BLEED + 1)
    tinted = np.zeros(known.shape, bool)
    for _ in range(2):  # The second pass measures the photo without the traces of the first.
        sample = colors[photo & ~tinted]
        if len(sample) < _TILE:
            break
        mean = sample.mean(axis=0)
        toward = paint - mean
        weights = np.linalg.solve(np.cov(sample.T) + 4 * np.eye(3), toward)
        contrast = max(float(weights @ toward), 1e-6)  # It is 1 / the variance of the share.
        share = (colors - mean) @ (weights / contrast)
        tinted = share > max(_FAINTEST, _DEVIATIONS * contrast**-0.5)
    return tinted
