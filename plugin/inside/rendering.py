"""Pixels as GIMP shows them: merged, and through live layer filters.

All of it is done on a copy, so the user's image and its undo history stay as they are.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from gi.repository import Gimp

from . import blocks, canvas, output
from .bridge import PlugInError
from .canvas import PixelFormat
from .rect import GimpRect
from .wire import Block


def has_live_filter(item: Gimp.Drawable) -> bool:
    """Whether a filter stands between the item's own pixels and what is shown."""
    return any(effect.get_visible() for effect in item.get_filters())


def read_filtered(drawable: Gimp.Drawable, box: GimpRect, form: PixelFormat | None = None) -> Block:
    """As `canvas.read`, but through the drawable's own live filters."""
    if not (drawable.is_layer() and has_live_filter(drawable)):
        return canvas.read(drawable, box, form)
    with _copy_of(drawable) as twin:
        return canvas.read(_alone(twin), box, form or canvas.format_of(drawable))


def read_merged(layer: Gimp.Layer, box: GimpRect, form: PixelFormat, for_layer: bool) -> Block:
    """What is visible in `box`.

    Pixels that are `for_layer` will pass through its live filters and those of its groups, so
    they are read without them. That is right only if nothing else shows there.
    """
    with _copy_of(layer) as twin:
        filtered = [item for item in canvas.lineage(twin) if for_layer and has_live_filter(item)]
        for item in filtered:
            for effect in item.get_filters():
                effect.delete()
        everything = _grouped(twin.get_image().get_layers())
        merged = canvas.read(everything, box, form)
        if filtered:
            _show_only(filtered[0])
            if canvas.read(everything, box, form) != merged:
                raise PlugInError(
                    f"The live filter of “{filtered[0].get_name()}” would be applied to what is "
                    "sampled from other layers: output to a new layer, or turn off Sample merged."
                )
        return merged


def through_filters(
    layer: Gimp.Layer, box: GimpRect, laid: Block, result: Block
) -> tuple[GimpRect, Block]:
    """The place and pixels of a new layer that shows what `layer` would with `laid` in `box`.

    It covers `result`, and all that changes around it: a blur spreads an object beyond its outline.
    """
    own, form = canvas.box_of(layer), canvas.format_of(layer, alpha=True)
    grows = box.within(own) != box
    around = box if grows else box.with_context(None).within(own)
    with _copy_of(layer) as twin:
        shown = _alone(twin)
        if grows:
            if canvas.is_generated(twin) and hasattr(twin, "rasterize"):
                twin.rasterize()  # GIMP 3.2 will not resize what it draws from a path or a file.
            output.resize(twin, box)
        before = canvas.read(shown, around, canvas.SRGB)
        output.put(twin, box, laid)
        changed = blocks.differing(before, canvas.read(shown, around, canvas.SRGB))
        after = canvas.read(shown, around, form)
    empty = after._replace(data=bytes(len(after.data)))
    covered = blocks.where(blocks.occupied(blocks.padded(result, box, around)), after, empty)
    return around, blocks.where(changed, after, covered)


@contextmanager
def _copy_of(layer: Gimp.Layer) -> Iterator[Gimp.Layer]:
    """The layer's twin, in a copy of its image."""
    original = layer.get_image()
    place = canvas.all_layers(original.get_layers()).index(layer)
    image = original.duplicate()
    try:
        image.undo_disable()
        twin = canvas.all_layers(image.get_layers())[place]
        if floating := image.get_floating_sel():  # As it is, it cannot be put in a group.
            Gimp.floating_sel_to_layer(floating)
        yield twin
    finally:
        image.delete()


def _grouped(layers: list[Gimp.Layer]) -> Gimp.Layer:
    """A new group of the layers. GIMP draws only as much of a group as is read, so it is quick."""
    image = layers[0].get_image()
    group = Gimp.GroupLayer.new(image, "Merged")
    image.insert_layer(group, None, 0)
    for position, layer in enumerate(layers):
        image.reorder_item(layer, group, position)
    return group


def _alone(layer: Gimp.Layer) -> Gimp.Layer:
    """A group that shows the layer with its filters, but not its opacity, mode or mask."""
    group = _grouped([layer])
    for unlock in (layer.set_lock_content, layer.set_lock_position, layer.set_lock_visibility):
        unlock(False)
    layer.set_visible(True)
    layer.set_opacity(100)
    layer.set_mode(Gimp.LayerMode.NORMAL)
    if layer.get_mask():
        layer.remove_mask(Gimp.MaskApplyMode.DISCARD)
    return group


def _show_only(layer: Gimp.Layer) -> None:
    for item in canvas.lineage(layer):
        parent = item.get_parent()
        for sibling in parent.get_children() if parent else item.get_image().get_layers():
            if sibling != item:
                sibling.set_lock_visibility(False)
                sibling.set_visible(False)
