"""Matrix products that never wake BLAS's own threads, which spin and so take a core from ours."""

import numpy as np

from .threads import chunks

# OpenBLAS starts threads at 2¹⁹ terms, and already at about 460,000 if a factor is a vector.
_MOST_TERMS = 450_000
_TILE_COLS = 256


def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """`left @ right` for two matrices, worked out in small tiles."""
    count, depth = left.shape
    result = np.empty((count, right.shape[1]), np.result_type(left, right))
    width = min(_TILE_COLS, max(int((4 * _MOST_TERMS / depth) ** 0.5), 1))
    for cols in chunks(right.shape[1], width):
        block, part = np.ascontiguousarray(right[:, cols]), result[:, cols]
        rows = max(_MOST_TERMS // block.size, 1)
        whole = count // rows * rows
        tiles = part[:whole].reshape(-1, rows, block.shape[1])
        np.matmul(left[:whole].reshape(-1, rows, depth), block, out=tiles)
        np.matmul(left[whole:], block, out=part[whole:])
    return result
