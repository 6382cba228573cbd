"""An edit is data: how it was asked for, and what came of it."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..document.image import Inputs, NamedImage
from ..document.raster import Raster, Size
from .extract import Extract
from .footprint import Footprint
from .frame import Frame


def new_stamp() -> str:
    return uuid.uuid4().hex


def offset_type(size: Size) -> type:
    """The smallest type that holds the step between any two pixels of a picture."""
    return np.int16 if max(size) <= np.iinfo(np.int16).max else np.int32


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that it takes to make an edit from the picture beneath it, which has this `frame`.

    `options` are by group, with the seed among them. `inputs` are the layers and images that steer
    it, and `values` whatever else its kind needs, such as the offset of a clone.
    """

    kind: str
    frame: Frame
    mask: Extract | None = None
    options: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    inputs: Inputs = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)

    def mask_on(self, frame: Frame) -> Raster:
        """The mask, as a layer of a picture on the same grid."""
        mask = self.mask or Extract({})
        return mask.as_layer(frame.rect.size, self.frame.shift_to(frame))

    def inputs_on(self, frame: Frame) -> Inputs:
        """The inputs, for a picture on the same grid."""
        return {
            name: each if isinstance(each, NamedImage) else self.frame.carry(each, frame)
            for name, each in self.inputs.items()
        }


@dataclass(frozen=True, eq=False)
class Edit:
    """One entry of the list. Its `number` stays when it is made again, and its `stamp` does not.

    It lays `pixels` over a picture that then has this `frame`. `origins` holds the rows and columns
    from each of them to the pixel that it was copied from, or is None if it drew on all of them.
    `basis` holds the stamps of the edits that it lay on, or copied from, when it was made.
    """

    number: int
    recipe: Recipe
    frame: Frame
    pixels: Extract
    origins: Extract | None
    covers: Footprint
    reads: Footprint | None
    stamp: str = field(default_factory=new_stamp)
    basis: frozenset[str] = frozenset()
    visible: bool = True

    @classmethod
    def of(
        cls, number: int, recipe: Recipe, frame: Frame, pixels: Extract, origins: Extract | None
    ) -> "Edit":
        covers = Footprint.covered_by(pixels, frame)
        reads = None if origins is None else covers.with_sources(origins, frame)
        return cls(number, recipe, frame, pixels, origins, covers, reads)

    @property
    def nbytes(self) -> int:
        """The memory that it does not share with the document's layers and samples."""
        extracts = (self.pixels, self.origins, self.recipe.mask)
        footprints = (each.cells.nbytes for each in (self.covers, self.reads) if each)
        return sum(each.nbytes for each in extracts if each) + sum(footprints)


Edits = tuple[Edit, ...]
