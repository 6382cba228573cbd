"""GIMP's side of the procedures that find a mask: Select Object and Remove Dust."""

from gi.repository import Gegl, Gimp

from . import canvas, output, rendering
from .bridge import PlugInError
from .call import Excerpt, GimpCall
from .rect import GimpRect
from .wire import Block


def select_object(call: GimpCall) -> Gimp.Drawable:
    """Send the canvas as it is shown, whichever layer is chosen, and the rough selection."""
    whole = canvas.canvas_of(call.image)
    blocks = {
        "image": rendering.read_merged(call.image.get_layers()[0], whole, canvas.SRGB, False),
        "selection": canvas.read(call.image.get_selection(), whole),
    }
    return _select(call, whole, call.ask(blocks))


def remove_dust(call: GimpCall) -> Gimp.Drawable:
    """Send the whole layer, since dust is judged against all of it."""
    whole = call.layer_box
    if not call.options.get("only_select"):
        return call.change(Excerpt(call.read(whole), whole, call.selected_box()))
    shown = whole.within(canvas.canvas_of(call.image))  # No selection can leave the canvas.
    if shown.empty:
        raise PlugInError("This layer lies outside the canvas, so nothing of it can be selected.")
    return _select(call, shown, call.ask(call.read(whole), shown.relative_to(whole)))


def _select(call: GimpCall, box: GimpRect, mask: Block) -> Gimp.Drawable:
    """Replace the selection with an 8-bit mask that lies in `box`."""
    image = call.image
    if box.within(canvas.canvas_of(image)) != box:
        raise PlugInError("The canvas was resized meanwhile: try again.")
    with output.one_step(image):
        size = canvas.canvas_of(image)[2:]
        channel = Gimp.Channel.new(image, call.title, *size, 50.0, Gegl.Color.new("black"))
        image.insert_channel(channel, None, 0)
        buffer = channel.get_buffer()
        buffer.set(Gegl.Rectangle.new(*box), "Y u8", mask.data)
        buffer.flush()
        channel.update(0, 0, *size)
        image.select_item(Gimp.ChannelOps.REPLACE, channel)
        image.remove_channel(channel)
    return call.drawable
