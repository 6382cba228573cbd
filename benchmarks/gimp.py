"""What GIMP adds to the engine's time: Heal Selection against `heal`, on a large photo.

    python benchmarks/gimp.py PHOTO [--mask MASK | --radius 40]

It needs the GIMP 3 that the tests use (tests/plugin/setup_gimp.sh). Each run in GIMP is a whole
call of the procedure: it starts the plug-in and the engine, moves the pixels and records the undo.
"""

import argparse
import runpy
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from texweave import files
from texweave.core import heal

SESSION = Path(__file__).parents[1] / "tests/plugin/gimp_session.py"


def central_disc(shape: tuple[int, ...], radius: int) -> np.ndarray:
    """A round hole in the middle of the picture."""
    rows, cols = np.ogrid[: shape[0], : shape[1]]
    return (rows - shape[0] // 2) ** 2 + (cols - shape[1] // 2) ** 2 <= radius**2


def measure(pixels: np.ndarray, mask: np.ndarray, runs: int) -> tuple[float, float, bool]:
    """The median seconds in the library and in GIMP, and whether their pixels are the same."""
    harness = runpy.run_path(str(SESSION))
    if not harness["where_is_gimp"]():
        sys.exit("no GIMP 3 was found: run tests/plugin/setup_gimp.sh")
    library, plug_in = [], []
    with tempfile.TemporaryDirectory() as folder, harness["Session"](folder) as gimp:
        _, layer = gimp.open(pixels, mask)
        for _ in range(runs + 1):
            start = time.perf_counter()
            expected = heal(pixels, mask)
            library.append(time.perf_counter() - start)
            status, result, seconds = gimp.run("texweave-heal-selection", layer, {})
            if status != "success":
                sys.exit(f"Heal Selection failed: {result}")
            plug_in.append(seconds)
        same = np.array_equal(gimp.pixels(layer), expected)
    return statistics.median(library[1:]), statistics.median(plug_in[1:]), same


def main() -> None:
    """Print the two times, their difference and their ratio."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo", type=Path)
    parser.add_argument("--mask", type=Path, help="the hole, in place of a disc in the middle")
    parser.add_argument("--radius", type=int, default=40, help="of the disc, in pixels")
    parser.add_argument("--runs", type=int, default=5, help="after one to warm up")
    arguments = parser.parse_args()
    pixels = np.atleast_3d(files.read_image(arguments.photo).pixels)
    mask = central_disc(pixels.shape, arguments.radius)
    if arguments.mask:
        mask = files.read_mask(arguments.mask, pixels.shape[:2]) > 0
    library, plug_in, same = measure(pixels, mask, arguments.runs)
    print(f"{pixels.shape[1]}×{pixels.shape[0]}, a hole of {mask.sum()} pixels")
    print(f"heal            {library:.2f} s")
    print(f"Heal Selection  {plug_in:.2f} s ({plug_in / library:.1f}×)")
    print(f"GIMP adds       {plug_in - library:.2f} s (the target is under 1 s)")
    print(f"same pixels     {'yes' if same else 'NO'}")


if __name__ == "__main__":
    main()
