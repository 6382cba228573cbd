"""The procedures and their arguments, made from the core's options, as plain data for GIMP."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from texweave.core.dust import SENSITIVITY
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.options import (
    DUPLICATE,
    FLIP,
    KEEP_PATTERN,
    MAP_WEIGHT,
    METHOD,
    QUALITY,
    SAMPLE_OPTIONS,
    SEED,
    THING_FACTOR,
    TOOL_OPTIONS,
    TRIM,
    Option,
)

Declaration = dict[str, Any]

_INT_MAX = 2**31 - 1  # GIMP's whole numbers have 32 bits.
_FLOAT_MAX = 1e6
_MAX_SIDE = 524_288  # GIMP allows no longer side.
_CHOICE_LABELS = {
    "around": "All around",
    "above-below": "Above and below",
    "color": "Colour",
    "gray": "Grey",
    "wei-levoy": "Wei–Levoy",
    "layer": "This layer",
    "new-layer": "A new layer",
    "auto": "Automatic",
    "tsvq": "TSVQ",
    "som": "SOM",
    "ar": "Autoregressive (AR)",
    "ifs": "Fractal (IFS)",
    "gmrf": "Gaussian field (GMRF)",
    "svd": "Stripes (SVD)",
}
_OFFERS = {"context": 50, "band": 16, "width": 512, "height": 512, "neighborhood": 7, "mean": 128}
"""What a dialog offers when Automatic is turned off, where the value nearest 0 would be useless."""
_TICKED = ("fit_pattern",)
"""A dialog starts with these on. A script that leaves them out gets what it always has."""

_ADDED = (
    "harrison-keep-palette", "sample-scale", "cutout", "even-light",
    "structure", "wrap", "refine", "reference", "sketch", "guess", "keep-pattern", "fit-pattern",
)  # fmt: skip
"""Scripts may pass arguments by position, so those that came later go last, in this order."""

_RARE = ("method", "wrap", "reference", "sketch", "map-kind", "cutout", "even-light")
"""A dialog folds these away, with each method's own options."""

REFINE = Option(
    "refine", "Refine the selection", bool, False,
    "also replace what the selection missed of its object, such as its fringe or a gap",
)  # fmt: skip
GUESS = Option(
    "guess", "Guess what is hidden", bool, False,
    "follow a sketch that an optional model guesses; its licence is in doubt for paid work",
)  # fmt: skip
OUTPUT = Option(
    "output", "Output to", str, "layer", "change this layer, or put the changes on a new one",
    choices=("layer", "new-layer"),
)  # fmt: skip
SAMPLE_MERGED = Option(
    "sample_merged", "Sample merged", bool, False,
    "read all visible layers, so that the repair can go on an empty layer",
)  # fmt: skip
ONLY_SELECT = Option(
    "only_select", "Only select it", bool, False,
    "select the dust and change no pixel, so as to check it before Heal Selection",
)  # fmt: skip
JOIN = Option(
    "join", "Join the surroundings", bool, True, "match the fill to the pixels around the selection"
)
RIGHT = Option("right", "Right", int, 100, "in pixels; negative goes left", -_MAX_SIDE, _MAX_SIDE)
DOWN = Option("down", "Down", int, 0, "in pixels; negative goes up", -_MAX_SIDE, _MAX_SIDE)
RATIO = Option("ratio", "Size ratio", float, 2.0, "how many times the sample's size", 0.1, 32)
WIDTH = Option("width", "Width", int, None, "in pixels, in place of the ratio", 1, _MAX_SIDE)
HEIGHT = replace(WIDTH, name="height", label="Height")
MAP_KIND = Option(
    "map_kind", "Maps hold", str, "auto",
    "labels are flat colours, one to a region; continuous maps are shades, such as depth",
    choices=("auto", "labels", "continuous"),
)  # fmt: skip


def declare_suite() -> list[Declaration]:
    """Every procedure: its tool, label, help, second menu and arguments."""
    tool = {name: _arguments(options) for name, options in TOOL_OPTIONS.items()}
    output, join = _arguments([OUTPUT]), _arguments([JOIN])
    methods = _arguments([METHOD, QUALITY, SEED]) + _variants(METHOD, METHOD_OPTIONS)
    pattern = _chooser("pattern", "pattern", "Pattern", "the texture, if there is no source", "")
    summary = "another shot of the scene, which shows what is behind the object"
    reference = _chooser("drawable", "reference", "Second photo", summary, "None")
    summary = "a layer with a rough picture of what belongs in the hole, and transparent elsewhere"
    sketch = _chooser("drawable", "sketch", "Sketch", summary, "None")
    preparing = _arguments([*SAMPLE_OPTIONS, KEEP_PATTERN])
    switches = _arguments([REFINE, GUESS, SAMPLE_MERGED])
    return [
        _procedure(
            "heal-selection", "Heal Selection", "Filters/Enhance",
            "Remove what is selected, and fill the hole from its surroundings",
            [*tool["heal"], reference, sketch, *switches, *output, *methods],
        ),
        _procedure(
            "heal-transparency", "Heal Transparency", "Filters/Enhance",
            "Fill the layer's transparent parts from their surroundings",
            tool["heal_transparency"] + output + methods,
        ),
        _procedure(
            "fill-with-texture", "Fill with Texture", "Edit/[Stroke]",
            "Fill the selection with new texture, grown from a layer or a pattern",
            [_source("The pattern below"), pattern, *preparing, *output, *methods],
        ),
        _procedure(
            "uncrop", "Uncrop", "Filters/Enhance",
            "Widen the canvas, and continue the layer to its new edges",
            tool["uncrop"] + output + methods,
        ),
        _procedure(
            "render-texture", "Render Texture", "Filters/Render",
            "Make a new image with more of the texture in the selection or the layer",
            _arguments([RATIO, WIDTH, HEIGHT]) + tool["synthesize"] + methods,
        ),
        _procedure(
            "make-seamless", "Make Seamless", "Filters/Map",
            "Remake the layer's edges so that it tiles",
            tool["tile"] + output + methods,
        ),
        _procedure(
            "map-style", "Map Style", "Filters/Map",
            "Repaint the layer with the texture of another",
            [_source("The pattern below"), pattern, *tool["style"], *output, *methods],
        ),
        _procedure(
            "enlarge", "Enlarge", "Filters/Enhance",
            "Scale the image up, and give the layer fine detail",
            tool["enlarge"] + output + methods,
        ),
        _procedure(
            "resynthesize", "Resynthesize", "Filters/Map",
            "Fill the selection or the layer from a source, guided by a pair of maps",
            [_source("This layer"), *_maps(), *tool["fill"], *join, *output, *methods],
        ),
        _procedure(
            "generate-texture", "Generate Texture", "Filters/Render",
            "Fill the selection or the layer from a texture model, with no sample",
            _models() + output,
        ),
        _procedure(
            "move", "Move", "Filters/Enhance",
            "Move the selected thing, and heal the place that it leaves",
            _arguments([RIGHT, DOWN, DUPLICATE, THING_FACTOR, FLIP, TRIM]) + output + methods,
        ),
        _procedure(
            "remove-dust", "Remove Dust", "Filters/Enhance",
            "Find sensor dust, and the specks and hairs of a film scan, and heal them",
            _arguments([SENSITIVITY, ONLY_SELECT]) + output,
        ),
        {
            "tool": "select-object", "label": "Select Object (Texweave)", "menus": ["Select"],
            "dialog": False, "help": "Tighten a rough selection to the things inside it",
            "arguments": [],
        },
        {
            "tool": "edit", "label": "Edit in Texweave…", "menus": [], "dialog": False,
            "help": "Open the layer and its selection in the editor, and bring the result back",
            "arguments": _arranged(output),
        },
    ]  # fmt: skip


def _procedure(
    tool: str, title: str, menu: str, summary: str, arguments: list[Declaration]
) -> Declaration:
    return {
        "tool": tool,
        "label": f"{title} (Texweave)…",  # It may stand beside Resynthesizer's of the same name.
        "menus": [menu],
        "dialog": True,
        "help": summary,
        "arguments": _arranged(arguments),
    }


def _arranged(arguments: list[Declaration]) -> list[Declaration]:
    """Note each argument's place in the dialog, and put them in the order for scripts."""
    placed = [
        {"row": row, "rare": _is_rare(argument)} | argument
        for row, argument in enumerate(arguments)
    ]
    return sorted(placed, key=lambda a: _ADDED.index(a["name"]) if a["name"] in _ADDED else -1)


def _is_rare(argument: Declaration) -> bool:
    return argument["name"] in _RARE or argument.get("when", [None])[0] == METHOD.name


def _source(nothing: str) -> Declaration:
    summary = "the layer to copy from; in another image, only what is selected there"
    return _chooser("drawable", "source", "Source", summary, nothing)


def _maps() -> list[Declaration]:
    return [
        _chooser("drawable", "input-map", "Input map", "the regions of the source", "None"),
        _chooser(
            "drawable", "output-map", "Output map", "the regions wanted on this layer", "None"
        ),
        *_arguments([MAP_KIND, MAP_WEIGHT]),
    ]


def _models() -> list[Declaration]:
    from texweave.core.models import MODEL_OPTIONS, RAMPS  # Only installing needs these loaded.

    names = tuple(MODEL_OPTIONS)
    model = Option("model", "Model", str, names[0], "what makes the texture", choices=names)
    summary = "the colours that the shades of grey become"
    ramp = Option("ramp", "Colour ramp", str, "gray", summary, choices=("gray", *RAMPS))
    summary = "a ramp of your own, such as #203010,#c0d080"
    own = Option("colors", "Own colours", str, None, summary)
    colors = [_argument(ramp) | {"automatic": "gray"}, _argument(own)]
    return [_argument(model), *_variants(model, MODEL_OPTIONS), *colors, _argument(SEED)]


def _chooser(kind: str, name: str, label: str, summary: str, nothing: str) -> Declaration:
    return {"kind": kind, "name": name, "label": label, "help": summary, "nothing": nothing}


def _variants(switch: Option, options: Mapping[str, Iterable[Option]]) -> list[Declaration]:
    """Arguments that apply for one value of `switch`, named after it unless it is the usual one."""
    return [
        argument
        | {"when": [switch.name, value]}
        | ({} if value == METHOD.default else {"name": f"{value}-{argument['name']}"})
        for value, own in options.items()
        for argument in _arguments(own)
    ]


def _arguments(options: Iterable[Option]) -> list[Declaration]:
    return [_argument(option) for option in options]


def _argument(option: Option) -> Declaration:
    """GIMP's arguments cannot be None, so a value marked `automatic` stands for it."""
    argument: Declaration = {
        "name": option.name.replace("_", "-"),
        "keyword": option.name,
        "label": option.label,
        "help": option.help,
        "default": option.default,
    }
    if option.type in (int, float):
        return argument | _number(option)
    if option.type is bool and option.default is not None:
        return argument | {"kind": "bool"} | ({"ticked": True} if option.name in _TICKED else {})
    values: dict[str, Any] = {choice: choice for choice in option.choices}
    if option.type is bool:
        values = {"on": True, "off": False}
    if not values:
        return argument | {"kind": "text", "default": option.default or "", "automatic": ""}
    if option.default is None:
        values = {"auto": None} | values
    choices = [[n, _CHOICE_LABELS.get(n, n.capitalize()), value] for n, value in values.items()]
    return argument | {"kind": "choice", "choices": choices, "default": option.default or "auto"}


def _number(option: Option) -> Declaration:
    limit = _INT_MAX if option.type is int else _FLOAT_MAX
    low = option.type(1 - limit if option.low is None else option.low)
    high = option.type(limit if option.high is None else min(option.high, limit))
    number = {"kind": option.type.__name__, "low": low, "high": high, "odd": option.odd}
    if option.default is None:
        number["default"] = number["automatic"] = option.type(0 if low > 0 else low - 1)
        number["offer"] = _OFFERS.get(option.name, max(low, 0))
    return number
