"""Programs and scripts written for a release keep working. Additions pass; changes fail.

Each `surface.json` is what `surface.py` printed when its release's Python ran it. Never edit one.
"""

import inspect
import json
import math
import runpy
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from texweave import core
from texweave.core import models

HERE = Path(__file__).parent
RELEASES = {"e7894f8": HERE / "data", "90e43ff": HERE / "data/90e43ff"}

IMAGE = np.random.default_rng(0).integers(256, size=(20, 20, 4), dtype=np.uint8) | np.uint8(128)
MASK = np.pad(np.ones((4, 4), bool), 8)
TOOL_INPUTS = {
    "heal": (IMAGE, MASK),
    "fill": (IMAGE, MASK, IMAGE),
    "synthesize": (IMAGE, (8, 8)),
    "heal_transparency": (np.where(MASK[..., None], 0, IMAGE | np.uint8([0, 0, 0, 255])),),
    "uncrop": (IMAGE,),
    "tile": (IMAGE,),
    "style": (IMAGE, IMAGE),
    "enlarge": (IMAGE[:12, :12],),
    "analyze": (IMAGE,),
}
UNDECLARED = {"alpha": True, "progress": None, "cancel": None, "preview": None, "sources": None}
"""The keywords that every tool took through `**options`, though no `Option` offered them."""


def breaks(old, new, key=""):
    """A line for each way in which `new` takes away from `old`, or changes it."""
    if isinstance(old, dict) and isinstance(new, dict):
        for name, value in old.items():
            found = breaks(value, new[name], name) if name in new else ["is gone"]
            yield from (f"{name}: {line}" for line in found)
    elif key in ("holds", "choices", "bases"):
        yield from (f"{item} is gone" for item in old if item not in new)
    elif key == "required":
        yield from (f"{item} is newly required" for item in new if item not in old)
    elif isinstance(old, list) and isinstance(new, list):  # A sequence may grow only at its end.
        yield from breaks(dict(enumerate(old)), dict(enumerate(new)))
    elif key in ("low", "high"):
        sign = -1 if key == "low" else 1
        was, now = (math.inf if limit is None else sign * limit for limit in (old, new))
        if now < was:
            yield f"{old} was narrowed to {new}"
    elif new != old:
        yield f"{old!r} became {new!r}"


def defaults_of(released, *owners):
    prefixes = tuple(f"option {owner} " for owner in owners)
    return {k.split()[-1]: v["default"] for k, v in released.items() if k.startswith(prefixes)}


def check_call(function, inputs, keywords):
    """The keywords are accepted, and any that the signature now names has its old default."""
    named = inspect.signature(function).parameters
    for name in keywords.keys() & named.keys():
        assert named[name].default == keywords[name], name
    assert function(*inputs, **keywords) is not None


@pytest.fixture(params=RELEASES)
def released(request):
    return json.loads((RELEASES[request.param] / "surface.json").read_text(encoding="utf-8"))


@pytest.fixture
def installer(monkeypatch):
    monkeypatch.syspath_prepend(HERE.parents[1])
    return import_module("installer.main")


def test_every_name_argument_option_flag_and_procedure_is_kept(released, installer):
    present = runpy.run_path(HERE / "surface.py")["describe"](installer)
    assert list(breaks(released, present)) == []


@pytest.mark.parametrize(
    ("old", "added", "changed"),
    [
        ({"heal": {}}, {"heal": {}, "mend": {}}, {"mend": {}}),
        ({"positional": ["a"]}, {"positional": ["a", "b"]}, {"positional": ["b", "a"]}),
        ({"required": ["a"]}, {"required": []}, {"required": ["a", "b"]}),
        ({"defaults": {"a": 1}}, {"defaults": {"b": 2, "a": 1}}, {"defaults": {"a": 2}}),
        ({"choices": ["a"]}, {"choices": ["b", "a"]}, {"choices": ["b"]}),
        ({"low": 1}, {"low": 0}, {"low": 2}),
        ({"high": None}, {"high": None}, {"high": 9}),
        ([{"name": "a"}], [{"name": "a"}, {"name": "b"}], [{"name": "b"}, {"name": "a"}]),
    ],
)
def test_the_comparison_passes_an_addition_and_fails_a_change(old, added, changed):
    assert not list(breaks(old, added))
    assert list(breaks(old, changed))


@pytest.mark.parametrize("tool", TOOL_INPUTS)
def test_a_tool_takes_every_keyword_that_it_took(released, tool):
    owners = ("synthesize", "wei-levoy") if tool == "analyze" else (tool, "patch")
    keywords = UNDECLARED | defaults_of(released, "tools", *owners) | {"method": owners[1]}
    check_call(getattr(core, tool), TOOL_INPUTS[tool], keywords)


@pytest.mark.parametrize("model", ["ar", "ifs", "ising", "gmrf", "svd"])
def test_a_generator_takes_every_keyword_that_it_took(released, model):
    check_call(getattr(models, model), [(8, 8)], defaults_of(released, model))
    assert models.generate(model, (8, 8), **defaults_of(released, model)).shape == (8, 8)


def test_install_py_hands_run_and_test_their_arguments(installer, monkeypatch):
    for action in ("run", "test"):
        monkeypatch.setattr(installer.checkout, action, lambda rest, name=action: (name, rest))
        assert installer.main([action, "-x", "file"]) == (action, ["-x", "file"])
