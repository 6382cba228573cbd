"""GIMP's own procedure dialog, laid out from the manifest."""

from collections.abc import Callable

import gi

gi.require_version("GimpUi", "3.0")
gi.require_version("Gtk", "3.0")
from gi.repository import Gimp, GimpUi, GObject, Gtk  # noqa: E402

from .arguments import Declaration, applies  # noqa: E402
from .canvas import all_layers  # noqa: E402

_NOTHING = -1
_TALLEST = 590  # Rows scroll beyond this many pixels, so that OK stays on a small screen.


def confirm(
    procedure: Gimp.Procedure,
    config: Gimp.ProcedureConfig,
    title: str,
    arguments: list[Declaration],
    make_preview: Callable[[], Gtk.Widget] | None,
) -> bool:
    """Let the user change `config`, and say whether they pressed OK."""
    GimpUi.init("texweave")
    dialog = GimpUi.ProcedureDialog.new(procedure, config, title)
    labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
    rows = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6, margin=6, visible=True)
    rare = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=6, margin_top=6, visible=True)
    more = Gtk.Expander(label="_More options", use_underline=True, child=rare, margin_top=6)
    for argument in sorted(arguments, key=lambda argument: argument["row"]):
        row = _row(config, argument, labels)
        (rare if argument["rare"] else rows).pack_start(row, False, False, 0)
        if argument["rare"] and _is_changed(config, argument):
            more.set_expanded(True)  # A setting that was kept from the last run must not hide.
        if "when" in argument:
            _show_when_it_applies(row, config, argument)
    more.set_visible(bool(rare.get_children()))
    rows.pack_start(more, False, False, 0)
    scroller = Gtk.ScrolledWindow(
        hscrollbar_policy=Gtk.PolicyType.NEVER,
        propagate_natural_height=True,
        max_content_height=_TALLEST,
        overlay_scrolling=False,
        visible=True,
    )
    scroller.add(rows)
    columns = Gtk.Box(spacing=6, visible=True)
    columns.pack_start(scroller, make_preview is None, True, 0)
    if make_preview is not None:
        columns.pack_start(make_preview(), True, True, 0)
    dialog.get_content_area().pack_start(columns, True, True, 0)
    dialog.set_resizable(make_preview is not None)  # A fixed one shrinks when rows are hidden.
    try:
        return dialog.run()
    finally:
        dialog.destroy()


def _is_changed(config: Gimp.ProcedureConfig, argument: Declaration) -> bool:
    value = config.get_property(argument["name"])
    return applies(config, argument) and value != argument.get("default")


def _row(config: Gimp.ProcedureConfig, argument: Declaration, labels: Gtk.SizeGroup) -> Gtk.Widget:
    """A label and a control. A tick box carries its own label."""
    name, kind = argument["name"], argument["kind"]
    row = Gtk.Box(spacing=8, tooltip_text=config.find_property(name).get_blurb())
    label = Gtk.Label(label="" if kind == "bool" else argument["label"], xalign=0)
    labels.add_widget(label)
    row.pack_start(label, False, False, 0)
    if kind in ("int", "float"):
        control = _number(config, argument)
    elif kind == "drawable":
        control = _drawable_list(config, argument)
    elif kind == "choice":
        control = GimpUi.prop_choice_combo_box_new(config, name)
    elif kind == "bool":
        control = GimpUi.prop_check_button_new(config, name, argument["label"])
    elif kind == "text":
        control = GimpUi.prop_entry_new(config, name, -1)
    else:
        control = GimpUi.prop_pattern_chooser_new(config, name, argument["label"])
        control.get_label().set_no_show_all(True)
        control.get_label().hide()
    row.pack_start(control, True, True, 0)
    label.set_mnemonic_widget(control)
    row.show_all()
    return row


def _show_when_it_applies(
    row: Gtk.Widget, config: Gimp.ProcedureConfig, argument: Declaration
) -> None:
    def update(*_: object) -> None:
        row.set_visible(applies(config, argument))

    config.connect(f"notify::{argument['when'][0]}", update)
    update()


def _number(config: Gimp.ProcedureConfig, argument: Declaration) -> Gtk.Widget:
    """A spin button, with an Automatic tick box if the value may be left to Texweave."""
    name, low, high = argument["name"], argument["low"], argument["high"]
    step, digits = 2.0 if argument["odd"] else 1.0, 0
    if argument["kind"] == "float":
        step = 0.01 if high - low <= 4 else 0.1 if high - low <= 50 else 1
        digits = 3 if 0 < low < 0.1 or low < 0 else 2 if step < 1 else 1
    if "automatic" not in argument:
        return GimpUi.prop_spin_button_new(config, name, step, 10 * step, digits)
    spin = GimpUi.SpinButton.new_with_range(low, high, step)
    spin.set_digits(digits)
    spin.set_value(argument["offer"])
    automatic = Gtk.CheckButton(label="Automatic")
    automatic.bind_property("active", spin, "sensitive", GObject.BindingFlags.INVERT_BOOLEAN)

    def show(*_: object) -> None:
        value = config.get_property(name)
        if value >= low:
            spin.set_value(value)
        automatic.set_active(value < low)
        spin.set_value(spin.get_value())  # This draws its text again.

    def blank(*_: object) -> bool:
        if automatic.get_active():
            spin.set_text("")
        return automatic.get_active()

    def store(*_: object) -> None:
        value = spin.get_value() if digits else spin.get_value_as_int() | argument["odd"]
        value = argument["automatic"] if automatic.get_active() else value
        if value != config.get_property(name):
            config.set_property(name, value)

    spin.connect("output", blank)
    show()
    config.connect(f"notify::{name}", show)
    spin.connect("value-changed", lambda _: None if automatic.get_active() else store())
    automatic.connect("toggled", store)
    box = Gtk.Box(spacing=8)
    box.pack_start(spin, True, True, 0)
    box.pack_start(automatic, False, False, 0)
    return box


def _drawable_list(config: Gimp.ProcedureConfig, argument: Declaration) -> Gtk.Widget:
    """Every layer of every open image. Unlike GIMP's chooser, it can be set back to none."""
    name = argument["name"]
    combo = Gtk.ComboBoxText()
    combo.get_cells()[0].set_properties(ellipsize="middle", max_width_chars=36)
    combo.append(str(_NOTHING), argument["nothing"])
    for image in Gimp.get_images():
        for layer in all_layers(image.get_layers()):
            combo.append(str(layer.get_id()), f"{image.get_name()} › {layer.get_name()}")

    def show(*_: object) -> None:
        item = config.get_property(name)
        combo.set_active_id(str(item.get_id() if item else _NOTHING))

    def store(*_: object) -> None:
        item = Gimp.Item.get_by_id(int(combo.get_active_id()))
        if item != config.get_property(name):
            config.set_property(name, item)

    show()
    config.connect(f"notify::{name}", show)
    combo.connect("changed", store)
    return combo
