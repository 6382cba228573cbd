"""Reshaping a photo that is painted on a small copy, in several steps."""

from texweave import files
from texweave.ui.model.jobs import small_copies


def test_a_stroke_joins_one_that_is_already_at_its_full_size(user, coast, monkeypatch):
    monkeypatch.setattr(small_copies, "_LIVE_AREA", 90**2)
    user.open(coast.repeat(2, axis=0).repeat(3, axis=1), brush=80)
    user.click("Paint by regions")
    user.type("Regions", "2")
    user.click("Auto regions")
    user.key(str(user.read("sample_labels")[200, 40]))
    for stroke in (((120, 55), (260, 55)), ((260, 55), (380, 55))):
        user.drag(*stroke)
        assert user.session.state.rough
        user.editor.storage.export(user.editor.output, path := user.folder / "out.png")
        user.wait()
    assert files.read_image(path).pixels[40:70, 120:380, 0].min() > 150
