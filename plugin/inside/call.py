"""One run of a procedure: what it was given, and the steps that the procedures share."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from gi.repository import Gimp

from . import canvas, output, rendering, wire
from .blocks import differing, where
from .bridge import Engine, Order, PlugInError
from .rect import GimpRect
from .wire import Block

_READING = ("render-texture", "select-object")


class Abandoned(Exception):
    """The user closed the dialog or the editor, and wants nothing changed."""


class Outdated(PlugInError):
    """The drawable changed while the engine worked, so that `result` no longer fits it."""

    def __init__(self, result: Block) -> None:
        super().__init__("The layer was removed, resized or converted meanwhile: try again.")
        self.result = result


class Excerpt(NamedTuple):
    """The `blocks` that were read from the box `sent`, and the `area` of it that may change."""

    blocks: dict[str, Block]
    sent: GimpRect
    area: GimpRect


def _show_progress(done: float) -> None:
    Gimp.progress_update(done)
    Gimp.version()  # Unchanged progress is not sent. This is, and ends us if GIMP has crashed.


@dataclass
class GimpCall:
    """`options` go to the engine; a procedure takes out the ones that it acts on itself."""

    tool: str
    title: str
    image: Gimp.Image
    drawable: Gimp.Drawable
    options: dict[str, Any]
    chosen: dict[str, Any]  # drawables and patterns, by argument
    new_layer: bool
    engine: Engine
    merged: bool = False  # Whether to read all that is visible, and not the drawable alone.
    previewed: bool = False
    laid: Block | None = None  # The last result as this layer would hold it, for its live filters.

    @property
    def layer_box(self) -> GimpRect:
        """Where the drawable lies."""
        return canvas.box_of(self.drawable)

    @property
    def locked(self) -> bool:
        """Whether the drawable's pixels are locked."""
        return any(item.get_lock_content() for item in canvas.lineage(self.drawable))

    def selected_box(self) -> GimpRect:
        """The part of the drawable to work on. A selection that misses it is refused."""
        box = canvas.selected_on(self.drawable)
        if box.empty:
            raise PlugInError("The selection misses this layer: move it, or choose another layer.")
        return box

    def surroundings(self, box: GimpRect, bounds: GimpRect) -> GimpRect:
        """`box` and the part of `bounds` around it that the core may read."""
        if self.chosen.get("reference"):  # Registering it may take the whole picture.
            return bounds
        near, wrap = box.with_context(self.options.get("context")), self.options.get("wrap")
        if self.previewed:  # A narrow sampling width would leave little to judge the result by.
            near = max(near, box.with_context(None), key=lambda rect: rect.width)
        if wrap in ("across", "both", "sphere"):
            near = near._replace(x=bounds.x, width=bounds.width)
        if wrap in ("down", "both", "sphere"):
            near = near._replace(y=bounds.y, height=bounds.height)
        return near.within(bounds)

    def read(
        self, box: GimpRect, selection: bool = True, filtered: bool = False
    ) -> dict[str, Block]:
        """The drawable's pixels in `box`, and the selection there if there is one.

        A result that leaves the image leaves its live filters too, so it is read `filtered`.
        """
        read = rendering.read_filtered if filtered else canvas.read
        blocks = {"image": read(self.drawable, box)}
        if selection and canvas.selection_of(self.image):
            blocks["selection"] = canvas.read(self.image.get_selection(), box)
        return blocks

    def read_other(self, other: Gimp.Drawable, box: GimpRect, alpha: bool = False) -> Block:
        """Pixels to copy from, in the drawable's colours, with `alpha` even if they have none.

        They come through their own live filters, unless the result will pass through others.
        """
        form = canvas.format_of(self.drawable, alpha or other.has_alpha())
        if rendering.has_live_filter(self.drawable) and not (self.merged and self.new_layer):
            return canvas.read(other, box, form)
        return rendering.read_filtered(other, box, form)

    @property
    def writes(self) -> bool:
        """Whether this run changes the image's pixels, and not just its selection or a new one."""
        return self.tool not in _READING and not self.options.get("only_select")

    def download(self, model: str) -> None:
        """Have the engine fetch an optional model."""
        Gimp.progress_set_text("Downloading the model")
        self.engine.ask({"tool": wire.DOWNLOAD, "model": model}, {}, _show_progress)
        Gimp.progress_set_text(self.title)

    def check_writable(self) -> None:
        """Refuse a drawable that cannot take the result."""
        if self.new_layer:
            if not self.drawable.is_layer():
                raise PlugInError(
                    "A mask or channel cannot go to a new layer: output to this layer."
                )
            if self.drawable.is_group() and self._needs_filters():
                raise PlugInError(
                    "This group has a live filter, which a new layer would lack: "
                    "choose a layer in the group, or hide the filter."
                )
        elif self.drawable.is_group():
            raise PlugInError(
                "This is a layer group: choose a layer in it, or output to a new layer."
            )
        elif self.locked:
            raise PlugInError(
                "This layer's pixels are locked: unlock them, or output to a new layer."
            )

    def submit(self, excerpt: Excerpt) -> Order:
        """Start the work that `change` would wait for."""
        request = self._request(excerpt.area.relative_to(excerpt.sent), False)
        return self.engine.submit(request, excerpt.blocks)

    def ask(
        self, blocks: dict[str, Block], area: GimpRect | None = None, replace: bool = False
    ) -> Block:
        """Have the engine work on `blocks`, and return the result within `area` of them.

        With `replace` the result is returned as it is, and not laid over the drawable's pixels.
        """
        before = self._state()
        order = self.engine.ask(self._request(area, replace), blocks, _show_progress)
        if "result" not in order.answer:
            raise Abandoned
        if self._state() != before:
            raise Outdated(order.answer["result"])
        for note in order.notes:
            Gimp.message(note)
        self.laid = order.answer.get("laid")
        return order.answer["result"]

    def change(self, excerpt: Excerpt) -> Gimp.Drawable:
        """Send an excerpt, and write the result. What the user paints meanwhile stays."""
        blocks, sent, area = excerpt
        on_layer = area.relative_to(self.layer_box)
        before = None if self.new_layer else canvas.read(self.drawable, area)
        result = self.ask(blocks, area.relative_to(sent))
        self.check_writable()  # It may have been locked meanwhile, or moved.
        area = on_layer._replace(x=on_layer.x + self.layer_box.x, y=on_layer.y + self.layer_box.y)
        while before is not None and (now := canvas.read(self.drawable, area)) != before:
            before, result = now, where(differing(before, now), now, result)
        return self.write(area, result)

    def make_apart(self, name: str, blocks: dict[str, Block]) -> Gimp.Layer:
        """Have the engine work on `blocks`, and open the result as a new image."""
        like = output.Template.of(self.image)
        return output.new_image(like, name, self.ask(blocks, replace=True))

    def write(self, area: GimpRect, result: Block) -> Gimp.Drawable:
        """Put the result in `area` of the drawable or on a new layer, and return whichever."""
        with output.one_step(self.image):
            if self.new_layer:
                return self.add_layer(area, result)
            output.overwrite(self.drawable, area, result)
        return self.drawable

    def add_layer(self, area: GimpRect, result: Block) -> Gimp.Layer:
        """Put the result on a new layer, as the drawable's live filters would show it."""
        if self._needs_filters():
            laid = self.laid or result
            area, result = rendering.through_filters(self.drawable, area, laid, result)
        return output.add_layer(self.drawable, self.title, area, result, on_top=self.merged)

    def _request(self, area: GimpRect | None, replace: bool) -> dict[str, Any]:
        return {
            "tool": self.tool,
            "options": self.options,
            "area": area,
            "replace": replace,
            "new-layer": self.new_layer,
            "also-laid": self.new_layer and self._needs_filters(),
            "preview": self.previewed,
            "linear": self.drawable.is_layer() and canvas.format_of(self.drawable).linear,
            "locked-channels": self._locked_channels(),
        }

    def _needs_filters(self) -> bool:
        """Whether a new layer must be given the look of the drawable's live filters."""
        return not self.merged and rendering.has_live_filter(self.drawable)

    def _state(self) -> tuple[object, ...]:
        """What must stay the same while the engine works, for its result to fit."""
        if not canvas.is_present(self.drawable) or self.drawable.is_indexed():
            return ()
        return self.layer_box[2:], canvas.format_of(self.drawable)

    def _locked_channels(self) -> list[int]:
        """The channels that the alpha lock and the Channels dialog protect."""
        if not self.drawable.is_layer():
            return []
        gray, active = self.drawable.is_gray(), self.image.get_component_active
        names = ["GRAY"] if gray else ["RED", "GREEN", "BLUE"]
        locked = [not active(getattr(Gimp.ChannelType, name)) for name in names]
        if self.drawable.has_alpha():  # GIMP will not say whether a grey image's alpha is active.
            off = not gray and not active(Gimp.ChannelType.ALPHA)
            locked.append(off or self.drawable.get_lock_alpha())
        return [index for index, is_locked in enumerate(locked) if is_locked]
