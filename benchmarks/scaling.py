"""How the patch method's time and memory follow the size and the number of holes.

python benchmarks/scaling.py LARGE_PHOTO [ITS_MASK]
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PIL import Image

from texweave.core import find_regions, heal, synthesize


def cost(work: Callable[[], object]) -> np.ndarray:
    """The least seconds of three runs, and the peak megabytes allocated in a fourth."""
    times = []
    for _ in range(3):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(times), peak / 1e6])


def compare(title: str, work: Callable[[], object], baseline: Callable[[], object]) -> None:
    ours, base = cost(work), cost(baseline)
    times, memory = ours / base
    print(f"{title}: {times:.2f}x the time, {memory:.2f}x the memory", end=" ")
    print(f"({ours[0]:.3f} s and {ours[1]:.0f} MB against {base[0]:.3f} s and {base[1]:.0f} MB)")


def discs(shape: tuple[int, ...], centres: np.ndarray, radius: float) -> np.ndarray:
    mask, reach = np.zeros(shape[:2], bool), int(radius)
    stamp = np.hypot(*np.mgrid[-reach : reach + 1, -reach : reach + 1]) <= radius
    for row, col in centres:
        mask[row - reach : row + reach + 1, col - reach : col + reach + 1] |= stamp
    return mask


def longest_deafness(work: Callable[..., object]) -> float:
    """The longest time for which a cancel would have gone unheard."""
    asked = [time.perf_counter()]
    work(cancel=lambda: asked.append(time.perf_counter()))
    return float(np.diff([*asked, time.perf_counter()]).max())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photo", type=Path)
    parser.add_argument("mask", type=Path, nargs="?")
    args = parser.parse_args()
    picture = Image.open(args.photo).convert("RGB")
    photo = np.asarray(picture)
    centre = np.array([photo.shape[:2]]) // 2

    def healing(centres: np.ndarray, radius: float) -> Callable[..., object]:
        return partial(heal, photo, discs(photo.shape, centres, radius))

    huge = np.asarray(picture.resize((8000, 6000)))
    small_hole = partial(heal, huge, discs(huge.shape, np.array([[3000, 4000]]), 15))
    compare("a 30 px hole in 48 MP, against a copy", small_hole, huge.copy)
    for radius in (50, 160):
        larger, smaller = healing(centre, radius * 10**0.5), healing(centre, radius)
        compare(f"ten times the area of a hole of radius {radius}", larger, smaller)
    specks = np.random.default_rng(0).integers(10, np.subtract(photo.shape[:2], 10), (1000, 2))
    compare(
        "1000 specks of radius 4, against one hole of their area",
        healing(specks, 4),
        healing(centre, 4 * 1000**0.5),
    )
    sample = np.asarray(picture.resize((256, 256)))
    labels = find_regions(sample, 3)
    target = labels.T.repeat(2, axis=0).repeat(2, axis=1)
    guided = partial(synthesize, sample, sample_map=labels, target_map=target)
    compare("guided 512x512, against unguided", guided, partial(synthesize, sample, (512, 512)))
    if args.mask:
        work = partial(heal, photo, np.asarray(Image.open(args.mask).convert("1")))
        compare("the given mask, against one thread", work, partial(work, threads=1))
        print(f"longest wait for a cancel there: {longest_deafness(work):.3f} s")


if __name__ == "__main__":
    main()
