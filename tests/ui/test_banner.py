"""The banner says what is still true, and shows all of it."""

import pytest
from PIL import Image
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest


def shown(user):
    return user.window.banner.message.text() if user.window.banner.isVisible() else ""


def animation(folder, photo, name, frames):
    """A file that gives a warning as it opens, since only its first frame is read."""
    first, *rest = (Image.fromarray(photo // (number + 1)) for number in range(frames))
    first.save(folder / name, save_all=True, append_images=rest)
    return folder / name


@pytest.mark.parametrize("frames", [1, 3])
@pytest.mark.parametrize("in_folder", [False, True])
def test_a_files_warnings_leave_with_it(user, photo, tmp_path, in_folder, frames):
    paths = animation(tmp_path, photo, "a.gif", 2), animation(tmp_path, photo, "b.png", frames)
    user.drop(*paths if in_folder else paths[:1])
    [warning] = user.notes
    assert shown(user) == warning
    if in_folder:
        user.key("PgDown")
    else:
        user.drop(paths[1])
    assert user.session.document.path == paths[1] and len(user.notes) == 1 + (frames > 1)
    assert shown(user) == "".join(user.notes[1:]) != warning


def test_other_messages_outlast_the_file(user, photo, tmp_path):
    user.drop(animation(tmp_path, photo, "a.gif", 2))
    user.session.failed.emit("The disk is full.")
    user.editor.storage.open(user.file(photo))
    user.wait()
    assert user.window.banner.message.text() == "The disk is full."


@pytest.mark.parametrize("words", [3, 60])
def test_messages_can_be_read_whole_and_never_cover_the_picture(user, photo, words):
    user.open(photo)
    banner, canvas, heights = user.window.banner, user.canvas, [user.canvas.height()]
    for word in ("one ", "two ", "six "):
        user.session.noted.emit(word * words)
        QTest.qWait(50)  # Each of the nested layouts takes a turn of the event loop.
        label = banner.message
        assert label.heightForWidth(label.width()) <= label.visibleRegion().boundingRect().height()
        assert (
            banner.mapToGlobal(QPoint()).y() >= canvas.mapToGlobal(canvas.rect().bottomLeft()).y()
        )
        heights.append(canvas.height())
    assert all(word in shown(user) for word in ("one", "two", "six"))
    assert (len(set(heights)) == 1) == (words == 3)  # Short ones do not move the picture.
