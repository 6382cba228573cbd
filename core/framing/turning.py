"""Turning a picture by three shears (Paeth 1986), each of which is a Lanczos filter along a line.

A shear moves a whole line by one amount, so it needs no lookup for each pixel.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..job import Job
from ..shared.masks import Box, extent
from ..shared.pixels import cast
from ..shared.resize import lanczos_taps
from ..shared.strips import strips
from ..shared.threads import ahead, chunks

_TILE = 256  # The result is made in squares that fit the processor's cache.
_TAPS = 6


@dataclass(frozen=True)
class Turn:
    """A picture of the `source` shape, turned about its centre into a frame of `shape`."""

    source: tuple[int, int]
    shape: tuple[int, int]
    angle: float  # degrees, anticlockwise

    def origins(self, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The row and column in the source of each place in the frame."""
        down, across = rows - (self.shape[0] - 1) / 2, cols - (self.shape[1] - 1) / 2
        cosine, sine = self.jacobian[0]
        return (
            down * cosine + across * sine + (self.source[0] - 1) / 2,
            across * cosine - down * sine + (self.source[1] - 1) / 2,
        )

    @property
    def jacobian(self) -> np.ndarray:
        """(2, 2): how far a pixel's origin moves down and across, for a step down or across."""
        sine, cosine = np.sin(np.radians(self.angle)), np.cos(np.radians(self.angle))
        return np.array([[cosine, sine], [-sine, cosine]])

    def nearest(self, image: np.ndarray, job: Job) -> np.ndarray:
        """The turned picture or mask, with no value that it did not have."""
        result = np.empty(self.shape + image.shape[2:], image.dtype)
        for part in strips(self.shape, job):
            rows, cols = np.rint(self.origins(*np.mgrid[part, : self.shape[1]])).astype(np.intp)
            result[part] = image[rows.clip(0, self.source[0] - 1), cols.clip(0, self.source[1] - 1)]
        return result

    def shows(self, box: Box) -> np.ndarray:
        """Which pixels of the frame come from within a `box` of the source."""
        rows, width = np.arange(self.shape[0]), self.shape[1]
        first, last = np.zeros(len(rows)), np.full(len(rows), width - 1.0)
        starts, nexts = self.origins(rows, 0 * rows), self.origins(rows, 0 * rows + 1)
        for span, start, following in zip(box, starts, nexts, strict=True):
            step = np.where(np.abs(following - start) < 1e-9, 1e-9, following - start)
            ends = np.sort([(edge - 0.5 - start) / step for edge in (span.start, span.stop)], 0)
            first, last = np.maximum(first, ends[0]), np.minimum(last, ends[1])
        cols = np.arange(width, dtype=np.float32)
        return (cols >= first[:, None].astype("f4")) & (cols <= last[:, None].astype("f4"))

    def part(self, image: Any, box: Box, alpha: bool) -> np.ndarray:
        """One `box` of what `of` gives, for up to 45 degrees. The image is only ever sliced."""
        return _turned_tile(image, self.shape, box, np.radians(self.angle), alpha)

    def of(self, image: np.ndarray, alpha: bool, job: Job) -> np.ndarray:
        """The turned (rows, cols, channels) picture. Its edges run on into the frame's corners."""
        quarters = round(self.angle / 90)
        upright, rest = np.rot90(image, quarters), np.radians(self.angle - 90 * quarters)
        result = np.empty(self.shape + image.shape[2:], image.dtype)

        def make(box: Box) -> None:
            result[box] = _turned_tile(upright, self.shape, box, rest, alpha)

        boxes = list(product(chunks(self.shape[0], _TILE), chunks(self.shape[1], _TILE)))
        with ahead(make, boxes, job) as made:
            for done, _ in enumerate(made):
                job.report(done / len(boxes))
        return result


def cropped_shape(shape: tuple[int, ...], angle: float) -> tuple[int, int]:
    """The largest frame of the same proportions that a turned picture fills."""
    rows, cols = shape[:2]
    sine, cosine = np.abs([np.sin(np.radians(angle)), np.cos(np.radians(angle))])
    share = min(rows / (rows * cosine + cols * sine), cols / (cols * cosine + rows * sine)) + 1e-9
    return max(int(rows * share), 1), max(int(cols * share), 1)


def _turned_tile(
    image: np.ndarray, shape: tuple[int, int], box: Box, angle: float, alpha: bool
) -> np.ndarray:
    """One `box` of the frame. Each shear's lines are found from the last to the first."""
    slant, rise = -np.tan(angle / 2), np.sin(angle)
    middle = (np.array(shape) - 1) / 2
    centre = (np.array(image.shape[:2]) - 1) / 2
    # The first two shears keep the source's grid, and the last two move on to the frame's.
    third = _Shear(box[1].start - middle[1] + centre[1] + slant * (_at(box[0]) - middle[0]))
    cols = third.reads(extent(box)[1])
    second = _Shear(box[0].start - middle[0] + centre[0] + rise * (cols - centre[1]))
    rows = second.reads(extent(box)[0])
    first = _Shear(cols[0] + slant * (rows - centre[0]))
    read = first.reads(len(cols))
    block = _read(image, rows, read).astype(np.result_type(image.dtype, np.float32), order="C")
    if alpha:
        block[:-1] *= block[-1]
    # Ringing round a highlight far above white would be black, so floats are held in their range.
    held = image.dtype.kind == "f"
    block = first.apply(block, len(cols), held)
    block = second.apply(block.swapaxes(1, 2), extent(box)[0], held)
    block = third.apply(block.swapaxes(1, 2), extent(box)[1], held)
    if alpha:
        block[:-1] /= np.where(block[-1] > 0, block[-1], np.inf)
    return np.moveaxis(cast(block, image.dtype), 0, 2)


def _at(span: slice) -> np.ndarray:
    return np.arange(span.start, span.stop)


def _read(image: np.ndarray, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
    """(channels, rows, cols) at runs of lines, which are held at the picture's edges."""
    rows, cols = rows.clip(0, image.shape[0] - 1), cols.clip(0, image.shape[1] - 1)
    block = np.moveaxis(image[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1], 2, 0)
    if block.shape[1:] == (len(rows), len(cols)):
        return block
    return block.take(rows - rows[0], axis=1).take(cols - cols[0], axis=2)


class _Shear:
    """Each line is read from a place of its own onward."""

    def __init__(self, starts: np.ndarray) -> None:
        taps, self._weights = lanczos_taps(starts, 1)
        self._least, self._firsts = taps.min(), taps[:, 0] - taps.min()

    def reads(self, length: int) -> np.ndarray:
        """The places along the lines that it takes to make `length` pixels of each."""
        return self._least + np.arange(self._firsts.max() + length + _TAPS - 1)

    def apply(self, block: np.ndarray, length: int, held: bool) -> np.ndarray:
        """(channels, lines, length), from a block that lies along `reads`."""
        runs = sliding_window_view(block, length + _TAPS - 1, axis=2)
        lines = np.ascontiguousarray(runs[:, np.arange(len(self._firsts)), self._firsts])
        taps = [lines[..., tap : tap + length] for tap in range(_TAPS)]
        sheared = taps[0] * self._weights[:, :1]
        for tap in range(1, _TAPS):
            sheared += taps[tap] * self._weights[:, tap, None]
        if held:
            np.clip(
                sheared, reduce(np.minimum, taps[1:-1]), reduce(np.maximum, taps[1:-1]), out=sheared
            )
        return sheared
