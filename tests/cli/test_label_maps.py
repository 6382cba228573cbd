"""Maps of labels and of IDs in the command."""

import numpy as np
import pytest
from PIL import Image


def test_a_region_with_too_little_to_copy_gets_one_line_of_warning(texweave):
    colors, rows = np.array([(0, 0, 255), (255, 0, 0)], np.uint8), np.indices((96, 96))[0]
    band, half = (np.abs(rows - 48) < 3).astype(int), (rows > 30).astype(int)
    photo = 60 + 100 * band + np.random.default_rng(0).integers(0, 30, band.shape)
    Image.fromarray(photo.astype(np.uint8)).save("band.png")
    Image.fromarray(colors[band]).save("own.png")
    Image.fromarray(colors[half]).save("wanted.png")
    done = texweave("synth band.png --sample-map own.png --target-map wanted.png -o out.png")
    [line] = done.err.splitlines()
    assert done.status == 0 and line.startswith("texweave: warning:") and "#ff0000" in line


@pytest.mark.parametrize(
    "line",
    [
        "remove ids.png --mask mask.png",
        "move ids.png --mask mask.png --by 9,5 --factor 1.3",
        "straighten ids.png --angle 4",
        "uncrop ids.png",
        "tile ids.png --corners 2,2,54,6,52,44,3,46",
        "synth ids.png --size 40",
        "fill ids.png --mask mask.png --sample ids.png",
    ],
)
def test_a_map_of_ids_gains_no_number(texweave, save, ids, line):
    save("ids.png", ids)
    assert texweave(f"{line} -o out.png").status == 0
    assert np.isin(Image.open("out.png"), ids).all()


def test_a_batch_spares_ids_too(texweave, save, ids):
    save("ids.png", ids)
    assert texweave("remove ids.png --mask mask.png -o done/").status == 0
    assert np.isin(Image.open("done/ids.png"), ids).all()


@pytest.fixture
def ids():
    """Twelve areas, whose numbers are too close to pass for the colours of pixel art."""
    rng, (rows, cols) = np.random.default_rng(0), np.indices((48, 56))
    points = rng.uniform(0, 50, (12, 2, 1, 1))
    areas = np.hypot(rows - points[:, 0], cols - points[:, 1]).argmin(axis=0)
    return np.uint16(7 * rng.permutation(12))[areas]
