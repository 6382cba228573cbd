"""Hostile files are refused at once, and every loss in a sound one is named."""

import importlib.util
import json
import struct
import subprocess
import sys
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from texweave import files
from texweave.files import FileError, Picture, archive
from texweave.files.formats.png_metadata import chunk

FUZZ = Path(__file__).with_name("fuzz.py")
TARGETS = ["png", "jpg", "avif", "heic", "tif", "webp", "gif", "jxl", "dds", "psd", "tga", "bmp",
           "exr", "hdr", "exif", "photoshop", "xmp", "icc", "ultrahdr", "progressive", "grid",
           "animated", "gamma", "masks", "spare", "spliced", "layers", "ora", "npz"]  # fmt: skip


@pytest.fixture(scope="module")
def seeds(fuzz, tmp_path_factory):
    return fuzz.seeds(tmp_path_factory.mktemp("seeds"))


@pytest.fixture
def peak():
    """Tells the most bytes that Python has held since the test began."""
    tracemalloc.start()
    yield lambda: tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()


@pytest.mark.parametrize("target", TARGETS)
def test_a_damaged_file_is_refused_or_else_can_be_saved(fuzz, seeds, tmp_path, monkeypatch, target):
    monkeypatch.setattr(files.picture, "MAX_PIXELS", 1 << 20)
    assert fuzz.attempt(target, seeds[target], tmp_path)
    rng = np.random.default_rng(0)
    for _ in range(15):
        damaged = np.frombuffer(seeds[target], np.uint8).copy()
        damaged[rng.integers(0, len(damaged), 3)] = rng.choice([0, 1, 128, 255], 3)
        fuzz.attempt(target, damaged.tobytes(), tmp_path)


@pytest.mark.skipif(not importlib.util.find_spec("atheris"), reason="atheris is not installed")
def test_the_fuzzer_runs(tmp_path):
    command = [sys.executable, FUZZ, "exif", "-seed=1", "-runs=100"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Done 100 runs" in done.stderr, done.stderr[-2000:]


@pytest.mark.parametrize("kind", ["model", "project"])
@pytest.mark.parametrize("trick", ["large", "repeated", "png", "bzip2"])
def test_an_archive_is_measured_before_it_is_unpacked(tmp_path, monkeypatch, request, kind, trick):
    monkeypatch.setitem(archive.LIMITS, kind, archive.Limit(1 << 22, 16))
    copies = 40 if trick == "repeated" else 1
    with zipfile.ZipFile(tmp_path / "a", "w") as bundle:
        entry = {"src": "a.npy"}
        arrays = ["a"] * copies if kind == "model" else dict.fromkeys(range(copies), entry)
        manifest = {"version": 1, "arrays": arrays, "pictures": {}, "original": entry}
        name = "texweave-model.json" if kind == "model" else "texweave/project.json"
        bundle.writestr(name, json.dumps(manifest | {"result": entry}))
        content = bytes(1 << 20 if trick in ("repeated", "bzip2") else 1 << 24)
        if trick == "png":
            content = b"\x89PNG" + struct.pack(">12xIIBB", 20_000, 20_000, 8, 6)
        method = zipfile.ZIP_BZIP2 if trick == "bzip2" else zipfile.ZIP_DEFLATED
        bundle.writestr("a.npy", content, method)
    peak = request.getfixturevalue("peak")
    with pytest.raises(FileError, match=r"would unpack to more than 4 MB|method"):
        getattr(files, f"load_{kind}")(tmp_path / "a")
    assert peak() < 1 << 22


def test_a_project_that_could_not_be_opened_is_not_saved(tmp_path, monkeypatch):
    monkeypatch.setitem(archive.LIMITS, "project", archive.Limit(1000, 1))
    blank = Picture(np.zeros((300, 300), np.uint8))
    with pytest.raises(FileError, match="would unpack"):
        files.save_project(tmp_path / "a.ora", files.Project(blank, blank.pixels))


def test_many_compressed_texts_share_one_limit(tmp_path, photo, request):
    Image.fromarray(photo).save(path := tmp_path / "a.png")
    bombs = chunk(b"zTXt", b"Key\0\0" + zlib.compress(bytes(40 << 20))) * 50
    path.write_bytes(path.read_bytes()[:33] + bombs + path.read_bytes()[33:])
    peak = request.getfixturevalue("peak")
    assert "'Key'" in files.read_image(path).notes[0] and peak() < 300 << 20


def test_a_small_png_cannot_unpack_to_much_metadata(tmp_path, photo, request):
    Image.fromarray(photo).save(path := tmp_path / "a.png")
    bomb = chunk(b"zTXt", b"XML:com.adobe.xmp\0\0" + zlib.compress(b" " * (20 << 20)))
    path.write_bytes(path.read_bytes()[:33] + bomb + path.read_bytes()[33:])
    peak = request.getfixturevalue("peak")
    assert "oversized" in files.read_image(path).notes[0] and peak() < 16 << 20


def test_a_jpeg_of_countless_segments_is_refused(made_pictures, tmp_path):
    data = made_pictures["jpg"].read_bytes()
    (tmp_path / "a.jpg").write_bytes(data[:2] + b"\xff\xeb\0\4JP" * 100_000 + data[2:])
    with pytest.raises(FileError, match="more than 10000 segments"):
        files.read_image(tmp_path / "a.jpg")


def test_a_repeated_exif_header_is_passed_in_one_step(tmp_path, photo, camera_exif):
    block = b"Exif\0\0" * 2_000_000 + camera_exif  # Cutting off one at a time would take an hour.
    files.write_image(tmp_path / "a.png", Picture(photo, exif=block))
    assert b"Model 1" in files.read_image(tmp_path / "a.png").exif


def test_tags_that_share_their_bytes_do_not_multiply(tmp_path, photo, peak):
    table = b"".join(struct.pack("<HHII", 1000 + tag, 7, 1 << 20, 8) for tag in range(2000))
    block = b"II*\0\x08\0\0\0" + struct.pack("<H", 2000) + table + bytes(1 << 20)
    files.write_image(tmp_path / "a.png", Picture(photo, exif=block))
    assert peak() < 40 << 20


def test_xmp_of_unclosed_tags_is_read_in_one_pass(tmp_path, photo):
    packet = b"<xmp:Thumbnails>" * 100_000  # Seeking the end of each would take hours.
    files.write_image(tmp_path / "a.png", Picture(photo, xmp=packet))
    assert files.read_image(tmp_path / "a.png").xmp == packet


@pytest.mark.parametrize(
    ("kind", "at", "added", "named"),
    [
        ("jpg", 2, b"\xff\xeb\0\x12JP\0\1jumbc2pa\0\0\0\0", "C2PA"),
        ("jpg", 2, b"\xff\xe1\0\x08FLIR\0\1", "APP1 (FLIR)"),
        ("jpg", None, b"MotionPhoto_Data", "trailer"),
        ("png", 33, chunk(b"caBX", b"jumb"), "C2PA"),
        ("png", 33, chunk(b"mkBT", b"layers"), "mkBT"),
        ("png", None, b"more", "trailer"),
        ("gif", -1, b"!\xff\x0bC2PA_GIF\1\0\0\0", "C2PA"),
        ("gif", -1, b"!\xff\x0bImageMagick\0", "ImageMag"),
        ("webp", None, b"more", "trailer"),
        ("jxl", None, b"\0\0\0\x09jhgm\0", "gain map"),
    ],
)
def test_what_is_not_kept_is_named(made_pictures, tmp_path, kind, at, added, named):
    data = made_pictures[kind].read_bytes()
    at = len(data) if at is None else at
    (tmp_path / "a").write_bytes(data[:at] + added + data[at:])
    (note,) = files.read_image(tmp_path / "a").notes
    assert named in note
