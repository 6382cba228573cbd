"""The source, laid out so that the windows of many pixels can be read at once."""

import numpy as np
from numpy.lib.stride_tricks import as_strided
from scipy import ndimage

from ..job import Job
from ..shared.strips import strips
from . import tuning
from .arrays import window_offsets
from .scene import LABEL_STEP, WORST, Scene

MISSING = -WORST
"""Stands for an unusable source pixel. It is the worst match for every real value."""

_SPOTS_PER_LABEL = 64


class Sample:
    """A scene's source with a margin of missing pixels. A "spot" is a flat index into that."""

    def __init__(self, scene: Scene, radius: int, job: Job) -> None:
        self.radius, self.side = radius, 2 * radius + 1
        self.channels = scene.source.shape[2]
        usable = np.pad(scene.usable, radius)
        self.height, self.width = usable.shape
        values = np.full((*usable.shape, self.channels), MISSING, np.int16)
        inner = values[radius:-radius, radius:-radius]
        for rows in strips(inner.shape, job):
            np.copyto(inner[rows], scene.source[rows], where=scene.usable[rows, :, None])
        self.guessed: np.ndarray | None = None
        """For each spot, the share of its window that is a guess, if there are guesses."""
        if scene.in_place and scene.scale > 1 and usable.size <= tuning.GUESSED_PIXELS:
            # Most windows of a small source have gaps, those nearest to a hole above all.
            nearest = ndimage.distance_transform_edt(~usable, None, False, True)
            values = values[tuple(nearest)]
            gaps = (~usable).astype(np.float32)
            self.guessed = ndimage.uniform_filter(gaps, self.side).ravel()
        self.usable = usable.ravel()
        self.values = values.reshape(-1, self.channels)
        self.count = int(np.count_nonzero(usable))
        self.steps = window_offsets(radius) @ (self.width, 1)
        self._strips = None
        if values.nbytes * self.side <= tuning.STRIP_BYTES:
            self._strips = self._lay_out_strips()

    def _runs(self, values: np.ndarray, length: int, stride: int) -> np.ndarray:
        """Overlapping runs of `length` pixels, one every `stride`, each as one opaque item."""
        pixel = self.channels * values.itemsize
        count = (values.nbytes - length * pixel) // (stride * pixel) + 1
        return np.ndarray((count,), f"V{length * pixel}", values.data, strides=(stride * pixel,))

    def _lay_out_strips(self) -> np.ndarray:
        """Copy each column of windows into a strip of its own, where a window is one run."""
        rows = self._runs(self.values, self.side, 1)
        step = rows.strides[0]
        shape = (self.width - self.side + 1, self.height)
        strips = np.ascontiguousarray(as_strided(rows, shape, (step, step * self.width)))
        return self._runs(strips.view(np.int16), self.side**2, self.side)

    def windows(self, spots: np.ndarray) -> np.ndarray:
        """A new int16 (spots, window pixels * channels) array of the windows around `spots`."""
        if self._strips is None:
            starts = spots[:, None] + self.steps[:: self.side]
            found = self._runs(self.values, self.side, 1)[starts]
        else:
            row, col = np.divmod(spots + self.steps[0], self.width)
            found = self._strips[col * self.height + row]
        return found.view(np.int16).reshape(len(spots), self.side**2 * self.channels)

    def spot(self, row: np.ndarray, col: np.ndarray) -> np.ndarray:
        """The spots of pixels of the scene's source."""
        return (row + self.radius) * self.width + col + self.radius

    def position(self, spots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of `spots` in the scene's source."""
        return np.divmod(spots + self.steps[0], self.width)

    def some_spots(self, most: int, rng: np.random.Generator, job: Job) -> np.ndarray:
        """All usable spots in order, or if there are more than `most`, about that many."""
        found = []
        for rows in strips((self.height, self.width), job):
            spots = self._spots_in(rows)
            if self.count > most and len(spots):
                share = -(-len(spots) * most // self.count)
                spots = np.sort(rng.choice(spots, share, replace=False))
            found.append(spots)
        return np.concatenate(found)

    def label_spots(self, channel: int, job: Job) -> np.ndarray:
        """A few usable spots of every label, however rare it is."""
        found = []
        for rows in strips((self.height, self.width), job):
            spots = self._spots_in(rows)
            labels = self.values[spots, channel] // LABEL_STEP
            for label in np.flatnonzero(np.bincount(labels)):
                own = spots[labels == label]
                found.append(own[:: max(len(own) // _SPOTS_PER_LABEL, 1)].copy())
        return np.concatenate(found)

    def _spots_in(self, rows: slice) -> np.ndarray:
        start = rows.start * self.width
        return start + np.flatnonzero(self.usable[start : rows.stop * self.width])
