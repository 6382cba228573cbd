"""Describe all that programs and scripts can rely on, as plain data.

Run by a release's own Python, this prints the record that `test_surface.py` holds later code to.
"""

import inspect
import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from texweave.cli import app
from texweave.cli.commands import COMMANDS
from texweave.cli.parser import Parser
from texweave.core import regions
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.models import MODEL_OPTIONS
from texweave.core.options import COMMON, TOOL_OPTIONS
from texweave.plugin import install_gimp

PACKAGES = ("core", "core.models", "files", "vision", "ui", "cli", "plugin")


def describe(installer):
    """One entry for each name, option, flag and procedure. `installer` is `installer.main`."""
    entries = dict([*names(), *options(), *flags(installer), *procedures()])
    return json.loads(json.dumps(entries, default=lambda value: f"a {type(value).__name__}"))


def names():
    for package in (import_module(f"texweave.{name}") for name in PACKAGES):
        for name in package.__all__:
            key, value = f"{package.__name__}.{name}", getattr(package, name)
            if inspect.isclass(value):
                yield from members(key, value)
            elif callable(value):
                yield key, signature(value)
            elif value is MODEL_OPTIONS:  # `options` describes what it holds.
                yield key, {"holds": list(value)}
            elif name == "PRESETS":
                for model, presets in value.items():
                    yield from ((f"{key} {model} {each}", presets[each]) for each in presets)
            else:
                yield key, value if name in ("RAMPS", "LABEL_COLORS") else {"holds": sorted(value)}


def members(key, kind):
    bases = [base.__name__ for base in kind.__mro__[1:-1]]
    is_bare_error = issubclass(kind, Exception) and not inspect.isfunction(kind.__init__)
    yield key, {"bases": bases} | ({} if is_bare_error else signature(kind))
    for name in dir(kind):
        if not name.startswith("_") and inspect.isfunction(unbound(getattr(kind, name))):
            yield f"{key}.{name}", signature(getattr(kind, name))


def unbound(member):
    return getattr(member, "__func__", member)


def signature(function):
    """Private arguments, whose names start with an underscore, are left out."""
    every = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    named = [p for p in every if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    return {
        "positional": [p.name for p in named if p.kind is p.POSITIONAL_OR_KEYWORD],
        "required": [p.name for p in named if p.default is p.empty],
        "defaults": {p.name: p.default for p in named if p.default is not p.empty},
    }


def options():
    maps = {"find_regions": [regions.COUNT], "perspective_ramp": [regions.HORIZON]}
    owners = {"tools": COMMON} | TOOL_OPTIONS | METHOD_OPTIONS | MODEL_OPTIONS | maps
    for owner, declared in owners.items():
        for option in declared:
            facts = {"type": option.type.__name__, "default": option.default}
            if option.type in (int, float):
                facts |= {"low": option.low, "high": option.high, "odd": option.odd}
            if option.choices:
                facts["choices"] = option.choices
            yield f"option {owner} {option.name}", facts


def flags(installer):
    parsers = {"install.py": installer._parser(), "texweave": app._main_parser()}
    for name, (module, _) in COMMANDS.items():
        parser = parsers[f"texweave {name}"] = Parser(f"texweave {name}", "")
        parser.set_defaults(command=name)
        import_module(f"texweave.cli.commands.{module}").configure(parser)
    for command, parser in parsers.items():
        positional, required, by_usage = [], [], {}
        for action in parser._actions:
            usage = {None: "one value", 0: "no value"}.get(action.nargs, f"{action.nargs} values")
            if type(action).__name__ == "_AppendAction":
                usage += ", repeated"
            if action.default not in (None, False, [], "==SUPPRESS=="):
                usage += f", by default {action.default}"
            if action.option_strings:
                by_usage.setdefault(usage, []).extend(action.option_strings)
                required += action.option_strings[-1:] * action.required
            else:
                positional.append(usage)
            if action.choices:
                which = (action.option_strings or [len(positional)])[-1]
                yield f"{command}, argument {which}", {"choices": list(action.choices)}
        yield command, {"positional": positional, "required": required}
        for usage, words in by_usage.items():
            yield f"{command}, flags with {usage}", {"holds": words}


def procedures():
    """Scripts in GIMP pass arguments by position too, and a choice by its number."""
    with tempfile.TemporaryDirectory() as folder:
        (plug_in,) = install_gimp(Path(folder))
        manifest = json.loads((plug_in / "texweave.json").read_text(encoding="utf-8"))
    for procedure in manifest["procedures"]:
        arguments = []
        for argument in procedure["arguments"]:
            facts = {"name": argument["name"], "kind": argument["kind"]}
            facts |= {key: argument[key] for key in ("default", "low", "high") if key in argument}
            if "choices" in argument:
                facts["numbered"] = [name for name, _, _ in argument["choices"]]
            arguments.append(facts)
        yield f"GIMP texweave-{procedure['tool']}", arguments


def as_text(entries):
    """JSON with a line for each entry, and for each argument of a procedure."""
    lines = []
    for key, value in entries.items():
        text = json.dumps(value)
        if key.startswith("GIMP"):
            text = "[\n  " + ",\n  ".join(map(json.dumps, value)) + "\n]"
        lines.append(f"{json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    sys.path.insert(0, sys.argv[1])  # The release's checkout holds its installer.
    print(as_text(describe(import_module("installer.main"))))
