"""Geometry of masks."""

import numpy as np
from scipy import ndimage

Box = tuple[slice, slice]


def bounds(mask: np.ndarray) -> Box | None:
    """The smallest box that holds every non-zero pixel, or None if there is none."""
    rows = np.nonzero(mask.any(axis=1))[0]
    if rows.size == 0:
        return None
    band = slice(int(rows[0]), int(rows[-1]) + 1)
    cols = np.nonzero(mask[band].any(axis=0))[0]
    return band, slice(int(cols[0]), int(cols[-1]) + 1)


def widen(box: Box, margin: int | tuple[int, int], shape: tuple[int, ...]) -> Box:
    """`box` with a margin (one number, or rows and columns), kept inside `shape`."""
    down, across = margin if isinstance(margin, tuple) else (margin, margin)
    return (
        slice(max(box[0].start - down, 0), min(box[0].stop + down, shape[0])),
        slice(max(box[1].start - across, 0), min(box[1].stop + across, shape[1])),
    )


def shift(box: Box, rows: int, cols: int) -> Box:
    """`box` moved down and to the right."""
    return (
        slice(box[0].start + rows, box[0].stop + rows),
        slice(box[1].start + cols, box[1].stop + cols),
    )


def overlap(first: Box, second: Box) -> Box | None:
    """What two boxes have in common, if anything."""
    rows, cols = (
        slice(max(a.start, b.start), min(a.stop, b.stop))
        for a, b in zip(first, second, strict=True)
    )
    return (rows, cols) if rows.start < rows.stop and cols.start < cols.stop else None


def extent(box: Box) -> tuple[int, int]:
    """The rows and columns of `box`."""
    return box[0].stop - box[0].start, box[1].stop - box[1].start


def block_any(mask: np.ndarray, size: int) -> np.ndarray:
    """Which `size`×`size` blocks of a bool mask hold a true pixel."""
    for _ in range(2):
        merged = mask[::size].copy(order="K")
        for start in range(1, size):
            part = mask[start::size]
            merged[: len(part)] |= part
        mask = merged.T
    return mask


def block_all(mask: np.ndarray, size: int) -> np.ndarray:
    """Which `size`×`size` blocks of a bool mask are whole, and true all over."""
    blocks = np.ascontiguousarray(~block_any(~mask, size))
    blocks[len(mask) // size :] = blocks[:, mask.shape[1] // size :] = False
    return blocks


def perimeter(mask: np.ndarray) -> int:
    """How many pairs of adjacent pixels lie on opposite sides of the mask's outline."""
    down = np.count_nonzero(mask[1:] != mask[:-1])
    return int(down + np.count_nonzero(mask[:, 1:] != mask[:, :-1]))


def thickness(mask: np.ndarray) -> float:
    """The area set against the outline: about a disc's radius, and a line's width."""
    return min(2.5 * int(np.count_nonzero(mask)) / max(perimeter(mask), 1), float(max(mask.shape)))


def fill_nearest(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """(rows, cols, ...) `values`, with each pixel that is not `known` like the nearest that is."""
    if known.all() or not known.any():
        return values
    return values[tuple(ndimage.distance_transform_edt(~known, None, False, True))]


def grow(mask: np.ndarray, pixels: int) -> np.ndarray:
    """A copy of `mask`, wider all round by `pixels`, or narrower if that is negative."""
    result = mask.copy()
    box = bounds(mask)
    if box is None or pixels == 0:
        return result
    reach = min(abs(pixels), sum(mask.shape))
    box = widen(box, reach, mask.shape)
    part = mask[box]
    if mask.dtype.kind == "f":
        extreme = ndimage.maximum_filter if pixels > 0 else ndimage.minimum_filter
        result[box] = extreme(part, 2 * reach + 1, mode="nearest")
    if pixels > 0:
        near = ndimage.distance_transform_edt(part == 0) <= reach
        result[box] = near * (result[box] if mask.dtype.kind == "f" else part.max())
    elif mask.dtype.kind != "f" and not part.all():
        result[box] = part * (ndimage.distance_transform_edt(part) > reach)
    return result
