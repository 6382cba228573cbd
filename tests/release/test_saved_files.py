"""What each release saved opens whole. Never write the files in `data/` again.

Its editor wrote `project.ora` and `editor.json`, and `project.json` lists what it held at the
time. The command of e7894f8 wrote the models: `texweave analyze --search SEARCH --neighborhood 5
--seed 7`.
The editor is reached only as a user reaches it, so that its insides are free to change.
"""

import hashlib
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from PyQt6.QtCore import QByteArray, QTimer
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QApplication, QMainWindow

from texweave import cli, core, files, ui

DATA = Path(__file__).with_name("data")
RELEASES = {"e7894f8": DATA, "90e43ff": DATA / "90e43ff"}
POLL_MS, MOST_POLLS = 20, 3000  # A slow machine gets a minute before the test gives up.


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def contents(path):
    """A digest of each array in a project, and its settings."""
    project = files.load_project(path)
    arrays = {"original": project.original.pixels, "picture": project.result, **project.arrays}
    arrays |= {name: picture.pixels for name, picture in project.pictures.items()}
    for name, array in arrays.items():
        digest = hashlib.sha256(array.tobytes()).hexdigest()[:16]
        arrays[name] = f"{array.dtype} {array.shape} {digest}"
    assert project.original.dpi == (300, 300)
    return arrays, project.settings


def check_contents(arrays, settings, release):
    expected = read_json(release / "project.json")
    assert {name: arrays.get(name) for name in expected["arrays"]} == expected["arrays"]
    assert {key: settings.get(key) for key in expected["settings"]} == expected["settings"]


def without_last_edit(path):
    """The digest of the picture that a project's edits make without the last."""
    project = files.load_project(path)
    pixels, arrays = project.original.pixels.copy(), project.arrays
    for edit in project.settings["edits"][:-1]:
        rects, bits, values = (
            arrays[f"edit{edit['number']}/pixels/{n}"] for n in ("rects", "bits", "values")
        )
        for top, left, bottom, right in rects:
            block = pixels[top:bottom, left:right]
            count = block.shape[0] * block.shape[1]
            where = np.unpackbits(bits, count=count).reshape(block.shape[:2]) > 0
            block[where] = values[: where.sum()]
            bits, values = bits[-(-count // 8) :], values[where.sum() :]
    return f"{pixels.dtype} {pixels.shape} {hashlib.sha256(pixels.tobytes()).hexdigest()[:16]}"


@pytest.fixture(params=RELEASES)
def release(request):
    return RELEASES[request.param]


def signed(arrays):
    """The arrays of a model, with the checksum that format 1 asks of them."""
    digest = hashlib.sha256()
    for name in sorted(arrays.keys() - {"checksum"}):
        array = arrays[name]
        digest.update(repr((name, array.dtype.str, array.shape)).encode() + array.tobytes())
    return arrays | {"checksum": np.frombuffer(digest.digest(), np.uint8)}


@pytest.fixture
def run_editor(qapp, tmp_path, monkeypatch):
    """Opens the editor, steps through the generator `script(window)`, and closes the window."""
    monkeypatch.setenv("TEXWEAVE_CONFIG_DIR", str(tmp_path))

    def run(path, script):
        def session():
            widgets = QApplication.topLevelWidgets()
            (window,) = (w for w in widgets if isinstance(w, QMainWindow) and w.isVisible())
            try:
                for _ in zip(range(MOST_POLLS), script(window), strict=False):
                    yield
            finally:
                window.close()

        steps, timer = session(), QTimer()
        timer.timeout.connect(lambda: next(steps, None))
        timer.start(POLL_MS)
        assert ui.run(path) == 0
        timer.stop()

    return run


def test_the_library_reads_the_whole_project(release):
    assert files.is_project(release / "project.ora")
    check_contents(*contents(release / "project.ora"), release)


def test_the_editor_opens_the_project_and_saves_all_of_it_again(run_editor, tmp_path, release):
    path = Path(shutil.copy(release / "project.ora", tmp_path))

    def save_again(window):
        while path.name not in window.windowTitle():
            yield
        path.unlink()
        actions = window.findChildren(QAction)
        next(action for action in actions if QKeySequence("Ctrl+S") in action.shortcuts()).trigger()
        while not path.exists():
            yield

    for _ in range(2):  # The second time, it reads what it wrote.
        run_editor(str(path), save_again)
        arrays, settings = contents(path)
        kinds = ["pixels"]
        if settings["reshaping"]:  # What was a picture apart is now an edit over the picture.
            kinds.append("reshape")
            arrays["region_result"] = arrays["picture"]
            arrays["picture"] = arrays["region_sample"] = without_last_edit(path)
        assert settings["editor"] == 2 and [edit["kind"] for edit in settings["edits"]] == kinds
        check_contents(arrays, settings | {"editor": 1}, release)


def test_the_editor_reads_the_settings_and_writes_all_of_them_again(run_editor, tmp_path, release):
    path, sizes = Path(shutil.copy(release / "editor.json", tmp_path)), []

    def forget_the_file(window):
        path.unlink()
        sizes.append(window.size())
        yield

    run_editor(None, forget_the_file)
    old, new = read_json(release / "editor.json"), read_json(path)
    old["choices"].get("common", {}).pop("seed", None)  # Every start goes back to the first seed.
    assert new["choices"] == old["choices"]
    assert [Path(name) for name in new["recent"]] == [Path(name) for name in old["recent"]]
    restored = QMainWindow()
    assert restored.restoreGeometry(QByteArray.fromBase64(old["geometry"].encode()))
    assert sizes[0].height() == restored.height()


@pytest.mark.parametrize("search", ["tsvq", "som"])
def test_a_model_grows_its_texture_from_the_training_that_it_holds(search):
    model = files.load_model(DATA / f"{search}.npz")
    gravel = files.read_image(files.sample_path("gravel.png")).pixels[:24, :24]
    np.testing.assert_array_equal(model.sample, gravel)
    assert (model.options["search"], model.options["neighborhood"]) == (search, 5)
    with np.load(DATA / f"{search}.npz") as saved:
        arrays = {name: saved[name] for name in saved if not name.endswith(".json")}

    grown = core.synthesize(model, (40, 40))
    assert grown.mean() == pytest.approx(gravel.mean(), rel=0.15)
    assert grown.std() == pytest.approx(gravel.std(), rel=0.4)
    # Training afresh gives the same pixels, so only a spoilt training shows that it is used.
    spoilt = {name: -array for name, array in arrays.items() if name.endswith(".points")}
    same, other = (core.TextureModel.from_arrays(signed(arrays | each)) for each in ({}, spoilt))
    np.testing.assert_array_equal(core.synthesize(same, (40, 40)), grown)
    assert (core.synthesize(other, (40, 40)) != grown).mean() > 0.5


def test_the_command_grows_a_model(tmp_path):
    model, output = DATA / "som.npz", tmp_path / "grown.png"
    assert cli.main(["synth", str(model), "--size", "20x16", "-o", str(output)]) == 0
    expected = core.synthesize(files.load_model(model), (16, 20))
    np.testing.assert_array_equal(files.read_image(output).pixels, expected)
