"""Everything in a document at one moment. A state never changes, so any thread may read it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from texweave.core.limits import MAX_LABELS
from texweave.files import LABEL_COLORS, Picture

from ..edits.edit import Edit, Edits
from ..edits.stack import Stack
from .image import Inputs, NamedImage, raster_of
from .raster import Raster, Size

MASK, LABELS, RAMP, COLORS = "mask", "labels", "ramp", "colors"
SKETCH, SKETCH_COLORS = "sketch", "sketch_colors"  # They are a layer and an image; see `sketch`.
HALF = 128  # As in GIMP, a soft mask takes in the pixels that it at least half covers.
_GOLDEN_STEP = 0x9E3779  # Steps of 2**24 over the golden ratio keep colours far apart.


class Layer(NamedTuple):
    """Something painted over an image, a byte a pixel. Zero is unpainted.

    A mask holds coverage, a label layer an index into the palette counted from 1, and a ramp its
    value from 1 to 255. The sketch is the one layer of colours. `button` and `tip` offer the layer,
    and `hint` says how to paint it. Until it is in hand, it tints the picture by `opacity`, and a
    mask has the `color` 0xRRGGBB.
    """

    title: str
    kind: str
    image: str
    button: str = ""
    tip: str = ""
    hint: str = ""
    opacity: float = 0
    color: int = 0x2BE06A


LAYERS = {
    "selection": Layer(
        "selection", MASK, "picture", "Selection", "The part that is replaced", "", 0.42, 0xFF2D78
    ),
    "spared": Layer("part that refining spares", MASK, "picture"),
    "completed": Layer("things that strokes were meant for", MASK, "picture"),
}
"""Every layer, by name. Each workspace adds its own."""
REFINING = ("spared", "completed")
"""The layers that say how the selection is refined. They last for as long as it does."""
IMAGES = ["picture", "original"]
"""The name of every image. Each workspace adds its own."""


class Label(NamedTuple):
    name: str
    color: int  # It is 0xRRGGBB, and is also the label that the core sees.


def new_label(palette: tuple[Label, ...]) -> Label:
    """A label whose colour and name `palette` does not use yet."""
    colors, names = {label.color for label in palette}, {label.name for label in palette}
    spare = [*LABEL_COLORS, *(n * _GOLDEN_STEP % 0x1000000 for n in range(1, MAX_LABELS + 2))]
    titles = (f"Region {n}" for n in range(1, MAX_LABELS + 2))
    return Label(
        next(title for title in titles if title not in names),
        next(int(color) for color in spare if color not in colors),
    )


def padded_palette(palette: tuple[Label, ...], count: int) -> tuple[Label, ...]:
    """`palette`, with new labels until there are `count`."""
    while len(palette) < count:
        palette = (*palette, new_label(palette))
    return palette


class Rough(NamedTuple):
    """The part of `region_result` that is only a small copy so far, and how that was painted."""

    origins: Raster  # For each cell, the row and column in the sample's small copy, or -1.
    scale: float  # The sample's.
    cell: int  # So many pixels each way are one of the small copy.
    seed: int


class OpenEdit(NamedTuple):
    """The edit whose mask is the selection. The layers and images in `names` are its own for now.

    `aside` holds those that the document had before.
    """

    number: int
    names: tuple[str, ...]
    aside: Inputs


@dataclass(frozen=True, eq=False)
class State:
    """Images and layers by name; see IMAGES and LAYERS. `formats` holds each image's metadata.

    Except in mid-stroke, the picture is the original with the `edits` laid over it.
    `painted_from` holds what `region_result` was made from. While `reshaping`, that result is the
    picture, and the strokes on its map go into the edit whose number is `reshaped`.
    """

    rasters: Mapping[str, Raster] = field(default_factory=dict)
    formats: Mapping[str, Picture] = field(default_factory=dict)
    palette: tuple[Label, ...] = field(default_factory=lambda: padded_palette((), 3))
    edits: Edits = ()
    opened: OpenEdit | None = None
    painted_from: Mapping[str, Raster] = field(default_factory=dict)
    reshaping: bool = False
    reshaped: int | None = None
    rough: Rough | None = None

    @classmethod
    def of(cls, picture: Picture) -> "State":
        """A new document with `picture` in it."""
        return cls().with_original(picture)

    def __getitem__(self, name: str) -> Raster:
        return self.rasters[name]

    def __contains__(self, name: str) -> bool:
        return name in self.rasters

    @cached_property
    def stack(self) -> Stack:
        return Stack.of(self["original"], self.edits)

    def edit(self, number: int | None) -> Edit | None:
        return next((edit for edit in self.edits if edit.number == number), None)

    def painted(self, name: str) -> bool:
        return name in self and bool(self[name].tiles)

    def image(self, name: str) -> NamedImage:
        return NamedImage(name, self[name], self.formats[name])

    def picture(self, name: str) -> Picture:
        """An image in one piece, with its metadata. It copies every pixel."""
        return self.formats[name].with_pixels(self[name].read())

    def with_raster(self, name: str, raster: Raster) -> "State":
        return self.with_rasters({name: raster})

    def with_rasters(self, rasters: Mapping[str, Raster]) -> "State":
        """A state with `rasters` in it, which is this very one if it has them all."""
        if all(self.rasters.get(name) is raster for name, raster in rasters.items()):
            return self
        return replace(self, rasters={**self.rasters, **rasters})

    def with_image(self, name: str, picture: Picture) -> "State":
        """Put `picture` in as the image `name`. Its layers are kept if they still fit."""
        raster = raster_of(picture)
        state = self.with_raster(name, raster).with_layers(name, raster.size)
        return replace(state, formats={**self.formats, name: picture})

    def with_original(self, picture: Picture) -> "State":
        """Give `picture` to a document that has none."""
        state = self.with_image("picture", picture)
        formats = {**state.formats, "original": picture}
        return replace(state.with_raster("original", state["picture"]), formats=formats)

    def inputs(self, names: Iterable[str]) -> Inputs:
        """Those of these layers and images that have anything in them."""
        return {n: self[n] if n in LAYERS else self.image(n) for n in names if self.painted(n)}

    def with_inputs(self, names: Iterable[str], inputs: Inputs) -> "State":
        """Take these layers and images from `inputs`. Those that it lacks are left empty."""
        state = self
        for name in names:
            if (given := inputs.get(name)) is None:
                state = state.cleared(name) if name in LAYERS else state.without(name)
            elif isinstance(given, Raster):
                state = state.with_raster(name, given)
            elif state.rasters.get(name) is not given.raster:
                formats = {**state.formats, name: given.format}
                state = replace(state.with_raster(name, given.raster), formats=formats)
        return state

    def without(self, image: str) -> "State":
        """Take out an image that has no layers."""
        rasters = {name: raster for name, raster in self.rasters.items() if name != image}
        formats = {name: picture for name, picture in self.formats.items() if name != image}
        return replace(self, rasters=rasters, formats=formats) if image in self else self

    def with_layers(self, image: str, size: Size) -> "State":
        """Give `image` a blank layer for each one that is missing or not of `size`."""
        layers = [name for name, layer in LAYERS.items() if layer.image == image]
        unfit = [name for name in layers if name not in self or self[name].size != size]
        return self.with_rasters(dict.fromkeys(unfit, Raster.blank(size)))

    def cleared(self, *layers: str) -> "State":
        state = self.without(SKETCH_COLORS) if SKETCH in layers else self
        return state.with_rasters({name: self[name].cleared() for name in layers if name in self})

    def with_room_for_labels(self) -> "State":
        """Lengthen the palette, if a layer is painted with a label that it lacks."""
        layers = [self[n] for n, layer in LAYERS.items() if layer.kind == LABELS and n in self]
        highest = max((int(t.max()) for layer in layers for t in layer.tiles.values()), default=1)
        return replace(self, palette=padded_palette(self.palette, highest))

    def core_map(self, layer: str, values: np.ndarray) -> np.ndarray:
        """A block of a label or ramp layer, as the core takes maps."""
        if LAYERS[layer].kind == RAMP:
            table = np.concatenate([[np.nan], np.linspace(0, 1, 255)]).astype(np.float32)
        else:
            table = np.full(256, -1, np.int32)
            table[1 : len(self.palette) + 1] = [label.color for label in self.palette]
        return table[values]
