"""IDs, hashes and voids are copied, and never blended."""

import numpy as np
import OpenEXR
import pytest
import tifffile
from scipy import ndimage

from texweave import core, files
from texweave.files.companions import heal_companions
from texweave.files.measurements import holds_labels

MASK = files.mask_from_box((96, 96), 36, 36, 24, 24)
ROWS, COLS = np.indices((96, 96))


def field(seed, blur):
    values = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(96, 96)), blur)
    return values / values.std()


def cells(seed):
    """Sixty areas, each with its number."""
    points = np.random.default_rng(seed).uniform(0, 96, (60, 2, 1, 1))
    return np.hypot(ROWS - points[:, 0], COLS - points[:, 1]).argmin(axis=0)


@pytest.mark.parametrize("seed", range(4))
def test_labels_are_told_from_smooth_maps(seed):
    colors = np.random.default_rng(seed).integers(0, 256, (60, 3))
    labels = {
        "four": np.digitize(field(seed, 2), [-0.7, 0, 0.7]),
        "cells": cells(seed),
        "hashes": np.float32(10.0 ** (cells(seed) - 30)),
        "colours": colors[cells(seed)],
        "tiles in rows": ROWS // 12 * 8 + COLS // 12,
    }
    smooth = {
        "heights": field(seed, 3),
        "8-bit heights": np.rint(20 * field(seed, 3)),
        "terraces": np.rint(ROWS / 4 + field(seed, 20) / 4),
        "grain on black": np.rint(99 + 30 * field(seed, 0)) * (COLS > 70),
        "normals": np.rint(128 + 40 * np.dstack([field(seed + k, 2) for k in range(3)])),
    }
    assert [name for name, each in (labels | smooth).items() if holds_labels(each)] == [*labels]


def healed(path, read):
    picture = files.read_image(path)
    pixels = files.spare_no_data(core.heal, picture)(picture.pixels, MASK)
    assert files.write_image(path, picture.with_pixels(pixels, MASK)) == []
    return read(path)


def exr_planes(path):
    file = OpenEXR.File(str(path), separate_channels=True)
    return {name: channel.pixels for name, channel in file.channels().items()}


def test_an_exrs_ids_keep_their_coverage_and_its_sky_stays_apart(tmp_path):
    hashes = np.float32(np.random.default_rng(0).normal(size=(96, 96)) * 1e9)  # as in hair
    planes = {name: np.float32(0.3 + 0.05 * field(k, 2)) for k, name in enumerate("RGB")}
    planes |= {"Things00.R": hashes, "Things00.G": np.float32(abs(hashes) / 1e10)}
    planes |= {"objectId": hashes, "pass": np.float32(cells(0) * 7), "N": np.float32(field(5, 4))}
    planes["Z"] = np.float32(np.where(COLS > 48, 1e10, 20 + field(4, 3)))
    header = {"cryptomatte/3ae39a5/name": "Things"}
    OpenEXR.File(header, dict(planes)).write(str(tmp_path / "a.exr"))
    new = healed(tmp_path / "a.exr", exr_planes)
    for name in ("Things00.R", "objectId", "pass"):
        assert np.isin(new[name][MASK], planes[name][~MASK]).all(), name
    assert np.array_equal(new["Things00.G"], np.float32(abs(new["Things00.R"]) / 1e10))
    assert ((new["Z"] == 1e10) | (abs(new["Z"] - 20) < 5)).all()
    assert np.isin(new["N"][MASK], planes["N"]).mean() < 0.1  # This one is smoothed.


@pytest.mark.parametrize("dtype", ["u2", "i2", "i4", "f4"])
def test_a_tiffs_classes_and_voids_are_not_blended(tmp_path, dtype):
    second = np.where(COLS % 16 < 3, 0, 900 + 200 * field(1, 3))
    bands = np.dstack([800 + 20 * field(0, 3), second, 100 + cells(0) * 50]).astype(dtype)
    tifffile.imwrite(
        tmp_path / "a.tif", bands, photometric="minisblack", planarconfig="contig",
        extratags=[(42113, "s", 0, "0", True)],
    )  # fmt: skip
    new = healed(tmp_path / "a.tif", tifffile.imread)
    assert np.isin(new[..., 2], bands[..., 2]).all()
    assert not np.any((new[..., 1] > 0) & (new[..., 1] < bands[..., 1][second > 0].min()))


@pytest.mark.parametrize(
    ("void", "text"),
    [(np.finfo("f4").min, "-3.402823e+38"), (np.finfo("f4").min, "-3.40282e+38"),
     (np.finfo("f4").max, "3.4e38"), (np.nextafter(np.float32(-999.9), 0), "-999.9")],
)  # fmt: skip
def test_a_rounded_no_data_value_still_marks_the_voids(tmp_path, void, text):
    heights = np.float32(np.where(COLS < 44, void, 800 + 20 * field(0, 3)))
    tifffile.imwrite(tmp_path / "a.tif", heights, extratags=[(42113, "s", 0, text, True)])
    new = healed(tmp_path / "a.tif", tifffile.imread)
    assert abs(new[MASK] - 800).max() < 200 and np.array_equal(new[~MASK], heights[~MASK])


def test_a_no_data_value_amid_the_real_ones_is_not_smoothed_away():
    band = np.where(COLS // 12 % 2, 0, field(0, 3))
    (new,) = heal_companions([band], np.float32(band == 0) + 1, MASK, no_data=0)
    assert np.array_equal(new == 0, band == 0)
