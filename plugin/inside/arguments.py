"""The manifest's arguments: registering them with GIMP, and reading their values back."""

import json
from typing import Any

from gi.repository import Gimp, GObject

from .canvas import is_present

Declaration = dict[str, Any]
_FLAGS = GObject.ParamFlags.READWRITE
_OFFERED = "-offered"


def register(procedure: Gimp.Procedure, argument: Declaration) -> None:
    """Add one declared argument to the procedure."""
    kind, default, summary = argument["kind"], argument.get("default"), argument["help"]
    if kind in ("int", "float") and "automatic" in argument:
        summary += f" ({argument['automatic']:g} is automatic)"
    about = argument["name"], argument["label"], summary[0].upper() + summary[1:]
    if kind in ("int", "float"):
        add = procedure.add_int_argument if kind == "int" else procedure.add_double_argument
        add(*about, argument.get("automatic", argument["low"]), argument["high"], default, _FLAGS)
    elif kind == "choice":
        choice = Gimp.Choice.new()
        for index, (name, label, _) in enumerate(argument["choices"]):
            choice.add(name, index, label, "")
        procedure.add_choice_argument(*about, choice, default, _FLAGS)
    elif kind == "bool":
        procedure.add_boolean_argument(*about, default, _FLAGS)
        if argument.get("ticked"):  # GIMP saves this with the last values, and no script sees it.
            procedure.add_boolean_aux_argument(about[0] + _OFFERED, *about[1:], False, _FLAGS)
    elif kind == "text":
        procedure.add_string_argument(*about, default, _FLAGS)
    elif kind == "drawable":
        procedure.add_drawable_argument(*about, True, _FLAGS)
    else:
        procedure.add_pattern_argument(*about, True, None, True, _FLAGS)


def tick_at_first(config: Gimp.ProcedureConfig, arguments: list[Declaration]) -> None:
    """Turn on what a dialog starts with on, unless the user has been offered it before."""
    for name in (argument["name"] for argument in arguments if argument.get("ticked")):
        if not config.get_property(name + _OFFERED):
            config.set_property(name, True)
            config.set_property(name + _OFFERED, True)


def options(config: Gimp.ProcedureConfig, arguments: list[Declaration]) -> dict[str, Any]:
    """The engine's keywords: all that apply and are not left automatic."""
    found = {}
    for argument in arguments:
        if "keyword" not in argument or not applies(config, argument):
            continue
        value = config.get_property(argument["name"])
        if argument["kind"] == "choice":
            value = next(meant for name, _, meant in argument["choices"] if name == value)
        if value is not None and value != argument.get("automatic"):
            found[argument["keyword"]] = value
    return found


def applies(config: Gimp.ProcedureConfig, argument: Declaration) -> bool:
    """Whether the argument belongs to the method or model that is chosen."""
    switch, value = argument.get("when", (None, None))
    return switch is None or config.get_property(switch) == value


def chosen(config: Gimp.ProcedureConfig, arguments: list[Declaration]) -> dict[str, Any]:
    """The drawables and patterns, by name."""
    return {a["name"]: config.get_property(a["name"]) for a in arguments if "keyword" not in a}


def remember_drawables(
    name: str, config: Gimp.ProcedureConfig, arguments: list[Declaration]
) -> None:
    """GIMP saves no drawables with a procedure's last values, so keep them until it quits."""
    if items := chosen(config, [a for a in arguments if a["kind"] == "drawable"]):
        numbers = {key: item.get_id() if item else -1 for key, item in items.items()}
        Gimp.attach_parasite(Gimp.Parasite.new(name, 0, list(json.dumps(numbers).encode())))


def recall_drawables(name: str, config: Gimp.ProcedureConfig) -> None:
    """Choose again the remembered drawables that still exist."""
    if name in Gimp.get_parasite_list():
        for key, number in json.loads(bytes(Gimp.get_parasite(name).get_data())).items():
            item = Gimp.Item.get_by_id(number)
            if config.get_property(key) is None and item and is_present(item):
                config.set_property(key, item)
