"""The picture that an original and a list of edits make, and which edits are out of date."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..document.raster import Key, Raster, Rect
from .edit import Edit, Edits
from .footprint import meetings
from .frame import Frame


class Stack(NamedTuple):
    """The edits that take effect, from the lowest up, and the frame that they leave.

    An edit that was made on another grid is left out, as a hidden one is.
    """

    original: Raster
    edits: Edits
    frame: Frame

    @classmethod
    def of(cls, original: Raster, edits: Iterable[Edit]) -> "Stack":
        frame, shown = Frame.of(original.size), []
        for edit in edits:
            if edit.visible and edit.recipe.frame.grid == frame.grid:
                frame = frame if edit.frame == edit.recipe.frame else edit.frame
                shown.append(edit)
        return cls(original, tuple(shown), frame)

    @property
    def laid(self) -> list[Edit]:
        """The edits whose pixels are the picture's own, which a resampling above them ends."""
        return [edit for edit in self.edits if edit.frame.grid == self.frame.grid]

    @property
    def fingerprint(self) -> str:
        """It is the same for two stacks on one original if their pictures are. With none, empty."""
        stamps = " ".join(edit.stamp for edit in self.edits)
        return stamps and hashlib.sha256(stamps.encode()).hexdigest()[:32]

    def picture(self, known: "tuple[Stack, Raster] | None" = None) -> Raster:
        """The picture. It shares every tile that it can with that of a `known` stack."""
        if not self.edits:
            return self.original
        if known is None or known[0].frame != self.frame:
            like = next(iter(self.laid[0].pixels)).values if self.frame.grid else None
            tail = self.original.shape[2:] if like is None else like.shape[1:]
            dtype = self.original.dtype if like is None else like.dtype
            start = Raster(self.frame.rect.size + tail, dtype, {}, sparse=False)
            return self._redrawn(start, set(start.rect.tile_keys()))
        ours, theirs = ({edit.stamp: edit for edit in each.laid} for each in (self, known[0]))
        differing = ((ours | theirs)[stamp] for stamp in ours.keys() ^ theirs.keys())
        dirty = {key for edit in differing for key in self._keys(edit)}
        return self._redrawn(known[1], dirty) if dirty else known[1]

    def basis_of(self, edit: Edit) -> frozenset[str]:
        """What `edit` lies on or has copied from, if it is laid on top of these."""
        return _bases([*self.edits, edit], [edit])[0]

    def outdated(self) -> frozenset[int]:
        """The numbers of the edits under which the picture has changed since they were made."""
        edits = list(self.edits)
        pairs = zip(edits, _bases(edits, edits), strict=True)
        return frozenset(edit.number for edit, basis in pairs if basis != edit.basis)

    def _keys(self, edit: Edit) -> Iterator[Key]:
        shift, whole = edit.frame.shift_to(self.frame), Rect.whole(self.frame.rect.size)
        for scrap in edit.pixels:
            yield from scrap.rect.moved(*shift).overlap(whole).tile_keys()

    def _redrawn(self, picture: Raster, keys: set[Key]) -> Raster:
        touching: dict[Key, list[Edit]] = defaultdict(list)
        for edit in self.laid:
            for key in keys.intersection(self._keys(edit)):
                touching[key].append(edit)
        tiles = {key: self._tile(picture, key, touching[key]) for key in keys}
        return Raster(picture.shape, picture.dtype, {**picture.tiles, **tiles}, sparse=False)

    def _tile(self, picture: Raster, key: Key, edits: list[Edit]) -> np.ndarray:
        rect, frame = picture.tile_rect(key), self.frame
        if not edits and frame == Frame.of(self.original.size):
            return self.original.tiles[key]
        if edits and edits[-1].frame.rect == frame.rect:
            top = edits[-1].pixels.scraps[key]
            if top.rect == rect and (solid := top.solid) is not None:
                return solid
        if frame.grid:
            tile = np.zeros(rect.size + picture.shape[2:], picture.dtype)
        else:
            tile = self.original.read(rect.moved(*frame.rect[:2]))
        for edit in edits:
            edit.pixels.lay(tile, rect.moved(*frame.shift_to(edit.frame)))
        return tile


def _bases(edits: list[Edit], asked: list[Edit]) -> list[frozenset[str]]:
    """For each of `asked`, the stamps of the `edits` beneath it that it depends on."""
    places = {edit.stamp: place for place, edit in enumerate(edits)}
    met = meetings([edit.covers for edit in edits], [e.reads or e.covers for e in asked])
    bases = []
    for edit, indices in zip(asked, met, strict=True):
        place, grid = places[edit.stamp], edit.recipe.frame.grid
        beneath = range(place) if edit.reads is None else indices[indices < place].tolist()
        bases.append(frozenset(edits[i].stamp for i in beneath if edits[i].frame.grid == grid))
    return bases
