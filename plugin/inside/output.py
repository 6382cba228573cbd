"""Writing the engine's pixels into GIMP, bit for bit and as one undo step."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gi.repository import Gegl, Gimp

from . import canvas
from .rect import GimpRect
from .wire import Block


class Template(NamedTuple):
    """What a new image takes from an old one. It outlasts any change to that image."""

    base: Gimp.ImageBaseType
    precision: Gimp.Precision
    resolution: tuple[float, float]
    profile: Gimp.ColorProfile | None

    @classmethod
    def of(cls, image: Gimp.Image) -> "Template":
        """The image's settings as they are now."""
        resolution, profile = image.get_resolution()[1:], image.get_color_profile()
        return cls(image.get_base_type(), image.get_precision(), resolution, profile)


@contextmanager
def one_step(image: Gimp.Image) -> Iterator[None]:
    """Make one undo step, and leave the context and the chosen layers as they were."""
    layers, channels = image.get_selected_layers(), image.get_selected_channels()
    Gimp.context_push()
    Gimp.context_set_feather(False)
    image.undo_group_start()
    try:
        yield
    finally:
        if channels and channels != image.get_selected_channels():
            image.set_selected_channels(channels)
        elif layers and layers != image.get_selected_layers():
            image.set_selected_layers(layers)
        image.undo_group_end()
        Gimp.context_pop()


def overwrite(drawable: Gimp.Drawable, box: GimpRect, block: Block) -> None:
    """Replace the pixels in `box`, undoably, whatever is selected."""
    saved = canvas.selected_on(drawable)
    if box.within(saved) == box:
        _save_for_undo(drawable, saved, box)
    else:
        with _selected_instead(drawable.get_image(), box):
            _save_for_undo(drawable, canvas.selected_on(drawable), box)
    put(drawable, box, block)


def put(drawable: Gimp.Drawable, box: GimpRect, block: Block) -> None:
    """Store pixels in a drawable that is new, or whose old pixels are on the undo stack."""
    _store(drawable.get_buffer(), drawable, box, block)
    whole = canvas.box_of(drawable)
    changed = whole if drawable.get_filters() else box  # GIMP forgets that a blur reaches further.
    drawable.update(*changed.relative_to(whole))


def resize(layer: Gimp.Layer, box: GimpRect) -> None:
    """Give a layer the bounds `box`, with its pixels where they are."""
    old = canvas.box_of(layer).relative_to(box)
    Gimp.Layer.resize(layer, box.width, box.height, old.x, old.y)  # A text layer has its own.


def add_layer(
    beside: Gimp.Drawable, name: str, box: GimpRect, block: Block, on_top: bool
) -> Gimp.Layer:
    """Put the pixels on a new layer just above `beside`, or above everything."""
    image = beside.get_image()
    layer = _new_layer(image, name, block)
    layer.set_offsets(box.x, box.y)
    if on_top:
        image.insert_layer(layer, None, 0)
    else:
        image.insert_layer(layer, beside.get_parent(), image.get_item_position(beside))
    put(layer, box, block)
    return layer


def new_image(like: Template, name: str, block: Block) -> Gimp.Layer:
    """Put the pixels in a new image with the precision, resolution and profile of `like`."""
    base = Gimp.ImageBaseType.GRAY if block.channels < 3 else Gimp.ImageBaseType.RGB
    image = Gimp.Image.new_with_precision(block.width, block.height, base, like.precision)
    image.undo_disable()
    image.set_resolution(*like.resolution)
    if base == like.base and like.profile:
        image.set_color_profile(like.profile)
    layer = _new_layer(image, name, block)
    image.insert_layer(layer, None, 0)
    put(layer, canvas.canvas_of(image), block)
    image.undo_enable()
    return layer


def _new_layer(image: Gimp.Image, name: str, block: Block) -> Gimp.Layer:
    kind = ("GRAY_IMAGE", "GRAYA_IMAGE", "RGB_IMAGE", "RGBA_IMAGE")[block.channels - 1]
    size, mode = (block.width, block.height), image.get_default_new_layer_mode()
    return Gimp.Layer.new(image, name, *size, getattr(Gimp.ImageType, kind), 100.0, mode)


def _save_for_undo(drawable: Gimp.Drawable, saved: GimpRect, rewritten: GimpRect) -> None:
    """Have GIMP keep `saved`, the bounds of the selection, by merging it with itself.

    Merging the result itself would blend it by the selection again, and round it in floating point.
    """
    old = canvas.read(drawable, saved)
    _store(drawable.get_shadow_buffer(), drawable, saved, old)
    drawable.merge_shadow(True)
    drawable.free_shadow()
    if rewritten != saved:
        put(drawable, saved, old)


@contextmanager
def _selected_instead(image: Gimp.Image, box: GimpRect) -> Iterator[None]:
    """Select `box` for a while. No selection can leave the canvas, so then nothing is selected.

    The old one is kept as pixels: undoing the use of a channel, GIMP 3.2 leaves no layer chosen.
    """
    selection, bounds = image.get_selection(), canvas.selection_of(image) or GimpRect(0, 0, 1, 1)
    old = canvas.read(selection, bounds)
    if box.within(canvas.canvas_of(image)) == box:
        image.select_rectangle(Gimp.ChannelOps.REPLACE, *box)
    else:
        Gimp.Selection.none(image)
    try:
        yield
    finally:
        Gimp.Selection.none(image)
        put(selection, bounds, old)


def _store(buffer: Gegl.Buffer, drawable: Gimp.Drawable, box: GimpRect, block: Block) -> None:
    rectangle = Gegl.Rectangle.new(*box.relative_to(canvas.box_of(drawable)))
    buffer.set(rectangle, canvas.format_of(drawable).name, block.data)
    buffer.flush()
