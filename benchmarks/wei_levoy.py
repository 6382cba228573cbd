"""Measure wei-levoy: tsvq against exhaustive, memory, a huge sample, and time against size.

    python benchmarks/wei_levoy.py [--photo PHOTO] [--scale 0.2] [CASE ...]

Each run has a fresh process, so its peak memory is its own, interpreter included. That needs
Linux or macOS. Samples are cut from the photo, mirrored if it is too small.
"""

import argparse
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from texweave.core import synthesize
from texweave.files import read_image, sample_path

Shape = tuple[int, int]


@dataclass(frozen=True)
class Cost:
    """What one synthesis took, training included."""

    seconds: float
    megabytes: float


def _run(photo: Path, sample_shape: Shape, shape: Shape, options: dict[str, Any]) -> Cost:
    rows, cols = sample_shape
    sample = np.atleast_3d(read_image(photo).pixels)[-rows:, :cols]
    missing = (0, rows - sample.shape[0]), (0, cols - sample.shape[1]), (0, 0)
    sample = np.pad(sample, missing, "symmetric")
    start = time.perf_counter()
    synthesize(sample, shape, method="wei-levoy", **options)
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6)


@dataclass(frozen=True)
class Bench:
    """The cases. Each prints its runs and then the figure that has a target."""

    photo: Path
    scale: float

    def measure(self, sample: Shape, target: Shape, **options: Any) -> Cost:
        """Run once in a new process, and print the cost."""
        sample, target = (
            (round(rows * self.scale), round(cols * self.scale)) for rows, cols in (sample, target)
        )
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            cost = pool.submit(_run, self.photo, sample, target, options).result()
        what = f"{sample[1]}x{sample[0]} -> {target[1]}x{target[0]} {options or ''}"
        print(f"  {what:52}{cost.seconds:8.2f} s{cost.megabytes:8.0f} MB", flush=True)
        return cost

    def searches(self) -> None:
        """Schmidt's tree was 12 times as fast as exhaustive search."""
        tree, exact = (
            self.measure((256, 256), (256, 256), search=search) for search in ("tsvq", "exhaustive")
        )
        print(f"tsvq is {exact.seconds / tree.seconds:.0f}x as fast as exhaustive (target: 12x)")

    def memory(self) -> None:
        """The sample and neighbourhood that exhausted Schmidt's memory."""
        cost = self.measure((200, 300), (400, 400), neighborhood=25)
        print(f"Schmidt's fatal case peaks at {cost.megabytes:.0f} MB (target: under 500)")

    def huge(self) -> None:
        """A 12 MP sample is subsampled for training."""
        cost = self.measure((3000, 4000), (512, 512))
        print(f"the huge sample takes {cost.seconds:.1f} s and {cost.megabytes:.0f} MB")

    def scaling(self) -> None:
        """Each target has ten times the pixels of the one before."""
        small, medium, large = (
            self.measure((128, 128), (side, side)).seconds for side in (256, 810, 2560)
        )
        print(
            f"10x the pixels take {medium / small:.1f}x, then {large / medium:.1f}x the time "
            "(target: at most 12x)"
        )


CASES = ("searches", "memory", "huge", "scaling")


def main() -> None:
    """Run the cases named on the command line, or all."""
    parser = argparse.ArgumentParser(description="Measure the speed and memory of wei-levoy.")
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--photo", type=Path, default=sample_path("meadow.jpg"))
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies every side")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no case {min(unknown)!r}; choose from {', '.join(CASES)}")
    bench = Bench(arguments.photo, arguments.scale)
    for case in arguments.cases or CASES:
        getattr(bench, case)()


if __name__ == "__main__":
    main()
