"""Weigh each mechanism of `heal`: turn it off, and report the change in score and in time.

    OMP_NUM_THREADS=1 python benchmarks/ablate.py FOLDER... --seeds 3 --pictures OUT

Each FOLDER holds NAME.jpg and masks NAME.KIND.png, as for quality.py. A positive change in
`perceptual` is what the mechanism gains. mechanisms.py lists them.
"""

import argparse
import logging
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mechanisms import MECHANISMS, OF_REPEATS, without
from perception import FillScorer
from PIL import Image
from quality import rgb

from texweave.core import heal
from texweave.core.shared.outcomes import Skipped


class Trial(NamedTuple):
    """One hole and seed without a mechanism. Each pair is without it, and then with it."""

    mechanism: str
    folder: str
    perceptual: tuple[float, float]
    detail: tuple[float, float]
    seconds: tuple[float, float]


class _Stages(logging.Handler):
    """Collects the names of the stages that filled something."""

    def __init__(self) -> None:
        super().__init__()
        self.filled: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if not isinstance(record.outcome, Skipped):
            self.filled.add(record.stage)


def trials(
    path: Path, mechanisms: Sequence[str], seeds: Sequence[int], quality: str, pictures: Path | None
) -> Iterator[Trial]:
    """The trials of the hole whose mask is at `path`."""
    truth, hole = rgb(path.with_suffix("").with_suffix(".jpg")), rgb(path)[..., 0] >= 128
    damaged, scorer = truth * ~hole[..., None], FillScorer(truth, hole)
    log, stages = logging.getLogger("texweave.heal"), _Stages()
    log.setLevel(logging.DEBUG)
    log.handlers = [stages]

    def fill(mechanism: str | None, seed: int) -> tuple[np.ndarray, float]:
        with without(mechanism) if mechanism else nullcontext():
            began = time.perf_counter()
            return heal(damaged, hole, seed=seed, quality=quality), time.perf_counter() - began

    fill(None, 0)  # A first run is slower, which would flatter every mechanism's absence.
    for seed in seeds:
        stages.filled.clear()
        whole, usual = fill(None, seed)
        repeats, scores = "repeats" in stages.filled, scorer(whole)
        for name in mechanisms:
            idle = name in OF_REPEATS and not repeats
            result, seconds = (whole, usual) if idle else fill(name, seed)
            same = np.array_equal(result, whole)
            own = scores if same else scorer(result)
            pairs = ((own[key], scores[key]) for key in ("perceptual", "detail"))
            yield Trial(name, path.parent.name, *pairs, (seconds, usual))
            if pictures and seed == seeds[0] and not same:
                (pictures / name).mkdir(parents=True, exist_ok=True)
                shown = np.hstack([each[scorer.box] for each in (truth, whole, result)])
                Image.fromarray(shown).save(pictures / name / f"{path.stem}.jpg", quality=92)


def table(results: Sequence[Trial]) -> Iterator[str]:
    """Markdown rows. The error is the standard error of the mean over holes and seeds."""
    folders = list(dict.fromkeys(trial.folder for trial in results))
    groups: dict[str, list[Trial]] = defaultdict(list)
    for trial in results:
        groups[trial.mechanism].append(trial)

    def change(pairs: list[tuple[float, float]]) -> str:
        off, on = np.mean(pairs, axis=0)
        return f"{off / on - 1:+.1%}"

    yield "| " + " | ".join(["Without", *folders, "All", "`detail`", "Time"]) + " |"
    yield "|---" * (len(folders) + 4) + "|"
    for name, group in groups.items():
        cells = [change([t.perceptual for t in group if t.folder == each]) for each in folders]
        off, on = np.transpose([trial.perceptual for trial in group])
        error = (off - on).std() / np.sqrt(len(on)) / on.mean()
        cells.append(f"{change([trial.perceptual for trial in group])} ± {error:.1%}")
        cells += [change([getattr(trial, key) for trial in group]) for key in ("detail", "seconds")]
        yield "| " + " | ".join([name, *cells]) + " |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", choices=list(MECHANISMS), default=list(MECHANISMS))
    parser.add_argument("--seeds", type=int, default=3, help="how many (default: 3)")
    parser.add_argument("--quality", default="normal")
    parser.add_argument("--every", type=int, default=1, help="take only every so many holes")
    parser.add_argument("--pictures", type=Path, help="save the truth, and fills with and without")
    args = parser.parse_args()
    paths = [path for each in args.folders for path in sorted(each.glob("*.*.png"))[:: args.every]]
    if not paths:
        parser.error("the folders hold no cases")
    how = args.only, range(args.seeds), args.quality, args.pictures
    print(*table([trial for path in paths for trial in trials(path, *how)]), sep="\n")


if __name__ == "__main__":
    main()
