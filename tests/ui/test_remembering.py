"""A folder is as it was left when it is opened again, and only its edits are kept."""

import os

import numpy as np
import pytest

from texweave import files
from texweave.ui.model.storage import folder as folder_module
from texweave.ui.model.storage import kept


@pytest.fixture
def worker(user, photo, tmp_path):
    """Of four photos, a is exported, b has a removal, and c is open with a selection."""
    for name in ("shoot", "out"):
        (tmp_path / name).mkdir()
    for name in "abcd":
        user.file(photo, f"shoot/{name}.png")
    user.drop(tmp_path / "shoot")
    user.will_choose(tmp_path / "out")
    user.session.choose("brush", "size", 40)
    for keys in (["N"], ["Return", "PgDown"], []):
        user.drag((150, 100))
        user.keys(*keys)
    return user


def quit_with(user, answer):
    user.will_answer(answer)
    user.key("Ctrl+Q")
    user.until(lambda: not user.window.isVisible())


@pytest.fixture
def tomorrow(worker, new_user):
    """Quits, calls a function, and opens the folder from the start screen."""

    def come_back(meanwhile=lambda: None):
        quit_with(worker, "Keep for later")
        meanwhile()
        (later := new_user()).click("shoot")
        return later

    return come_back


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def is_removed(pixels):
    return pixels[..., 0].max() < 100


def test_the_ticks_the_position_the_output_folder_and_the_edits_are_there(
    tomorrow, photo, tmp_path
):
    later = tomorrow()
    assert later.marks == ["done", "unexported", "unexported", None]
    assert later.session.document.path.name == "c.png" and later.read("selection")[100, 150]
    later.will_choose(tmp_path / "shoot")  # No dialog may ask.
    later.keys("PgUp", "PgUp")
    later.click_edit(1, "eye")
    np.testing.assert_array_equal(later.read(), photo)
    later.keys("N", "N")
    assert names_in(tmp_path / "out") == ["a-edited.png", "b-edited.png"]
    assert [
        is_removed(files.read_image(tmp_path / f"out/{n}-edited.png").pixels) for n in "ab"
    ] == [False, True]
    assert names_in(tmp_path / "shoot") == [f"{name}.png" for name in "abcd"]


def test_only_edits_are_kept(worker, photo):
    quit_with(worker, "Keep for later")
    sizes = [path.stat().st_size for path in worker.editor.settings.folder.rglob("*.*")]
    assert sum(sizes) < photo.nbytes / 4


def test_work_outlives_a_crash(worker, new_user, tmp_path):
    worker.until(lambda: worker.editor.folder.current.kept is worker.session.state)
    heir = new_user()
    heir.drop(tmp_path / "shoot")
    assert heir.read("selection")[100, 150]
    heir.key("PgUp")
    assert is_removed(heir.read())


@pytest.mark.parametrize("memory", [0, folder_module.MEMORY_LIMIT])
def test_quitting_offers_to_export_all(worker, tmp_path, monkeypatch, memory):
    monkeypatch.setattr(folder_module, "MEMORY_LIMIT", memory)
    quit_with(worker, "Export all")
    written = sorted((tmp_path / "out").iterdir())
    assert [path.name[0] for path in written] == list("abc")
    assert all(is_removed(files.read_image(path).pixels) for path in written)


def test_the_window_stays_if_the_work_cannot_be_kept(worker, monkeypatch):
    def full(*_):
        raise OSError("the disk is full")

    monkeypatch.setattr(kept, "save_parts", full)
    worker.drag((40, 40))
    asked = worker.will_answer("Keep for later", then="Cancel")
    worker.key("Ctrl+Q")
    worker.until(lambda: len(asked) == 2)
    assert "disk is full" in asked[1] and worker.window.isVisible()


def test_an_export_that_the_user_has_changed_is_not_written_over(tomorrow, tmp_path):
    later = tomorrow(lambda: (tmp_path / "out/a-edited.png").write_text("cropped elsewhere"))
    later.keys("PgUp", "PgUp", "N")
    assert (tmp_path / "out/a-edited.png").read_text() == "cropped elsewhere"
    assert (tmp_path / "out/a-edited-2.png").exists()


@pytest.mark.parametrize("when", ["overnight", "while open"])
def test_a_photo_that_has_changed_on_disk_is_noticed(worker, tomorrow, photo, when):
    def develop():
        worker.file(photo // 2, "shoot/a.png")
        worker.file(photo[:150], "shoot/b.png")

    user = tomorrow(develop) if when == "overnight" else develop() or worker
    assert when != "overnight" or user.marks[0] == "changed"
    user.key("PgUp")
    assert "do not fit" in user.notes[-1] and user.read().shape[0] == 150
    user.key("PgUp")
    assert "changed on disk" in user.notes[-1] and user.marks[0] == "changed"
    user.click("Make again")
    assert user.read()[..., 1].max() < 90 and not user.edit_rows[0].outdated


def test_a_photo_whose_file_was_only_touched_keeps_its_edits(tomorrow, tmp_path):
    later = tomorrow(lambda: os.utime(tmp_path / "shoot/b.png", (0, 0)))
    later.key("PgUp")
    assert is_removed(later.read()) and not later.edit_rows[0].outdated and not later.notes


def test_beyond_the_limit_only_exported_work_is_dropped(worker, tomorrow, monkeypatch, tmp_path):
    monkeypatch.setattr(kept, "LIMIT", 1)
    worker.drag((40, 40))
    worker.key("PgDown")
    assert "It is all kept" in worker.errors[0]
    later = tomorrow()
    later.keys("PgUp", "PgUp")
    assert is_removed(later.read())
    later.key("PgUp")
    assert "no longer kept; its export is a-edited.png" in later.notes[-1]
    later.key("N")
    assert is_removed(files.read_image(tmp_path / "out/a-edited.png").pixels)


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"version": 1, "output": 3, "photo": null}'])
def test_damaged_memory_is_as_good_as_none(worker, tomorrow, photo, damage):
    def spoil():
        for path in worker.editor.folder.kept.folder.rglob("*.*"):
            path.write_bytes(damage)

    later = tomorrow(spoil)
    assert later.marks == [None] * 4 and not later.errors
    np.testing.assert_array_equal(later.read(), photo)


def test_the_user_sees_how_much_is_kept_and_clears_it(worker, photo):
    asked = worker.will_answer("Clear it")
    worker.command("kept")
    assert "MB, of 1 GB" in asked[0] and not worker.editor.folder.kept.nbytes
    assert worker.marks[:2] == [None, None] and worker.read("selection").any()
    worker.key("PgUp")
    np.testing.assert_array_equal(worker.read(), photo)
    assert worker.marks[2] == "unexported"
