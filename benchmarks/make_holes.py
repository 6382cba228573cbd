"""Turn any photos into cases for quality.py: each is scaled to 1024 px and given two holes.

python benchmarks/make_holes.py PHOTO... -o FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw


def blob(mask: Image.Image, rng: np.random.Generator, at_edge: bool = False) -> None:
    """The outline of an object."""
    centre = rng.uniform(0.2, 0.8, 2) * mask.size
    if at_edge:
        axis = rng.integers(2)
        centre[axis] = rng.choice([10, mask.size[axis] - 10])
    angles = np.linspace(0, 2 * np.pi, 90)
    wobble = sum(
        rng.uniform(0, 0.3 / n) * np.sin(n * angles + rng.uniform(0, 7)) for n in (2, 3, 4)
    )
    radius = rng.uniform(50, 90) * (1 + wobble)
    outline = centre + np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])
    ImageDraw.Draw(mask).polygon(outline.ravel().tolist(), fill=1)


def curve(mask: Image.Image, rng: np.random.Generator, width: int, reach: int) -> None:
    """A brush stroke or a wire."""
    start, bend, end = rng.uniform(0.3, 0.7, 2) * mask.size + rng.uniform(-reach, reach, (3, 2))
    t = np.linspace(0, 1, 40)[:, None]
    points = (1 - t) ** 2 * start + 2 * t * (1 - t) * bend + t**2 * end
    ImageDraw.Draw(mask).line([tuple(point) for point in points], 1, width, joint="curve")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photos", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    args = parser.parse_args()
    args.output.mkdir(parents=True, exist_ok=True)
    for number, path in enumerate(args.photos):
        rng, photo = np.random.default_rng(number), Image.open(path).convert("RGB")
        photo.thumbnail((1024, 1024), Image.Resampling.LANCZOS)
        photo.save(args.output / f"{number:02}.jpg", quality=95)
        for kind in ("object", ("stroke", "edge", "wire")[number % 3]):
            mask = Image.new("1", photo.size)
            if kind in ("object", "edge"):
                blob(mask, rng, at_edge=kind == "edge")
            else:
                curve(mask, rng, *((24, 200) if kind == "stroke" else (7, 320)))
            mask.save(args.output / f"{number:02}.{kind}.png")


if __name__ == "__main__":
    main()
