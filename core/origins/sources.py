"""Where a result's pixels came from, and the same copying done on sibling images."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..job import Job
from ..shared.atlas import Atlas
from ..shared.checks import as_several, check_image, check_size
from ..shared.masks import extent
from ..shared.pixels import blend as mix
from ..shared.pixels import conform, has_alpha
from ..shared.resize import centres, scale_map
from ..stating.normals import Normals, as_normals
from ..stating.remap import Remap
from ..stating.scaling import scale_picture
from .seams import blend_seams
from .turns import find_turns


class _Prepared(NamedTuple):
    """The samples as a method saw them: scaled to `sizes`, and then bent by any `remaps`."""

    coordinates: np.ndarray  # As in `Sources`, but in those samples.
    sizes: list[tuple[int, int]]
    remaps: Sequence[Remap]

    def like(self, siblings: list[np.ndarray], smooth: bool) -> list[np.ndarray]:
        """The samples' siblings, prepared in the same way."""
        prepared = []
        for number, (pixels, size) in enumerate(zip(siblings, self.sizes, strict=True)):
            if size != pixels.shape[:2] and smooth:
                pixels = scale_picture(pixels, _finite(pixels), size, False, Job())[0]
            pixels = scale_map(pixels, size)
            if self.remaps:
                pixels = self.remaps[number].picture(
                    pixels, _finite(pixels), False, Job(), not smooth
                )
            prepared.append(pixels)
        return prepared


def _finite(pixels: np.ndarray) -> np.ndarray:
    return np.isfinite(pixels).all(axis=2)


class Sources:
    """A record of where each pixel came from. Pass one to a tool as `sources=`.

    Attributes
    ----------
    coordinates : ndarray of int32, shape (rows, cols, 3)
        The sample's number, the row and the column. In a healed picture, a pixel that was kept
        points at itself. After `fill`, its sample is -1. The references of `heal` count from 1.

    Examples
    --------
    >>> import numpy as np
    >>> from texweave.core import Sources, synthesize
    >>> color, height = np.random.default_rng(0).random((2, 32, 32))
    >>> sources = Sources()
    >>> wall = synthesize(color, (48, 64), sources=sources)
    >>> sources.replay(height).shape
    (48, 64)
    """

    def __init__(self) -> None:
        self.coordinates: np.ndarray = np.empty((0, 0, 3), np.int32)
        self._shapes: list[tuple[int, ...]] = []
        self._soft_mask: np.ndarray | None = None
        self._in_place = False
        self._wrap = False, False
        self._corner = 0, 0  # Where the picture that was copied from lies in an in-place result.
        self._prepared: _Prepared | None = None

    def replay(
        self,
        sample: np.ndarray | Sequence[np.ndarray],
        onto: np.ndarray | None = None,
        *,
        blend: bool = False,
    ) -> np.ndarray:
        """Make the same copies as the recorded call did, in a sibling such as a height map.

        A normal map is recognised by its vectors. They turn with a copy that is mirrored, turned
        or straightened, and stay of unit length.

        Parameters
        ----------
        sample : ndarray or list of ndarray
            The sibling of each picture that was copied from, of the same size.
        onto : ndarray, optional
            After `fill`, the sibling of the image that was filled.
        blend : bool
            Whether to blend the copies where they meet, as a height or normal map needs.
            Otherwise every value is one of the sibling's own, as a map of IDs needs.

        Returns
        -------
        ndarray
            The sibling of the result.
        """
        if not self._shapes:
            raise InputError("nothing to replay: pass this object to a tool as sources= first")
        siblings = [check_image(each, "the sibling") for each in as_several(sample)]
        if len(siblings) != len(self._shapes):
            which = ": the image's, and then each reference's" * self._in_place
            raise InputError(
                f"replay needs {len(self._shapes)} siblings, not {len(siblings)}"
                + (which if len(self._shapes) > 1 else "")
            )
        for sibling, shape in zip(siblings, self._shapes, strict=True):
            check_size(sibling, "the sibling", shape, "picture that it follows")
        if onto is None and self._in_place and self._soft_mask is not None:
            onto = siblings[0]
        result = self._canvas(siblings[0], onto)
        pixels, coordinates = np.atleast_3d(result), self.coordinates
        siblings = [conform(sibling, result) for sibling in siblings]
        normals = as_normals(siblings[0])
        if self._prepared is not None and (blend or normals):
            coordinates, siblings = self._prepared.coordinates, self._prepared.like(siblings, blend)
        before = None if self._soft_mask is None else pixels.copy()
        for number, sibling in enumerate(siblings):
            chosen = coordinates[..., 0] == number
            _, rows, cols = coordinates[chosen].T
            pixels[chosen] = sibling[rows, cols]
        if normals is not None:
            _turn(pixels, normals, coordinates)
        if blend:
            corner = self._corner if self._in_place else None
            blend_seams(pixels, siblings, coordinates, corner, self._wrap)
        if before is not None and self._soft_mask is not None:
            share = self._soft_mask if blend else self._soft_mask >= 0.5
            soft = (share > 0) & (share < 1)
            pixels[soft] = mix(before[soft], pixels[soft], share[soft], has_alpha(result))
            np.copyto(pixels, before, where=share[..., None] == 0)
        if normals is not None and blend:
            self._restore(pixels, normals)
        return result

    def _restore(self, pixels: np.ndarray, normals: Normals) -> None:
        """Bring the vectors that were copied to unit length, in place."""
        numbers, places = self.coordinates[..., 0], self.coordinates[..., 1:] + self._corner
        copied = numbers >= 0
        if self._in_place and self._prepared is None:
            copied = (numbers > 0) | (places != np.dstack([*np.indices(numbers.shape)])).any(axis=2)
        pixels[copied] = normals.restored(pixels[copied])

    def _canvas(self, sibling: np.ndarray, onto: np.ndarray | None) -> np.ndarray:
        shape = self.coordinates.shape[:2]
        if onto is not None:
            onto = check_image(onto, "onto")
            check_size(onto, "onto", shape, "result")
            return onto.copy()
        if self._soft_mask is not None or (self.coordinates[..., 0] < 0).any():
            raise InputError("this fill kept part of its image: pass that image's sibling as onto")
        return np.empty(shape + sibling.shape[2:], sibling.dtype)


def start_record(
    sources: Sources,
    mask: np.ndarray,
    shapes: list[tuple[int, ...]],
    *,
    in_place: bool,
    wrap: tuple[bool, bool] = (False, False),
) -> None:
    """Reset `sources` to a result the size of `mask` in which nothing has been copied yet."""
    coordinates = np.empty((*mask.shape, 3), np.int32)
    line = np.full(coordinates.shape[1:], 0 if in_place else -1, np.int32)
    line[:, 2] = np.arange(len(line))
    for row, entries in enumerate(coordinates):  # One pass over a photo's hundreds of megabytes.
        line[:, 1] = row
        entries[:] = line
    sources.coordinates, sources._shapes, sources._in_place = coordinates, shapes, in_place
    sources._soft_mask = mask.copy() if mask.dtype.kind == "f" else None
    sources._wrap, sources._corner, sources._prepared = wrap, (0, 0), None


def finish_record(sources: Sources, atlas: Atlas, remaps: Sequence[Remap] = ()) -> None:
    """Make a record of the samples in `atlas` refer to them as they were given.

    They may have been scaled since, and then bent by `remaps`.
    """
    sizes = [remap.size for remap in remaps] or [extent(box) for box in atlas.boxes]
    if not remaps and sizes == [shape[:2] for shape in sources._shapes]:
        return
    sources._prepared = _Prepared(sources.coordinates.copy(), sizes, remaps)
    for number, (size, shape) in enumerate(zip(sizes, sources._shapes, strict=True)):
        chosen = sources.coordinates[..., 0] == number
        at = tuple(sources.coordinates[chosen, 1:].T)
        if remaps:
            at = tuple(plane[at] for plane in remaps[number].nearest())
        for axis in (0, 1):
            sources.coordinates[chosen, 1 + axis] = centres(at[axis], size[axis], shape[axis])


def true_normals(result: np.ndarray, sources: Sources, normals: Normals) -> None:
    """Make the vectors true in a result that was itself made from a normal map, in place."""
    prepared = sources._prepared
    _turn(result, normals, sources.coordinates if prepared is None else prepared.coordinates)
    sources._restore(result, normals)


def _turn(pixels: np.ndarray, normals: Normals, coordinates: np.ndarray) -> None:
    turned, jacobians = find_turns(coordinates)
    pixels[turned] = normals.turned(pixels[turned], jacobians)


def crop_record(sources: Sources, top: int, left: int, shape: tuple[int, ...]) -> None:
    """Make a record of a padded picture refer to the picture before it was padded."""
    sources.coordinates -= np.array([0, top, left], np.int32)
    sources._shapes, sources._corner = [shape], (top, left)
