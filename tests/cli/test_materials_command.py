"""`--corners`, `--variants`, `--fit-pattern`, and a sample's metadata."""

import numpy as np
import pytest

from texweave import core, files

CORNERS = "4,2,50,8,54,46,1,40"
POINTS = [(4, 2), (50, 8), (54, 46), (1, 40)]


def read(name):
    return files.read_image(name).pixels


def test_corners_flatten_the_picture_in_each_command(texweave, photo, mask):
    flat = core.rectify(photo, POINTS)
    grown = texweave.makes(f"synth photo.png --corners {CORNERS} --size 40")
    assert np.array_equal(grown, core.synthesize(flat, (40, 40)))
    assert np.array_equal(texweave.makes(f"tile photo.png --corners {CORNERS}"), core.tile(flat))
    line = f"fill photo.png --mask mask.png --sample photo.png --corners {CORNERS}"
    filled = texweave.makes(line)
    assert np.array_equal(filled, core.fill(photo, mask, flat))


def test_masks_and_siblings_are_flattened_too(texweave, save):
    right = np.indices((48, 56))[1] > 20
    save("right.png", right)
    save("ids.png", np.where(right, 200, 10).astype(np.uint8))
    line = f"synth photo.png --corners {CORNERS} --size 40 --also ids.png:b.png"
    texweave.makes(line)
    assert np.unique(read("b.png")).tolist() == [10, 200]
    texweave.makes(f"{line} --sample-from right.png")
    assert np.unique(read("b.png")).tolist() == [200]


def test_variants_are_numbered_and_join(texweave, save, sample):
    save("green.png", sample[..., 1])
    done = texweave("synth sample.png --size 48 --variants 3 --also green.png:g.png -o t.png")
    assert done == (0, "", "")
    first = core.synthesize(sample, (48, 48), tile=True)
    assert np.array_equal(read("t-1.png"), first)
    assert np.array_equal(read("t-3.png"), core.synthesize(sample, joins=first, seed=2))
    assert np.array_equal(read("g-1.png")[:4], read("g-3.png")[:4])
    assert np.corrcoef(read("g-3.png").ravel(), read("t-3.png")[..., 1].ravel())[0, 1] > 0.8


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("photo.png --corners 1,2,3", "eight numbers"),
        ("photo.png --corners 0,0,99,0,9,9,0,9", "outside the 56x48"),
        (f"photo.png sample.png --corners {CORNERS}", "once for each sample"),
        ("photo.png --variants 2 --no-tile", "implies --tile"),
        ("photo.png --variants 0", "above 0"),
        ("out-2.png --variants 2", "out-2.png is an input"),
    ],
)
def test_refusals(texweave, save, sample, flags, words):
    save("out-2.png", sample)
    texweave.refuses(f"synth {flags} --size 40 -o out.png", words)


def test_tile_hints_at_fitting_a_pattern(texweave, save):
    y, x = np.mgrid[:150, :170]
    wall = np.where((y % 16 < 3) | ((x + y // 16 % 2 * 20) % 40 < 3), 200, 80).astype(np.uint8)
    for name, pixels in {"wall": wall, "whole": wall[:128, :160], "few": wall[:80, :160]}.items():
        save(f"{name}.png", pixels)
    assert "--fit-pattern" in texweave("tile wall.png -o out.png").err
    assert np.array_equal(read("out.png"), core.tile(wall))
    assert "too few repeats" in texweave("tile few.png --fit-pattern -o out.png").err
    fitted = texweave.makes("tile wall.png --fit-pattern")
    assert np.array_equal(fitted, core.tile(wall, fit_pattern=True))
    texweave.makes("tile wall.png --no-fit-pattern")
    texweave.makes("tile whole.png")


def test_a_samples_metadata_is_left_behind_without_a_word(texweave, sample):
    picture = files.Picture(sample, text=(("Title", "A lawn"),), dpi=(300, 300))
    files.write_image("titled.png", picture)
    texweave.makes("synth titled.png --size 32 --also titled.png:b.tga", "out.tga")
    texweave.makes("synth titled.png --size 32")
    assert files.read_image("out.png").text == ()
