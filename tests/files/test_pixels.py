"""Every pixel comes back, at every depth and in every kind of file."""

import struct
import subprocess
import sys
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from texweave import files
from texweave.files import Picture, read_image, write_image

HOLE = np.s_[10:20, 12:30]
LOSSLESS = [
    *((".png", dtype, count) for dtype in ("u1", "u2") for count in (1, 2, 3, 4)),
    *((".tif", dtype, count) for dtype in ("u1", "u2", "f2", "f4", "f8") for count in (1, 2, 3, 4)),
    *((".webp", "u1", count) for count in (3, 4)),
    *((".bmp", "u1", count) for count in (1, 3, 4)),
    *((extension, "u1", count) for extension in (".tga", ".dds") for count in (1, 2, 3, 4)),
    *((".jxl", dtype, count) for dtype in ("u1", "u2") for count in (1, 2, 3, 4)),
]


def outside(pixels):
    kept = pixels.copy()
    kept[HOLE] = 0
    return kept


def raw_png(rows, width, bits, color_type, *chunks, interlace=0):
    """A PNG file from unfiltered rows, for the kinds that Pillow does not write."""
    height = len(rows) if not interlace else width
    parts = [
        (b"IHDR", struct.pack(">IIBBBBB", width, height, bits, color_type, 0, 0, interlace)),
        *chunks,
        (b"IDAT", zlib.compress(b"".join(b"\0" + bytes(row) for row in rows))),
        (b"IEND", b""),
    ]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in parts
    )


@pytest.mark.parametrize(("extension", "dtype", "count"), LOSSLESS)
@settings(derandomize=True, deadline=None, max_examples=5, database=None)
@given(rows=st.integers(1, 9), cols=st.integers(1, 9), seed=st.integers(0, 99))
def test_lossless_round_trip(tmp_path_factory, extension, dtype, count, rows, cols, seed):
    shape = (rows, cols) if count == 1 else (rows, cols, count)
    raw = np.random.default_rng(seed).bytes(rows * cols * count * np.dtype(dtype).itemsize)
    pixels = np.frombuffer(raw, dtype).reshape(shape).copy()  # floats include NaN and infinity
    if extension == ".webp" and count == 4:
        pixels[0, 0, 3] = 0  # WebP drops an alpha that is opaque everywhere
    path = tmp_path_factory.getbasetemp() / f"round{extension}"
    assert write_image(path, Picture(pixels)) == []
    back = read_image(path).pixels
    assert (back.shape, back.dtype, back.tobytes()) == (shape, pixels.dtype, pixels.tobytes())
    assert back.flags.writeable and back.flags.c_contiguous


def test_deep_files_agree_with_other_readers(tmp_path, noise):
    pixels = noise((9, 7, 3), np.uint16)
    write_image(tmp_path / "a.png", Picture(pixels))
    write_image(tmp_path / "a.tif", Picture(pixels))
    with Image.open(tmp_path / "a.png") as image:  # Pillow gives the high bytes
        assert np.array_equal(image, pixels >> 8)
    assert np.array_equal(imagecodecs.tiff_decode((tmp_path / "a.tif").read_bytes()), pixels)


@pytest.mark.parametrize("dtype", ["u1", ">u2"])
def test_interlaced_png_reads_quietly(tmp_path, noise, capfd, caplog, dtype):
    pixels = noise((9, 9, 3), dtype[-2:])
    passes = [(0, 0, 8, 8), (0, 4, 8, 8), (4, 0, 8, 4), (0, 2, 4, 4), (2, 0, 4, 2), (0, 1, 2, 2)]
    rows = [
        row.astype(dtype).tobytes()
        for top, left, down, across in [*passes, (1, 0, 2, 1)]
        for row in pixels[top::down, left::across]
    ]
    (tmp_path / "a.png").write_bytes(raw_png(rows, 9, 8 * pixels.itemsize, 2, interlace=1))
    assert np.array_equal(read_image(tmp_path / "a.png").pixels, pixels)
    assert capfd.readouterr().err == "" and not caplog.records


@pytest.mark.parametrize(
    ("bits", "color_type", "row", "key", "expected"),
    [
        (1, 0, [0b01000000], [1], [[0, 255], [255, 0]]),
        (2, 0, [0b01100000], [2], [[85, 255], [170, 0]]),
        (8, 0, [7, 9], [9], [[7, 255], [9, 0]]),
        (16, 0, [1, 2, 1, 3], [259], [[258, 65535], [259, 0]]),
        (8, 2, [1, 2, 4, 1, 2, 3], [1, 2, 3], [[1, 2, 4, 255], [1, 2, 3, 0]]),
    ],
)
def test_color_key_is_alpha_and_then_a_key_again(
    tmp_path, again, bits, color_type, row, key, expected
):
    source = tmp_path / "a.png"
    source.write_bytes(
        raw_png([row], 2, bits, color_type, (b"tRNS", np.array(key, ">u2").tobytes()))
    )
    assert read_image(source).pixels.tolist() == [expected]
    path, notes = again(source)
    assert notes == [] and b"tRNS" in path.read_bytes()
    assert read_image(path).pixels.tolist() == [expected]


def test_color_key_gives_way_to_alpha_when_it_must(tmp_path, again):
    Image.new("RGB", (4, 4), (1, 2, 3)).save(tmp_path / "a.png", transparency=(1, 2, 3))
    path, _ = again(tmp_path / "a.png", edit=lambda pixels: pixels[0, :, 3].fill(255))
    assert read_image(path).pixels[:2, 0].tolist() == [[1, 2, 3, 255], [1, 2, 3, 0]]


@pytest.mark.parametrize("colors", [5, 256])
@pytest.mark.parametrize(
    ("extension", "transparency"),
    [(".png", None), (".png", bytes([0, 99])), (".gif", None), (".gif", 2), (".bmp", None),
     (".tif", None)],
)  # fmt: skip
def test_palette_keeps_its_indices(tmp_path, photo, again, extension, transparency, colors):
    source, image = tmp_path / f"a{extension}", Image.fromarray(photo).quantize(colors)
    image.save(source, **({} if transparency is None else {"transparency": transparency}))

    def blur(pixels):
        pixels[HOLE][..., :3] = pixels[HOLE][..., :3] // 2 + pixels[11:21, 12:30, :3] // 2
        pixels[HOLE][..., 3:] = 255

    with Image.open(source) as old, Image.open(again(source, edit=blur)[0]) as new:
        assert new.mode == "P"
        assert np.array_equal(outside(np.array(new)), outside(np.array(old)))
        before, after = np.array(old.convert("RGBA")), np.array(new.convert("RGBA"))
    assert np.array_equal(outside(after), outside(before))
    blur(before)
    assert np.abs(after[HOLE].astype(int) - before[HOLE]).mean() < 4


def test_palette_becomes_full_color_rather_than_spoil_the_fill(tmp_path, photo, again, noise):
    Image.fromarray(photo).quantize(256).save(tmp_path / "a.png")
    fill = noise((10, 18, 3))
    path, notes = again(tmp_path / "a.png", edit=lambda pixels: np.copyto(pixels[HOLE], fill))
    assert "full colour" in notes[0]
    assert np.array_equal(read_image(path).pixels[HOLE], fill)
    path, notes = again(tmp_path / "a.png", ".gif", lambda pixels: np.copyto(pixels[HOLE], fill))
    assert "256 colours" in notes[0]
    assert np.array_equal(
        outside(read_image(path).pixels), outside(read_image(tmp_path / "a.png").pixels)
    )


def test_gif_of_anything(tmp_path, noise):
    gray = noise((30, 30))
    assert write_image(tmp_path / "a.gif", Picture(gray)) == []
    assert np.array_equal(np.atleast_3d(read_image(tmp_path / "a.gif").pixels)[..., 0], gray)
    rgba = noise((30, 30, 4))
    notes = write_image(tmp_path / "a.gif", Picture(rgba))
    assert "partial transparency" in notes[0] and "256 colours" in notes[1]
    assert np.array_equal(read_image(tmp_path / "a.gif").pixels[..., 3] > 0, rgba[..., 3] > 127)


@pytest.mark.parametrize(
    ("extension", "options"),
    [(".png", {}), (".bmp", {}), (".tif", {}), (".tif", {"compression": "group4"})],
)
def test_one_bit_stays_one_bit(tmp_path, noise, again, extension, options):
    white, source = noise((33, 37)) > 99, tmp_path / f"a{extension}"
    Image.fromarray(white).save(source, **options)
    assert np.array_equal(read_image(source).pixels, white * 255)
    path, notes = again(source, edit=lambda pixels: pixels[HOLE].fill(200))
    white[HOLE] = True
    with Image.open(path) as image:
        assert image.mode == "1" and np.array_equal(image, white)
    assert "1-bit" in notes[0]


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzw", "predictor": True}, {"compression": "packbits"}, {"tile": (16, 16)},
        {"byteorder": ">"}, {"bigtiff": True}, {"planarconfig": "separate"},
        {"compression": "zstd"},
    ],
)  # fmt: skip
def test_tiff_layouts(tmp_path, noise, again, options):
    pixels, source = noise((20, 21, 3), np.uint16), tmp_path / "a.tif"
    stored = np.moveaxis(pixels, 2, 0) if "planarconfig" in options else pixels
    tifffile.imwrite(source, stored, photometric="rgb", **options)
    with tifffile.TiffFile(source) as old, tifffile.TiffFile(again(source)[0]) as new:
        assert np.array_equal(new.asarray(), pixels)
        assert new.pages.first.compression == old.pages.first.compression


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "u4"])
def test_tiff_of_other_integers(tmp_path, noise, again, dtype):
    heights = noise((9, 9), dtype)
    tifffile.imwrite(tmp_path / "a.tif", heights)
    working = read_image(tmp_path / "a.tif").pixels
    assert np.array_equal(
        working.argsort(None, kind="stable"), heights.argsort(None, kind="stable")
    )
    back = tifffile.imread(again(tmp_path / "a.tif")[0])
    assert back.dtype == dtype and np.array_equal(back, heights)


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_premultiplied_tiff(tmp_path, again, dtype):
    straight = np.random.default_rng(0).random((20, 20, 4))
    straight[0, :, 3] = 0
    white = 1 if dtype == "f4" else np.iinfo(dtype).max
    stored = (np.dstack([straight[..., :3] * straight[..., 3:], straight[..., 3]]) * white).astype(
        dtype
    )
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", extrasamples=["assocalpha"])
    solid = straight[..., 3] > 0.5
    assert np.allclose(
        read_image(tmp_path / "a.tif").pixels[solid] / white, straight[solid], atol=0.02
    )
    with tifffile.TiffFile(again(tmp_path / "a.tif")[0]) as tiff:
        assert tiff.pages.first.extrasamples == (1,)
        assert tiff.asarray().tobytes() == stored.tobytes()


def test_tiff_where_zero_is_white_and_tiff_of_jpeg(tmp_path, photo):
    tifffile.imwrite(tmp_path / "a.tif", photo[..., 0], photometric="miniswhite")
    assert np.array_equal(read_image(tmp_path / "a.tif").pixels, 255 - photo[..., 0])
    tifffile.imwrite(tmp_path / "a.tif", photo, photometric="rgb", compression="jpeg")
    assert np.abs(read_image(tmp_path / "a.tif").pixels.astype(int) - photo).mean() < 5


@pytest.mark.parametrize(("extension", "error"), [(".tif", 0), (".jpg", 1)])
def test_cmyk_stays_cmyk(tmp_path, photo, again, extension, error):
    source = tmp_path / f"a{extension}"
    Image.fromarray(photo).convert("CMYK").save(source)
    assert read_image(source).cmyk
    path, notes = again(source)
    with Image.open(source) as old, Image.open(path) as new:
        assert (new.mode, notes) == ("CMYK", [])
        assert np.abs(np.array(new, int) - old).mean() <= error
    path, notes = again(source, ".png")
    assert "CMYK" in notes[0] and np.abs(read_image(path).pixels.astype(int) - photo).mean() < 8


@pytest.mark.parametrize("subsampling", [0, 1, 2])
@pytest.mark.parametrize(("quality", "progressive"), [(40, False), (92, True)])
def test_jpeg_keeps_its_compression(tmp_path, photo, again, subsampling, quality, progressive):
    source = tmp_path / "a.jpg"
    Image.fromarray(photo).resize((256, 192)).save(
        source, quality=quality, subsampling=subsampling, progressive=progressive, optimize=True
    )
    path, notes = again(source)
    with Image.open(source) as old, Image.open(path) as new:
        assert (new.quantization, new.layer, notes) == (old.quantization, old.layer, [])
        assert bool(new.info.get("progressive")) == progressive
        assert np.abs(np.array(new, int) - old).mean() < 0.5
    assert path.stat().st_size == pytest.approx(source.stat().st_size, rel=0.03)


@pytest.mark.parametrize("subsampling", ["440", "411"])
@pytest.mark.parametrize("size", [(256, 192), (203, 141)])
def test_jpeg_keeps_unusual_subsampling(tmp_path, photo, again, subsampling, size):
    source, pixels = tmp_path / "a.jpg", np.array(Image.fromarray(photo).resize(size))
    source.write_bytes(imagecodecs.jpeg_encode(pixels, 85, subsampling=subsampling, optimize=True))
    path, notes = again(source)
    with Image.open(source) as old, Image.open(path) as new:
        assert (new.quantization, new.layer, notes) == (old.quantization, old.layer, [])
        assert np.abs(np.array(new, int) - old).mean() < 0.3
    assert path.stat().st_size == pytest.approx(source.stat().st_size, rel=0.03)


def test_tiff_palette_keeps_all_16_bits(tmp_path, noise, again):
    indices, colormap = noise((20, 20)), noise((3, 256), np.uint16)
    tifffile.imwrite(tmp_path / "a.tif", indices, colormap=colormap)
    with tifffile.TiffFile(again(tmp_path / "a.tif")[0]) as tiff:
        assert np.array_equal(tiff.asarray(), indices)
        assert np.array_equal(tiff.pages.first.colormap, colormap)


def test_jpeg_that_hardly_compresses(tmp_path, noise, again, capfd):
    Image.fromarray(noise((300, 300, 3))).save(tmp_path / "a.jpg", quality=100, subsampling=0)
    assert read_image(again(tmp_path / "a.jpg")[0]).pixels.shape == (300, 300, 3)
    assert capfd.readouterr().err == ""


def test_webp_stays_lossless_or_lossy(tmp_path, noise, again):
    pixels = noise((20, 20, 4))
    pixels[:5, :, 3] = 0
    Image.fromarray(pixels).save(tmp_path / "a.webp", lossless=True, exact=True)
    assert np.array_equal(read_image(again(tmp_path / "a.webp")[0]).pixels, pixels)
    Image.fromarray(pixels).save(tmp_path / "a.webp")
    assert b"VP8 " in again(tmp_path / "a.webp")[0].read_bytes()


@pytest.mark.parametrize("bits", [8, 10, 12])
@pytest.mark.parametrize("count", [3, 4])
@pytest.mark.parametrize("extension", [".avif", ".heic"])
def test_lossless_avif_and_heic_keep_their_depth(tmp_path, noise, again, extension, count, bits):
    stored = (noise((64, 64, count), np.uint16) >> (16 - bits)).astype("u1" if bits == 8 else "u2")
    source = tmp_path / f"a{extension}"
    if extension == ".avif":
        source.write_bytes(
            imagecodecs.avif_encode(stored, 100, bitspersample=bits, matrix=0, speed=9)
        )
    else:
        mode = "RGBA"[:count] + ("" if bits == 8 else f";{bits}")
        options = {"quality": -1, "chroma": 444, "matrix_coefficients": 0, "bit_depth": bits}
        pillow_heif.encode(mode, (64, 64), stored.tobytes(), source, **options)
    pixels = read_image(source).pixels
    assert np.array_equal(pixels, np.rint(stored / (2**bits - 1) * np.iinfo(stored.dtype).max))
    path, notes = again(source)
    assert notes == [] and np.array_equal(read_image(path).pixels, pixels)


@pytest.mark.parametrize(
    "extension", [".png", ".jpg", ".tif", ".webp", ".avif", ".heic", ".bmp", ".gif"]
)
@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_any_picture_goes_into_any_format(tmp_path, photo, extension, count, dtype, capfd):
    light = np.dstack([photo[:21, :33, : 3 if count > 2 else 1], np.full((21, 33), 255)]) / 255
    light[:8, :8, -1] = 0
    white = 1 if dtype == "f4" else np.iinfo(dtype).max
    picture = Picture((light[..., :count] * white).astype(dtype))
    notes = " ".join(write_image(tmp_path / f"a{extension}", picture))
    back = read_image(tmp_path / f"a{extension}")
    expected, shown = (files.to_display(p.pixels, p).astype(int) for p in (picture, back))
    assert np.abs(expected - shown)[8:].mean() < 3
    lost_alpha = count in (2, 4) and shown[:6, :6, 3].min() > 9
    assert lost_alpha == (extension == ".jpg" and count in (2, 4)) == ("alpha" in notes)
    assert ("depth" in notes) == (back.pixels.dtype != dtype or back.encoding.bits == 10)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("extension", [".gif", ".png", ".webp", ".tif", ".avif"])
def test_further_frames_are_named(tmp_path, extension):
    first, *rest = (Image.new("RGB", (16, 16), color) for color in ("red", "blue", "lime"))
    first.save(tmp_path / f"a{extension}", save_all=True, append_images=rest)
    picture = read_image(tmp_path / f"a{extension}")
    assert picture.pixels[0, 0, 0] > 240 and "has 3 " in picture.notes[0]


def test_heavy_codecs_load_only_when_needed(tmp_path):
    script = (
        "import sys; from texweave import files\n"
        "picture = files.read_image(files.sample_path('lawn.png'))\n"
        "for name in 'a.png', 'a.jpg': files.write_image(name, picture); files.read_image(name)\n"
        "print({'imagecodecs', 'tifffile', 'pillow_heif', 'PyQt6'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("set()\n", "")
