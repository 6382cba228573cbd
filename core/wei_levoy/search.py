"""Asking an index about a canvas's neighbourhoods."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from . import axes, exact, tuning
from .canvas import Canvas
from .index import Index
from .layer import Window
from .pieces import some_of


@dataclass(frozen=True)
class Search:
    """One index, put to work on one canvas."""

    canvas: Canvas
    window: Window
    index: Index
    probes: int
    bias: tuning.Bias

    def find(
        self, places: np.ndarray, queries: np.ndarray, tolls: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """A near entry for the neighbourhood of each place, and its squared distance."""
        points = axes.project(queries, self.index.axes)
        entries = self.index.look_up(points, self.probes, self.canvas.job, tolls)
        distances = self._distances(points, entries)
        if self.canvas.source.labelled and self.canvas.guide is not None:
            wanted = self.canvas.guide[places].argmax(axis=1)
            self._try_labels(wanted, points, entries, distances)
        return entries, distances

    def _distances(self, points: np.ndarray, entries: np.ndarray) -> np.ndarray:
        return exact.squared_lengths(points - self._words.take(entries, axis=0))

    def _try_labels(
        self, wanted: np.ndarray, points: np.ndarray, entries: np.ndarray, distances: np.ndarray
    ) -> None:
        """The leaves visited may lack a rare label. Improve such answers from its own entries."""
        astray = self._labels[entries] != wanted
        for label in np.unique(wanted[astray]):
            options = self._entries_of[label]
            if len(options):
                rows = np.flatnonzero(astray & (wanted == label))
                tables = exact.tables(self._words[options])
                others = options[exact.nearest(points[rows], tables, self.canvas.job)]
                theirs = self._distances(points[rows], others)
                better = theirs < distances[rows]
                entries[rows[better]], distances[rows[better]] = others[better], theirs[better]

    @cached_property
    def _words(self) -> np.ndarray:
        return self.index.points.reshape(len(self.index.places), -1)

    @cached_property
    def _entry_maps(self) -> np.ndarray:
        assert self.canvas.source.guide is not None
        return self.canvas.source.guide[self.index.places]

    @cached_property
    def _labels(self) -> np.ndarray:
        return self._entry_maps.argmax(axis=1)

    @cached_property
    def _entries_of(self) -> list[np.ndarray]:
        return [
            some_of(self._labels == label, tuning.RARE_LABEL_WINDOWS, self.canvas.job)
            for label in range(self._entry_maps.shape[1])
        ]
