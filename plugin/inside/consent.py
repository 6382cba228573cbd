"""Asking whether an optional model may be downloaded."""

import gi

gi.require_version("GimpUi", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import GimpUi, Gtk  # noqa: E402


def agrees_to_download(title: str, terms: str) -> bool:
    """Show a model's `terms`, and say whether the user pressed Download."""
    GimpUi.init("texweave")
    dialog = Gtk.MessageDialog(
        title=title,
        message_type=Gtk.MessageType.QUESTION,
        text=f"{title} needs a model. Download it now?",
        secondary_text=terms,
        skip_taskbar_hint=False,
    )
    dialog.add_buttons("_Cancel", Gtk.ResponseType.CANCEL, "_Download", Gtk.ResponseType.OK)
    GimpUi.window_set_transient(dialog)
    try:
        return dialog.run() == Gtk.ResponseType.OK
    finally:
        dialog.destroy()
        while Gtk.events_pending():  # Otherwise the window would stay up during the download.
            Gtk.main_iteration()
