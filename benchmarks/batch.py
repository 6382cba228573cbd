"""How much faster a batch runs with two workers than with one, each on one thread.

    python benchmarks/batch.py [--photos 100]

The photos are the bundled ones, in turn and mirrored, each with its own mask. The target is 1.6×.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from PIL import Image, ImageOps

from texweave.files import sample_path

SAMPLES = ("sky", "meadow")


def make_photos(folder: Path, count: int) -> None:
    """Fill `folder` with `count` photos, and a mask named after each."""
    for number in range(count):
        name = SAMPLES[number % len(SAMPLES)]
        for ending in ("jpg", "mask.png"):
            with Image.open(sample_path(f"{name}.{ending}")) as image:
                mirrored = number // len(SAMPLES) % 2
                copy = ImageOps.mirror(image) if mirrored else image
                copy.save(folder / f"{number:04}.{ending}", quality=92)


def run(photos: Path, output: Path, jobs: int) -> float:
    """The seconds that the whole command takes, start-up included."""
    words = ["remove", photos, "--mask", photos, "--threads", 1, "--jobs", jobs, "-o", output]
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "texweave.cli", *map(str, words)], check=True)
    return time.perf_counter() - start


def contents(folder: Path) -> dict[str, bytes]:
    """Every file in `folder`, by name."""
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def main() -> None:
    """Time both, and check that they wrote the same bytes."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--photos", type=int, default=100, help="how many (default: 100)")
    count = parser.parse_args().photos
    with tempfile.TemporaryDirectory() as scratch:
        photos, one, two = (Path(scratch) / name for name in ("photos", "one", "two"))
        photos.mkdir()
        make_photos(photos, count)
        alone, together = run(photos, one, jobs=1), run(photos, two, jobs=2)
        if contents(one) != contents(two):
            sys.exit("the results depend on --jobs")
    print(f"{count} photos: --jobs 1 {alone:.1f} s, --jobs 2 {together:.1f} s")
    print(f"{alone / together:.2f}× as fast, with identical files")


if __name__ == "__main__":
    main()
