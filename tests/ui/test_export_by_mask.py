"""What a file holds beside its picture is healed under the whole of each edit's mask."""

import numpy as np
import OpenEXR


def test_lettering_that_only_a_depth_pass_shows_is_removed(user, tmp_path):
    planes = {name: np.full((200, 300), 0.5, np.float32) for name in "RGBZ"}
    planes["Z"][95:105, 145:155] = 9
    OpenEXR.File({}, planes).write(str(tmp_path / "sign.exr"))
    user.window.files.open_path(tmp_path / "sign.exr")
    user.wait()
    user.session.choose("brush", "size", 40)
    user.drag((150, 100))
    user.key("Return")
    user.editor.storage.export("picture", tmp_path / "clean.exr")
    user.wait()
    depth = OpenEXR.File(str(tmp_path / "clean.exr"), separate_channels=True).channels()["Z"]
    assert depth.pixels.max() == 0.5
