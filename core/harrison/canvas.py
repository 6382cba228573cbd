"""The target while it is being filled."""

import numpy as np

from ..job import Job
from ..shared.strips import strips
from . import tuning
from .arrays import ring, spread, window_offsets
from .sample import Sample
from .scene import WORST, Scene

NOWHERE = -(1 << 30)
"""The origin of a pixel that was not copied. It stays negative when a step is added to it."""


class Canvas:
    """A scene's target with a margin. A "place" is a flat index into that."""

    def __init__(self, scene: Scene, sample: Sample, adapted: bool, job: Job) -> None:
        self.scene, self.sample = scene, sample
        radius = self.radius = sample.radius
        self.shape = (scene.mask.shape[0] + 2 * radius, scene.mask.shape[1] + 2 * radius)
        self.steps = window_offsets(radius) @ (self.shape[1], 1)
        self.adjacent = ring(radius, 1)
        self.mask = np.pad(scene.mask, radius).ravel()
        self.known = np.pad(scene.known, radius).ravel()
        self.places = np.flatnonzero(self.mask)
        self.origins = np.full(self.mask.size, NOWHERE, np.int32)
        self.uses = np.zeros(sample.usable.size, np.int32)
        """How many pixels are now copies of each spot."""
        self.state = np.zeros((self.mask.size, 2, sample.channels), np.int16)
        """For each place, its values, then how much each counts in a distance: 0 if absent."""
        inner = self.inner(self.state)
        trust_known = tuning.TRUST_KNOWN if adapted else tuning.TRUST_FILLED
        trust_map = _map_trust(scene, adapted, job)
        for rows in strips(inner.shape, job):
            inner[rows, :, 0] = scene.target[rows]
            inner[rows, :, 1] = scene.known[rows, :, None] * np.int16(trust_known)
            inner[rows, :, 1, scene.maps] = trust_map[rows, :, None]
        self._copied = np.delete(np.arange(sample.channels), scene.maps)
        self._fold = self._folding() if any(scene.wrap) else None

    def _folding(self) -> np.ndarray:
        """For each place, the one that it stands for: a wrapped margin is the opposite edge."""
        axes = []
        for size, wraps in zip(self.shape, self.scene.wrap, strict=True):
            index = np.arange(size, dtype=np.int32)
            folded = (index - self.radius) % (size - 2 * self.radius) + self.radius
            axes.append(folded if wraps else index)
        return (axes[0][:, None] * self.shape[1] + axes[1]).ravel()

    def inner(self, flat: np.ndarray) -> np.ndarray:
        """A view of per-place data as a picture without the margin."""
        edge = self.radius
        return flat.reshape(self.shape + flat.shape[1:])[edge:-edge, edge:-edge]

    def position(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of `places` in the scene's target."""
        return np.divmod(places + self.steps[0], self.shape[1])

    def around(self, places: np.ndarray, which: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The places in each one's window, or in `which` part of it: (places, window pixels)."""
        found = places[:, None] + self.steps[which]
        return found if self._fold is None else self._fold.take(found)

    def windows(self, around: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values in some windows and their trust, each (windows, pixels * channels)."""
        state = self.state.take(around, axis=0)
        pixels = state.view(f"V{state.shape[3] * state.itemsize}")[..., 0]
        values, trust = (pixels[:, :, part].copy().view(np.int16) for part in (0, 1))
        return values, trust

    def put(self, places: np.ndarray, spots: np.ndarray, sketched: bool = False) -> None:
        """Copy the source's `spots` to `places`. `sketched` pixels only stand in."""
        before = self.origins[places]
        np.subtract.at(self.uses, before[before >= 0], np.int32(1))
        np.add.at(self.uses, spots, np.int32(1))
        self.origins[places] = spots
        state = self.state.take(places, axis=0)
        state[:, 0, self._copied] = self.sample.values.take(spots, axis=0)[:, self._copied]
        state[:, 1, self._copied] = tuning.TRUST_SKETCHED if sketched else tuning.TRUST_FILLED
        self.state[places] = state

    def confirm(self, places: np.ndarray) -> None:
        """Count the sketched pixels at `places` as filled."""
        self.state[places[:, None], 1, self._copied] = tuning.TRUST_FILLED

    def clear(self) -> None:
        """Empty all masked pixels again."""
        self.origins[self.places], self.uses[:] = NOWHERE, 0
        self.state[self.places[:, None], :, self._copied] = 0

    def suggest(self, values: np.ndarray) -> None:
        """Let `values`, (places, channels), stand in for all masked pixels until each is filled."""
        places = self.places[:, None]
        self.state[places, 0, self._copied] = np.rint(values[:, self._copied])
        self.state[places, 1, self._copied] = tuning.TRUST_SKETCHED

    def picture(self, longest: int) -> np.ndarray:
        """The colours so far, as float32 in 0..1, thinned to about `longest` pixels a side."""
        step = -(-max(self.scene.mask.shape) // longest)
        values = self.inner(self.state)[::step, ::step, 0, : self.scene.colors]
        return values.astype(np.float32) / WORST


def _map_trust(scene: Scene, adapted: bool, job: Job) -> np.ndarray:
    """How much the target's map counts at each pixel.

    Adapted, labels count for more inside regions and less near their borders, which can then
    take the shapes that they have in the sample.
    """
    if not (adapted and scene.labels):
        return scene.painted * np.int8(tuning.TRUST_FILLED)
    labels, painted = scene.target[:, :, scene.maps.start], scene.painted
    border = np.zeros_like(painted)
    for first, second in ((np.s_[1:], np.s_[:-1]), (np.s_[:, 1:], np.s_[:, :-1])):
        job.check()
        differ = (labels[first] != labels[second]) & painted[first] & painted[second]
        border[first] |= differ
        border[second] |= differ
    width = tuning.BORDER_WIDTH // scene.scale
    loose = spread(border, width - 1) if width else np.zeros_like(border)
    return painted * np.where(loose, np.int8(tuning.TRUST_SKETCHED), np.int8(tuning.TRUST_KNOWN))
