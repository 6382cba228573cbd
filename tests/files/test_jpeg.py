"""A JPEG changes only where it was painted, and its gain map follows the edit."""

import io
import re
import shutil
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from texweave import files
from texweave.files.formats.jpeg import blocks, coding, splicing

HOLE, NEAR = np.s_[50:70, 70:101], np.s_[47:81, 63:129]  # NEAR adds the hole's units and 1 px.
needs_libjpeg = pytest.mark.skipif(sys.platform == "win32", reason="Pillow hides its libjpeg there")


def jpegtran(data, *, copy, optimize, restart=0, progressive=False):
    """imagecodecs' `jpeg_transcode` is this program as a function."""
    flags = ["-optimize"] * optimize + ["-progressive"] * progressive
    command = ["jpegtran", "-copy", copy, "-restart", str(restart), *flags]
    done = subprocess.run(command, input=data, capture_output=True)
    if done.returncode == 1:
        raise RuntimeError(done.stderr)
    return done.stdout


@pytest.fixture(params=["libjpeg", "splicing"])
def copier(request, monkeypatch):
    """Each way to copy blocks, alone. Splicing is how Windows does it."""
    transcode = splicing.transcoder() or (shutil.which("jpegtran") and jpegtran)
    if request.param == "libjpeg":
        transcode = None
    else:
        monkeypatch.setattr(blocks, "library", lambda: None)
    if not (transcode or blocks.library()):
        pytest.skip(f"{request.param} cannot be used here")
    monkeypatch.setattr(splicing, "transcoder", lambda: transcode)


@pytest.fixture(scope="module")
def scene():
    return files.read_image(files.sample_path("meadow.jpg")).pixels[250:391, 300:503].copy()


def save(path, pixels, kind):
    if kind in ("440", "411"):
        path.write_bytes(imagecodecs.jpeg_encode(pixels, 90, subsampling=kind))
    elif kind == "ycck":
        inks = np.dstack([pixels, pixels[..., 1]])
        path.write_bytes(imagecodecs.jpeg_encode(inks, 90, colorspace="cmyk", outcolorspace="ycck"))
    else:
        options = {
            "444": {"subsampling": 0}, "422": {"subsampling": 1}, "optimized": {"optimize": True},
            "progressive": {"progressive": True}, "restarts": {"restart_marker_rows": 1},
            "rgb": {"keep_rgb": True, "subsampling": 0},
        }  # fmt: skip
        image = Image.fromarray(pixels).convert({"gray": "L", "cmyk": "CMYK"}.get(kind, "RGB"))
        image.save(path, quality=90, **options.get(kind, {}))
    return path


def paint(pixels):
    np.atleast_3d(pixels)[HOLE] = (200, 120, 40, 90)[: np.atleast_3d(pixels).shape[2]]


def far(pixels):
    pixels = np.array(pixels)
    pixels[NEAR] = 0
    return pixels


@pytest.mark.usefixtures("copier")
@pytest.mark.parametrize(
    "kind",
    ["420", "422", "444", "440", "411", "gray", "cmyk", "ycck", "rgb", "optimized", "progressive",
     "restarts"],
)  # fmt: skip
def test_untouched_blocks_stay_exactly(tmp_path, scene, again, kind):
    source = save(tmp_path / "a.jpg", scene, kind)
    path, notes = again(source, edit=paint)
    with Image.open(source) as old, Image.open(path) as new:
        assert (new.layer, new.quantization, notes) == (old.layer, old.quantization, [])
        assert new.info.get("progressive") == old.info.get("progressive")
        assert np.array_equal(far(new), far(old))
        expected = np.array(old)
        paint(expected)
        assert np.abs(np.array(new, int) - expected)[56:64, 76:94].mean() < 3
        assert np.abs(np.array(new, int) - expected)[NEAR].mean() < 6
    assert path.stat().st_size == pytest.approx(source.stat().st_size, rel=0.06)


@needs_libjpeg
def test_untouched_blocks_keep_their_coefficients(tmp_path, scene, again):
    jpeglib = pytest.importorskip("jpeglib")
    source = save(tmp_path / "a.jpg", scene, "420")
    old, new = jpeglib.read_dct(source), jpeglib.read_dct(again(source, edit=paint)[0])
    differs = (old.Y != new.Y).any(axis=(2, 3))
    assert differs[6:9, 8:13].all() and differs.sum() == 15
    assert (old.Cr != new.Cr).any(axis=(2, 3)).sum() == 6


@pytest.mark.usefixtures("copier")
@pytest.mark.parametrize("orientation", [1, 3, 6, 7])
def test_an_edit_in_place_in_any_corner_is_found(tmp_path, scene, orientation):
    tags = Image.Exif()
    tags[274] = orientation
    Image.fromarray(scene).save(tmp_path / "a.jpg", quality=95, exif=tags)
    picture = files.read_image(tmp_path / "a.jpg")
    for corner in np.s_[:3, :3], np.s_[:3, -3:], np.s_[-3:, :3], np.s_[-3:, -3:]:
        picture.pixels[corner] = 255
    files.write_image(tmp_path / "b.jpg", picture)
    back = files.read_image(tmp_path / "b.jpg").pixels
    assert back[[0, 0, -1, -1], [0, -1, 0, -1]].min() > 225
    assert np.array_equal(back[20:-20], picture.pixels[20:-20])


def test_every_single_byte_changes_its_blocks_digest(noise):
    pixels = noise((9, 10, 3))
    before = blocks.digests(pixels)
    for row, col, channel in np.ndindex(pixels.shape):
        edited = pixels.copy()
        edited[row, col, channel] ^= 128
        assert np.argwhere(blocks.digests(edited) != before).tolist() == [[row // 8, col // 8]]


@pytest.mark.usefixtures("copier")
def test_blocks_are_kept_through_a_project(tmp_path, scene):
    picture = files.read_image(save(tmp_path / "a.jpg", scene, "420"))
    result = picture.pixels.copy()
    paint(result)
    files.save_project(tmp_path / "a.ora", files.Project(picture, result, {"sample": picture}))
    project = files.load_project(tmp_path / "a.ora")
    files.write_image(tmp_path / "b.jpg", project.original.with_pixels(project.result))
    assert np.array_equal(far(files.read_image(tmp_path / "b.jpg").pixels), far(picture.pixels))


@pytest.mark.parametrize("library", [None, (__file__, 62)], ids=["missing", "broken"])
def test_without_libjpeg_the_whole_is_coded_again(tmp_path, scene, again, monkeypatch, library):
    monkeypatch.setattr(blocks, "library", lambda: library)
    monkeypatch.setattr(splicing, "transcoder", lambda: None)
    source = save(tmp_path / "a.jpg", scene, "420")
    path, notes = again(source, edit=paint)
    assert len(notes) == 1 and "coded again" in notes[0]
    with Image.open(source) as old, Image.open(path) as new:
        assert (new.layer, new.quantization) == (old.layer, old.quantization)
        assert np.abs(far(new).astype(int) - far(old)).mean() < 1
        assert np.abs(np.array(new, int)[60, 85] - (200, 120, 40)).max() < 9


@pytest.mark.skipif(sys.platform != "linux", reason="finds the library in /proc")
def test_a_libjpeg_of_version_8_writes_the_same_file(tmp_path, scene, again, monkeypatch):
    """Pillow's wheels have version 6.2. Some distributions have 8, and so does imagecodecs."""
    source = save(tmp_path / "a.jpg", scene, "optimized")
    usual = again(source, edit=paint)[0].read_bytes()
    other = re.search(r"/.*/libjpeg[^/]*\.so\.8.*", Path("/proc/self/maps").read_text())
    monkeypatch.setattr(blocks, "library", lambda: (other[0], 80))
    assert again(source, edit=paint)[0].read_bytes() == usual


@pytest.mark.parametrize("kind", ["420", "440", "411", "gray", "cmyk", "rgb", "progressive"])
def test_a_large_file_has_pillows_pixels_and_is_refused_if_cut(tmp_path, scene, monkeypatch, kind):
    monkeypatch.setattr(coding, "_WORTH_AN_IMPORT", 0)
    path = save(tmp_path / "a.jpg", scene, kind)
    with Image.open(path) as image:
        assert np.array_equal(files.read_image(path).pixels, image)
    path.write_bytes(path.read_bytes()[:-500])
    with pytest.raises(files.FileError, match="truncated"):
        files.read_image(path)


@pytest.fixture
def ultra_hdr(tmp_path):
    """Made by libultrahdr: a dim left half and a bright right half, with a lamp in the left."""
    light = np.full((128, 192, 4), 0.2, np.float16)
    light[:, 96:], light[52:68, 72:88], light[..., 3] = 2, 8, 1
    (tmp_path / "a.jpg").write_bytes(imagecodecs.ultrahdr_encode(light, level=95, scale=2))
    return tmp_path / "a.jpg"


def hdr(path):
    return imagecodecs.ultrahdr_decode(path.read_bytes())[..., :3].astype(float)


@pytest.mark.parametrize("has_libjpeg", [True, False])
def test_the_gain_map_is_healed_in_the_same_place(ultra_hdr, again, monkeypatch, has_libjpeg):
    if not has_libjpeg:
        monkeypatch.setattr(blocks, "library", lambda: None)

    def remove_lamp(pixels):
        pixels[48:72, 68:92] = pixels[48:72, 20:44]
        pixels[100:120, 70:90] = pixels[100:120, 150:170]  # A fill takes its own kind's gain.

    assert files.read_image(ultra_hdr).notes == ()
    old, new = hdr(ultra_hdr), hdr(again(ultra_hdr, edit=remove_lamp)[0])
    assert old[60, 80].min() > 10 * old[60, 30].max()
    assert new[48:72, 68:92] == pytest.approx(old[48:72, 20:44], rel=0.1)
    assert new[104:116, 74:86] == pytest.approx(old[104:116, 154:166], rel=0.1)
    assert new[:, 130:] == pytest.approx(old[:, 130:], rel=0.02)


@pytest.mark.parametrize("described", [False, True])
def test_a_gain_map_is_announced_with_its_new_length(tmp_path, scene, again, make_xmp, described):
    gain, main = io.BytesIO(), io.BytesIO()
    parameters = make_xmp(
        'xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:GainMapMax="2"'
    )
    Image.fromarray(scene[::4, ::4, 1]).save(gain, "JPEG", xmp=parameters)
    Image.fromarray(scene).save(main, "JPEG", xmp=make_xmp() if described else b"")
    (tmp_path / "a.jpg").write_bytes(main.getvalue() + gain.getvalue())
    path, _ = again(tmp_path / "a.jpg", edit=paint)
    with Image.open(path) as image:
        item = ElementTree.fromstring(image.info["xmp"]).findall(".//{*}Item")[1]
        length = int(item.get("{http://ns.google.com/photos/1.0/container/item/}Length"))
        assert image._getmp()[0xB002][1]["Size"] == length
        assert ("Köln".encode() in image.info["xmp"]) == described
    with Image.open(io.BytesIO(path.read_bytes()[-length:])) as image:
        assert (image.size, image.info["xmp"]) == ((51, 36), parameters)


def test_a_gain_map_that_cannot_follow_is_named(tmp_path, ultra_hdr):
    picture = files.read_image(ultra_hdr)
    for name, pixels in (
        ("b.png", picture.pixels),
        ("b.jpg", picture.pixels[:99]),
        ("b.jpg", 255 - picture.pixels),
    ):
        notes = files.write_image(tmp_path / name, picture.with_pixels(pixels))
        assert len(notes) == 1 and "gain map" in notes[0]
        assert b"MPF\0" not in (tmp_path / name).read_bytes()


def test_a_stray_last_byte_is_no_trailer(tmp_path, scene):
    path = save(tmp_path / "a.jpg", scene, "420")
    path.write_bytes(path.read_bytes() + b"\x14")
    assert files.read_image(path).notes == ()


def test_a_maker_note_never_ends_the_exif(tmp_path, scene):
    tags = Image.Exif()
    tags[34665] = {37500: b"A maker's note"}
    files.write_image(tmp_path / "a.jpg", files.Picture(scene, exif=tags.tobytes()))
    assert files.read_image(tmp_path / "a.jpg").exif.endswith(b"note" + bytes(8))


@pytest.mark.usefixtures("copier")
def test_a_damaged_scan_is_not_spoiled_further(tmp_path, again):
    """Under a false DHT, each row drifts further than the standard tables can code in one step."""
    ramp = np.linspace(0, 255, 256).astype(np.uint8)
    path = tmp_path / "a.jpg"
    Image.fromarray(np.tile(ramp, (64, 1))).save(path, quality=100, restart_marker_rows=1)
    data = bytearray(path.read_bytes())
    sizes = data.index(bytes(range(12)), data.index(b"\xff\xc4"))
    data[sizes + 7] = 11
    path.write_bytes(data)
    old = files.read_image(path).pixels
    new = files.read_image(again(path, edit=lambda pixels: pixels[:4, :4].fill(99))[0]).pixels
    assert np.abs(new[8:].astype(int) - old[8:]).max() <= 2


def test_a_progressive_file_that_is_cut_short_says_so_and_stays_as_shown(tmp_path, scene, again):
    path = save(tmp_path / "a.jpg", scene, "progressive")
    assert files.read_image(path).notes == ()
    data = path.read_bytes()
    path.write_bytes(data[: [*re.finditer(b"\xff\xda", data)][2].start()] + b"\xff\xd9")
    picture = files.read_image(path)
    result, notes = again(path, edit=paint)
    assert "cut short" in picture.notes[0] and "coded again" in notes[0]
    assert np.abs(far(files.read_image(result).pixels) - far(picture.pixels).astype(int)).mean() < 1
