"""Projects and models: exact, versioned, and readable by other programs."""

import io
import json
import zipfile
from dataclasses import fields
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from texweave import core, files
from texweave.files import FileError, Picture, Project, load_project, project_bands, save_project

DATA = Path(__file__).with_name("data")


def same(first, second):
    return (first.shape, first.dtype, first.tobytes()) == (
        second.shape,
        second.dtype,
        second.tobytes(),
    )


def metadata(picture):
    return [getattr(picture, part.name) for part in fields(picture) if part.name != "pixels"]


def rewrite(path, name, change):
    """Pass one member of an archive through `change`; None leaves it out."""
    with zipfile.ZipFile(path) as old:
        members = {member: old.read(member) for member in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for member, data in (members | {name: change(members[name])}).items():
            if data is not None:
                new.writestr(member, data)


def flatten(bundle):
    """The layers, composed as an OpenRaster reader would."""
    root = ElementTree.fromstring(bundle.read("stack.xml"))
    canvas = Image.new("RGBA", (int(root.get("w")), int(root.get("h"))))
    for layer in reversed(root.findall("stack/layer")):
        if layer.get("visibility") == "visible":
            image = Image.open(io.BytesIO(bundle.read(layer.get("src")))).convert("RGBA")
            canvas.alpha_composite(image, (int(layer.get("x")), int(layer.get("y"))))
    return np.array(canvas)


@pytest.mark.parametrize("change", ["none", "hole", "size"])
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
@pytest.mark.parametrize("tail", [(), (1,), (2,), (3,), (4,), "cmyk"])
def test_project_is_exact_and_its_layers_show_the_result(
    tmp_path, noise, monkeypatch, tail, dtype, change
):
    monkeypatch.setattr(project_bands, "BAND_BYTES", 200)  # A band has from one row to six.
    cmyk, path = tail == "cmyk", tmp_path / "a.ora"
    tail = (4,) if cmyk else tail
    original = Picture(noise((20, 30, *tail), dtype), cmyk=cmyk)
    result = noise((25, 33, *tail), dtype) if change == "size" else original.pixels.copy()
    if change == "hole":
        result[5:9, 7:20:2] = noise((4, 7, *tail), dtype, seed=1)
    save_project(path, Project(original, result, {"sample": original}))
    back = load_project(path)
    assert same(back.original.pixels, original.pixels) and same(back.result, result)
    assert same(back.pictures["sample"].pixels, original.pixels) and back.original.cmyk == cmyk
    shown = files.to_display(result, original)
    with zipfile.ZipFile(path) as bundle:
        visible = shown[..., 3] > 0
        assert np.array_equal(flatten(bundle)[visible], shown[visible])
        assert np.array_equal(Image.open(bundle.open("mergedimage.png")).convert("RGBA"), shown)


def test_a_project_of_a_very_long_strip_opens_again(tmp_path):
    strip = Picture(np.full((1, 1_000_001), 3, np.uint8))
    save_project(tmp_path / "a.ora", Project(strip, strip.pixels + 1))
    assert same(load_project(tmp_path / "a.ora").result, strip.pixels + 1)


@pytest.fixture
def saved(tmp_path, photo, camera_exif, make_xmp, wide_profile):
    """The path of a full project, and the project."""
    options = {"exif": camera_exif, "xmp": make_xmp(), "icc_profile": wide_profile}
    Image.fromarray(photo).resize((600, 300)).save(tmp_path / "a.jpg", dpi=(300, 300), **options)
    original = files.read_image(tmp_path / "a.jpg")
    result = original.pixels.copy()
    result[100:120, 200:250] = 7
    arrays = {"selection": result[..., 0] == 7, "../depth 東": np.array([[np.nan, 0.5]], "f4")}
    settings = {"seed": np.int64(2**63 - 1), "labels": [{"name": "Köln"}], "context": None}
    project = Project(original, result, {"a/b": original}, arrays, settings)
    save_project(tmp_path / "a.ora", project)
    return tmp_path / "a.ora", project


def test_project_keeps_everything(saved):
    path, project = saved
    back = load_project(path)
    assert metadata(back.original) == metadata(back.pictures["a/b"]) == metadata(project.original)
    assert back.settings == project.settings and back.arrays.keys() == project.arrays.keys()
    assert all(same(back.arrays[name], array) for name, array in project.arrays.items())


def test_project_follows_openraster(saved):
    path, project = saved
    assert path.read_bytes()[30:54] == b"mimetypeimage/openraster"
    with zipfile.ZipFile(path) as bundle:
        layers = ElementTree.fromstring(bundle.read("stack.xml")).findall("stack/layer")
        assert [layer.get("name") for layer in layers] == ["Result", "Original"]
        patch, below = (Image.open(bundle.open(layer.get("src"))) for layer in layers)
        assert patch.size == (50, 20) and np.array_equal(below, project.original.pixels)
        assert below.info["icc_profile"] == project.original.icc
        assert Image.open(bundle.open("Thumbnails/thumbnail.png")).size == (256, 128)


def test_another_programs_openraster_opens_merged(saved):
    path, project = saved
    rewrite(path, "texweave/project.json", lambda _: None)
    back = load_project(path)
    assert same(back.result, project.result) and "merged" in back.original.notes[0]


def test_a_failed_save_leaves_the_old_project(saved):
    path, project = saved
    before = path.read_bytes()
    with pytest.raises(FileError, match="JSON"):
        save_project(path, Project(project.original, project.result, settings={"a": {1}}))
    assert path.read_bytes() == before


@pytest.fixture(params=["project", "model"])
def kind(request, tmp_path):
    """A copy of a version 1 file: (path, its loader, its manifest's name)."""
    name, load, manifest = {
        "project": ("project-1.ora", load_project, "texweave/project.json"),
        "model": ("model-1.npz", files.load_model, "texweave-model.json"),
    }[request.param]
    (tmp_path / name).write_bytes((DATA / name).read_bytes())
    return tmp_path / name, load, manifest


def test_a_newer_version_is_named(kind):
    path, load, manifest = kind
    rewrite(path, manifest, lambda _: json.dumps({"version": 2}))
    with pytest.raises(FileError, match=r"newer Texweave \(format 2.*upgrade"):
        load(path)


def test_damage_is_one_line(kind):
    path, load, _ = kind
    whole = path.read_bytes()
    at = whole.index(b".npy") + 60
    for data in (whole[:99], whole[:-30], whole[:at] + bytes([whole[at] ^ 255]) + whole[at + 1 :]):
        path.write_bytes(data)
        assert files.is_project(path) != files.is_model(path)
        with pytest.raises(FileError, match=r"^cannot read [^\n]*damaged[^\n]*$"):
            load(path)


def test_pickles_are_refused(kind):
    path, load, _ = kind
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], object))
    with zipfile.ZipFile(path) as bundle:
        name = next(name for name in bundle.namelist() if name.endswith(".npy"))
    rewrite(path, name, lambda _: buffer.getvalue())
    with pytest.raises(FileError, match="pickled"):
        load(path)


def test_other_files_are_told_apart(kind, tmp_path):
    _, load, _ = kind
    np.savez(tmp_path / "plain.npz", a=[1])
    for path in (files.sample_path("lawn.png"), tmp_path / "plain.npz"):
        assert not files.is_model(path) and not files.is_project(path)
        with pytest.raises(FileError, match="not a Texweave"):
            load(path)
    assert not files.is_model(tmp_path / "none") and not files.is_project(tmp_path)


def test_a_saved_model_makes_the_same_texture(tmp_path):
    model = core.analyze(files.read_image(files.sample_path("lawn.png")).pixels[:32, :32])
    files.save_model(tmp_path / "any name", model)
    assert files.is_model(tmp_path / "any name")
    loaded = files.load_model(tmp_path / "any name")
    assert np.array_equal(core.synthesize(loaded, (24, 24)), core.synthesize(model, (24, 24)))


# The files in data/ were saved by the first release. Never make them again: users have such files.


def test_version_1_project_opens():
    project = load_project(DATA / "project-1.ora")
    expected = (np.arange(12 * 16 * 3).reshape(12, 16, 3) * 113).astype(np.uint16)
    assert same(project.original.pixels, expected)
    expected[3:6, 4:9] = 1000
    assert same(project.result, expected)
    assert (project.original.dpi, project.original.text) == ((300, 300), (("Title", "Köln"),))
    assert project.original.xmp == b"<x/>" and project.original.encoding.format == "PNG"
    assert project.pictures["sample"].pixels.tolist() == [[0, 1, 2], [3, 4, 5]]
    assert np.array_equal(project.arrays["selection"], expected[..., 0] == 1000)
    assert project.arrays["map"].tolist() == [[-1, 0xFF0000]]
    assert project.settings == {"seed": 7, "method": "patch"}


def test_version_1_model_opens():
    model = files.load_model(DATA / "model-1.npz")
    stripes = np.tile(np.array([0, 0, 200, 200], np.uint8), (24, 6))
    assert same(model.sample, stripes)
    texture = core.synthesize(model, (16, 16))
    assert np.unique(texture).tolist() == [0, 200] and (texture[1:] == texture[:-1]).mean() > 0.9
