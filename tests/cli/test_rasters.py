"""The command leaves a raster's voids alone."""

import numpy as np
import pytest

from texweave import files


@pytest.mark.parametrize("void", [-9999, np.nan])
def test_voids_stay_and_are_never_copied(texweave, photo, void):
    heights = photo[..., 0] + np.float32(800)
    heights[:, 30:40] = void
    files.write_image("in.tif", files.Picture(heights, no_data=void))
    expected = heights >= 800
    expected[10:30, 24:34] = True
    for line in ("remove in.tif", "fill in.tif --sample in.tif"):
        result = texweave.makes(f"{line} --box 24,10,10,20", "out.tif")
        assert np.array_equal(result >= 800, expected)
    assert texweave.makes("synth in.tif --size 32", "out.tif").min() >= 800


def test_also_blends_neither_labels_nor_voids(texweave, photo):
    heights = np.where(photo[..., 1] > np.median(photo[..., 1]), photo[..., 0] + 800.0, -9999)
    ids = np.uint8(50 * np.digitize(photo[..., 1], np.percentile(photo[..., 1], [30, 60])))
    files.write_image("heights.tif", files.Picture(np.float32(heights), no_data=-9999))
    files.write_image("ids.png", files.Picture(ids))
    texweave.makes("synth photo.png --size 72 --also ids.png:a.png --also heights.tif:b.tif")
    assert np.unique(files.read_image("a.png").pixels).tolist() == [0, 50, 100]
    grown = files.read_image("b.tif").pixels
    assert ((grown == -9999) | (grown >= 800)).all() and not np.isin(grown, heights).all()
