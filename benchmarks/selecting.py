"""The time and memory of selecting, as ratios within one run.

    OMP_NUM_THREADS=1 python benchmarks/selecting.py PHOTO [--plain MODULE:FUNCTION] [--runs 5]

FUNCTION is another encoder of the same model, which takes an 8-bit RGB square. The two take turns
on the same square. A time is the median of the runs. Memory is the growth of the process's peak,
from a loaded photo to the mask of a click at its centre and of a box around most of it.
"""

import argparse
import importlib
import resource
import statistics
import sys
import time
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from PIL import Image

from texweave.core.job import Job
from texweave.vision import select_object, view
from texweave.vision.drags import thing_in
from texweave.vision.parts import MaskPart
from texweave.vision.photo import ShownPhoto
from texweave.vision.things import things_at

SCREEN = 700, 1050  # A hover's outline is drawn at this size.


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def medians(calls: dict[str, Callable[[], object]], runs: int) -> dict[str, float]:
    """The seconds of each call, made in turns."""
    seconds: dict[str, list[float]] = {name: [] for name in calls}
    for _ in range(runs):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def measure_whole_selection(pixels: np.ndarray, before: float) -> None:
    """Print its memory over `before`, and the longest that a cancel could have gone unnoticed."""
    (rows, cols), looks = pixels.shape[:2], []
    select_object(
        pixels,
        points=[(cols // 2, rows // 2)],
        box=(cols // 20, rows // 20, cols * 9 // 10, rows * 9 // 10),
        cancel=lambda: looks.append(time.perf_counter()),
    )
    print(f"memory added: {peak_megabytes() - before:.0f} MB")
    print(f"longest wait for a cancel: {max(b - a for a, b in pairwise(looks)):.2f} s")


def main() -> None:
    """Measure, and print each figure."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo")
    parser.add_argument("--plain", metavar="MODULE:FUNCTION")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    empty = peak_megabytes()
    pixels = np.asarray(Image.open(args.photo).convert("RGB"))
    measure_whole_selection(pixels, empty + pixels.nbytes / 1e6)

    photo, (rows, cols) = ShownPhoto(pixels), pixels.shape[:2]
    seen, encoder = view.encode_view(photo), view.networks(Job())[0]
    group = MaskPart.filling(np.s_[rows // 4 : rows * 3 // 4, cols // 4 : cols * 3 // 4])
    calls = {
        "encoding": lambda: encoder.encode(seen.colors, Job()),
        "scaling the photo": lambda: photo.scaled(photo.whole, view.SIDE),
        "a hover and its outline": lambda: things_at(seen, (cols // 2, rows // 2))[0].preview(
            SCREEN
        ),
        "a box": lambda: thing_in(seen, group),
    }
    if args.plain:
        module, function = args.plain.split(":")
        plain, square = getattr(importlib.import_module(module), function), seen.colors * 255
        calls["the plain encoding"] = lambda: plain(square.round().astype(np.uint8))
        calls["the plain encoding"]()  # It loads its weights.
    seconds = medians(calls, args.runs)
    for name, taken in seconds.items():
        print(f"{name}: {taken:.3f} s, {taken / seconds['encoding']:.3f} of an encoding")


if __name__ == "__main__":
    main()
