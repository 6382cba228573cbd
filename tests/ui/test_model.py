"""The document's parts, without a window."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import texweave.ui.workspaces  # noqa: F401  (it declares the layers)
from texweave.files import Picture
from texweave.ui.model.document.history import History
from texweave.ui.model.document.raster import TILE, Raster, Rect, bounds_of
from texweave.ui.model.document.state import State, padded_palette
from texweave.ui.model.edits import laying
from texweave.ui.model.edits.edit import Recipe
from texweave.ui.model.edits.extract import Extract
from texweave.ui.model.edits.making import with_made
from texweave.ui.model.jobs.naming import named_by_color
from texweave.ui.model.storage.layer_files import export_layer, import_layer
from texweave.ui.model.tools.paint import SUBTRACT, Dab, Ink, Stroke


def test_the_model_loads_no_widgets():
    code = "import sys, texweave.ui.model.editor; sys.exit('PyQt6.QtWidgets' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("seed", range(8))
def test_a_raster_acts_like_an_array_and_old_versions_never_change(seed):
    rng = np.random.default_rng(seed)
    size = tuple(rng.integers(1, 3 * TILE, 2).tolist())
    versions = [(Raster.blank(size), np.zeros(size, np.uint8))]
    for _ in range(10):
        top, left = (int(rng.integers(side)) for side in size)
        rect = Rect(
            top, left, int(rng.integers(top, size[0])) + 1, int(rng.integers(left, size[1])) + 1
        )
        values = rng.integers(0, rng.choice([1, 256]), rect.size).astype(np.uint8)
        raster, array = versions[-1][0].write(rect, values), versions[-1][1].copy()
        array[rect.slices] = values
        np.testing.assert_array_equal(raster.read(rect), values)
        versions.append((raster, array))
    versions.append((Raster.full(size), np.full(size, 255, np.uint8)))
    for raster, array in versions:
        np.testing.assert_array_equal(raster.read(), array)
        assert raster.bounds == bounds_of(array)


@pytest.mark.parametrize("seed", range(8))
def test_a_stroke_covers_just_what_is_near_its_path(seed):
    rng = np.random.default_rng(seed)
    start, end, radius = rng.uniform(-50, 650, 2), rng.uniform(-50, 650, 2), rng.uniform(1, 90)
    stroke = Stroke(Raster.blank((600, 600)), Ink().mix_part, 1, Dab(*start, radius))
    stroke.extend(Dab(*end, radius))
    marked = stroke.raster
    points = np.dstack(np.mgrid[:600, :600][::-1]) + 0.5
    along = np.clip((points - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
    distance = np.linalg.norm(points - start - along[..., None] * (end - start), axis=2)
    assert (marked.read()[distance < radius - 0.6] == 255).all()
    assert not marked.read()[distance > radius + 0.6].any()
    eraser = Stroke(marked, Ink(mode=SUBTRACT).mix_part, 1, Dab(*start, radius + 2))
    eraser.extend(Dab(*end, radius + 2))
    assert not eraser.raster.tiles


def test_history_costs_only_the_changed_tiles_and_is_capped_in_bytes():
    state, history = State.of(Picture(np.zeros((2048, 2048, 3), np.uint8))), History(limit=10**6)
    for value in range(1, 21):
        dot = state["picture"].write(Rect(5, 5, 6, 6), np.full((1, 1, 3), value, np.uint8))
        history.record("Dot", state, state := state.with_raster("picture", dot))
    assert history.nbytes <= 10**6 and len(history.done) == 4
    assert history.undo()["picture"].read()[5, 5, 0] == 19
    history.record("All", state, state.with_image("picture", Picture(np.ones((2048, 2048)))))
    assert [step.title for step in history.done] == ["All"] and not history.undone


def blob(rng, size):
    """A ragged mask, or a solid one, that may span several tiles."""
    mask, (top, left), (rows, cols) = (
        np.zeros(size, bool),
        rng.integers(size),
        rng.integers(1, 400, 2),
    )
    mask[top : top + rows, left : left + cols] = True
    return (
        mask & (rng.random(size) < rng.choice([0.3, 1]))
        | ((top, left) == np.indices(size).T).all(axis=2).T
    )


@pytest.mark.parametrize("seed", range(6))
def test_the_picture_is_always_what_its_edits_make(seed):
    """Each edit copies from somewhere. It is marked when its source or its place has changed."""
    rng = np.random.default_rng(seed)
    size = tuple(rng.integers(300, 600, 2).tolist())
    original = rng.random(size + [(), (3,)][seed % 2]).astype(np.float32)
    state, made = State.of(Picture(original)), {}
    for _ in range(14):
        numbers = [edit.number for edit in state.edits]
        if not numbers or rng.random() < 0.5:
            mask, pixels, step = blob(rng, size), state["picture"].read(), rng.integers(-99, 99, 2)
            places = np.argwhere(mask)
            sources = tuple(np.clip(places + step, 0, np.subtract(size, 1)).T)
            read, steps = mask.copy(), np.zeros((*size, 2), np.int16)
            read[sources], steps[mask] = True, np.transpose(sources) - places
            beneath, pixels[mask] = pixels[read], pixels[sources] + 1
            covered = Raster.layer(mask * np.uint8(255))
            origins = Extract.take(covered, Raster.image(steps).read)
            outcome = laying.Made(Raster.image(pixels), covered, origins)
            state = with_made(state, Recipe("clone", state.stack.frame), outcome)
            made[state.edits[-1].number] = mask, pixels, read, beneath
        elif rng.random() < 0.7:
            state = laying.with_visible(state, rng.choice(numbers), rng.random() < 0.4)
        else:
            state = laying.without_edit(state, rng.choice(numbers))
        expected = original.copy()
        for edit in state.stack.edits:
            mask, pixels, read, beneath = made[edit.number]
            assert np.array_equal(expected[read], beneath) or edit.number in state.stack.outdated()
            expected[mask] = pixels[mask]
            back = Extract.from_arrays(*edit.pixels.to_arrays())
            np.testing.assert_array_equal(back.over(state["original"]).read()[mask], pixels[mask])
        np.testing.assert_array_equal(state["picture"].read(), expected)


def test_an_edit_takes_memory_by_its_own_area():
    state, wire = (
        State.of(Picture(np.zeros((3000, 3000, 3), np.uint8))),
        np.eye(3000, dtype=np.uint8),
    )
    made = laying.Made(Raster.image(np.dstack([wire] * 3)), Raster.layer(wire), Extract({}))
    [edit] = with_made(state, Recipe("clone", state.stack.frame), made).edits
    assert edit.nbytes < 50 * 3000


@pytest.mark.parametrize("count", [1, 5, 32])
@pytest.mark.parametrize("gray", [False, True])
def test_found_regions_get_labels_that_survive_export(tmp_path, count, gray):
    labels = np.arange(1, count + 1, dtype=np.uint8).repeat(12)[None].repeat(12, axis=0)
    colors = np.random.default_rng(count).integers(0, 256, (count + 1, 1 if gray else 3), np.uint8)
    rgb = np.broadcast_to(colors[labels], (*labels.shape, 3))
    state = State({"sample_labels": Raster.layer(labels)}, palette=padded_palette((), count))
    state = replace(state, palette=named_by_color(state, rgb, labels))
    assert all(len(set(parts)) == count for parts in zip(*state.palette, strict=True))
    export_layer(state, "sample_labels", tmp_path / "map.png")
    back = import_layer(state, "sample_labels", tmp_path / "map.png")
    np.testing.assert_array_equal(back["sample_labels"].read(), labels)
