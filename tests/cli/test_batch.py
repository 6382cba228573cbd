"""Many photos at once."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from texweave import core, files


@pytest.fixture
def photos(folder, save, photo):
    """photos/ holds a.png, b.png and c.png, and files that are not photos."""
    Path("photos").mkdir()
    pictures = {name: np.roll(photo, 9 * index, axis=1) for index, name in enumerate("abc")}
    for name, pixels in pictures.items():
        save(f"photos/{name}.png", pixels)
    Path("photos/notes.txt").write_text("not a photo")
    Path("photos/._a.png").write_text("what macOS leaves on a memory card")
    return pictures


def names(folder):
    return sorted(path.name for path in Path(folder).iterdir())


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_are_the_librarys_for_any_number_of_jobs(texweave, photos, photo, mask, jobs):
    before = dict(os.environ)
    done = texweave(f"remove photo.png photos photos/a.png --mask mask.png -j {jobs} -o new/out")
    assert done == (0, "", "texweave: 4 written to new/out\n")
    for name, pixels in (photos | {"photo": photo}).items():
        assert_array_equal(files.read_image(f"new/out/{name}.png").pixels, core.heal(pixels, mask))
    assert dict(os.environ) == before


def test_masks_are_matched_by_name_and_bad_files_do_not_stop_the_rest(texweave, save, photos, mask):
    Path("masks").mkdir()
    masks = {"a": mask, "b": np.roll(mask, 11, axis=0)}
    save("masks/A.bmp", masks["a"])
    save("masks/b_mask.png", masks["b"])
    Path("photos/0 broken.jpg").write_text("not a picture")
    shutil.copy("photos/a.png", "photos/twice.png")
    for name in ("0 broken.png", "twice.mask.png", "twice-mask.png"):
        save(f"masks/{name}", mask)
    done = texweave("remove photos --mask masks --jobs 1 --format .TIF -o out")
    broken, unmatched, ambiguous, summary = done.err.splitlines()
    assert done.status == 1 and summary == "texweave: 2 written to out, 3 failed"
    assert "0 broken.jpg" in broken
    assert "c.png" in unmatched and "no mask" in unmatched
    assert "twice.png" in ambiguous and "several masks" in ambiguous
    assert names("out") == ["a.tif", "b.tif"]
    for name, own in masks.items():
        assert_array_equal(files.read_image(f"out/{name}.tif").pixels, core.heal(photos[name], own))


def test_masks_may_lie_among_the_photos_and_a_run_may_be_resumed(texweave, photos):
    for name in photos:
        shutil.copy("mask.png", f"photos/{name}.mask.png")
    Path("out").mkdir()
    Path("out/b.png").write_text("finished earlier")
    done = texweave("remove photos --mask photos --skip-existing --jobs 1 -o out")
    assert done == (0, "", "texweave: 2 written to out, 1 skipped\n")
    assert names("out") == ["a.png", "b.png", "c.png"]
    assert Path("out/b.png").read_text() == "finished earlier"


@pytest.mark.parametrize("ending", ["-o out/", "-o out --jobs 2"])
def test_one_photo_can_be_a_batch(texweave, ending):
    assert texweave(f"remove photo.png --mask mask.png {ending}").status == 0
    assert names("out") == ["photo.png"]


@pytest.mark.parametrize(
    ("other", "flag"), [("a.png", ""), ("A.PNG", ""), ("a.bmp", "--format png")]
)
def test_two_inputs_never_share_an_output(texweave, photos, other, flag):
    shutil.copy("photo.png", other)
    texweave.refuses(f"remove photos {other} --mask mask.png {flag} -o out", "a.png", other, "both")
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("photos --mask mask.png -o photos", "--overwrite"),
        ("photos --mask masks -o masks", "--overwrite"),
        ("photos --mask mask.png -o out.png", "folder"),
        ("photos --mask absent.png -o out", "absent.png"),
        ("photos --mask mask.png --quality top -o out", "--quality"),
        ("photos --mask mask.png --also photo.png:b.png -o out", "--also"),
        ("nothing --mask mask.png -o out", "no photos"),
    ],
)
def test_a_fault_of_the_whole_batch_is_reported_once(texweave, photos, line, word):
    shutil.copytree("photos", "masks")
    Path("nothing").mkdir()
    texweave.refuses(f"remove {line}", word)
    assert not Path("out").exists()


def test_wildcards_that_the_shell_left_are_expanded(texweave, photos):
    shutil.copy("photo.png", "photos/IMG [1].PNG")
    assert texweave(["remove", "ph*s/*.png", "--mask", "mask.png", "-j1", "-o", "out"]).status == 0
    assert names("out") == ["IMG [1].PNG", "a.png", "b.png", "c.png"]
    assert texweave(["remove", "photos/* [1].*", "--mask", "mask.png", "-o", "one"]).status == 0
    assert names("one") == ["IMG [1].PNG"]
    texweave.refuses("remove photos/*.jpg --mask mask.png -o out", "*.jpg", "none matches")


def test_a_photos_working_files_are_passed_over(texweave, save, photo, mask):
    for folder, pixels in (("scans", photo), ("masks", mask)):
        Path(folder).mkdir()
        save(f"{folder}/scan.tif", pixels)
        for beside in ("ora", "psd", "tga"):
            Path(f"{folder}/scan.{beside}").write_text("never read")
    done = texweave("remove scans --mask masks --jobs 1 --format tif -o out")
    assert done.status == 0 and done.err.count("is passed over") == 3
    assert_array_equal(files.read_image("out/scan.tif").pixels, core.heal(photo, mask))
