"""What a removal is told about the scene: its structure, that it wraps, and a second photo."""

import numpy as np
import pytest
from PIL import ImageCms

from texweave import core, files
from texweave.files import Picture

PANORAMA = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/'
    b'22-rdf-syntax-ns#"><rdf:Description xmlns:GPano="http://ns.google.com/photos/1.0/panorama/" '
    b'GPano:ProjectionType="equirectangular"/></rdf:RDF></x:xmpmeta>'
)


def test_the_switch_turns_structure_off(user, photo):
    photo[99:102] = 0
    user.open(photo, brush=50)
    user.click("Refine the selection")
    user.drag((150, 100))
    user.click("Describe the scene")
    user.click("Continue structure")
    user.key("Return")
    mask = user.read("selection") > 0
    np.testing.assert_array_equal(user.read(), core.heal(photo, mask, structure=False))
    assert not np.array_equal(user.read(), core.heal(photo, mask))


def test_a_full_panorama_wraps_and_the_next_photo_does_not(user, photo):
    wide = np.pad(photo, ((0, 200), (0, 500), (0, 0)), "reflect")
    user.open(Picture(wide, xmp=PANORAMA), brush=30)
    assert user.find("Wrap around").currentData() == "sphere"
    user.drag((4, 150))
    assert user.editor.sampling.current.value_at((150, 790))
    mask = core.refine_mask(wide, user.read("selection") > 0)
    user.key("Return")
    np.testing.assert_array_equal(user.read(), core.heal(wide, mask, wrap="across"))
    assert not np.array_equal(user.read(), core.heal(wide, mask))
    user.key("Return")
    user.click("Refine the selection")
    user.drag((400, 395))  # The floor is healed as it is seen from above.
    mask, before = user.read("selection") > 0, user.read()
    user.key("Return")
    np.testing.assert_array_equal(user.read(), core.heal(before, mask, wrap="sphere"))
    user.will_answer("Discard")
    user.open(photo, "flat.png")
    assert user.session.choices["heal", "wrap"] == "none"


@pytest.fixture
def shots():
    """A meadow with a red square at 150, 100, and a shifted shot of it without the square."""
    meadow = files.read_image(files.sample_path("meadow.jpg")).pixels
    marred = meadow[200:400, 100:400].copy()
    marred[85:115, 135:165] = (230, 20, 20)
    return marred, meadow[200:400, 100:400], meadow[190:410, 110:420]


@pytest.mark.parametrize("how", ["chosen", "dropped"])
def test_a_second_photo_shows_what_was_behind_and_is_kept(user, new_user, shots, tmp_path, how):
    marred, truth, other = shots
    user.open(marred, brush=56)
    user.drag((150, 100))
    user.key("Return")
    alone = np.abs(user.read().astype(int) - truth)[85:115, 135:165].mean()
    user.click("Describe the scene")
    path = user.file(other.astype(np.uint16) * 257, "other.png")
    if how == "chosen":
        user.will_choose(path)
        user.click("Second photo…")
    else:
        user.drop(path, onto=user.find("Second photo"))
    user.until(lambda: len(user.editor.reviewer.review.variations) == 2)
    assert np.abs(user.read().astype(int) - truth)[85:115, 135:165].mean() < 3 < alone
    user.will_choose(tmp_path / "work.ora")
    user.key("Ctrl+S")
    later = new_user()
    later.key("Ctrl+O")
    np.testing.assert_array_equal(later.read("reference"), other.astype(np.uint16) * 257)
    later.click("Clear it")
    assert "reference" not in later.session.state


def test_a_second_photo_is_converted_to_the_photos_profile(user, shots, monkeypatch):
    srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = srgb.replace(b"rXYZ", b"....").replace(b"bXYZ", b"rXYZ").replace(b"....", b"bXYZ")
    given = []
    monkeypatch.setattr(core, "heal", lambda image, _, **k: given.append(k["reference"]) or image)
    user.open(shots[0])
    user.click("Describe the scene")
    user.will_choose(user.file(Picture(shots[2][..., ::-1], icc=swapped), "other.png"))
    user.click("Second photo…")
    user.drag((150, 100))
    user.key("Return")
    np.testing.assert_allclose(given[0], [shots[2]], atol=2)


def test_a_photo_of_another_scene_is_pointed_out_each_time(user, shots):
    user.open(shots[0], brush=56)
    user.click("Describe the scene")
    user.will_choose(files.sample_path("brick.png"))
    user.click("Second photo…")
    user.drag((150, 100))
    for count, key in enumerate(("Return", "T"), 1):
        user.key(key)
        assert sum("second photo was ignored" in note for note in user.notes) == count
    assert "same scene" in user.window.banner.message.text() and "Remove" in user.steps
