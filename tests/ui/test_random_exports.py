"""Whatever a user does, what is exported or handed back is what was on the screen.

They work in a hurry, in every workspace: in a folder whose photos leave memory and whose window is
closed and opened again, and in the window that GIMP opens.
"""

from functools import partial

import numpy as np
import pytest
from PyQt6.QtCore import Qt

from texweave import files
from texweave.ui.model.edits.kinds import kind_of
from texweave.ui.model.jobs import small_copies
from texweave.ui.model.storage import folder as folder_module

HURRIED_KEYS = ["Return", "Return", "T", "Left", "Esc", "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Del"]


class Hand:
    """Does things at random, mostly without waiting for the last."""

    def __init__(self, rng, user):
        self.rng, self.user, self.copied = rng, user, False
        self.actions = [
            *[self.remove] * 3, *[self.retouch] * 3, *[self.reshape] * 2, *[self.use_the_list] * 4,
            *[self.press] * 3, self.fill, self.save, self.drag, self.uncrop, self.compare,
            self.pick, self.sketch, self.dust, self.copy, self.move, self.crop,
        ]  # fmt: skip

    def work(self, count):
        self.user.session.choose("common", "quality", "draft")
        self.user.session.choose("regions", "count", 2)
        for number in self.rng.integers(len(self.actions), size=count):
            self.user.session.choose("brush", "size", 10)
            self.actions[number]()

    def go_to(self, key):
        self.user.key(key, wait=key == "Alt+3" or self.user.session.workspace.live)

    def stroke(self, tool):
        self.user.key(tool, wait=False)
        start = self.rng.random(2) * (70, 50) + 5
        self.user.drag(start, start + 4, wait=self.rng.random() < 0.3)

    def press(self):
        self.user.key(str(self.rng.choice(HURRIED_KEYS)), wait=self.rng.random() < 0.5)

    def remove(self):
        self.go_to("Alt+1")
        self.stroke("B")
        if self.rng.random() < 0.7:
            self.user.key("Return", wait=self.rng.random() < 0.7)

    def retouch(self):
        self.go_to("Alt+1")
        self.user.key(tool := str(self.rng.choice(list("JJJACMUE"))), wait=False)
        if tool in "CM":
            self.user.drag((40, 30), wait=False, keys=Qt.KeyboardModifier.AltModifier)
        self.stroke(tool)

    def pick(self):
        self.go_to("Alt+1")
        self.user.key("S", wait=False)
        self.user.drag((20, 5), (40, 55), wait=self.rng.random() < 0.3)
        self.press()

    def sketch(self):
        self.remove()
        self.user.key("I", wait=False)
        self.stroke("B")
        self.press()

    def dust(self):
        self.go_to("Alt+1")
        self.stroke("F")
        self.press()
        self.user.key("B", wait=False)  # Its view of the dust is no export.

    def move(self):
        self.go_to("Alt+1")
        self.user.key("B", wait=False)
        self.user.drag((30, 30), wait=False)
        self.user.key("Shift+M", wait=False)
        self.user.drag((30, 30), (50, 35), wait=self.rng.random() < 0.5)

    def crop(self):
        self.go_to("Alt+1")
        self.user.key("Shift+C")
        self.user.drag((20, 20), (60, 20 + self.rng.integers(-3, 3)), wait=False)
        self.user.drag((0, 30), (self.rng.integers(-6, 6), 30), wait=False)
        self.user.key("Return", wait=False)
        self.press()

    def copy(self):
        self.user.wait()
        if self.user.window.menus.by_name["edit_copy"].isEnabled():
            self.user.will_answer("Copy")
            self.user.command("edit_copy")
            self.copied = True

    def fill(self):
        self.go_to("Alt+2")
        sample = files.Picture(self.rng.integers(256, size=(16, 16, 3), dtype=np.uint8))
        self.user.editor.storage.set_sample("fill_sample", lambda _: sample)
        self.stroke("B")
        self.user.key("Return")

    def drag(self):
        self.go_to("Alt+1")
        self.user.key("B", wait=False)
        self.user.drag((30, 30), wait=False)
        self.user.key("D", wait=False)
        self.user.drag((30, 30), (55, 40), wait=self.rng.random() < 0.5)

    def uncrop(self):
        self.user.wait()
        if self.user.window.menus.by_name["uncrop"].isEnabled():
            self.user.will_answer("Uncrop")
            self.user.command("uncrop")

    def compare(self):
        self.user.wait()
        self.user.command("compare")
        if self.user.window.comparison.isVisible():
            self.user.click("Use Harrison")

    def reshape(self):
        self.go_to("Alt+3")
        if not self.user.session.state.painted("sample_labels"):
            self.user.click("Auto regions")
        self.user.key(str(self.rng.integers(1, 3)))
        self.stroke("B")

    def use_the_list(self):
        self.user.wait()
        if rows := self.user.edit_rows:
            number = rows[self.rng.integers(len(rows))].number
            how = self.rng.choice(["eye", "eye", "mark", "open", "edit_again", "edit_delete"])
            twice = how == "open" and kind_of(self.user.session.state.edit(number)).masked
            self.user.click_edit(number, how if how in ("eye", "mark") else "name", twice)
            if how == "open":
                self.stroke("B")
            elif how.startswith("edit_"):
                self.user.command(how)

    def save(self):
        self.user.wait()
        self.user.will_choose(self.user.folder / f"{self.rng.integers(10**9)}.ora")
        self.user.key("Ctrl+S")


def on_screen(user):
    """The picture that the canvas shows, which must be the one that its list of edits makes."""
    user.until(lambda: user.wait() or not user.editor._following._debounce.isActive())
    shown, state = user.canvas.content.image.raster.read(), user.session.state
    np.testing.assert_array_equal(shown, state.stack.picture().read())
    assert not [error for error in user.errors if "fault" in error]
    assert state.rough is None or user.session.workspace.live
    return shown


@pytest.fixture(autouse=True)
def small_limits(monkeypatch, color_model):
    """Small photos are then rough while reshaped, and leave memory, as a camera's do."""
    monkeypatch.setattr(small_copies, "_LIVE_AREA", 40**2)
    monkeypatch.setattr(small_copies, "_SMALLEST_SAMPLE", 16)
    monkeypatch.setattr(folder_module, "MEMORY_LIMIT", 20_000)


@pytest.mark.parametrize("seed", range(2))
def test_in_a_folder(eager, new_user, coast, tmp_path, seed):
    hand, left = Hand(np.random.default_rng(seed), new_user()), {}
    for name in ("shoot", "out"):
        (tmp_path / name).mkdir()
    for number in range(3):
        hand.user.file(coast[30:90, 40 * number :][:, :80], f"shoot/{number}.png")
    hand.user.drop(tmp_path / "shoot")

    def here():
        return hand.user.editor.folder.current.path.stem

    def leave(go):
        if hand.copied:  # That has changed the other photos.
            left.clear()
        hand.copied, left[here()] = False, on_screen(hand.user)
        go()
        np.testing.assert_array_equal(on_screen(hand.user), left.get(here(), on_screen(hand.user)))

    def restart():
        if hand.user.editor.folder.unexported:
            hand.user.will_answer("Keep for later")
        hand.user.key("Ctrl+Q")
        hand.user.until(lambda: not hand.user.window.isVisible())
        hand.user = new_user()
        hand.user.drop(tmp_path / "shoot")

    def export(key):
        user, name, path = hand.user, here(), tmp_path / f"out/{here()}-edited.png"
        path = path if key == "N" else tmp_path / "single.png"
        path.unlink(missing_ok=True)
        said = len(user.notes), len(user.errors)
        user.will_choose(path.parent if key == "N" else path)
        user.key(key)
        if here() != name:
            user.key("PgUp")
        if not path.exists():
            assert "called off" in user.notes[-1] and (len(user.notes), len(user.errors)) != said
            return
        np.testing.assert_array_equal(files.read_image(path).pixels, on_screen(user))
        assert key != "N" or not user.editor.shows_selection()

    ways = [partial(export, key) for key in ("N", "Ctrl+E")] + [partial(leave, restart)]
    ways += [partial(leave, lambda key=key: hand.user.key(key)) for key in ("PgDown", "PgUp")]
    for number in [*hand.rng.permutation(len(ways)), *hand.rng.permutation(len(ways))]:
        hand.work(4)
        ways[number]()


@pytest.mark.parametrize("seed", range(2))
def test_for_gimp(new_guest, coast, seed):
    guest = new_guest(coast[30:90, :80])
    Hand(np.random.default_rng(seed + 100), guest).work(16)
    guest.click("Return to GIMP")
    guest.until(lambda: guest.window.handed_back)
    np.testing.assert_array_equal(
        guest.session.document.settled["picture"].read(), on_screen(guest)
    )
    assert guest.session.state.rough is None
