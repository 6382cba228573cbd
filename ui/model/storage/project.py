"""The whole work as a project, and back. docs/internals/project-format.md has the format."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from texweave.core.options import SAMPLE_SCALE
from texweave.files import FileError, Picture
from texweave.files.project_bands import checksum
from texweave.files.project_parts import Parts
from texweave.files.projects import SavedWork, save_work

from ..choices import PERSONAL, Choices
from ..document.raster import Raster
from ..document.state import IMAGES, LAYERS, MAX_LABELS, Label, Rough, State
from ..edits import reshaped
from ..edits.photo_map import OWN_LAYERS, RESULT, SAMPLE, with_picture_as_sample
from ..jobs import regions
from . import older_projects
from .saved_edits import EditReader, EditWriter

VERSION = 2
_ORIGINS = "region_origins"
_MAIN = ("picture", "original")


class Snapshot(NamedTuple):
    """What a project holds. It knows its workspace by name."""

    state: State
    choices: Choices
    workspace: str


def to_parts(snapshot: Snapshot, shown: str = "picture") -> Parts:
    """All of the work but the original and the image that is `shown`, which the edits make."""
    state, choices, workspace = snapshot
    settings = {
        "editor": VERSION,
        "job": workspace,  # This is the key that format 1 gave the workspace.
        "shown": shown,
        "choices": {g: dict(values) for g, values in choices.changed.items() if g not in PERSONAL},
        "palette": [list(label) for label in state.palette],
        "frame": list(state.stack.frame.shares) if "picture" in state else [0, 0, 1, 1],
        "stale": regions.is_stale(state, choices["mode", "regions"]),
        "reshaping": state.reshaping,
        "reshaped": state.reshaped,
        "rough": state.rough and list(state.rough[1:]),
    }
    derived = (*_MAIN, shown, *(SAMPLE, RESULT) * state.reshaping)
    images = [name for name in IMAGES if name in state and name not in derived]
    sized = "target_labels" if SAMPLE in images or shown == SAMPLE else None  # Even if it is blank.
    arrays = {n: state[n].read() for n in LAYERS if state.painted(n) or n == sized}
    if state.rough:
        arrays[_ORIGINS] = state.rough.origins.read()
    parts = Parts({name: state.picture(name) for name in images}, arrays, settings)
    EditWriter(parts, {state[name]: name for name in images}).write(state)
    return parts


def save_snapshot(path: Path, snapshot: Snapshot, output: str = "picture", **settings: Any) -> None:
    """Work with no picture shows its `output`, or else any image, in the picture's place."""
    state = snapshot.state
    shown = next(name for name in ("picture", output, *IMAGES) if name in state)
    original = state.formats["original"] if shown == "picture" else state.picture(shown)
    parts = to_parts(snapshot, shown)
    parts.settings.update(settings)
    save_work(path, original, state[shown], parts)


def from_project(project: SavedWork, choices: Choices, name: str) -> Snapshot:
    """The work in the project called `name`. The user's personal `choices` stay as they are."""
    return from_parts(project.parts, project.original, choices, name, project)


def from_parts(
    parts: Parts, original: Picture, choices: Choices, name: str, project: SavedWork | None = None
) -> Snapshot:
    """The same, on an `original`. What they leave out of a `project`'s result becomes an edit."""
    settings = parts.settings
    version = settings.get("editor", 1)
    if isinstance(version, int) and version > VERSION:
        raise FileError(f"{name} was saved by a newer Texweave: update Texweave to open it")
    with _as_damage(name):
        saved = Choices.from_json(settings.get("choices")).with_personal(choices)
        state = _images(parts, original, settings.get("shown", "picture"))
        reader = EditReader(parts, {n: state.image(n) for n in IMAGES if n in state})
        if "picture" in state:
            state = reader.with_edits(state)
            if project and project.checksum != checksum(state["picture"]):
                result = project.read_result()
                state = older_projects.with_result(state, result, settings.get("frame"))
        if version == VERSION and settings.get("reshaping"):
            state = _reshaping(state, settings.get("reshaped"), parts.arrays)
        state = _with_painting(_with_layers(state, parts.arrays), parts, saved["mode", "regions"])
        state = reader.with_opened(state)
        if version != VERSION:
            state, saved = older_projects.upgraded(state, saved, settings)
        return Snapshot(state, saved, str(settings.get("job", "")))


@contextmanager
def _as_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError) as error:
        raise FileError(f"{name} is damaged: {error}") from error


def _images(parts: Parts, original: Picture, shown: str) -> State:
    if shown not in IMAGES:
        raise ValueError(f"it shows an unknown image, {shown!r}")
    state = State.of(original) if shown == "picture" else State()
    for name, picture in ({shown: original} | parts.pictures).items():
        if name in IMAGES and name not in _MAIN:
            state = state.with_image(name, picture)
    labels = [
        Label(str(name), int(color) & 0xFFFFFF) for name, color in parts.settings.get("palette", [])
    ]
    return replace(state, palette=tuple(labels[:MAX_LABELS]) or state.palette)


def _layer(values: np.ndarray, name: str, like: Raster) -> Raster:
    values = values * np.uint8(255) if values.dtype == bool else values
    if values.dtype != np.uint8 or values.shape != like.size:
        raise ValueError(f"its {LAYERS[name].title} does not fit its picture")
    return like.write(like.rect, values)


def _reshaping(state: State, number: Any, arrays: dict[str, np.ndarray]) -> State:
    """The picture as its own sample, or as it was beneath the edit that was being painted."""
    if (edit := state.edit(number)) is not None:
        return reshaped.reopened(state, edit)
    blank = Raster.blank(state["picture"].size)
    maps = {n: _layer(arrays[n], n, blank) if n in arrays else blank for n in OWN_LAYERS}
    return with_picture_as_sample(state, maps)


def _with_layers(state: State, arrays: dict[str, np.ndarray]) -> State:
    if SAMPLE in state and RESULT not in state:
        state = state.with_layers(RESULT, arrays["target_labels"].shape[:2])
    layers = {
        name: _layer(arrays[name], name, state[name]) for name in LAYERS.keys() & arrays.keys()
    }
    return state.with_rasters(layers).with_room_for_labels()


def _with_painting(state: State, parts: Parts, kind: str) -> State:
    """Add how Paint by regions stood: what its result was made from, and what was still rough."""
    if RESULT not in state or SAMPLE not in state:
        return state
    if not parts.settings.get("stale"):
        state = replace(state, painted_from={**state.painted_from, **regions.inputs(state, kind)})
    if not (saved := parts.settings.get("rough")):
        return state
    (scale, cell, seed), result, sample = saved, state[RESULT], state[SAMPLE]
    origins, cell = parts.arrays[_ORIGINS], max(int(cell), 1)
    cells = tuple(-(-side // cell) for side in result.size)
    alike = (result.shape[2:], result.dtype) == (sample.shape[2:], sample.dtype)
    if origins.dtype != np.int32 or origins.shape != (*cells, 2) or not alike:
        raise ValueError("its small copy does not fit its picture")
    rough = Rough(Raster.image(origins), SAMPLE_SCALE.check(scale), cell, int(seed))
    return replace(state, rough=rough)
