"""Reading the other pictures that a dialog chooses: a sample, maps, a sketch or a second photo."""

from gi.repository import Gimp

from . import canvas, rendering
from .bridge import PlugInError
from .call import GimpCall
from .rect import GimpRect
from .wire import Block


def read_second_photo(call: GimpCall) -> dict[str, Block]:
    """The whole of the other shot, if one is chosen, in the layer's colours."""
    other = call.chosen["reference"]
    if other is None:
        return {}
    if other == call.drawable:
        raise PlugInError(
            "The second photo is the layer being healed: choose another shot, or none."
        )
    return {"reference": call.read_other(other, canvas.box_of(other))}


def read_sketch(call: GimpCall, box: GimpRect) -> dict[str, Block]:
    """The sketch over `box`, if one is chosen. It is transparent beyond its layer's edges."""
    drawn = call.chosen["sketch"]
    if drawn is None:
        return {}
    if call.options.get("guess"):
        raise PlugInError("A sketch is chosen, and Guess is on too: use only one of them.")
    if drawn == call.drawable:
        raise PlugInError("The sketch is the layer being healed: paint it on a layer of its own.")
    if drawn.get_image() != call.image:
        box = _placed_on(drawn, call.drawable, box, "sketch")
    return {"sketch": call.read_other(drawn, box, alpha=True)}


def sample_box(call: GimpCall, source: Gimp.Drawable) -> GimpRect:
    """The part of the source to copy from. Only in another image does a selection narrow it."""
    box = canvas.box_of(source) if source.get_image() == call.image else canvas.selected_on(source)
    if box.empty:
        raise PlugInError(
            "The selection in the source's image misses the source: move or clear it."
        )
    return box


def read_sample(call: GimpCall) -> dict[str, Block]:
    """The source or the pattern, in the layer's colours, and what may be copied of it."""
    source, pattern = call.chosen["source"], call.chosen.get("pattern")
    if source is None and "pattern" in call.chosen:
        return {"sample": canvas.read_pattern(pattern or Gimp.context_get_pattern(), call.drawable)}
    source = source or call.drawable
    box, owner = sample_box(call, source), source.get_image()
    blocks = {"sample": call.read_other(source, box)}
    if canvas.selection_of(owner) and owner != call.image:
        blocks["sample-selection"] = canvas.read(owner.get_selection(), box)
    elif canvas.selection_of(owner) and source == call.drawable:
        blocks["sample-hole"] = canvas.read(owner.get_selection(), box)
    return blocks


def read_map(drawn: Gimp.Drawable, owner: Gimp.Drawable, box: GimpRect, which: str) -> Block:
    """The map over `box` of its owner."""
    return rendering.read_filtered(
        drawn, _placed_on(drawn, owner, box, f"{which} map"), canvas.SRGB
    )


def _placed_on(drawn: Gimp.Drawable, owner: Gimp.Drawable, box: GimpRect, name: str) -> GimpRect:
    """Where `box` of `owner` lies on `drawn`: pixel for pixel if alike in size, or as placed."""
    own, other = canvas.box_of(drawn), canvas.box_of(owner)
    if own[2:] == other[2:]:
        box = box._replace(x=box.x - other.x + own.x, y=box.y - other.y + own.y)
    elif drawn.get_image() != owner.get_image():
        raise PlugInError(
            f"The {name} is {own.width}×{own.height} but “{owner.get_name()}” is "
            f"{other.width}×{other.height}: make them the same size."
        )
    return box
