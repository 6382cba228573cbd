"""GIMP's side of each procedure: which pixels to send, and where the answer goes."""

from collections.abc import Callable

from gi.repository import Gimp

from . import canvas, others, output, rendering, resizing, selecting
from .bridge import PlugInError
from .call import Excerpt, GimpCall, Outdated
from .limits import FRINGE, heal_reach
from .wire import Block


def check_start(tool: str, image: Gimp.Image, drawables: list[Gimp.Drawable]) -> None:
    """Refuse, before any dialog, what no setting could put right."""
    if len(drawables) != 1:
        raise PlugInError("Choose one layer to work on.")
    if image.get_base_type() == Gimp.ImageBaseType.INDEXED:
        raise PlugInError("An indexed image cannot be used: choose Image › Mode › RGB first.")
    if tool == "heal-selection" and not canvas.selection_of(image):
        raise PlugInError("Nothing is selected: select what should go, then try again.")
    if tool in ("select-object", "move") and not canvas.selection_of(image):
        raise PlugInError("Nothing is selected: select roughly around the thing, then try again.")
    if tool == "heal-transparency" and not drawables[0].has_alpha():
        raise PlugInError(
            "This layer has no transparency: select what should go and use Heal Selection."
        )
    if tool in ("uncrop", "enlarge") and (drawables[0].is_group() or not drawables[0].is_layer()):
        raise PlugInError("A group, mask or channel cannot be resized alone: choose a layer.")


def read_for_healing(call: GimpCall) -> Excerpt:
    """The selection and its surroundings, from the layer or from all that is visible."""
    area, bounds = call.selected_box(), call.layer_box
    hole = area
    if call.merged:
        if not call.drawable.is_layer():
            raise PlugInError("Sample merged works on layers: choose one, or turn it off.")
        hole, bounds = canvas.selection_of(call.image) or area, canvas.canvas_of(call.image)
    if call.options.get("refine"):
        hole = hole.with_refining().within(bounds)
    sent = call.surroundings(hole, bounds)
    guides = others.read_second_photo(call) | others.read_sketch(call, sent)
    if not call.merged:
        return Excerpt(call.read(sent) | guides, sent, hole)
    area = hole if call.new_layer else hole.within(call.layer_box)
    form = canvas.format_of(call.drawable, True)
    blocks = {
        "image": rendering.read_merged(call.drawable, sent, form, for_layer=not call.new_layer),
        "selection": canvas.read(call.image.get_selection(), sent),
        "under": canvas.read(call.drawable, area),
    }
    return Excerpt(blocks | guides, sent, area)


def read_for_moving(call: GimpCall) -> Excerpt:
    """One box round the selection, its surroundings and the place that it goes to."""
    old, options = call.selected_box(), call.options
    across, down = (round(side * max(options["factor"] - 1, 0) / 2) + 1 for side in old[2:])
    right, lower = options["right"], options["down"]
    both = old.grown(
        down - min(lower, 0), across + max(right, 0), down + max(lower, 0), across - min(right, 0)
    )
    margin = heal_reach((old.width + 2 * FRINGE, old.height + 2 * FRINGE), None) + FRINGE
    sent = both.grown(*[margin] * 4).within(call.layer_box)
    return Excerpt(call.read(sent), sent, both.grown(*[FRINGE] * 4).within(call.layer_box))


def heal_transparency(call: GimpCall) -> Gimp.Drawable:
    """Send the layer, or the selection and its surroundings."""
    if call.drawable.get_lock_alpha() and not call.new_layer:
        raise PlugInError(
            "This layer's alpha channel is locked: unlock it, or output to a new layer."
        )
    area = call.selected_box()
    sent = call.surroundings(area, call.layer_box)
    return call.change(Excerpt(call.read(sent), sent, area))


def read_for_filling(call: GimpCall) -> Excerpt:
    """The selection, the sample and any maps: Fill with Texture, and Resynthesize."""
    area = call.selected_box()
    sent = call.surroundings(area, call.layer_box) if call.options.get("join", True) else area
    if call.options.get("tile"):
        sent = call.layer_box
    blocks = call.read(sent) | others.read_sample(call)
    input_map, output_map = call.chosen.get("input-map"), call.chosen.get("output-map")
    if (input_map is None) != (output_map is None):
        raise PlugInError("Maps work in pairs: choose both an input and an output map, or neither.")
    if input_map is not None:
        source = call.chosen["source"] or call.drawable
        blocks["input-map"] = others.read_map(
            input_map, source, others.sample_box(call, source), "input"
        )
        blocks["output-map"] = others.read_map(output_map, call.drawable, sent, "output")
    return Excerpt(blocks, sent, area)


def map_style(call: GimpCall) -> Gimp.Drawable:
    """Send the selection and the sample."""
    area = call.selected_box()
    return call.change(Excerpt(call.read(area) | others.read_sample(call), area, area))


def generate_texture(call: GimpCall) -> Gimp.Drawable:
    """Send the selection, for the texture to be laid over it."""
    area = call.selected_box()
    return call.change(Excerpt(call.read(area), area, area))


def read_for_tiling(call: GimpCall) -> Excerpt:
    """The whole layer, whatever is selected."""
    whole = call.layer_box
    return Excerpt(call.read(whole, selection=False), whole, whole)


def edit(call: GimpCall) -> Gimp.Drawable:
    """Send the whole layer, its selection and its colour profile to the editor.

    The user may go on working in GIMP meanwhile. Neither that work nor the editor's is lost.
    """
    blocks, profile = call.read(call.layer_box), canvas.read_profile(call.drawable)
    like, original = output.Template.of(call.image), blocks["image"]
    Gimp.progress_set_text("Waiting for Texweave: press Return to GIMP there")
    try:
        result = call.ask(blocks | ({"profile": profile} if profile else {}))
    except Outdated as outdated:
        return _open_apart(call, like, original, outdated.result)
    if call.locked or call.read(call.layer_box, selection=False)["image"] != original:
        if not call.drawable.is_layer():
            return _open_apart(call, like, original, result)
        call.new_layer = True
    return call.write(call.layer_box, result)


def _open_apart(
    call: GimpCall, like: output.Template, original: Block, result: Block
) -> Gimp.Layer:
    """Open the editor's picture as a new image, because it has no place in the old one."""
    Gimp.message("The layer changed while Texweave was open, so the result is in a new image.")
    if not call.new_layer:
        return output.new_image(like, call.title, result)
    under = output.new_image(like, "Original", original)  # The result holds only the changes.
    return output.add_layer(under, call.title, canvas.box_of(under), result, on_top=True)


def render_texture(call: GimpCall) -> Gimp.Drawable:
    """Send the selection as a sample, and open the result as a new image."""
    sample, ratio = call.selected_box(), call.options.pop("ratio")
    call.options.setdefault("width", max(1, round(sample.width * ratio)))
    call.options.setdefault("height", max(1, round(sample.height * ratio)))
    return call.make_apart("Texture", call.read(sample, filtered=True))


PREVIEWED: dict[str, Callable[[GimpCall], Excerpt]] = {
    "heal-selection": read_for_healing,
    "fill-with-texture": read_for_filling,
    "resynthesize": read_for_filling,
    "make-seamless": read_for_tiling,
    "move": read_for_moving,
}
"""How to read for each procedure whose dialog shows a preview."""


def _change(call: GimpCall) -> Gimp.Drawable:
    return call.change(PREVIEWED[call.tool](call))


PROCEDURES: dict[str, Callable[[GimpCall], Gimp.Drawable]] = {
    **dict.fromkeys(PREVIEWED, _change),
    "heal-transparency": heal_transparency,
    "uncrop": resizing.uncrop,
    "render-texture": render_texture,
    "map-style": map_style,
    "enlarge": resizing.enlarge,
    "generate-texture": generate_texture,
    "select-object": selecting.select_object,
    "remove-dust": selecting.remove_dust,
    "edit": edit,
}
