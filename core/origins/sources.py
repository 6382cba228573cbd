"""Where a result's pixels came from, and the same copying done on sibling images."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..job import Job
from ..shared.atlas import Atlas
from ..shared.checks import as_several, check_image, check_size
from ..shared.masks import extent
from ..shared.pixels import blend as mix
from ..shared.pixels import conform, has_alpha
from ..shared.resize import centres
from ..stating.scaling import scale_picture
from .seams import blend_seams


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
        self._scaled: tuple[np.ndarray, list[tuple[int, int]]] | None = None

    def replay(
        self,
        sample: np.ndarray | Sequence[np.ndarray],
        onto: np.ndarray | None = None,
        *,
        blend: bool = False,
    ) -> np.ndarray:
        """Make the same copies as the recorded call did, in a sibling such as a height map.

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
        if blend and self._scaled is not None:
            coordinates, sizes = self._scaled
            siblings = [
                scale_picture(sibling, np.isfinite(sibling).all(axis=2), size, False, Job())[0]
                for sibling, size in zip(siblings, sizes, strict=True)
            ]
        before = None if self._soft_mask is None else pixels.copy()
        for number, sibling in enumerate(siblings):
            chosen = coordinates[..., 0] == number
            _, rows, cols = coordinates[chosen].T
            pixels[chosen] = sibling[rows, cols]
        if blend:
            corner = self._corner if self._in_place else None
            blend_seams(pixels, siblings, coordinates, corner, self._wrap)
        if before is not None and self._soft_mask is not None:
            soft = (self._soft_mask > 0) & (self._soft_mask < 1)
            pixels[soft] = mix(before[soft], pixels[soft], self._soft_mask[soft], has_alpha(result))
            np.copyto(pixels, before, where=self._soft_mask[..., None] == 0)
        return result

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
    coordinates = np.full((*mask.shape, 3), 0 if in_place else -1, np.int32)
    coordinates[..., 1] = np.arange(mask.shape[0])[:, None]
    coordinates[..., 2] = np.arange(mask.shape[1])
    sources.coordinates, sources._shapes, sources._in_place = coordinates, shapes, in_place
    sources._soft_mask = mask.copy() if mask.dtype.kind == "f" else None
    sources._wrap, sources._corner, sources._scaled = wrap, (0, 0), None


def unscale_record(sources: Sources, atlas: Atlas) -> None:
    """Make a record of the samples in `atlas` refer to them as they were before any scaling."""
    sizes = [extent(box) for box in atlas.boxes]
    if sizes == [shape[:2] for shape in sources._shapes]:
        return
    sources._scaled = sources.coordinates.copy(), sizes
    for number, (size, shape) in enumerate(zip(sizes, sources._shapes, strict=True)):
        chosen = sources.coordinates[..., 0] == number
        for axis in (0, 1):
            plane = sources.coordinates[..., 1 + axis]
            plane[chosen] = centres(plane[chosen], size[axis], shape[axis])


def crop_record(sources: Sources, top: int, left: int, shape: tuple[int, ...]) -> None:
    """Make a record of a padded picture refer to the picture before it was padded."""
    sources.coordinates -= np.array([0, top, left], np.int32)
    sources._shapes, sources._corner = [shape], (top, left)
