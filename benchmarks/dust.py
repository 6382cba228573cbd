"""What `find_dust` finds of simulated dust, and what else it marks.

python benchmarks/dust.py sensor PHOTO...   soft spots, on the calm parts of each photo
python benchmarks/dust.py film PHOTO...     grain, with white or black specks and hairs all over
python benchmarks/dust.py time PHOTO...     its time against a heal's, and its memory

found   the share of the spots that show, and that the mask covers nine tenths of
left    the share of the found spots' stain that is still there when they are healed
false   how many other things it marks in each photo; a few may be real dust
"""

import argparse
import time
import tracemalloc
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from texweave.core import find_dust, heal
from texweave.core.dust import find_spots, mask_of_spots

Dust = list[tuple[tuple[slice, slice], np.ndarray]]  # Each spot's box, and its opacity over that.


def read_photo(path: Path) -> np.ndarray:
    return np.asarray(Image.open(path).convert("RGB"))


def square(shape, side, rng):
    top, left = (int(rng.integers(length - side)) for length in shape[:2])
    return slice(top, top + side), slice(left, left + side)


def roughness(pixels, blur):
    """How far a crop strays from a smooth ground, in levels."""
    grey = pixels.mean(axis=2)
    return (ndimage.gaussian_filter(grey, blur) - ndimage.gaussian_filter(grey, 5 * blur)).std()


def sensor_dust(photo, rng) -> tuple[np.ndarray, np.ndarray, Dust]:
    """Up to 12 soft discs and rings that take 3 to 10% of the light, where they show."""
    dusty, dust, taken = photo.astype(np.float32), [], np.zeros(photo.shape[:2], bool)
    for _ in range(100):
        radius = max(rng.uniform(0.0014, 0.005) * max(photo.shape), rng.uniform(3, 5))
        box = square(photo.shape, int(10 * radius), rng)
        level = photo[box].mean()
        if len(dust) == 12 or taken[box].any() or not 70 < level < 245:
            continue
        if roughness(photo[box], radius / 3) > 0.004 * level:
            continue
        rows, cols = np.indices(taken[box].shape) / radius - 5
        away = np.hypot(rows / rng.uniform(0.85, 1.2), cols)
        profile = np.exp(-(away ** rng.uniform(2, 6))) * (
            1 - rng.choice([0, 0.5]) * 50 ** -(away**2)
        )
        dust.append((box, rng.uniform(0.03, 0.1) * profile))
        dusty[box] *= 1 - dust[-1][1][..., None]
        taken[box] = True
    return photo, np.uint8(dusty + 0.5), dust


def film_dust(photo, rng) -> tuple[np.ndarray, np.ndarray, Dust]:
    """60 specks and 6 hairs on grain of 0 to 6 levels. Those that show are listed."""
    grain = ndimage.gaussian_filter(rng.standard_normal(photo.shape[:2], np.float32), 0.6)
    clean = (photo + (grain * (rng.choice([0, 3, 6]) / grain.std()))[..., None]).clip(0, 255)
    dusty, dust, color = clean.copy(), [], rng.choice([10, 250, 250])
    scale = max(max(photo.shape) / 3000, 0.7)
    for number in range(66):
        hair = number < 6
        length = rng.uniform(40, 160) * scale if hair else rng.uniform(0, 4) * scale
        radius = (rng.uniform(0.8, 1.6) if hair else rng.uniform(1.2, 4)) * scale
        turns = rng.uniform(0, 7) + np.cumsum(
            ndimage.gaussian_filter1d(rng.normal(0, 0.2, int(2 * length) + 1), 30)
        )
        path = np.cumsum(np.exp(1j * turns)) / 2
        path = np.rint([path.imag - path.imag.min(), path.real - path.real.min()]).astype(int)
        margin = int(16 * scale)
        box = square(photo.shape, path.max() + 2 * margin, rng)
        off = np.ones(clean[box].shape[:2], bool)
        off[*(path + margin)] = False
        away = ndimage.distance_transform_edt(off)
        cover = rng.uniform(0.5, 1) * ndimage.gaussian_filter(1.0 * (away < radius), 0.7 * scale)
        near = clean[box].mean(axis=2)[away < margin]
        dusty[box] += cover[..., None] * (color - dusty[box])
        if cover.max() * abs(color - near.mean()) > max(6 * near.std(), 30):
            dust.append((box, cover))
    return np.uint8(clean + 0.5), np.uint8(dusty + 0.5), dust


def score(photos: list[Path], lay, sensitivity: float) -> None:
    found, left, false = [], [], []
    for number, path in enumerate(photos):
        clean, dusty, dust = lay(read_photo(path), np.random.default_rng(number))
        spots = find_spots(dusty, sensitivity=sensitivity)
        mask = mask_of_spots(spots, dusty.shape)
        healed = heal(dusty, mask)
        for box, cover in dust:
            found.append(cover[mask[box]].sum() > 0.9 * cover.sum())
            if found[-1]:
                before, after = (
                    (cover[..., None] * (each[box] - 1.0 * clean[box])).sum()
                    for each in (dusty, healed)
                )
                left.append(abs(after / before))
        false.append(sum(np.array_equal(dusty[spot.box], clean[spot.box]) for spot in spots))
    print(
        f"{len(found)} spots in {len(photos)} photos: found {np.mean(found):.3f}, "
        f"left {np.mean(left):.3f}, false {np.mean(false):.2f} (at most {max(false)})"
    )


def measure_cost(photos: list[Path], sensitivity: float) -> None:
    print(f"{'':16}{'MP':>6}{'find':>10}{'heal':>10}{'memory':>10}")
    for path in photos:
        photo = film_dust(read_photo(path), np.random.default_rng(0))[1]
        began = time.perf_counter()
        mask = find_dust(photo, sensitivity=sensitivity)
        finding = time.perf_counter() - began
        heal(photo, mask)
        healing = time.perf_counter() - began - finding
        tracemalloc.start()
        find_dust(photo, sensitivity=sensitivity)
        memory = tracemalloc.get_traced_memory()[1] / photo.nbytes
        tracemalloc.stop()
        print(f"{path.stem:16}{mask.size / 1e6:6.1f}{finding:8.2f} s{healing:8.2f} s{memory:9.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("what", choices=("sensor", "film", "time"))
    parser.add_argument("photos", type=Path, nargs="+")
    parser.add_argument("--sensitivity", type=float, default=0.5)
    args = parser.parse_args()
    if args.what == "time":
        measure_cost(args.photos, args.sensitivity)
    else:
        score(args.photos, sensor_dust if args.what == "sensor" else film_dust, args.sensitivity)


if __name__ == "__main__":
    main()
