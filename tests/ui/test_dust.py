"""The Find dust tool, and copying edits to the other photos of a folder."""

import numpy as np
import pytest
from PIL import Image, ImageOps
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication

from texweave import core
from texweave.files import Picture

SPOTS = (60, 50), (220, 70), (110, 150)
BIRD = 250, 160


def sky(seed=0, level=190):
    """Three soft spots of dust, and a small dark bird."""
    rows, cols = np.ogrid[:200, :300]
    shade = sum(0.08 * np.exp(-((cols - x) ** 2 + (rows - y) ** 2) / 70) for x, y in SPOTS)
    grain = np.random.default_rng(seed).normal(0, 0.7, (200, 300, 3))
    pixels = np.array([level - 50, level - 20, level + 30]) * (1 - shade[..., None]) + grain
    pixels[159:162, 248:253] = 60, 30, 20
    return np.rint(pixels).astype(np.uint8)


def marked(pixels):
    """Which of the spots and the bird are darker than the sky."""
    green = pixels[..., 1].astype(float)
    return [
        int(green[y - 1 : y + 2, x - 1 : x + 2].mean() < np.median(green) - 5)
        for x, y in (*SPOTS, BIRD)
    ]


def rings(user):
    return len(user.editor.toolbox.kit.dusting.kept)


@pytest.fixture
def duster(user):
    user.open(sky())
    user.key("F")
    return user


def test_the_dust_is_made_plain_and_ringed_and_healed_as_one_edit(duster):
    assert np.ptp(duster.sees(20, 100)) == 0 and duster.sees(*SPOTS[0])[0] < 70
    assert "Enter heals 3 spots" in duster.window.status.hint.text()
    ring = duster.editor.toolbox.kit.dusting.kept[0]
    around = [duster.sees(ring.x + ring.radius + step / 4 - 1, ring.y) for step in range(6)]
    assert max(red - green for red, green, _ in around) > 100
    duster.click("Make dust plain")
    assert np.ptp(duster.sees(20, 100)) > 70
    duster.key("Return")
    np.testing.assert_array_equal(duster.read(), core.heal(sky(), core.find_dust(sky())))
    duster.key("Return")
    assert [row.title for row in duster.edit_rows] == ["Dust"] and not rings(duster)


def test_rings_are_dropped_brought_back_and_added(duster):
    for point in (SPOTS[0], SPOTS[1], SPOTS[1], (30, 180), (30, 180)):
        duster.drag(point)
    duster.drag(BIRD, np.add(BIRD, (6, 0)))
    duster.key("Return")
    assert marked(duster.read()) == [1, 0, 0, 0]
    np.testing.assert_array_equal(duster.read()[170:, :60], sky()[170:, :60])
    duster.drag((10, 10))  # It takes the result back, and the rings are as they were.
    assert not duster.edit_rows and rings(duster) == 3
    duster.keys("Return", "Return")
    assert not rings(duster)  # The dropped one stays dropped, and the added one is healed.


def test_the_sensitivity_moves_the_rings_and_the_result(duster):
    duster.type("Sensitivity", "1")
    assert rings(duster) > 3
    duster.key("Return")
    assert marked(duster.read()) == [0, 0, 0, 0]
    duster.type("Sensitivity", "0.5")
    duster.until(lambda: marked(duster.read()) == [0, 0, 0, 1])
    assert len(duster.edit_rows) == 1


def test_a_void_is_no_dust(user):
    heights = sky()[..., 1].astype(np.float32) / 255
    heights[45:55, 55:65] = np.nan
    user.open(Picture(heights), "heights.tif")
    user.keys("F", "Return")
    assert np.isnan(user.read()).sum() == 100 and user.edit_rows and not user.errors


@pytest.fixture
def shoot(user, tmp_path):
    """One sensor, held three ways; another camera's photo; and a file that is no picture."""
    (tmp_path / "shoot").mkdir()
    for number, turn in enumerate((6, 1, 8)):
        exif = Image.Exif()
        exif[274] = turn
        Image.fromarray(sky(number, 190 - 30 * number)).save(
            tmp_path / f"shoot/{number}.png", exif=exif
        )
    user.file(sky()[:150], "shoot/3.png")
    (tmp_path / "shoot/4.png").write_text("no picture")
    user.drop(tmp_path / "shoot")
    user.keys("F", "Return")
    return user


def stored(user):
    """The open photo, turned back as the sensor saw it."""
    image, turn = (
        Image.fromarray(user.read()),
        {"0": 8, "1": 1, "2": 6}[user.editor.folder.current.path.stem],
    )
    image.getexif()[274] = turn
    return np.asarray(ImageOps.exif_transpose(image))


def test_edits_are_healed_afresh_where_the_sensor_has_them(shoot):
    assert shoot.read().shape == (300, 200, 3)
    for _ in range(2):  # The second time, they have it already.
        shoot.will_answer("Copy")
        shoot.command("edit_copy")
    assert shoot.editor.folder.current.path.stem == "0" and not shoot.editor.scheduler.working
    assert "to 2 photos. Left out: 3.png (it has another size)" in shoot.notes[-1]
    assert shoot.marks == ["unexported"] * 3 + [None, "unreadable"]
    for number in (1, 2):
        shoot.key("PgDown")
        assert marked(stored(shoot)) == [0, 0, 0, 1] and len(shoot.edit_rows) == 1
        assert abs(stored(shoot)[50, 60, 1] - (170.0 - 30 * number)) < 4  # It is this sky's own.
    assert shoot.editor.toolbox.tool.title == "Find dust"
    shoot.key("Ctrl+Z")
    assert marked(stored(shoot)) == [1, 1, 1, 1]


def test_only_the_ticked_edits_go_to_the_ticked_photos_through_a_margin(shoot):
    shoot.key("Return")
    shoot.will_answer("Uncrop")
    shoot.command("uncrop")
    shoot.keys("Return", "J")
    shoot.session.choose("brush", "size", 14)
    top, left, *_ = shoot.session.state.stack.frame.rect
    shoot.drag((199 - BIRD[1] - left, BIRD[0] - top))

    def untick():
        photos = shoot.find("Photos", inside=QApplication.activeModalWidget())
        for row in range(1, photos.count()):
            photos.item(row).setCheckState(Qt.CheckState.Unchecked)

    QTimer.singleShot(0, untick)
    shoot.will_answer("Copy")
    shoot.command("edit_copy")
    assert shoot.marks[1:3] == ["unexported", None]
    shoot.key("PgDown")
    assert marked(stored(shoot)) == [1, 1, 1, 0]


def test_cancel_stops_the_copying(shoot, gate):
    shoot.will_answer("Copy")
    shoot.window.menus.by_name["edit_copy"].trigger()
    shoot.until(
        lambda: shoot.editor.folder.current.path.stem == "1" and shoot.session.scheduler.job
    )
    shoot.until(shoot.window.status._cancel.isVisible)
    shoot.click("Cancel")
    assert shoot.marks[1:3] == [None, None] and "called off" in shoot.notes[-1]
