"""Ways in which work was lost, or a file was not what the screen showed."""

import numpy as np
import pytest
from PIL import Image
from PyQt6.QtCore import Qt

from texweave import files
from texweave.files import Picture
from texweave.ui.model.storage import folder as folder_module

ALT = Qt.KeyboardModifier.AltModifier


@pytest.fixture
def little_memory(monkeypatch):
    """A photo leaves memory as soon as it is left, as it does after about five camera photos."""
    monkeypatch.setattr(folder_module, "MEMORY_LIMIT", 0)


def open_shoot(user, pictures, suffix=".png"):
    for name in ("shoot", "out"):
        (user.folder / name).mkdir(exist_ok=True)
    for name, picture in zip("abcd", pictures, strict=False):
        user.file(picture, f"shoot/{name}{suffix}")
    user.will_choose(user.folder / "shoot")
    user.key("Ctrl+Shift+O")
    user.will_choose(user.folder / "out")
    user.session.choose("brush", "size", 40)


def exported(user, name="a-edited.png"):
    return files.read_image(user.folder / "out" / name).pixels


def remove(user, x, y=100):
    user.drag((x, y))
    user.keys("Return", "Return")


def test_n_removes_what_is_painted_before_it_exports(user, photo):
    open_shoot(user, [photo, photo])
    user.drag((150, 100), wait=False)
    user.key("N")
    assert exported(user)[..., 0].max() < 100 and user.marks == ["done", None]


def test_a_photo_comes_back_as_it_was_left_and_not_as_its_project(user, photo, little_memory):
    for x in (50, 250):
        photo[92:108, x - 8 : x + 8] = 230, 20, 20
    open_shoot(user, [photo, photo])
    remove(user, 50)
    user.will_choose(user.folder / "a.ora")
    user.keys("Ctrl+S", "PgDown", "PgUp")
    remove(user, 150)
    user.will_choose(user.folder / "out")
    user.keys("PgDown", "PgUp", "N", "PgUp")
    remove(user, 250)
    user.key("N")
    assert exported(user)[..., 0].max() < 100


def test_an_export_with_a_note_is_done(user, tmp_path):
    (tmp_path / "shoot").mkdir()
    for number in range(3):
        dots = np.random.default_rng(number).random((60, 80)) > 0.5
        Image.fromarray(dots).save(tmp_path / f"shoot/{number}.tif")
    open_shoot(user, [])
    for _ in range(2):
        user.session.choose("brush", "size", 12)
        user.drag((40, 30))
        user.keys("Return", "N")
    assert user.marks == ["done", "done", None]
    assert not list(user.editor.settings.folder.rglob("*.lock"))


def test_an_uncropped_photo_comes_back_uncropped(user, photo, little_memory):
    open_shoot(user, [photo[:60, :80]] * 2)
    user.will_answer("Uncrop")
    user.command("uncrop")
    user.keys("N", "PgUp")
    assert user.read().shape == (66, 88, 3)
    np.testing.assert_array_equal(user.read(), exported(user))


def test_n_writes_at_the_quality_that_is_now_set(user, photo):
    open_shoot(user, [photo, photo], ".jpg")
    sizes = []
    for quality in (20, 95):
        user.session.choose("export", "quality", quality)
        user.keys("N", "PgUp")
        sizes += [path.stat().st_size for path in (user.folder / "out").iterdir()]
    assert len(sizes) == 2 and sizes[1] > 2 * sizes[0]


@pytest.mark.parametrize("void", [-9999, np.nan])
@pytest.mark.parametrize("key", "CMD")
def test_the_hand_tools_neither_copy_voids_nor_mix_them_in(user, photo, key, void):
    heights = photo[..., 2] + np.float32(800)
    heights[90:110, 50:60] = heights[80:120, 215:222] = void
    user.open(Picture(heights, no_data=void), "heights.tif", brush=40)
    if key == "D":
        user.drag((200, 100))
        user.key(key)
        user.drag((200, 100), (70, 100))
    else:
        user.key(key)
        user.drag((70, 100), keys=ALT)
        user.drag((200, 100), (205, 100))
    made, was_real = user.read(), heights > 0
    real = (made > 790) & (made < 910)
    assert real[was_real].all() and not np.array_equal(made[was_real], heights[was_real])
    np.testing.assert_array_equal(made[~real], heights[~real])


def test_the_heal_brush_brings_heights_below_zero(user):
    grain = np.random.default_rng(0).normal(size=(200, 300))
    user.open((np.linspace(100, -100, 300) + grain).astype(np.float32), "heights.tif", brush=40)
    user.key("M")
    user.drag((60, 100), keys=ALT)
    user.drag((240, 100), (242, 100))
    assert user.read()[95:105, 235:245].mean() == pytest.approx(-60, abs=2)


def test_undo_takes_back_one_of_twelve_quick_spots(user, photo, pace):
    places = [(20 + 23 * number, 30) for number in range(12)]
    for x, y in places:
        photo[y - 2 : y + 2, x - 2 : x + 2] = 230, 20, 20
    user.open(photo, brush=10)
    user.key("J")
    pace.hold()
    for place in places:
        user.drag(place, wait=False)
    pace.release()
    user.key("Ctrl+Z")
    assert [x for x, y in places if user.read()[y, x, 0] > 150] == [places[-1][0]]


def test_an_export_waits_for_a_new_pictures_first_paint(user, photo, pace, tmp_path):
    user.click("Paint by regions")
    user.will_choose(user.file(photo[:40, :40]))
    user.click("File…")
    user.type("Width", "64")
    user.type("Height", "48")
    user.will_choose(tmp_path / "new.png")
    pace.hold()
    user.click("Auto regions", wait=False)
    pace.end("job")
    user.key("Ctrl+E", wait=False)
    pace.release()
    written = files.read_image(tmp_path / "new.png").pixels
    np.testing.assert_array_equal(written, user.read("region_result"))


def reshape(guest):
    """Paint an orange island into the blue."""
    guest.session.choose("regions", "count", 2)
    for name in ("Paint by regions", "Auto regions"):
        guest.click(name)
    guest.session.choose("brush", "size", 30)
    guest.key(str(guest.read("sample_labels")[110, 10]))
    guest.drag((120, 25))


def test_gimp_gets_the_reshaping_and_the_removal_after_it(new_guest, coast):
    coast[95:105, 35:45] = 255
    guest = new_guest(coast)
    reshape(guest)
    guest.key("Alt+1")
    remove(guest, 40)
    guest.click("Return to GIMP")
    assert guest.window.handed_back and guest.read()[25, 120, 0] > 150 > guest.read()[100, 40, 2]


def test_gimp_gets_a_reshaping_that_was_saved_as_a_project(new_guest, coast, tmp_path):
    guest = new_guest(coast)
    reshape(guest)
    guest.will_choose(tmp_path / "work.ora")
    guest.key("Ctrl+S")
    guest.click("Return to GIMP")
    assert guest.window.handed_back and guest.read()[25, 120, 0] > 150
