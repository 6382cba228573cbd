"""Select object, and the completing of strokes. Only the last test needs the real model."""

import numpy as np
import pytest
from PIL import Image, ImageDraw
from PyQt6.QtCore import Qt

from texweave import files
from texweave.files import Picture

ALT, SHIFT = Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ShiftModifier
SHIRT, LEGS, BAG, GRASS = (70, 70), (70, 130), (200, 100), (260, 30)


@pytest.fixture
def scene():
    """On noisy green: a red shirt over blue legs, and apart from them a white bag."""
    pixels = np.random.default_rng(0).integers(-8, 9, (200, 300, 3)) + np.array([60, 140, 70])
    pixels[50:100, 50:90], pixels[100:160, 50:90] = (230, 20, 20), (20, 20, 160)
    pixels[85:115, 185:215] = 250
    return pixels.astype(np.uint8)


@pytest.fixture
def picker(user, scene, color_model):
    user.open(scene)
    user.key("S")
    return user


def held(user, layer="selection"):
    """Which of the shirt, the legs, the bag and the grass are marked."""
    values = user.read(layer)
    return [int(values[y, x] > 0) for x, y in (SHIRT, LEGS, BAG, GRASS)]


def outlined(user, point, **how):
    user.point(point, **how)
    user.wait()
    shape = user.editor.toolbox.kit.pointing.outlined(user.canvas.content.layer)
    return [int(bool(shape) and shape.holds((y, x))) for x, y in (SHIRT, LEGS, BAG, GRASS)]


def test_pointing_outlines_and_clicks_add_and_take_away(picker, scene, color_model):
    plain = picker.sees(*LEGS)
    assert outlined(picker, SHIRT) == [1, 1, 0, 0] and picker.sees(*LEGS)[1] > plain[1] + 20
    assert outlined(picker, BAG) == [0, 0, 1, 0] and not picker.steps
    picker.drag(SHIRT)
    picker.drag(BAG)
    selection = picker.read("selection")
    assert selection[50:160, 50:90].all() and not selection[:, 100:175].any()
    assert selection[50:160, [49, 90]].mean() > 240  # It has a margin.
    assert held(picker) == [1, 1, 1, 0]
    picker.drag(BAG, keys=ALT)
    assert held(picker) == [1, 1, 0, 0] and not picker.read("selection")[:, 100:].any()
    assert outlined(picker, LEGS, keys=ALT) == [0, 1, 0, 0]  # The whole is all that is selected.
    assert picker.steps == ["Select object"] * 3 and color_model.encodings == 1
    picker.key("E")
    picker.drag(LEGS)
    assert held(picker) == [1, 0, 0, 0]


def test_a_key_steps_to_a_part_before_the_click_or_after_it(picker):
    outlined(picker, SHIRT)
    picker.key("X")
    assert outlined(picker, np.add(SHIRT, 3)) == [1, 0, 0, 0]
    picker.drag(SHIRT)
    assert held(picker) == [1, 0, 0, 0]
    picker.key("X")
    assert held(picker) == [1, 1, 0, 0] and picker.steps == ["Select object"]
    picker.key("X")
    outlined(picker, BAG)
    picker.key("X")  # The pointer is on another thing, so the click stands.
    assert held(picker) == [1, 0, 0, 0] and "has parts" in picker.notes[-1]
    assert outlined(picker, LEGS) == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ([(30, 30), (120, 110), (230, 180)], [1, 1, 1, 0]),
        ([(170, 70), (230, 70), (230, 130), (170, 130), (171, 75)], [0, 0, 1, 0]),
        ([(240, 10), (290, 60)], [0, 0, 0, 1]),  # Plain ground is taken as it is drawn.
        ([(-14, -3), (-2, 60)], [0, 0, 0, 0]),
    ],
)
def test_a_drag_takes_what_its_box_or_its_loop_encloses(picker, path, expected):
    picker.drag(*path)
    assert held(picker) == expected and not picker.read("selection")[:, 100:175].any()
    assert any(expected) or (not picker.steps and "found no thing" in picker.notes[-1])


def test_the_same_key_takes_a_box_as_it_is_drawn(picker):
    picker.drag((170, 70), (230, 130), wait=False)
    picker.key("X", wait=False)
    outlined(picker, SHIRT)  # The hand goes on before the key has had its turn.
    assert picker.read("selection")[72, 172]
    outlined(picker, BAG)
    picker.key("X")
    assert not picker.read("selection")[72, 172] and picker.steps == ["Select object"]


def test_the_user_goes_on_while_the_model_works(user, scene, color_model):
    color_model.going.clear()
    user.open(scene)
    user.key("S", wait=False)
    user.drag(SHIRT, wait=False)
    user.mouse("ButtonPress", (170, 70))
    user.mouse("Move", (230, 130))
    assert user.editor.toolbox.gesture.outline() is not None  # The box shows at once.
    user.mouse("ButtonRelease", (230, 130))
    user.key("Return", wait=False)
    assert not user.steps
    color_model.going.set()
    user.wait()
    assert user.steps == ["Select object", "Select object", "Remove"]
    assert user.read()[..., 0].max() < 100 and user.read()[..., 2].max() < 100


def test_escape_drops_the_clicks_that_wait(user, scene, color_model):
    color_model.going.clear()
    user.open(scene)
    user.key("S", wait=False)
    for point in (SHIRT, BAG):
        user.drag(point, wait=False)
    user.key("Esc", wait=False)
    color_model.going.set()
    user.drag(BAG)
    assert held(user) == [0, 0, 1, 0] and "cancelled" in user.notes[0]


def test_a_shift_click_adds_to_the_result_and_a_click_starts_the_next(picker):
    picker.drag(SHIRT)
    outlined(picker, BAG)
    picker.key("Return")  # The result is shown bare, until the pointer moves.
    assert picker.editor.toolbox.kit.pointing.outlined("selection") is None
    picker.drag(BAG, keys=SHIFT)
    assert held(picker) == [1, 1, 1, 0] and not picker.edit_rows
    picker.keys("Ctrl+Z")
    picker.drag(BAG)
    assert held(picker) == [0, 0, 1, 0] and len(picker.edit_rows) == 1


def test_a_thing_that_runs_off_the_screen_is_taken_whole(picker):
    picker.open(np.repeat(np.repeat(picker.read(), 4, 0), 4, 1), "large.png")
    picker.canvas.zoom_to(4, picker.canvas.view.to_screen(200, 200))
    picker.drag((210, 210))
    assert picker.read("selection")[200:640, 200:360].all()


@pytest.mark.parametrize(
    "made",
    [
        lambda rgb: Picture(rgb.astype(np.uint16) * 257),
        lambda rgb: Picture(rgb[..., 1]),
        lambda rgb: Picture(np.dstack([255 - rgb, rgb[..., 0] * 0]), cmyk=True),
        lambda rgb: Picture(((rgb / 100) ** 2.2).astype(np.float32)),
    ],
    ids=["deep", "grey", "cmyk", "hdr"],
)
def test_any_picture_can_be_clicked(user, scene, color_model, made):
    user.open(made(scene), "photo.tif")
    user.key("S")
    user.drag(LEGS)
    assert held(user) == [1, 1, 0, 0]


def test_a_click_labels_a_thing_in_the_sample(user, scene, color_model):
    user.open(scene)
    user.keys("Alt+3", "S", "2")
    user.drag(SHIRT, canvas=user.window.canvases.sample)
    labels = user.read("sample_labels")
    assert (labels[51:159, 51:89] == 2).all() and np.count_nonzero(labels) < 42 * 112
    user.drag(SHIRT, canvas=user.window.canvases.sample, keys=ALT)
    assert not user.read("sample_labels").any()


@pytest.fixture
def sloppy(user, scene, color_model):
    """The stroke misses the last 16 px of the legs, which is more than refining would find."""
    user.open(scene, brush=60)
    user.mouse("ButtonPress", (70, 60))
    user.mouse("ButtonRelease", (70, 118))
    return user


def test_a_sloppy_stroke_is_completed_in_amber_and_stays_so(sloppy, tmp_path):
    sloppy.wait()
    red, green, _ = sloppy.sees(52, 158)
    assert red > green > 70 and not sloppy.read("selection")[158, 52] and sloppy.steps == ["Brush"]
    assert sloppy.read("completed")[50:160, 50:90].all()
    sloppy.keys("Return", "Return")
    assert sloppy.read()[:, :150, 2].max() < 100 and not sloppy.read("completed").any()
    sloppy.will_choose(tmp_path / "work.ora")
    sloppy.keys("Ctrl+S", "Ctrl+O")
    assert sloppy.session.state.edits[0].recipe.inputs["completed"].value_at((158, 52))


def test_a_completion_gives_way_to_the_eraser_and_to_another_selection(sloppy):
    sloppy.wait()
    sloppy.key("E")
    sloppy.drag((40, 185))
    added = sloppy.editor.additions.to_selection
    assert not added.value_at((159, 50)) and added.value_at((158, 88))
    sloppy.key("R")
    sloppy.click("New")
    sloppy.drag((180, 80), (220, 120))
    assert not sloppy.editor.additions.to_selection.read()[:, :150].any()


def test_a_removal_does_not_wait_for_a_completion(color_model, sloppy):
    color_model.going.clear()
    sloppy.until(lambda: color_model.encodings)
    sloppy.key("Return")
    assert sloppy.steps == ["Brush", "Remove"] and not sloppy.read("completed").any()


def test_the_model_finds_a_figure_of_60_px_in_24_megapixels(user, select_model):
    lawn = Image.open(files.sample_path("lawn.png")).convert("RGB").resize((6000, 4000), 2)
    draw = ImageDraw.Draw(lawn)
    draw.ellipse((2995, 2000, 3005, 2011), (225, 170, 140))
    draw.rectangle((2991, 2011, 3009, 2034), (200, 30, 40))
    for left in (2992, 3002):
        draw.rectangle((left, 2034, left + 6, 2059), (25, 30, 90))
    user.editor.storage.open_picture(lambda _: Picture(np.asarray(lawn)))
    user.wait()
    user.key("S", wait=False)
    user.drag((3000, 2022))
    selection = user.session.state["selection"]
    assert selection.read()[2003:2058, [2997, 3003]].all()
    assert max(selection.bounds.size) < 100
