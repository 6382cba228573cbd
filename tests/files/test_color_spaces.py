"""A picture looks the same after any format, and after any two."""

import struct

import imagecodecs
import numpy as np
import OpenEXR
import pytest
from PIL import Image

from texweave import files
from texweave.files import Picture, formats, read_image, spaces, to_display, write_image
from texweave.files.formats.png_metadata import chunk
from texweave.files.textures import as_sample

EXTENSIONS = [format.extensions[0] for format in formats.WRITABLE]
COLORS = np.array([[200, 60, 40], [60, 160, 80], [70, 90, 190], [230, 230, 230], [90, 90, 90]])
LIGHT = ((COLORS / 255 + 0.055) / 1.055) ** 2.4
# These come from ITU-R BT.2087, SMPTE EG 432-1, the ACES transforms and Adobe's specification.
TO_2020 = [[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.088, 0.8956]]
TO_P3 = [[0.8225, 0.1775, 0], [0.0332, 0.9668, 0], [0.0171, 0.0724, 0.9105]]
TO_ACES = [[0.4397, 0.383, 0.1773], [0.0898, 0.8134, 0.0968], [0.0175, 0.1115, 0.8707]]
TO_ADOBE = [[0.7151, 0.2849, 0], [0, 1, 0], [0, 0.0412, 0.9588]]
AP0 = (0.7347, 0.2653, 0.0, 1.0, 0.0001, -0.077, 0.32168, 0.33767)


def chart(colors, dtype=np.float32):
    """Squares that are large enough to come through subsampled chroma."""
    scale = np.iinfo(dtype).max if np.dtype(dtype).kind == "u" else 1
    values = np.asarray(colors) * scale + 0.5 * (scale > 1)
    return values.astype(dtype)[None].repeat(16, axis=0).repeat(16, axis=1)


def shown(picture):
    return to_display(picture.pixels, picture)[8, 8::16, :3].astype(int)


def light_in(matrix, light=LIGHT):
    return light @ np.transpose(matrix)


def pq(light):
    power = (light * 203 / 10_000) ** 0.1593017578125
    return ((0.8359375 + 18.8515625 * power) / (1 + 18.6875 * power)) ** 78.84375


def hlg(light):
    scene = light * 0.265
    upper = 0.17883277 * np.log(12 * scene.clip(1 / 12) - 0.28466892) + 0.55991073
    return np.where(scene > 1 / 12, upper, np.sqrt(3 * scene))


def tagged(pixels, **tags):
    def make(folder):
        write_image(folder / "source.png", Picture(pixels, **tags))
        return folder / "source.png"

    return make


def aces(folder):
    OpenEXR.File({"chromaticities": AP0}, {"RGB": chart(light_in(TO_ACES))}).write(
        str(folder / "source.exr")
    )
    return folder / "source.exr"


def png_with_gamma(folder):
    path = tagged(chart(light_in(TO_ADOBE) ** (1 / 1.8), np.uint8))(folder)
    points = struct.pack(">8I", 31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000)
    added = chunk(b"gAMA", struct.pack(">I", 55556)) + chunk(b"cHRM", points)
    path.write_bytes(path.read_bytes()[:33] + added + path.read_bytes()[33:])
    return path


def cameras_adobe_rgb(folder):
    tags = Image.Exif()
    tags[34665] = {40961: 65535, 40965: {1: "R03"}}
    pixels = chart(light_in(TO_ADOBE) ** (1 / 2.2), np.uint8)
    Image.fromarray(pixels).save(folder / "source.jpg", quality=98, subsampling=0, exif=tags)
    return folder / "source.jpg"


def linear_psd(folder):
    primaries = [0.708, 0.292, 1, 0.17, 0.797, 1, 0.131, 0.046, 1]
    profile = imagecodecs.cms_profile(
        "rgb", whitepoint=[0.3127, 0.329, 1], primaries=primaries, gamma=2.2
    )
    resource = b"8BIM\x04\x0f\0\0" + struct.pack(">I", len(profile)) + profile
    head = struct.pack(">4sH6xHIIHHII", b"8BPS", 1, 3, 16, 80, 32, 3, 0, len(resource))
    planes = np.moveaxis(chart(light_in(TO_2020)), 2, 0).astype(">f4")
    (folder / "source.psd").write_bytes(head + resource + bytes(6) + planes.tobytes())
    return folder / "source.psd"


P3 = 1.055 * light_in(TO_P3) ** (1 / 2.4) - 0.055
ADOBE = imagecodecs.cms_profile("adobergb")
BRIGHT = light_in(TO_2020, LIGHT * [[1], [1], [1], [3], [1]])
ORDINARY = {
    "profile": tagged(chart(light_in(TO_ADOBE) ** (1 / 2.2), np.uint16), icc=ADOBE),
    "P3": tagged(chart(P3, np.uint8), cicp=(12, 13)),
    "ACES": aces,
    "gAMA and cHRM": png_with_gamma,
    "DCF": cameras_adobe_rgb,
    "32-bit PSD": linear_psd,
    "linear integers": tagged(chart(light_in(TO_2020), np.uint16), cicp=(9, 8)),
}
SOURCES = ORDINARY | {
    "PQ": tagged(chart(pq(BRIGHT), np.uint16), cicp=(9, 16)),
    "HLG": tagged(chart(hlg(BRIGHT), np.uint16), cicp=(9, 18)),
    "PQ with a profile": tagged(chart(pq(BRIGHT), np.uint16), cicp=(9, 16), icc=ADOBE),
    "grey PQ": tagged(chart(pq(BRIGHT[:, 1]), np.uint16), cicp=(9, 16)),
    "grey gamma 2.8": tagged(chart(LIGHT[:, 1] ** (1 / 2.8), np.uint8), cicp=(1, 5)),
}


def through(picture, path):
    write_image(path, picture)
    return read_image(path)


@pytest.mark.parametrize("source", ORDINARY)
def test_every_way_to_name_a_space_gives_the_true_colours(tmp_path, source):
    assert np.abs(shown(read_image(ORDINARY[source](tmp_path))) - COLORS).max() <= 3


@pytest.mark.parametrize("source", SOURCES)
def test_any_format_shows_the_same(tmp_path, source):
    picture = read_image(SOURCES[source](tmp_path))
    copies = {each: through(picture, tmp_path / f"a{each}") for each in EXTENSIONS}
    errors = {each: np.abs(shown(copy) - shown(picture)).max() for each, copy in copies.items()}
    assert {each: error for each, error in errors.items() if error > 5} == {}


@pytest.mark.parametrize("source", ["profile", "P3", "ACES", "PQ"])
def test_any_two_formats_show_the_same(tmp_path, source):
    picture, errors = read_image(SOURCES[source](tmp_path)), {}
    for first in EXTENSIONS:
        between = through(picture, tmp_path / f"a{first}")
        for second in EXTENSIONS:
            last = through(between, tmp_path / f"b{second}")
            errors[first, second] = np.abs(shown(last) - shown(picture)).max()
    assert {pair: error for pair, error in errors.items() if error > 8} == {}


@pytest.mark.parametrize("target", SOURCES)
def test_a_sample_is_brought_into_any_space(tmp_path, target):
    picture = read_image(SOURCES[target](tmp_path))
    for source in ("P3", "ACES", "profile"):
        sample = read_image(SOURCES[source](tmp_path))
        converted = picture.with_pixels(files.convert_like(sample, picture))
        dim = slice(4, 5) if "grey" in target else [0, 1, 2, 4]  # HDR compresses the white.
        assert np.abs(shown(converted) - COLORS)[dim].max() <= 4, source


def test_hdr_keeps_its_highlights_in_a_format_of_light(tmp_path):
    picture = read_image(SOURCES["PQ"](tmp_path))
    light = through(picture, tmp_path / "a.exr").pixels[8, 56]
    assert light == pytest.approx(3 * LIGHT[3], rel=0.01)
    assert "tone-mapped" in write_image(tmp_path / "a.jpg", picture)[0]


def test_a_wide_gamut_tag_becomes_a_profile_and_no_pixel_changes(tmp_path):
    picture = read_image(SOURCES["P3"](tmp_path))
    assert write_image(tmp_path / "a.tif", picture) == []
    assert np.array_equal(read_image(tmp_path / "a.tif").pixels, picture.pixels)


@pytest.mark.parametrize("source", ["gAMA and cHRM", "DCF"])
def test_a_profile_that_was_only_implied_is_not_added_to_its_own_format(tmp_path, again, source):
    with Image.open(again(SOURCES[source](tmp_path))[0]) as image:
        assert "icc_profile" not in image.info


@pytest.mark.parametrize("kind", ["adobergb", "gray"])
@pytest.mark.parametrize("vendor", [b"APPL", b"MSFT", b"SUNW", b"SGI ", b"Sxyz"])
def test_jpeg_xl_keeps_a_profile_byte_for_byte(tmp_path, noise, kind, vendor):
    profile = imagecodecs.cms_profile(kind, gamma=1.8 if kind == "gray" else None)
    profile += bytes(range(256)) * 20  # Its length then takes more than one field.
    profile = struct.pack(">I", len(profile)) + profile[4:40] + vendor + profile[44:]
    pixels = noise((9, 9, 2 if kind == "gray" else 3), np.uint16)
    assert write_image(tmp_path / "a.jxl", Picture(pixels, icc=profile)) == []
    back = read_image(tmp_path / "a.jxl")
    if back.notes:
        pytest.skip(back.notes[0])
    assert back.icc == profile and np.array_equal(back.pixels, pixels)


@pytest.mark.parametrize("primaries", [(0,) * 8, (np.nan,) * 8, (0.3, 0.3) * 4, (1e30,) * 8])
def test_impossible_primaries_are_taken_for_srgbs(primaries):
    assert spaces.linear_tags(primaries) == {"cicp": spaces.SCENE_LINEAR}


def test_a_night_scene_stays_dark_through_a_format_of_light(tmp_path, photo):
    night = Picture(photo // 4)
    back = through(through(night, tmp_path / "a.exr"), tmp_path / "b.png")
    assert np.abs(to_display(back.pixels, back)[..., :3] - night.pixels.astype(int)).max() <= 1


def test_a_png_of_data_keeps_its_numbers(tmp_path, photo, again):
    data = (path := tagged(photo)(tmp_path)).read_bytes()
    path.write_bytes(data[:33] + chunk(b"gAMA", struct.pack(">I", 100_000)) + data[33:])
    written, (note,) = again(path, ".tga")
    assert "the gamma" in note and np.array_equal(read_image(written).pixels, photo)


def test_exif_stops_saying_adobe_rgb_once_the_colours_are_converted(tmp_path):
    converted = through(read_image(cameras_adobe_rgb(tmp_path)), tmp_path / "a.jxl")
    assert np.abs(shown(through(converted, tmp_path / "b.jpg")) - COLORS).max() <= 8


def test_a_texture_keeps_the_colours_that_only_its_samples_exif_gave(tmp_path):
    sample = as_sample(read_image(cameras_adobe_rgb(tmp_path)))
    assert np.abs(shown(through(sample, tmp_path / "a.jpg")) - COLORS).max() <= 5
