"""GIMP's side of the procedures that make the image larger: Uncrop and Enlarge."""

from gi.repository import Gimp

from . import canvas, output
from .bridge import PlugInError
from .call import GimpCall
from .limits import uncrop_margin
from .rect import GimpRect
from .wire import Block


def uncrop(call: GimpCall) -> Gimp.Drawable:
    """Widen the canvas. What the layer already has beyond the old canvas is shown, not made up."""
    _check_resizable(call)
    old, layer, percent = canvas.canvas_of(call.image), call.layer_box, call.options.pop("percent")
    across, down = (uncrop_margin(side, percent) for side in old[2:])
    if not (across or down):
        raise PlugInError("That would add less than a pixel: choose a larger percentage.")
    new = old.grown(down, across, down, across)
    room = (
        layer.y - new.y,
        new.x + new.width - layer.x - layer.width,
        new.y + new.height - layer.y - layer.height,
        layer.x - new.x,
    )
    margins = [max(0, min(pair)) for pair in zip(room, (down, across) * 2, strict=True)]
    call.options["margins"] = margins
    result = _ask_for_larger(call) if any(margins) else None
    with output.one_step(call.image):
        call.image.resize(new.width, new.height, across, down)
        return _regrow(call, call.layer_box.grown(*margins), result) if result else call.drawable


def enlarge(call: GimpCall) -> Gimp.Drawable:
    """Scale the whole image as GIMP does, then give this layer the engine's pixels."""
    _check_resizable(call)
    old = canvas.canvas_of(call.image)
    size = [round(side * call.options["factor"]) for side in old[2:]]
    if size == list(old[2:]):
        raise PlugInError("That would add less than a pixel: choose a larger factor.")
    if canvas.is_generated(call.drawable):  # Scaling its image would turn it into plain pixels.
        blocks = call.read(call.layer_box, selection=False, filtered=True)
        return call.make_apart(call.title, blocks)
    result = _ask_for_larger(call)
    with output.one_step(call.image):
        call.image.scale(*size)
        return _regrow(call, GimpRect(*call.layer_box[:2], result.width, result.height), result)


def _ask_for_larger(call: GimpCall) -> Block:
    """A larger version of the layer. If the user paints on it meanwhile, the work is done again."""
    blocks = call.read(call.layer_box, selection=False)
    while True:
        result = call.ask(blocks, replace=True)
        call.check_writable()
        sent, blocks = blocks, call.read(call.layer_box, selection=False)
        if blocks == sent:
            return result


def _check_resizable(call: GimpCall) -> None:
    if any(item.get_lock_position() for item in canvas.lineage(call.drawable)):
        raise PlugInError("This layer's position and size are locked: unlock them first.")


def _regrow(call: GimpCall, box: GimpRect, result: Block) -> Gimp.Drawable:
    """Put a result that is larger than the layer in `box`."""
    if call.new_layer:
        return call.add_layer(box, result)
    mask = call.drawable.get_mask()
    wider_mask = canvas.read_extended(mask, box) if mask else None
    output.resize(call.drawable, box)
    if wider_mask:  # GIMP's own would hide the new edges.
        output.put(mask, box, wider_mask)
    output.overwrite(call.drawable, box, result)
    return call.drawable
