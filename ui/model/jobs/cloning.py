"""The edits that copy pixels from one place, as they are or in the light of their new place."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from texweave.core import InputError
from texweave.core.job import watch
from texweave.core.shared.cloning import relight, rim_reach
from texweave.core.shared.joining import fade_out, join_reach
from texweave.core.shared.masks import fill_nearest, thickness
from texweave.core.shared.pixels import blend, has_alpha
from texweave.core.shared.strips import strips
from texweave.files import Picture
from texweave.files.no_data import find_voids

from ..choices import Choices
from ..document.raster import Offset, Raster, Rect
from ..document.state import HALF, State
from ..edits.edit import offset_type
from ..edits.extract import Extract
from ..edits.laying import Made
from ..edits.originals import original_of
from .operations import selected_bounds
from .worker import Task

NO_ORIGINAL = "The original no longer fits, since the picture is enlarged."


def bridged(pixels: np.ndarray, fmt: Picture) -> np.ndarray:
    """The pixels with each void like the nearest real one, so that voids tint nothing."""
    voids = find_voids(pixels, fmt)
    return pixels if voids is None or voids.all() else fill_nearest(pixels, ~voids)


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


class PixelSource(NamedTuple):
    """Each pixel is copied from `raster`, `offset` away. Voids come only if it `restores`."""

    raster: Raster
    offset: Offset
    format: Picture
    restores: bool = False

    @classmethod
    def within(cls, state: State, offset: Offset) -> "PixelSource":
        return cls(state["picture"], offset, state.formats["picture"])

    @classmethod
    def original(cls, state: State) -> "PixelSource | None":
        found = original_of(state)
        return found and cls(*found, state.formats["picture"], restores=True)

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
            under, over = mixed[part.inside(rect)], self.read(part)
            coverage = self.sparing_voids(under, over, coverage[part.inside(rect)])
            _lay(under, over, coverage, not self.format.cmyk)
        return mixed

    def sparing_voids(self, under: np.ndarray, over: np.ndarray, share: np.ndarray) -> np.ndarray:
        """The coverage `share`, but never a part of one where a void would be mixed in."""
        for block in (under, over):
            if (voids := find_voids(block, self.format)) is not None:
                copies = block is under or self.restores
                share = np.where(voids, (share >= HALF) * np.uint8(255 * copies), share)
        return share

    def made(self, picture: Raster, coverage: Raster) -> Made:
        """`picture` as the outcome of copying under `coverage`."""
        part, covered = coverage.tile_bounds.overlap(self.reach), coverage.cleared()
        if not part.empty:
            covered = (
                coverage
                if part == coverage.tile_bounds
                else covered.write(part, coverage.read(part))
            )
        step: np.ndarray = np.array(self.offset, offset_type(picture.size))
        origins = Extract.take(covered, lambda rect: np.broadcast_to(step, (*rect.size, 2)))
        return Made(picture, covered, Extract({}) if self.restores else origins)


def copy_plain(source: PixelSource, picture: Raster, coverage: Raster) -> Made:
    for key, covered in coverage.tiles.items():
        rect = picture.tile_rect(key)
        picture = picture.write(rect, source.mix(rect, picture.tiles[key], covered))
    return source.made(picture, coverage)


def copy_blended(source: PixelSource, coverage: Raster, task: Task, join: bool = False) -> Made:
    """Copy within the source's own raster. To `join`, fade the copy out round `coverage`."""
    picture, fmt, job = source.raster, source.format, watch(task.progress, task.cancel)
    inner = selected_bounds(coverage)
    if inner.overlap(source.reach).empty:
        return source.made(picture, coverage)
    band = join_reach(thickness(np.pad(coverage.read(inner) > 0, 1))) if join else 0
    reach = band + rim_reach(sum(map(np.count_nonzero, coverage.tiles.values())))
    rect = inner.grown(reach).overlap(picture.rect).overlap(source.reach)
    under, copied, covered = picture.read(rect), source.read(rect), coverage.read(rect)
    here, over = bridged(under, fmt), bridged(copied, fmt).copy()
    if join:
        barred = coverage.read(rect.moved(*source.offset)) > 0  # It would copy the thing itself.
        share, here = fade_out(here, over, covered >= HALF, barred, band)
        covered = np.maximum(covered, np.rint(share * 255).astype(np.uint8))
    relight(here, over, covered > 0, not fmt.cmyk, job)
    share = source.sparing_voids(under, copied, covered)
    for rows in strips(under.shape, job):
        _lay(under[rows], over[rows], share[rows], not fmt.cmyk)
    return source.made(picture.write(rect, under), coverage.write(rect, covered))


def _source(state: State, values: Mapping[str, Any]) -> PixelSource:
    down, across = values["offset"]
    return PixelSource.within(state, (int(down), int(across)))


def clone(state: State, _: Choices, values: Mapping[str, Any], task: Task) -> Made:
    return copy_plain(_source(state, values), state["picture"], state["selection"])


def heal(state: State, _: Choices, values: Mapping[str, Any], task: Task) -> Made:
    return copy_blended(_source(state, values), state["selection"], task)


def restore(state: State, _: Choices, values: Mapping[str, Any], task: Task) -> Made:
    if (source := PixelSource.original(state)) is None:
        raise InputError(NO_ORIGINAL)
    return copy_plain(source, state["picture"], state["selection"])


def drag_to_source(state: State, _: Choices, values: Mapping[str, Any], task: Task) -> Made:
    source, selection = _source(state, values), state["selection"]
    plain = copy_plain(source, source.raster, selection).picture
    task.preview(state.image("picture")._replace(raster=plain))
    return copy_blended(source, selection, task, join=True)
