"""The Texture tab: patterns, walls in perspective, maps, variants and several samples."""

import numpy as np
import pytest
from PyQt6.QtCore import QPoint, Qt, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication
from scipy import ndimage

from texweave import core, files
from texweave.ui.panels.samples import SamplePicker

HEIGHT = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(56, 70)), 2) * 12
COLOR = (128 + HEIGHT[..., None] * (20, 14, 8)).astype(np.uint8)
SLOPES = np.dstack([-np.gradient(HEIGHT)[1], np.gradient(HEIGHT)[0], np.ones_like(HEIGHT)])
NORMALS = np.rint(127.5 + 127.5 * SLOPES / np.linalg.norm(SLOPES, axis=2)[..., None]).astype("u1")
DEEP = (32768 + 3000 * HEIGHT).astype(np.uint16)
Y, X = np.mgrid[:150, :170]
BRICKS = np.where((Y % 16 < 3) | ((X + Y // 16 % 2 * 20) % 40 < 3), 200, 80).astype(np.uint8)


@pytest.fixture
def artist(user):
    user.click("Texture")
    give(user, "File…", COLOR)
    user.type("Width", "72")
    user.type("Height", "60")
    return user


def give(user, button, pixels):
    user.will_choose(user.file(pixels, "given.png"))
    user.click(button)


def picker(user):
    return next(each for each in user.window.findChildren(SamplePicker) if each.isVisible())


def shown(user):
    return user.session.workspace.contents(user.editor)[1]


def test_the_lattice_is_shown_while_it_is_kept(artist):
    def found():
        return any("regular pattern" in text for text in artist.labels())

    assert not found()
    give(artist, "File…", BRICKS)
    drawn = picker(artist)._thumbnail.pixmap().toImage()
    assert found() and not drawn.allGray()
    artist.click("Keep the pattern")
    assert not found() and picker(artist)._thumbnail.pixmap().toImage().allGray()


def test_a_set_is_grown_previewed_and_exported(artist):
    give(artist, "Normal map", NORMALS)
    give(artist, "Height map", DEEP)
    artist.type("Variants", "2")
    artist.editor.run()
    artist.wait()
    assert shown(artist).size == (180, 216) and shown(artist).image.raster.dtype == np.uint16
    artist.click("Normal map")
    assert "Normal map, 2 variants" in shown(artist).caption
    artist.will_choose(artist.folder / "wall.png")
    artist.key("Ctrl+E")
    made = {path.stem: files.read_image(path).pixels for path in artist.folder.glob("wall*")}
    assert made.keys() == {f"wall{kind}-{n}" for kind in ("", "-normal", "-height") for n in (1, 2)}
    first = core.synthesize(COLOR, (60, 72), tile=True)
    assert np.array_equal(made["wall-1"], first)
    assert np.array_equal(made["wall-2"], core.synthesize(COLOR, joins=first, seed=1))
    assert np.corrcoef(made["wall-height-2"].ravel(), made["wall-2"][..., 0].ravel())[0, 1] > 0.95
    assert np.array_equal(made["wall-normal-1"][:4], made["wall-normal-2"][:4])
    assert np.abs(np.linalg.norm(made["wall-normal-2"] / 127.5 - 1, axis=2) - 1).max() < 0.02

    (artist.folder / "wall-normal-2.png").write_text("precious")
    asked = artist.will_answer("Cancel")
    artist.key("Ctrl+E")
    assert "wall-normal-2.png" in asked[0] and not artist.errors
    assert (artist.folder / "wall-normal-2.png").read_text() == "precious"


def test_a_set_survives_a_project_and_leaves_no_stale_part(artist):
    give(artist, "Roughness map", DEEP)
    artist.type("Variants", "2")
    artist.editor.run()
    artist.wait()
    before = {name: raster.read() for name, raster in artist.session.state.rasters.items()}
    artist.will_choose(artist.folder / "work.ora")
    artist.keys("Ctrl+S", "Ctrl+O")
    assert before.keys() == artist.session.state.rasters.keys() and len(before) == 6
    assert all(np.array_equal(artist.read(name), pixels) for name, pixels in before.items())
    artist.click("Colour map")
    give(artist, "File…", COLOR[::-1])
    artist.type("Variants", "1")
    artist.editor.run()
    artist.wait()
    assert artist.session.state.rasters.keys() == {"texture_sample", "texture_result"}


@pytest.mark.parametrize(("pixels", "words"), [(NORMALS[1:], "70x55"), (COLOR, "normal map")])
def test_a_wrong_map_is_refused(artist, pixels, words):
    give(artist, "Normal map", pixels)
    assert words in artist.errors.pop() and "texture_sample_normal" not in artist.session.state


def test_several_samples_are_grown_together_and_can_be_removed(artist):
    give(artist, "Add a sample…", COLOR[::-1, :, ::-1])
    give(artist, "Height map", DEEP)
    assert "sample 1 a height map" in artist.editor.missing_input
    picker(artist)._remover.trigger()
    artist.wait()
    artist.editor.run()
    artist.wait()
    both = core.synthesize([COLOR, COLOR[::-1, :, ::-1]], (60, 72), tile=True)
    assert np.array_equal(artist.read("texture_result"), both)
    artist.click("1")
    picker(artist)._remover.trigger()
    artist.wait()
    assert np.array_equal(artist.read("texture_sample"), COLOR[::-1, :, ::-1])
    assert "texture_sample_2" not in artist.session.state


def test_dragged_corners_make_a_sample_and_its_maps_flat(artist):
    def drag():
        dialog = QApplication.activeModalWidget()
        for start, *way in (((558, 2), (520, 80)), ((2, 446), (80, 400), (540, 20))):
            QTest.mousePress(dialog.area, Qt.MouseButton.LeftButton, pos=QPoint(*start))
            for place in way:  # The last of all would cross the outline over.
                QTest.mouseMove(dialog.area, QPoint(*place))
            QTest.mouseRelease(dialog.area, Qt.MouseButton.LeftButton, pos=QPoint(*way[-1]))
        artist.find("Proportions", inside=dialog).setValue(50)
        sizes.append(dialog.area.kept_size)
        dialog.accept()

    sizes, corners = [], [(0, 0), (65, 10), (70, 56), (10, 50)]
    give(artist, "Normal map", NORMALS)
    QTimer.singleShot(0, drag)
    picker(artist)._cropper.trigger()
    artist.activate()
    for name, pixels in (("texture_sample", COLOR), ("texture_sample_normal", NORMALS)):
        flat = core.rectify(pixels, corners, shape=sizes[0])
        assert np.abs(artist.read(name) - flat.astype(int)).max() <= 1
    assert sizes[0][1] == pytest.approx(core.rectify(COLOR, corners).shape[1] * 2**0.5, abs=1)


def test_make_tileable_fits_a_pattern(user):
    user.open(BRICKS)
    user.will_answer("Make tileable")
    user.command("tile")
    assert np.array_equal(user.read(), core.tile(BRICKS, fit_pattern=True))


def test_a_samples_metadata_is_not_missed(user):
    user.click("Texture")
    user.will_choose(user.file(files.Picture(COLOR, text=(("Title", "A wall"),), dpi=(300, 300))))
    user.click("File…")
    user.type("Width", "40")
    user.type("Height", "40")
    user.editor.run()
    user.will_choose(user.folder / "wall.tga")
    user.key("Ctrl+E")
    assert user.notes[-1] == "Exported wall.tga."
