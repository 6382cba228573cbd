"""Memory follows the picture once, and then the edits. The limits are lowered to a test's size."""

import gc
import weakref

import numpy as np
import pytest

from texweave import core
from texweave.ui.canvas import mipmap
from texweave.ui.model.jobs import groups

SQUARES = (150, 100), (2850, 100)


@pytest.fixture
def banner(photo):
    """It is 3000×200, with a red square near each end."""
    return np.hstack([photo, np.tile(photo[:, :100], (1, 24, 1)), photo])


@pytest.fixture
def widths(monkeypatch):
    """The width of each block that is refined or healed."""
    found = []
    for name in ("heal", "refine_mask"):

        def watched(image, mask, call=getattr(core, name), **keywords):  # noqa: B008
            found.append(image.shape[1])
            return call(image, mask, **keywords)

        monkeypatch.setattr(core, name, watched)
    return found


def test_holes_far_apart_are_healed_in_blocks_of_their_own(user, banner, widths, monkeypatch):
    monkeypatch.setattr(groups, "MOST_AT_ONCE", 200 * 1500)
    user.open(banner, brush=40)
    for place in (*SQUARES, (300, 40)):
        user.drag(place)
    user.key("Return")
    [edit], picture = user.session.state.edits, user.read()
    assert picture[..., 0].max() < 100 and max(widths) < 1500
    steps = np.zeros((200, 3000, 2), np.int16)
    edit.origins.lay(steps, edit.frame.rect)
    assert all(steps[y, x].any() for x, y in SQUARES)


def test_a_painted_sampling_area_needs_no_more_than_its_block(user, banner, widths):
    user.open(banner, brush=40)
    user.drag(SQUARES[0])
    user.editor.toolbox.set_layer("sampling")
    user.drag((500, 100))
    user.key("Return")
    assert user.read()[100, 150, 0] < 100 and max(widths) < 1500


def test_the_canvas_keeps_fine_detail_only_where_it_has_just_been(user, banner, monkeypatch):
    monkeypatch.setattr(mipmap, "MOST_WHOLE", 50_000)
    monkeypatch.setattr(mipmap, "_SCREENS", 2)
    user.open(banner)
    picture = user.session.state["picture"]
    for x in range(150, 3000, 300):
        user.canvas.zoom_on(picture.rect._replace(left=x, right=x + 1), 4)
        for budget in (60, -1):  # A frame with no time to spare is as sharp as the one before.
            monkeypatch.setattr(mipmap, "_FRAME_BUDGET", budget)
            user.canvas.grab()
            assert user.canvas.renderer.complete
        np.testing.assert_array_equal(user.sees(x, 100), banner[100, x])
    levels = user.canvas.renderer._mipmaps["image"][1]
    assert min(levels._whole._argb) == 2 and len(levels._fine[0].held) < len(picture.tiles) / 2


@pytest.fixture
def no_collector():
    gc.disable()
    yield
    gc.enable()


def test_a_picture_leaves_memory_when_another_is_opened(eager, no_collector, user, photo, coast):
    user.open(photo, brush=40)
    pixels = weakref.ref(user.session.state.formats["original"].pixels)
    user.drag(SQUARES[0])
    user.key("Return")
    user.editor.recovery.autosave()
    user.editor.storage.open(user.file(coast, "coast.png"))
    user.wait()
    assert pixels() is None
