"""How like itself a picture is under each shift: its autocorrelation."""

import numpy as np
from scipy import fft, ndimage

from .relief import Relief

_GRAIN = 1.0  # The sigma, in pixels, of the noise that is blurred away.
_REACH = 5 / 8  # The longest shift, as a share of the side, so that two repeats are enough.
_LEAST_OVERLAP = 0.25  # A shift that leaves less of the picture on itself says nothing.
_LOWEST_PEAK = 0.08  # Lower ones are noise, of which a picture has thousands.
_LINE = 0.2  # Rows are followed for this share of the side each way, over which they are straight.


class Likeness:
    """The autocorrelation of a relief. Shifts and waves are (down, across)."""

    def __init__(self, relief: Relief) -> None:
        seen = relief.seen.astype(np.float32)
        self.area, self.reach = float(seen.sum()), (_REACH * np.array(seen.shape)).astype(int)
        size = [fft.next_fast_len(int(side), real=True) for side in seen.shape + self.reach]
        down, across = fft.fftfreq(size[0]), fft.rfftfreq(size[1])
        squares = np.add.outer(down**2, across**2).astype(np.float32)
        power = np.abs(fft.rfft2(relief.values, size)) ** 2
        power *= np.exp(np.float32(-((2 * np.pi * _GRAIN) ** 2)) * squares)
        row, col = np.unravel_index((power * np.sqrt(squares)).argmax(), power.shape)
        angle = np.arctan2(down[row], across[col])
        self.normal = np.array([np.sin(angle), np.cos(angle)])  # It crosses the strongest lines.
        self.along = self.normal[::-1] * (1, -1)

        shifts = np.ix_(*(np.arange(-reach, reach + 1) for reach in self.reach))
        sums = fft.irfft2(power, size)[shifts]
        overlap = fft.irfft2(np.abs(fft.rfft2(seen, size)) ** 2, size)[shifts] / self.area
        self._overlap = overlap * (overlap > _LEAST_OVERLAP)
        self._values = sums / np.maximum(overlap, _LEAST_OVERLAP) / sums.max() * (self._overlap > 0)

    @property
    def noise(self) -> float:
        """The likeness that chance gives. It is higher in a picture of a few large blotches."""
        lobes = ndimage.label(self._values > 0.5)[0]
        return float(np.sqrt(np.count_nonzero(lobes == lobes[tuple(self.reach)]) / self.area))

    def mean(self, shifts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean likeness over each set of (..., n, 2) shifts, and how many of them count."""
        places = np.moveaxis(shifts + self.reach, -1, 0)
        values = ndimage.map_coordinates(self._values, places, order=1)
        weights = ndimage.map_coordinates(self._overlap, places, order=0)
        mean = np.vecdot(values, weights) / np.maximum(weights.sum(axis=-1), 1e-6)
        return mean, np.count_nonzero(weights, axis=-1)

    def line(self, shifts: np.ndarray, along: np.ndarray | None = None) -> np.ndarray:
        """(..., n, 2): places on a line through each of (..., 2) shifts, `along` the rows."""
        along = self.along if along is None else along
        distances = np.linspace(-_LINE, _LINE, 33)[:, None] * np.sqrt(self.area)
        return shifts[..., None, :] + distances * along[..., None, :]

    def peaks(self) -> tuple[np.ndarray, np.ndarray]:
        """The (n, 2) shifts of the local maxima, of each opposite pair one, and their heights."""
        values = self._values[max(self.reach[0] - 2, 0) :]
        tops = (values == ndimage.maximum_filter(values, 5)) & (values > _LOWEST_PEAK)
        tops[:2] = tops[2:3, : self.reach[1] + 1] = tops[-1] = tops[:, 0] = tops[:, -1] = False
        at = np.argwhere(tops)
        heights, shifts = values[tops], at - (2.0, self.reach[1])
        for axis, step in enumerate(np.eye(2, dtype=int)):  # Each is the top of a parabola.
            before, after = values[tuple((at - step).T)], values[tuple((at + step).T)]
            shifts[:, axis] += (after - before) / np.maximum(
                4 * heights - 2 * (before + after), 1e-6
            )
        return shifts, heights
