"""Orientation, profiles and metadata survive; previews of the old picture do not."""

import base64
import io
import struct
from dataclasses import replace
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps, IptcImagePlugin, PngImagePlugin

from texweave.files import Picture, convert_like, read_image, to_display, write_image
from texweave.files.formats import boxes

WITH_METADATA = [".png", ".jpg", ".tif", ".webp", ".avif", ".heic"]
JPEG_TABLES = b"\xff\xdb\x00\x43"


def open_elsewhere(path):
    """The file as Pillow and pillow-heif see it."""
    if path.suffix == ".heic":
        return pillow_heif.open_heif(path).to_pillow()
    return Image.open(io.BytesIO(path.read_bytes()))


def save_elsewhere(path, pixels, **options):
    if path.suffix == ".heic":
        pillow_heif.encode(
            "RGB", pixels.shape[1::-1], pixels.tobytes(), path, quality=90, **options
        )
    else:
        quality = {} if path.suffix == ".tif" else {"quality": 95, "speed": 9, "lossless": True}
        Image.fromarray(pixels).save(path, **quality, **options)


def turned(orientation):
    tags = Image.Exif()
    tags[274] = orientation
    return tags


def displayed(pixels, orientation):
    image = Image.fromarray(pixels)
    image.info["exif"] = turned(orientation).tobytes()
    return np.array(ImageOps.exif_transpose(image))


def close(first, second):
    return first.shape == second.shape and np.abs(first.astype(int) - second).mean() < 4


def resource(code, data):
    return b"8BIM" + struct.pack(">HHI", code, 0, len(data)) + data + bytes(len(data) % 2)


def segment(marker, data):
    return bytes([0xFF, marker]) + struct.pack(">H", len(data) + 2) + data


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("extension", WITH_METADATA)
def test_orientation_is_applied_once(tmp_path, photo, again, make_xmp, extension, orientation):
    source, expected = tmp_path / f"a{extension}", displayed(photo, orientation)
    packet = make_xmp(f'tiff:Orientation="{orientation}"')
    save_elsewhere(source, photo, exif=turned(orientation).tobytes(), xmp=packet)
    assert close(read_image(source).pixels, expected)
    for output in {extension, ".jpg", ".png"}:
        path, _ = again(source, output)
        image = open_elsewhere(path)
        assert close(np.array(ImageOps.exif_transpose(image)), expected)
        assert close(read_image(path).pixels, expected)
        if packet := image.info.get("xmp"):
            assert b'Orientation="%d"' % image.getexif().get(274, 1) in packet


@pytest.mark.parametrize("output", [".jpg", ".png"])
@pytest.mark.parametrize(
    "form",
    [
        {"attributes": "tiff:Orientation='6'"},
        {"elements": "<tiff:Orientation>6</tiff:Orientation>"},
    ],
)
def test_orientation_in_xmp_alone(tmp_path, photo, again, make_xmp, form, output):
    save_elsewhere(tmp_path / "a.jpg", photo, xmp=make_xmp(**form))
    assert close(read_image(tmp_path / "a.jpg").pixels, displayed(photo, 6))
    image = open_elsewhere(again(tmp_path / "a.jpg", output)[0])
    assert close(np.array(ImageOps.exif_transpose(image)), displayed(photo, 6))


def test_deep_avif_is_turned_by_its_container(tmp_path, photo, again):
    data = bytes(imagecodecs.avif_encode(photo * np.uint16(4), 90, bitspersample=10, speed=9))
    # Texweave writes no rotation, so a stand-in profile makes room for one.
    spare = boxes.with_metadata(data, b"\0", None, None)
    at = spare.index(b"colrprof") - 4
    turn = struct.pack(">I4sB4x", 13, b"irot", 3)
    turned_data = bytearray(spare[:at] + turn + spare[at + 13 :])
    links = turned_data.index(b"ipma") + 14
    turned_data[links + turned_data[links]] |= 0x80  # a rotation must be marked essential
    (tmp_path / "a.avif").write_bytes(turned_data)
    for path in (tmp_path / "a.avif", again(tmp_path / "a.avif")[0]):
        assert close(read_image(path).pixels >> 8, displayed(photo, 6))


def test_turned_jpeg_keeps_its_blocks(tmp_path, photo, again):
    source = tmp_path / "a.jpg"
    Image.fromarray(photo[:43, :61]).save(source, exif=turned(6), subsampling=0, dpi=(100, 200))
    assert read_image(source).dpi == (200, 100)
    old, new = open_elsewhere(source), open_elsewhere(again(source)[0])
    assert np.abs(np.array(new, int) - old)[:40, :56].mean() < 0.2
    assert new.info["dpi"] == (100, 200)


@pytest.mark.parametrize("deep", [False, True])
@pytest.mark.parametrize("extension", WITH_METADATA)
def test_metadata_crosses_formats(
    tmp_path, photo, again, camera_exif, make_xmp, wide_profile, extension, deep
):
    source, path = tmp_path / "a.jpg", tmp_path / f"b{extension}"
    save_elsewhere(
        source, photo, exif=camera_exif, xmp=make_xmp(), icc_profile=wide_profile, dpi=(300, 240)
    )
    picture = read_image(source)
    pixels = picture.pixels * np.uint16(257) if deep else picture.pixels
    notes = write_image(path, picture.with_pixels(pixels[:40]))
    assert [note for note in notes if "depth" not in note] == []
    for written in (path, again(path, ".jpg")[0]):
        image = open_elsewhere(written)
        tags = image.getexif()
        details = tags.get_ifd(34665)
        assert (image.info["icc_profile"], image.info["xmp"]) == (wide_profile, make_xmp())
        assert (tags[271], tags[33432], details[36867]) == (
            "Maker",
            "Someone",
            "2020:01:02 03:04:05",
        )
        assert (tags.get_ifd(34853)[2], tags.get_ifd(40965)[1]) == ((51, 30, 12.5), "R98")
        assert (details[40962], details[40963]) == (64, 40)
        assert details[37500].startswith(b"NOTE-START") and details[37500].endswith(b"NOTE-END")
        dpi = image.info.get("dpi") or (tags[282], tags[283])
        assert [round(dots) for dots in dpi] == [300, 240]
        assert read_image(written).dpi == (300, 240)


def test_maker_note_stays_at_its_offset(tmp_path, photo, again, camera_exif):
    save_elsewhere(tmp_path / "a.jpg", photo, exif=camera_exif)
    block = open_elsewhere(again(tmp_path / "a.jpg")[0]).info["exif"]
    assert block.index(b"NOTE-END") == camera_exif.index(b"NOTE-END")


@pytest.mark.parametrize("extension", WITH_METADATA)
def test_no_thumbnail_is_left(tmp_path, photo, again, camera_exif, make_xmp, thumbnail, extension):
    text = base64.b64encode(thumbnail).decode()
    packet = make_xmp(
        f'xmlns:G="http://ns.google.com/photos/1.0/image/" G:Data="{text}"',
        f'<xap:Thumbnails><rdf:Alt><rdf:li rdf:parseType="Resource"><img:image>{text}</img:image>'
        "</rdf:li></rdf:Alt></xap:Thumbnails>",
    )
    records = b"\x1c\x02\x78\x00\x14A caption, of twenty"
    records += b"\x1c\x02\xca" + struct.pack(">H", len(thumbnail)) + thumbnail
    resources = resource(0x040C, bytes(28) + thumbnail) + resource(0x0404, records)
    extra = segment(0xED, b"Photoshop 3.0\0" + resources) + segment(0xE0, b"JFXX\0\x10" + thumbnail)
    source = tmp_path / "a.jpg"
    save_elsewhere(source, photo, exif=camera_exif, xmp=packet, extra=extra)
    source.write_bytes(source.read_bytes() + thumbnail)
    path, notes = again(source, extension)
    data = path.read_bytes()
    assert data.count(JPEG_TABLES) == (2 if extension == ".jpg" else 0)
    assert text[:40].encode() not in data and thumbnail[-20:].hex().encode() not in data
    assert "Köln" in "".join(ElementTree.fromstring(read_image(path).xmp).itertext())
    if extension in (".jpg", ".png", ".tif"):
        captions = IptcImagePlugin.getiptcinfo(open_elsewhere(again(path, ".jpg")[0]))
        assert captions == {(2, 120): b"A caption, of twenty"}
    else:
        assert "IPTC" in notes[0]


def test_further_pictures_of_a_jpeg_go_and_are_named(tmp_path, photo, again):
    image = Image.fromarray(photo)
    image.save(tmp_path / "a.jpg", "MPO", save_all=True, append_images=[image])
    assert "further pictures" in read_image(tmp_path / "a.jpg").notes[0]
    data = again(tmp_path / "a.jpg")[0].read_bytes()
    assert data.count(b"\xff\xd8\xff") == 1 and b"MPF\0" not in data


def test_thumbnails_of_heic_tiff_and_png_go(tmp_path, photo, again, camera_exif):
    save_elsewhere(tmp_path / "a.heic", photo, thumbnails=[32])
    assert pillow_heif.open_heif(tmp_path / "a.heic").info["thumbnails"]
    assert not pillow_heif.open_heif(again(tmp_path / "a.heic")[0]).info["thumbnails"]

    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        writer.write(photo, subifds=1)
        writer.write(photo[::2, ::2], subfiletype=1)
        writer.write(photo[::4, ::4], subfiletype=1)
    assert read_image(tmp_path / "a.tif").notes == ()
    with tifffile.TiffFile(again(tmp_path / "a.tif")[0]) as tiff:
        assert len(tiff.pages) == 1 and not tiff.pages.first.subifds

    info = PngImagePlugin.PngInfo()
    info.add_text("Raw profile type exif", f"\nexif\n{len(camera_exif)}\n{camera_exif.hex()}", True)
    Image.fromarray(photo).save(tmp_path / "a.png", pnginfo=info)
    image = open_elsewhere(again(tmp_path / "a.png")[0])
    assert image.text == {} and image.getexif()[271] == "Maker"
    assert JPEG_TABLES not in image.info["exif"]


def test_png_text_and_gamma(tmp_path, photo, again):
    texts = {"Author": "Zoë", "Comment": "東京", "Recipe": "x" * 99}
    info = PngImagePlugin.PngInfo()
    info.add(b"gAMA", struct.pack(">I", 100000))
    for keyword, text in texts.items():
        info.add_text(keyword, text, zip=True)
    Image.fromarray(photo).save(tmp_path / "a.png", pnginfo=info)
    image = open_elsewhere(again(tmp_path / "a.png")[0])
    assert (image.text, image.info["gamma"]) == (texts, 1)
    path, notes = again(tmp_path / "a.png", ".jpg")
    assert (
        open_elsewhere(path).info["comment"].decode() == "東京"
        and "Zoë".encode() in path.read_bytes()
    )
    assert len(notes) == 1 and notes[0].endswith("the text 'Recipe'")
    details = open_elsewhere(again(tmp_path / "a.png", ".webp")[0]).getexif().get_ifd(34665)
    assert details[37510] == b"UNICODE\0" + "東京".encode("utf-16-le")


def test_hdr_tag_survives_or_is_named(tmp_path, photo, again):
    deep = photo * np.uint16(4)
    source = tmp_path / "a.avif"
    source.write_bytes(
        imagecodecs.avif_encode(deep, 90, bitspersample=10, primaries=9, transfer=16, speed=9)
    )
    for extension in (".avif", ".heic", ".png"):
        assert read_image(again(source, extension)[0]).cicp == (9, 16)
    assert "tone-mapped" in again(source, ".tif")[1][0]


def test_what_bmp_and_gif_cannot_hold_is_named(tmp_path, photo, again, camera_exif, wide_profile):
    save_elsewhere(
        tmp_path / "a.png", photo, exif=camera_exif, icc_profile=wide_profile, dpi=(150, 150)
    )
    path, notes = again(tmp_path / "a.png", ".bmp")
    assert (read_image(path).icc, read_image(path).dpi) == (wide_profile, (150, 150))
    assert np.array_equal(open_elsewhere(path), photo) and notes[0].endswith("EXIF")
    notes = again(tmp_path / "a.png", ".gif")[1]
    assert "sRGB" in notes[0] and notes[1].endswith("EXIF, resolution")


def test_metadata_too_large_for_jpeg(tmp_path, photo, make_xmp):
    tags = Image.Exif()
    tags.update({271: "Maker", 270: "x" * 70_000})
    picture = Picture(photo, exif=tags.tobytes(), xmp=make_xmp(elements="y" * 70_000))
    notes = write_image(tmp_path / "a.jpg", picture)
    assert "EXIF" in notes[0] and "XMP" in notes[1]
    assert dict(open_elsewhere(tmp_path / "a.jpg").getexif()) == {271: "Maker"}


@pytest.mark.filterwarnings("error")
def test_damaged_metadata_does_not_stop_a_picture(tmp_path, photo, again, camera_exif):
    rng = np.random.default_rng(0)
    for _ in range(60):
        block = np.frombuffer(camera_exif, np.uint8)[: rng.integers(8, 900)].copy()
        block[rng.integers(6, min(len(block), 300), 6)] = rng.integers(0, 256, 6)
        save_elsewhere(tmp_path / "a.jpg", photo, exif=block.tobytes(), icc_profile=b"junk" * 40)
        assert read_image(again(tmp_path / "a.jpg", ".tif")[0]).pixels.size == photo.size


@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_color_conversion(photo, wide_profile, dtype):
    white = 1 if dtype == "f4" else np.iinfo(dtype).max
    rgba = np.dstack([photo, photo[..., 0]])
    wide = Picture((rgba / 255 * white).astype(dtype), icc=wide_profile)
    srgb = ImageCms.createProfile("sRGB")
    expected = ImageCms.profileToProfile(Image.fromarray(rgba), io.BytesIO(wide_profile), srgb)
    assert np.abs(np.array(expected, int) - rgba).max() > 8
    assert np.abs(np.array(expected, int) - to_display(wide.pixels, wide)).max() <= 3
    converted = convert_like(wide, Picture(photo))
    assert converted.dtype == dtype
    assert np.abs((converted / white).clip(0, 1) * 255 - expected).max() <= 3
    assert np.abs(convert_like(Picture(converted), wide) / white * 255 - rgba).mean() < 1
    assert convert_like(wide, wide) is wide.pixels


def test_conversion_between_kinds(photo, tmp_path):
    ink = Picture(np.zeros((1, 1, 4), np.uint8), cmyk=True)
    inks = convert_like(Picture(photo), ink)
    assert np.abs(to_display(inks, ink)[..., :3].astype(int) - photo).max() <= 1
    linear = Picture(np.full((2, 2), 55, np.uint8), icc=imagecodecs.cms_profile("gray", gamma=1.0))
    for gray in (linear, linear.with_pixels(linear.pixels * np.uint16(257))):
        assert to_display(gray.pixels, gray)[0, 0].tolist() == pytest.approx(
            [128] * 3 + [255], abs=1
        )
        light = convert_like(gray, Picture(photo))
        assert light / np.iinfo(light.dtype).max == pytest.approx(np.full((2, 2, 3), 0.5), abs=0.01)
    assert convert_like(Picture(np.full((1, 1, 3), 128, np.uint8)), linear) == pytest.approx(
        55, abs=1
    )
    assert "profile" in write_image(tmp_path / "a.png", replace(linear, pixels=photo))[0]
    assert read_image(tmp_path / "a.png").icc is None
