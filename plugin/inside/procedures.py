"""GIMP's side of each procedure: which pixels to send, and where the answer goes."""

from collections.abc import Callable

from gi.repository import Gimp

from . import canvas, output, rendering, selecting
from .bridge import PlugInError
from .call import Excerpt, GimpCall, Outdated
from .limits import FRINGE, heal_reach, uncrop_margin
from .rect import GimpRect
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
    others = _second_photo(call) | _sketch(call, sent)
    if not call.merged:
        return Excerpt(call.read(sent) | others, sent, hole)
    area = hole if call.new_layer else hole.within(call.layer_box)
    form = canvas.format_of(call.drawable, True)
    blocks = {
        "image": rendering.read_merged(call.drawable, sent, form, for_layer=not call.new_layer),
        "selection": canvas.read(call.image.get_selection(), sent),
        "under": canvas.read(call.drawable, area),
    }
    return Excerpt(blocks | others, sent, area)


def _second_photo(call: GimpCall) -> dict[str, Block]:
    """The whole of the other shot, if one is chosen, in the layer's colours."""
    other = call.chosen["reference"]
    if other is None:
        return {}
    if other == call.drawable:
        raise PlugInError(
            "The second photo is the layer being healed: choose another shot, or none."
        )
    return {"reference": call.read_other(other, canvas.box_of(other))}


def _sketch(call: GimpCall, box: GimpRect) -> dict[str, Block]:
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
    blocks = call.read(sent) | _sample(call)
    input_map, output_map = call.chosen.get("input-map"), call.chosen.get("output-map")
    if (input_map is None) != (output_map is None):
        raise PlugInError("Maps work in pairs: choose both an input and an output map, or neither.")
    if input_map is not None:
        source = call.chosen["source"] or call.drawable
        blocks["input-map"] = _read_map(input_map, source, _sample_box(call, source), "input")
        blocks["output-map"] = _read_map(output_map, call.drawable, sent, "output")
    return Excerpt(blocks, sent, area)


def map_style(call: GimpCall) -> Gimp.Drawable:
    """Send the selection and the sample."""
    area = call.selected_box()
    return call.change(Excerpt(call.read(area) | _sample(call), area, area))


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
    return _make_apart(call, "Texture", call.read(sample, filtered=True))


def _make_apart(call: GimpCall, name: str, blocks: dict[str, Block]) -> Gimp.Layer:
    """Have the engine work on `blocks`, and open the result as a new image."""
    like = output.Template.of(call.image)
    return output.new_image(like, name, call.ask(blocks, replace=True))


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
        return _make_apart(call, call.title, blocks)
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


def _sample_box(call: GimpCall, source: Gimp.Drawable) -> GimpRect:
    """The part of the source to copy from. Only in another image does a selection narrow it."""
    box = canvas.box_of(source) if source.get_image() == call.image else canvas.selected_on(source)
    if box.empty:
        raise PlugInError(
            "The selection in the source's image misses the source: move or clear it."
        )
    return box


def _sample(call: GimpCall) -> dict[str, Block]:
    """The source or the pattern, in the layer's colours, and what may be copied of it."""
    source, pattern = call.chosen["source"], call.chosen.get("pattern")
    if source is None and "pattern" in call.chosen:
        return {"sample": canvas.read_pattern(pattern or Gimp.context_get_pattern(), call.drawable)}
    source = source or call.drawable
    box, owner = _sample_box(call, source), source.get_image()
    blocks = {"sample": call.read_other(source, box)}
    if canvas.selection_of(owner) and owner != call.image:
        blocks["sample-selection"] = canvas.read(owner.get_selection(), box)
    elif canvas.selection_of(owner) and source == call.drawable:
        blocks["sample-hole"] = canvas.read(owner.get_selection(), box)
    return blocks


def _read_map(drawn: Gimp.Drawable, owner: Gimp.Drawable, box: GimpRect, which: str) -> Block:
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
    "uncrop": uncrop,
    "render-texture": render_texture,
    "map-style": map_style,
    "enlarge": enlarge,
    "generate-texture": generate_texture,
    "select-object": selecting.select_object,
    "remove-dust": selecting.remove_dust,
    "edit": edit,
}
