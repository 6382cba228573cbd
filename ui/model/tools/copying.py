"""Copying pixels from one place to another, as they are or in the light of their new place."""

from typing import NamedTuple

import numpy as np

from texweave.core.job import watch
from texweave.core.shared.cloning import relight, rim_reach
from texweave.core.shared.pixels import blend, has_alpha
from texweave.core.shared.strips import strips

from ..document.raster import Offset, Raster, Rect
from ..jobs.worker import Task


class PixelSource(NamedTuple):
    """Each pixel is copied from `raster`, `offset` away. `alpha` is false if it holds inks."""

    raster: Raster
    offset: Offset
    alpha: bool

    @property
    def reach(self) -> Rect:
        """The pixels that have something to copy."""
        return self.raster.rect.moved(-self.offset[0], -self.offset[1])

    def read(self, rect: Rect) -> np.ndarray:
        return self.raster.read(rect.moved(*self.offset))

    def mix(self, rect: Rect, old: np.ndarray, coverage: np.ndarray) -> np.ndarray:
        """`old`, which lies in `rect`, with the copy laid over it by `coverage`."""
        mixed, part = old.copy(), rect.overlap(self.reach)
        if not part.empty:
            within = part.inside(rect)
            _lay(mixed[within], self.read(part), coverage[within], self.alpha)
        return mixed


def _lay(under: np.ndarray, over: np.ndarray, coverage: np.ndarray, alpha: bool) -> None:
    """Lay `over` on `under`, in place."""
    under, over = np.atleast_3d(under, over)
    if under.dtype.kind == "u" and not (alpha and has_alpha(under)):
        # The usual photo needs no care for opacity or NaN, so a whole block is mixed at once.
        mixed = np.subtract(over, under, dtype=np.float32)
        mixed *= np.repeat(coverage[..., None] / np.float32(255), under.shape[2], axis=2)
        mixed += under
        under[:] = np.rint(mixed, out=mixed)
        return
    np.copyto(under, over, where=(coverage == 255)[..., None])
    soft = np.nonzero((coverage > 0) & (coverage < 255))
    share = coverage[soft] / np.float32(255)
    under[soft] = blend(under[soft], over[soft], share, alpha and has_alpha(under))


def copy_blended(source: PixelSource, coverage: Raster, task: Task) -> Raster:
    """The source's own raster, with what `coverage` covers copied in and blended."""
    picture, job = source.raster, watch(task.progress, task.cancel)
    if coverage.bounds is None or coverage.bounds.overlap(source.reach).empty:
        return picture
    reach = rim_reach(sum(map(np.count_nonzero, coverage.tiles.values())))
    rect = coverage.bounds.grown(reach).overlap(picture.rect).overlap(source.reach)
    under, over, covered = picture.read(rect), source.read(rect), coverage.read(rect)
    relight(under, over, covered > 0, source.alpha, job)
    for rows in strips(under.shape, job):
        _lay(under[rows], over[rows], covered[rows], source.alpha)
    return picture.write(rect, under)
