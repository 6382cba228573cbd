"""The time of move, straighten and uncrop, against healing the same area, as ratios in one run.

    python benchmarks/framing.py PHOTO [--by DX,DY] [--angle 3] [--aspect 1.78] [--runs 3]

The mask of NAME.jpg is NAME.hole.png. A move's area is the place that it leaves. The others' is
what they fill, and a turn's resampling is timed apart. A time is the median of the runs.
"""

import argparse
from pathlib import Path

import numpy as np
from selecting import medians
from sketching import read

from texweave.core import heal, move, straighten, uncrop
from texweave.core.framing.turning import Turn
from texweave.core.limits import aspect_margins


def main() -> None:
    """Measure, and print each ratio."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo", type=Path)
    parser.add_argument("--by", default="900,0")
    parser.add_argument("--angle", type=float, default=3)
    parser.add_argument("--aspect", type=float, default=16 / 9)
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    photo, mask = read(args.photo.with_suffix(".hole.png"))
    offset, size = tuple(map(int, args.by.split(","))), mask.shape
    turned = straighten(photo, args.angle)
    corners = ~Turn(size, size, args.angle).shows(np.s_[0 : size[0], 0 : size[1]])
    margins = top, right, bottom, left = aspect_margins(size, args.aspect)
    wider = uncrop(photo, margins=margins)
    added = np.pad(np.zeros(size, bool), [(top, bottom), (left, right)], constant_values=True)
    pairs = {
        "move": (lambda: move(photo, mask, offset), lambda: heal(photo, mask)),
        "straighten": (lambda: straighten(photo, args.angle), lambda: heal(turned, corners)),
        "uncrop": (lambda: uncrop(photo, margins=margins), lambda: heal(wider, added)),
    }
    for name, (tool, healing) in pairs.items():
        calls = {"tool": tool, "heal": healing}
        if name == "straighten":
            calls["resampling"] = lambda: straighten(photo, args.angle, crop=True)
        seconds = medians(calls, args.runs)
        ratio = (seconds["tool"] - seconds.get("resampling", 0)) / seconds["heal"]
        times = ", ".join(f"{part} {taken:.2f} s" for part, taken in seconds.items())
        print(f"{name}: {ratio:.2f} of a heal, apart from any resampling ({times})")


if __name__ == "__main__":
    main()
