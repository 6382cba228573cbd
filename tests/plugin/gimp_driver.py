"""Runs inside GIMP, and carries out the calls that gimp_session.py sends it through a named pipe.

It reads and writes pixels by its own means, so that the plug-in is not checked against itself.
"""

import base64
import json
import os
import time
import traceback
from pathlib import Path

import gi

gi.require_version("Babl", "0.1")
from gi.repository import Babl, Gegl, Gimp, Gio, GObject  # noqa: E402

OBJECTS = [Gimp]
DTYPES = {"u8": "u1", "u16": "u2", "u32": "u4", "half": "f2", "float": "f4", "double": "f8"}


def new_image(width, height, gray, precision):
    base = Gimp.ImageBaseType.GRAY if gray else Gimp.ImageBaseType.RGB
    return Gimp.Image.new_with_precision(width, height, base, getattr(Gimp.Precision, precision))


def add_layer(image, array, x=0, y=0, parent=None):
    height, width, channels = array["shape"]
    kind = ("GRAY_IMAGE", "GRAYA_IMAGE", "RGB_IMAGE", "RGBA_IMAGE")[channels - 1]
    kind, mode = getattr(Gimp.ImageType, kind), Gimp.LayerMode.NORMAL
    layer = Gimp.Layer.new(image, "Layer", width, height, kind, 100, mode)
    image.insert_layer(layer, parent, 0)
    layer.set_offsets(x, y)
    store(layer, array, Babl.get_name(layer.get_format()))
    return layer


def add_group(image):
    group = Gimp.GroupLayer.new(image, "Group")
    image.insert_layer(group, None, 0)
    return group


def add_filter(drawable, operation, settings):
    """Put a live filter on the drawable."""
    effect = Gimp.DrawableFilter.new(drawable, operation, operation)
    for name, value in settings.items():
        effect.get_config().set_property(name, value)
    effect.update()
    drawable.append_filter(effect)
    return effect


def add_text(image, words):
    layer = Gimp.TextLayer.new(image, words, Gimp.context_get_font(), 40, Gimp.Unit.pixel())
    image.insert_layer(layer, None, 0)
    return layer


def add_shape(image):
    """A vector layer, or None before GIMP 3.2."""
    if not hasattr(Gimp, "VectorLayer"):
        return None
    path = Gimp.Path.new(image, "Ellipse")
    path.bezier_stroke_new_ellipse(32, 24, 26, 18, 0)
    image.insert_path(path, None, 0)
    layer = Gimp.VectorLayer.new(image, path)
    image.insert_layer(layer, None, 0)
    layer.refresh()
    return layer


def select(image, array):
    """Select by an 8-bit mask of the canvas's size."""
    black = Gegl.Color.new("black")
    channel = Gimp.Channel.new(image, "Mask", image.get_width(), image.get_height(), 50, black)
    layers = image.get_selected_layers()
    image.insert_channel(channel, None, 0)
    store(channel, array, "Y u8")
    image.select_item(Gimp.ChannelOps.REPLACE, channel)
    image.remove_channel(channel)
    image.set_selected_layers(layers)


def store(drawable, array, form):
    buffer = drawable.get_buffer()
    buffer.set(buffer.get_extent(), form, base64.b64decode(array["array"]))
    buffer.flush()
    drawable.update(0, 0, drawable.get_width(), drawable.get_height())


def pixels(drawable):
    buffer = drawable.get_buffer()
    form = "R'G'B'A u8" if drawable.is_indexed() else None
    data = buffer.get(buffer.get_extent(), 1.0, form, Gegl.AbyssPolicy.NONE)
    return {
        "array": base64.b64encode(data).decode(),
        "dtype": DTYPES[(form or Babl.format_get_encoding(drawable.get_format())).split()[1]],
        "shape": [drawable.get_height(), drawable.get_width(), -1],
    }


def visible(image):
    return pixels(Gimp.Layer.new_from_visible(image, image, "Visible"))


def state(image):
    """What a filter must leave as it was."""
    return {
        "selection": pixels(image.get_selection())["array"],
        "chosen": [item.get_id() for item in image.get_selected_drawables()],
        "channels": len(image.get_channels()),
        "images": len(Gimp.get_images()),
        "feather": Gimp.context_get_feather(),
        "pattern": Gimp.context_get_pattern().get_name(),
    }


def load(path):
    return Gimp.file_load(Gimp.RunMode.NONINTERACTIVE, Gio.File.new_for_path(path))


def run(name, drawable, arguments):
    """Call a procedure: its status, its result or its message, and the seconds that it took."""
    procedure = Gimp.get_pdb().lookup_procedure(name)
    config = procedure.create_config()
    config.set_property("run-mode", Gimp.RunMode.NONINTERACTIVE)
    config.set_property("image", drawable.get_image())
    config.set_core_object_array("drawables", [drawable])
    for key, value in arguments.items():
        config.set_property(key, value)
    start = time.perf_counter()
    values = procedure.run(config)
    seconds = time.perf_counter() - start
    return values.index(0).value_nick, values.index(1) if values.length() > 1 else None, seconds


def process_id():
    """GIMP's own, since this runs in one of its plug-ins."""
    return os.getppid()


def describe(name):
    procedure = Gimp.get_pdb().lookup_procedure(name)
    arguments = [argument.name for argument in procedure.get_arguments()]
    return procedure.get_menu_label(), procedure.get_menu_paths(), arguments


def script_fu(code):
    procedure = Gimp.get_pdb().lookup_procedure("plug-in-script-fu-eval")
    config = procedure.create_config()
    config.set_property("run-mode", Gimp.RunMode.NONINTERACTIVE)
    config.set_property("script", code)
    return procedure.run(config).index(0).value_nick


def invoke(owner, name, *arguments):
    """Call a method of a GIMP object, or a function of the Gimp module."""
    for part in name.split("."):
        owner = getattr(owner, part)
    return owner(*arguments)


def encode(value):
    if not isinstance(value, GObject.Object):
        raise TypeError(f"cannot send {value!r}")
    if value not in OBJECTS:
        OBJECTS.append(value)
    return {"object": OBJECTS.index(value)}


def decode(value):
    return OBJECTS[value["object"]] if "object" in value else value


def serve(folder):
    Gegl.init(None)
    Gimp.get_plug_in().set_pdb_error_handler(Gimp.PDBErrorHandler.PLUGIN)
    with Path(folder, "calls").open() as calls, Path(folder, "answers").open("w") as answers:
        for line in calls:
            name, arguments = json.loads(line, object_hook=decode)
            try:
                answer = json.dumps({"value": globals()[name](*arguments)}, default=encode)
            except Exception:
                answer = json.dumps({"error": traceback.format_exc()})
            print(answer, file=answers, flush=True)
