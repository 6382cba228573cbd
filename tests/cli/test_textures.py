"""The commands that make or redraw a whole picture."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core, files
from texweave.cli.siblings import parse_sibling
from texweave.core.models import MODEL_OPTIONS, generate


def test_size_is_width_by_height(texweave, sample):
    result = texweave.makes("synth sample.png --size 40x24 --tile --axes across")
    assert_array_equal(result, core.synthesize(sample, (24, 40), tile=True, axes="across"))


def test_several_samples(texweave, sample, photo):
    result = texweave.makes("synth sample.png --size 40 photo.png")
    assert_array_equal(result, core.synthesize([sample, photo], (40, 40)))


@pytest.mark.parametrize(("flag", "method"), [("", "wei-levoy"), ("--method harrison", "harrison")])
def test_schmidts_flags(texweave, sample, flag, method):
    result = texweave.makes(f"synth sample.png -x 30 -y 20 -n 5 {flag}")
    assert_array_equal(result, core.synthesize(sample, (20, 30), method=method, neighborhood=5))


def test_a_saved_model_stands_in_for_its_sample(texweave, sample):
    assert texweave("analyze sample.png --search codebook --words 32 -o lawn.npz") == (0, "", "")
    Path("sample.png").unlink()
    model = core.analyze(sample, search="codebook", words=32)
    result = texweave.makes("synth lawn.npz --size 30x20 --seed 4")
    assert_array_equal(result, core.synthesize(model, (20, 30), seed=4))
    texweave.refuses("synth lawn.npz --size 30 --method patch -o x.png", "wei-levoy")
    texweave.refuses("synth lawn.npz photo.png --size 30 -o x.png", "model")


def test_a_target_map_gives_the_size_and_picks_among_samples(texweave, save, sample):
    red, blue = np.zeros((2, 32, 32, 3), np.uint8)
    red[..., 0] = blue[..., 2] = 255
    pictures = {"dark": sample // 8, "light": sample // 8 + 200, "red": red, "blue": blue}
    for name, pixels in (pictures | {"target": np.hstack([blue, red])}).items():
        save(f"{name}.png", pixels)
    line = "synth dark.png light.png --sample-map red.png --target-map target.png --sample-map"
    result = texweave.makes(f"{line} blue.png")
    maps = [np.full((32, 32), label) for label in (0xFF0000, 0x0000FF)]
    samples = [pictures["dark"], pictures["light"]]
    expected = core.synthesize(samples, sample_map=maps, target_map=np.hstack(maps[::-1]))
    assert_array_equal(result, expected)
    texweave.refuses(f"{line} blue.png --size 50x50 -o x.png", "64x32", "50x50")
    texweave.refuses(f"{line} red.png -o x.png", "#0000ff")


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("uncrop photo.png --percent 20", lambda photo, _: core.uncrop(photo, percent=20)),
        ("uncrop photo.png --margins 4,0,0,6", lambda p, _: core.uncrop(p, margins=(4, 0, 0, 6))),
        ("tile photo.png --band 5", lambda photo, _: core.tile(photo, band=5)),
        ("enlarge photo.png --factor 1.5", lambda photo, _: core.enlarge(photo, factor=1.5)),
        (
            "style photo.png --sample sample.png --strength 0.9 --match brightness",
            lambda photo, sample: core.style(photo, sample, strength=0.9, match="brightness"),
        ),
    ],
)
def test_presets(texweave, photo, sample, line, call):
    assert_array_equal(texweave.makes(line), call(photo, sample))


def test_heal_transparency(texweave, save, photo, mask):
    erased = np.dstack([photo, np.where(mask, 0, 255).astype(np.uint8)])
    save("erased.png", erased)
    result = texweave.makes("heal-transparency erased.png")
    assert_array_equal(result[..., :3], core.heal_transparency(erased)[..., :3])
    texweave.refuses("heal-transparency photo.png -o x.png", "alpha")


@pytest.mark.parametrize("model", MODEL_OPTIONS)
def test_generate_with_a_preset_and_a_ramp(texweave, model):
    preset = MODEL_OPTIONS[model][0].choices[-1]
    ramp = "#102030,#f0e0d0"
    result = texweave.makes(
        f"generate {model} --size 40x24 --preset {preset} --ramp {ramp} --seed 3"
    )
    assert_array_equal(result, generate(model, (24, 40), preset=preset, ramp=ramp, seed=3))


def test_generate_with_parameters_or_a_fit(texweave, photo):
    result = texweave.makes("generate ar --size 32 --a 0.5 --b -0.2 --c 0.5")
    assert_array_equal(result, generate("ar", (32, 32), a=0.5, b=-0.2, c=0.5))
    result = texweave.makes("generate gmrf --size 32 --like photo.png")
    assert_array_equal(result, generate("gmrf", (32, 32), like=photo))


def test_regions_writes_a_map_that_synth_reads(texweave, save, photo, sample):
    save("two.png", np.hstack([255 - photo[:32, :32], sample]))
    painted = texweave.makes("regions two.png -k 2", "map.png")
    assert len(np.unique(painted.reshape(32 * 64, -1), axis=0)) == 2
    assert (painted[16, 4] != painted[16, 60]).any()
    result = texweave.makes("synth two.png --sample-map map.png --target-map map.png")
    assert result.shape == (32, 64, 3)


@pytest.mark.parametrize("size", ["photo.png", "--size 56x48"])
def test_the_perspective_ramp(texweave, size):
    texweave.makes(f"regions {size} --perspective --horizon 0.25", "depth.png")
    (ramp,) = files.read_maps(["depth.png"])
    np.testing.assert_allclose(ramp.squeeze(), core.perspective_ramp((48, 56), 0.25), atol=0.005)


@pytest.mark.parametrize(
    ("line", "originals"),
    [
        ("synth sample.png --size 40x24", ["sample"]),
        ("synth sample.png photo.png --size 40x24", ["sample", "photo"]),
        ("remove photo.png --mask mask.png", ["photo"]),
        ("fill photo.png --mask mask.png --sample sample.png", ["photo", "sample"]),
        ("tile photo.png", ["photo"]),
        ("uncrop photo.png", ["photo"]),
    ],
)
def test_also_keeps_a_sibling_aligned(texweave, save, line, originals):
    """Each sibling is its picture's negative, so the sibling result must be the result's."""
    for name in originals:
        save(f"{name}-negative.png", 255 - files.read_image(f"{name}.png").pixels)
        line += f" --also {name}-negative.png:negative.png"
    result = texweave.makes(f"{line} --method harrison").astype(int)
    sibling = 255 - files.read_image("negative.png").pixels.astype(int)
    assert np.abs(result - sibling).mean() < 0.25 * np.abs(result - np.roll(sibling, 3, 1)).mean()


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("in.png", "out.png"),
        (r"C:\maps\in.png", r"D:\maps\out.png"),
        ("C:/in.png", "out.png"),
        ("in.png", "c:/out.png"),
        (r"\\?\C:\in.png", r"\\server\share\out.png"),
        ("at 12:30.png", "at 12:45.png"),
    ],
)
def test_also_splits_at_the_right_colon(folder, source, output):
    (folder / "at 12:30.png").touch()
    assert parse_sibling(f"{source}:{output}")[:2] == (Path(source), Path(output))


def test_hidden_colour_of_a_sample_stays_out_of_a_cmyk_picture(texweave, save):
    sample = np.full((32, 32, 4), (255, 0, 255, 0), np.uint8)
    sample[:, :12] = 0, 0, 255, 255
    save("cutout.png", sample)
    paper = files.Picture(np.zeros((30, 30, 4), np.uint8), cmyk=True)
    files.write_image("paper.tif", paper)
    inks = files.convert_like(files.Picture(sample), paper)
    assert not inks[:, 12:].any()
    result = texweave.makes("fill paper.tif --box 5,5,20,20 --sample cutout.png", "out.tif")
    assert (result[5:25, 5:25] == inks[0, 0]).all()


def test_a_cut_out_sample_gets_a_hint_until_the_flag_decides(texweave, save):
    fence = np.full((40, 40, 4), 200, np.uint8)
    fence[(np.indices((40, 40)) % 8 > 2).all(axis=0)] = 0
    save("fence.png", fence)
    assert "--cutout" in texweave("synth fence.png --size 32 -o x.png").err
    assert texweave.makes("synth fence.png --size 32 --no-cutout")[..., 3].all()
    assert not texweave.makes("synth fence.png --size 32 --cutout")[..., 3].all()


def test_fill_warns_of_edges_that_its_mask_cannot_join(texweave, sample):
    line = "fill sample.png --sample sample.png -o x.png"
    assert "top and bottom or the left" in texweave(f"{line} --box 8,8,8,8 --tile").err
    assert texweave(f"{line} --box 0,0,6,{len(sample)} --axes across") == (0, "", "")


@pytest.mark.parametrize(("flag", "blend"), [("", True), ("--also-exact", False)])
def test_siblings_are_blended_unless_they_must_be_exact(texweave, sample, flag, blend):
    texweave.makes(f"tile sample.png --also sample.png:also.png {flag}")
    core.tile(sample, sources=(sources := core.Sources()))
    assert_array_equal(files.read_image("also.png").pixels, sources.replay(sample, blend=blend))


def test_scribbles_grow_into_a_map_of_their_colours(texweave, save):
    picture, strokes = np.zeros((40, 40), np.uint8), np.zeros((40, 40, 4), np.uint8)
    picture[20:], strokes[4, 5:15], strokes[34, 5:15] = 200, (255, 0, 0, 255), (0, 0, 255, 255)
    save("halves.png", picture)
    save("strokes.png", strokes)
    result = texweave.makes("regions halves.png --scribbles strokes.png")
    assert_array_equal(result[..., :3], np.where(picture[..., None], (0, 0, 255), (255, 0, 0)))
    texweave.refuses("regions halves.png --scribbles halves.png -o x.png", "transparent")
