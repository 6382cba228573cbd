"""One level of a pyramid, laid out so that thousands of neighbourhoods are read in one call."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..shared.strips import strips
from . import pyramid, tuning


@dataclass(frozen=True)
class Window:
    """The shape of a neighbourhood: a square or an L on its level, and a square on the parent."""

    side: int
    parent_side: int
    causal: bool

    @property
    def radius(self) -> int:
        """How far it reaches from its pixel."""
        return self.side // 2

    @property
    def height(self) -> int:
        """How many rows it covers."""
        return self.radius + 1 if self.causal else self.side


def _runs(flat: np.ndarray, length: int) -> np.ndarray:
    """A view in which item i is the `length` pixels from i on. It gathers far faster than rows."""
    step = flat.strides[0]
    return np.ndarray(len(flat) - length + 1, f"V{length * step}", flat.data, strides=(step,))


class Layer:
    """A level with a margin around it. A *place* is a flat index into the padded level.

    A neighbourhood is a vector of three parts: the pixels on this level, those on the parent
    level if there is one, and the map's value if there is one.
    """

    def __init__(
        self, pixels: np.ndarray, window: Window, job: Job, wrap: tuple[bool, bool] = (False, False)
    ) -> None:
        self.shape = pixels.shape[0], pixels.shape[1]
        self.channels = pixels.shape[2]
        self.job, self.wrap = job, wrap
        self.margin = max(window.radius, window.parent_side - 1, 2)
        self.stride = self.shape[1] + self.shape[1] % 2 + 2 * self.margin  # always even
        self.pixels = self.pad(pixels)  # int16 (places, channels)
        self.parent: np.ndarray | None = None  # int16 (places, channels): even places, then odd
        self.guide: np.ndarray | None = None  # int16 (places, k)

    def pad(self, plane: np.ndarray, outside: int | None = None) -> np.ndarray:
        """Index a (rows, cols, ...) plane by place. Past an edge that does not wrap lies
        `outside`, or else the edge again."""
        margin, (height, width) = self.margin, self.shape
        padded = np.empty((height + 2 * margin, self.stride, *plane.shape[2:]), plane.dtype)
        for rows in strips(plane.shape, self.job):
            padded[margin:, margin : margin + width][rows] = plane[rows]
        for lines, side, wraps in zip(
            (padded, padded.swapaxes(0, 1)), self.shape, self.wrap, strict=True
        ):
            beyond = np.r_[-margin:0, side : len(lines) - margin]
            twins = beyond % side if wraps else beyond.clip(0, side - 1)
            lines[beyond + margin] = lines[twins + margin] if wraps or outside is None else outside
        return padded.reshape(-1, *plane.shape[2:])

    def crop(self, flat: np.ndarray, border: int = 0) -> np.ndarray:
        """Undo `pad`, but for `border` pixels of the margin."""
        plane = flat.reshape(-1, self.stride, *flat.shape[1:])
        start, end = self.margin - border, self.margin + border
        return plane[start : end + self.shape[0], start : end + self.shape[1]]

    def place(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """The places of these pixels."""
        return (rows + self.margin) * self.stride + cols + self.margin

    def position(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of these places."""
        rows = places // self.stride
        return rows - self.margin, places - rows * self.stride - self.margin

    def expanded(self, shape: tuple[int, ...]) -> np.ndarray:
        """This level at the size of the next finer one."""
        return pyramid.expand(self.crop(self.pixels, 1), shape, self.job)

    def set_parent(self, expanded: np.ndarray) -> None:
        """Take the coarser level, expanded, so that the four children of a pixel differ.

        Its square is read at every other place; storing the even places first keeps those runs
        contiguous.
        """
        pairs = _runs(self.pad(expanded), 1).reshape(-1, 2)
        halves = np.empty((2, len(pairs)), pairs.dtype)
        for part in strips(pairs.shape, self.job):
            halves[:, part] = pairs[part].T
        self.parent = halves.view(np.int16).reshape(pairs.size, -1)

    def length(self, window: Window) -> int:
        """How many numbers a neighbourhood has."""
        length = window.height * window.side * self.channels
        if self.parent is not None:
            length += window.parent_side**2 * self.parent.shape[1]
        return length if self.guide is None else length + self.guide.shape[1]

    def batch_size(self, window: Window) -> int:
        """How many neighbourhoods to work on at once."""
        return max(1, tuning.BATCH_VALUES // max(self.length(window), 100))

    def read(self, window: Window, places: np.ndarray) -> np.ndarray:
        """The neighbourhoods of `places`: float32 (places, length), all whole numbers."""
        vectors = np.empty((len(places), self.length(window)), np.float32)
        end = window.height * window.side * self.channels
        starts = (np.arange(window.height) - window.radius) * self.stride - window.radius
        vectors[:, :end] = _runs(self.pixels, window.side)[places[:, None] + starts].view(np.int16)
        vectors[:, self.unread(window)] = 0
        if self.parent is not None:
            side = window.parent_side
            starts = (np.arange(side) - side // 2) * self.stride - side // 2
            centres = (places >> 1) + (places & 1) * (len(self.parent) // 2)
            square = _runs(self.parent, side)[centres[:, None] + starts].view(np.int16)
            vectors[:, end : end + square.shape[1]] = square
        if self.guide is not None:
            vectors[:, -self.guide.shape[1] :] = self.guide.take(places, axis=0)
        return vectors

    def unread(self, window: Window) -> slice:
        """The entries of a vector that stay zero: the pixel itself, and in an L those after it."""
        centre = window.radius * window.side + window.radius
        count = window.radius + 1 if window.causal else 1
        return slice(centre * self.channels, (centre + count) * self.channels)
