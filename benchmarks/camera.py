"""The time of `heal` on camera photos: against another version, on one thread, on a busy machine.

    python benchmarks/camera.py PHOTO... [--release PYTHON | --rival] [--runs 5]

The mask of NAME.jpg is NAME.hole.png. PYTHON is an interpreter that has another version of
Texweave. Each contender lives in a process of its own, and they take turns. A figure is the sum,
over the photos, of the median of the runs. The spots are discs at random places in each photo, and
their score is the mean of each one's `perceptual`.
"""

import argparse
import hashlib
import importlib
import os
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from perception import FillScorer
from PIL import Image
from scaling import discs

from texweave.core import heal

Spot = tuple[tuple[slice, slice], np.ndarray]  # A box in the photo, and the disc within it.
SPOTS, LEAST_RADIUS, MOST_RADIUS = 100, 10, 30


def read_case(kind: str, name: str) -> tuple[np.ndarray, list[Spot], np.ndarray]:
    """The photo, its spots if it is to have any, and the mask."""
    photo = np.asarray(Image.open(name).convert("RGB"))
    if kind == "masked":
        drawn = Image.open(Path(name).with_suffix(".hole.png")).convert("L")
        return photo, [], np.asarray(drawn) > 127
    rng, reach = np.random.default_rng(0), 2 * MOST_RADIUS
    mask, spots = np.zeros(photo.shape[:2], bool), []
    for row, col in rng.integers(reach, np.subtract(mask.shape, reach), (SPOTS, 2)):
        box = slice(row - reach, row + reach), slice(col - reach, col + reach)
        radius = rng.integers(LEAST_RADIUS, MOST_RADIUS, endpoint=True)
        spots.append((box, discs((2 * reach, 2 * reach), np.array([[reach, reach]]), radius)))
        mask[box] |= spots[-1][1]
    return photo, spots, mask


def serve(engine: str) -> None:
    """Heal each case that is asked for. Answer with the seconds, a digest and the spots' score."""
    fill = heal if engine == "heal" else getattr(importlib.import_module("rivals"), engine)
    scores: dict[str, float] = {}
    for line in sys.stdin:
        photo, spots, mask = read_case(*line.rstrip("\n").split(" ", 1))
        damaged = photo * ~mask[..., None]
        began = time.perf_counter()
        result = fill(damaged, mask)
        seconds = time.perf_counter() - began
        if line not in scores:
            each = (FillScorer(photo[box], disc)(result[box])["perceptual"] for box, disc in spots)
            scores[line] = sum(each) / SPOTS
        print(seconds, hashlib.sha256(result).hexdigest(), scores[line], flush=True)


def contender(python: str, threads: int | None, engine: str = "heal") -> subprocess.Popen[str]:
    limits = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")
    variables = {key: value for key, value in os.environ.items() if key not in limits}
    variables |= dict.fromkeys(limits, str(threads)) if threads else {}
    words, pipe = [python, __file__, "--serve", engine], subprocess.PIPE
    return subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True, env=variables)


def race(
    title: str, contenders: dict[str, subprocess.Popen[str]], cases: list[str], runs: int
) -> None:
    """Print each contender's time, beside that of the first."""
    medians: dict[str, list[float]] = {name: [] for name in contenders}
    digests: dict[str, list[str]] = {name: [] for name in contenders}
    scores: dict[str, list[float]] = {name: [] for name in contenders}
    for case in cases:
        seconds: dict[str, list[float]] = {name: [] for name in contenders}
        for name, process in [*contenders.items()] * runs:
            print(case, file=process.stdin, flush=True)
            taken, digest, score = process.stdout.readline().split()
            seconds[name].append(float(taken))
            digests[name].append(digest)
            scores[name].append(float(score))
        for name, times in seconds.items():
            medians[name].append(statistics.median(times))
    print(title)
    first = next(iter(contenders))
    for name, times in medians.items():
        pixels = "the same pixels" if digests[name] == digests[first] else "other pixels"
        each = " ".join(f"{median:.2f}" for median in times)
        print(f"  {name:16} {sum(times) / sum(medians[first]):.2f}× the time, {pixels}: {each} s")
        if any(scores[name]):
            print(f"  {'':16} perceptual {statistics.mean(scores[name]):.4f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photos", nargs="+", type=Path)
    parser.add_argument("--release", metavar="PYTHON", help="the interpreter to compare with")
    parser.add_argument("--rival", action="store_true", help="only race Resynthesizer, on a thread")
    parser.add_argument("--runs", type=int, default=5, help="how many of each (default: 5)")
    args = parser.parse_args()
    objects, spots = ([f"{kind} {photo}" for photo in args.photos] for kind in ("masked", "spots"))
    with ExitStack() as stack:
        ours = {
            "default threads": stack.enter_context(contender(sys.executable, None)),
            "one thread": stack.enter_context(contender(sys.executable, 1)),
        }
        if args.rival:
            rival = stack.enter_context(contender(sys.executable, 1, "resynthesizer"))
            pair = {"one thread": ours["one thread"], "Resynthesizer": rival}
            race("Idle", pair, objects, args.runs)
            return
        others = {}
        if args.release:
            others["release"] = stack.enter_context(contender(args.release, None))
        race("Idle", ours | others, objects, args.runs)
        race(f"Idle, {SPOTS} spots", ours | others, spots, args.runs)
        busy = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while True: pass"]))
        stack.callback(busy.kill)
        race("One core busy", ours, objects, args.runs)
        race(f"One core busy, {SPOTS} spots", ours, spots[:1], args.runs)


if __name__ == "__main__":
    serve(sys.argv[2]) if sys.argv[1:2] == ["--serve"] else main()
