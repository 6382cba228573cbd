"""Every workspace shows and edits the one picture."""

from typing import ClassVar

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from texweave import files
from texweave.core.options import Option
from texweave.ui import workspaces
from texweave.ui.model import choices
from texweave.ui.model.document import state as state_module
from texweave.ui.model.document.state import MASK, Layer
from texweave.ui.model.edits.making import edit_operation
from texweave.ui.model.jobs import small_copies
from texweave.ui.panels.controls import OptionForm
from texweave.ui.workspaces.tab import Tab


@pytest.fixture(params=["live size", "small copy"])
def painter(request, user, coast, monkeypatch):
    """An orange island has been painted into the blue, at x=120 and y=25."""
    if request.param == "small copy":
        monkeypatch.setattr(small_copies, "_LIVE_AREA", 70**2)
        monkeypatch.setattr(small_copies, "_SMALLEST_SAMPLE", 32)
    user.open(coast, brush=36)
    user.session.choose("regions", "count", 2)
    for name in ("Draft", "Paint by regions", "Auto regions"):
        user.click(name)
    user.key(str(user.read("sample_labels")[110, 10]))
    user.drag((120, 25))
    return user


def is_island(user, x):
    return user.read()[22:28, x - 3 : x + 3, 0].mean() > 150


def is_fine(pixels):
    return np.abs(np.diff(pixels[20:30, 114:126, 0].astype(int))).mean() > 7


def test_the_hand_tools_work_on_a_reshaped_area(painter):
    painter.key("Alt+1")
    assert painter.sees(120, 25)[0] > 150 and is_fine(painter.read())
    painter.key("C")
    painter.drag((120, 25), keys=Qt.KeyboardModifier.AltModifier)
    painter.drag((30, 25))
    assert is_island(painter, 30) and [row.title for row in painter.edit_rows] == [
        "Reshape",
        "Clone",
    ]
    painter.key("Alt+3")
    assert painter.sees(30, 25)[0] > 150
    painter.click_edit(1, "eye")
    assert not is_island(painter, 120) and painter.edit_rows[1].outdated


def test_reshaping_goes_on_from_what_was_done_in_between(painter, coast):
    painter.keys("Alt+1", "J")
    painter.drag((20, 104))
    healed = painter.read()[90:, :40]
    painter.key("Alt+3")
    painter.drag((30, 25))
    painter.keys("Return", "Return")
    assert is_island(painter, 30) and is_island(painter, 120) and len(painter.edit_rows) == 3
    np.testing.assert_array_equal(painter.read()[90:, :40], healed)
    sky, land = painter.read("sample_labels")[[5, 110], 75]
    assert list(painter.read("sample_labels")[25, [30, 120]]) == [land, land]
    painter.click_edit(1, "eye")
    assert list(painter.read("target_labels")[25, [30, 120]]) == [land, sky]
    assert is_island(painter, 30) and not is_island(painter, 120)


def test_a_reshaping_is_opened_painted_on_and_tried_again(painter, coast):
    painter.keys("Alt+1", "J")
    painter.drag((20, 104))
    healed = painter.read()[90:, :40]
    painter.click_edit(1, twice=True)
    painter.drag((40, 25))
    painter.key("E")
    painter.session.choose("brush", "size", 46)
    painter.drag((120, 25))
    painter.key("Alt+1")
    first = painter.read()
    np.testing.assert_array_equal(first[:, 100:], coast[:, 100:])
    painter.click("Try the edit again")
    assert is_island(painter, 40) and not np.array_equal(painter.read(), first)
    np.testing.assert_array_equal(painter.read()[90:, :40], healed)
    assert [row.title for row in painter.edit_rows] == ["Reshape", "Spot heal"]


def test_undoing_to_a_rough_reshaping_goes_to_where_it_is_finished(painter):
    painter.drag((40, 25))
    rough = painter.session.state.rough is not None
    painter.keys("Alt+1", "Ctrl+Z")
    assert painter.session.workspace.name == ("regions" if rough else "remove")
    painter.will_choose(painter.folder / "out.png")
    painter.key("Ctrl+E")
    assert is_fine(files.read_image(painter.folder / "out.png").pixels)


@pytest.mark.parametrize("has_picture", [True, False])
def test_a_texture_becomes_the_picture_to_be_retouched(user, photo, has_picture):
    if has_picture:
        user.open(photo)
    user.click("Texture")
    user.editor.storage.set_sample("texture_sample", lambda _: files.Picture(photo[:30, :30]))
    user.type("Width", "48")
    user.type("Height", "40")
    user.key("Return")
    user.click("Retouch it")
    np.testing.assert_array_equal(user.read(), user.read("texture_result"))
    assert user.session.workspace.name == "remove" and len(user.edit_rows) == has_picture


def test_gimp_is_not_left_without_the_new_picture_on_the_screen(new_guest, coast, tmp_path):
    guest = new_guest(coast)
    guest.session.choose("regions", "count", 2)
    for name in ("Draft", "Paint by regions", "New picture", "Auto regions"):
        guest.click(name)
    guest.will_choose(tmp_path / "work.ora")
    guest.key("Ctrl+S")
    guest.will_answer("Send it instead")
    guest.click("Return to GIMP")
    assert guest.window.handed_back and not np.array_equal(guest.read(), coast)
    np.testing.assert_array_equal(guest.read(), guest.read("region_result"))


class Tidy(Tab):
    name, title, summary, icon = "tidy", "Tidy", "Tidy up.", "broom"
    cover, example, selects = "sky.jpg", ("sky.jpg",), "the mess"
    layers: ClassVar = {"notes": Layer("notes", MASK, "picture", hint="Scribble.")}
    options: ClassVar = {"tidy": (Option("keen", "Keen", bool, False, "try harder"),)}

    def operation(self, choices):
        return edit_operation("remove")

    def panel(self, editor):
        return OptionForm(editor.session, "tidy")


@pytest.fixture
def with_tidy():
    workspaces.add(Tidy())
    yield
    del workspaces.WORKSPACES["tidy"], state_module.LAYERS["notes"], choices.GROUPS["tidy"]


def test_a_new_workspace_is_one_class_and_a_row_in_the_table(with_tidy, new_user, photo, tmp_path):
    user = new_user()
    user.open(photo, brush=40)
    user.key("Alt+5")
    assert "the mess" in user.window.status.hint.text()
    user.click("Keen")
    user.drag((150, 100))
    user.key("Return")
    user.editor.toolbox.set_layer("notes")
    user.drag((20, 20))
    assert "Scribble." in user.window.status.hint.text()
    user.will_choose(tmp_path / "work.ora")
    user.key("Ctrl+S")
    later = new_user()
    later.key("Ctrl+O")
    assert later.read()[..., 0].max() < 100 and later.read("notes")[20, 20]
    assert later.find("Keen").isChecked()
