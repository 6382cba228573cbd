"""The picture in a dialog's preview: fitted to whatever room it has, or at 100% and draggable."""

from itertools import product
from typing import NamedTuple

import gi

gi.require_version("Gdk", "3.0")
gi.require_version("GdkPixbuf", "2.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gdk, GdkPixbuf, GLib, Gtk  # noqa: E402

from .rect import GimpRect  # noqa: E402

_SMALLEST_SIDE = 400
_CHECKS = 8, 0x999999, 0x666666  # These are the side and shades of GIMP's own chequerboard.
_OPAQUE = 255


class Scene(NamedTuple):
    """A picture, its `copies` across and down, and the part of all that which is to be judged."""

    picture: GdkPixbuf.Pixbuf
    focus: GimpRect
    copies: tuple[int, int] = (1, 1)


class Viewer(Gtk.Layout):
    """It draws only what is in view, so that nine copies of a photo cost no more than one."""

    def __init__(self) -> None:
        super().__init__(width_request=_SMALLEST_SIDE, height_request=_SMALLEST_SIDE)
        self._image = Gtk.Image()
        self.put(self._image, 0, 0)
        self._scene: Scene | None = None
        self._scaled: GdkPixbuf.Pixbuf | None = None
        self._full_size, self._room, self._due = False, (0, 0), 0
        self._centre, self._pointer = (0.0, 0.0), (0.0, 0.0)
        self.add_events(Gdk.EventMask.BUTTON_PRESS_MASK | Gdk.EventMask.BUTTON_MOTION_MASK)
        self.connect("size-allocate", self._resized)
        self.connect("button-press-event", self._pressed)
        self.connect("motion-notify-event", self._dragged)
        self.connect("destroy", lambda _: self._due and GLib.source_remove(self._due))

    def set_scene(self, scene: Scene | None) -> None:
        """Show another picture. It stays where it was dragged to, unless the focus has moved."""
        moved = scene is not None and (self._scene is None or scene[1:] != self._scene[1:])
        self._scene, self._scaled = scene, None
        if moved:
            self._recentre()
        self._redraw_soon()

    def set_full_size(self, full_size: bool) -> None:
        """Show each pixel as one of the screen's, or else fit the focus into the room."""
        self._full_size = full_size
        self._recentre()
        self._redraw_soon()

    def _recentre(self) -> None:
        """At 100%, copies are judged where they meet."""
        if self._scene is None:
            return
        picture, (x, y, width, height), (across, down) = self._scene
        self._centre = (
            picture.get_width() if self._full_size and across > 1 else x + width / 2,
            picture.get_height() if self._full_size and down > 1 else y + height / 2,
        )

    def _resized(self, _: Gtk.Widget, place: Gdk.Rectangle) -> None:
        if self._room != (place.width, place.height):
            self._room = place.width, place.height
            self._redraw_soon()

    def _pressed(self, _: Gtk.Widget, event: Gdk.EventButton) -> bool:
        self._pointer = event.x_root, event.y_root
        return True

    def _dragged(self, _: Gtk.Widget, event: Gdk.EventMotion) -> bool:
        (x, y), (old_x, old_y) = self._centre, self._pointer
        self._pointer = event.x_root, event.y_root
        if self._full_size:
            self._centre = x + old_x - event.x_root, y + old_y - event.y_root
            self._redraw_soon()
        return True

    def _redraw_soon(self) -> None:
        self._due = self._due or GLib.idle_add(self._redraw)

    def _redraw(self) -> bool:
        self._due = 0
        shown = self._frame(self._scene) if self._scene and all(self._room) else None
        self._image.set_from_pixbuf(shown)
        return GLib.SOURCE_REMOVE

    def _frame(self, scene: Scene) -> GdkPixbuf.Pixbuf:
        """All that is in view, over a chequerboard."""
        room, focus = self._room, scene.focus
        zoom = 1 if self._full_size else min(room[0] / focus.width, room[1] / focus.height, 1)
        tile = self._at_zoom(scene.picture, zoom)
        size = tile.get_width(), tile.get_height()
        left, top = (
            _start(room[axis], size[axis] * scene.copies[axis], self._centre[axis] * zoom)
            for axis in (0, 1)
        )
        if self._full_size:  # A drag goes no further than the picture does.
            self._centre = room[0] // 2 - left, room[1] // 2 - top
        frame = GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, True, 8, *room)
        frame.fill(0)
        for col, row in product(*map(range, scene.copies)):
            place = GimpRect(left + col * size[0], top + row * size[1], *size)
            if not (part := place.within(GimpRect(0, 0, *room))).empty:
                as_it_is = 1, 1, GdkPixbuf.InterpType.NEAREST, _OPAQUE
                tile.composite_color(frame, *part, *place[:2], *as_it_is, *part[:2], *_CHECKS)
        return frame

    def _at_zoom(self, picture: GdkPixbuf.Pixbuf, zoom: float) -> GdkPixbuf.Pixbuf:
        if zoom == 1:
            return picture
        size = [max(int(side * zoom), 1) for side in (picture.get_width(), picture.get_height())]
        if not self._scaled or [self._scaled.get_width(), self._scaled.get_height()] != size:
            self._scaled = picture.scale_simple(*size, GdkPixbuf.InterpType.BILINEAR)
        return self._scaled


def _start(room: int, length: int, centre: float) -> int:
    """Where a picture starts, to have `centre` in the middle as far as it fills the room."""
    if length <= room:
        return (room - length) // 2
    return min(max(room // 2 - round(centre), room - length), 0)
