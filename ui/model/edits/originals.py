"""The original as it would lie in the picture, after any crops and turns, for Restore."""

from collections.abc import Iterator, Mapping

import numpy as np

from texweave.core.framing.turning import Turn
from texweave.files import Picture
from texweave.files.no_data import bridge_voids

from ..document.raster import Key, Offset, Raster, Rect
from ..document.state import State
from .edit import Edit

STRAIGHTEN, CROP = "straighten", "crop"
_RINGING = 3  # Resampling reaches so many pixels, and the original's edges may be dark.


class _Framed:
    """The part `rect` of a raster, to be sliced as an array of (rows, cols, channels) is."""

    def __init__(self, raster: Raster, rect: Rect, fmt: Picture) -> None:
        self._raster, self._rect, self._format = raster, rect, fmt
        self.shape, self.dtype = (*rect.size, *(raster.shape[2:] or (1,))), raster.dtype

    def __getitem__(self, box: tuple[slice, slice]) -> np.ndarray:
        block = self._raster.read(Rect.of(box).moved(*self._rect[:2]))
        return np.atleast_3d(bridge_voids(block, self._format)[0])


class _TurnedTiles(Mapping[Key, np.ndarray]):
    """`source` as a straightening would have turned it, a tile at a time as they are asked for.

    Where the source has nothing, as in the corners, it has what the straightening has.
    """

    def __init__(self, source: Raster, edit: Edit, fmt: Picture) -> None:
        rect, self._edit, self._format = edit.recipe.frame.rect, edit, fmt
        angle = float(edit.recipe.options.get(STRAIGHTEN, {}).get("angle", 0))
        self._turn, self._source = (
            Turn(rect.size, edit.frame.rect.size, angle),
            _Framed(source, rect, fmt),
        )
        self._sound = source.rect.overlap(rect).moved(-rect.top, -rect.left).grown(-_RINGING)
        self._made: dict[Key, np.ndarray] = {}

    def __iter__(self) -> Iterator[Key]:
        return iter(self._edit.pixels.scraps)

    def __len__(self) -> int:
        return len(self._edit.pixels.scraps)

    def __getitem__(self, key: Key) -> np.ndarray:
        if key not in self._made:
            rect, _, values = self._edit.pixels.scraps[key]
            tile = values.reshape(rect.size + values.shape[1:]).copy()
            alpha = not self._format.cmyk and self._source.shape[2] in (2, 4)
            turned = self._turn.part(self._source, rect.slices, alpha)
            (rows, cols), sound = self._turn.origins(*np.ogrid[rect.slices]), self._sound
            real = (rows >= sound.top) & (rows < sound.bottom)
            real &= (cols >= sound.left) & (cols < sound.right)
            np.atleast_3d(tile)[real] = turned[real]
            self._made[key] = tile
        return self._made[key]


def original_of(state: State) -> tuple[Raster, Offset] | None:
    """The original, and the step from a pixel of the picture to it. Enlarging leaves none."""
    raster, stack = state["original"], state.stack
    for edit in stack.edits:
        if edit.frame.grid != edit.recipe.frame.grid:
            if edit.recipe.kind != STRAIGHTEN:
                return None
            tiles = _TurnedTiles(raster, edit, state.formats["picture"])
            raster = Raster(edit.frame.rect.size + raster.shape[2:], raster.dtype, tiles, False)
    return raster, (stack.frame.rect.top, stack.frame.rect.left)
