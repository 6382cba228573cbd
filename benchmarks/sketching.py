"""What a sketch costs, and what guessing it costs, as ratios within one run.

    OMP_NUM_THREADS=1 python benchmarks/sketching.py MASK... [--plain MODULE:FUNCTION] [--runs 3]

The photo of NAME.HOLE.png is NAME.jpg. The sketch that is given is the guessed one. FUNCTION is
another way to guess and heal, which takes a photo and a mask. A time is the sum, over the holes, of
the median of the runs. Memory is the peak of the process, before FUNCTION is loaded.
"""

import argparse
from collections import Counter
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
from PIL import Image
from selecting import medians, peak_megabytes

from texweave.core import heal
from texweave.vision import guess_sketch, guessing


def read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The photo and the mask."""
    photo = Image.open(path.with_name(path.name.split(".")[0] + ".jpg")).convert("RGB")
    return np.asarray(photo), np.asarray(Image.open(path).convert("L")) > 127


def main() -> None:
    """Measure, and print each figure."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("masks", nargs="+", type=Path)
    parser.add_argument("--plain", metavar="MODULE:FUNCTION")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    guessing.heal(*read(args.masks[0]))
    print(f"peak of guessing and healing: {peak_megabytes():.0f} MB")
    others = {"the plain way": resolve_name(args.plain)} if args.plain else {}
    for other in others.values():
        other(*read(args.masks[0]))  # It loads its weights.
    seconds: Counter[str] = Counter()
    for photo, mask in map(read, args.masks):
        ways = {
            "heal": heal,
            "heal with a sketch": partial(heal, sketch=guess_sketch(photo, mask)),
            "guess and heal": guessing.heal,
        }
        calls = {name: partial(way, photo, mask) for name, way in (ways | others).items()}
        seconds.update(medians(calls, args.runs))
    for name, taken in seconds.items():
        print(f"{name}: {taken:.2f} s, {taken / seconds['heal']:.2f} of a heal")


if __name__ == "__main__":
    main()
