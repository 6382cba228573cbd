"""The short-time Fourier transform of a picture."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft


class Tiles:
    """Square tiles that overlap by half, under a window whose squares add up to 1."""

    def __init__(self, shape: tuple[int, ...], side: int) -> None:
        self._side, self._hop = side, side // 2
        self._padding = [(self._hop, self._hop + -length % self._hop) for length in shape]
        self.inside = tuple(slice(self._hop, self._hop + length) for length in shape)
        line = np.sin(np.pi * (np.arange(side, dtype=np.float32) + 0.5) / side)
        self._window = np.outer(line, line)

    def pad(self, plane: np.ndarray) -> np.ndarray:
        """A plane of the given shape, widened to whole tiles. It then lies at `inside`."""
        return np.pad(plane, self._padding, "edge")

    def spectra(self, padded: np.ndarray) -> np.ndarray:
        """(rows, cols, ...): each tile's spectrum."""
        tiles = sliding_window_view(padded, self._window.shape)[:: self._hop, :: self._hop]
        return fft.rfft2(tiles * self._window)

    def overlap(self, spectra: np.ndarray) -> np.ndarray:
        """The padded plane whose tiles have these spectra."""
        (rows, cols), hop = spectra.shape[:2], self._hop
        quarters = (fft.irfft2(spectra) * self._window).reshape(rows, cols, 2, hop, 2, hop)
        total = np.zeros((rows + 1, hop, cols + 1, hop), np.float32)
        for down, across in np.ndindex(2, 2):
            part = total[down : down + rows, :, across : across + cols]
            part += quarters[:, :, down, :, across].swapaxes(1, 2)
        return total.reshape((rows + 1) * hop, -1)
