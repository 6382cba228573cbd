"""TGA, DDS, Radiance HDR, OpenEXR and JPEG XL, and the flattened PSD and OpenRaster."""

import io
import struct
import zipfile

import imagecodecs
import numpy as np
import OpenEXR
import pytest
from PIL import Image

from texweave import files
from texweave.files import FileError, Picture, read_image, spaces, write_image

HOLE = np.s_[12:20, 12:28]
WRITTEN = [".tga", ".dds", ".hdr", ".exr", ".jxl"]


def paint(pixels):
    pixels[HOLE] = pixels[40, 30]


def outside(pixels):
    pixels = np.array(pixels)
    pixels[HOLE] = 0
    return pixels


@pytest.mark.parametrize("extension", WRITTEN)
@pytest.mark.parametrize("count", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_a_picture_looks_the_same_in_each(tmp_path, photo, again, extension, count, dtype):
    pixels = np.dstack([photo[..., : 3 if count > 2 else 1], np.full((48, 64), 255)])[..., :count]
    picture = Picture((pixels * (np.iinfo(dtype).max // 255)).astype(dtype))
    write_image(tmp_path / f"a{extension}", picture)
    expected = files.to_display(picture.pixels, picture).astype(int)
    for path in (tmp_path / f"a{extension}", again(tmp_path / f"a{extension}", ".png")[0]):
        back = read_image(path)
        assert np.abs(files.to_display(back.pixels, back) - expected).max() <= 2


@pytest.mark.parametrize("extension", WRITTEN)
def test_a_truncated_file_is_refused_quietly(tmp_path, noise, capfd, extension):
    path = tmp_path / f"a{extension}"
    write_image(path, Picture(noise((40, 40, 3))))
    whole = path.read_bytes()
    for share in (0.01, 0.05, 0.3, 0.9):
        path.write_bytes(whole[: max(20, int(share * len(whole)))])
        with pytest.raises(FileError, match=r"truncated|damaged"):
            read_image(path)
    assert capfd.readouterr() == ("", "")


def test_a_raw_file_is_known_by_its_name_too(tmp_path, photo):
    write_image(tmp_path / "a.tif", Picture(photo))
    with pytest.raises(FileError, match="develop it"):
        read_image((tmp_path / "a.tif").rename(tmp_path / "a.NEF"))


def test_tga_keeps_its_coding_and_details(tmp_path, photo, again):
    buffer = io.BytesIO()
    Image.fromarray(photo).save(buffer, "TGA", rle=True, id_section=b"note", orientation=1)
    body = buffer.getvalue()[:-26]
    details = (b"\xef\1Someone").ljust(495, b"\0")
    footer = struct.pack("<I4x", len(body)) + b"TRUEVISION-XFILE.\0"
    (tmp_path / "a.tga").write_bytes(body + details + footer)
    path, notes = again(tmp_path / "a.tga", edit=paint)
    with Image.open(path) as image:
        assert (image.info["compression"], image.info["id_section"]) == ("tga_rle", b"note")
        assert np.array_equal(outside(image), outside(photo))
    assert notes == [] and details in path.read_bytes()
    assert "author" in again(tmp_path / "a.tga", ".png")[1][0]


def test_a_tgas_fourth_channel_is_alpha_only_if_it_says_so(tmp_path, photo, again):
    rgba, source = np.dstack([photo, photo[..., 0]]), tmp_path / "a.tga"
    Image.fromarray(rgba).save(source)
    assert np.array_equal(read_image(source).pixels, rgba)
    source.write_bytes(source.read_bytes()[:17] + b"\0" + source.read_bytes()[18:])
    assert np.array_equal(read_image(source).pixels, photo)
    with Image.open(path := again(source, edit=paint)[0]) as image:
        assert np.array_equal(outside(image), outside(rgba))
    assert path.read_bytes()[17] == 0


def dds_with_mipmap(path, pixels, **options):
    levels = []
    for image in (Image.fromarray(pixels), Image.fromarray(pixels).reduce(2)):
        image.save(path, **options)
        levels.append(path.read_bytes())
    start = 148 if b"DX10" in levels[0][:128] else 128
    path.write_bytes(levels[0][:28] + b"\2" + levels[0][29:] + levels[1][start:])
    return levels[1][:start], len(levels[0])


@pytest.mark.parametrize("kind", [None, "DXT1", "DXT3", "DXT5", "BC3", "BC5"])
def test_dds_changes_only_the_edited_blocks_of_each_level(tmp_path, photo, again, kind):
    source = tmp_path / "a.dds"
    small_header, small_at = dds_with_mipmap(source, photo, pixel_format=kind)
    path, notes = again(source, edit=paint)
    assert notes == [] and path.stat().st_size == source.stat().st_size
    with Image.open(source) as old, Image.open(path) as new:
        assert np.array_equal(read_image(source).pixels, old)
        assert np.array_equal(outside(new), outside(old))
        color = np.array(old, int)[40, 30]
        assert np.abs(np.array(new)[HOLE] - color).max() <= 8
    old, new = (
        np.array(Image.open(io.BytesIO(small_header + each.read_bytes()[small_at:])))
        for each in (source, path)
    )
    assert np.array_equal(new[12:], old[12:]) and np.abs(new[7:9, 8:12] - color).mean() < 8


def test_dds_that_cannot_be_coded_again_or_read_is_named(tmp_path, photo, again):
    Image.fromarray(photo).save(source := tmp_path / "a.dds", pixel_format="BC3")
    data = source.read_bytes()
    source.write_bytes(data[:128] + bytes([99]) + data[129:])  # Any bytes are blocks of BC7.
    path, notes = again(source)
    assert "BC7" in notes[0] and path.read_bytes()[128] == 29
    assert np.array_equal(read_image(path).pixels, read_image(source).pixels)
    source.write_bytes(data[:128] + bytes([95]) + data[129:])
    with pytest.raises(FileError, match="BC6H"):
        read_image(source)


@pytest.mark.parametrize(("axes", "turns"), [(b"-Y 48 +X 64", 0), (b"-X 48 -Y 64", -1)])
def test_radiance_keeps_its_values_and_header(tmp_path, photo, again, axes, turns):
    encoded = bytes(imagecodecs.rgbe_encode(np.exp(photo / np.float32(20)), header=True))
    light = np.rot90(imagecodecs.rgbe_decode(encoded), turns)
    head = b"#?RADIANCE\n# Made here\nEXPOSURE=2\nFORMAT=32-bit_rle_rgbe\n\n%s\n" % axes
    (tmp_path / "a.hdr").write_bytes(head + encoded.split(b"\n", 4)[4])
    path, notes = again(tmp_path / "a.hdr", edit=paint)
    assert notes == [] and path.read_bytes().startswith(head[:50])
    assert np.array_equal(outside(imagecodecs.rgbe_decode(path.read_bytes())), outside(light))


@pytest.mark.parametrize("dtype", ["f2", "f4"])
def test_exr_keeps_its_channels_and_attributes(tmp_path, noise, again, dtype):
    planes = {name: noise((48, 64), dtype, seed) for seed, name in enumerate("RGBA")}
    planes |= {"Z": np.full((48, 64), 9, "f4"), "id": np.full((48, 64), 3, "u4")}
    planes["Z"][HOLE], planes["id"][HOLE] = 1, 4
    window = (np.int32([5, 7]), np.int32([68, 54]))
    header = {"owner": "Someone", "compression": OpenEXR.PIZ_COMPRESSION, "dataWindow": window}
    OpenEXR.File(header, dict(planes)).write(str(tmp_path / "a.exr"))
    path, notes = again(tmp_path / "a.exr", edit=paint)
    file = OpenEXR.File(str(path), separate_channels=True)
    saved = {name: channel.pixels for name, channel in file.channels().items()}
    assert (notes, file.header()["owner"]) == ([], "Someone")
    assert np.array_equal(file.header()["dataWindow"], window)
    for name, plane in planes.items():
        assert outside(saved[name]).tobytes() == outside(plane).tobytes()
        assert saved[name][HOLE] == pytest.approx(float(plane[40, 30]), rel=1e-3)
    picture = read_image(path)
    (note,) = write_image(path, picture.with_pixels(picture.pixels[:9]))
    assert "the channel Z" in note and OpenEXR.File(str(path)).header()["owner"] == "Someone"


def test_samples_are_brought_into_linear_light(tmp_path):
    gray = Picture(np.full((2, 2, 3), 118, np.uint8))
    write_image(tmp_path / "a.exr", gray)
    linear = read_image(tmp_path / "a.exr")
    assert linear.pixels == pytest.approx(0.18, abs=0.002)
    assert files.convert_like(gray, linear) == pytest.approx(linear.pixels)
    assert files.convert_like(linear, gray) == pytest.approx(118 / 255)


@pytest.mark.parametrize("cicp", [None, (9, 16), (12, 13), (9, 18), (1, 8)])
@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_jxl_records_its_colours(tmp_path, noise, dtype, cicp):
    pixels = noise((9, 12, 3), dtype)
    assert write_image(tmp_path / "a.jxl", Picture(pixels, cicp=cicp)) == []
    back = read_image(tmp_path / "a.jxl")
    assert back.cicp == cicp and np.array_equal(back.pixels, pixels)


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257)])
def test_lossy_jxl_stays_lossy_and_near_its_size(tmp_path, photo, again, scale):
    pixels = np.array(Image.fromarray(photo).resize((256, 192))) * scale
    write_image(tmp_path / "a.jxl", Picture(pixels), quality=80)
    path, _ = again(tmp_path / "a.jxl")
    assert np.abs(read_image(path).pixels / scale - pixels / scale).mean() < 3
    assert path.stat().st_size <= 1.3 * (tmp_path / "a.jxl").stat().st_size


def test_a_repacked_jpeg_is_read_with_its_profile(tmp_path, photo, wide_profile):
    Image.fromarray(photo).save(jpeg := tmp_path / "a.jpg", icc_profile=wide_profile)
    (tmp_path / "a.jxl").write_bytes(imagecodecs.jpegxl_encode_jpeg(jpeg.read_bytes()))
    picture = read_image(tmp_path / "a.jxl")
    assert picture.icc == wide_profile and np.array_equal(picture.pixels, read_image(jpeg).pixels)


def psd(path, samples, mode, layers=0, packed=False, resources=b""):
    planes = np.moveaxis(samples, 2, 0).astype(samples.dtype.newbyteorder(">"))
    rows = [row.tobytes() for plane in planes for row in plane]
    if packed:
        rows = [imagecodecs.packbits_encode(row) for row in rows]
        rows.insert(0, struct.pack(f">{len(rows)}H", *map(len, rows)))
    head = struct.pack(">4sH6xHIIHH", b"8BPS", 1, *planes.shape, 8 * samples.itemsize, mode)
    info = struct.pack(">Ih30x", 32, layers) if layers else b""
    sections = (struct.pack(">I", len(each)) + each for each in (b"", resources, info))
    path.write_bytes(b"".join([head, *sections, bytes([0, packed]), *rows]))
    return read_image(path)


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("dtype", ["u1", "u2", "f4"])
def test_psd_is_read_flattened(tmp_path, noise, wide_profile, dtype, packed):
    samples = noise((9, 11, 4), dtype)
    profile = b"8BIM" + struct.pack(">HHI", 0x040F, 0, len(wide_profile)) + wide_profile
    picture = psd(tmp_path / "a.psd", samples, 3, 2, packed, profile)
    assert np.array_equal(picture.pixels, samples[..., :3])  # The fourth is a saved selection.
    if dtype == "f4":
        assert picture.space.is_linear
        assert picture.space.primaries[:6] == pytest.approx(spaces.ADOBE_RGB[:6], abs=0.002)
    else:
        assert picture.icc == wide_profile
    assert "layers" in picture.notes[0] and "extra channels" in picture.notes[0]


def test_psd_transparency_and_inks(tmp_path):
    over_white = np.uint8([[[255, 127, 127, 128]]])
    assert psd(tmp_path / "a.psd", over_white, 3, -1).pixels.tolist() == [[[255, 0, 0, 128]]]
    inks = psd(tmp_path / "a.psd", over_white, 4)
    assert inks.cmyk and inks.pixels.tolist() == [[[0, 128, 128, 127]]]
    with pytest.raises(FileError, match=r"\.psd is not a format that Texweave writes"):
        write_image(tmp_path / "a.psd", inks)


def test_openraster_is_read_flattened(tmp_path, photo):
    files.save_project(tmp_path / "a.ora", files.Project(Picture(photo), 255 - photo))
    assert np.array_equal(read_image(tmp_path / "a.ora").pixels, 255 - photo)
    with zipfile.ZipFile(old := tmp_path / "b.ora", "w") as bundle:
        bundle.writestr("mimetype", "image/openraster")
        bundle.writestr(
            "stack.xml",
            '<image w="3" h="1"><stack><layer src="white" visibility="hidden"/>'
            '<stack opacity="0.2"><layer src="white" x="-2"/></stack><layer src="red"/>'
            "</stack></image>",
        )
        for color in ("white", "red"):
            with bundle.open(color, "w") as member:
                Image.new("RGB", (3, 1), color).save(member, "PNG")
    for picture in (read_image(old), files.load_project(old).original):
        assert picture.pixels.tolist() == [[[255, 51, 51], [255, 0, 0], [255, 0, 0]]]
        assert "merged" in picture.notes[0]


def test_a_new_dds_has_a_format_that_direct3d_takes(tmp_path, photo):
    write_image(tmp_path / "a.dds", Picture(photo))
    assert (tmp_path / "a.dds").read_bytes()[88] == 32
    assert np.array_equal(np.array(Image.open(tmp_path / "a.dds")), photo)


def test_dxt3_keeps_each_alpha_to_its_four_bits(tmp_path, photo, noise, again):
    Image.fromarray(photo).convert("RGBA").save(tmp_path / "a.dds", pixel_format="DXT3")
    alpha = noise(photo.shape[:2])
    path, _ = again(tmp_path / "a.dds", edit=lambda pixels: np.copyto(pixels[..., 3], alpha))
    assert np.abs(np.array(Image.open(path), int)[..., 3] - alpha).max() <= 8


@pytest.mark.parametrize("shape", [(64, 512, 3), (256, 9, 3), (1, 1, 3)])
def test_radiance_holds_noise_that_run_lengths_do_not_shrink(tmp_path, shape):
    light = np.random.default_rng(0).lognormal(size=shape).astype(np.float32)
    write_image(tmp_path / "a.hdr", Picture(light))
    assert np.abs(read_image(tmp_path / "a.hdr").pixels - light).max() < light.max() / 100


def test_jpeg_xl_takes_floats_of_both_signs_or_says_that_it_clipped(tmp_path, noise):
    light = noise((24, 32, 3), np.float32)
    clipped = "negative" in str(write_image(tmp_path / "a.jxl", Picture(light)))
    assert np.array_equal(
        read_image(tmp_path / "a.jxl").pixels, light.clip(0) if clipped else light
    )


def test_a_project_that_a_zip_tool_has_packed_again_opens_whole(tmp_path, photo):
    files.save_project(tmp_path / "a.ora", files.Project(Picture(photo), 255 - photo))
    with (
        zipfile.ZipFile(tmp_path / "a.ora") as old,
        zipfile.ZipFile(path := tmp_path / "b.ora", "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist()[::-1]:
            new.writestr(name, old.read(name))
    assert files.is_project(path) and np.array_equal(read_image(path).pixels, 255 - photo)
    assert np.array_equal(files.load_project(path).original.pixels, photo)
