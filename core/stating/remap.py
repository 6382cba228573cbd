"""A caller's pictures and maps, bent: onto a straight lattice, or out of perspective."""

from dataclasses import dataclass

import numpy as np

from ..job import Job
from ..shared.interpolation import MARGIN, interpolate
from ..shared.masks import fill_nearest
from ..shared.pixels import cast, has_alpha, white
from ..shared.strips import by_strips, strips
from .coding import visible_range
from .normals import as_normals

_STILL = 0.1  # A remap that keeps this near to whole pixels copies them, and so blurs nothing.
_ALIASING = 1.3  # A pixel that covers more of the source than this is the mean of several probes,
_MOST_PROBES = 4  # and of at most so many each way.


@dataclass(frozen=True)
class Remap:
    """Where each pixel of a bent copy lies in a picture."""

    places: np.ndarray  # float32 (2, rows, cols): the row and the column; a pixel's centre is whole
    size: tuple[int, int]  # The picture's rows and columns.

    @property
    def inside(self) -> np.ndarray:
        """bool (rows, cols): where the copy shows the picture."""
        rows, cols = self.places + 0.5
        return (rows >= 0) & (rows < self.size[0]) & (cols >= 0) & (cols < self.size[1])

    def nearest(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of the picture that is nearest to each place."""
        rows, cols = np.floor(self.places + 0.5).astype(np.int32)
        return rows.clip(0, self.size[0] - 1), cols.clip(0, self.size[1] - 1)

    def map(self, values: np.ndarray) -> np.ndarray:
        """A bent map or mask, with no value that it did not have."""
        return values[self.nearest()]

    def picture(
        self, image: np.ndarray, usable: np.ndarray, alpha: bool, job: Job, exact: bool = False
    ) -> np.ndarray:
        """A bent (rows, cols, channels) picture. The vectors of a normal map turn with it.

        An `exact` one has only the picture's own pixels. Those that are not usable stay as they
        are, and leak into no other.
        """
        result = self.map(image)
        exact |= np.abs(self.places - np.rint(self.places)).max() < _STILL
        chosen = self.map(usable)
        if not exact and usable.any():
            self._interpolate(result, chosen, image, usable, alpha and has_alpha(image), job)
        if (normals := as_normals(image)) is not None and min(chosen.shape) > 1:
            for rows in strips(chosen.shape, job):
                turned = normals.turned(result[rows], self._jacobians(rows))
                turned = turned if exact else normals.restored(turned)
                np.copyto(result[rows], turned, where=chosen[rows, :, None])
        return result

    def _interpolate(
        self,
        result: np.ndarray,
        chosen: np.ndarray,
        image: np.ndarray,
        usable: np.ndarray,
        alpha: bool,
        job: Job,
    ) -> None:
        low, high = visible_range(image, usable, alpha)
        peak = np.float64(max(white(image.dtype), high.max(), -low.min()))
        source = np.pad(fill_nearest(image, usable), [(MARGIN, MARGIN)] * 2 + [(0, 0)], "reflect")
        source = by_strips(lambda part: (part / peak).astype(np.float32), job, source)
        if alpha:
            source[..., :-1] *= source[..., -1:]
        for rows in strips(chosen.shape, job):
            values = self._sample(source, rows)
            if alpha:
                values[..., :-1] /= np.maximum(values[..., -1:], 1e-3 * high[-1] / peak + 1e-30)
            values = cast((values * peak).clip(low, high), image.dtype)
            np.copyto(result[rows], values, where=chosen[rows, :, None])

    def _sample(self, source: np.ndarray, rows: slice) -> np.ndarray:
        """Some rows of the bent `source`, which has a margin of the filter's reach, in float32."""
        places = self.places[:, rows]
        probes = [places]
        if min(self.places.shape[1:]) > 1:
            for steps in np.moveaxis(self._jacobians(rows), (3, 2), (0, 1)):
                count = min(int(np.ceil(np.hypot(*steps).mean() / _ALIASING)), _MOST_PROBES)
                shares = ((np.arange(count) + 0.5) / count - 0.5).astype(np.float32)
                probes = [each + share * steps for each in probes for share in shares]
        total = sum(interpolate(source, *each.reshape(2, -1)) for each in probes)
        return np.reshape(total, (*places.shape[1:], -1)) / np.float32(len(probes))

    def _jacobians(self, rows: slice) -> np.ndarray:
        """(rows, cols, 2, 2), as `Normals.turned` takes them."""
        top = max(rows.start - 1, 0)
        slopes = np.array(np.gradient(self.places[:, top : rows.stop + 1], axis=(1, 2)))
        return slopes[:, :, rows.start - top : rows.stop - top].transpose(2, 3, 1, 0)
