"""A dialog's preview. It shows the very order that OK then writes, and never touches the image."""

from collections.abc import Callable
from functools import cache, partial

import gi

gi.require_version("GdkPixbuf", "2.0")
gi.require_version("Gtk", "3.0")
from gi.repository import GdkPixbuf, Gegl, Gimp, GLib, GObject, Gtk  # noqa: E402

from . import canvas  # noqa: E402
from .bridge import Order, PlugInError  # noqa: E402
from .call import Excerpt, GimpCall  # noqa: E402
from .procedures import PREVIEWED  # noqa: E402
from .rect import GimpRect  # noqa: E402
from .viewer import Scene, Viewer  # noqa: E402
from .wire import Block  # noqa: E402

_POLL_MS = 10  # An answer is then shown within a frame.
_TILED = "make-seamless"
_COPIES = {"both": (3, 3), "across": (3, 1), "down": (1, 3)}


class Preview(Gtk.Box):
    """The result for the dialog's present options, with Try again and a look at the original."""

    def __init__(self, config: Gimp.ProcedureConfig, make_call: Callable[[], GimpCall]) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=6, margin=6)
        self._config, self._make_call = config, make_call
        self._scenes: list[Callable[[], Scene]] = []  # the result's, and the original's
        self._excerpt: Excerpt | None = None  # It is kept for as long as only the seed changes.
        self._timer, self._reading, self._stale, self._closed = 0, False, False, False
        self._lay_out()
        config.connect("notify", self._option_changed)
        self.connect("map", self._watch_the_window)
        self.connect("destroy", self._close)

    def _lay_out(self) -> None:
        self._viewer = Viewer()
        self._bar = Gtk.ProgressBar()
        self._words = Gtk.Label(wrap=True, max_width_chars=1, xalign=0)
        self._original = Gtk.CheckButton(label="Show ori_ginal", use_underline=True)
        self._original.connect("toggled", self._draw)
        full_size = Gtk.CheckButton(label="_100%", use_underline=True)
        full_size.set_tooltip_text("Show every pixel; drag the picture to see the rest")
        full_size.connect("toggled", lambda box: self._viewer.set_full_size(box.get_active()))
        again = Gtk.Button(label="_Try again", use_underline=True)
        again.set_tooltip_text("Show another variation, from the next seed")
        again.connect("clicked", self._try_again)
        # For a key, GTK would show the button pressed for a quarter of a second before it acts.
        again.connect("mnemonic-activate", self._try_again)
        buttons = Gtk.Box(spacing=8)
        buttons.pack_start(self._original, False, False, 0)
        buttons.pack_start(full_size, False, False, 0)
        buttons.pack_end(again, False, False, 0)
        self.pack_start(Gtk.Frame(child=self._viewer), True, True, 0)
        for widget in (self._bar, buttons, self._words):
            self.pack_start(widget, False, False, 0)
        self.show_all()

    def _watch_the_window(self, *_: object) -> None:
        """The user may go back to GIMP and change the selection or the pixels."""
        self.get_toplevel().connect("focus-in-event", self._read_again)
        self._read_again()

    def _option_changed(self, _: Gimp.ProcedureConfig, option: GObject.ParamSpec) -> None:
        if option.name == "seed":
            self._update_soon()
        else:
            self._read_again()

    def _read_again(self, *_: object) -> None:
        self._excerpt = None
        self._update_soon()

    def _try_again(self, *_: object) -> bool:
        seeds = self._config.find_property("seed").maximum + 1
        self._config.set_property("seed", (self._config.get_property("seed") + 1) % seeds)
        return True

    def _close(self, *_: object) -> None:
        self._closed = True
        self._schedule(None)

    def _schedule(self, step: Callable[[], None] | None, delay: int = 0) -> None:
        """Have `step` come next, in place of whatever was due."""

        def run() -> bool:
            self._timer = 0
            if step is not None:
                step()
            return GLib.SOURCE_REMOVE

        if self._timer:
            GLib.source_remove(self._timer)
        self._timer = 0 if self._closed else GLib.timeout_add(delay, run)

    def _update_soon(self) -> None:
        if self._reading:
            self._stale = True
        else:
            self._schedule(self._update)  # Reset changes every option, but this runs only once.

    def _update(self) -> None:
        self._reading, self._stale = True, False
        try:
            call = self._make_call()
            with canvas.pausing(_handle_events):
                excerpt = self._excerpt or PREVIEWED[call.tool](call)
            self._excerpt = None if self._stale else excerpt
            self._schedule(partial(self._follow, call.submit(excerpt), _staging(call, excerpt)))
        except PlugInError as error:
            self._show([], str(error))
        finally:
            self._reading = False
        if self._stale:
            self._update_soon()

    def _follow(self, order: Order, stage: Callable[[Block], Scene]) -> None:
        if order.done.is_set():
            blocks = [order.answer["after"], order.blocks["image"]] if order.answer else []
            scenes: list[Callable[[], Scene]] = [cache(partial(stage, each)) for each in blocks]
            self._show(scenes, order.error or " ".join(order.notes))
            return
        self._viewer.set_opacity(0.5)  # What is shown is no longer what OK would give.
        self._bar.set_opacity(1)
        self._bar.set_fraction(order.progress)
        self._schedule(partial(self._follow, order, stage), _POLL_MS)

    def _show(self, scenes: list[Callable[[], Scene]], words: str) -> None:
        self._scenes = scenes
        self._words.set_text(words)
        self._viewer.set_opacity(1)
        self._bar.set_opacity(0)
        self._draw()

    def _draw(self, *_: object) -> None:
        self._viewer.set_scene(
            self._scenes[self._original.get_active()]() if self._scenes else None
        )


def _handle_events() -> None:
    while Gtk.events_pending():
        Gtk.main_iteration_do(False)


def _staging(call: GimpCall, excerpt: Excerpt) -> Callable[[Block], Scene]:
    """How to show a block that covers all that was sent: tiled, or around the area that changes."""
    whole, area = excerpt.sent.relative_to(excerpt.sent), excerpt.area.relative_to(excerpt.sent)
    margin = max(area.width, area.height) // 4
    focus, copies = area.grown(margin, margin, margin, margin).within(whole), (1, 1)
    if call.tool == _TILED:
        copies = _COPIES[call.options.get("axes", "both")]
        focus = GimpRect(0, 0, whole.width * copies[0], whole.height * copies[1])
    form = canvas.format_of(call.drawable, alpha=excerpt.blocks["image"].channels % 2 == 0)
    return lambda block: Scene(_in_srgb(block, form), focus, copies)


def _in_srgb(block: Block, form: canvas.PixelFormat) -> GdkPixbuf.Pixbuf:
    whole = Gegl.Rectangle.new(0, 0, block.width, block.height)
    buffer = Gegl.Buffer.new(canvas.SRGB.name, 0, 0, block.width, block.height)
    buffer.set(whole, form.name, block.data)
    data = GLib.Bytes.new(buffer.get(whole, 1.0, canvas.SRGB.name, Gegl.AbyssPolicy.NONE))
    return GdkPixbuf.Pixbuf.new_from_bytes(
        data, GdkPixbuf.Colorspace.RGB, True, 8, block.width, block.height, 4 * block.width
    )
