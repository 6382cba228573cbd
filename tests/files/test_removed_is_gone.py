"""No place in a written file still holds what was removed. Each test searches the output for it."""

import base64
import io
import struct

import numpy as np
import OpenEXR
import pytest
import tifffile
from PIL import Image

from texweave import core, files
from texweave.files import Picture, formats, read_image, write_image
from texweave.files.formats import exr_header
from texweave.files.formats.exr_header import Attribute
from texweave.files.formats.jpeg import segments
from texweave.files.geometry import reframed

MASK = files.mask_from_box((96, 128), 32, 24, 64, 40)
LETTERS = np.zeros((96, 128), bool)
LETTERS[36:52, 44:84] = np.arange(40) // 8 % 2 == 0
WHITE = np.full((96, 128, 3), 255, np.uint8)
GAIN = b'<x xmlns:hdrgm="http://ns.adobe.com/hdr-gain-map/1.0/" hdrgm:GainMapMax="2"/>'


def encoded(pixels, format="JPEG", **options):
    buffer = io.BytesIO()
    Image.fromarray(pixels).save(buffer, format, **options)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def old_scene(photo):
    return encoded(photo)


def resource(code, data):
    return b"8BIM" + struct.pack(">HHI", code, 0, len(data)) + data + bytes(len(data) % 2)


def in_exif(tag, value, child=False):
    tags = Image.Exif()
    tags.update({271: "Maker"} | ({34665: {tag: value}} if child else {tag: value}))
    return {"exif": tags.tobytes()}


def hiding_places(jpeg, png, raw, make_xmp):
    """Each place, with the bytes by which the old picture would be found there."""
    text, start = base64.b64encode(jpeg).decode(), slice(640, 700)
    iptc = b"\x1c\x08\x0a" + struct.pack(">H", len(raw)) + raw
    yield in_exif(37500, b"Maker\0\x02" + jpeg[1:], child=True), jpeg[start]
    yield in_exif(37500, b"Maker\0" + png, child=True), png[start]
    yield in_exif(37510, b"ASCII\0\0\0" + text.encode(), child=True), text[900:960].encode()
    yield in_exif(270, text), text[900:960].encode()
    yield in_exif(50000, raw), raw[start]
    yield {"xmp": make_xmp(f'xmlns:my="my" my:Before="{text}"')}, text[900:960].encode()
    yield {"xmp": make_xmp(elements=f"<dc:x>{jpeg.hex()}</dc:x>")}, jpeg[start].hex().encode()
    yield {"photoshop": resource(4000, png)}, png[start]
    yield {"photoshop": resource(0x0404, iptc)}, raw[start]
    yield {"text": (("Comment", f"data:image/jpeg;base64,{text}"),)}, text[900:960].encode()


def test_no_metadata_carries_a_picture_into_any_format(tmp_path, photo, old_scene, make_xmp):
    places = hiding_places(old_scene, encoded(photo, "PNG"), photo.tobytes(), make_xmp)
    for number, (fields, trace) in enumerate(places):
        (held,) = fields.values()
        assert trace in (held if isinstance(held, bytes) else held[0][1].encode())
        for format in formats.WRITABLE:
            write_image(
                path := tmp_path / f"a{format.extensions[0]}", Picture(photo[:8, :8], **fields)
            )
            data = path.read_bytes()
            assert trace not in data, (number, format.name)
            assert trace.hex().encode() not in data.replace(b"\n", b""), (number, format.name)


def test_the_rest_of_the_metadata_stays_and_the_loss_is_named(tmp_path, photo, old_scene, make_xmp):
    packet = make_xmp(f'xmlns:my="my" my:Before="{base64.b64encode(old_scene).decode()}"')
    picture = Picture(photo, xmp=packet, **in_exif(50000, photo.tobytes()))
    (note,) = write_image(tmp_path / "a.png", picture)
    back = read_image(tmp_path / "a.png")
    assert "tag 50000" in note and "XMP" in note
    assert b"Maker" in back.exif and back.xmp == make_xmp('xmlns:my="my" my:Before=""')


def test_no_attribute_of_an_exr_carries_a_picture(tmp_path, photo, old_scene, make_xmp, again):
    OpenEXR.File({}, {"RGB": np.float32(photo / 255)}).write(str(path := tmp_path / "a.exr"))
    text = base64.b64encode(old_scene)
    thumbnails = f"<xap:Thumbnails><img:image>{text.decode()}</img:image></xap:Thumbnails>"
    added = [
        Attribute("adobe_rsrc", b"adobe_rsrc", resource(0x40C, old_scene) + resource(1, b"stays")),
        Attribute("xmp", b"string", make_xmp(elements=thumbnails)),
        Attribute("small", b"preview", struct.pack("<II", 48, 48) + photo.tobytes()),
        Attribute("private", b"blob", photo.tobytes()),
        Attribute("notes", b"string", text),
    ]
    data = path.read_bytes()
    own = exr_header.parse(data)[0][0]
    path.write_bytes(b"".join(exr_header.with_attributes(data, [own + added])))
    (note,) = read_image(path).notes
    written = again(path)[0].read_bytes()
    assert not any(trace[900:960] in written for trace in (old_scene, text, photo.tobytes()))
    assert b"stays" in written and "Köln".encode() in written
    assert note.endswith("the attribute private, the attribute notes")


def gain_map(path, **options):
    path.write_bytes(encoded(WHITE) + encoded(np.uint8(200 - 150 * LETTERS), xmp=GAIN, **options))

    def read():
        data = path.read_bytes()
        return np.array(Image.open(io.BytesIO(data[data.index(b"\xff\xd8\xff", 2) :])))

    return read


def exr_pass(path):
    planes = {name: np.ones(MASK.shape, "f4") for name in "RGB"}
    OpenEXR.File({}, planes | {"Z": np.float32(200 - 150 * LETTERS)}).write(str(path))
    return lambda: OpenEXR.File(str(path), separate_channels=True).channels()["Z"].pixels


def tiff_channel(path):
    samples = np.dstack([WHITE, np.uint8(200 - 150 * LETTERS)])
    tifffile.imwrite(path, samples, photometric="rgb", extrasamples=[0])
    return lambda: tifffile.imread(path)[..., 3]


def tiff_glow(path):
    samples = np.dstack([np.uint8(200 + 50 * LETTERS)] * 3 + [np.full(MASK.shape, 99, np.uint8)])
    tifffile.imwrite(path, samples, photometric="rgb", extrasamples=[1])
    return lambda: tifffile.imread(path)[..., 0]


def tga_channel(path):
    data = bytearray(encoded(np.dstack([WHITE, np.uint8(200 - 150 * LETTERS)]), "TGA"))
    data[17] &= 0xF0
    path.write_bytes(data)
    return lambda: np.frombuffer(path.read_bytes(), "u1", MASK.size * 4, 18).reshape(96, -1, 4)[
        ::-1, :, 3
    ]


def dds_mipmap(path):
    data = bytearray(encoded(WHITE[..., 0], "DDS"))
    data[28] = 2
    path.write_bytes(data + np.uint8(255 - 150 * LETTERS[::2, ::2]).tobytes())
    return lambda: np.kron(
        np.frombuffer(path.read_bytes()[-48 * 64 :], "u1").reshape(48, 64), [[1, 1]] * 2
    )


COMPANIONS = {
    "gain.jpg": gain_map, "depth.exr": exr_pass, "infrared.tif": tiff_channel,
    "glow.tif": tiff_glow, "spare.tga": tga_channel, "mipmap.dds": dds_mipmap,
}  # fmt: skip


def contrast(plane):
    return abs(plane[LETTERS].mean() - plane[MASK & ~LETTERS].mean())


@pytest.mark.parametrize("name", COMPANIONS)
def test_lettering_goes_even_where_the_fill_equals_the_old_pixels(tmp_path, name):
    read = COMPANIONS[name](path := tmp_path / name)
    picture = read_image(path)
    healed = core.heal(picture.pixels, MASK)
    assert contrast(read()) > 40 and np.array_equal(healed, picture.pixels)
    assert write_image(path, picture.with_pixels(healed, MASK)) == []
    assert contrast(read()) < 2


def test_the_mask_follows_a_turned_jpeg_and_a_project(tmp_path):
    tags = Image.Exif()
    tags[274] = 6
    read = gain_map(path := tmp_path / "a.jpg")
    gain = path.read_bytes()[len(encoded(WHITE)) :]
    path.write_bytes(encoded(WHITE, exif=tags) + gain)
    picture = read_image(path)
    for half in np.split(np.arange(96), 2):  # Masks add up.
        part = np.rot90(MASK & np.isin(np.arange(96), half)[:, None], -1)
        picture = picture.with_pixels(picture.pixels, part * np.float32(0.3))
    files.save_project(tmp_path / "a.ora", files.Project(picture, picture.pixels))
    write_image(path, files.load_project(tmp_path / "a.ora").original)
    assert contrast(read()) < 2


def test_a_jpegs_blocks_keep_nothing_that_is_brighter_than_white(tmp_path):
    """Doubling the table lifts both greys above white. Halving it again would show them."""

    def with_table(data, step):
        at = data.index(b"\xff\xdb") + 5
        return data[:at] + bytes([step] * 64) + data[at + 64 :]

    plain = encoded(np.uint8(250 - 40 * LETTERS), qtables=[[1] * 64])
    (path := tmp_path / "a.jpg").write_bytes(with_table(plain, 2))
    picture = read_image(path)
    assert picture.pixels.min() == 255
    write_image(path, picture.with_pixels(picture.pixels, MASK))
    assert contrast(np.array(Image.open(io.BytesIO(with_table(path.read_bytes(), 1))))) < 1


def test_a_gain_maps_own_thumbnail_goes(tmp_path, old_scene, again):
    gain_map(tmp_path / "a.jpg", extra=segments.pack(0xE1, b"Exif\0\0" + old_scene))
    written = again(tmp_path / "a.jpg")[0].read_bytes()
    assert GAIN in written and old_scene[640:700] not in written


@pytest.mark.parametrize("name", ["gain.jpg", "depth.exr", "infrared.tif", "spare.tga"])
def test_a_companion_is_left_out_if_the_view_has_moved(tmp_path, name):
    COMPANIONS[name](path := tmp_path / name)
    picture = read_image(path)
    notes = write_image(path, reframed(picture, picture.pixels))
    assert "no longer fits" in notes[0] and read_image(path).encoding.extras == ()


def test_a_mask_of_another_size_is_refused():
    with pytest.raises(core.InputError, match="edited is 128x96"):
        Picture(WHITE).with_pixels(WHITE[:9], MASK)
