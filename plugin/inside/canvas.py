"""Reading GIMP's pixels exactly as they are stored. Boxes are in the canvas's coordinates."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from gi.repository import Babl, Gegl, Gimp

from .rect import GimpRect
from .wire import Block

_STRIP = 1 << 20  # So many pixels are read in about a frame of a dialog.
_pauses: list[Callable[[], None]] = []


class PixelFormat(NamedTuple):
    """How pixels are stored: babl's full name, which includes the colour space, and its parts."""

    name: str
    model: str  # such as R'G'B'A
    type: str  # such as u16

    @property
    def channels(self) -> int:
        """How many numbers make a pixel."""
        return sum(map(str.isalpha, self.model))

    @property
    def linear(self) -> bool:
        """Whether the numbers are linear light."""
        return self.model.isalpha()


SRGB = PixelFormat("R'G'B'A u8", "R'G'B'A", "u8")


def format_of(drawable: Gimp.Drawable, alpha: bool | None = None) -> PixelFormat:
    """The drawable's own format, with or without alpha if that is given."""
    own = drawable.get_format()
    model, kind = Babl.format_get_encoding(own).split()
    if alpha is not None:
        model = model.removesuffix("A") + "A" * alpha
    wanted = Babl.format_with_space(f"{model} {kind}", Babl.format_get_space(own))
    return PixelFormat(Babl.get_name(wanted), model, kind)


def box_of(drawable: Gimp.Drawable) -> GimpRect:
    """Where the drawable lies."""
    _, x, y = drawable.get_offsets()
    return GimpRect(x, y, drawable.get_width(), drawable.get_height())


def is_present(item: Gimp.Item) -> bool:
    """Whether the item is still in an image. One that was deleted lives on in the undo history."""
    if not item.is_valid():
        return False
    if item.is_layer_mask():
        owner = Gimp.Layer.from_mask(item)
        return owner is not None and is_present(owner) and owner.get_mask() == item
    image = item.get_image()
    find = image.get_layer_by_tattoo if item.is_layer() else image.get_channel_by_tattoo
    return item.is_selection() or find(item.get_tattoo()) == item


def canvas_of(image: Gimp.Image) -> GimpRect:
    """The whole canvas."""
    return GimpRect(0, 0, image.get_width(), image.get_height())


def selection_of(image: Gimp.Image) -> GimpRect | None:
    """The bounds of the selection, or None if nothing is selected."""
    _, any_selected, left, top, right, bottom = Gimp.Selection.bounds(image)
    return GimpRect(left, top, right - left, bottom - top) if any_selected else None


def selected_on(drawable: Gimp.Drawable) -> GimpRect:
    """The bounds of the selection on the drawable; all of it if nothing is selected."""
    whole = box_of(drawable)
    return (selection_of(drawable.get_image()) or whole).within(whole)


def read(drawable: Gimp.Drawable, box: GimpRect, form: PixelFormat | None = None) -> Block:
    """The drawable's pixels in `box`, by default in its own format; zero beyond its edges."""
    box, form = box.relative_to(box_of(drawable)), form or format_of(drawable)
    return _read_buffer(drawable.get_buffer(), box, form)


def read_extended(drawable: Gimp.Drawable, box: GimpRect) -> Block:
    """The drawable's pixels in `box`, with its edge repeated beyond it."""
    box, form = box.relative_to(box_of(drawable)), format_of(drawable)
    return _read_buffer(drawable.get_buffer(), box, form, Gegl.AbyssPolicy.CLAMP)


def lineage(item: Gimp.Item) -> list[Gimp.Item]:
    """The item and the groups that hold it, whose locks and live filters it inherits."""
    parent = item.get_parent()
    return [item, *lineage(parent)] if parent else [item]


def all_layers(layers: list[Gimp.Layer]) -> list[Gimp.Layer]:
    """The layers and everything inside them."""
    return [found for layer in layers for found in (layer, *all_layers(layer.get_children()))]


def is_generated(drawable: Gimp.Drawable) -> bool:
    """Whether GIMP draws it from a text, a path or a linked file, which a write would cut off."""
    kinds = ("is_text_layer", "is_vector_layer", "is_link_layer")  # The last two came with 3.2.
    if not any(getattr(drawable, kind)() for kind in kinds if hasattr(drawable, kind)):
        return False
    return not (hasattr(drawable, "is_rasterized") and drawable.is_rasterized())


def read_pattern(pattern: Gimp.Pattern, like: Gimp.Drawable) -> Block:
    """One repeat of the pattern, in the drawable's colour space and precision."""
    _, width, height, channels = pattern.get_info()
    buffer = pattern.get_buffer(0, 0, Babl.format("R'G'B'A float"))
    return _read_buffer(buffer, GimpRect(0, 0, width, height), format_of(like, channels % 2 == 0))


def read_profile(drawable: Gimp.Drawable) -> Block | None:
    """The ICC profile that describes the layer's numbers, or None for plain sRGB."""
    if not drawable.is_layer():
        return None
    image = drawable.get_image()
    profile = image.get_color_profile()
    if format_of(drawable).linear:
        profile = image.get_effective_color_profile()
        profile = profile.new_linear_from_color_profile() or profile
    data = bytes(profile.get_icc_profile()) if profile else b""
    return Block(len(data), 1, 1, "u8", data) if data else None


def _read_buffer(
    buffer: Gegl.Buffer,
    box: GimpRect,
    form: PixelFormat,
    beyond: Gegl.AbyssPolicy = Gegl.AbyssPolicy.NONE,
) -> Block:
    rows = max(_STRIP // box.width, 1) if _pauses else box.height
    strips = []
    for top in range(box.y, box.y + box.height, rows):
        strip = GimpRect(box.x, top, box.width, rows).within(box)
        strips.append(buffer.get(Gegl.Rectangle.new(*strip), 1.0, form.name, beyond))
        for pause in _pauses:
            pause()
    return Block(box.width, box.height, form.channels, form.type, b"".join(strips))


@contextmanager
def pausing(pause: Callable[[], None]) -> Iterator[None]:
    """Call `pause` now and then during every read in here, so that a dialog stays alive."""
    _pauses.append(pause)
    try:
        yield
    finally:
        _pauses.pop()
