"""Keeping the copies of a regular pattern in step."""

import numpy as np

from .field import PatchField


def put_in_phase(field: PatchField, cell: np.ndarray) -> None:
    """Move each match to the nearest source that lies in its cell as its patch does.

    A coarse level places a copy only to within several of the picture's pixels. The search would
    not true a large one, since each of its patches agrees with the others as it is.
    """
    guide, half = field.level.guide, field.size // 2
    assert guide is not None
    shape = np.array(field.grid.shape)
    centres = field.grid.positions + half
    centres = np.where(field.grid.wrap, centres % shape, np.minimum(centres, shape - 1))
    rows, cols = np.divmod(field.nnf, field.source_width)
    wanted, offered = guide.target[tuple(centres.T)], guide.source[rows + half, cols + half]
    cycles = (_cycles(wanted) - _cycles(offered) + 0.5) % 1 - 0.5
    down, across = np.rint(np.einsum("ij,nj->in", cell, cycles) / 2**field.level.number).astype(int)
    field.adopt(field.nnf + down * field.source_width + across)


def _cycles(values: np.ndarray) -> np.ndarray:
    """(n, directions) phases, from their cosines and sines as a guide holds them."""
    return np.arctan2(values[:, 1::2] - 0.5, values[:, ::2] - 0.5) / (2 * np.pi)
