"""Projects that are older, newer, altered or damaged, read with no window."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import texweave.ui.workspaces  # noqa: F401  (it declares the layers)
from texweave.files import FileError, Picture, Project, load_project, project_bands, save_project
from texweave.files.projects import load_work
from texweave.ui.model.choices import Choices
from texweave.ui.model.document.raster import Raster
from texweave.ui.model.document.state import State
from texweave.ui.model.edits import making
from texweave.ui.model.edits.originals import original_of
from texweave.ui.model.jobs.worker import Task
from texweave.ui.model.storage.project import Snapshot, from_project, save_snapshot


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(project):
    save_project("work.ora", project)
    return from_project(load_work("work.ora"), Choices(), "work.ora").state


def saved(state):
    save_snapshot("work.ora", Snapshot(state, Choices(), "remove"))
    return load_project("work.ora")


@pytest.fixture
def project(photo):
    """It has one edit, which clones green over the red square."""
    state, square = State.of(Picture(photo)), Raster.layer((photo[..., 0] > 150) * np.uint8(255))
    recipe = making.recipe_for("clone", state, Choices(), square, offset=[40, 0])
    state = making.carry_out(state, recipe, Task("", bool, bool))
    return saved(state)


@pytest.mark.parametrize("how", ["retouched", "uncropped", "enlarged"])
def test_an_older_projects_result_is_one_edit(photo, how):
    result, frame, offset = {
        "retouched": (np.minimum(photo, 150), [0, 0, 1, 1], (0, 0)),
        "uncropped": (
            np.pad(photo, ((25, 25), (50, 50), (0, 0))),
            [0.125, 0.1, 0.75, 0.8],
            (-25, -50),
        ),
        "enlarged": (photo.repeat(2, 0).repeat(2, 1), [0, 0, 1, 1], None),
    }[how]
    state = opened(Project(Picture(photo), result, settings={"editor": 1, "frame": frame}))
    for each in (state, opened(saved(state))):
        np.testing.assert_array_equal(each.stack.picture().read(), result)
        assert len(each.edits) == 1 and (original_of(each) or (None, None))[1] == offset
        assert each.stack.frame.shares == pytest.approx(frame)


def test_an_edit_of_an_unknown_kind_is_shown_and_saved_again(project):
    record = project.settings["edits"][0]
    record |= {"kind": "warp", "options": {"warp": {"flip": True}}, "values": {"by": [1, 2]}}
    project.settings["opened"] = {"number": 1, "names": ["selection"], "aside": {}}
    state = opened(project)
    np.testing.assert_array_equal(state["picture"].read(), project.result)
    assert saved(state).settings["edits"] == [record]
    assert state.opened is None and "only pixels" in making.why_not_open(state, state.edits[0])


def test_saving_copies_no_picture_and_opening_holds_it_once(photo, monkeypatch):
    monkeypatch.setattr(project_bands, "BAND_BYTES", 100_000)
    pixels = np.tile(photo // 8 * 8, (10, 8, 1))
    corners = np.zeros(pixels.shape[:2], np.uint8)
    corners[5:20, 5:20] = corners[-60:-45, -20:-5] = 255
    state = State.of(Picture(pixels))
    recipe = making.recipe_for("clone", state, Choices(), Raster.layer(corners), offset=[40, 0])
    state = making.carry_out(state, recipe, Task("", bool, bool))
    np.testing.assert_array_equal(saved(state).result, state["picture"].read())
    tracemalloc.start()
    try:
        save_snapshot("work.ora", Snapshot(state, Choices(), "remove"))
        saving = tracemalloc.get_traced_memory()[1]
        back = from_project(load_work("work.ora"), Choices(), "work.ora").state
        opening = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert saving < 0.7 * pixels.nbytes and opening < 1.6 * pixels.nbytes and len(back.edits) == 1


def test_what_a_program_has_changed_in_the_result_becomes_an_edit(project):
    project.result[:5] = 0
    state = opened(project)
    assert len(state.edits) == 2 and state.edits[1].pixels.bounds == (0, 0, 5, 300)


@pytest.mark.parametrize(
    ("name", "spoil"),
    [
        ("pixels/values", lambda values: values[:-1]),
        ("pixels/values", lambda values: values.astype(np.float32)),
        ("pixels/bits", lambda bits: bits[:-1]),
        ("pixels/rects", lambda rects: rects * 9),
        ("origins/values", lambda values: values[:, 0]),
        ("mask/values", lambda values: values.astype(int)),
    ],
)
def test_an_edit_with_damaged_arrays_is_refused(project, name, spoil):
    arrays = project.arrays | {f"edit1/{name}": spoil(project.arrays[f"edit1/{name}"])}
    with pytest.raises(FileError, match="damaged: an edit"):
        opened(replace(project, arrays=arrays))


@pytest.mark.parametrize("junk", [None, 7, "x", [[]], {"rect": [0, 0, 10**9, 10**9]}])
def test_junk_in_an_edits_record_is_refused_or_does_no_harm(project, junk):
    for key in (record := project.settings["edits"][0]):
        try:
            state = opened(
                replace(project, settings=project.settings | {"edits": [record | {key: junk}]})
            )
        except FileError as error:
            assert "work.ora is damaged" in str(error)
        else:
            np.testing.assert_array_equal(state["picture"].read(), project.result)
